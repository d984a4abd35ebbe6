"""Sample a NumPyro model in one call."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from radial_updates._arrays import per_coordinate
from radial_updates._errors import InputError
from radial_updates._sampler.hosts.translation import (
    Reporter,
    Starter,
    Translation,
    Variables,
    check_latent,
    elements,
    given_values,
    not_finite,
    split,
)
from radial_updates._types import Array

try:
    import jax
    import jax.numpy as jnp
    from numpyro import distributions, handlers, infer
    from numpyro.infer.util import compute_log_probs, constrain_fn, potential_energy

    from radial_updates._sampler.hosts.posterior import Blocks, Settings, posterior
    from radial_updates._sampler.model.xla import JaxModel, Rows, compiled, refusing
except ImportError as error:
    raise ImportError("radial_updates.numpyro needs the extra radial-updates[numpyro]") from error

__all__ = ["sample"]

#: NumPyro's own samplers start within this distance of zero, in each unconstrained coordinate.
_JITTER = 2.0


def sample(
    model: Callable[..., Any],
    model_args: Sequence[Any] = (),
    model_kwargs: Mapping[str, Any] | None = None,
    *,
    draws: int = 2000,
    chains: int = 4,
    warmup: int = 2000,
    seed: int | np.random.Generator | None = None,
    initvals: Any = None,
    blocks: Blocks | None = None,
    var_names: Sequence[str] | None = None,
    log_likelihood: bool | str = False,
    dims: Mapping[str, Sequence[str]] | None = None,
    coords: Mapping[str, Any] | None = None,
    progress: bool = True,
) -> Any:
    """Draw from the posterior of ``model(*model_args, **model_kwargs)``, and return ArviZ data.

    Args:
        model: A NumPyro model whose latent variables are all continuous.
        model_args: Its positional arguments, as a tuple.
        model_kwargs: Its keyword arguments.
        draws, chains, warmup, seed, progress: As in ``radial_updates.sample``.
        initvals: Where some variables start, on their own scale; a list of that for each chain;
            or an init strategy of NumPyro's. The other variables start at random.
        blocks: Groups of variables that each get a radius, as ``["beta", ["mu", "z[0]"]]``.
        var_names: The variables to keep; by default all.
        log_likelihood: Whether to add its terms, for all observed variables or the one named.
        dims: The names of a variable's axes. By default they are those of its plates.
        coords: The labels along each named axis.
    """
    settings = Settings(
        draws, chains, warmup, seed, initvals, blocks, var_names, log_likelihood, progress
    )
    return posterior(
        _translate(model, model_args, model_kwargs or {}, dims or {}, coords or {}), settings
    )


def _translate(model: Any, args: Any, kwargs: Any, dims: Any, coords: Any) -> Translation:
    if not isinstance(args, tuple | list):
        raise InputError(f"model_args must be a tuple, as in (x,), not {type(args).__name__}")
    try:
        inspect.signature(model).bind(*args, **kwargs)
    except TypeError as error:
        raise InputError(f"model(*model_args, **model_kwargs) cannot be called: {error}") from None
    with refusing("the model"):
        try:
            widened = partial(model, *_widened(args), **_widened(dict(kwargs)))
            return _NumPyro(widened, True, dims, coords)
        except TypeError:
            # A scan that starts from data of 32 bits, which we cannot reach, must stay in them.
            with suppress(Exception):
                return _NumPyro(partial(model, *args, **kwargs), False, dims, coords)
            raise


def _widened(data: Any) -> Any:
    """Return a copy of the data whose arrays of floats have 64 bits."""
    if type(data) is dict:  # JAX would sort it
        return {key: _widened(value) for key, value in data.items()}
    if isinstance(data, np.ndarray | jax.Array):
        if data.dtype != np.float32:
            return data.copy() if isinstance(data, np.ndarray) else data
        with jax.enable_x64(True):
            wide = np.asarray(data, float)
            return wide if isinstance(data, np.ndarray) else jax.device_put(wide)
    parts, tree = jax.tree.flatten(data, is_leaf=lambda part: part is not data)
    is_leaf = jax.tree_util.treedef_is_leaf(tree)
    return data if is_leaf else jax.tree.unflatten(tree, map(_widened, parts))


class _NumPyro(Translation):
    def __init__(self, model: Callable[[], Any], wide: bool, dims: Any, coords: Any) -> None:
        self._wide, shapes, plates = wide, {}, {}
        #: The shape of each site, on its own scale.
        self._sizes: dict[str, tuple[int, ...]] = {}

        def survey() -> tuple[Variables, Variables]:
            """Note the shapes, and return the observations and the parameters."""
            sites = _sites(
                handlers.substitute(handlers.seed(model, 0), None, infer.init_to_feasible)
            )
            latent, observed, fixed = _classified(sites)
            shapes.update({name: np.shape(_free(sites[name])) for name in latent})
            for name, site in sites.items():
                if name in latent or name in observed or site["type"] == "deterministic":
                    self._sizes[name], plates[name] = np.shape(site["value"]), _axes(site)
            return observed, fixed

        observed, fixed = jax.tree.map(np.array, self._run(survey))
        # As in NumPyro's own samplers, parameters keep their first values.
        self._seeded = lambda seed=0: handlers.substitute(handlers.seed(model, seed), fixed)
        self._dim = sum(map(math.prod, shapes.values()))
        check_latent(list(shapes)[: self._dim])
        self._shapes = shapes
        super().__init__(
            JaxModel(self._potential, self._dim, wide),
            elements(shapes),
            variables=[name for name in plates if name not in observed],
            terms=list(observed),
            dims={**plates, **dims},
            coords=coords,
            data={"observed_data": observed},
            precision=float(np.finfo(np.float64 if wide else np.float32).eps),
        )

    def _potential(self, x: Any) -> Any:
        return potential_energy(self._seeded(), (), {}, split(x, self._shapes))

    def starter(self, given: Any) -> Starter:
        values = {}
        for name, value in ({} if callable(given) else given_values(given, self.variables)).items():
            if name in self._shapes:
                values[name] = per_coordinate(f"initvals[{name!r}]", value, self._sizes[name])
        if not (values or callable(given)):
            return lambda noise, rng: _JITTER * noise

        def start(noise: Any, seed: Any, values: Variables) -> Any:
            model, free = self._seeded(jax.random.key(seed)), split(_JITTER * noise, self._shapes)
            if callable(given):
                sites = _sites(handlers.substitute(model, substitute_fn=given))
                values = {n: jnp.broadcast_to(sites[n]["value"], self._sizes[n]) for n in free}
            drawn = {name: value for name, value in free.items() if name not in values}
            point = values | constrain_fn(handlers.substitute(model, values), (), {}, drawn)
            sites = _sites(handlers.substitute(model, point))
            return jnp.hstack([drawn.get(name, _free(sites[name])).ravel() for name in free])

        with refusing("the start that initvals gives"):
            program = compiled(start, self._wide, np.zeros(self._dim), np.uint32(0), values)

        def started(noise: Array, rng: np.random.Generator) -> Array:
            with jax.enable_x64(self._wide):
                return np.array(program(noise, rng.integers(2**32, dtype=np.uint32), values), float)

        return started

    def blame(self, x: Array) -> str:
        def terms(x: Any) -> Variables:
            point = constrain_fn(self._seeded(), (), {}, split(x, self._shapes))
            return compute_log_probs(self._seeded(), (), {}, point)[0]

        return not_finite(self._run(terms, x))

    def reporter(self, names: Sequence[str], seed: int) -> Reporter:
        def one(x: Any) -> list[Any]:
            found = constrain_fn(self._seeded(), (), {}, split(x, self._shapes), True)
            if set(names) & set(self.terms):
                point = {name: found[name] for name in self._shapes}
                found |= infer.log_likelihood(self._seeded(), point, batch_ndims=0)
            return [jnp.asarray(found[name]) for name in names]

        width = sum(math.prod(self._sizes[name]) for name in names)
        with refusing("the model"):
            rows = Rows(one, self._dim, max(width, self._dim), self._wide)

        def report(points: Array) -> Variables:
            parts = [rows(points[at : at + rows.size]) for at in range(0, len(points), rows.size)]
            return dict(zip(names, map(np.concatenate, zip(*parts, strict=True)), strict=True))

        return report

    def _run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Compile it as a whole, since JAX would otherwise compile each operation by itself."""
        program = compiled(function, self._wide, *arguments)
        with jax.enable_x64(self._wide):
            return program(*arguments)


