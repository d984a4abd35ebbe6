"""The result of sampling."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.export import arviz_data
from radial_updates._types import Array


@dataclass(frozen=True, eq=False)
class Run:
    """Draws from ``sample`` or ``compose``. Unless it says so, each leaves warm-up out.

    Attributes:
        draws: A read-only array of shape (chains, draws // thin, dim): the last of every
            ``thin`` draws.
        potential: V at each of those.
        evaluations: The points at which V or its gradient was computed, over all chains.
        acceptance: The mean acceptance rate of each kind of update.
        failures: Proposals rejected for a NaN or an overflow.
        warnings: Reasons to doubt the draws, each with what to do. Empty for a healthy run.
        diverging: Whether a trajectory diverged on the way to each of those draws.
        warmup_evaluations: The same count for warm-up and the checks.
        plan: What warm-up found and chose, in plain words.
        observed: Each observable at every draw, of shape (chains, draws, *shape of one value).
        thin: The draws that were made for each one that is kept.
    """

    draws: Array = field(repr=False)
    potential: Array = field(repr=False)
    evaluations: int
    acceptance: Mapping[str, float]
    failures: int
    warnings: tuple[str, ...]
    diverging: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, bool), repr=False)
    warmup_evaluations: int = 0
    plan: str = field(default="", repr=False)
    observed: Mapping[str, NDArray[Any]] = field(default_factory=dict, repr=False)
    thin: int = field(default=1, repr=False)

    def __post_init__(self) -> None:
        if self.diverging.size == 0:
            object.__setattr__(self, "diverging", np.zeros(self.potential.shape, bool))
        for array in (self.draws, self.potential, self.diverging, *self.observed.values()):
            array.flags.writeable = False

    def to_arviz(self) -> Any:
        """Return ArviZ data: the draws as ``x``, and the statistics ``lp`` and ``diverging``.

        The observables stand beside ``x``, at the draws that were kept.
        """
        kept = slice(self.thin - 1, None, self.thin)
        posterior = {name: values[:, kept].copy() for name, values in self.observed.items()}
        if "x" in posterior:
            posterior["observed x"] = posterior.pop("x")
        posterior = {"x": self.draws.copy(), **posterior}
        statistics = {"lp": -self.potential, "diverging": self.diverging.copy()}
        return arviz_data({"posterior": posterior, "sample_stats": statistics})
