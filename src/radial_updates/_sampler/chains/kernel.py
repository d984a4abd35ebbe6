"""A kernel is the rule by which chains advance. It has the model, and no state of its own."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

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
    def numbers_per_draw(self, dim: int) -> float:
        """Return about how many random numbers a draw of one chain takes."""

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
    normal = _normal_noise(chains, moves, chains.dim + 1)
    uniform = _uniform_noise(chains, moves, uniforms)
    _set_radial_steps(uniform, normal[..., -1], radial)
    return Noise(normal[..., :-1].copy(), uniform)


def draw_sparse_noise(
    chains: Chains, moves: int, radial: Mapping[Proposal, NDArray[np.bool_]], trajectories: int
) -> Noise:
    """Like ``draw_noise``, but with normal vectors only for the moves that are trajectories."""
    uniform = _uniform_noise(chains, moves, 1)
    # A radial step has no other use for its plain uniform number, which gives it a normal one.
    _set_radial_steps(uniform, ndtri(uniform[..., UNIFORM]), radial)
    return Noise(_normal_noise(chains, trajectories, chains.dim), uniform)


def _normal_noise(chains: Chains, moves: int, size: int) -> Array:
    parts = [streams.normal.standard_normal((moves, 1, size)) for streams in chains.streams]
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)


def _uniform_noise(chains: Chains, moves: int, uniforms: int) -> Array:
    uniform = np.stack(
        [streams.uniform.random((moves, UNIFORM + uniforms)) for streams in chains.streams], 1
    )
    uniform[..., FOR_FENCE:UNIFORM] = -np.log1p(-uniform[..., FOR_FENCE:UNIFORM])
    return uniform


def _set_radial_steps(
    uniform: Array, normal: Array, radial: Mapping[Proposal, NDArray[np.bool_]]
) -> None:
    """Turn a uniform and a normal number of each radial move into a step of its law."""
    for proposal, chosen in radial.items():
        uniform[chosen, :, STEP] = proposal(_Drawn(normal[chosen], uniform[chosen, :, STEP]), None)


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
