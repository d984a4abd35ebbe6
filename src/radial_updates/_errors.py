"""The one exception for bad input, and the checks of arguments that raise it."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the place."""


def whole_number(name: str, value: Any, minimum: int = 1) -> int:
    """Return ``value`` as an int; ``1e5`` counts as one."""
    if not _is_finite(value) or value != int(value) or value < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    return int(value)


def positive_number(name: str, value: Any) -> float:
    """Return ``value`` as a finite float above zero."""
    if not _is_finite(value) or value <= 0:
        raise InputError(f"{name} must be a finite number above 0, not {value!r}")
    return float(value)


def one_of(name: str, value: object, choices: Mapping[str, T]) -> T:
    """Return the choice that ``value`` names."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return choices[value]


def _is_finite(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return isinstance(value, int) or math.isfinite(value)
