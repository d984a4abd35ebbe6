"""From a file's columns to the series to analyse: choice, weights, discarding and thinning."""

import difflib
import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.readers.cells import is_number
from radial_updates._analysis.readers.chain import ChainFile, Column, excerpt, listed
from radial_updates._analysis.readers.clock import broken_counters
from radial_updates._analysis.readers.weights import as_repeats, possible_repeats
from radial_updates._analysis.replicas import SHORTEST
from radial_updates._errors import InputError
from radial_updates._types import Array


@dataclass(frozen=True)
class Selection:
    """The steps of a file that are analysed. A row of weight w stands for w steps."""

    file: ChainFile
    columns: dict[str, Column]
    discard: int
    thin: int
    repeats: NDArray[np.int64] | None

    def size(self, name: str) -> int:
        """Return the number of steps in a column, before any is discarded."""
        return self.columns[name].values.size if self.repeats is None else int(self.repeats.sum())

    def replicas(self, name: str) -> list[Array]:
        """Return a column's replicas, or refuse it at its first cell that is no finite number."""
        column = self.columns[name]
        values, first = column.values, self._first_row()
        bad = ~np.isfinite(values[:, first:])
        if self.repeats is not None:
            bad &= self.repeats[first:] > 0
        if bad.any():
            replica, row = np.unravel_index(bad.argmax(), bad.shape)
            raise _bad_cell(self.file, column, int(replica), first + int(row), int(bad.sum()))
        if self.repeats is not None:
            values = np.repeat(values, self.repeats, axis=1)
        kept = values[:, self.discard :: self.thin]
        if (count := kept.shape[1]) < SHORTEST:
            after = " after --discard and --thin" if self.discard or self.thin > 1 else ""
            cause = f"too short: it has {count} value(s){after}, and an error needs {SHORTEST}"
            if self.discard >= values.shape[1] > 0:
                cause = f"--discard {self.discard} leaves none of its {values.shape[1]} values"
            raise InputError(f"{self.file.name}, column {name}: {cause}")
        return list(kept)

    def warnings(self) -> list[str]:
        """Return the file's own warnings, and one for each column of steps or times that breaks."""
        warnings, first = list(self.file.warnings), self._first_row()
        for column, counter in broken_counters(self.file, first):
            where = f"{self.file.name}, {column.place(first + counter.place)}"
            warnings.append(counter.warning(where))
        return warnings

    def _first_row(self) -> int:
        if self.repeats is None:
            return self.discard
        return int(np.searchsorted(np.cumsum(self.repeats), self.discard, side="right"))


def select(
    file: ChainFile, weights: str | None, discard: int, thin: int, factors: Collection[str] = ()
) -> Selection:
    """Return a file's steps. ``weights`` is a column, ``none``, or None to follow the file.

    The columns in ``factors`` are used for reweighting, and so count no repeats.
    """
    columns = {column.name: column for column in file.columns}
    name = None if weights == "none" else find_column(file, weights) if weights else file.weights
    if name in factors:
        if weights:
            raise InputError(f"column {name} is given to both --weights and --reweight: choose one")
        name = None
    repeats, notes = None, []
    if name is not None:
        repeats = as_repeats(file, columns[name])
        notes = [f"column {name} counts repeats: {len(repeats)} rows are {repeats.sum()} steps"]
    elif weights is None and (suspect := possible_repeats(file)) and not factors:
        notes = [f"if column {suspect} counts repeats of its row, give --weights {suspect}"]
    return Selection(replace(file, weights=name).noting(*notes), columns, discard, thin, repeats)


def find_columns(file: ChainFile, wanted: str) -> list[str]:
    """Return the name of a column, or those of all components of a variable."""
    names = [column.name for column in file.columns]
    indices = _indices(wanted)
    # The number of a column is not the beginning of a name such as 1.5.
    among = [name for name in names if not wanted.isdigit() or name.startswith(f"{wanted}[")]
    parts = [name for name in among if _indices(name)[: len(indices)] == indices]
    return parts if parts and indices and wanted not in names else [find_column(file, wanted)]


def find_column(file: ChainFile, wanted: str) -> str:
    """Return the name of the column that has this name, or else this number."""
    names = [column.name for column in file.columns]
    if wanted in names:
        return wanted
    if re.fullmatch(r"[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    close = [] if wanted.isdigit() else difflib.get_close_matches(wanted, names[:10_000], n=1)
    raise InputError(
        f"{file.name} has no column {wanted!r}"
        + (f" (did you mean {close[0]!r}?)" if close else "")
        + f". Its columns, numbered from 1 to {len(names)}, are {listed(names)}"
    )


def _indices(name: str) -> list[str]:
    """Return a variable's name and indices, alike for theta[1, 2], theta.1.2 and theta(1,2)."""
    return [part.strip() for part in re.split(r"[\[\](),.:]|__(?=\d)", name) if part.strip()]


def _bad_cell(file: ChainFile, column: Column, replica: int, row: int, count: int) -> InputError:
    text = column.texts.get(int(column.lines[row])) if column.texts else None
    if text is None:
        cause = f"{column.values[replica, row]} is not a finite number"
    elif text == column.name:
        cause = "the header is repeated (if these are several runs, give each its own file)"
    elif is_number(text):
        cause = f"{excerpt(text)} has another decimal mark than the rest (see --decimal)"
    else:
        cause = f"{excerpt(text)} is not a number" if text else "the cell is empty"
    others = f", the first of {count} such cells" if count > 1 else ""
    return InputError(f"{file.name}, {column.place(row, replica)}: {cause}{others}")
