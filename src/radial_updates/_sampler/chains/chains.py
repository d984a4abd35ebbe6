"""Chains that step together, and own all that they need to go on in any process."""

import copy
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from radial_updates._radius.proposals import Proposal
from radial_updates._sampler.core.state import (
    FOR_FENCE,
    KEPT_FAILURES,
    MOVE,
    STEP,
    UNIFORM,
    Batch,
    Draws,
    Noise,
    Points,
    State,
    empty_points,
)
from radial_updates._sampler.model.model import Model
from radial_updates._types import Array


class Tally(NamedTuple):
    """What some chains have counted."""

    evaluations: int
    acceptance: dict[str, float]
    failures: int
    #: Some failed proposals, each as the point that it started from and the one that failed.
    failed_moves: Array


class Chains:
    """A subclass says how they move, and what ``Run.acceptance`` calls each kind of move."""

    names: Sequence[str]

    def __init__(
        self, model: Model, x: Array, values: Array, rngs: Sequence[np.random.Generator]
    ) -> None:
        (count, self.dim), self.model = x.shape, model
        #: The chains' numbers in the run.
        self.members = list(range(count))
        # With a stream for each law, no number depends on how the moves are split into blocks.
        self.streams = [(rng, *rng.spawn(2)) for rng in rngs]
        moves, failed = (
            np.zeros((len(self.names), count), MOVE),
            np.empty((count, KEPT_FAILURES, 2, self.dim)),
        )
        known, known_at = np.full((2, count, self.dim), np.nan)
        self.state = State(empty_points(count, self.dim), moves, failed, known, known_at)
        self.state.now.x[:], self.state.now.at["value"] = x, values
        moves["heading"] = [rng.choice([-1.0, 1.0]) for rng in rngs]
        self.forget()

    def advance(self, steps: int, tuning: bool) -> Draws:
        """Return the next draws, and tune the step sizes if asked to."""
        raise NotImplementedError

    def moves_per_draw(self) -> float:
        """Return how many moves a draw takes."""
        raise NotImplementedError

    def allows_threads(self) -> bool:
        """Tell whether the chains may run in threads that the user has not asked for."""
        return self.model.threads

    def forget(self) -> None:
        """Start all counts anew."""
        for count in ("accepted", "blocked", "failures", "evaluations"):
            self.state.moves[count] = 0
        self.state.failed[:] = np.nan
        #: The moves of each kind that one chain has taken, and its draws.
        self.proposed, self.steps = np.zeros(len(self.names), int), 0

    def take(self, rows: Sequence[int]) -> Self:
        """Return some of the chains, to go on without the others."""
        (now, moves, *rest), part, rows = self.state, copy.copy(self), list(rows)
        part.members = [self.members[row] for row in rows]
        part.streams = [self.streams[row] for row in rows]
        part.state = State(
            Points(*(one[rows] for one in now)), moves.take(rows, 1), *(one[rows] for one in rest)
        )
        return part

    def joined(self, others: Sequence[Self]) -> Self:
        """Return these chains and others, all with the settings of these."""
        whole, parts = copy.copy(self), [self, *others]
        whole.members = [member for part in parts for member in part.members]
        whole.streams = [stream for part in parts for stream in part.streams]
        now, moves, *rest = zip(*(part.state for part in parts), strict=True)
        points = Points(*map(np.concatenate, zip(*now, strict=True)))
        whole.state = State(points, np.concatenate(moves, axis=1), *map(np.concatenate, rest))
        return whole

    def noise(
        self, count: int, proposals: dict[Proposal, NDArray[np.bool_]], uniforms: int = 1
    ) -> Noise:
        """Return the random numbers of that many moves. Each proposal names the moves it serves."""
        normal = np.stack([s[1].standard_normal((count, self.dim + 1)) for s in self.streams], 1)
        uniform = np.stack([s[2].random((count, UNIFORM + uniforms)) for s in self.streams], 1)
        uniform[..., FOR_FENCE:UNIFORM] = -np.log1p(-uniform[..., FOR_FENCE:UNIFORM])
        for proposal, moves in proposals.items():
            drawn = _Drawn(normal[moves, :, -1], uniform[moves, :, STEP])
            uniform[moves, :, STEP] = proposal(drawn, None)
        return Noise(normal[..., :-1].copy(), uniform)

    @contextmanager
    def batch(self, rows: int) -> Iterator[Batch]:
        """Yield room for the core's calls of the model, and then raise what has stopped them."""
        room = np.empty((rows, self.dim)), np.empty(rows), np.empty((len(self.members), self.dim))
        with self.model.request() as request:
            yield Batch(request, *room)


def tally(groups: Sequence[Chains]) -> Tally:
    """Add up the counts of some groups of chains."""
    proposed, accepted = Counter[str](), Counter[str]()
    for group in groups:
        for name, count, moves in zip(group.names, group.proposed, group.state.moves, strict=True):
            proposed[name] += int(count) * len(moves)
            accepted[name] += int(moves["accepted"].sum())
    failed = np.concatenate([pairs for group in groups for pairs in group.state.failed])
    return Tally(
        evaluations=sum(int(group.state.moves["evaluations"].sum()) for group in groups),
        acceptance={name: accepted[name] / count for name, count in proposed.items() if count},
        failures=sum(int(group.state.moves["failures"].sum()) for group in groups),
        failed_moves=failed[~np.isnan(failed[:, 0, 0])],
    )


class _Drawn(NamedTuple):
    """Numbers that are already drawn, in the guise of a generator."""

    normal: Array
    uniform: Array

    def standard_normal(self, size: None) -> Array:
        return self.normal

    def random(self, size: None) -> Array:
        return self.uniform
