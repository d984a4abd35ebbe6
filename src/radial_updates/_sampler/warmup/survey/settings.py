"""The tuning constants of the survey.

A width is the distance in which V rises by one level, and a level is 1 unless rounding hides that.
These constants decide what the survey costs and how good the first frame is. The chains are exact
with any frame.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class SurveySettings:
    """How the survey searches for the bulk. Each group of fields names the file that reads it."""

    # The choice of searches, and when they end: survey.py.

    #: Up to this dimension, sweeps cost no more than a descent along the gradient, so they are
    #: used even if there is a gradient. With 0, the gradient is followed in any dimension.
    sweep_dimensions: int = 6
    #: The most rounds of a search and a contraction. It only ends a search that never settles.
    most_rounds: int = 40
    #: The most changes to the Hessian's axes, since each costs about d^2 calls.
    most_rotations: int = 8
    #: Once V has stopped falling, the sweeps end after this many changes of axes. In a curved
    #: valley the Hessian would propose new axes for ever.
    settled_rotations: int = 3
    #: A point is far out if V can fall along one axis by more than the base plus the factor times
    #: ln d. From a typical point of a normal law, the largest of d such falls is about ln d; the
    #: rest is a margin for chance.
    far_out_base: float = 3.0
    far_out_per_log_dim: float = 1.5
    #: Below this ln r, a point is too near the centre to be typical or to have a direction.
    central_log_radius: float = -2.0
    #: Such a point steps aside by about this radius, which keeps it well inside the bulk at r = 1.
    aside_radius: float = 0.5
    #: Where V is compared on a straight way, as shares of its length. They are dense near the
    #: start, because the goal may be many widths away, and a barrier only one.
    way_shares: tuple[float, ...] = (
        0.0,
        *(2.0**power for power in range(-48, -3, 4)),
        *(eighths / 8 for eighths in range(1, 9)),
    )

    # The descents from many starts: optimiser.py.

    #: The most steps, each at one evaluation. Small models converge in a third of them, and in a
    #: funnel, where no descent converges, all starts together cost a few per cent of a run.
    most_optimiser_steps: int = 80
    #: The pairs that L-BFGS keeps. Each costs time at every step, and more gain little.
    optimiser_memory: int = 6
    #: A descent has converged once V promises to fall by less than this in so many steps in a row.
    #: It is then a tenth of a standard deviation from the optimum; one step could be so by chance.
    converged_fall: float = 0.005
    quiet_steps: int = 3
    #: A step may be this many times as long as the longest good one. After a bad one the limit
    #: falls by the square. Faster growth would skip basins.
    reach_growth: float = 2.0
    #: A descent whose steps must be shorter than this has met a wall or a kink, and ends.
    least_reach: float = 1e-9

    # Searches along one line: lines.py.

    #: A level is at least this many times the rounding of V, so that it is measured to 1 %.
    level_over_noise: float = 100.0
    #: A step is ordinary if it changes no coordinate by more than this share of its size, or of 1.
    #: A function is unlikely to fail so close to a point where it worked.
    ordinary_share: float = 0.1
    #: The shortest step, in units in the last place of x. A shorter one is mostly rounding.
    least_ulps: float = 4.0
    #: Beyond an ordinary distance t0, a distance t grows by 2 + this * ln(1 + t/t0)^2. That is
    #: hardly more than doubling at first, yet crosses the range of floats in about 100 steps.
    growth_acceleration: float = 0.25
    #: The longest first step. Widths of order 1 are common, and this is far below them.
    longest_first_step: float = 1e-3
    #: The first step stops growing once V changes by this many times its rounding, which rounding
    #: alone cannot explain.
    visible_over_noise: float = 10.0
    #: A rise within these levels gives the width. A first frame needs only a few per cent.
    good_rises: tuple[float, float] = (0.93, 1.07)
    #: So does a bracket whose ends have this ratio, which is the same accuracy on a parabola.
    good_bracket: float = 1.03
    #: A parabola predicts the width only from a rise within these levels, so that it extrapolates
    #: by no more than a factor of about 3.
    parabola_rises: tuple[float, float] = (0.1, 10.0)
    #: Its prediction must lie inside the bracket by this factor, or the bracket would not shrink.
    bracket_margin: float = 1.01
    #: After n tries that all went too far, the distance shrinks by at least this to the power n.
    #: A wall or a logarithm gives no hint of the scale, so the steps back must lengthen.
    shrinkage_base: float = 1.5
    #: It shrinks by at most this at once, since a parabola overshoots on an exponential rise.
    most_shrinkage: float = 1e6
    #: Limits on the ratio of a downhill stride to the one before. The lower one carries the walk
    #: past the minimum, and the upper one keeps it from jumping over a barrier.
    stride_ratios: tuple[float, float] = (0.3, 6.0)
    #: The most refinements of a minimum. So many golden sections shrink a bracket by about 1e8.
    most_refinements: int = 40
    #: An end of a bracket is in the bulk if it is within these levels of the middle, which is
    #: about 2.5 standard deviations of a normal law.
    bracket_levels: float = 3.0
    #: A bracket whose two parts differ by less than this factor is balanced. A golden section
    #: leaves at most 2.6 in the long run, so this can be reached.
    bracket_balance: float = 3.0
    #: A vertex nearer to the middle point than this share of the shorter part shows nothing new.
    least_vertex_shift: float = 0.01

    # Sweeps along the axes of a frame: sweeps.py.

    #: An axis is blocked if a step can go no more than this many shortest steps, so that what
    #: was measured is rounding.
    blocked_steps: float = 4.0
    #: The start is left by a random share of a width within these limits: far enough to leave a
    #: kink or a wall, and short of the wall opposite.
    nearby_shares: tuple[float, float] = (0.3, 0.7)
    #: That step is refused if V rises by this many levels, since it should rise by less than one.
    nearby_levels: float = 2.0
    #: The random directions that are tried from a corner. They find, as a rule, an opening that
    #: holds 1 % of the directions.
    corner_attempts: int = 200
    #: From a corner, the shortest step has this many units in the last place of x, and the way in
    #: this many shortest steps. Rounding then neither turns the direction nor fakes an opening.
    corner_resolution: float = 1e3
    #: A point within this share of the bulk's interval from its end moves to the middle, since
    #: close to a wall the other axes may be blocked. Nine tenths of the interval are left alone.
    wall_share: float = 0.05

    # The descent along the gradient: descent.py.

    #: The most steps of one descent. Its cost is then bounded in any dimension.
    most_descent_steps: int = 150
    #: The gradients that estimate the widths at each step. A few suffice, because the next step
    #: corrects the estimate again.
    gradient_probes: int = 4
    #: Their distance along each axis, in standard deviations: short enough to measure a local
    #: curvature, and long enough for single precision.
    probe_length: float = 0.2
    #: A width grows by at most this factor in a step, so that the next probes stay within one
    #: standard deviation of the old estimate.
    width_growth: float = 4.0
    #: A width needs this many units in the last place of x, so that a probe is resolved to 1 %.
    resolved_ulps: float = 1e3

    # The Hessian's axes: curvature.py.

    #: The most dimensions in which the Hessian, at about d^2 calls, is affordable. With 0, the
    #: sweeps keep to the coordinates.
    hessian_dimensions: int = 200
    #: The step of the differences, in widths. It must survive single precision.
    hessian_step: float = 0.1
    #: The step is at least this many times the one whose effect on V equals V's rounding, so that
    #: rounding is 1 % of a difference.
    hessian_step_over_noise: float = 10.0
    #: The directions in one call. A batch saves overhead, and a small one bounds the memory.
    hessian_batch: int = 32
    #: The random directions that test for couplings first. A few show a strong coupling, and cost
    #: far less than the Hessian.
    coupling_probes: int = 8
    #: Up to this dimension that test is ignored. There are so few patterns of signs that the
    #: probes may all be alike, and the Hessian is cheap.
    untested_dimensions: int = 3
    #: Couplings are weak if d times the range of the probes' curvatures is below this. One pair
    #: with a coupling c gives 4 c, so this is c = 0.2, which leaves an ellipsoid round enough.
    weak_couplings: float = 0.8
    #: An ellipsoid whose axes differ by less than this factor is round enough: warm-up's fits
    #: remove so small a difference without help.
    round_ratio: float = 1.5
    #: The least curvature of a new axis, relative to the coordinates'. A flat direction then
    #: starts at a cautious 10 widths, and the next sweep measures it.
    least_curvature: float = 1e-2
