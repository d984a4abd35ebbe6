"""All that a run needs to go on, as one value. It holds no model and no function."""

from dataclasses import dataclass

from radial_updates._sampler.chains.chains import Chains
from radial_updates._sampler.chains.target import Findings
from radial_updates._sampler.warmup.state import WarmupState


@dataclass(frozen=True)
class RunState:
    """A run between two windows of warm-up, or between two blocks of draws."""

    chains: Chains
    findings: Findings
    #: The steps that warm-up may still take. Once none is left, the chains count their draws.
    warmup_left: int
    #: The evaluations that the chains spent in warm-up.
    warmup_evaluations: int = 0
    #: What warm-up has learnt. ``compose`` learns only step sizes, which the chains hold.
    learnt: WarmupState | None = None
