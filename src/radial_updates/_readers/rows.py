"""Parse the rows of a table, keeping the line of each, and drop none without saying so."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from radial_updates._errors import InputError
from radial_updates._readers.cells import (
    MINUS,
    SPACE,
    TRUTH,
    comment_text,
    filled,
    is_missing,
    is_number,
    number,
    split,
)
from radial_updates._readers.chain import ChainFile, Column, check_size, excerpt
from radial_updates._readers.ending import count_summaries, is_cut
from radial_updates._readers.layout import Layout
from radial_updates._readers.source import Chunk, legible
from radial_updates._types import Array

# How many cells without a number are remembered in each column, and comments in each file.
_REMEMBERED = 1000


class Rows:
    """Collects a table chunk by chunk.

    NumPy's parser reads each chunk that is regular. Any other is read cell by cell.
    """

    def __init__(self, name: str, layout: Layout, notes: list[str]) -> None:
        self.name, self.layout, self.notes = name, layout, notes
        self.width = len(layout.names)
        #: Comments below the table's first row, by line.
        self.comments: dict[int, str] = {}
        self._blocks: list[Array] = []
        self._lines: list[NDArray[np.int32]] = []
        self._texts: list[dict[int, str]] = [{} for _ in layout.names]
        # For columns of labels or of true and false, which NumPy's parser would stop at.
        self._converters: dict[int | str, Callable[[str], float]] = {}
        self._count = 0
        self._recent: list[str] = []
        self._blank: list[int] = []
        # Lines that are no rows. They may end the table, but not interrupt it.
        self._misfits: list[tuple[int, str]] = []

    def add(self, chunk: Chunk) -> None:
        """Take the next lines of the file."""
        lines, numbers = chunk.lines, np.arange(len(chunk.lines), dtype=np.int32) + chunk.first
        block = self._parse_fast(lines) if chunk.ended else None
        if block is None:
            lines, numbers = self._without_comments(lines, numbers)
            if not lines or (not chunk.ended and self._is_cut(lines[0], chunk.first)):
                return
            block = self._parse_fast(lines)
        if block is None:
            block, numbers = self._parse_cells(lines, numbers)
        if len(block):
            self._refuse_misfit_before(numbers[-1])
            self._blocks.append(block)
            self._lines.append(numbers)
            self._recent = (self._recent + lines[-_REMEMBERED:])[-_REMEMBERED:]
            self._count += len(block)
            check_size(self.name, self._count, self.width)

    def finish(self) -> ChainFile:
        """Return the table."""
        if not self._count:
            self._refuse_misfit_before(math.inf)
            raise InputError(f"{self.name} holds no rows of numbers")
        lines = np.concatenate(self._lines)
        self._note_left_out(int(lines[-1]))
        values = np.empty((self.width, self._count))
        np.concatenate([block.T for block in self._blocks], axis=1, out=values)
        if summaries := count_summaries(self._recent, self.layout):
            self.notes.append(f"left out the totals or means from line {lines[-summaries]} on")
            values, lines = values[:, :-summaries], lines[:-summaries]
        parts = zip(self.layout.names, values[:, None], self._texts, strict=True)
        return ChainFile(self.name, [Column(*part) for part in parts], self.notes, lines)

    def _parse_fast(self, lines: list[str]) -> Array | None:
        """Return the lines as rows if NumPy reads them all, as they are or once respelt."""
        if not lines or not lines[0].strip():
            return None
        block = self._load(lines) if self.layout.decimal == "." else None
        if block is None and (respelt := self._respelt(lines)):
            block = self._load(respelt)
        return block

    def _respelt(self, lines: list[str]) -> list[str]:
        """Return the lines with decimal points, plain exponents and no trailing delimiter."""
        delimiter, text = self.layout.delimiter, "\n".join(lines) + "\n"
        if self.layout.decimal == "," and ("." in text or delimiter == ","):
            return []
        changes = [(self.layout.decimal, "."), (MINUS, "-")]
        changes += [(mark + sign, "e" + sign) for mark in "Dd" if mark in text for sign in "+-"]
        if lines[0].endswith(delimiter):
            changes.append((delimiter + "\n", "\n"))
        for old, new in changes:
            text = text.replace(old, new)
        return text.split("\n")[:-1] if text.strip() else []

    def _load(self, lines: list[str]) -> Array | None:
        delimiter = self.layout.delimiter
        try:
            block = np.loadtxt(
                lines,
                delimiter=None if delimiter == SPACE else delimiter,
                comments=None,
                converters=self._converters,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        return block if block.shape == (len(lines), self.width) else None

    def _without_comments(
        self, lines: list[str], numbers: NDArray[np.int32]
    ) -> tuple[list[str], NDArray[np.int32]]:
        keep = []
        for index, (line, place) in enumerate(zip(lines, numbers.tolist(), strict=True)):
            if not line.strip().strip(self.layout.delimiter + " "):
                # Only here might an empty line stand for missing values.
                if (self.width == 1 or line.strip()) and len(self._blank) < _REMEMBERED:
                    self._blank.append(place)
            elif comment_text(line) is None:
                keep.append(index)
            elif len(self.comments) < _REMEMBERED:
                self.comments[place] = line
        return [lines[index] for index in keep], numbers[keep]

    def _parse_cells(
        self, lines: list[str], numbers: NDArray[np.int32]
    ) -> tuple[Array, NDArray[np.int32]]:
        rows, places = [], []
        for line, place in zip(lines, numbers.tolist(), strict=True):
            cells = split(line, self.layout.delimiter)
            if not filled(cells) <= self.width <= len(cells) or self._continues_footer(cells):
                self._misfits.append((place, line))
                if len(self._misfits) > _REMEMBERED:
                    self._refuse_misfit_before(math.inf)
                continue
            row = [number(cell, self.layout.decimal) for cell in cells[: self.width]]
            if None in row:
                for value, cell, texts in zip(row, cells, self._texts, strict=False):
                    if value is None and len(texts) < _REMEMBERED:
                        texts[place] = legible(cell)
            rows.append(row)
            places.append(place)
        self._choose_converters(split(lines[-1], self.layout.delimiter)[: self.width])
        return np.array(rows, dtype=float), np.array(places, dtype=np.int32)

    def _continues_footer(self, cells: list[str]) -> bool:
        """Tell whether a line below a misfit is prose that happens to fit the table."""
        words = [cell for cell in cells if cell and not is_number(cell) and not is_missing(cell)]
        return bool(self._misfits) and not is_number(cells[0]) and 2 * len(words) >= self.width

    def _choose_converters(self, cells: list[str]) -> None:
        for column, cell in enumerate(cells):
            if cell.lower() in TRUTH:
                self._converters[column] = lambda cell: TRUTH[cell.strip().lower()]
            elif len(self._texts[column]) == _REMEMBERED:
                self._converters[column] = self._number_or_nan

    def _number_or_nan(self, cell: str) -> float:
        if "#" in cell or comment_text(cell) is not None:
            raise ValueError("this may start a comment, which only reading by cells can tell")
        value = number(cell.strip(), ".")
        return math.nan if value is None else value

    def _is_cut(self, line: str, place: int) -> bool:
        """Tell whether a last line without a line end stops early, and note the decision."""
        cut = is_cut(line, self._recent, self.layout)
        verdict = "is cut short and was left out" if cut else "has no line end, but looks whole"
        self.notes.append(f"the last line ({place}) {verdict}")
        return cut

    def _refuse_misfit_before(self, limit: float) -> None:
        if self._misfits and self._misfits[0][0] < limit:
            place, line = self._misfits[0]
            raise InputError(
                f"{self.name}, line {place}: {len(split(line, self.layout.delimiter))} cell(s) "
                f"where the table has {self.width} column(s): {excerpt(legible(line.strip()))}. "
                f"Mend the line, make it a # comment, or start below it with --skip-lines {place}"
            )

    def _note_left_out(self, last_row: int) -> None:
        for index, (place, line) in enumerate(self._misfits):
            cells = split(line, self.layout.delimiter)
            is_row = number(cells[0], self.layout.decimal) is not None
            if is_row and (len(cells) > self.width or index < len(self._misfits) - 1):
                self._misfits = [(place, line)]
                self._refuse_misfit_before(math.inf)
        if self._misfits:
            place, line = self._misfits[0]
            self.notes.append(
                f"left out {len(self._misfits)} last line(s), cut short or no part of the table, "
                f"from line {place}: {excerpt(legible(line.strip()))}"
            )
        if self._blank and self._blank[0] < last_row:
            self.notes.append(
                f"skipped empty rows among the values, the first at line {self._blank[0]}"
            )
