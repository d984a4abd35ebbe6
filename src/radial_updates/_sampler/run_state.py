"""All that a run needs to go on, as one value. It holds no model and no function."""

from dataclasses import dataclass

from radial_updates._sampler.chains.chains import Chains, Streams
from radial_updates._sampler.chains.target import Findings
from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.core.bend import Bend
from radial_updates._sampler.core.cells import Cells
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.funnel import Funnel
from radial_updates._sampler.core.plan import Plan, RadiusLaw
from radial_updates._sampler.core.rotation import Rotation
from radial_updates._sampler.core.state import Points, State
from radial_updates._sampler.warmup.defects.defect import Defect
from radial_updates._sampler.warmup.fits.evidence import Memory, Stretch
from radial_updates._sampler.warmup.fits.probes import Probes
from radial_updates._sampler.warmup.fits.weights import Fit
from radial_updates._sampler.warmup.region import Region
from radial_updates._sampler.warmup.state import Discarded, Mode, WarmupState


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


#: All types that a ``RunState`` may hold. Checkpoints store them by their names and those of their
#: fields, so a field may be added only with a default. Any other change needs a new format version.
STORED_TYPES = (
    *(RunState, Chains, Streams, State, Points, Findings),
    *(Plan, RadiusLaw, Cells, Frame, Affine, Bend, Funnel, Rotation),
    *(WarmupState, Mode, Discarded, Defect, Region, Fit, Memory, Stretch, Probes),
)
