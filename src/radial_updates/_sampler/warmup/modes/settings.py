"""The tuning constants of the search for modes, and of the jumps between them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ModeSettings:
    """A mode is a region that a barrier parts from the others."""

    # The starts.

    #: Where we draw the starts, they come in rounds of this many. One round misses a basin that
    #: holds a quarter of the starts once in a hundred runs.
    starts: int = 16
    #: After n starts have found k optima, basins that hold a share k (k + 1) / (n (n - 1)) of the
    #: starts are expected to be unseen. Rounds follow until that is below this. For one optimum
    #: the first round is enough, and two need a second.
    unseen_share: float = 0.01
    #: The most starts. Their descents then cost about a third of a cheap run.
    most_starts: int = 64
    #: The most surveys beyond one for each chain. Without a gradient each start needs one, at
    #: hundreds of evaluations or more.
    most_surveys: int = 16
    #: The most modes that are kept. Each needs a warm-up of its own, and this covers the mirror
    #: images of three signs and the labellings of three components.
    most_modes: int = 12

    # Barriers.

    #: V is computed at this many points between two places.
    barrier_points: int = 11
    #: A ridge of this height on that way is a barrier. Chains cross a lower one often enough.
    barrier: float = 2.0
    #: A descent that ends within this many standard deviations of an optimum has found it again.
    same_optimum: float = 1.0
    #: Descents that find no optimum are compared this many times d below the level at which a
    #: survey stops. In a normal law that would be twice the way to the optimum.
    depth: float = 1.0
    #: Draws press against the border of their cell if the nearest of them, this share, are closer
    #: to it than this ratio times the median. The border then cuts through one mode. The ratio is
    #: 0.1 where it halves a normal law, and 0.25 where it runs two deviations from its centre.
    nearest_share: float = 0.05
    pressing_ratio: float = 0.2
    #: Chains that sit apart are followed downhill at most this often, since a curved ridge may
    #: make them seem to do so after every window.
    most_splits: int = 3
    #: The range of some draws leaves out one in so many on each side, so that no outlier sets it.
    outlier_one_in: int = 50
    #: About this many draws stand for all where only their range is needed.
    few_draws: int = 200

    # Cells.

    #: A mode is taken to have these degrees of freedom until it has draws, and never to have more.
    #: Under normal laws, a wide mode would claim a narrow one's tails a few widths from its centre.
    lightest_degrees: float = 8.0

    # Masses.

    #: A mode with less than this share of the mass would not get one draw of a default run.
    negligible: float = 1e-4
    #: A survey's estimate of ln(mass) may be off by this, plus about 1 for each coordinate.
    survey_error: float = 3.0
    #: An optimum that is not surveyed may be wider than the best by this in ln(width), a factor of
    #: 150, in each coordinate.
    widest_log_ratio: float = 5.0
    #: A mode with at least this share of the mass must be weighed well, or the run warns.
    serious: float = 0.01

    # Jumps.

    #: This share of the proposals is spread evenly over the modes, so that the draws correct a
    #: mass that was estimated far too low.
    even_share: float = 0.2
    #: Independence proposals are repeated until this many are accepted in a draw. The shares of
    #: the modes then have about a quarter as many effective draws as the run has draws.
    jumps_per_draw: float = 0.5
    #: But a draw takes at most this many, at which a jump in a thousand proposals still shows.
    most_proposals: float = 20.0
    #: The effective draws that each chain needs for the share of a mode, as for any quantile.
    enough_draws: int = 100
