"""How a potential behaves at r = 0 and at infinity, and the substitution that follows from it.

Both ends are probed numerically, at |ln r| up to 1e10, through U = V - d ln r: the density of
ln r is e^-U. Where terms of V cancel, the probes stay within the range that rounding leaves.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

import numpy as np

from radial_updates._errors import InputError
from radial_updates._radius.constants import with_constants
from radial_updates._radius.exact.law import LARGEST_FLOAT, reach
from radial_updates._radius.formula import Formula, parse
from radial_updates._radius.geometry import EUCLIDEAN, Geometry
from radial_updates._radius.substitutions import Substitution
from radial_updates._radius.target import Target, make_target


class Growth(Enum):
    """The classes of Corollary 3.14, and those on either side of them."""

    WALL = "V is undefined, so the density is 0"
    EXPONENTIAL = "V grows exponentially or faster"
    POLYNOMIAL = "V grows like a power or faster"
    LOGARITHMIC = "V - d ln r grows like |ln r| or a power of it"
    DOUBLY_LOGARITHMIC = "V - d ln r grows only like ln |ln r|"


@dataclass(frozen=True)
class Tail:
    """One end. The mass beyond r falls like e^(-exponent |ln r|)."""

    growth: Growth
    exponent: float = math.inf


@dataclass(frozen=True)
class Tails:
    """Both ends of a normalisable law."""

    zero: Tail
    infinity: Tail
    geometry: Geometry

    @property
    def substitution(self) -> str:
        """The mildest substitution that makes V_eff grow exponentially at both ends (Theorem 3)."""
        if Growth.DOUBLY_LOGARITHMIC in (self.zero.growth, self.infinity.growth):
            return "exp_sinh_sinh"
        if self.infinity.growth is Growth.LOGARITHMIC:
            return "exp_sinh"
        # With r = z the end r = 0 is a wall, which is harmless unless the density diverges there.
        if self.infinity.growth is Growth.EXPONENTIAL and self.zero.exponent > 0.999:
            return "identity"
        return "exp_z_minus_exp" if self.zero.growth is Growth.LOGARITHMIC else "exp"

    @property
    def reason(self) -> str:
        """Why that substitution, in a sentence."""
        ends = f"as r -> infinity, {self.infinity.growth.value}; as r -> 0, "
        if self.zero.growth is self.infinity.growth:
            ends = "as r -> 0 and as r -> infinity, "
        if self.geometry is not EUCLIDEAN:
            ends = f"with {self.geometry.excess} taken off V for the curvature: {ends}"
        return (
            f"{ends}{self.zero.growth.value}; "
            f"{self.substitution} is the mildest substitution under which V_eff grows at least "
            "exponentially wherever z is unbounded"
        )


def classify(formula: Formula, dim: int) -> Tails:
    """Return the behaviour at both ends, or refuse a law that cannot be normalised."""
    return Tails(_tail(formula, dim, side=-1), _tail(formula, dim, side=1), formula.geometry)


@lru_cache(maxsize=32)
def choose_substitution(formula: Formula, dim: int) -> str:
    """Return the recipe's substitution, or refuse a law that cannot be normalised."""
    if formula.variable == "r":
        return classify(formula, dim).substitution
    for sign in (-1.0, 1.0):
        _tail(formula.half_line(sign), 1, side=1)
    return "identity"


def suited_target(
    potential: str, dim: int, substitution: str | Substitution | None, geometry: str
) -> Target:
    """Return the target of a normalisable law, by default under the recipe's substitution."""
    suited = choose_substitution(parse(potential, geometry), dim)
    return make_target(potential, dim, suited if substitution is None else substitution, geometry)


def check_law(
    potential: str, dim: int, geometry: str, constants: Mapping[str, float] | None
) -> str:
    """Refuse what a study would refuse of a formula; return it with its constants written in."""
    formula = parse(with_constants(potential, constants or {}), geometry)
    if formula.variable != "r":
        raise InputError(f"a study needs a potential of the radius: write r for z in {potential}")
    classify(formula, dim)
    return formula.text


def _tail(formula: Formula, dim: int, side: int) -> Tail:
    limit = reach(dim) / 100
    if math.isnan(formula(side * limit, dim)):
        limit = LARGEST_FLOAT
    if math.isnan(formula(side * limit, dim)):
        return Tail(Growth.WALL)
    ladder = np.geomspace(limit, 1, 200)
    far = float(ladder[formula.energy(side * ladder, dim)[1].argmax()])
    # A short range leaves no room for probes far apart, nor for a power of r to become huge.
    nearer, huge = (100, far**20) if far >= LARGEST_FLOAT else (math.e, far**4)
    x = side * far * np.array([1 / math.e / nearer, 1 / nearer, 1 / math.e, 1])
    energy, _ = formula.energy(x, dim)
    if energy[-1] > huge:
        return Tail(Growth.EXPONENTIAL if _exponential(formula, dim, side) else Growth.POLYNOMIAL)

    # The density of ln r falls like |ln r|^-power, and is integrable only for a power above 1.
    with np.errstate(invalid="ignore"):
        nearer_power, power = energy[1] - energy[0], energy[3] - energy[2]
    if not power > 1.005:
        raise _improper(formula, dim, side, far if far < limit else None)
    if power < 1.5 * nearer_power:
        return Tail(Growth.DOUBLY_LOGARITHMIC, 0.0)
    return Tail(Growth.LOGARITHMIC, float(power / abs(x[3] - x[2])))


def _improper(formula: Formula, dim: int, side: int, hidden_beyond: float | None) -> InputError:
    space = formula.geometry
    need = f"infinity, V must grow faster than {space.growth}"
    if side < 0:
        need = "0, V must fall more slowly than d ln r"
    caveat = (
        f" (as far as |ln r| = {hidden_beyond:.2g}; rounding hides the rest)"
        if hidden_beyond
        else ""
    )
    return InputError(
        f"V = {formula.text} is not normalisable in d = {dim}: as r -> {need} "
        f"for {space.girth}^(d-1) e^-V to have a finite integral{caveat}"
    )


def _exponential(formula: Formula, dim: int, side: int) -> bool:
    """Tell whether ln V keeps up with r, at the farthest point where nothing overflows."""
    x = LARGEST_FLOAT / 2.0 ** np.arange(8)
    log_potential = formula.evaluate(side * x, dim).log
    farthest = np.isfinite(log_potential).argmax()
    return bool(log_potential[farthest] > math.exp(0.95 * x[farthest]))
