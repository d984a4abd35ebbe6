"""A step size that seeks a mean acceptance, by stochastic approximation on its logarithm."""

from typing import NamedTuple

from radial_updates._types import Numeric


class Step(NamedTuple):
    """A size, how often its error has changed sign, and the last error."""

    size: Numeric
    turns: Numeric = 0.0
    error: Numeric = 1.0

    def corrected(self, error: Numeric) -> "Step":
        """Grow after an acceptance that is ``error`` above its goal, and shrink after one below.

        The gain falls only when the error changes sign, so a size that is wrong by orders of
        magnitude is corrected at full speed.
        """
        turns = self.turns + 1.0 * ((error > 0) != (self.error > 0))
        return Step(self.size * 2.0 ** (6 * error / (turns + 3)), turns, error)
