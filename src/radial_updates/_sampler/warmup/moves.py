"""Choose the moves of a draw that give the most effective draws per evaluation.

Each move lets a chain leave its point with some chance. If it stays through a draw with the chance
s, then 2 tau_int is the mean of (1 + s) / (1 - s). That is taken over the slowest tail, since a
short window seldom shows a chain stuck there. A rate is -ln s, so the rates of moves add up.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from radial_updates._sampler.core.affine import polar
from radial_updates._sampler.core.kinds import INDEPENDENT, RADIAL, SLICE, TRAJECTORY, by_kind
from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.warmup.window import Window
from radial_updates._types import Array

#: The kinds that take a short way from the present point, and also turn its direction.
LOCAL_KINDS = (SLICE, TRAJECTORY)


@dataclass(frozen=True)
class MoveSettings:
    """What a draw should achieve, and which mixtures of moves are tried for it."""

    #: Moves are repeated until 2 tau_int is this, so that a draw is half an independent one.
    wanted_time: float = 2.0
    #: That holds within so many evaluations a draw, which is about what NUTS would spend.
    usual_evaluations: int = 40
    #: Dearer draws need only reach this 2 tau_int, at which a default run still has over the 400
    #: effective draws that the checks ask for.
    longest_time: float = 12.0
    #: No draw costs more than this share of the longest trajectory, or the usual evaluations.
    dearest_share: float = 0.25
    #: Trajectories are futile if an effective draw takes this many whole ones. With one in each
    #: draw, a default run then misses the 400 effective draws that the checks ask for.
    futile_trajectories: float = 20.0
    #: So many costs are tried, which then lie about a tenth apart.
    budgets: int = 50
    #: Noise adds about this to the autocorrelation time of independent draws.
    time_noise: float = 0.3
    #: The shares of the evaluations to try for a local move.
    local_shares: tuple[float, ...] = (0.0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0)
    #: In a poor frame it gets at least this share, since independence proposals then never reach
    #: the places that would speak against them.
    least_local_if_poor: float = 0.2
    #: Trajectories get at least this share in a funnel that the frame has not made round. Its fit
    #: is carried far into the neck, and where it errs only they lead in and out again.
    least_local_in_neck: float = 0.5
    #: A plan with a local move may cost this share more, since that move frees a chain from traps.
    local_bonus: float = 0.1
    #: The shares to try for the radial step. It always stays, since it is what holds in a tail
    #: that no weight has shown.
    radial_shares: tuple[float, ...] = (0.1, 0.25)
    #: More radial steps than this gain nothing while the direction stays.
    most_radial: float = 2.0
    #: The kinds of move that no plan takes, unless there is no other.
    skipped_kinds: tuple[int, ...] = ()
    #: The slowest tail holds one in so many draws. It is the 5 % of ArviZ's tail size.
    tail_one_in: int = 20
    #: It is sought among so many coordinates, which bounds the time of the search.
    tail_coordinates: int = 256
    #: A trajectory frees a chain from a tail this many times less often than from the bulk, where
    #: its acceptance is measured. The value is an estimate, as is the next.
    trajectory_penalty: float = 3.0
    #: An accepted radial step leads inward, and so out of the tail, in this share of the cases.
    radial_escape: float = 0.5


def choose_moves(
    plan: Plan, window: Window, log_weights: Array, poor: bool, settings: MoveSettings
) -> Array:
    """Return the moves for a plan, given the window that it ran and ln(p / q) at the draws."""
    costs = np.maximum(window.evaluations, 1.0)
    # Trajectories that diverged at once were cheap, but those with the tuned step will not be.
    steps = min(plan.duration / plan.step_sizes[TRAJECTORY], plan.most_steps)
    costs[TRAJECTORY] = max(costs[TRAJECTORY], steps)
    rates = _rates(plan, window, log_weights, settings)
    # What the rates do not foresee, such as a narrow neck, slows every kind of move alike.
    time = max(window.autocorrelation_time - settings.time_noise, 1 + 1e-9)
    rates *= min(2 * np.arctanh(1 / time) / np.median(window.moves @ rates), 1.0)

    # Each mixture gets the least budget of evaluations at which it is fast enough.
    shares = np.array(_mixtures(window, poor, settings))
    dearest = max(settings.usual_evaluations, settings.dearest_share * plan.most_steps)
    budgets = np.geomspace(1, dearest, settings.budgets)
    times = np.mean(1 / np.tanh(budgets[:, None, None] * ((shares / costs) @ rates) / 2), axis=2)
    usual = budgets < settings.usual_evaluations
    wanted = np.where(usual, settings.wanted_time, settings.longest_time)
    enough = np.minimum((times > wanted[:, None]).sum(axis=0), len(budgets) - 1)

    # The one with the fewest evaluations per effective draw is taken.
    is_local = shares[:, LOCAL_KINDS].any(axis=1)
    prices = budgets[enough] * times[enough, np.arange(len(shares))]
    best = (prices * np.where(is_local, 1 - settings.local_bonus, 1.0)).argmin()
    moves = budgets[enough[best]] * shares[best] / costs
    # Every draw takes at least one move that turns the direction.
    moves /= min(np.delete(moves, RADIAL).sum(), 1.0)
    moves[RADIAL] = min(moves[RADIAL], settings.most_radial)
    return moves


def for_a_neck(settings: MoveSettings) -> MoveSettings:
    """Return the settings that allow only mixtures with enough trajectories for a funnel's neck."""
    shares = [share for share in settings.local_shares if share >= settings.least_local_in_neck]
    skipped = (*settings.skipped_kinds, SLICE)
    return replace(settings, local_shares=tuple(shares), skipped_kinds=skipped)


