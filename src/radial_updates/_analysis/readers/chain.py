"""What the readers of users' files return, and the sizes past which they refuse."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.readers.cells import is_word, legible
from radial_updates._errors import InputError
from radial_updates._types import Array

MAX_BYTES = 2**30
MAX_COLUMNS = 100_000
#: In one column, over all replicas, with weights counted as repeats.
MAX_LENGTH = 50_000_000
#: In all columns together.
MAX_VALUES = 200_000_000

_LISTED = 20

Rows = NDArray[np.intp] | slice


@dataclass(frozen=True)
class Dialect:
    """What the user says about a file. None leaves it to be found from the file."""

    delimiter: str | None = None
    decimal: str | None = None
    header: Literal["yes", "no"] | None = None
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
    #: The line of each value. There are none in a binary file.
    lines: NDArray[np.int32] = field(default_factory=lambda: np.empty(0, np.int32))
    #: The text of the first cells that hold no number, by line.
    texts: dict[int, str] = field(default_factory=dict)
    #: The text of every cell, in a column of labels that recur.
    words: NDArray[np.object_] | None = None
    #: The ends of its range, if they are one point, as for an angle.
    circle: tuple[float, float] | None = None

    @property
    def is_text(self) -> bool:
        """Whether it holds text, such as dates or names, and not a single number."""
        return any(map(is_word, self.texts.values())) and bool(np.isnan(self.values).all())

    def at(self, rows: Rows, lines: NDArray[np.int32] | None = None) -> "Column":
        """Return some of the rows. The columns of a table pass their ``lines``, to share them."""
        words = None if self.words is None else self.words[rows]
        lines = self.lines[rows] if lines is None else lines
        return replace(self, values=self.values[:, rows], lines=lines, words=words)

    def place(self, row: int, replica: int = 0) -> str:
        """Return where a value stands in its file."""
        if len(self.lines):
            return f"line {self.lines[row]}, column {self.name}"
        of_replica = f" of replica {replica + 1}" if len(self.values) > 1 else ""
        return f"column {self.name}, index {row}{of_replica}"


@dataclass(frozen=True)
class ChainFile:
    """The columns of a file, with notes on whatever was left out or assumed in reading it."""

    name: str
    columns: list[Column]
    notes: list[str]
    #: The name of the column that counts repeats, where the file's format says so.
    weights: str | None = None
    #: The name of the column that tells this chain from the others in its table.
    split_by: str | None = None
    #: The number of walkers whose rows take turns, where the file's format says so.
    walkers: int | None = None
    #: The sampler that the file names, if it makes no Markov chain.
    sampler: str | None = None
    #: Whether the format leaves all names to the user's model, so that ``weight`` is a parameter.
    of_model: bool = False
    #: Reasons to doubt the result for any column.
    warnings: tuple[str, ...] = ()

    @property
    def rows(self) -> int:
        """The number of rows, if the columns stand side by side in a text; otherwise 0."""
        lines = self.columns[0].lines
        return len(lines) if all(column.lines is lines for column in self.columns) else 0

    def at(self, rows: Rows) -> "ChainFile":
        """Return some of the rows of every column."""
        lines = self.columns[0].lines[rows] if self.rows else None
        return replace(self, columns=[column.at(rows, lines) for column in self.columns])

    def noting(self, *notes: str) -> "ChainFile":
        """Return the file with further notes."""
        return replace(self, notes=[*self.notes, *notes])


def check_size(name: str, length: float, columns: int) -> None:
    """Refuse ``columns`` series of ``length`` values if they exceed a limit."""
    check_limit(name, columns, MAX_COLUMNS, "columns")
    check_limit(name, length, MAX_LENGTH, "values in a column")
    check_limit(name, length * columns, MAX_VALUES, "values in all")


def check_limit(name: str, size: float, limit: int, what: str) -> None:
    """Refuse a size above its limit."""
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
    text = legible(text.strip())
    return repr(text if len(text) <= width else text[: width - 3] + "...")
