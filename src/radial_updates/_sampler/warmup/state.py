"""What warm-up has learnt so far, and the record of what it decided. Both are plain values."""

import math
from dataclasses import dataclass

import numpy as np

from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.warmup.fits.evidence import Memory
from radial_updates._sampler.warmup.fits.weights import Fit
from radial_updates._types import Array


@dataclass(frozen=True)
class Region:
    """A part of the target that no barrier divides, and what its chains have shown of it."""

    #: The numbers of its chains.
    chains: tuple[int, ...]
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
    #: A place to which all its chains are moved before the next window.
    restart: Array | None = None


@dataclass(frozen=True)
class WarmupState:
    """All that the next window and the next ``step`` depend on."""

    regions: tuple[Region, ...]
    #: The usual steps of the next window, and all steps that are left; 0 once warm-up has ended.
    size: int
    left: int
    #: The steps that are kept for the last window.
    reserve: int
    rng: np.random.Generator
    #: The steps so far.
    steps: int = 0
    #: Why warm-up has ended.
    ending: str = "no steps were allowed for it"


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


@dataclass(frozen=True)
class Verdict:
    """What was decided for one region."""

    assessment: Assessment
    #: The reasons to go on, and the reasons for which the other tests were passed.
    objections: tuple[str, ...]
    passed: tuple[str, ...]
    #: What was done about the objections.
    action: str


@dataclass(frozen=True)
class Decision:
    """What one window showed, what was chosen, and why."""

    #: The steps of each chain in this window, and in all so far.
    steps: int
    total: int
    verdicts: tuple[Verdict, ...]
    #: Why warm-up ends here, or "" if it goes on.
    ending: str

    def __str__(self) -> str:
        lines = [f"A window of {self.steps} steps, which makes {self.total} in all."]
        for number, verdict in enumerate(self.verdicts, 1):
            seen = verdict.assessment
            spreads = ", ".join(f"{kind} {spread:.2g}" for kind, spread in seen.spreads.items())
            lines.append(f"  Region {number} ran in the frame '{seen.kind}'.")
            lines.append(f"    Spread of ln(p/q) in each frame, where 0 is perfect: {spreads}.")
            lines += [f"    Settled: {reason}." for reason in verdict.passed]
            lines += [f"    Not settled: {reason}." for reason in verdict.objections]
            lines.append(f"    Next: {verdict.action}.")
        if self.ending:
            lines.append(f"  Warm-up ends, since {self.ending}.")
        return "\n".join(lines)
