"""The plan, which is all that warm-up hands to the core. The moves are exact with any plan."""

from typing import NamedTuple

import numpy as np

from radial_updates._sampler.core.affine import Affine
from radial_updates._sampler.core.bend import skewed, unskewed
from radial_updates._sampler.core.cells import ONE_CELL, Cells
from radial_updates._sampler.core.compiler import inner
from radial_updates._sampler.core.frame import Frame
from radial_updates._types import Array, Numeric

#: Within about this many widths of its middle, the law of ln r is logistic. That covers all but
#: 0.5 % of its mass, so the heavier ends cost few proposals.
_CORE = 3.0


class RadiusLaw(NamedTuple):
    """ln r = middle + width skewed(3 sinh(t / 3)), where t has the density 1 / (2 cosh^2 t).

    With a uniform direction it is the law q of the independence proposals. The sinh makes both
    ends heavier than any power of r, so that a chain does not stick in a tail that is unseen.
    """

    middle: float
    width: float
    skew: float


@inner
def radius_quantile(law: RadiusLaw, level: Numeric) -> Numeric:
    """Return the ln r below which that share of the law lies."""
    v = _CORE * np.sinh(0.5 / _CORE * np.log(level / (1 - level)))
    return law.middle + law.width * skewed(v, law.skew)[0]


@inner
def log_proposal(law: RadiusLaw, log_radius: Numeric, dim: int) -> Numeric:
    """Return ln q(y), up to a constant that depends on d alone."""
    v = unskewed((log_radius - law.middle) / law.width, law.skew)
    derivative = law.width * skewed(v, law.skew)[1] * np.sqrt(1 + (v / _CORE) ** 2)
    return -np.log(np.cosh(_CORE * np.arcsinh(v / _CORE)) ** 2 * derivative) - dim * log_radius


class Plan(NamedTuple):
    """The frame, the fence, the moves and their sizes."""

    frame: Frame
    fence: Affine
    law: RadiusLaw
    #: How many moves of each kind a draw takes. With 0.25, every fourth draw takes one.
    moves: Array
    #: The step size of each kind. A radial step is measured in z. A trajectory's longest step is
    #: in units of 1 / sqrt(d), in which a round target has the period 2 pi.
    step_sizes: Array
    #: The mean duration of a trajectory, in the same units.
    duration: float
    #: A trajectory that would need more steps is shortened, and is not tried with finer ones.
    most_steps: int
    #: With several modes: the cells of all, and the number of the one that this plan serves.
    cells: Cells = ONE_CELL
    mode: int = 0
    #: ln of the chance that an independence proposal is drawn from this mode, less the constant
    #: part of the frame's ln|det dx/dy|. Only its differences between modes matter.
    log_chance: float = 0.0
