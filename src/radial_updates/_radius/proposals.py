"""Laws of the step gamma in z -> z + gamma, each with a root mean square of 1.

They use only ``standard_normal`` and ``random`` of the generator, so that an adapter can supply
its host's random numbers.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

from radial_updates._errors import InputError, one_of
from radial_updates._types import Numeric

#: (generator, size or None) -> steps
Proposal: TypeAlias = Callable[[Any, int | None], Numeric]

#: Where the Bactrian step's humps stand, in standard deviations.
BACTRIAN_HUMP = 0.95


def normal(rng: Any, size: int | None) -> Numeric:
    """The paper's step."""
    return rng.standard_normal(size)


def uniform(rng: Any, size: int | None) -> Numeric:
    """Uniform on [-sqrt 3, sqrt 3]."""
    return math.sqrt(12) * (rng.random(size) - 0.5)


def discrete(rng: Any, size: int | None) -> Numeric:
    """+1 or -1. Used alone it never leaves a lattice, so it needs another update beside it."""
    return 2.0 * (rng.random(size) < 0.5) - 1.0


def bactrian(rng: Any, size: int | None) -> Numeric:
    """Two normal humps (Yang and Rodriguez, PNAS 2013), which waste no step near zero."""
    width = math.sqrt(1 - BACTRIAN_HUMP**2)
    return BACTRIAN_HUMP * discrete(rng, size) + width * normal(rng, size)


def lifted(rng: Any, size: int | None) -> Numeric:
    """The length of a Bactrian step, for the guided walk of Gustafson (1998).

    The chain supplies the sign: it keeps its direction until a rejection reverses it.
    """
    return abs(bactrian(rng, size))


#: The symmetric steps, which need no memory.
PROPOSALS: dict[str, Proposal] = {
    "normal": normal,
    "uniform": uniform,
    "bactrian": bactrian,
    "discrete": discrete,
}
#: The acceptance at which each law of steps mixes best; the paper advises 50 % for its own.
RADIAL_ACCEPTANCE = {"normal": 0.5, "uniform": 0.45, "bactrian": 0.3, "lifted": 0.35}


def as_proposal(name: str) -> Proposal:
    """Return the symmetric proposal of that name, for an update that keeps no state."""
    if isinstance(name, str) and name == "lifted":
        raise InputError(
            "proposal 'lifted' must remember its direction from step to step, which this update "
            "cannot: use 'bactrian' here, or 'lifted' in sample, sample_radius or Radial"
        )
    return one_of("proposal", name, PROPOSALS)


def as_chain_proposal(name: str) -> Proposal:
    """Return the proposal of that name, for an update that can remember a direction."""
    return one_of("proposal", name, PROPOSALS | {"lifted": lifted})
