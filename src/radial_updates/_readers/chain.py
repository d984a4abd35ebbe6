"""What the readers of users' files return, and the sizes past which they refuse."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from radial_updates._errors import InputError
from radial_updates._types import Array

MAX_BYTES = 2**30
MAX_COLUMNS = 100_000
#: In one column, over all replicas, with weights counted as repeats.
MAX_LENGTH = 50_000_000
#: In all columns together.
MAX_VALUES = 200_000_000

_LISTED = 20


@dataclass(frozen=True)
class Dialect:
    """What the user says about a file. None leaves it to be found from the file."""

    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    skip_lines: int = 0
    encoding: str | None = None
    time_axis: int | None = None
    #: The first and the last run of a LAMMPS log, counted from 1.
    runs: tuple[int, int] | None = None


@dataclass(frozen=True)
class Column:
    """One observable: ``values`` has a replica in each row, and NaN for a cell with no number."""

    name: str
    values: Array
    #: The text of the first cells that hold no number, by line.
    texts: dict[int, str] = field(default_factory=dict)
    #: The text of every cell, in a column of labels that recur.
    words: NDArray[np.object_] | None = None
    #: The line of each value, where they are only some of the file's rows.
    lines: NDArray[np.int32] | None = None

    def at(
        self, rows: NDArray[np.intp] | slice, lines: NDArray[np.int32] | None = None
    ) -> "Column":
        """Return some of the rows. Given the table's ``lines``, they remember their own."""
        lines = self.lines if lines is None else lines
        return replace(
            self,
            values=self.values[:, rows],
            words=None if self.words is None else self.words[rows],
            lines=None if lines is None else lines[rows],
        )


@dataclass(frozen=True)
class ChainFile:
    """The columns of a file, with notes on whatever was left out or assumed in reading it."""

    name: str
    columns: list[Column]
    notes: list[str]
    #: The line of each row, in a text file.
    lines: NDArray[np.int32] | None = None
    #: The name of the column that counts repeats, where the file's format says so.
    weights: str | None = None
    #: The name of the column that tells this chain from the others in its table.
    split_by: str | None = None
    #: The number of walkers whose rows take turns, where the file's format says so.
    walkers: int | None = None
    #: Reasons to doubt the result for any column.
    warnings: tuple[str, ...] = ()


def check_size(name: str, length: float, columns: int) -> None:
    """Refuse ``columns`` series of ``length`` values if they exceed a limit."""
    _check(name, columns, MAX_COLUMNS, "columns")
    _check(name, length, MAX_LENGTH, "values in a column")
    check_total(name, length * columns)


def check_total(name: str, values: float) -> None:
    """Refuse more values than all columns together may have."""
    _check(name, values, MAX_VALUES, "values in all")


def _check(name: str, size: float, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{name}: too large: {size:.9g} {what}, and the limit is {limit:,}")


def distinct(names: list[str]) -> list[str]:
    """Return the names, with the column's number for a missing one and after a repeated one."""
    found: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        name = name or str(number)
        while name in found:
            name = f"{name} ({number})"
        found[name] = None
    return list(found)


def component(name: str, labels: Sequence[str]) -> str:
    """Return the name of one component of a variable."""
    return f"{name}[{', '.join(labels)}]" if labels else name


def listed(names: list[str]) -> str:
    """Return the first few names, for a message."""
    return ", ".join(names[:_LISTED]) + (", ..." if len(names) > _LISTED else "")


def excerpt(text: str, width: int = 40) -> str:
    """Return a file's text in quotes, short enough for a message."""
    return repr(text if len(text) <= width else text[: width - 3] + "...")
