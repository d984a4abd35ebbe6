"""Choose an observable that has a variance, and the step that decorrelates it fastest."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize_scalar

from radial_updates._radius.exact.cells import Exact
from radial_updates._radius.exact.law import Law
from radial_updates._radius.exact.mixing import Observable, mixing
from radial_updates._radius.target import Target

#: For a normal law, the best normal step is 2.4 standard deviations, or 1.8 interquartile ranges.
_BEST_STEP_PER_IQR = 1.8


@dataclass(frozen=True)
class Tuning:
    """The best sigma, and the observable whose tau_int it minimises; if not ``solved``, a guess."""

    sigma: float
    observable: Observable
    observable_name: str
    solved: bool = True


@lru_cache(maxsize=32)
def tune(target: Target, law: Law, proposal: str, partner: float | None = None, /) -> Tuning:
    """Minimise the exact tau_int over all scales, from within one well to across all wells.

    A target acceptance would not do: steps that suit one well never reach the next. Where the
    grid cannot resolve the law, as under a substitution too mild for its tail, sigma comes from
    the interquartile range of z.
    """
    name, observable = _observable(law)
    if proposal == "discrete" and not partner:
        proposal = "bactrian"  # its nearest with a tau_int

    def tau_int(sigma: float) -> Exact:
        return mixing(target, law, sigma, proposal, observable, partner=partner).tau_int

    wells = target.z_at(law.wells)
    if not target.on_line and np.isfinite(wells).all():
        low, high = np.diff(wells).min() / 60, np.ptp(wells) * 3
        sigmas = np.geomspace(low, high, min(math.ceil(math.log(high / low, 1.6)), 60))
        best = int(np.argmin([t.value if t.resolved else math.inf for t in map(tau_int, sigmas)]))
        if 0 < best < len(sigmas) - 1:
            least = minimize_scalar(
                lambda log_sigma: tau_int(math.exp(log_sigma)).value,
                bounds=np.log(sigmas[[best - 1, best + 1]]),
                options={"xatol": 2e-4},
            )
            return Tuning(math.exp(least.x), observable, name)
    return Tuning(_BEST_STEP_PER_IQR * _interquartile_range(target, law), observable, name, False)


@lru_cache(maxsize=32)
def has_variance(law: Law, observable: Observable) -> bool:
    """Tell whether the observable has a variance that does not hang on the far tail."""
    x, masses = np.sinh(law.u[1:]), np.diff(law.cumulative)
    outermost = (law.cumulative[1:] < 1e-8) | (law.cumulative[1:] > 1 - 1e-8)
    with np.errstate(all="ignore"):
        values = observable(x)
        variance = masses * (values - masses @ values) ** 2
        return bool(variance[outermost].sum() < 1e-3 * variance.sum())


def _observable(law: Law) -> tuple[str, Observable]:
    """Return the first of r, ln r and asinh(ln r) that has a variance."""
    candidates: dict[str, Observable] = {"r": lambda x: np.exp(x - law.mode), "ln r": np.asarray}
    for name, observable in candidates.items():
        if has_variance(law, observable):
            return name, observable
    return "asinh(ln r)", np.arcsinh


def _interquartile_range(target: Target, law: Law) -> float:
    z = target.z_at(law.quantile(np.linspace(0, 1, 1001)[1:-1]))
    z = z[np.isfinite(z)]
    return float(np.ptp(np.quantile(z, [0.25, 0.75]))) if z.size > 1 else 1.0
