"""From a file's columns to the series to analyse: choice, weights, discarding and thinning."""

import difflib
import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.counter import broken_counter_warning
from radial_updates._errors import InputError
from radial_updates._readers.cells import is_missing, is_number
from radial_updates._readers.chain import ChainFile, Column, check_size, excerpt, listed
from radial_updates._readers.clock import broken_counters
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
        if self.discard >= values.shape[1] > 0:
            raise InputError(
                f"{self.file.name}, column {name}: --discard {self.discard} "
                f"leaves none of its {values.shape[1]} values"
            )
        return list(np.ascontiguousarray(values[:, self.discard :: self.thin]))

    def warnings(self) -> list[str]:
        """Return the file's own warnings, and one for each column of steps or times that breaks."""
        warnings, first = list(self.file.warnings), self._first_row()
        for column, counter in broken_counters(self.file, first):
            where = _place(self.file, column, 0, first + counter.place)
            warnings.append(broken_counter_warning(counter, where))
        return warnings

    def _first_row(self) -> int:
        if self.repeats is None:
            return self.discard
        return int(np.searchsorted(np.cumsum(self.repeats), self.discard, side="right"))


def select(file: ChainFile, weights: str | None, discard: int, thin: int) -> Selection:
    """Return a file's steps. ``weights`` is a column, ``none``, or None to follow the file."""
    columns = {column.name: column for column in file.columns}
    name = file.weights if weights is None else None
    if weights is not None and weights != "none":
        name = find_column(file, weights)
    repeats, notes = None, []
    if name is not None:
        repeats = _repeats(file, columns[name])
        notes = [f"column {name} counts repeats: {len(repeats)} rows are {repeats.sum()} steps"]
    elif weights is None and (suspect := _unused_weights(file)):
        notes = [f"if column {suspect} counts repeats of its row, give --weights {suspect}"]
    file = replace(file, weights=name, notes=file.notes + notes)
    return Selection(file, columns, discard, thin, repeats)


def find_columns(file: ChainFile, wanted: str) -> list[str]:
    """Return the name of a column, or those of all components of a variable."""
    names = [column.name for column in file.columns]
    parts = [name for name in names if name.startswith(f"{wanted}[")]
    return parts if parts and wanted not in names else [find_column(file, wanted)]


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


def is_label(column: Column) -> bool:
    """Tell whether a column holds text, such as dates or names, and not a single number."""
    words = (not is_missing(text) and not is_number(text) for text in column.texts.values())
    return any(words) and bool(np.isnan(column.values).all())


def _repeats(file: ChainFile, column: Column) -> NDArray[np.int64]:
    weights = column.values[0]
    if any(other.values.shape != (1, len(weights)) for other in file.columns):
        raise InputError(f"{file.name}: --weights needs a table, with columns of one length")
    bad = ~(np.isfinite(weights) & (weights >= 0) & (weights == np.rint(weights)))
    if bad.any():
        row = int(bad.argmax())
        raise InputError(
            f"{_place(file, column, 0, row)}: the weight {weights[row]:.9g} is no count of "
            "repeats, and importance weights make no Markov chain. "
            "To ignore them give --weights none"
        )
    with np.errstate(over="ignore"):
        check_size(f"{file.name}, with its weights as repeats", float(weights.sum()), 1)
    return weights.astype(np.int64)


def _unused_weights(file: ChainFile) -> str | None:
    """Return a column that may count repeats, although the file does not say so."""
    for column in file.columns:
        if column.name.lower() in ("weight", "weights", "multiplicity"):
            return column.name
    first = file.columns[0]
    if first.name == "1" and len(file.columns) > 2 and file.lines is not None:
        values = first.values[0, :1000]
        whole = ((values >= 1) & (values == np.rint(values))).all()
        if whole and values.min() < values.max() and (values == 1).mean() > 0.05:
            return first.name
    return None


def _line(file: ChainFile, column: Column, row: int) -> int | None:
    lines = file.lines if column.lines is None else column.lines
    return None if lines is None else int(lines[row])


def _place(file: ChainFile, column: Column, replica: int, row: int) -> str:
    if (line := _line(file, column, row)) is not None:
        return f"{file.name}, line {line}, column {column.name}"
    of_replica = f" of replica {replica + 1}" if len(column.values) > 1 else ""
    return f"{file.name}, column {column.name}, index {row}{of_replica}"


def _bad_cell(file: ChainFile, column: Column, replica: int, row: int, count: int) -> InputError:
    text = column.texts.get(_line(file, column, row) or 0)
    if text is None:
        cause = f"{column.values[replica, row]} is not a finite number"
    elif text == column.name:
        cause = "the header is repeated (if these are several runs, give each its own file)"
    elif is_number(text):
        cause = f"{excerpt(text)} has another decimal mark than the rest (see --decimal)"
    else:
        cause = f"{excerpt(text)} is not a number" if text else "the cell is empty"
    others = f", the first of {count} such cells" if count > 1 else ""
    return InputError(f"{_place(file, column, replica, row)}: {cause}{others}")
