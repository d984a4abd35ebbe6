"""Let JAX trace a formula that is written with NumPy's ufuncs."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp

from radial_updates._radius.overload import Overloaded


class _Traced(Overloaded):
    """A JAX value that NumPy's ufuncs accept."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def apply(self, operation: str, *operands: Any) -> "_Traced":
        function = getattr(jnp, operation)
        return _Traced(function(*map(_untraced, operands)))


def traced(formula: Callable[..., Any], *arguments: Any) -> Any:
    """Return the formula's value, or its tuple of values, where some arguments are JAX's."""
    wrapped = [_Traced(value) if isinstance(value, jax.Array) else value for value in arguments]
    result = formula(*wrapped)
    if isinstance(result, tuple):
        return tuple(map(_untraced, result))
    return _untraced(result)


def _untraced(value: Any) -> Any:
    return value.value if isinstance(value, _Traced) else value