def is_futile(plan: Plan, window: Window, settings: MoveSettings) -> bool:
    """Tell whether the chains mixed slowly although no limit cut their trajectories short.

    Such a trajectory crosses all that the frame shows. What holds the chains back is then of
    another kind, such as a narrow pass, against which more or longer ones do next to nothing.
    """
    is_whole = plan.duration <= plan.most_steps * plan.step_sizes[TRAJECTORY]
    needed = window.autocorrelation_time * window.moves[TRAJECTORY]
    return bool(is_whole and needed > settings.futile_trajectories)


def _mixtures(window: Window, poor: bool, settings: MoveSettings) -> list[Array]:
    """Return the shares of the evaluations that each kind of move might get."""
    every = list(_all_mixtures(window, poor, settings))
    return [shares for shares in every if not shares[list(settings.skipped_kinds)].any()] or every


def _all_mixtures(window: Window, poor: bool, settings: MoveSettings) -> Iterator[Array]:
    tried = [kind for kind in LOCAL_KINDS if window.moves[kind]] or [INDEPENDENT]
    least = settings.least_local_if_poor if poor else 0.0
    local_shares = [share for share in settings.local_shares if share >= least]
    for kind, local, radial in product(tried, local_shares, settings.radial_shares):
        shares = by_kind({INDEPENDENT: (1 - local) * (1 - radial), RADIAL: radial})
        shares[kind] += local * (1 - radial)
        yield shares


def _rates(plan: Plan, window: Window, log_weights: Array, settings: MoveSettings) -> Array:
    """Return the rate of each kind of move, at each draw of the slowest tail."""
    draws = window.draws
    size = len(draws) // settings.tail_one_in + 1
    independent = _independence_chances(log_weights, window.accepted[INDEPENDENT], settings)
    order = np.argsort(draws[:, : settings.tail_coordinates], axis=0).T
    tails = np.vstack([order[:, :size], order[:, -size:]])
    tail = tails[np.mean(1 / independent[tails], axis=1).argmax()]
    chances = np.zeros((len(window.moves), size))
    chances[INDEPENDENT] = independent[tail]
    # Every rejected try halves the arc of a slice step, and so the way that it can go. A step
    # over the whole arc would be a quarter period of a round target, not of the widest coordinate.
    chances[SLICE] = 0.5 ** window.evaluations[SLICE] * (np.pi / 2 / plan.duration) ** 2
    # Where p / q is high, the slice is narrow and more tries are rejected.
    chances[SLICE] *= np.sqrt(np.minimum(independent[tail] / independent.mean(), 1))
    # A slice step keeps the radius, which in few dimensions is much of what has to change.
    chances[SLICE] *= 1 - draws.shape[1] ** -0.5
    chances[TRAJECTORY] = window.accepted[TRAJECTORY] / settings.trajectory_penalty
    # A radial step helps only where it is the radius that is unusual.
    log_radii = polar(plan.frame.locate(draws)[0])[0]
    outer = log_radii[tail] > np.sort(log_radii)[-min(2 * size, len(draws))]
    chances[RADIAL] = np.where(outer, settings.radial_escape * window.accepted[RADIAL], 0.0)
    return -np.log1p(-np.clip(chances, 1e-9, 0.99))


def _independence_chances(log_weights: Array, acceptance: float, settings: MoveSettings) -> Array:
    """Return the acceptance from each draw, which goes as the mean of min(1 / w, 1 / w')."""
    order = np.argsort(-log_weights)
    # Where q far exceeds p there are too few draws to tell; the measured acceptance stands in.
    low = log_weights[order[-1 - len(order) // settings.tail_one_in]]
    inverse = np.exp(np.minimum(low - log_weights[order], 0))
    chances = np.empty(len(log_weights))
    chances[order] = np.cumsum(inverse) + inverse * np.arange(len(order))[::-1]
    return np.clip(acceptance * chances / chances.mean(), 1e-9, 1)


def choose_duration(y: Array) -> float:
    """Return a quarter period of the widest coordinate, given draws in the frame."""
    directions = np.nan_to_num(polar(y)[1])
    return float(np.pi / 2 * max(np.sqrt(y.shape[1] * directions.var(axis=0).max()), 1.0))
