"""The exact law of the radius, p(r) ~ r^(d-1) e^-V(r), by quadrature.

All of it is done in u = asinh(ln r), in which even a tail like 1/ln r falls exponentially, and
without any substitution or Jacobian of the samplers. For a formula in z, read z for ln r.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError
from radial_updates._radius.formula import Formula
from radial_updates._types import Array

#: The support ends where the density has fallen by e^-25 = 1e-11.
_DEPTH = 25.0
_SCAN_POINTS = 40_001
_CELLS = 100_000
_MAX_WELLS = 50
#: |ln r| just below where r overflows, and with it a function such as sin(r).
LARGEST_FLOAT = 700.0


@dataclass(frozen=True, eq=False)
class Law:
    """The distribution function of ln r, tabulated; good to about 1e-7.

    ``wells`` has one row (lowest, highest ln r) for each separate stretch of the support.
    ``warnings`` says so if mass lies at a pole, or where V cannot be evaluated.
    """

    wells: Array
    mode: float
    u: Array
    cumulative: Array
    warnings: tuple[str, ...]

    def cdf(self, log_radius: ArrayLike) -> Array:
        """Return P(ln R <= log_radius)."""
        return np.interp(np.arcsinh(log_radius), self.u, self.cumulative)

    def quantile(self, probability: ArrayLike) -> Array:
        """Return the ln r below which lies the given probability."""
        return np.sinh(np.interp(np.asarray(probability), self.cumulative, self.u))


def reach(dim: int) -> float:
    """Return the largest |ln r| at which V - d ln r, if the two cancel, is still good to 1e-3."""
    return max(1e12 / dim, 1e4)


@lru_cache(maxsize=32)
def radial_law(formula: Formula, dim: int) -> Law:
    """Find where the mass lies and integrate it. The law must be normalisable."""
    scan = np.linspace(-1, 1, _SCAN_POINTS) * math.asinh(reach(dim))
    probes = scan[10::20]  # the bound on rounding is dear, and changes slowly
    probed, resolved = formula.energy(np.sinh(probes), dim)
    noisy = ~resolved & ~np.isnan(probed)

    def energy(u: Array) -> Array:
        with np.errstate(all="ignore"):
            x = np.sinh(u)
            volume = dim * x if formula.variable == "r" else 0.0
            total = formula(x, dim) - volume - np.log(np.cosh(u))
        return np.where(np.isnan(total) | (np.interp(u, probes, noisy) > 0), math.inf, total)

    u, values = _resolve_minima(energy, scan)
    lowest = values.min()
    if not math.isfinite(lowest):
        raise InputError(f"the potential {formula.text} has no finite minimum")
    mode = math.sinh(u[values.argmin()])
    doubts = _poles(formula, energy, u[values.argmin()])
    wells = _support(energy, u, values, lowest + _DEPTH)
    edges = np.linspace(wells[:, 0], wells[:, 1], _CELLS // len(wells) + 1, axis=1)
    masses = np.exp(lowest - energy((edges[:, 1:] + edges[:, :-1]) / 2)) * np.diff(edges)
    cumulative = np.cumsum(np.pad(masses, ((0, 0), (1, 0))))

    # The support may end because floats do, rather than at a wall of V.
    ends = wells[[0, -1], [0, 1]]
    hidden = np.interp(ends * 1.001, probes, noisy, left=1, right=1) > 0
    hidden |= (np.sinh(ends) > LARGEST_FLOAT) & (np.sinh(ends) < 710) & (formula.variable == "r")
    heavy = np.exp(lowest - energy(ends)) > 1e-6 * cumulative[-1]
    doubts += tuple(
        f"rounding noise hides V beyond ln r = {x:.3g}: the mass there is missing"
        for x in np.sinh(ends[hidden & heavy])
    )
    return Law(np.sinh(wells), mode, edges.ravel(), cumulative / cumulative[-1], doubts)


def _poles(formula: Formula, energy: Callable[[Array], Array], mode: float) -> tuple[str, ...]:
    """Refuse a pole like 1/distance or worse at the mode, and warn of a milder one."""
    with np.errstate(all="ignore"):
        closer = mode + np.outer([-1, 1], [1e-8, 1e-10, 1e-12]) * max(abs(mode), 1)
        far, near = -np.diff(energy(closer)).T / math.log(100)  # the density's power, on each side
        power = near[near > 0.9 * far].max(initial=0.0)
        place = np.exp(np.sinh(mode)) if formula.variable == "r" else np.sinh(mode)
    pole = f"the density diverges at {formula.variable} = {place:.6g}"
    if power > 0.99:
        raise InputError(f"V = {formula.text} is not normalisable: {pole}")
    return (f"{pole}, where its exact law is only approximate",) if power > 0.01 else ()


def _resolve_minima(energy: Callable[[Array], Array], u: Array) -> tuple[Array, Array]:
    """Add points around each local minimum until it is flat, however narrow its well."""
    values = energy(u)
    for _ in range(10):
        left, middle, right = values[:-2], values[1:-1], values[2:]
        steep = (middle <= np.minimum(left, right)) & (np.maximum(left, right) > middle + 0.01)
        found = np.flatnonzero(steep)
        found = found[np.argsort(middle[found])[:_MAX_WELLS]]
        if not found.size:
            break
        u = np.union1d(u, np.linspace(u[found], u[found + 2], 42))
        values = energy(u)
    return u, values


def _support(energy: Callable[[Array], Array], u: Array, values: Array, level: float) -> Array:
    """Return the intervals on which the energy is below the level, their ends by bisection."""
    crossings = np.flatnonzero(np.diff(np.pad(values < level, 1))).reshape(-1, 2)
    if len(crossings) > _MAX_WELLS:  # an oscillating potential; treat it as one rough well
        crossings = np.array([[crossings.min(), crossings.max()]])
    inside = u[crossings - np.array([0, 1])]
    outside = u.take(crossings - np.array([1, 0]), mode="clip")
    for _ in range(40):
        middle = (inside + outside) / 2
        below = energy(middle) < level
        inside, outside = np.where(below, middle, inside), np.where(below, outside, middle)
    return inside
