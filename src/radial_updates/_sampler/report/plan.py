"""A plan in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import logsumexp

from radial_updates._names import listed
from radial_updates._sampler.checks.wording import Wording
from radial_updates._sampler.core.affine import log_norm
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.kinds import MOVE_KINDS
from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.report.modes import mode_of_draws
from radial_updates._sampler.warmup.fits.marginals import degrees_of_freedom
from radial_updates._sampler.warmup.modes.masses import masses
from radial_updates._sampler.warmup.modes.upkeep import chains_named
from radial_updates._sampler.warmup.state import WarmupState
from radial_updates._types import Array

#: A tail with more degrees of freedom than this is called light: 2000 draws hardly tell it from a
#: normal one.
_LIGHT = 10.0
#: So many draws tell how heavy a tail is.
_ENOUGH = 2000
#: In many dimensions fewer must do, so that they have about this many numbers; but at least 200.
_MOST_NUMBERS = 2**20
_FEWEST = 200
#: So many of the modes that hold no chain are listed, so that the plan stays short.
_MOST_DISCARDED = 3


def describe(learnt: WarmupState, plans: Sequence[Plan], draws: Draws, wording: Wording) -> str:
    """Return each mode's place, mass and frame, the moves, and what became of the chains."""
    labels = mode_of_draws(learnt, draws)
    enough = min(_ENOUGH, _MOST_NUMBERS // len(wording.names) + _FEWEST)
    lines = []
    for number, (mode, mass) in enumerate(zip(learnt.modes, masses(learnt.modes), strict=True)):
        chains, steps = np.nonzero(labels == number)
        if len(plans) > 1:
            share = chains.size / max(labels.size, 1)
            lines.append(
                f"Mode {number + 1} lies near {wording.place(mode.region.memory.ellipse.centre)}. "
                f"It has {share:.3g} of the draws, and warm-up estimated its "
                f"mass as {mass:.3g}. {len(mode.starts)} of {learnt.starts} starts led to it."
            )
        stride = max(chains.size // enough, 1)
        rows = draws.points[chains[::stride], steps[::stride]]
        if len(rows):
            lines += _blocks(plans[number].frame, rows, wording.names)
    lines += _moves(plans[0])
    if len(plans) > 1:
        lines.append(
            f"The chains jumped between the modes in {np.count_nonzero(np.diff(labels))} draws."
        )
    lines += _left_behind(learnt, len(labels), wording)
    if draws.diverging.any():
        lines.append(f"{draws.diverging.sum()} of {labels.size} draws had a divergent trajectory.")
    lines.append(f"Warm-up ended after {learnt.steps} steps, since {learnt.ending}.")
    return "\n".join(lines)


def _left_behind(learnt: WarmupState, chains: int, wording: Wording) -> Iterator[str]:
    """Tell of the modes that hold no chain, and of each chain that was moved."""
    total = logsumexp([mode.log_mass for mode in learnt.modes])
    for mode in sorted(learnt.discarded, key=lambda one: -one.log_mass)[:_MOST_DISCARDED]:
        yield (
            f"A mode near {wording.place(mode.centre)} holds no chain, since its mass is only "
            f"about 1e{(mode.log_mass - total) / np.log(10):.0f}."
        )
    housed = {start for mode in learnt.modes for start in mode.starts}
    homeless = [chain for chain in range(chains) if chain not in housed]
    if homeless:
        named = chains_named(homeless)
        yield f"{named} came to a place of little mass, and moved to the heaviest mode."
    yield from learnt.moved


def _moves(plan: Plan) -> Iterator[str]:
    if plan.fence.centre.size:
        yield "A fence keeps steps near the mass."
    else:
        yield "Steps may reach any radius."
    moves = []
    for kind, row in MOVE_KINDS.items():
        count = round(float(plan.moves[kind]), 2)
        if count:
            moves.append(f"{count:g} {row.singular if count == 1 else row.plural}")
    yield f"Each draw takes {', '.join(moves)}."


def _blocks(frame: Frame, draws: Array, names: Sequence[str]) -> Iterator[str]:
    affine, bend, funnel, rotation = frame
    if rotation.members.size:
        axes = {axis: f"axis {k + 1}" for k, axis in enumerate(rotation.members.tolist())}
        yield f"Rotated, to {len(axes)} new axes: {listed([names[axis] for axis in axes])}."
        names = [axes.get(axis, name) for axis, name in enumerate(names)]
        draws = rotation.undo(draws)
    if funnel.children.size:
        of_widths = np.unique(funnel.parents[funnel.coefficients[..., 0] != 0])
        children = [names[axis] for axis in funnel.children]
        parents = [names[axis] for axis in of_widths]
        yield f"Non-centred: {listed(children)}, whose widths are set by {listed(parents)}."
    u = (bend.outer if bend.tails.size else affine).whiten(funnel.undo(draws)[0])
    if not bend.tails.size:
        yield f"One radius for all coordinates, {_weight(_nu(u))}."
        return
    for label in np.unique(bend.labels[bend.sizes > 1]):
        block = np.flatnonzero(bend.labels == label).tolist()
        yield f"A block of {listed([names[axis] for axis in block])}, {_weight(_nu(u[:, block]))}."
    nus = {axis: _nu(u[:, [axis]]) for axis in np.flatnonzero(bend.sizes == 1).tolist()}
    heavy = [f"{names[axis]} ({nu:.2g})" for axis, nu in nus.items() if nu < _LIGHT]
    if heavy:
        yield f"Heavy on their own, with their degrees of freedom: {listed(heavy)}."
    if len(heavy) < len(nus):
        yield f"Light: {listed([names[axis] for axis, nu in nus.items() if not nu < _LIGHT])}."


def _nu(u: Array) -> float:
    return degrees_of_freedom(log_norm(u), u.shape[1])


def _weight(nu: float) -> str:
    if nu < _LIGHT:
        return f"as heavy as a Student-t law with {nu:.1f} degrees of freedom"
    return "with light tails"
