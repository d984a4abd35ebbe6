"""Sample a NumPyro model in one call."""

import inspect
import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from radial_updates._arrays import per_coordinate
from radial_updates._errors import InputError
from radial_updates._sampler.hosts.plates import axis_names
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
from radial_updates._sampler.keywords import explaining_keywords
from radial_updates._sampler.options import Folder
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


@explaining_keywords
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
    thin: int = 1,
    checkpoint: Folder | None = None,
    max_seconds: float | None = None,
    cores: int | None = None,
) -> Any:
    """Draw from the posterior of ``model(*model_args, **model_kwargs)``, and return ArviZ data.

    Args:
        model: A NumPyro model whose latent variables are all continuous.
        model_args: Its positional arguments, as a tuple.
        model_kwargs: Its keyword arguments.
        draws, chains, warmup, seed, progress: As in ``radial_updates.sample``.
        thin, checkpoint, max_seconds, cores: Likewise. The result may then hold no draws yet.
        initvals: Where some variables start, on their own scale; a list of that for each chain;
            or an init strategy of NumPyro's. The other variables start at random.
        blocks: Groups of variables that each get a radius, as ``["beta", ["mu", "z[0]"]]``.
        var_names: The variables to keep; by default all.
        log_likelihood: Whether to add its terms, for all observed variables or the one named.
        dims: The names of a variable's axes. By default they are those of its plates.
        coords: The labels along each named axis.
    """
    began = time.monotonic()
    settings = Settings(
        draws=draws,
        chains=chains,
        warmup=warmup,
        seed=seed,
        initvals=initvals,
        blocks=blocks,
        var_names=var_names,
        log_likelihood=log_likelihood,
        progress=progress,
        thin=thin,
        checkpoint=checkpoint,
        max_seconds=max_seconds,
        cores=cores,
        began=began,
    )
    host = _translate(model, model_args, model_kwargs or {}, dims or {}, coords or {})
    return posterior(host, settings)


def _translate(model: Any, args: Any, kwargs: Any, dims: Any, coords: Any) -> Translation:
    """Return the model in 64 bits or, if it does not compile in those, in 32."""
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
            # A scan must keep the type of its first value. If that comes from 32-bit data which
            # is no argument, such as a global array, the model compiles in 32 bits only.
            with suppress(Exception):
                return _NumPyro(partial(model, *args, **kwargs), False, dims, coords)
            raise


def _widened(data: Any) -> Any:
    """Return a copy of the data whose arrays of floats have 64 bits."""
    if type(data) is dict:  # JAX's functions for trees would sort the keys.
        return {key: _widened(value) for key, value in data.items()}
    if isinstance(data, np.ndarray | jax.Array):
        if data.dtype != np.float32:
            return data.copy() if isinstance(data, np.ndarray) else data
        with jax.enable_x64(True):
            wide = np.asarray(data, float)
            return wide if isinstance(data, np.ndarray) else jax.device_put(wide)
    parts, tree = jax.tree.flatten(data, is_leaf=lambda part: part is not data)
    if jax.tree_util.treedef_is_leaf(tree):
        return data
    return jax.tree.unflatten(tree, map(_widened, parts))


