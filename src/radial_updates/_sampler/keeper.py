"""What is kept of the draws: every n-th state, and a few numbers for each."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radial_updates._errors import InputError
from radial_updates._sampler.core.state import Draws
from radial_updates._sampler.observe import Observable


class Keeper:
    """Its arrays have an axis for the chain and one for the step, and are filled block by block."""

    def __init__(
        self,
        shape: tuple[int, int, int],
        thin: int,
        observables: Sequence[Observable],
        working_bytes: int,
    ) -> None:
        """Allocate for a run of the shape (chains, draws, dim), or refuse it before it has begun.

        ``working_bytes`` must be free beside that.
        """
        chains, draws, dim = shape
        self.wanted = draws
        self.thin = thin
        self.observables = observables
        #: The draws of each chain so far.
        self.done = 0
        layout: dict[str, tuple[tuple[int, ...], np.dtype[Any]]] = {
            "states": ((chains, draws // thin, dim), np.dtype(float)),
            "potential": ((chains, draws), np.dtype(float)),
            "diverging": ((chains, draws), np.dtype(bool)),
        }
        for number, one in enumerate(observables):
            layout[f"observed-{number}"] = (chains, draws, *one.shape), one.dtype
        try:
            self.arrays = {name: np.empty(*form) for name, form in layout.items()}
            np.empty(working_bytes, np.uint8)
        except (MemoryError, ValueError, OverflowError):
            size = sum(math.prod(axes) * dtype.itemsize for axes, dtype in layout.values())
            raise InputError(
                f"{chains} chains of {draws} draws need {size / 1e9:.3g} GB of memory, and "
                f"{working_bytes / 1e9:.2g} GB more to work in. Lower draws, or raise thin"
            ) from None

    def add(self, block: Draws) -> None:
        """Keep what is wanted of the next draws."""
        stop = self.done + block.values.shape[1]
        new = slice(self.done, stop)
        first = (-1 - self.done) % self.thin
        states = slice(self.done // self.thin, stop // self.thin)
        self.arrays["states"][:, states] = block.points[:, first :: self.thin]
        self.arrays["potential"][:, new] = block.values
        self.arrays["diverging"][:, new] = block.diverging
        for number, observable in enumerate(self.observables):
            self.arrays[f"observed-{number}"][:, new] = observable(block.points)
        self.done = stop

    def so_far(self) -> dict[str, NDArray[Any]]:
        """Return the filled part of each array."""
        filled = {name: array[:, : self.done] for name, array in self.arrays.items()}
        return filled | {"states": self.arrays["states"][:, : self.done // self.thin]}

    def observed(self) -> dict[str, NDArray[Any]]:
        """Return each observable at every draw so far."""
        filled = self.so_far()
        return {one.name: filled[f"observed-{k}"] for k, one in enumerate(self.observables)}

    def states(self, since_last: bool) -> Draws:
        """Return the states that are kept, with V at each. Their evaluations are not kept.

        A state counts as diverging if a trajectory diverged in its own draw, or with
        ``since_last`` in any draw since the last state.
        """
        filled = self.so_far()
        chains, count, _ = filled["states"].shape
        stretches = filled["diverging"][:, : count * self.thin].reshape(chains, count, self.thin)
        return Draws(
            points=filled["states"],
            values=np.ascontiguousarray(filled["potential"][:, self.thin - 1 :: self.thin]),
            diverging=np.asarray(stretches.any(axis=2)) if since_last else stretches[..., -1],
            spent=np.zeros((chains, 0), np.int64),
        )
