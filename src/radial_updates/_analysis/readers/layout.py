"""Find where a table starts in a text file, and what its columns are called."""

import re
from dataclasses import dataclass
from itertools import pairwise

from radial_updates._analysis.readers.cells import (
    GAP,
    comment_text,
    filled,
    is_number,
    is_word,
    legible,
    split,
)
from radial_updates._analysis.readers.chain import Dialect, check_size, distinct, excerpt
from radial_updates._analysis.readers.preamble import commented_names
from radial_updates._analysis.readers.punctuation import find_decimal, find_delimiter, usual_width
from radial_updates._errors import InputError

# The table's shape is taken from this many rows, or from fewer if they are very long.
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 100_000

_DECIMALS = re.compile(r"\b\d+\W\d{3}")
# A lone dash is a missing value.
_RULE_OR_UNITS = re.compile(r'(?!-$)[-=_+|:*~\s,;]*|(?:[\s,;"]*(?:\[[^]]*]|\([^)]*\)))+[\s,;"]*')


@dataclass(frozen=True)
class Layout:
    """A table that starts at index ``start`` of the file's lines."""

    delimiter: str
    decimal: str
    names: list[str]
    start: int


def find_layout(head: list[str], dialect: Dialect, name: str, notes: list[str]) -> Layout:
    """Return the layout of the file that begins with the lines ``head``."""
    content = [
        index
        for index, line in enumerate(head)
        if index >= dialect.skip_lines and line.strip(" \t,;") and comment_text(line) is None
    ]
    rows = _sample([head[index] for index in content])
    if not rows:
        raise InputError(f"{name} holds no numbers")
    top = [head[index] for index in content[:_SAMPLE_ROWS]]
    delimiter = dialect.delimiter or find_delimiter(rows, top, dialect.decimal, name)
    table = [split(row, delimiter) for row in rows]
    width = usual_width(table)
    width = max(filled(row) for row in table if len(row) == width)
    check_size(name, 0, width)
    decimal = dialect.decimal or find_decimal(table, delimiter, name)
    full = [row for row in table if len(row) >= width]
    numeric = [j for j in range(width) if 2 * sum(is_number(row[j]) for row in full) > len(full)]
    shape = _Shape(delimiter, width, numeric, _has_row_labels(table))
    if not shape.numeric:
        raise InputError(f"{name}: no column of numbers in {excerpt(rows[-1])}; see --delimiter")
    start, header = content[0], None
    if dialect.header != "no":
        start, header = _find_start(head, content, shape, dialect.header == "yes", name, notes)
    if skipped := [i for i in content if i < start and i != header]:
        last = f"line {skipped[-1] + 1}: {excerpt(head[skipped[-1]])}"
        notes.append(f"skipped {len(skipped)} line(s) above the table, the last being {last}")
    if header is not None:
        if not (names := shape.names(head[header]) or []):
            names = shape.beside_labels(head[header]) or []
            notes.append(f"line {header + 1} has no name for the first column, taken as row labels")
    else:
        preamble = [] if dialect.header == "no" else head[:start]
        names = commented_names(preamble, width, shape.names, notes)
    if names != (readable := [legible(name) for name in names]):
        notes.append("the header is not UTF-8 and was read as Windows-1252; see --encoding")
    # An empty last column is still a column if the header names it.
    return Layout(delimiter, decimal, distinct(readable + [""] * (width - len(readable))), start)


@dataclass(frozen=True)
class _Shape:
    delimiter: str
    width: int
    numeric: list[int]
    labelled: bool

    def cells(self, line: str) -> list[str] | None:
        """Return the cells in the numeric columns, if the line is as wide as the table."""
        cells = split(line, self.delimiter)
        fits = filled(cells) <= self.width <= len(cells)
        return [cells[column] for column in self.numeric] if fits else None

    def is_data(self, line: str) -> bool:
        """Tell whether a line holds nothing but numbers and marks of missing ones."""
        return not any(map(is_word, self.cells(line) or split(line, self.delimiter)))

    def may_be_row(self, line: str) -> bool:
        return self.is_data(line) or any(map(is_number, self.cells(line) or []))

    def is_damaged_row(self, line: str) -> bool:
        """Tell whether a line below the header is meant as a row, whatever is wrong with it."""
        starts_with_number = any(map(is_number, split(line, self.delimiter)[:1]))
        return starts_with_number or (self.width == 1 and _DECIMALS.search(line) is not None)

    def names(self, line: str) -> list[str] | None:
        """Return a line's cells if they can name the columns."""
        cells = split(line, self.delimiter)
        if self.width == 1:
            return [cells[0] if filled(cells) == 1 else line.strip()]
        if line.startswith('"') and len(cells) == self.width - 1 and not line.endswith(","):
            return ["", *cells]  # R leaves out the name of its row names.
        if self.delimiter != " " and len(cells) >= self.width and filled(cells) > 1:
            return cells[: max(self.width, filled(cells))]
        # Names may hold single spaces, and a header is often typed apart from its table.
        options = [cells, GAP.split(line.strip()), line.split()] if self.delimiter in " \t" else []
        options += [split(line, ",")] if self.delimiter == " " else []
        return next((cells for cells in options if filled(cells) == len(cells) == self.width), None)

    def beside_labels(self, line: str) -> list[str] | None:
        """Return the names in a header that has none for the labels of the rows, as R writes."""
        cells = split(line, self.delimiter)
        fits = self.labelled and filled(cells) == len(cells) == self.width - 1
        return ["", *cells] if fits and not any(map(is_number, cells)) else None


