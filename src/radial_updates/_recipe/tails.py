"""How a potential behaves at r = 0 and at infinity, and the substitution that follows from it.

Both ends are probed numerically, at |ln r| up to 1e10, through U = V - d ln r: the density of
ln r is e^-U.
"""

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np

from radial_updates._errors import InputError
from radial_updates._exact.law import reach
from radial_updates._radial.formula import Formula

#: |ln r| just below where r overflows, and with it a function such as sin(r).
_LARGEST_FLOAT = 700.0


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
        return (
            f"{ends}{self.zero.growth.value}; "
            f"{self.substitution} is the mildest substitution under which V_eff grows at least "
            "exponentially wherever z is unbounded"
        )


def classify(formula: Formula, dim: int) -> Tails:
    """Return the behaviour at both ends, or refuse a law that cannot be normalised."""
    return Tails(_tail(formula, dim, side=-1), _tail(formula, dim, side=1))


def choose_substitution(formula: Formula, dim: int) -> str:
    """Return the recipe's substitution, or refuse a law that cannot be normalised."""
    if formula.variable == "r":
        return classify(formula, dim).substitution
    for sign in (-1.0, 1.0):
        _tail(formula.half_line(sign), 1, side=1)
    return "identity"


def _tail(formula: Formula, dim: int, side: int) -> Tail:
    far = reach(dim) / 100
    if math.isnan(formula(side * far, dim)):
        far = _LARGEST_FLOAT
    x = side * far * np.array([1 / math.e / 100, 1 / 100, 1 / math.e, 1])
    energy = formula(x, dim) - dim * x
    if math.isnan(energy[-1]):
        return Tail(Growth.WALL)
    if energy[-1] > far**20:
        return Tail(Growth.EXPONENTIAL if _exponential(formula, dim, side) else Growth.POLYNOMIAL)

    # The density of ln r falls like |ln r|^-power, and is integrable only for a power above 1.
    with np.errstate(invalid="ignore"):
        nearer_power, power = energy[1] - energy[0], energy[3] - energy[2]
    if not power > 1.005:
        limit, bound = ("infinity", "grow faster") if side > 0 else ("0", "fall more slowly")
        raise InputError(
            f"V = {formula.text} is not normalisable in d = {dim}: as r -> {limit}, V must {bound} "
            "than d ln r for r^(d-1) e^-V to have a finite integral"
        )
    if power < 1.5 * nearer_power:
        return Tail(Growth.DOUBLY_LOGARITHMIC, 0.0)
    return Tail(Growth.LOGARITHMIC, float(power / abs(x[3] - x[2])))


def _exponential(formula: Formula, dim: int, side: int) -> bool:
    """Tell whether ln V keeps up with r, at the farthest point where nothing overflows."""
    x = _LARGEST_FLOAT / 2.0 ** np.arange(8)
    log_potential = formula.evaluate(side * x, dim).log
    farthest = np.isfinite(log_potential).argmax()
    return bool(log_potential[farthest] > math.exp(0.95 * x[farthest]))
