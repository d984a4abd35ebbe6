"""Radial updates for Markov chain Monte Carlo (J. Ostmeyer, arXiv:2411.18218).

The public interface is the names in ``__all__``, the solver ``radial_updates.exact``, and the other
modules whose names start with a letter. Those that start with an underscore may change at any time.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from radial_updates._analysis.derived import gamma_derived
    from radial_updates._analysis.gamma import Estimate, gamma_method
    from radial_updates._errors import InputError
    from radial_updates._radial.substitutions import Substitution
    from radial_updates._radial.walk import Chain
    from radial_updates._recipe.sample_radius import sample_radius
    from radial_updates._sampling.compose import compose
    from radial_updates._sampling.radial_update import radial_update
    from radial_updates._sampling.run import Run
    from radial_updates._sampling.sample import sample
    from radial_updates._sampling.updates import HMC, Radial

__version__ = "1.0.0"

__all__ = [
    "HMC",
    "Chain",
    "Estimate",
    "InputError",
    "Radial",
    "Run",
    "Substitution",
    "compose",
    "gamma_derived",
    "gamma_method",
    "radial_update",
    "sample",
    "sample_radius",
]

# Names load on first use, so that the command line and plot jobs never pay for numba.
_HOMES = {
    "Chain": "_radial.walk",
    "Estimate": "_analysis.gamma",
    "HMC": "_sampling.updates",
    "InputError": "_errors",
    "Radial": "_sampling.updates",
    "Run": "_sampling.run",
    "Substitution": "_radial.substitutions",
    "compose": "_sampling.compose",
    "gamma_derived": "_analysis.derived",
    "gamma_method": "_analysis.gamma",
    "radial_update": "_sampling.radial_update",
    "sample": "_sampling.sample",
    "sample_radius": "_recipe.sample_radius",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
