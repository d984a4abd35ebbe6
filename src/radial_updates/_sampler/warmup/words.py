"""A plan in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np

from radial_updates._names import listed
from radial_updates._sampler.chains.planned import PlannedChains
from radial_updates._sampler.core.affine import log_norm
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.warmup.fits.marginals import degrees_of_freedom
from radial_updates._types import Array

#: A tail with more degrees of freedom than this is called light.
_LIGHT = 10.0
_MOVES = (
    ("independence proposal", "independence proposals"),
    ("slice step", "slice steps"),
    ("trajectory", "trajectories"),
    ("radial step", "radial steps"),
)
#: So many draws tell how heavy a tail is; fewer do where they would have more numbers than this.
_ENOUGH = 2000
_MOST_NUMBERS = 2**20


def describe(groups: Sequence[PlannedChains], draws: Draws, names: Sequence[str]) -> str:
    """Return each group's blocks and how heavy they are in its draws, its fence and its moves."""
    lines = []
    for group in groups:
        if len(groups) > 1:
            lines.append(f"Chain {', '.join(map(str, group.members))}:")
        enough = min(_ENOUGH, _MOST_NUMBERS // group.dim + 200)
        stride = draws.values.shape[1] * len(group.members) // enough or 1
        rows = draws.points[group.members, ::stride].reshape(-1, group.dim)
        with np.errstate(all="ignore"):
            lines += _blocks(group.plan.frame, rows, names)
        lines += _moves(group.plan)
    return "\n".join(lines)


def _moves(plan: Plan) -> Iterator[str]:
    yield (
        "A fence keeps steps near the mass."
        if plan.fence.centre.size
        else "Steps may reach any radius."
    )
    counts = zip((round(rate, 2) for rate in plan.moves), _MOVES, strict=True)
    moves = [f"{count:g} {one if count == 1 else many}" for count, (one, many) in counts if count]
    yield f"Each draw takes {', '.join(moves)}."


def _blocks(frame: Frame, draws: Array, names: Sequence[str]) -> Iterator[str]:
    affine, bend, funnel, rotation = frame
    if rotation.members.size:
        axes = {axis: f"axis {k + 1}" for k, axis in enumerate(rotation.members.tolist())}
        yield f"Rotated, to {len(axes)} new axes: {listed([names[axis] for axis in axes])}."
        names, draws = [axes.get(*one) for one in enumerate(names)], rotation.undo(draws)
    if funnel.children.size:
        setters = np.unique(funnel.parents[funnel.coefficients[..., 0] != 0])
        children, parents = ([names[axis] for axis in part] for part in (funnel.children, setters))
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
