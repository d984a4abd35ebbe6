"""One move of a chain: a radial step, a fresh draw, or a turn by a trajectory or a slice."""

import math
import sys
from typing import NamedTuple

from radial_updates._radial.acceptance import is_resolved
from radial_updates._radial.step import radial_proposal
from radial_updates._transition.dynamics import Phase, refined_leapfrog, tangent, unit
from radial_updates._transition.engine import Engine
from radial_updates._transition.plan import (
    MOST_TRIES,
    RADIAL,
    SLICE,
    TRAJECTORY,
    Noise,
    Outcome,
    Plan,
    Point,
    State,
)
from radial_updates._transition.tuning import Step
from radial_updates._types import Array, Numeric

#: A trajectory that would need more steps than this is shortened.
_MOST_STEPS = 48
_ARC = math.pi / 2
#: The acceptance that trajectories are tuned to.
_TRAJECTORY_ACCEPTANCE = 0.75


class Proposal(NamedTuple):
    """A place to try, and ln of the factor beside the ratio of densities in its acceptance."""

    direction: Array
    log_radius: Numeric
    log_weight: Numeric = 0.0
    #: The calls of the gradient that it took.
    cost: Numeric = 0.0
    #: How often a trajectory's steps were refined; infinite if it diverged even so.
    level: Numeric = 0.0


class Verdict(NamedTuple):
    """A proposal once it has been judged; ``change`` is -ln of its Metropolis ratio."""

    point: Point
    change: Numeric
    accepted: Numeric
    evaluations: Numeric
    failures: Numeric
    level: Numeric = 0.0


def move(
    engine: Engine, plan: Plan, state: State, kind: Numeric, noise: Noise, tune: Numeric
) -> tuple[State, Outcome, Array]:
    """Return the next state, what became of the move, and the last x that it tried."""
    point, heading, sigma, step_size = state

    def metropolis() -> Verdict:
        proposals = (
            lambda: radial(engine, plan, state, noise),
            lambda: fresh(engine, plan, point, noise),
            lambda: trajectory(engine, plan, state, noise),
        )
        return judge(engine, plan, point, engine.switch(kind, proposals), noise)

    verdict = engine.switch(
        kind == SLICE, (metropolis, lambda: great_circle_slice(engine, plan, point, noise))
    )
    tried, _, accepted, evaluations, failures, level = verdict
    tunings = (
        lambda: (sigma, step_size),
        lambda: (_tuned(engine, sigma, verdict, plan.goal, 1e-12, 1e3), step_size),
        lambda: (sigma, _tuned_trajectory(engine, step_size, verdict)),
    )
    after = State(
        engine.choose(accepted, tried, point),
        engine.choose((kind == RADIAL) > accepted, -heading, heading),
        *engine.switch(tune * ((kind == RADIAL) + 2 * (kind == TRAJECTORY)), tunings),
    )
    return after, Outcome(accepted, evaluations, failures, level == math.inf, tried.value), tried.x


def judge(engine: Engine, plan: Plan, point: Point, proposal: Proposal, noise: Noise) -> Verdict:
    """Test a proposal against the fence, and only then against the potential."""
    xp = engine.xp
    direction, log_radius, log_weight, cost, level = proposal
    x, log_volume = plan.frame.place(engine, xp.exp(log_radius) * direction)
    height = 0.0 if plan.fence is None else plan.fence.height(x, xp)
    climb = height - point.height
    passes = (climb < noise.slack[0]) & (abs(log_weight + log_volume) < math.inf)
    # A proposal that is given up has a finite V and an infinite change: no failure, and no wall.
    value = engine.switch(passes, (lambda: point.value, lambda: engine.potential(x)))
    log_weight = log_weight + log_volume - point.log_volume
    change = engine.choose(passes, value - point.value - log_weight, math.inf)
    rounding = sys.float_info.epsilon * (abs(value) + abs(point.value) + abs(log_weight))
    accepted = engine.switch(
        change - climb < noise.slack[1],
        (lambda: False, lambda: engine.formula(is_resolved, change, rounding)),
    )
    tried = Point(direction, log_radius, x, value, log_volume, height)
    return Verdict(tried, change, accepted, cost + 1.0 * passes, 1.0 * (value != value), level)


def radial(engine: Engine, plan: Plan, state: State, noise: Noise) -> Proposal:
    """Algorithm 2: a step in z = f^-1(r). The heading only matters to a lifted step."""
    point = state.point
    step = state.sigma.size * state.heading * noise.step
    stretch, log_weight = engine.formula(
        radial_proposal, engine.substitution, point.log_radius, step, point.x.size
    )
    return Proposal(point.direction, point.log_radius + stretch, log_weight)


