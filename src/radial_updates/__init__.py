"""Radial updates for Markov chain Monte Carlo (J. Ostmeyer, arXiv:2411.18218).

The public interface is the names in ``__all__`` and the adapters ``radial_updates.emcee`` and
``radial_updates.blackjax``. Sub-packages that start with an underscore may change at any time.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from radial_updates._errors import InputError
    from radial_updates._radial.substitutions import Substitution

__version__ = "1.0.0"

__all__ = [
    "InputError",
    "Substitution",
]

# Names load on first use, so that the command line and plot jobs never pay for numba.
_HOMES = {
    "InputError": "_errors",
    "Substitution": "_radial.substitutions",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
