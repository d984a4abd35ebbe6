"""The self-tuning sampler."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError, whole_number
from radial_updates._radial.proposals import as_chain_proposal
from radial_updates._radial.substitutions import Substitution, as_substitution
from radial_updates._samplers.driver import Pool, drive, generators
from radial_updates._samplers.metropolis import RADIAL_ACCEPTANCE
from radial_updates._samplers.names import checked_blocks, checked_names
from radial_updates._samplers.run import Run
from radial_updates._samplers.start import checked_starts
from radial_updates._samplers.target import Gradient, Potential, Target
from radial_updates._samplers.walker import NumpyEngine, Walker
from radial_updates._types import Array
from radial_updates._warmup.contest import Options
from radial_updates._warmup.warm_up import warm_up


def sample(
    potential: Potential,
    x0: ArrayLike,
    gradient: Gradient | None = None,
    *,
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
        potential: x -> V(x) = -ln p(x), up to a constant; +inf outside the support.
        x0: A point of shape (dim,) where V is finite, or one per chain, (chains, dim).
        gradient: x -> dV/dx. Without it, slice sampling stands in for HMC.
        draws: Draws per chain.
        chains: Chains. Those in one region share their warm-up, and are then independent.
        warmup: Steps per chain that tune it and are thrown away.
        seed: The same seed gives the same draws, with or without a pool.
        blocks: Lists of the coordinates that are large together, by index or name. Each other
            coordinate is a block of its own, and ``[]`` keeps one radius for all. By default
            warm-up finds them.
        names: What warnings and the plan call each coordinate.
        substitution: r = f(z) for the radial steps, which must reach every radius. The default is
            ``exp_sinh`` within a fence around the mass. Naming one removes the fence.
        proposal: The law of the radial steps: ``lifted``, ``bactrian``, ``normal`` or ``uniform``.
        pool: Anything with a ``map`` method, to run the chains in parallel.
        progress: Whether to show a progress bar if standard error is a terminal.

    Raises:
        InputError: The start, the potential, the gradient or a setting cannot be used.
    """
    change_of_variable, far = ergodic(substitution, proposal), substitution is not None
    starts = checked_starts(potential, gradient, x0, chains)
    engines = [NumpyEngine(Target(potential, gradient), change_of_variable) for _ in starts]
    return run_chains(
        engines, starts, draws, warmup, seed, blocks, names, far, proposal, pool, progress
    )


def run_chains(
    engines: Sequence[NumpyEngine],
    starts: Array,
    draws: int,
    warmup: int,
    seed: int | np.random.Generator | None,
    blocks: Sequence[Sequence[int | str]] | None,
    names: Sequence[str] | None,
    far: bool,
    proposal: str,
    pool: Pool | None,
    progress: bool,
) -> Run:
    """Do all that is the same for both engines."""
    warmup = whole_number("warmup", warmup, minimum=0)
    names = checked_names(names, starts.shape[1])
    gradient = engines[0].target.user_gradient is not None
    options = Options(gradient, far, checked_blocks(blocks, names), RADIAL_ACCEPTANCE[proposal])
    rng, *streams = generators(seed, len(starts) + 1)
    walkers = [
        Walker(engine, x, stream, as_chain_proposal(proposal))
        for engine, x, stream in zip(engines, starts, streams, strict=True)
    ]
    tune = partial(warm_up, options, names, rng)
    return drive(walkers, draws, warmup, pool, progress, warm_up=tune, names=names)


def ergodic(given: str | Substitution | None, proposal: str) -> Substitution:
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