def _has_row_labels(table: list[list[str]]) -> bool:
    """Tell whether the rows start with distinct words, or with whole numbers that rise."""
    cells = [row[0] for row in table if row]
    if all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return all(int(a) < int(b) for a, b in pairwise(cells))
    return len(set(cells)) == len(cells) and not any(map(is_number, cells))


def _sample(lines: list[str]) -> list[str]:
    """Return rows from the end of the head, where titles are over. The very last may be cut."""
    rows = [line for line in lines[-_SAMPLE_ROWS:] if re.search(r"\d", line)]
    rows = rows[len(rows) // 4 : -1] or rows
    return rows[-max(_SAMPLE_CHARACTERS // max(map(len, rows), default=1), 3) :]


def _find_start(
    head: list[str], content: list[int], shape: _Shape, headed: bool, name: str, notes: list[str]
) -> tuple[int, int | None]:
    """Return the index of the first row, and that of the header unless there is none."""
    clean = (k for k, i in enumerate(content) if all(map(is_number, shape.cells(head[i]) or [""])))
    first = next(clean, 0)
    above = [i for i in content[:first] if not _RULE_OR_UNITS.fullmatch(head[i].strip())]
    # Rows with a bad cell may precede the first clean one, and must not pass for titles.
    rows = len(above)
    while rows and shape.may_be_row(head[above[rows - 1]]):
        rows -= 1
    start = [*above, content[first]][rows]
    header = _find_header(head, above[:rows], shape)
    if header is None and start - 1 in above and shape.beside_labels(head[start - 1]):
        header = start - 1
    if header is not None:
        damaged = [i for i in above if i > header and shape.is_damaged_row(head[i])]
        return min([start, *damaged]), header
    if headed:
        if shape.names(head[start]) is None:
            raise InputError(f"{name}, line {start + 1}: the header does not fit the table's width")
        return start + 1, start
    if not shape.is_data(head[start]):
        raise InputError(
            f"{name}, line {start + 1}: {excerpt(head[start])} may be a header, a row with text "
            f"in it, or a title. Give --header yes, --header no or --skip-lines {start + 1}"
        )
    following = [split(head[i], shape.delimiter) for i in content[first + 1 : first + 9]]
    if _numbers_columns(split(head[start], shape.delimiter), following):
        if shape.width > 1:
            notes.append(f"line {start + 1} numbers the columns; if it is a row, give --header no")
            return start + 1, None
        notes.append(f"line {start + 1} was read as a value; if it is a name, give --header yes")
    return start, None


def _find_header(head: list[str], above: list[int], shape: _Shape) -> int | None:
    """Return the last of the lines above the table that can name its columns."""
    options = [i for i in above if shape.names(head[i]) and not shape.may_be_row(head[i])]
    # One cell above an empty line is a title, which may happen to have a word for each column.
    widths = {i: filled(split(head[i], shape.delimiter)) for i in options}
    options = [i for i in options if head[i + 1].strip() or widths[i] >= min(shape.width, 2)]
    # In a single column anything can be a name, even a first value with a word beside it.
    while len(options) > 1 and shape.is_damaged_row(head[options[-1]]):
        options.pop()
    return options[-1] if options else None


def _numbers_columns(cells: list[str], following: list[list[str]]) -> bool:
    """Tell whether a row is the 0, 1, 2, ... that pandas writes above unnamed columns of reals."""
    first = 0 if cells[0] else 1  # The index has no label.
    labels = cells[first:]
    whole = any(cell.lstrip("-").isdigit() for row in following for cell in row[first:])
    return labels == [str(k) for k in range(len(labels))] and not whole
