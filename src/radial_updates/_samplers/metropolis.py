"""The accept/reject rule, and the tuning of a step size to an acceptance rate."""

import math
import sys
from numbers import Real

from radial_updates._errors import InputError
from radial_updates._radial.acceptance import is_resolved

#: The acceptance at which each law of radial steps mixes best; the paper advises 50 % for its own.
RADIAL_ACCEPTANCE = {
    "normal": 0.5,
    "uniform": 0.45,
    "bactrian": 0.3,
    "discrete": 0.3,
    "lifted": 0.35,
}


def acceptance_probability(old: float, new: float, log_weight: float = 0.0) -> float:
    """Return min(1, exp(old - new + log_weight)) for two values of V, or 0 if it is only noise.

    The weight is the ratio of Jacobians in a radial step, and of momentum densities in HMC.
    """
    change = new - old - log_weight
    noise = sys.float_info.epsilon * (abs(old) + abs(new) + abs(log_weight))
    if not math.isfinite(change) or not is_resolved(change, noise):
        return 0.0
    return math.exp(-change) if change > 0 else 1.0


def acceptance_rate(value: float) -> float:
    """Return a user's target acceptance."""
    if not isinstance(value, Real) or not 0 < value < 1:
        raise InputError(f"acceptance must lie between 0 and 1, not {value!r}")
    return float(value)


class Tuner:
    """A step size that seeks a mean acceptance by stochastic approximation on its logarithm.

    The gain falls only when the error changes sign, so a size that is wrong by orders of
    magnitude is corrected at full speed. With ``goal=None`` the size stays as given.
    """

    def __init__(
        self, size: float, goal: float | None, limits: tuple[float, float] = (1e-300, 1e300)
    ) -> None:
        self.size = size
        self._goal = goal
        self._limits = limits
        self._turns = 0
        self._rising = True

    def learn(self, acceptance: float) -> None:
        """Grow the size after an acceptance above the goal, and shrink it after one below."""
        if self._goal is None:
            return
        error = acceptance - self._goal
        self._turns += (error > 0) != self._rising
        self._rising = error > 0
        size = self.size * math.exp(2 * error / (self._turns + 2) ** 0.75)
        self.size = min(max(size, self._limits[0]), self._limits[1])

    def restart(self) -> None:
        """Return to full gain, because the problem has changed."""
        self._turns = 0
