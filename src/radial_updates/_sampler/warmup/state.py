"""What warm-up has learnt so far, and the record of what it decided. Both are plain values."""

from dataclasses import dataclass

import numpy as np

from radial_updates._sampler.warmup.defects.defect import Defect
from radial_updates._sampler.warmup.region import Assessment, Region
from radial_updates._types import Array


@dataclass(frozen=True)
class Mode:
    """A region that a barrier parts from the others. In warm-up, all chains visit each in turn."""

    region: Region
    #: Where each chain goes on in this mode, and V there.
    places: Array
    values: Array
    #: The numbers of the starts that led here. The first starts are those of the chains.
    starts: tuple[int, ...]
    #: An estimate of ln(mass), up to a constant that all modes share, and how far it may be off.
    log_mass: float
    error: float
    #: The degrees of freedom of a Student-t law that is as heavy.
    degrees: float
    #: The acceptance of the independence proposals in its last window.
    acceptance: float = 1.0
    #: Whether it needs no further window.
    settled: bool = False


@dataclass(frozen=True)
class Discarded:
    """A mode that holds no chain."""

    centre: Array
    log_mass: float


@dataclass(frozen=True)
class WarmupState:
    """All that the next window and the next ``step`` depend on."""

    modes: tuple[Mode, ...]
    #: The usual steps of the next window, and all steps that are left; 0 once warm-up has ended.
    size: int
    left: int
    #: The steps that are kept for the last window.
    reserve: int
    rng: np.random.Generator
    #: How many starts there were, and whether we drew them.
    starts: int
    drawn: bool
    #: How many starts led to places that may be modes, but were too many to follow up.
    unexplored: int = 0
    discarded: tuple[Discarded, ...] = ()
    #: A sentence for each time that chains were moved.
    moved: tuple[str, ...] = ()
    #: How often chains that sat apart have been followed downhill.
    splits: int = 0
    #: The steps so far.
    steps: int = 0
    #: Why warm-up has ended.
    ending: str = "no steps were allowed for it"
    #: Why no sampler can draw from the target, if warm-up has found that.
    defect: Defect | None = None


@dataclass(frozen=True)
class Verdict:
    """What was decided for one mode."""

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
    #: A sentence for each mode that was joined to another, or discarded.
    changes: tuple[str, ...] = ()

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
        lines += [f"  {change}" for change in self.changes]
        if self.ending:
            lines.append(f"  Warm-up ends, since {self.ending}.")
        return "\n".join(lines)
