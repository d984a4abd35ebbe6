"""Arithmetic that stays right far outside the range of a float, such as at r = 1e5000.

Every number carries both its plain value and its logarithm, and each operation takes whichever
is safe. The compiler drops the half that a formula does not use.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from radial_updates._radial.substitutions import log_cosh
from radial_updates._types import Numeric

#: Below e^-37 = 1e-16, a function with f(u) = u + O(u^2) returns its argument.
_NEGLIGIBLE = -37.0


@dataclass(frozen=True)
class Number:
    """``value = sign * exp(log)``. If ``wide``, the value may have over- or underflowed."""

    value: Numeric
    sign: Numeric
    log: Numeric
    wide: bool


def from_value(value: Numeric) -> Number:
    """Return a number that a float holds."""
    return Number(value, 1.0 - 2.0 * (value < 0), np.log(np.abs(value)), wide=False)


def from_log(log: Numeric, sign: Numeric = 1.0) -> Number:
    """Return sign * e^log."""
    return Number(sign * np.exp(log), sign, log, wide=True)


def _known(value: Numeric) -> bool:
    """Tell a constant from something that depends on the variable."""
    return isinstance(value, float | np.ndarray) and np.ndim(value) == 0


def _if_positive(a: Number, result: Numeric) -> Numeric:
    """Return the result, or NaN where a is negative."""
    if _known(a.sign):
        return result if a.sign > 0 else math.nan
    return np.where((a.sign < 0) & (a.log > -math.inf), math.nan, result)


def negative(a: Number) -> Number:
    return replace(a, value=-a.value, sign=-a.sign)


def add(a: Number, b: Number) -> Number:
    value, wide = a.value + b.value, a.wide or b.wide
    if _known(a.sign) and _known(b.sign) and a.sign == b.sign:
        return Number(value, a.sign, np.logaddexp(a.log, b.log), wide)
    if not wide:
        return from_value(value)
    gap = np.where(a.log == b.log, 0.0, np.abs(a.log - b.log))
    log = np.maximum(a.log, b.log) + np.log1p(a.sign * b.sign * np.exp(-gap))
    sign = np.where(a.log >= b.log, a.sign, b.sign)
    return Number(np.where(np.isfinite(value), value, sign * np.exp(log)), sign, log, wide)


def subtract(a: Number, b: Number) -> Number:
    return add(a, negative(b))


def multiply(a: Number, b: Number) -> Number:
    result = from_log(a.log + b.log, a.sign * b.sign)
    return result if a.wide or b.wide else replace(result, value=a.value * b.value, wide=False)


def divide(a: Number, b: Number) -> Number:
    result = from_log(a.log - b.log, a.sign * b.sign)
    return result if a.wide or b.wide else replace(result, value=a.value / b.value, wide=False)


def power(a: Number, b: Number) -> Number:
    if _known(a.value) and _known(b.value) and 0 < abs(np.power(a.value, b.value)) < math.inf:
        return from_value(np.power(a.value, b.value))
    if _known(b.value) and b.value == 0:
        return from_value(np.float64(1))
    if _known(b.value) and float(b.value).is_integer():
        return from_log(b.value * a.log, a.sign if b.value % 2 else 1.0)
    return from_log(_if_positive(a, b.value * a.log))


def _ln(a: Number) -> Number:
    return from_value(_if_positive(a, a.log))


def _odd(result: Number, a: Number) -> Number:
    """Keep the logarithm of f(a) = a + O(a^2) right where a underflows."""
    tiny = a.log < _NEGLIGIBLE
    return replace(
        result, sign=np.where(tiny, a.sign, result.sign), log=np.where(tiny, a.log, result.log)
    )


def _log1p(a: Number) -> Number:
    result = _ln(add(constant(1), a))
    if not (_known(a.sign) and a.sign > 0):  # only a sum of positive terms keeps a small a's digits
        result = from_value(np.where(a.log < 0, np.log1p(a.value), result.value))
    return _odd(result, a)


def _expm1(a: Number) -> Number:
    log = np.maximum(a.value, 0.0) + np.log(-np.expm1(-np.abs(a.value)))
    return _odd(Number(np.expm1(a.value), a.sign, log, wide=True), a)


def _sinh(a: Number) -> Number:
    size = np.abs(a.value)
    log = size + np.log(-np.expm1(-2 * size) / 2)
    return _odd(Number(np.sinh(a.value), a.sign, log, wide=True), a)


def _asinh(a: Number) -> Number:
    huge = a.sign * (a.log + math.log(2))
    return _odd(from_value(np.where(a.log > -_NEGLIGIBLE, huge, np.arcsinh(a.value))), a)


def constant(value: float) -> Number:
    return from_value(np.float64(value))


FUNCTIONS: dict[str, Callable[[Number], Number]] = {
    "ln": _ln,
    "log": _ln,
    "log2": lambda a: divide(_ln(a), constant(math.log(2))),
    "log10": lambda a: divide(_ln(a), constant(math.log(10))),
    "log1p": _log1p,
    "exp": lambda a: from_log(a.value),
    "expm1": _expm1,
    "sqrt": lambda a: power(a, constant(0.5)),
    "abs": lambda a: replace(a, value=np.abs(a.value), sign=1.0),
    "sin": lambda a: _odd(from_value(np.sin(a.value)), a),
    "cos": lambda a: from_value(np.cos(a.value)),
    "tan": lambda a: _odd(from_value(np.tan(a.value)), a),
    "atan": lambda a: _odd(from_value(np.arctan(a.value)), a),
    "sinh": _sinh,
    "cosh": lambda a: Number(np.cosh(a.value), 1.0, log_cosh(a.value), wide=True),
    "tanh": lambda a: _odd(from_value(np.tanh(a.value)), a),
    "asinh": _asinh,
}

OPERATORS: dict[str, Callable[..., Number]] = {
    "+": add,
    "-": subtract,
    "*": multiply,
    "/": divide,
    "^": power,
    "negative": negative,
}
