"""A kernel is the rule by which chains advance. It has the model, and no state of its own."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radial_updates._radius.proposals import Proposal
from radial_updates._sampler.chains.chains import Chains
from radial_updates._sampler.core.state import FOR_FENCE, STEP, UNIFORM, Batch, Draws, Noise
from radial_updates._sampler.model.model import Model
from radial_updates._types import Array


class Kernel(ABC):
    """What the runner needs of ``sample``'s and of ``compose``'s moves."""

    model: Model

    @property
    @abstractmethod
    def names(self) -> Sequence[str]:
        """What ``Run.acceptance`` calls each kind of move."""

    @abstractmethod
    def advance(self, chains: Chains, steps: int, tuning: bool) -> Draws:
        """Move the chains on and return their next draws. Tune the step sizes if asked to."""

    @abstractmethod
    def moves_per_draw(self) -> float:
        """Return how many moves a draw takes."""

    def allows_threads(self) -> bool:
        """Tell whether the chains may run in threads that the user has not asked for."""
        return self.model.threads


def draw_noise(
    chains: Chains, moves: int, radial: Mapping[Proposal, NDArray[np.bool_]], uniforms: int = 1
) -> Noise:
    """Return the random numbers of that many moves.

    Args:
        radial: For each law of radial steps, which of the moves take their step from it.
        uniforms: How many plain uniform numbers each move gets.
    """
    normal = np.stack(
        [streams.normal.standard_normal((moves, chains.dim + 1)) for streams in chains.streams], 1
    )
    uniform = np.stack(
        [streams.uniform.random((moves, UNIFORM + uniforms)) for streams in chains.streams], 1
    )
    uniform[..., FOR_FENCE:UNIFORM] = -np.log1p(-uniform[..., FOR_FENCE:UNIFORM])
    for proposal, chosen in radial.items():
        drawn = _Drawn(normal[chosen, :, -1], uniform[chosen, :, STEP])
        uniform[chosen, :, STEP] = proposal(drawn, None)
    return Noise(normal[..., :-1].copy(), uniform)


@contextmanager
def batch_for(model: Model, chains: Chains, rows: int) -> Iterator[Batch]:
    """Yield buffers for the core's calls of the model, and then raise what has stopped them."""
    with model.request() as request:
        yield Batch(
            request,
            x=np.empty((rows, chains.dim)),
            values=np.empty(rows),
            gradients=np.empty((len(chains.members), chains.dim)),
        )


class _Drawn(NamedTuple):
    """Numbers that are already drawn, in the guise of a generator."""

    normal: Array
    uniform: Array

    def standard_normal(self, size: None) -> Array:
        return self.normal

    def random(self, size: None) -> Array:
        return self.uniform
