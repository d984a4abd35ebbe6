"""Choose the moves of a draw that give the most effective draws per evaluation.

Each move lets a chain leave its point with some chance. If it stays through a draw with the chance
s, then 2 tau_int is the mean of (1 + s) / (1 - s). That is taken over the slowest 5 % tail, since a
short window seldom shows a chain stuck there. A rate is -ln s, so the rates of moves add up.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from radial_updates._sampler.core.affine import polar
from radial_updates._sampler.core.plan import INDEPENDENT, RADIAL, SLICE, TRAJECTORY, Moves, Plan
from radial_updates._sampler.warmup.fits.weights import POOR
from radial_updates._sampler.warmup.window import Window
from radial_updates._types import Array

#: Moves are repeated until 2 tau_int is this, within so many evaluations a draw.
_BRISK, _EVALUATIONS = 2.0, 40
#: They go on up to this, at which a default run is still sound, within a quarter of the longest
#: trajectory's evaluations.
_SLOW = 12.0
#: What noise adds to the ``slowness`` of independent draws.
_NOISE = 0.3
#: The shares of the evaluations to try, for a local move and for the radial step. That one always
#: stays, since it is what holds in a tail that no weight has shown.
_LOCAL, _RADIAL = (0.0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0), (0.1, 0.25)
#: In a poor frame, independence proposals never reach the places that would speak against them.
_LOCAL_IF_POOR = _LOCAL[3:]
#: More radial steps than this gain nothing while the direction stays.
_MOST_RADIAL = 2.0
#: A plan with a local move may cost this share more, since that move frees a chain from any trap.
_HEDGE = 0.1


def choose_moves(plan: Plan, window: Window, log_weights: Array) -> Moves:
    """Return the moves for a plan, given the window that it ran and ln(p / q) at the draws."""
    rates, costs = _rates(plan, window, log_weights), np.maximum(window.evaluations, 1.0)
    # Trajectories that diverged at once were cheap, but those with the tuned step will not be.
    steps = min(plan.duration / plan.step_size, plan.most_steps)
    costs[TRAJECTORY] = max(costs[TRAJECTORY], steps)
    # What the rates do not foresee, such as a narrow neck, slows every kind of move alike.
    measured = 2 * np.arctanh(1 / max(window.slowness - _NOISE, 1 + 1e-9))
    rates *= min(measured / np.median(window.moves @ rates), 1.0)
    shares = np.array(list(_mixtures(window, log_weights.std() > POOR)))
    budgets = np.geomspace(1, max(_EVALUATIONS, plan.most_steps / 4), 50)
    times = np.mean(1 / np.tanh(budgets[:, None, None] * ((shares / costs) @ rates) / 2), axis=2)
    wanted = np.where(budgets < _EVALUATIONS, _BRISK, _SLOW)[:, None]
    enough = np.minimum((times > wanted).sum(axis=0), len(budgets) - 1)
    local = shares[:, [SLICE, TRAJECTORY]].any(axis=1)
    prices = budgets[enough] * times[enough, np.arange(len(shares))] * (1 - _HEDGE * local)
    best = prices.argmin()
    moves = budgets[enough[best]] * shares[best] / costs
    moves /= min(moves[:RADIAL].sum(), 1.0)
    moves[RADIAL] = min(moves[RADIAL], _MOST_RADIAL)
    return Moves(*moves.tolist())


def _mixtures(window: Window, poor: bool) -> Iterator[Array]:
    """Yield the shares of the kinds of move, with one of the local kinds that the window tried."""
    kinds = [kind for kind in (SLICE, TRAJECTORY) if window.moves[kind]] or [INDEPENDENT]
    for kind, local, radial in product(kinds, _LOCAL_IF_POOR if poor else _LOCAL, _RADIAL):
        shares = np.zeros(len(window.moves))
        shares[[INDEPENDENT, RADIAL]] = (1 - local) * (1 - radial), radial
        shares[kind] += local * (1 - radial)
        yield shares


def _rates(plan: Plan, window: Window, log_weights: Array) -> Array:
    """Return the rate of each kind of move, at each draw of the slowest tail."""
    draws, size = window.draws, window.values.size // 20 + 1
    independent = _independence_chances(log_weights, window.accepted[INDEPENDENT])
    order = np.argsort(draws[:, :256], axis=0).T
    tails = np.vstack([order[:, :size], order[:, -size:]])
    tail = tails[np.mean(1 / independent[tails], axis=1).argmax()]
    chances = np.zeros((len(window.moves), size))
    chances[INDEPENDENT] = independent[tail]
    # Each further try of a slice step takes about half of what it achieves, more tries are
    # needed where the weight is high, and the widest coordinate needs the whole duration.
    chances[SLICE] = 0.5 ** window.evaluations[SLICE] * (np.pi / 2 / plan.duration) ** 2
    chances[SLICE] *= np.sqrt(np.minimum(independent[tail] / independent.mean(), 1))
    # It keeps the radius, which is much of the point in few dimensions.
    chances[SLICE] *= 1 - draws.shape[1] ** -0.5
    # A trajectory frees a chain from a tail less often than from the bulk, where it was measured.
    chances[TRAJECTORY] = window.accepted[TRAJECTORY] / 3
    # A radial step helps only where it is the radius that is unusual.
    log_radii = polar(plan.frame.locate(draws)[0])[0]
    outer = log_radii[tail] > np.sort(log_radii)[-min(2 * size, len(draws))]
    chances[RADIAL] = 0.5 * window.accepted[RADIAL] * outer
    return -np.log1p(-np.clip(chances, 1e-9, 0.99))


def _independence_chances(log_weights: Array, acceptance: float) -> Array:
    """Return the acceptance from each draw, which goes as the mean of min(1 / w, 1 / w')."""
    order, chances = np.argsort(-log_weights), np.empty(len(log_weights))
    # Where q far exceeds p there are too few draws to tell; the measured acceptance stands in.
    low = log_weights[order[-1 - len(order) // 20]]
    inverse = np.exp(np.minimum(low - log_weights[order], 0))
    chances[order] = np.cumsum(inverse) + inverse * np.arange(len(order))[::-1]
    return np.clip(acceptance * chances / chances.mean(), 1e-9, 1)


def choose_duration(y: Array) -> float:
    """Return a quarter period of the widest coordinate, given draws in the frame."""
    directions = np.nan_to_num(polar(y)[1])
    return float(np.pi / 2 * max(np.sqrt(y.shape[1] * directions.var(axis=0).max()), 1.0))
