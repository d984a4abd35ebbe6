"""The self-tuning sampler: angles on the sphere, then radial steps, in a learnt frame."""

import math

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError, one_of, whole_number
from radial_updates._radial.proposals import PROPOSALS, as_proposal
from radial_updates._radial.substitutions import Substitution, as_substitution
from radial_updates._samplers.driver import Chain, Pool, drive, generators
from radial_updates._samplers.frame import Frame, polar
from radial_updates._samplers.metropolis import RADIAL_ACCEPTANCE, Tuner, acceptance_probability
from radial_updates._samplers.radial import default_sigma, radial_proposal
from radial_updates._samplers.run import Run
from radial_updates._samplers.sphere import GeodesicHMC, GreatCircleSlice, SignFlip, Sphere
from radial_updates._samplers.start import checked_starts
from radial_updates._samplers.survey import survey
from radial_updates._samplers.target import Gradient, Potential, Target
from radial_updates._samplers.warmup import learn_frame, window_ends
from radial_updates._types import Array

_RADIAL_STEPS = 3
_OFTEN_BLOCKED = 0.2


def sample(
    potential: Potential,
    x0: ArrayLike,
    gradient: Gradient | None = None,
    *,
    draws: int = 2000,
    chains: int = 4,
    warmup: int = 2000,
    seed: int | np.random.Generator | None = None,
    substitution: str | Substitution = "exp_sinh",
    proposal: str = "bactrian",
    pool: Pool | None = None,
    progress: bool = True,
) -> Run:
    """Sample the density exp(-V) on R^d, however heavy its tails, with nothing to tune.

    Each draw is one update of the direction and three radial updates (Algorithm 2), about a centre
    and in a shape that warm-up learns. Ctrl-C after warm-up returns the draws so far.

    Args:
        potential: x -> V(x) = -ln p(x), up to a constant; +inf outside the support.
        x0: A point of shape (dim,) where V is finite, or one per chain, (chains, dim).
        gradient: x -> dV/dx. Without it, slice sampling moves the direction.
        draws: Draws per chain.
        chains: Independent chains, each with its own warm-up.
        warmup: Steps per chain that tune it and are thrown away.
        seed: The same seed gives the same draws, with or without a pool.
        substitution: r = f(z) for the radial steps. It must reach every radius.
        proposal: The law of the radial steps: ``bactrian``, ``normal`` or ``uniform``.
        pool: Anything with a ``map`` method, to run the chains in parallel.
        progress: Whether to show a progress bar if standard error is a terminal.

    Raises:
        InputError: The start, the potential, the gradient or a setting cannot be used.
    """
    warmup = whole_number("warmup", warmup, minimum=0)
    substitution = _ergodic(as_substitution(substitution), proposal)
    starts = checked_starts(potential, gradient, x0, chains)
    walkers = [
        PolarChain(Target(potential, gradient), x, rng, substitution, proposal, warmup)
        for x, rng in zip(starts, generators(seed, len(starts)), strict=True)
    ]
    return drive(walkers, draws, warmup, pool, progress)


def _ergodic(substitution: Substitution, proposal: str) -> Substitution:
    """Refuse radial steps that miss some radii, since no other update here changes the radius."""
    if proposal == "discrete":
        raise InputError("proposal 'discrete' never leaves a lattice of radii: use 'bactrian'")
    one_of("proposal", proposal, {name: name for name in PROPOSALS if name != "discrete"})
    with np.errstate(all="ignore"):
        if not np.isfinite(substitution.inverse(np.array([-10.0, 10.0]))).all():
            raise InputError(
                f"substitution {substitution.name!r} does not reach every radius: use 'exp_sinh'"
            )
    return substitution


class PolarChain(Chain):
    """A chain whose state is ln r and a direction in a whitened frame."""

    _log_radius: float
    _direction: Array

    def __init__(
        self,
        target: Target,
        x: Array,
        rng: np.random.Generator,
        substitution: Substitution,
        proposal: str,
        warmup: int,
    ) -> None:
        super().__init__(target, x, rng)
        self._substitution = substitution
        self._proposal = as_proposal(proposal)
        self._sigma = Tuner(2 * default_sigma(x.size), RADIAL_ACCEPTANCE[proposal], (1e-12, 1e3))
        self._angles = _angular_update(target, x.size)
        self._window_ends = window_ends(warmup)
        self._window: list[Array] = []
        self._steps = 0
        self.frame: Frame | None = None

    def step(self, tune: bool) -> None:
        frame = self.frame or self._begin()
        self.turn(frame, tune)
        self.stretch(frame, tune)
        if tune:
            self._learn(frame)

    def turn(self, frame: Frame, tune: bool) -> None:
        """Update the direction."""
        scaled = Frame(frame.centre, np.exp(self._log_radius) * frame.scales, frame.mixing)
        sphere = Sphere(self.target, scaled)
        updates = [self._angles]
        if self._angles.blocked > _OFTEN_BLOCKED:
            # A gradient does not see walls. A slice step, which shrinks until it is inside, does.
            updates.append(GreatCircleSlice())
        for update in updates:
            direction, value, probability = update.propose(
                sphere, self._direction, self.value, self.rng, tune
            )
            if self.accepts("angular", probability):
                self._direction, self.x, self.value = direction, scaled.point(direction), value

    def stretch(self, frame: Frame, tune: bool) -> None:
        """Update the radius."""
        ray = frame.push(self._direction)
        for _ in range(_RADIAL_STEPS):
            step = self._sigma.size * self._proposal(self.rng, None)
            stretch, log_weight = radial_proposal(
                self._substitution, self._log_radius, step, ray.size
            )
            log_radius = self._log_radius + stretch
            x = frame.centre + np.exp(log_radius) * ray
            value = math.inf if math.isnan(stretch) else self.target.potential(x)
            probability = acceptance_probability(self.value, value, log_weight)
            if self.accepts("radial", probability):
                self._log_radius, self.x, self.value = log_radius, x, value
            if tune:
                self._sigma.learn(probability)

    def adopt(self, frame: Frame) -> Frame:
        """Express the present point in a new frame, and tune afresh."""
        if np.array_equal(self.x, frame.centre):
            # The centre has no direction; moving the frame aside gives it one.
            aside = frame.push(self.rng.standard_normal(self.x.size)) / self.x.size
            frame = Frame(frame.centre + 0.1 * aside, frame.scales, frame.mixing)
        self.frame = frame
        self._log_radius, self._direction = polar(frame.whiten(self.x))
        for tuner in (self._sigma, *self._angles.tuners):
            tuner.restart()
        return frame

    def _begin(self) -> Frame:
        self.x, frame = survey(self.target, self.x, self.rng)
        self.value = self.target.potential(self.x)
        self.forget()
        return self.adopt(frame)

    def _learn(self, frame: Frame) -> None:
        self._window.append(self.x)
        self._steps += 1
        if self._steps in self._window_ends:
            self.adopt(learn_frame(frame, np.array(self._window)))
            self._window.clear()

    def forget(self) -> None:
        super().forget()
        self._window = []


def _angular_update(target: Target, dim: int) -> GeodesicHMC | GreatCircleSlice | SignFlip:
    if dim == 1:
        return SignFlip()
    return GreatCircleSlice() if target.user_gradient is None else GeodesicHMC(dim)
