"""What the sampler needs to know of a model in a host library, such as Stan, PyMC or NumPyro."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeAlias

import numpy as np

from radial_updates._errors import InputError
from radial_updates._names import listed
from radial_updates._sampler.model.model import Model
from radial_updates._types import Array

Variables: TypeAlias = dict[str, Any]
#: Returns a start, given noise between -1 and 1 for each coordinate, and a generator.
Starter: TypeAlias = Callable[[Array, np.random.Generator], Array]
#: Returns the values of some variables at each row of an array of points.
Reporter: TypeAlias = Callable[[Array], Variables]


@dataclass
class Translation:
    """A model as a function of the flat vector x, which holds its unconstrained variables."""

    #: How the host's language says that the support ends, as advice in a warning.
    how_to_bound: ClassVar[str] = "give the variable a prior with that bound"

    #: V, with the Jacobians of the host's transforms.
    model: Model
    #: The names of each latent variable's coordinates, in the order of x.
    coordinates: dict[str, list[str]]
    #: The latent variables and those that are computed from them.
    variables: list[str]
    #: The names under which terms of the log-likelihood can be reported.
    terms: list[str]
    #: The names of each variable's axes.
    dims: Mapping[str, Sequence[str]]
    #: The labels along each named axis.
    coords: Mapping[str, Any]
    #: ArviZ's groups that do not depend on the draws, such as ``observed_data``.
    data: dict[str, Variables] = field(default_factory=dict)
    #: The relative precision of V.
    precision: float = float(np.finfo(float).eps)
    #: For each draw at which a reporter gave NaN, the reason.
    gaps: list[str] = field(default_factory=list)
    #: The variables that were NaN at some of those draws.
    incomplete: set[str] = field(default_factory=set)

    def starter(self, given: Any) -> Starter:
        """Return a function that starts a chain from these ``initvals``, as the host would."""
        raise NotImplementedError

    def blame(self, x: Array) -> str:
        """Say why V is not finite at x."""
        raise NotImplementedError

    def reporter(self, names: Sequence[str], seed: int) -> Reporter:
        """Return a function that computes these variables and terms of the log-likelihood."""
        raise NotImplementedError


def elements(shapes: Mapping[str, tuple[int, ...]]) -> dict[str, list[str]]:
    """Return the names of each variable's elements, such as ``beta[0, 1]``."""
    return {
        name: [f"{name}{list(index) or ''}" for index in np.ndindex(shape)]
        for name, shape in shapes.items()
    }


def split(x: Any, shapes: Mapping[str, tuple[int, ...]]) -> Variables:
    """Return the flat vector, or rows of it, cut into variables."""
    variables = {}
    begin = 0
    for name, shape in shapes.items():
        end = begin + math.prod(shape)
        variables[name] = x[..., begin:end].reshape((*x.shape[:-1], *shape))
        begin = end
    return variables


def known_names(argument: str, given: Any, known: Sequence[str]) -> list[str]:
    """Return one name or several as a list. All must be those of variables."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    names = list(given) if is_several else [given]
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise InputError(f"{argument} names {name!r}, but the variables are {listed(known)}")
    return names


def given_values(given: Any, known: Sequence[str]) -> Variables:
    """Return one chain's ``initvals``, which must map names of variables to values."""
    if not isinstance(given, Mapping):
        raise InputError(f"initvals must be a dict, or a list of one for each chain, not {given!r}")
    names = known_names("initvals", given, known)
    return dict(zip(names, given.values(), strict=True))


def check_latent(continuous: Sequence[str], discrete: Sequence[str] = ()) -> None:
    """Raise an error unless there are latent variables, and all are continuous."""
    if discrete:
        raise InputError(
            f"only continuous variables can be sampled, but {', '.join(discrete)} is discrete: "
            "sum it out of the model, or pass its observed values"
        )
    if not continuous:
        raise InputError("the model has no latent variable to sample")


def not_finite(terms: Variables) -> str:
    """Name the variables whose ln p is not finite."""
    culprits = [name for name, term in terms.items() if not np.isfinite(term).all()]
    return f"the log-probability of {listed(culprits) or 'the model'} is not finite"
