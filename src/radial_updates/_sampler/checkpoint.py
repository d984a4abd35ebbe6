"""Save a run as it goes, and take it up again if the same call is made."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from radial_updates._errors import InputError
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.keeper import Keeper
from radial_updates._sampler.model.model import Model
from radial_updates._sampler.run_state import STORED_TYPES, RunState
from radial_updates._storage import checkpoint as files
from radial_updates._storage.atomic import PARTIAL
from radial_updates._storage.lock import locked
from radial_updates._storage.values import decode, encode
from radial_updates._types import Array

#: The time between two saves is this many times what the state takes. The records' files take about
#: as long again, so saving costs 2 %.
_PATIENCE = 100
#: But it is at most this many seconds, so that a kill loses less than a minute.
_LONGEST_WAIT = 45.0
#: Another processor may round a long sum differently, by up to this many times the precision.
_ROUNDINGS = 1000


class Checkpoint:
    """A folder that this process holds."""

    def __init__(self, folder: Path, identity: Mapping[str, Any], model: Model, keeper: Keeper):
        """``identity`` has all else that must stay the same, by the names that the user knows."""
        self._folder = folder
        self._model = model
        self._keeper = keeper
        shapes = {one.name: [one.dtype.name, *one.shape] for one in keeper.observables}
        self._identity = {**identity, "observe": shapes}
        self._records = {name: files.empty_record(array) for name, array in keeper.arrays.items()}
        self._due = 0.0

    def load(self) -> RunState | None:
        """Return the state that was saved last, and hand its draws to the keeper."""
        found = files.read_state(self._folder)
        if found is None:
            if any((self._folder / f"{name}.bin").exists() for name in self._records):
                raise files.damaged(self._folder / files.STATE)
            return None
        header, arrays = found
        self._compare(header["identity"])
        try:
            state, measured = decode(header["state"], arrays, STORED_TYPES)
        except (KeyError, TypeError, ValueError):
            raise files.damaged(self._folder / files.STATE) from None
        self._compare_functions(state, measured)
        self._records = header["records"]
        for name, array in self._keeper.arrays.items():
            files.read_rows(self._folder / f"{name}.bin", self._records[name], array)
        self._keeper.done = min(self._records["potential"]["rows"], self._keeper.wanted)
        for partial in self._folder.glob(PARTIAL):
            partial.unlink(missing_ok=True)
        return state

    def save(self, state: RunState) -> None:
        """Append the new draws, and then replace the state."""
        filled = self._keeper.so_far()
        records = {
            name: files.append_rows(self._folder / f"{name}.bin", record, filled[name])
            for name, record in self._records.items()
        }
        # The rows must be written once in any case, so only the rest sets how often that is done.
        began = time.monotonic()
        measured = {name: one[:, -1:] for name, one in self._keeper.observed().items()}
        tree, arrays = encode((state, measured), STORED_TYPES)
        header = {"identity": self._identity, "records": records, "state": tree}
        files.write_state(self._folder, header, arrays)
        self._records = records
        now = time.monotonic()
        self._due = now + min(_PATIENCE * (now - began), _LONGEST_WAIT)

    def save_if_due(self, state: RunState) -> None:
        """Save, unless the last time was too recent to be worth it."""
        if time.monotonic() > self._due:
            self.save(state)

    def _compare(self, stored: Mapping[str, Any]) -> None:
        for name, value in self._identity.items():
            old = stored.get(name)
            if name == "observe" and list(old or ()) != list(value):
                raise self._refusal(f"observe={list(old or ())}, not {list(value)}")
            if not _same(old, value):
                is_short = not isinstance(value, list | dict) and not isinstance(old, list | dict)
                raise self._refusal(
                    f"{name}={old!r}, not {value!r}" if is_short else f"other {name}"
                )

    def _compare_functions(self, state: RunState, measured: Mapping[str, Array]) -> None:
        """Functions cannot be compared, but their values where the chains stand can."""
        now = state.chains.state.now
        tolerance = _ROUNDINGS * state.findings.precision
        with self._model.watching():
            values = Target(self._model).potentials(now.x)
        if not np.allclose(values, now.at["value"], tolerance, tolerance):
            row = np.abs(values - now.at["value"]).argmax()
            raise self._refusal(
                f"another potential, or other data: where chain {row} stands, V was "
                f"{now.at['value'][row]:.10g} and is now {values[row]:.10g}"
            )
        single = _ROUNDINGS * float(np.finfo(np.float32).eps)
        for one in self._keeper.observables:
            old = measured[one.name]
            if old.size and not np.allclose(
                one(now.x[:, None]), old, single, 1e-12, equal_nan=True
            ):
                raise self._refusal(f"another function for the observable {one.name!r}")

    def _refusal(self, difference: str) -> InputError:
        return InputError(
            f"the checkpoint {self._folder} is of a run with {difference}. Nothing was changed. "
            "Repeat that call, or choose another folder"
        )


def _same(stored: Any, value: Any) -> bool:
    """Compare two values as JSON holds them. Floats may differ by another processor's rounding."""
    if isinstance(stored, dict) and isinstance(value, dict):
        return list(stored) == list(value) and _same([*stored.values()], [*value.values()])
    if isinstance(stored, list) and isinstance(value, list):
        return len(stored) == len(value) and all(map(_same, stored, value))
    if isinstance(stored, float) and isinstance(value, float):
        return stored == value or abs(stored - value) <= 1e-9 * max(abs(stored), abs(value))
    return bool(stored == value)


def summary(array: Array) -> list[float]:
    """Return a few numbers that tell one array from another, for an identity."""
    weights = np.sin(1.0 + np.arange(array.size))
    return [float(array.size), float(np.abs(array).sum()), float(weights @ array.ravel())]


@contextmanager
def opened(
    folder: Path, identity: Mapping[str, Any], model: Model, keeper: Keeper
) -> Iterator[Checkpoint]:
    """Hold a folder, and yield its checkpoint."""
    with locked(folder):
        yield Checkpoint(folder, identity, model, keeper)
