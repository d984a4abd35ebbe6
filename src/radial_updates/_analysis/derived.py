"""Functions of several means, by linearisation (U. Wolff, hep-lat/0306017)."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._analysis.gamma import Estimate, gamma_method
from radial_updates._analysis.gradient import Gradient, gradient
from radial_updates._analysis.replicas import Centred, as_replicas, centre
from radial_updates._analysis.window import WINDOW_FACTOR
from radial_updates._errors import InputError
from radial_updates._names import listed
from radial_updates._types import Array

# The means of so many blocks show how the means scatter, with all their correlations.
_BLOCKS = 32
# So many shifts of the means give the curvature to about a fifth, which is enough for a warning.
_SHIFTS = 64
# A curvature of this share of the error adds 4 % to it in quadrature, and skews the interval.
_MOST_CURVATURE = 0.3
# Wolff's program, too, warns of a bias from this share of the error on.
_MOST_BIAS = 0.25
# A function makes several roundings, so a difference counts from this many times one of them.
_ROUNDINGS = 16
# Terms that leave more than this share have not cancelled, however uncertain their slopes are.
_CANCELLED = 1e-6


@dataclass(frozen=True)
class Linearised:
    """A function F near the means of its arguments."""

    #: F at the means of all replicas.
    value: float
    #: The sum of dF/dA (a_i - mean of a) over the arguments, for each replica.
    fluctuations: list[Array]
    #: The bias of ``value``, or NaN if F is undefined at the means of a replica.
    bias: float
    #: How far F strays from its tangent as the means scatter, or NaN if it becomes undefined.
    curvature: float


def gamma_derived(
    function: Callable[..., Any],
    *series: ArrayLike | Sequence[ArrayLike],
    window_factor: float = WINDOW_FACTOR,
    tau_exp: float | None = None,
) -> Estimate:
    """Estimate a function of several means, its error and the integrated autocorrelation time.

    Args:
        function: Takes one number for each series, its mean, and returns one real number.
        *series: Observables of the same chain or replicas, each as for ``gamma_method``.
        window_factor: As for ``gamma_method``.
        tau_exp: As for ``gamma_method``.

    Returns:
        The function's value as ``mean``, less its bias if there are several replicas. The other
        fields describe the linearised series, the sum of dF/dA (a_i - mean of a).

    Raises:
        InputError: The function is undefined at the means, the series differ in their lengths,
            or ``gamma_method`` would refuse one of them.
    """
    if not callable(function):
        raise InputError("the first argument must be a function, such as lambda a, b: a / b")
    if not series:
        raise InputError("give a series for each argument of the function")
    named = {f"series {number}": each for number, each in enumerate(series, 1)}
    return derived_estimate(linearise(function, named), window_factor, tau_exp)


def linearise(function: Callable[..., Any], series: Mapping[str, Any]) -> Linearised:
    """Expand a function about the means of some series, which messages call by their keys."""
    chains = {name: _centred(name, each) for name, each in series.items()}
    check_lengths({name: chain.deviations for name, chain in chains.items()})
    named_means = {name: chain.mean for name, chain in chains.items()}
    value = checked_value(function, named_means)
    means = np.array(list(named_means.values()))
    # Each series is measured in its largest deviation, so that no product below overflows.
    units = np.array([chain.unit * chain.largest for chain in chains.values()])
    scaled = [_scaled(chain) for chain in chains.values()]
    replicas = [np.array(arguments) for arguments in zip(*scaled, strict=True)]
    n = sum(replica.shape[1] for replica in replicas)
    at = partial(_value_or_nan, function)
    with np.errstate(all="ignore"):
        # The first step is of the order of the errors of the means.
        tangent = gradient(at, means, units, step=1 / (4 * math.sqrt(n)))
        fluctuations = _projected(tangent, replicas)
        if not all(np.isfinite(replica).all() for replica in fluctuations):
            raise InputError(f"the function has no finite derivative at {_place(named_means)}")

        def beyond_tangent(shift: Array) -> float:
            """Return F(means + shift) less its linear part, or 0 where that is mere rounding."""
            excess = at(means + units * shift) - value - float(tangent.slopes @ shift)
            rounding = _ROUNDINGS * tangent.noise + float(tangent.errors @ np.abs(shift))
            return 0.0 if abs(excess) <= rounding else excess

        bias = _bias(beyond_tangent, replicas, n)
        return Linearised(value, fluctuations, bias, _curvature(beyond_tangent, replicas, n))


def derived_estimate(linear: Linearised, window_factor: float, tau_exp: float | None) -> Estimate:
    """Return the Gamma method's estimate for a linearised function."""
    estimate = gamma_method(linear.fluctuations, window_factor=window_factor, tau_exp=tau_exp)
    warnings = estimate.warnings
    if estimate.window == 0:
        warnings = ("constant: it does not fluctuate to first order, so there is no tau_int",)
    curved = _curvature_warnings(linear.curvature, estimate.error)
    return replace(
        estimate,
        mean=linear.value if math.isnan(linear.bias) else linear.value - linear.bias,
        reliable=estimate.reliable and not curved,
        warnings=curved + warnings + _bias_warnings(linear.bias, estimate.error),
    )


