"""The warnings that the draws may not weigh the modes rightly."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.gamma import gamma_method
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.wording import Wording
from radial_updates._sampler.core.cells import scores
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.warmup.modes.barriers import overlapping, separated
from radial_updates._sampler.warmup.modes.masses import cells_of, masses
from radial_updates._sampler.warmup.modes.search import basin_of
from radial_updates._sampler.warmup.modes.settings import ModeSettings
from radial_updates._sampler.warmup.settings import Settings
from radial_updates._sampler.warmup.state import WarmupState
from radial_updates._sampler.warmup.survey.survey import survey


def mode_of_draws(learnt: WarmupState, draws: Draws) -> NDArray[np.int64]:
    """Return the number of the mode that each draw lies in."""
    if len(learnt.modes) == 1:
        return np.zeros(draws.values.shape, np.int64)
    cells = cells_of(learnt.modes)
    return np.array([scores(cells, chain).argmax(axis=1) for chain in draws.points])


def mode_doubts(
    learnt: WarmupState, draws: Draws, target: Target, wording: Wording, settings: Settings
) -> Iterator[str]:
    """Yield a warning for each sign that a mode has the wrong weight, or was missed."""
    if len(learnt.modes) == 1:
        yield from _chains_apart(draws, wording, settings.modes)
    else:
        yield from _rare_jumps(learnt, draws, wording, settings.modes)
    yield from _more_modes(learnt, wording, settings.modes)
    yield from _better_region(learnt, draws, target, wording, settings)


def _estimates(learnt: WarmupState, wording: Wording) -> str:
    return "; ".join(
        f"{mass:.2g} near {wording.place(mode.region.memory.ellipse.centre)}"
        for mode, mass in zip(learnt.modes, masses(learnt.modes), strict=True)
    )


def _rare_jumps(
    learnt: WarmupState, draws: Draws, wording: Wording, settings: ModeSettings
) -> Iterator[str]:
    """Warn if the share of a mode that may be serious rests on too few effective draws."""
    labels = mode_of_draws(learnt, draws)
    heaviest = max(mode.log_mass - mode.error for mode in learnt.modes)
    for number, mode in enumerate(learnt.modes):
        inside = labels == number
        may_be_serious = mode.log_mass + mode.error > heaviest + math.log(settings.serious)
        if not (may_be_serious or inside.mean() > settings.serious):
            continue
        if _effective_draws(inside, settings) < settings.enough_draws * len(labels):
            jumps = np.count_nonzero(np.diff(labels))
            shares = np.bincount(labels.ravel(), minlength=len(learnt.modes)) / labels.size
            yield (
                f"The chains sit in different regions, and made only {jumps} "
                f"jumps between {len(learnt.modes)} modes, which is too few to weigh them. The "
                f"draws give them the shares {', '.join(f'{share:.2g}' for share in shares)}. "
                f"Warm-up's rough estimates of their masses are {_estimates(learnt, wording)}. "
                "Raise draws. If the modes are mirror images, constrain the model to one of them."
            )
            return


def _effective_draws(inside: NDArray[np.bool_], settings: ModeSettings) -> float:
    if inside.shape[1] < settings.enough_draws or inside.all() or not inside.any():
        return 0.0
    return inside.size / (2 * gamma_method(1.0 * inside).tau_int)


def _more_modes(learnt: WarmupState, wording: Wording, settings: ModeSettings) -> Iterator[str]:
    """Warn if modes were left out, or a serious one was found by only one of our starts.

    The share of the starts that found a mode alone estimates the share that would find a new one.
    """
    serious = masses(learnt.modes) > settings.serious
    alone = sum(len(mode.starts) == 1 for mode in np.array(learnt.modes)[serious])
    if learnt.unexplored:
        sign = (
            f"{learnt.unexplored} of {learnt.starts} starts led to more places than are followed up"
        )
    elif learnt.drawn and alone:
        sign = (
            f"{alone} of the modes that hold mass had only one of {learnt.starts} starts lead to it"
        )
    else:
        return
    yield (
        f"There may be more modes than were sampled: {sign}. The estimated masses of the sampled "
        f"ones are {_estimates(learnt, wording)}. If the modes are mirror images, constrain the "
        "model to one of them. Otherwise compare runs with other seeds."
    )


def _chains_apart(draws: Draws, wording: Wording, settings: ModeSettings) -> Iterator[str]:
    """Warn of chains that warm-up took to share a mode, but that never met."""
    groups = overlapping(list(draws.points), settings)
    # In fewer draws, the range of a chain says nothing.
    if len(groups) == 1 or draws.values.shape[1] < settings.outlier_one_in:
        return
    places = (
        f"chain {', '.join(map(str, group))} near "
        f"{wording.place(np.median(draws.points[group], axis=(0, 1)))}, "
        f"with {wording.density(float(np.median(draws.values[group])))}"
        for group in groups
    )
    yield (
        f"The chains sit in different regions: {'; '.join(places)}. The draws do not weigh them, "
        "and neither does the density there, since a wide region may hold more mass than a high "
        "one. Start a chain in each, so that warm-up can weigh them, and raise warmup."
    )


def _better_region(
    learnt: WarmupState, draws: Draws, target: Target, wording: Wording, settings: Settings
) -> Iterator[str]:
    """Warn if a search or a ray has met a heavier basin that no chain has sampled."""
    lowest = draws.values.min()
    best = draws.points[np.unravel_index(draws.values.argmin(), draws.values.shape)]
    met = target.findings.lowest_at
    is_lower = target.findings.lowest < lowest + math.log(settings.modes.serious)
    if not (is_lower and separated(target, met, best, settings.modes)):
        return
    rng = np.random.default_rng(0)
    there = basin_of(target, survey(target, met, rng, settings.survey))
    here = basin_of(target, survey(target, best, rng, settings.survey))
    sampled = [best, *(mode.region.memory.ellipse.centre for mode in learnt.modes)]
    is_new = all(separated(target, there.bottom, x, settings.modes) for x in sampled)
    if there.log_mass > here.log_mass and is_new:
        yield (
            f"Warm-up met a better region than the one that was sampled: it has "
            f"{wording.density(target.potential(there.bottom))} at {wording.place(there.bottom)}, "
            f"and the best draw has {wording.density(lowest)} at {wording.place(best)}. Start some "
            "chains at each of the two, so that the draws weigh them."
        )
