"""The tuning constants of the search for defects."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DefectSettings:
    """When V counts as noisy, as falling without end, or as flat."""

    # Noise.

    #: The calls at one point once two have differed. They give the noise to about 20 %.
    repeats: int = 12
    #: Noise with this standard deviation changes the density by 10 % from call to call. Much less
    #: averages out in the draws, and is no reason to stop.
    most_noise: float = 0.1
    #: A sum that threads add up in any order differs by a few roundings, but not by this many.
    noise_over_rounding: float = 100.0
    #: Far from the bulk V is huge, and so is the error of a solver that is harmless in the bulk.
    #: At a start, noise therefore counts only above this share of V, a solver's usual tolerance.
    noise_share_at_start: float = 1e-6

    # Rays.

    #: No ordinary target has its mass this far out. Student's law with nu = 0.1 has 1e-10 there.
    astronomical: float = 1e100
    #: The same in single precision, whose numbers end at 3e38.
    astronomical_in_single: float = 1e30
    #: No constant makes V this low, since rounding would hide all its changes. Single precision
    #: still reaches it.
    bottomless: float = -1e30
    #: V is level while it stays within this of its least value. Any proper tail rises by more
    #: within a decade, which is ln 10 = 2.3.
    level: float = 2.0
    #: The chains have run away once this share of their draws is astronomical. A proper law would
    #: need a tail as heavy as nu = 0.003.
    runaway_share: float = 0.5
    #: Far draws hold mass only if V has risen by less than ln of their volume. This factor allows
    #: for the unknown scale of the bulk, within five decades at 1e100.
    volume_margin: float = 1.05
    #: Where V rises at last, so many points up to this many times as far tell rounding from a
    #: prior. Rounding errors are all but sure to fall once among them.
    cancelled_points: int = 16
    cancelled_span: float = 10.0
    #: Errors that can raise V by ``level`` are multiples of this, even if many of them add up.
    cancelled_grain: float = 2.0**-6
    #: They are so to within this share, since terms of ordinary size may be added afterwards.
    cancelled_tolerance: float = 1e-7

    # Valleys.

    #: A valley is followed if the ellipse is this many times as long as it is wide. That is a
    #: correlation of 0.99995, which few sound targets have, so few pay for the search.
    elongation: float = 100.0
    #: Each point on the floor is this many times as far as the last. The guess for it then misses
    #: the floor by only a few widths.
    stride: float = 4.0
    #: A valley ends where x is rounded to this share of its width, after about 1e13 widths. No
    #: sampler could tell a prior that is wider still from none.
    resolution: float = 0.01
    #: A walk starts within this many widths of the origin, and its first step is no longer. That
    #: leaves five decades in which V must stay level. A ray must lead this many times as far out
    #: as it began.
    nearby: float = 1e8
    #: The floor is found once the next step promises less than this, far below ``level``.
    floor_tolerance: float = 0.02
    #: The most steps towards the floor. BFGS needs about one for each coordinate at first, and
    #: what it has learnt carries over to the next point.
    most_descents: int = 40
    #: A step is halved, or a width corrected, at most so often. That spans nine decades or more.
    most_halvings: int = 30
    #: A valley is followed up to this dimension, as far as the survey finds oblique axes. Beyond
    #: it, differences of V and the matrix of BFGS cost too much.
    most_dimensions: int = 200
    #: A coordinate takes part in a valley if it moves by this share of the fastest, in widths.
    involved_share: float = 1e-3
