"""What the transition needs of whatever runs it."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

from radial_updates._radial.substitutions import Substitution
from radial_updates._types import Array, Numeric

T = TypeVar("T")


class Engine(Protocol):
    """The target, and the control flow that NumPy takes from Python and JAX from ``lax``."""

    #: r = f(z) for the radial steps.
    substitution: Substitution

    @property
    def xp(self) -> Any:
        """``numpy`` or ``jax.numpy``."""

    def potential(self, x: Array) -> Numeric:
        """Return V: +inf outside the support, and NaN where it cannot be computed."""

    def gradient(self, x: Array) -> Array:
        """Return dV/dx, or zero where there is none."""

    def choose(self, condition: Numeric, yes: T, no: T) -> T:
        """Return one of two values, or of two tuples of values."""

    def switch(self, index: Numeric, branches: Sequence[Callable[[], T]]) -> T:
        """Call one of the functions, and no other; False is 0 and True is 1."""

    def loop(self, going: Callable[[T], Numeric], step: Callable[[T], T], start: T) -> T:
        """Apply ``step`` for as long as ``going`` holds."""

    def totals(self, values: Array, labels: Numeric, count: int) -> Array:
        """Return the sum of the values with each label from 0 to ``count`` - 1."""

    def formula(self, function: Callable[..., T], *arguments: Any) -> T:
        """Call a function that is written with NumPy's ufuncs."""