def fresh(engine: Engine, plan: Plan, point: Point, noise: Noise) -> Proposal:
    """A draw from the fitted law, whatever the present point."""
    xp, law, dim = engine.xp, plan.fresh, point.x.size
    log_radius = law.quantile(noise.uniform[0], xp)
    log_weight = law.log_density(point.log_radius, dim, xp) - law.log_density(log_radius, dim, xp)
    return Proposal(unit(noise.normal, xp), log_radius, log_weight)


def trajectory(engine: Engine, plan: Plan, state: State, noise: Noise) -> Proposal:
    """HMC in the direction and ln r, over a quarter of a period give or take 30 %."""
    xp, point, longest = engine.xp, state.point, state.step_size.size
    dim, middle = point.x.size, plan.fresh.middle
    log_radius_per_lift = 0.9 * plan.fresh.width * math.sqrt(dim)

    def fenced(x: Array) -> Array:
        # HMC is exact with any force that depends on x alone.
        inside = plan.fence is None or plan.fence.height(x, xp) == 0
        return engine.switch(inside, (lambda: xp.zeros(dim), lambda: engine.gradient(x)))

    def force(direction: Array, lift: Numeric) -> tuple[Array, Numeric]:
        radius = xp.exp(middle + log_radius_per_lift * lift)
        slope = radius * plan.frame.pull(engine, radius * direction, fenced)
        return slope, log_radius_per_lift * (slope.dot(direction) - dim)

    duration = xp.minimum(_ARC / math.sqrt(dim), _MOST_STEPS * longest)
    duration *= 0.7 + 0.6 * noise.uniform[0]
    steps, pace = xp.ceil(duration / longest), noise.normal.dot(point.direction)
    lift = (point.log_radius - middle) / log_radius_per_lift
    start = Phase(point.direction, lift, noise.normal - pace * point.direction, pace)
    end, level, mutual, kicks = refined_leapfrog(engine, force, start, steps, duration / steps)
    log_radius = middle + log_radius_per_lift * end.lift
    log_weight = start.kinetic() - end.kinetic() + dim * (log_radius - point.log_radius)
    log_weight = engine.choose(mutual, log_weight, -math.inf)
    return Proposal(end.direction, log_radius, log_weight, kicks, level)


class _Search(NamedTuple):
    verdict: Verdict
    low: Numeric
    high: Numeric
    tries: Numeric


def great_circle_slice(engine: Engine, plan: Plan, point: Point, noise: Noise) -> Verdict:
    """Slice sampling on a random great circle, which needs no gradient and no tuning."""
    xp = engine.xp
    heading = unit(tangent(point.direction, noise.normal), xp)

    def shrink(search: _Search) -> _Search:
        last, low, high, tries = search
        angle = low + (high - low) * noise.uniform[tries + 1]
        direction = unit(xp.cos(angle) * point.direction + xp.sin(angle) * heading, xp)
        proposal = Proposal(direction, point.log_radius, 0.0, last.evaluations)
        new = judge(engine, plan, point, proposal, noise)
        bracket = engine.choose(angle < 0, (angle, high), (low, angle))
        return _Search(new._replace(failures=last.failures + new.failures), *bracket, tries + 1)

    high = 2 * math.pi * noise.uniform[0]
    return engine.loop(
        lambda search: (search.tries < MOST_TRIES) > search.verdict.accepted,
        shrink,
        _Search(Verdict(point, math.inf, False, 0.0, 0.0), high - 2 * math.pi, high, 0),
    ).verdict


def _tuned(
    engine: Engine, step: Step, verdict: Verdict, goal: float, low: float, high: float
) -> Step:
    """Correct a step by the chance that its proposal had. One that needed refining had none."""
    change, choose = verdict.change, engine.choose
    chance = engine.xp.exp(choose(change > 0, -change, 0.0))
    size, turns, error = step.corrected(
        choose((change < math.inf) & (verdict.level == 0), chance, 0.0) - goal
    )
    return Step(choose(size < low, low, choose(size > high, high, size)), turns, error)


def _tuned_trajectory(engine: Engine, step: Step, verdict: Verdict) -> Step:
    longest = 2 * _ARC / math.sqrt(verdict.point.x.size)
    tuned = _tuned(engine, step, verdict, _TRAJECTORY_ACCEPTANCE, 1e-6 * longest, longest)
    # No step size helps a trajectory that ends outside the support.
    return engine.choose(verdict.point.value < math.inf, tuned, step)
