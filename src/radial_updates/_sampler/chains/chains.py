"""The places, generators and counts of some chains. They hold no model; a kernel advances them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radial_updates._sampler.core.state import (
    COUNTS,
    KEPT_FAILURES,
    MOVE,
    Points,
    State,
    empty_points,
)
from radial_updates._types import Array


class Streams(NamedTuple):
    """One chain's generators. With one for each law, no number depends on the size of a block."""

    #: The one that a user's own update gets.
    own: np.random.Generator
    normal: np.random.Generator
    uniform: np.random.Generator


@dataclass
class Chains:
    """Chains that step together, with all that they need to go on in any process."""

    #: The chains' numbers in the run.
    members: list[int]
    streams: list[Streams]
    state: State
    #: The draws of each chain since the counts began.
    steps: int = 0

    @property
    def dim(self) -> int:
        """The number of coordinates."""
        return self.state.now.x.shape[1]

    def reset_counts(self) -> None:
        """Start all counts anew."""
        for count in COUNTS:
            self.state.moves[count] = 0
        self.state.failed[:] = np.nan
        self.steps = 0

    def take(self, rows: Sequence[int]) -> "Chains":
        """Return some of the chains, to go on without the others."""
        rows = list(rows)
        now, moves, *rest = self.state
        points = Points(*(part[rows] for part in now))
        return Chains(
            members=[self.members[row] for row in rows],
            streams=[self.streams[row] for row in rows],
            state=State(points, moves.take(rows, axis=1), *(part[rows] for part in rest)),
            steps=self.steps,
        )


def start_chains(
    x: Array, values: Array, rngs: Sequence[np.random.Generator], kinds: int
) -> Chains:
    """Return a chain at each row of x, where V has these values, for that many kinds of move."""
    count, dim = x.shape
    state = State(
        now=empty_points(count, dim),
        moves=np.zeros((kinds, count), MOVE),
        failed=np.full((count, KEPT_FAILURES, 2, dim), np.nan),
        gradient=np.full((count, dim), np.nan),
        gradient_at=np.full((count, dim), np.nan),
    )
    state.now.x[:] = x
    state.now.at["value"] = values
    state.moves["sign"] = [rng.choice([-1.0, 1.0]) for rng in rngs]
    return Chains(list(range(count)), [Streams(rng, *rng.spawn(2)) for rng in rngs], state)


def join(parts: Sequence[Chains]) -> Chains:
    """Return the chains of all parts, in the order of their numbers."""
    if len(parts) == 1:
        return parts[0]
    now, moves, *rest = zip(*(part.state for part in parts), strict=True)
    points = Points(*map(np.concatenate, zip(*now, strict=True)))
    whole = Chains(
        members=[member for part in parts for member in part.members],
        streams=[streams for part in parts for streams in part.streams],
        state=State(points, np.concatenate(moves, axis=1), *map(np.concatenate, rest)),
        steps=parts[0].steps,
    )
    return whole.take(np.argsort(whole.members).tolist())


class Tally(NamedTuple):
    """What some chains have counted."""

    evaluations: int
    acceptance: dict[str, float]
    failures: int
    #: Some failed proposals, each as the point that it started from and the one that failed.
    failed_moves: Array


def tally(chains: Chains, names: Sequence[str]) -> Tally:
    """Add up the counts. Kinds of move that have the same name share their acceptance."""
    proposed = Counter[str]()
    accepted = Counter[str]()
    for name, moves in zip(names, chains.state.moves, strict=True):
        proposed[name] += int(moves["proposed"].sum())
        accepted[name] += int(moves["accepted"].sum())
    failed = np.concatenate(chains.state.failed)
    return Tally(
        evaluations=int(chains.state.moves["evaluations"].sum()),
        acceptance={name: accepted[name] / count for name, count in proposed.items() if count},
        failures=int(chains.state.moves["failures"].sum()),
        failed_moves=failed[~np.isnan(failed[:, 0, 0])],
    )
