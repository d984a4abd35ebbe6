"""What warm-up has learnt so far, and the record of what it decided. Both are plain values."""

from dataclasses import dataclass

import numpy as np

from radial_updates._sampler.warmup.region import Assessment, Region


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
