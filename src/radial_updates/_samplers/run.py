"""The result of sampling."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import radial_updates
from radial_updates._types import Array


@dataclass(frozen=True, eq=False)
class Run:
    """Draws from ``sample`` or ``compose``. Everything here leaves warm-up out.

    Attributes:
        draws: A read-only array of shape (chains, draws, dim).
        potential: V at each draw, of shape (chains, draws).
        evaluations: Calls of the potential plus calls of the gradient, over all chains.
        acceptance: The mean acceptance rate of each kind of update.
        failures: Proposals rejected for a NaN or an overflow.
        warnings: Reasons to doubt the draws, each with what to do. Empty for a healthy run.
    """

    draws: Array = field(repr=False)
    potential: Array = field(repr=False)
    evaluations: int
    acceptance: Mapping[str, float]
    failures: int
    warnings: tuple[str, ...]

    def __post_init__(self) -> None:
        self.draws.flags.writeable = self.potential.flags.writeable = False

    def to_arviz(self) -> Any:
        """Return ArviZ data, with the draws as posterior variable ``x`` and -V as ``lp``."""
        try:
            import arviz
        except ImportError as error:
            raise ImportError("to_arviz needs ArviZ: install radial-updates[arviz]") from error
        groups = {"posterior": {"x": self.draws.copy()}, "sample_stats": {"lp": -self.potential}}
        # ArviZ 1 takes the groups as one mapping.
        old = arviz.__version__.startswith("0.")
        data = arviz.from_dict(**groups) if old else arviz.from_dict(groups)
        data.posterior.attrs.update(
            inference_library="radial_updates", inference_library_version=radial_updates.__version__
        )
        return data
