"""The self-tuning sampler."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError
from radial_updates._names import checked_blocks, checked_names
from radial_updates._radius.proposals import as_chain_proposal
from radial_updates._radius.substitutions import Substitution, as_substitution
from radial_updates._sampler.chains.planned import PlannedKernel
from radial_updates._sampler.chains.runner import Pool
from radial_updates._sampler.checks.wording import Wording, plain_wording
from radial_updates._sampler.drive import drive
from radial_updates._sampler.keywords import explaining_keywords
from radial_updates._sampler.model.functions import Gradient, Potential, as_model
from radial_updates._sampler.model.model import Model
from radial_updates._sampler.options import Folder, Observables, Options
from radial_updates._sampler.run import Run
from radial_updates._sampler.self_tuning import SelfTuning
from radial_updates._sampler.start import shaped_starts
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._types import Array

#: The settings of every public call.
SETTINGS = Settings()


@explaining_keywords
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
    thin: int = 1,
    observe: Observables | None = None,
    checkpoint: Folder | None = None,
    max_seconds: float | None = None,
    cores: int | None = None,
) -> Run:
    """Sample the density exp(-V) on R^d, however heavy its tails, with nothing to tune.

    Warm-up learns a frame with a radius for each block of heavy coordinates, and the updates that
    mix best in it beside the radial one (Algorithm 2). Ctrl-C after warm-up returns the draws so
    far.

    Args:
        potential: x -> V(x) = -ln p(x), up to a constant; +inf outside the support. If numba
            has compiled it, it is called with no Python in between, and chains run in threads.
        x0: A point of shape (dim,) where V is finite, or one per chain, (chains, dim). Modes are
            sought downhill from these, and the draws weigh those that are found.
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
        thin: Keep only the last of every so many draws.
        observe: Functions of one point, by name. Each is measured at every draw, for
            ``Run.observed``, and the warnings judge those series too.
        checkpoint: A folder in which the run is saved as it goes. The same call again goes on
            where it stopped, and more ``draws`` extend it.
        max_seconds: Stop drawing after this time, and return the draws so far with a warning.
        cores: The most chains that run side by side.

    Raises:
        InputError: The start, the potential, the gradient or a setting cannot be used.
    """
    return sample_model(
        as_model(potential, gradient, vectorized),
        shaped_starts(x0, chains),
        Options(
            draws=draws,
            warmup=warmup,
            seed=seed,
            pool=pool,
            progress=progress,
            thin=thin,
            observe=observe,
            checkpoint=checkpoint,
            max_seconds=max_seconds,
            cores=cores,
        ),
        blocks=blocks,
        names=names,
        substitution=substitution,
        proposal=proposal,
        by_hand=True,
    )


def sample_model(
    model: Model,
    starts: Array,
    options: Options,
    *,
    blocks: Sequence[Sequence[int | str]] | None = None,
    names: Sequence[str] | None = None,
    substitution: str | Substitution | None = None,
    proposal: str = "lifted",
    wording: Wording | None = None,
    by_hand: bool = False,
    draw_start: Callable[[], Array] | None = None,
    settings: Settings = SETTINGS,
) -> Run:
    """Sample any model, from a start for each chain.

    Args:
        wording: The words of the warnings, if they are not those for a potential.
        draw_start: Returns a further random start, where the starts are ours to draw.
        by_hand: Whether a person wrote the gradient, so that it needs a check.
        settings: Warm-up's tuning constants, which only tests and benchmarks change.
    """
    kernel = PlannedKernel(model, _ergodic(substitution, proposal), proposal)
    names = checked_names(names, starts.shape[1])
    given = checked_blocks(blocks, names)
    settings = replace(
        settings,
        fenced=substitution is None,
        blocks=None if given is None else tuple(map(tuple, given)),
    )
    sampler = SelfTuning(kernel, settings, wording or plain_wording(names), by_hand, draw_start)
    return drive(sampler, starts, options)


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