class _NumPyro(Translation):
    """A NumPyro model with its arguments bound. It is computed in 64 bits if ``wide`` is true."""

    def __init__(self, model: Callable[[], Any], wide: bool, dims: Any, coords: Any) -> None:
        self._numpyro = model
        self._wide = wide
        #: The shape of each latent variable in its unconstrained form, as x holds it.
        self._shapes: dict[str, tuple[int, ...]] = {}
        #: The shape of each latent, observed or deterministic variable, as the model sees it.
        self._site_shapes: dict[str, tuple[int, ...]] = {}
        axes: dict[str, list[str]] = {}

        def inspect_sites() -> tuple[Variables, Variables]:
            """Record the shapes and axes, and return the observations and the ``param`` sites."""
            feasible = handlers.substitute(handlers.seed(model, 0), None, infer.init_to_feasible)
            sites = _sites(feasible)
            latent, observed, fixed = _classified(sites)
            for name in latent:
                self._shapes[name] = np.shape(_unconstrained(sites[name]))
            for name, site in sites.items():
                if name in latent or name in observed or site["type"] == "deterministic":
                    self._site_shapes[name] = np.shape(site["value"])
                    axes[name] = axis_names(site, sites.values())
            return observed, fixed

        observed, fixed = jax.tree.map(np.array, self._run(inspect_sites))
        self._fixed = fixed
        self._dim = sum(map(math.prod, self._shapes.values()))
        # The slice is empty if the latent variables hold no number at all.
        check_latent(list(self._shapes)[: self._dim])
        super().__init__(
            JaxModel(self._potential, self._dim, wide),
            elements(self._shapes),
            variables=[name for name in axes if name not in observed],
            terms=list(observed),
            dims={**axes, **dims},
            coords=coords,
            data={"observed_data": observed},
            precision=float(np.finfo(np.float64 if wide else np.float32).eps),
        )

    def _seeded(self, seed: Any = 0) -> Any:
        """Return the model with a seed. As in NumPyro, ``param`` sites keep their first values."""
        return handlers.substitute(handlers.seed(self._numpyro, seed), self._fixed)

    def _potential(self, x: Any) -> Any:
        return potential_energy(self._seeded(), (), {}, split(x, self._shapes))

    def starter(self, given: Any) -> Starter:
        if callable(given):
            return self._compiled_starter({}, strategy=given)
        values = {
            name: per_coordinate(f"initvals[{name!r}]", value, self._site_shapes[name])
            for name, value in given_values(given, self.variables).items()
            if name in self._shapes and 0 not in self._site_shapes[name]
        }
        if values:
            return self._compiled_starter(values, strategy=None)
        return lambda noise, rng: _JITTER * noise

    def _compiled_starter(self, values: Variables, strategy: Callable[..., Any] | None) -> Starter:
        """Return a starter that takes variables from ``values`` or from an init strategy."""

        def unconstrained_start(noise: Any, seed: Any, values: Variables) -> Any:
            model = self._seeded(jax.random.key(seed))
            jitter = split(_JITTER * noise, self._shapes)
            if strategy is not None:
                sites = _sites(handlers.substitute(model, substitute_fn=strategy))
                values = {
                    name: jnp.broadcast_to(sites[name]["value"], self._site_shapes[name])
                    for name in self._shapes
                }
            drawn = {name: value for name, value in jitter.items() if name not in values}
            # The support of a given variable may depend on one that was drawn, and the reverse.
            point = values | constrain_fn(handlers.substitute(model, values), (), {}, drawn)
            sites = _sites(handlers.substitute(model, point))
            parts = [drawn.get(name, _unconstrained(sites[name])) for name in self._shapes]
            return jnp.hstack([part.ravel() for part in parts])

        with refusing("the start that initvals gives"):
            examples = (np.zeros(self._dim), np.uint32(0), values)
            program = compiled(unconstrained_start, self._wide, *examples)

        def start(noise: Array, rng: np.random.Generator) -> Array:
            seed = rng.integers(2**32, dtype=np.uint32)
            with jax.enable_x64(self._wide):
                return np.array(program(noise, seed, values), float)

        return start

    def blame(self, x: Array) -> str:
        def terms(x: Any) -> Variables:
            point = constrain_fn(self._seeded(), (), {}, split(x, self._shapes))
            return compute_log_probs(self._seeded(), (), {}, point)[0]

        return not_finite(self._run(terms, x))

    def reporter(self, names: Sequence[str], seed: int) -> Reporter:
        def at_point(x: Any) -> list[Any]:
            found = constrain_fn(self._seeded(), (), {}, split(x, self._shapes), True)
            if set(names) & set(self.terms):
                point = {name: found[name] for name in self._shapes}
                found |= infer.log_likelihood(self._seeded(), point, batch_ndims=0)
            return [jnp.asarray(found[name]) for name in names]

        width = sum(math.prod(self._site_shapes[name]) for name in names)
        with refusing("the model"):
            rows = Rows(at_point, self._dim, max(width, self._dim), self._wide)

        def report(points: Array) -> Variables:
            begins = range(0, len(points), rows.size)
            batches = [rows(points[begin : begin + rows.size]) for begin in begins]
            columns = map(np.concatenate, zip(*batches, strict=True))
            return dict(zip(names, columns, strict=True))

        return report

    def _run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Compile a function and call it. Otherwise JAX would compile each operation by itself."""
        program = compiled(function, self._wide, *arguments)
        with jax.enable_x64(self._wide):
            return program(*arguments)


def _sites(model: Callable[[], Any]) -> Variables:
    return handlers.trace(model).get_trace()


def _unconstrained(site: Variables) -> Any:
    """Return a site's unconstrained value."""
    return distributions.biject_to(site["fn"].support).inv(site["value"])


def _classified(sites: Variables) -> tuple[list[str], Variables, Variables]:
    """Return the names of the latent variables, the observations, and the ``param`` sites."""
    latent = []
    observed = {}
    fixed = {}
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
    discrete = [name for name in latent if sites[name]["fn"].support.is_discrete]
    check_latent(latent, discrete)
    return latent, observed, fixed