def _sites(model: Callable[[], Any]) -> Variables:
    return handlers.trace(model).get_trace()


def _free(site: Variables) -> Any:
    """Return a site's unconstrained value."""
    return distributions.biject_to(site["fn"].support).inv(site["value"])


def _classified(sites: Variables) -> tuple[list[str], Variables, Variables]:
    """Return the names of the latent variables, the observations and the parameters."""
    latent, observed, fixed = [], {}, {}
    for name, site in sites.items():
        if site["type"] in ("param", "mutable"):
            fixed[name] = site["value"]
        elif site["type"] == "plate" and site["args"][1] not in (None, site["args"][0]):
            raise InputError(f"plate {name} takes a subsample, but MCMC needs all the data")
        elif site["type"] != "sample" or isinstance(site["fn"], distributions.Unit):
            continue
        elif site["is_observed"]:
            observed[name] = site["value"]
        elif isinstance(site["fn"], distributions.Delta):
            raise InputError(f"{name} has a delta distribution: use numpyro.deterministic")
        else:
            latent.append(name)
    check_latent(latent, [name for name in latent if sites[name]["fn"].support.is_discrete])
    return latent, observed, fixed


def _axes(site: Variables) -> list[str]:
    """Return the names of a site's axes: its plates and ``event_dims``, or ArviZ's defaults."""
    shape = np.shape(site["value"])
    events = site["fn"].event_dim if site["type"] == "sample" else 0
    axes = [f"{site['name']}_dim_{axis}" for axis in range(len(shape))]
    for plate in site["cond_indep_stack"]:
        axis = len(shape) - events + plate.dim
        if axis >= 0 and shape[axis] == plate.size:
            axes[axis] = plate.name
    named = list(site.get("infer", {}).get("event_dims", []))
    return axes[: len(axes) - len(named)] + named
