"""A model with named variables: to the flat vector that the sampler moves, and back to ArviZ."""

import contextlib
import math
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import jax
import numpy as np

from radial_updates._errors import InputError, whole_number
from radial_updates._samplers.export import arviz_data
from radial_updates._types import Array
from radial_updates.jax import sample

Variables: TypeAlias = dict[str, Any]
Blocks: TypeAlias = Sequence[str | Sequence[str]]

#: Random starts to try for each chain, as in Stan and NumPyro.
_ATTEMPTS = 100


@dataclass(frozen=True, eq=False)
class Model:
    """What a host tells of its model. A point holds each latent variable, unconstrained.

    Attributes:
        start: The point around which chains start.
        jitter: For each latent variable, how far from there a chain may start.
        potential_at: point -> V, with the Jacobians of the host's transforms.
        report: point -> the latent and deterministic variables, on their own scale.
        terms: point -> each variable's ln p, to tell which one is not finite.
        data: ArviZ's groups that do not depend on the draws, such as ``observed_data``.
    """

    start: Variables
    jitter: Mapping[str, float]
    potential_at: Callable[[Variables], Any]
    report: Callable[[Variables], Variables]
    terms: Callable[[Variables], Variables]
    data: Mapping[str, Variables] = field(default_factory=dict)
    dims: Mapping[str, Sequence[str]] = field(default_factory=dict)
    coords: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def names(self) -> dict[str, list[str]]:
        """The coordinates of each latent variable, as ``beta[3]``."""
        return {
            name: [f"{name}{list(index) or ''}" for index in np.ndindex(np.shape(value))]
            for name, value in self.start.items()
        }

    @cached_property
    def potential(self) -> Callable[[Any], Any]:
        """V of the flat vector. It stays one object, so that it is compiled once."""
        return jax.jit(lambda x: self.potential_at(self.point(x)))

    @cached_property
    def reports(self) -> Callable[[Any], Variables]:
        """``report`` for each row; one by one, as all rows of a large model may not fit at once."""

        def report(x: Any) -> Variables:
            return OrderedDict(self.report(self.point(x)))  # JAX would sort a plain dict

        return jax.jit(lambda rows: jax.lax.map(report, rows))

    def point(self, x: Any) -> Variables:
        """Return the flat vector cut into the latent variables."""
        point, begin = {}, 0
        for name, value in self.start.items():
            point[name] = x[begin : (begin := begin + np.size(value))].reshape(np.shape(value))
        return point


def refuse_discrete(names: Sequence[str]) -> None:
    """Raise an error if any discrete latent variables are named."""
    if names:
        raise InputError(
            f"only continuous variables can be sampled, but {', '.join(names)} is discrete: "
            "sum it out of the model, or pass its observed values"
        )


def check_initvals(given: Mapping[str, Any], start: Variables) -> None:
    """Raise an error unless each given variable is latent and has led to a finite start."""
    for name in given:
        if name not in start:
            raise InputError(
                f"initvals names {name!r}, but the latent variables are {', '.join(start)}"
            )
        if not np.isfinite(start[name]).all():
            raise InputError(f"initvals[{name!r}] is not inside the support")


@contextlib.contextmanager
def compiling() -> Iterator[None]:
    """Work in 64 bits, and turn what JAX cannot compile into an ``InputError``."""
    try:
        with jax.enable_x64(True):
            yield
    except (TypeError, IndexError, NotImplementedError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"JAX cannot compile the model: {cause}") from error


def posterior(
    model: Model, *, chains: int, seed: Any, blocks: Blocks | None, **settings: Any
) -> Any:
    """Sample the model, and return ArviZ data. ``settings`` go to the sampler as they are."""
    names = [name for group in model.names.values() for name in group]
    if not names:
        raise InputError("the model has no latent variable to sample")
    with compiling():
        shapes = jax.eval_shape(model.reports, np.zeros((1, len(names))))
        x0 = _starts(model, whole_number("chains", chains), seed)
    _check_labels(model, {name: value.shape[1:] for name, value in shapes.items()})
    blocks = None if blocks is None else _spelled_out(blocks, model.names)
    run = sample(
        model.potential, x0, chains=chains, seed=seed, blocks=blocks, names=names, **settings
    )
    with jax.enable_x64(True):
        values = model.reports(run.draws.reshape(-1, len(names)))
    variables = {
        name: np.array(value).reshape(*run.potential.shape, *value.shape[1:])
        for name, value in values.items()
    }
    statistics = {"lp": -run.potential, "diverging": np.array(run.diverging)}
    data = _to_arviz(model, variables, statistics)
    data.posterior.attrs.update(
        evaluations=run.evaluations,
        plan=run.plan,
        warnings="\n".join(run.warnings),
    )
    return data


def _starts(model: Model, chains: int, seed: Any) -> Array:
    """Return for each chain a random point near the model's start at which V is finite."""
    centre = np.concatenate([np.ravel(value) for value in model.start.values()])
    reach = np.concatenate([np.full(len(v), model.jitter[name]) for name, v in model.names.items()])
    try:
        rng = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number or a generator, not {seed!r}") from None

    def find() -> Array:
        # The later attempts close in on the start, which may lie in a narrow support.
        for share in np.minimum(1, np.geomspace(1e6, 1e-6, _ATTEMPTS)):
            x = centre + share * reach * rng.uniform(-1, 1, centre.size)
            if math.isfinite(model.potential(x)):
                return x
        terms = jax.jit(model.terms)(model.point(centre))
        culprits = [name for name, term in terms.items() if not np.isfinite(term).all()]
        raise InputError(
            f"the log-probability of {', '.join(culprits) or 'the model'} is not finite at "
            f"{_ATTEMPTS} starting points. Check the data for NaNs and for values outside the "
            "support, or pass initvals"
        )

    return np.array([find() for _ in range(chains)])


def _spelled_out(blocks: Blocks, names: Mapping[str, list[str]]) -> list[list[str]]:
    """Replace each variable's name by the names of its coordinates."""
    known = {**{one: [one] for group in names.values() for one in group}, **names}
    groups = blocks if isinstance(blocks, list | tuple) else [blocks]
    lists: list[Any] = [block if isinstance(block, list | tuple) else [block] for block in groups]
    for name in (name for block in lists for name in block):
        if not isinstance(name, str) or name not in known:
            raise InputError(
                f"blocks names {name!r}, but the latent variables are {', '.join(names)}"
            )
    return [[one for name in block for one in known[name]] for block in lists]


def _check_labels(model: Model, shapes: Mapping[str, tuple[int, ...]]) -> None:
    """Let ArviZ refuse dims and coords now, rather than when the draws have been made."""
    blank = {name: np.zeros((1, 1, *shape), bool) for name, shape in shapes.items()}
    try:
        _to_arviz(model, blank, {})
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"dims and coords do not fit the variables: {error}") from None


def _to_arviz(model: Model, variables: Variables, statistics: Variables) -> Any:
    groups = {"posterior": variables, "sample_stats": statistics, **model.data}
    dims = {name: [one] if isinstance(one, str) else list(one) for name, one in model.dims.items()}
    return arviz_data(groups, coords=dict(model.coords), dims=dims)
