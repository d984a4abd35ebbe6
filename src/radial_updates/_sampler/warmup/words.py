"""A plan in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np

from radial_updates._names import listed
from radial_updates._sampler.core.affine import log_norm
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.kinds import MOVE_KINDS
from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.warmup.fits.marginals import degrees_of_freedom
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


def describe(learnt: WarmupState, plans: Sequence[Plan], draws: Draws, names: Sequence[str]) -> str:
    """Return each region's blocks and how heavy they are in its draws, its fence and its moves."""
    dim = len(names)
    enough = min(_ENOUGH, _MOST_NUMBERS // dim + _FEWEST)
    lines = []
    for region, plan in zip(learnt.regions, plans, strict=True):
        if len(plans) > 1:
            lines.append(f"Chain {', '.join(map(str, region.chains))}:")
        stride = max(draws.values.shape[1] * len(region.chains) // enough, 1)
        rows = draws.points[list(region.chains), ::stride].reshape(-1, dim)
        with np.errstate(all="ignore"):
            lines += _blocks(plan.frame, rows, names)
        lines += _moves(plan)
    lines.append(f"Warm-up ended after {learnt.steps} steps, since {learnt.ending}.")
    return "\n".join(lines)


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
