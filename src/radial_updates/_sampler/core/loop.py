"""The loop of ``sample``, which takes the moves of a plan in turn."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._sampler.core.compiler import entry
from radial_updates._sampler.core.independence import independence_moves
from radial_updates._sampler.core.kinds import INDEPENDENT, RADIAL, SLICE, TRAJECTORY
from radial_updates._sampler.core.metropolis import evaluate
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
    #: How far the block has come: the next move, the next proposal and the next draw.
    position: NDArray[np.int64]


@entry
def advance(batch: Batch, plan: Plan, state: State, work: Work, block: Block, draws: Draws) -> None:
    """Go on with a block, and keep its draws, until it ends or a jump calls for another plan.

    Chains that can jump must come one at a time. An error in the model ends the loop.
    """
    proposals = block.proposals
    tuning = block.tuning
    index = block.position[0]
    row = block.position[1]
    if index == 0:  # One call serves all proposals of the block.
        evaluate(batch, proposals, state.moves[INDEPENDENT], work.gradient[:0], 0)
    for draw in range(block.position[2], block.ends.size):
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
            if state.now.at[0].mode != plan.mode:
                block.position[0] = index
                block.position[1] = row
                block.position[2] = draw
                return
        keep_draw(state, draws, draw)
    block.position[2] = block.ends.size
