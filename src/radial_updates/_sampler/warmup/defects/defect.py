"""What is wrong with a target, as a plain value."""

from typing import Literal, NamedTuple


class Defect(NamedTuple):
    """A reason why no sampler can draw from a target."""

    #: ``noise``: V differs between calls at one point. ``falling``: V falls without end.
    #: ``flat``: V stays level both ways along a line. ``plateau``: it does so one way.
    #: ``runaway``: V rises too slowly to hold the chains.
    kind: Literal["noise", "falling", "flat", "plateau", "runaway"]
    #: The coordinates that are involved, and how far each moves while the first moves by 1 or -1.
    #: There are no rates if each coordinate shows the defect on its own.
    axes: tuple[int, ...]
    rates: tuple[float, ...]
    #: The standard deviation of the noise, or else the largest |x| that was reached.
    size: float
    #: V where that was seen.
    value: float
