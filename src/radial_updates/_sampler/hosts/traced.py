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
        return _Traced(getattr(jnp, operation)(*map(_untraced, operands)))


def traced(formula: Callable[..., Any], *arguments: Any) -> Any:
    """Return the formula's value, or its tuple of values, where some arguments are JAX's."""
    result = formula(*(_Traced(one) if isinstance(one, jax.Array) else one for one in arguments))
    return tuple(map(_untraced, result)) if isinstance(result, tuple) else _untraced(result)


def _untraced(value: Any) -> Any:
    return value.value if isinstance(value, _Traced) else value
