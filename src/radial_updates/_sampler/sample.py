"""The self-tuning sampler."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError, whole_number
from radial_updates._names import checked_blocks, checked_names
from radial_updates._radius.proposals import as_chain_proposal
from radial_updates._radius.substitutions import Substitution, as_substitution
from radial_updates._sampler.chains.planned import PlannedChains
from radial_updates._sampler.chains.runner import Pool, running
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.gradient import check_gradient
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.drive import Ready, drive, generators, room_for
from radial_updates._sampler.model import faults
from radial_updates._sampler.model.functions import Gradient, Potential, as_model
from radial_updates._sampler.model.model import Model
from radial_updates._sampler.run import Run
from radial_updates._sampler.start import shaped_starts, start_values
from radial_updates._sampler.warmup.group import Options
from radial_updates._sampler.warmup.regions import other_regions
from radial_updates._sampler.warmup.survey.survey import survey_all
from radial_updates._sampler.warmup.warm_up import warm_up
from radial_updates._sampler.warmup.words import describe
from radial_updates._types import Array


def sample(
    potential: Potential,
    x0: ArrayLike,
    gradient: Gradient = None,
    *,
    vectorized: bool = False,
    draws: int = 2000,
    chains: int = 4,
    warmup: int = 2000,
    seed: int | np.random.Generator | None = None,
    blocks: Sequence[Sequence[int | str]] | None = None,
    names: Sequence[str] | None = None,
    substitution: str | Substitution | None = None,
    proposal: str = "lifted",
    pool: Pool | None = None,
    progress: bool = True,
) -> Run:
    """Sample the density exp(-V) on R^d, however heavy its tails, with nothing to tune.

    Warm-up learns a frame with a radius for each block of heavy coordinates, and the updates that
    mix best in it beside the radial one (Algorithm 2). Ctrl-C after warm-up returns the draws so
    far.

    Args:
        potential: x -> V(x) = -ln p(x), up to a constant; +inf outside the support. If numba
            has compiled it, it is called with no Python in between, and chains run in threads.
        x0: A point of shape (dim,) where V is finite, or one per chain, (chains, dim).
        gradient: x -> dV/dx, or True if the potential returns (V, dV/dx). Without a gradient,
            slice sampling stands in for HMC.
        vectorized: Whether the functions take rows of x, of shape (n, dim), and return n results.
        draws: Draws per chain.
        chains: Chains. Those in one region share their warm-up, and are then independent.
        warmup: The most steps per chain that may tune it; they are thrown away.
        seed: The same seed gives the same draws, with or without a pool.
        blocks: Lists of the coordinates that are large together, by index or name. Each other
            coordinate is a block of its own, and ``[]`` keeps one radius for all. By default
            warm-up finds them.
        names: What warnings and the plan call each coordinate.
        substitution: r = f(z) for the radial steps, which must reach every radius. The default is
            ``exp_sinh`` within a fence around the mass. Naming one removes the fence.
        proposal: The law of the radial steps: ``lifted``, ``bactrian``, ``normal`` or ``uniform``.
        pool: Anything with a ``map`` method, to run the chains in parallel.
        progress: Whether to show a bar if standard error is a terminal or a notebook.

    Raises:
        InputError: The start, the potential, the gradient or a setting cannot be used.
    """
    return sample_model(
        as_model(potential, gradient, vectorized),
        shaped_starts(x0, chains),
        draws=draws,
        warmup=warmup,
        seed=seed,
        blocks=blocks,
        names=names,
        substitution=substitution,
        proposal=proposal,
        pool=pool,
        progress=progress,
        by_hand=True,
    )


def sample_model(
    model: Model,
    starts: Array,
    *,
    draws: int,
    warmup: int,
    seed: int | np.random.Generator | None,
    blocks: Sequence[Sequence[int | str]] | None,
    names: Sequence[str] | None,
    substitution: str | Substitution | None = None,
    proposal: str = "lifted",
    pool: Pool | None = None,
    progress: bool = True,
    shown: Callable[[Array], str] | None = None,
    by_hand: bool = False,
) -> Run:
    """Sample any model, from a start for each chain.

    Args:
        shown: x -> the text by which warnings name that point.
        by_hand: Whether a person wrote the gradient, so that it needs a check.
    """
    change_of_variable = _ergodic(substitution, proposal)
    warmup, (count, dim) = whole_number("warmup", warmup, minimum=0), starts.shape
    room, names = room_for(count, draws, dim), checked_names(names, dim)
    options = Options(substitution is not None, checked_blocks(blocks, names))
    target, (rng, *streams) = Target(model), generators(seed, count + 1)
    with model.watching():
        start_values(target, starts)
        surveys = survey_all(target, starts, streams)
        if by_hand and model.has_gradient:
            check_gradient(target, surveys[0].x, surveys[0].frame, rng)
        x = np.array([one.x for one in surveys])
        chains = PlannedChains(
            model, x, target.potentials(x), streams, change_of_variable, proposal
        )
    with running(chains, pool, warmup + room.values.shape[1], progress) as runner:
        with model.watching():
            frames = [one.frame for one in surveys]
            groups, evaluations = warm_up(runner, chains, frames, target, options, rng, warmup)

        def doubts(draws: Draws) -> list[str]:
            return list(other_regions(draws, target, names, shown or _as_x))

        ready = Ready(groups, evaluations, lambda draws: describe(groups, draws, names), doubts)
        return drive(runner, ready, room, target, names)


def _as_x(x: Array) -> str:
    return f"x = {faults.shown(x)}"


def _ergodic(given: str | Substitution | None, proposal: str) -> Substitution:
    """Return the substitution, unless the radial steps would miss some radii."""
    if proposal == "discrete":
        raise InputError("proposal 'discrete' never leaves a lattice of radii: use 'lifted'")
    as_chain_proposal(proposal)
    substitution = as_substitution("exp_sinh" if given is None else given)
    with np.errstate(all="ignore"):
        if not np.isfinite(substitution.inverse(np.array([-10.0, 10.0]))).all():
            raise InputError(
                f"substitution {substitution.name!r} does not reach every radius: use 'exp_sinh'"
            )
    return substitution