def check_lengths(series: Mapping[str, Sequence[Array]]) -> None:
    """Refuse series that are not measured at the same steps of the same replicas."""
    (first, expected), *others = series.items()
    rule = "the series must have equal lengths, with a value for each step of the same chain"
    for name, replicas in others:
        if len(replicas) != len(expected):
            raise InputError(
                f"{first} has {len(expected)} replica(s), but {name} has {len(replicas)}: {rule}"
            )
        for number, (one, other) in enumerate(zip(expected, replicas, strict=True), 1):
            if len(one) != len(other):
                where = f" in replica {number}" if len(expected) > 1 else ""
                raise InputError(
                    f"{first} has {len(one)} values{where}, but {name} has {len(other)}: {rule}"
                )


def _centred(name: str, series: Any) -> Centred:
    try:
        return centre(as_replicas(series))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _scaled(chain: Centred) -> list[Array]:
    """Divide the deviations by the largest, in place, since they may fill much of the memory."""
    for replica in chain.deviations:
        replica /= chain.largest or 1.0
    return chain.deviations


def checked_value(function: Callable[..., Any], means: Mapping[str, float]) -> float:
    """Return a function's value at the means, or refuse it with their names."""
    try:
        with np.errstate(all="ignore"):
            result = function(*map(np.float64, means.values()))
    except (ArithmeticError, ValueError) as error:
        raise InputError(f"the function is undefined at {_place(means)}: {error}") from None
    except TypeError as error:
        raise InputError(
            f"the function must take {len(means)} number(s), one for each series: {error}"
        ) from error
    value = _as_real(result)
    if not math.isfinite(value):
        raise InputError(f"the function is undefined at {_place(means)}: it gives {result}")
    return value


def _place(means: Mapping[str, float]) -> str:
    return f"the means ({listed([f'{name}: {mean:.6g}' for name, mean in means.items()])})"


def _value_or_nan(function: Callable[..., Any], means: Array) -> float:
    try:
        result = function(*means)
    except Exception:
        # The user never asked for this point, and a function may refuse one in any way it likes.
        return math.nan
    value = _as_real(result)
    return value if math.isfinite(value) else math.nan


def _as_real(result: Any) -> float:
    """Return what a function gave as a float, which is NaN for a number off the real axis."""
    array = np.asarray(result)
    if array.size != 1 or array.dtype.kind not in "biufc":
        found = f"{array.size} values" if array.size != 1 else repr(result)
        raise InputError(f"the function must return one real number, not {found}")
    number = complex(array.item())
    return math.nan if number.imag else number.real


def _projected(tangent: Gradient, replicas: list[Array]) -> list[Array]:
    """Return the linearised series, or zeros if its terms cancel within the slopes' errors."""
    projected = [np.einsum("a,ai->i", tangent.slopes, replica) for replica in replicas]
    largest = max(np.abs(replica).max() for replica in projected)
    noise = min(_ROUNDINGS * tangent.errors.sum(), _CANCELLED * np.abs(tangent.slopes).sum())
    return [np.zeros_like(replica) for replica in projected] if largest <= noise else projected


def _bias(beyond_tangent: Callable[[Array], float], replicas: list[Array], n: int) -> float:
    """Return (sum_r n_r F(means of replica r) / n - F(means)) / (R - 1), the bias of order 1 / n.

    The linear part of F drops out of this sum, and is left out to spare its rounding errors.
    """
    if len(replicas) == 1:
        return 0.0
    terms = (replica.shape[1] / n * beyond_tangent(replica.mean(axis=1)) for replica in replicas)
    return sum(terms) / (len(replicas) - 1)


def _curvature(beyond_tangent: Callable[[Array], float], replicas: list[Array], n: int) -> float:
    """Return the root mean square of F's distance from its tangent, as the means scatter.

    The blocks' shares of the means, summed with random signs, scatter as the means do.
    """
    shares = []
    for replica in replicas:
        count = min(math.ceil(_BLOCKS * replica.shape[1] / n), replica.shape[1])
        shares += [block.sum(axis=1) / n for block in np.array_split(replica, count, axis=1)]
    # The seed is fixed, so that the same data always get the same warnings.
    signs = np.random.default_rng(0).choice([-1.0, 1.0], size=(_SHIFTS, len(shares)))
    distances = [beyond_tangent(shift) for shift in signs @ np.array(shares)]
    return math.hypot(*distances) / math.sqrt(len(distances))


def _curvature_warnings(curvature: float, error: float) -> tuple[str, ...]:
    if curvature <= _MOST_CURVATURE * error:
        return ()
    finding = "is undefined at some points"
    if not math.isnan(curvature):
        finding = f"leaves its tangent by {curvature:.2g}"
    return (
        f"not linear: within the errors of the means the function {finding}, so the error of "
        f"{error:.2g} may mean little; look for a denominator or an argument that is close to 0",
    )


def _bias_warnings(bias: float, error: float) -> tuple[str, ...]:
    if math.isnan(bias):
        return (
            "biased: the function is undefined at the means of a replica, so its bias is not "
            "corrected; run longer replicas",
        )
    if abs(bias) <= _MOST_BIAS * error:
        return ()
    return (
        f"biased: a bias of {bias:.2g} was subtracted, beside an error of {error:.2g}, and more "
        "may remain; run longer replicas",
    )
