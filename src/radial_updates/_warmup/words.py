"""A plan in plain words."""

from collections.abc import Iterator, Sequence

import numpy as np

from radial_updates._samplers.names import listed
from radial_updates._transition.affine import log_norm
from radial_updates._transition.plan import Plan
from radial_updates._types import Array
from radial_updates._warmup.tails import degrees_of_freedom

#: A tail with more degrees of freedom than this is called light.
_LIGHT = 10.0
_MOVES = ("radial step", "fresh draw", "trajectory", "slice step")


def describe(plan: Plan, draws: Array, names: Sequence[str]) -> str:
    """Return the blocks and how heavy each is in the rows of ``draws``, the fence and the moves."""
    moves = [
        f"{count} {name if count == 1 else name.replace('ory', 'orie') + 's'}"
        for name, count in zip(_MOVES, plan.moves, strict=True)
        if count
    ]
    repeats = "" if plan.repeats == 1 else f"{plan.repeats} times "
    fence = (
        "Steps may reach any radius."
        if plan.fence is None
        else "A fence keeps steps near the mass."
    )
    return "\n".join(
        [*_blocks(plan, draws, names), fence, f"Each draw takes {repeats}{', '.join(moves[::-1])}."]
    )


def _blocks(plan: Plan, draws: Array, names: Sequence[str]) -> Iterator[str]:
    u, (_, bend, funnel) = plan.frame.unbent(draws)[0], plan.frame
    if funnel is not None:
        sets = funnel.exponents[:, 1:] != 0
        children = [names[axis] for axis in np.flatnonzero(sets.any(axis=1)).tolist()]
        parents = [names[axis] for axis in np.unique(funnel.parents[sets]).tolist()]
        yield f"Non-centred: {listed(children)}, whose widths are set by {listed(parents)}."
    if bend is None:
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
        return f"as heavy as a Student-t law with {nu:.2g} degrees of freedom"
    return "with light tails"
