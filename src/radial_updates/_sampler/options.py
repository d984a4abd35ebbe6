"""The arguments that ``sample``, ``compose`` and the entries share, and their checks."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from radial_updates._errors import InputError, positive_number, whole_number
from radial_updates._sampler.chains.runner import Pool
from radial_updates._storage.checkpoint import stored_seed

Seed: TypeAlias = int | np.random.Generator | None
Observables: TypeAlias = Mapping[str, Callable[[Any], Any]]
Folder: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class Options:
    """``sample`` says what each means."""

    draws: int = 2000
    warmup: int = 2000
    seed: Seed = None
    pool: Pool | None = None
    progress: bool = True
    thin: int = 1
    observe: Observables | None = None
    checkpoint: Folder | None = None
    max_seconds: float | None = None
    cores: int | None = None
    #: The ``time.monotonic()`` from which ``max_seconds`` count, if not from now.
    began: float | None = None

    def checked(self) -> "Options":
        """Return the options with plain numbers, the seed among them, or refuse them."""
        draws = whole_number("draws", self.draws)
        thin = whole_number("thin", self.thin)
        if thin > draws and not self.observe:
            raise InputError(f"thin={thin} keeps none of {draws} draws: lower it, or raise draws")
        if not isinstance(self.checkpoint, str | os.PathLike | None) or self.checkpoint == "":
            raise InputError(f"checkpoint must name a folder, not {self.checkpoint!r}")
        seconds = self.max_seconds
        return replace(
            self,
            draws=draws,
            thin=thin,
            warmup=whole_number("warmup", self.warmup, minimum=0),
            seed=self._whole_seed(),
            max_seconds=None if seconds is None else positive_number("max_seconds", seconds),
            cores=None if self.cores is None else whole_number("cores", self.cores),
        )

    def _whole_seed(self) -> int:
        """Return the seed as a number. Unless the user gave one, a checkpoint keeps its own.

        A generator gives a number from its stream. Its ``spawn`` would not do: that is no part of
        its state, so a job that restored the state would replay the last job's numbers.
        """
        try:
            rng = np.random.default_rng(self.seed)
        except (TypeError, ValueError):
            raise InputError(
                "seed must be a whole number of at least 0 or a np.random.Generator, "
                f"not {self.seed!r}"
            ) from None
        if isinstance(self.seed, int | np.integer):
            return int(self.seed)
        drawn = int(rng.integers(2**63))
        stored = (
            None if self.checkpoint is None else stored_seed(Path(self.checkpoint).expanduser())
        )
        return drawn if stored is None else stored
