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
    from radial_updates._radius.recipe.sample_radius import sample_radius
    from radial_updates._radius.substitutions import Substitution
    from radial_updates._radius.walk import Chain
    from radial_updates._sampler.compose import compose
    from radial_updates._sampler.radial_update import radial_update
    from radial_updates._sampler.run import Run
    from radial_updates._sampler.sample import sample
    from radial_updates._sampler.updates import HMC, Radial

__version__ = "1.1.0"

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
    "Chain": "_radius.walk",
    "Estimate": "_analysis.gamma",
    "HMC": "_sampler.updates",
    "InputError": "_errors",
    "Radial": "_sampler.updates",
    "Run": "_sampler.run",
    "Substitution": "_radius.substitutions",
    "compose": "_sampler.compose",
    "gamma_derived": "_analysis.derived",
    "gamma_method": "_analysis.gamma",
    "radial_update": "_sampler.radial_update",
    "sample": "_sampler.sample",
    "sample_radius": "_radius.recipe.sample_radius",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
