"""The tuning constants of the fits of frames, each with the reason for its value."""

from dataclasses import dataclass

import numpy as np

_TAIL_GRID = (0.0, *np.geomspace(0.02, 0.2, 6).tolist(), *np.geomspace(0.25, 9, 18).tolist())
_SKEW_GRID = (0.0, -0.07, 0.07, -0.15, 0.15, -0.25, 0.25, -0.4, 0.4, -0.55, 0.55, -0.7, 0.7)


@dataclass(frozen=True)
class FitSettings:
    """The fields are grouped by the module that uses them."""

    # The affine map from draws alone: ellipse.py.

    #: The share of the draws, nearest the centre, that count as the core and weigh about equally.
    #: It is small enough to lie inside a heavy-tailed law, yet no single draw dominates it.
    #: fisher.py uses it too.
    core_share: float = 0.1
    #: Radii span orders of magnitude if their quartiles are this far apart in ln r. A Cauchy law in
    #: many dimensions has 1.3, and its centre needs no such care.
    wide_log_radii: float = 1.5
    #: A centre has left the core if V has risen there by this, plus so much for each coordinate.
    #: That is half of the d/2 by which a typical point of a normal core lies above its mode.
    core_rise: float = 3.0
    core_rise_per_dim: float = 0.25
    #: The search for the centre starts from the median of at most so many draws. That is close
    #: enough for a start, and keeps the sorting cheap.
    median_draws: int = 100
    #: The fixed-point iterations for the centre, the scales and the correlations. A few are enough,
    #: since each window's fit corrects the last one. Those for the correlations cost the most.
    centre_iterations: int = 3
    scale_iterations: int = 6
    correlation_iterations: int = 4
    #: In more dimensions than this, a window's draws alone are too few to show correlations.
    max_dense_dim_from_draws: int = 200
    #: Correlations are fitted from this many draws per dimension on. Each half of the window then
    #: has more draws than dimensions, which Tyler's estimator needs.
    min_draws_per_dim: int = 3
    #: A dense frame costs d^2 per evaluation, so a diagonal one only becomes dense if more than
    #: this share of the measured correlations is signal, that is if it outweighs the noise.
    signal_to_become_dense: float = 0.5
    #: A frame that is dense already pays that cost anyway, so it takes a weaker signal too.
    signal_to_refine_dense: float = 0.1

    # The affine map from draws and gradients: fisher.py.

    #: The search among all axes takes a time of d^3. In more dimensions than this, it is confined
    #: to the directions in which the draws or the gradients spread most.
    max_dense_dim_from_gradients: int = 128
    #: The number of those directions, of each sort. The frame gets at most four times as many axes,
    #: so it costs no more per coordinate than a dense frame in 64 dimensions.
    leading_directions: int = 16
    #: The power iterations that find them. A direction that stands out converges in a few.
    power_iterations: int = 3
    #: Each axis costs time in every evaluation. One whose |ln stretch| is at most this changes a
    #: width by about a fifth or less, and may be left out.
    weak_stretch: float = 0.2
    #: The same in many dimensions, where an axis costs more and is measured with more noise.
    weak_stretch_in_many_dims: float = 0.4
    #: Together, the axes that are left out may add this share to the Fisher divergence. So a frame
    #: that is nearly exact keeps its weak axes, and one that is rough anyway loses them.
    dropped_divergence_share: float = 0.1
    #: They may add this much besides, so that even an exact frame loses its idle axes.
    negligible_divergence: float = 1e-3

    # The substitution of each coordinate or block: marginals.py.

    #: The values of h to try. A tail falls as a power of index 1 / h, so they reach from a normal
    #: law to an index of 1/9. ``(0.0,)`` switches the substitution off.
    tail_grid: tuple[float, ...] = _TAIL_GRID
    #: A block also tries each h up to this one divided by its size. The substitution acts through
    #: h |w|^2, and |w|^2 grows with the size, so a large block needs finer steps near 0.
    max_light_tail: float = 0.2
    #: The values of g to try. They keep well away from |g| = 1, where the map has no inverse.
    #: ``(0.0,)`` switches the skew of the coordinates off.
    skew_grid: tuple[float, ...] = _SKEW_GRID
    #: What h or g must add to the log-likelihood of the effective draws. Chance alone adds this
    #: much in about one fit of 70, since twice the gain is like chi^2 with one degree of freedom.
    parameter_penalty: float = 3.0
    #: About the relative error of h for one effective draw. The fitted h is raised by its error,
    #: because a chain sticks where the frame's tail is too light.
    tail_error: float = 3.0
    #: What h or g must add per draw at most, if V has shown the tails. That has no sampling noise,
    #: so this need only exceed what the coarse grid of a profile adds to a normal law.
    measured_penalty: float = 0.002
    #: Such an h is raised by this factor. The likelihood matches the bulk, and leaves the frame too
    #: thin in the last thousandth of an exponential tail, which a run does visit.
    measured_tail_margin: float = 1.4

    # The tails of a funnel's parents: profiles.py.

    #: The draws that a parent's axis is followed through. Their profiles differ little in a fair
    #: frame, and the heaviest of them decides the tail.
    profiles: int = 4
    #: The distances from the median at which V is called, in interquartile ranges. They are about a
    #: standard deviation apart in the bulk, and reach as far as an exponential tail has mass.
    profile_distances: tuple[float, ...] = (0.6, 1.2, 1.9, 2.8, 4.0, 6.0, 9.0, 13.0)
    #: A profile ends once ln p has fallen by this, where less than a draw in 1000 lies beyond.
    profile_depth: float = 7.0

    # Blocks and rotated axes: blocks.py.

    #: A coordinate is heavy if its heavier side has at least this h. That is a power law of index
    #: 10, and lighter tails differ little from normal ones in the draws of a window.
    heavy_tail: float = 0.1
    #: To join two coordinates, their rank correlation must exceed the largest that chance gives
    #: among one coordinate's partners by so many standard errors. One false link merges two blocks.
    block_standard_errors: float = 2.0
    #: It must also exceed this value, so that a long window does not join on a faint dependence.
    min_block_correlation: float = 0.1
    #: The sweeps over all rotated axes. They need not converge, since the next fit goes on.
    rotation_sweeps: int = 20

    # The law of each coordinate given the others: probes.py.

    #: The draws that are probed in a window. A probe has no noise, so there need only be more of
    #: them than the 12 coefficients of a child's mean, with as many again to test the fit.
    probes_per_window: int = 24
    #: The latest probes that a funnel is fitted to. These are those of two windows.
    probes_kept: int = 60
    #: In a known funnel, probes lie up to this many times as far out as the draws. A small error in
    #: a mean is many widths further down the neck, where no draw has been yet.
    probe_reach: float = 1.6
    #: Further probes go this far into a neck, in interquartile ranges of the parent. On an
    #: exponential tail, that is from a window's last draws to beyond those of a whole run.
    neck_depths: tuple[float, ...] = (2.0, 3.0, 4.0, 5.5, 7.0, 9.0)
    #: Such a probe counts if the children lie within so many widths of their means, as draws do.
    ridge_widths: float = 3.0
    #: It gets so many tries, with a Newton step between them. Two steps suffice where any do.
    ridge_tries: int = 3
    #: The most necks that are probed and profiled. Few models have more scales that many
    #: coordinates share, and a profile costs about 50 calls.
    most_necks: int = 3
    #: A parent has no neck of its own if it changes the widths by less than this share of what the
    #: strongest parent does. Most such parents only correct the width of one child.
    least_neck_share: float = 0.1
    #: The step of the finite differences, as a share of a coordinate's width. It is small enough
    #: to measure the local curvature, and far above the rounding errors.
    probe_step: float = 0.05
    #: One gradient probes all coordinates of a colour, so a probe costs about this many gradients
    #: in any dimension. More colours would make it rarer that two coupled coordinates share one.
    colours: int = 16

    # The funnel: funnels.py and parents.py.

    #: The most parents of a child's width. Two allow for a global and a local scale, as in a
    #: horseshoe prior.
    max_width_parents: int = 2
    #: The most parents of a child's mean. Three allow for a prior's centre and two further effects.
    #: Each one costs time in every evaluation.
    max_mean_parents: int = 3
    #: The floors of a child's precision to try, as shares of the least precision that was seen.
    #: They reach from almost no data, as in Neal's funnel, to data that set the width in the mouth.
    precision_floors: tuple[float, ...] = (1e-4, 0.3, 0.6, 0.8, 0.9, 0.97, 0.995)
    #: An old funnel is kept only if it gives a draw a log-likelihood that is higher by this. The
    #: draws hardly see the neck, where the newer one has been probed more deeply.
    old_funnel_lead: float = 0.2
    #: An error of a few per cent of a width hardly slows a chain, so it calls for no parent.
    negligible_error: float = 0.02
    #: A child's parents must explain most of the variance of its ln(precision). At most this share
    #: may be left.
    max_unexplained: float = 0.5
    #: A coordinate is the centre of a prior, and so no child, if at least this share of its
    #: precision comes from the children that follow it. It is then narrow mainly because they are.
    centre_precision_share: float = 0.5
    #: A parent must lower (probes) ln(mean square error) by this multiple of ln d. The best of d
    #: unrelated coordinates lowers it by about 2 ln d by chance.
    search_penalty: float = 3.0
    #: It must lower it by this much more for each of its coefficients. Chance gives 1 for each.
    coefficient_penalty: float = 3.0
    #: At most so many children try every coordinate as a parent. If all did, the search would take
    #: a time of d^2.
    searching_children: int = 200
    #: If those have fewer distinct parents than this share of their number, parents are evidently
    #: shared, and the other children choose among the same ones.
    shared_parents_share: float = 0.25
    #: The passes of adaptive ridge regression. Each about squares what is left of a coefficient
    #: that is only noise, so a few take it to zero.
    ridge_passes: int = 6
    #: The ridge's strength. A coefficient survives if it is over 2 sqrt(strength) standard errors
    #: from zero, which is about 3.
    ridge_strength: float = 2.0

    # The law of ln r, and the comparison of frames: weights.py.

    #: The law of ln r is matched to the median, and to the quantiles that leave this share on each
    #: side. They lie far enough out to show a skew, and a window still has draws beyond them.
    radius_tail_share: float = 0.05
    #: The least width of that law, times sqrt(d). It is far below a normal target's, and only keeps
    #: the law defined if the chains stood still.
    min_radius_width: float = 1e-3
    #: The largest skew of that law. It keeps well away from 1, where the map has no inverse.
    max_radius_skew: float = 0.7
    #: The Gauss-Newton steps that refine the law. The quantiles start them close to the optimum.
    refinement_steps: int = 3
    #: Their damping. It is small beside a sum over the draws, and only keeps a step defined.
    refinement_damping: float = 0.1
    #: The most that one step changes a parameter, since the linear model only holds nearby.
    max_refinement_step: float = 0.5
    #: The refined law is used below this spread of ln(p / q). Above it, the weights tell more of
    #: the frame's faults than of the radius.
    good_spread: float = 0.5
    #: Above this spread, p / q varies by over a factor e from draw to draw, and the frame is poor.
    poor_spread: float = 1.0
    #: This is added to ln(width) of the law. A proposal that is a little too wide costs little,
    #: while a chain sticks in the tails of one that is too narrow.
    radius_width_margin: float = 0.03
    #: The noise of a comparison is taken from so many batches of successive draws. Few and long
    #: batches are nearly independent, even though the draws are not.
    comparison_batches: int = 8
    #: A richer frame costs time, so it must gain this much in ln(cost) to be taken. It must lose as
    #: much to be given up, so that the choice does not flip from window to window.
    worthwhile_gain: float = 0.01
