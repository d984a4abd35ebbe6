"""Values that carry a first-order bound on their own rounding error."""

from collections.abc import Callable
from typing import Any

import numpy as np

from radial_updates._radius.overload import Overloaded
from radial_updates._types import Numeric

EPSILON = float(np.finfo(float).eps)

#: For each operation: (result, *operands) -> its derivative by each operand, up to the sign.
_SLOPES: dict[str, Callable[..., tuple[Numeric, ...]]] = {
    "add": lambda y, a, b: (1.0, 1.0),
    "subtract": lambda y, a, b: (1.0, 1.0),
    "multiply": lambda y, a, b: (b, a),
    "divide": lambda y, a, b: (1 / b, y / b),
    "logaddexp": lambda y, a, b: (np.exp(a - y), np.exp(b - y)),
    "exp": lambda y, a: (y,),
    "expm1": lambda y, a: (y + 1,),
    "log": lambda y, a: (1 / a,),
    "log1p": lambda y, a: (1 / (1 + a),),
    "sin": lambda y, a: (1.0,),
    "cos": lambda y, a: (1.0,),
    "tan": lambda y, a: (1 + y * y,),
    "arctan": lambda y, a: (1 / (1 + a * a),),
    "sinh": lambda y, a: (np.abs(y) + 1,),
    "cosh": lambda y, a: (y,),
    "tanh": lambda y, a: (1 - y * y,),
    "arcsinh": lambda y, a: (1 / np.maximum(np.abs(a), 1.0),),
}


class Rounded(Overloaded):
    """A value, and how far rounding may have moved it; None for an exact one."""

    def __init__(self, value: Numeric, noise: Numeric | None = None) -> None:
        self.value = value
        self.noise = noise

    def apply(self, operation: str, *operands: Any) -> Any:
        values = [value_of(x) for x in operands]
        noises = [noise_of(x) for x in operands]
        result = getattr(np, operation)(*values)
        if operation in ("negative", "absolute"):
            return Rounded(result, self.noise)
        if operation == "where":
            return Rounded(result, np.where(values[0], noises[1], noises[2]))
        if operation == "maximum":
            return Rounded(result, np.where(values[0] > values[1], *noises))
        if operation not in _SLOPES:  # a comparison
            return Rounded(result)
        noise = EPSILON * np.abs(result)
        for slope, operand in zip(_SLOPES[operation](result, *values), operands, strict=True):
            if isinstance(operand, Rounded) and operand.noise is not None:
                # ln 0 has infinite noise, which a zero slope must cancel rather than turn to NaN.
                noise = noise + np.where(slope == 0, 0.0, np.abs(slope) * operand.noise)
        return Rounded(result, noise)


def noise_of(x: Any) -> Numeric:
    """Return the bound on the rounding error; 0 for anything exact."""
    return x.noise if isinstance(x, Rounded) and x.noise is not None else 0.0


def value_of(x: Any) -> Numeric:
    """Return the plain value, also of a constant that was never ``Rounded``."""
    return x.value if isinstance(x, Rounded) else x
