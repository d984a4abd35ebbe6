"""The words in which a warning speaks: those of the potential, or those of a host's model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from radial_updates._sampler.model.faults import shown
from radial_updates._types import Array


class Advice(NamedTuple):
    """What to do about each kind of trouble whose remedy depends on how the model was given."""

    improper: str
    rounding: str
    single_precision: str
    low_acceptance: str
    failures: str
    thin_tail: str
    few_draws: str


_FOR_A_POTENTIAL = Advice(
    improper=(
        "The density is improper, or a log-density was passed: the potential is V = -ln p. "
        "Check the sign, and that every parameter has a proper prior."
    ),
    rounding="Leave out its constant, or start closer to the bulk.",
    single_precision="Leave out its constant, or compute it in float64.",
    low_acceptance="Raise warmup, or shorten the step if you chose it.",
    failures=(
        "Return +inf outside the support, compute V in logarithms, and check that the density is "
        "proper."
    ),
    thin_tail=(
        "Raise warmup and draws, pass blocks=, or choose coordinates along the heavy directions."
    ),
    few_draws="Raise draws, or reparametrise the target to be closer to elliptical.",
)


@dataclass(frozen=True)
class Wording:
    """How warnings name coordinates, points and the density, and what they advise."""

    #: The name of each coordinate.
    names: Sequence[str]
    #: x -> the text that names that point, in the form in which the user would start there.
    place: Callable[[Array], str]
    #: x -> the model's own account of why it fails at x, or "" if it gives none.
    cause: Callable[[Array], str]
    #: Whether the user's model gives ln p, and not V = -ln p.
    is_log_density: bool
    advice: Advice

    @property
    def function(self) -> str:
        """The name of what the user's model computes."""
        return "log density" if self.is_log_density else "potential"

    def density(self, value: float) -> str:
        """Return the text for a value of V, such as "V = 3.2" or "log density -3.2"."""
        return f"log density {-value:.4g}" if self.is_log_density else f"V = {value:.4g}"


def plain_wording(names: Sequence[str]) -> Wording:
    """Return the words for someone who wrote a potential V(x)."""
    return Wording(
        names,
        place=lambda x: f"x = {shown(x)}",
        cause=lambda x: "",
        is_log_density=False,
        advice=_FOR_A_POTENTIAL,
    )
