"""The loop of ``sample``, which takes the moves of a plan in turn."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.compiler import entry
from radial_updates._sampler.core.independence import independence_moves, prepare_proposals
from radial_updates._sampler.core.kinds import INDEPENDENT, RADIAL, SLICE, TRAJECTORY
from radial_updates._sampler.core.moves import radial_moves, slice_moves, trajectory_moves
from radial_updates._sampler.core.plan import Plan
from radial_updates._sampler.core.state import Batch, Draws, Noise, Points, State, Work, keep_draw
from radial_updates._sampler.model.request import STATUS


class Block(NamedTuple):
    """The moves of some successive draws, with all that does not depend on where the chains are."""

    #: The kind of each move, and for each draw the number of moves up to it.
    kinds: NDArray[np.int64]
    ends: NDArray[np.int64]
    noise: Noise
    #: A row for each independence proposal of each chain.
    proposals: Points
    #: The address of the compiled radial step.
    address: int
    tuning: bool


@entry
def advance(batch: Batch, plan: Plan, state: State, work: Work, block: Block, draws: Draws) -> None:
    """Take the moves of a block, and keep its draws. An error in the model ends the loop."""
    proposals = block.proposals
    tuning = block.tuning
    prepare_proposals(
        batch, plan, work, state.moves[INDEPENDENT], block.kinds, block.noise, proposals
    )
    index = 0
    row = 0
    for draw in range(block.ends.size):
        while index < block.ends[draw] and not batch.request[STATUS]:
            kind = block.kinds[index]
            normal = block.noise.normal[index]
            uniform = block.noise.uniform[index]
            moves = state.moves[kind]
            if kind == INDEPENDENT:
                independence_moves(plan, state, moves, uniform, proposals, row)
                row += len(moves)
            elif kind == SLICE:
                slice_moves(batch, plan, state, work, moves, normal, uniform)
            elif kind == TRAJECTORY:
                diverging = draws.diverging[:, draw]
                trajectory_moves(
                    batch, plan, state, work, moves, normal, uniform, tuning, diverging
                )
            elif kind == RADIAL:
                radial_moves(batch, plan, state, work, moves, uniform, block.address, tuning)
            index += 1
        keep_draw(state, draws, draw)
