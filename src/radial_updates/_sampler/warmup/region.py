"""What warm-up has learnt of one region, and what one window showed of it."""

import math
from dataclasses import dataclass

from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.warmup.fits.evidence import Memory
from radial_updates._sampler.warmup.fits.weights import Fit


@dataclass(frozen=True)
class Region:
    """A part of the target that no barrier divides, and what its chains have shown of it."""

    plan: Plan
    memory: Memory
    #: The latest fit of each kind of frame, and the kind that the plan uses.
    fits: dict[str, Fit]
    kind: str
    #: Whether rays have met mass behind a barrier.
    barrier: bool
    #: The best plan before the last fit.
    previous: Plan | None = None
    #: By which share the last fit has at least lowered, or raised, the cost of an effective draw.
    gain: float = math.inf
    loss: float = math.inf
    #: The effective draws of all windows.
    seen: float = 0.0
    #: The trajectories in a draw of the next window.
    trajectories: float = 1.0
    #: The latest windows in a row in which whole trajectories have hardly moved the chains.
    futile_windows: int = 0
    #: Whether that has lasted so long that spending more is given up.
    stalled: bool = False


@dataclass(frozen=True)
class Assessment:
    """What one window showed of one region."""

    #: The kind of frame that the window ran in, and the kind that fits its draws best.
    kind: str
    favoured: str
    #: The standard deviation of ln(p / q) in the frame of each kind. It is 0 in a perfect one.
    spreads: dict[str, float]
    #: Whether V was still falling, so that the chains had not reached the bulk.
    falling: bool

    @property
    def spread(self) -> float:
        """The spread in the frame that the window ran in."""
        return self.spreads[self.kind]
