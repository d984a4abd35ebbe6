"""Arithmetic that stays right far outside the range of a float, such as at r = 1e5000.

Every number carries both its plain value and its logarithm, and each operation takes whichever
is safe. The compiler drops the half that a formula does not use. For e^r even the logarithm
overflows, so such a number also knows its logarithm as a number of the same kind.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from radial_updates._radius.rounding import EPSILON
from radial_updates._radius.substitutions import log_cosh
from radial_updates._types import Numeric

#: Below e^-37 = 1e-16, a function with f(u) = u + O(u^2) returns its argument.
_NEGLIGIBLE = -37.0


@dataclass(frozen=True)
class Number:
    """``value = sign * exp(log)``. If ``wide``, the value may have over- or underflowed.

    If ``log`` may overflow too, ``far_log`` computes it, to leading order, for where it has.
    """

    value: Numeric
    sign: Numeric
    log: Numeric
    wide: bool
    far_log: Callable[[], "Number"] | None = None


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
    # Zero may carry either sign; but -e^-r is negative however far its logarithm underflows.
    below = a.sign < 0 if a.far_log else (a.sign < 0) & (a.log > -math.inf)
    return np.where(below, math.nan, result)


def negative(a: Number) -> Number:
    return replace(a, value=-a.value, sign=-a.sign)


def _choose(condition: Numeric, a: Number, b: Number) -> Number:
    pairs = (a.value, b.value), (a.sign, b.sign), (a.log, b.log)
    value, sign, log = (np.where(condition, *pair) for pair in pairs)
    chosen = Number(value, sign, log, a.wide or b.wide)
    return _with_far_log(chosen, a, b, lambda: _choose(condition, _log_size(a), _log_size(b)))


def _log_size(a: Number) -> Number:
    """Return ln|a|."""
    near = from_value(a.log)
    if a.far_log is None:
        return near
    return _choose(np.isfinite(a.log), near, a.far_log())


def _with_far_log(result: Number, a: Number, b: Number, far_log: Callable[[], Number]) -> Number:
    """Give the result of an operation a ``far_log`` if an operand has one."""
    return replace(result, far_log=cache(far_log)) if a.far_log or b.far_log else result


def add(a: Number, b: Number) -> Number:
    value, wide = a.value + b.value, a.wide or b.wide

    @cache
    def a_leads() -> Numeric:
        if a.far_log and b.far_log:  # both logarithms may have overflowed
            x, y = _log_size(a), _log_size(b)
            tie = np.where(x.log > y.log, x.sign > 0, y.sign < 0)
            return np.where(a.log == b.log, tie, a.log > b.log) > 0
        return a.log >= b.log

    if _known(a.sign) and _known(b.sign) and a.sign == b.sign:
        result = Number(value, a.sign, np.logaddexp(a.log, b.log), wide)
    elif not wide:
        return from_value(value)
    else:
        gap = np.where(a.log == b.log, 0.0, np.abs(a.log - b.log))
        # Terms that cancel leave their rounding error, rather than a zero that passes for exact.
        ratio = a.sign * b.sign * (1 - EPSILON) * np.exp(-gap)
        log, sign = np.maximum(a.log, b.log) + np.log1p(ratio), np.where(a_leads(), a.sign, b.sign)
        result = Number(np.where(np.isfinite(value), value, sign * np.exp(log)), sign, log, wide)
    return _with_far_log(result, a, b, lambda: _choose(a_leads(), _log_size(a), _log_size(b)))


def subtract(a: Number, b: Number) -> Number:
    return add(a, negative(b))


def multiply(a: Number, b: Number) -> Number:
    result = from_log(a.log + b.log, a.sign * b.sign)
    if not (a.wide or b.wide):
        return replace(result, value=a.value * b.value, wide=False)
    return _with_far_log(result, a, b, lambda: add(_log_size(a), _log_size(b)))


def divide(a: Number, b: Number) -> Number:
    result = from_log(a.log - b.log, a.sign * b.sign)
    if not (a.wide or b.wide):
        return replace(result, value=a.value / b.value, wide=False)
    return _with_far_log(result, a, b, lambda: subtract(_log_size(a), _log_size(b)))


def power(a: Number, b: Number) -> Number:
    if _known(a.value) and _known(b.value) and 0 < abs(np.power(a.value, b.value)) < math.inf:
        return from_value(np.power(a.value, b.value))
    if _known(b.value) and b.value == 0:
        return from_value(np.float64(1))
    if _known(b.value) and float(b.value).is_integer():
        result = from_log(b.value * a.log, a.sign if b.value % 2 else 1.0)
    else:
        result = from_log(_if_positive(a, b.value * a.log))
    if a.far_log or b.wide:
        return replace(
            result, far_log=cache(lambda: multiply(b, _ln(a) if b.wide else _log_size(a)))
        )
    return result


def _ln(a: Number) -> Number:
    if a.far_log is None:
        return from_value(_if_positive(a, a.log))
    size = _log_size(a)
    return replace(size, value=_if_positive(a, size.value), log=_if_positive(a, size.log))


def _abs(a: Number) -> Number:
    return replace(a, value=np.abs(a.value), sign=1.0)


def _exp(a: Number) -> Number:
    return _exponential(from_log(a.value), a)


def _exponential(result: Number, exponent: Number) -> Number:
    """Mark a result that far out is e^exponent, up to a factor."""
    return replace(result, far_log=lambda: exponent) if exponent.wide else result


def _odd(result: Number, a: Number) -> Number:
    """Keep the logarithm of f(a) = a + O(a^2) right where a underflows."""
    tiny = a.log < _NEGLIGIBLE
    return replace(
        result, sign=np.where(tiny, a.sign, result.sign), log=np.where(tiny, a.log, result.log)
    )


def _log1p(a: Number) -> Number:
    result = _ln(add(constant(1), a))
    if not (_known(a.sign) and a.sign > 0):  # only a sum of positive terms keeps a small a's digits
        result = _choose(a.log < 0, from_value(np.log1p(a.value)), result)
    return _odd(result, a)


def _expm1(a: Number) -> Number:
    log = np.maximum(a.value, 0.0) + np.log(-np.expm1(-np.abs(a.value)))
    return _exponential(_odd(Number(np.expm1(a.value), a.sign, log, wide=True), a), a)


def _sinh(a: Number) -> Number:
    size = np.abs(a.value)
    log = size + np.log(-np.expm1(-2 * size) / 2)
    return _exponential(_odd(Number(np.sinh(a.value), a.sign, log, wide=True), a), _abs(a))


def _cosh(a: Number) -> Number:
    return _exponential(Number(np.cosh(a.value), 1.0, log_cosh(a.value), wide=True), _abs(a))


def _asinh(a: Number) -> Number:
    huge = _log_size(multiply(constant(2), a))
    huge = replace(huge, value=a.sign * huge.value, sign=a.sign)
    return _odd(_choose(a.log > -_NEGLIGIBLE, huge, from_value(np.arcsinh(a.value))), a)


def constant(value: float) -> Number:
    return from_value(np.float64(value))


FUNCTIONS: dict[str, Callable[[Number], Number]] = {
    "ln": _ln,
    "log": _ln,
    "log2": lambda a: divide(_ln(a), constant(math.log(2))),
    "log10": lambda a: divide(_ln(a), constant(math.log(10))),
    "log1p": _log1p,
    "exp": _exp,
    "expm1": _expm1,
    "sqrt": lambda a: power(a, constant(0.5)),
    "abs": _abs,
    "sin": lambda a: _odd(from_value(np.sin(a.value)), a),
    "cos": lambda a: from_value(np.cos(a.value)),
    "tan": lambda a: _odd(from_value(np.tan(a.value)), a),
    "atan": lambda a: _odd(from_value(np.arctan(a.value)), a),
    "sinh": _sinh,
    "cosh": _cosh,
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
