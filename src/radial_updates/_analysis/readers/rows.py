"""Parse the rows of a table, keeping the line of each, and drop none without saying so."""

import functools
import math
import sys
from array import array
from collections.abc import Callable, Iterable

import numpy as np

from radial_updates._analysis.readers import cells
from radial_updates._analysis.readers.chain import ChainFile, Column, check_size, excerpt
from radial_updates._analysis.readers.layout import Layout
from radial_updates._analysis.readers.preamble import renames
from radial_updates._analysis.readers.remarks import Remarks, count_summaries, is_cut
from radial_updates._analysis.readers.source import Chunk
from radial_updates._errors import InputError
from radial_updates._types import Array

# How many cells without a number are remembered in each column, and last lines in each file.
_REMEMBERED = 1000

_parse = functools.partial(np.loadtxt, comments=None, quotechar='"', ndmin=2)


class Table:
    """A table that grows by chunks. NumPy reads those that are regular, and we the others."""

    def __init__(self, name: str, layout: Layout, notes: list[str]) -> None:
        self.name, self.layout, self.notes, self.width = name, layout, notes, len(layout.names)
        self.remarks = Remarks()
        # These grow in place, whereas joining blocks would hold every number twice.
        self._values, self._lines = array("d"), array("i")
        self._texts: list[dict[int, str]] = [{} for _ in layout.names]
        self._words: dict[int, list[str]] = {index: [] for index in range(self.width)}
        # For columns of labels or of true and false, which NumPy's parser would stop at.
        self._converters: dict[int | str, Callable[[str], float]] = {}
        self._recent = list[str]()
        # Lines that are no rows. They may end the table, but not interrupt it.
        self._misfits: list[tuple[int, str]] = []
        # The refusal that is due if a row follows a line that announces another table.
        self._break = ""

    def read(self, chunks: Iterable[Chunk]) -> ChainFile:
        """Return the table that starts where the layout says."""
        for first, lines, ended in chunks:
            skip = max(self.layout.start + 1 - first, 0)
            self._add(first + skip, lines[skip:], ended)
        self._note_footer()
        if not self._lines:
            raise InputError(f"{self.name} holds no rows of numbers")
        places = np.frombuffer(self._lines, np.int32)
        values = np.frombuffer(self._values).reshape(-1, 1, self.width).T
        words = {index: np.array(found, dtype=object) for index, found in self._words.items()}
        columns = [
            Column(name, values[index], places, self._texts[index], words.get(index))
            for index, name in enumerate(self.layout.names)
        ]
        file = ChainFile(self.name, columns, self.notes)
        if summaries := count_summaries(self._recent, self.layout):
            note = f"left out the totals or means from line {places[-summaries]} on"
            return file.at(slice(-summaries)).noting(note)
        return file

    def _add(self, first: int, lines: list[str], ended: bool) -> None:
        places = np.arange(first, first + len(lines), dtype=np.int32)
        block = self._parse_fast(lines) if ended and not self._break else None
        if block is None:
            rows = {place: s for place, s in enumerate(lines, first) if self._is_content(place, s)}
            if not rows or (not ended and self._is_cut(first, lines[0])):
                return
            if (block := self._parse_fast(list(rows.values()))) is None:
                rows = {place: line for place, line in rows.items() if self._fits(place, line)}
                block = np.array([self._parse_cells(*row) for row in rows.items()], dtype=float)
            places, lines = np.array(list(rows), dtype=np.int32), list(rows.values())
        interrupted = self._misfits and self._misfits[0][0] < places.max(initial=0)
        if interrupted or len(self._misfits) > _REMEMBERED:
            raise self._misfit_error(*self._misfits[0])
        if lines:
            self._values.frombytes(block.tobytes())
            self._lines.frombytes(places.tobytes())
            self._keep_words(block, lines)
            self._recent = (self._recent + lines[-_REMEMBERED:])[-_REMEMBERED:]
            check_size(self.name, len(self._lines), self.width)

    def _parse_fast(self, lines: list[str]) -> Array | None:
        """Return the lines as rows if NumPy reads them all, as they are or once respelt."""
        block = self._load(lines) if self.layout.decimal == "." else None
        return self._load(self._respelt(lines)) if block is None and lines else block

    def _respelt(self, lines: list[str]) -> list[str]:
        """Return the lines with decimal points, plain exponents and no trailing delimiter."""
        delimiter, text = self.layout.delimiter, "\n".join(lines) + "\n"
        if self.layout.decimal == "," and ("." in text or delimiter == ","):
            return []
        changes = [(self.layout.decimal, "."), (cells.MINUS, "-")]
        changes += [(mark + sign, "e" + sign) for mark in "Dd" if mark in text for sign in "+-"]
        if lines[0].endswith(delimiter):
            changes.append((delimiter + "\n", "\n"))
        for old, new in changes:
            text = text.replace(old, new)
        return text.split("\n")[:-1]

    def _load(self, lines: list[str]) -> Array | None:
        if not lines or not lines[0].strip():
            return None  # NumPy would warn.
        delimiter = None if self.layout.delimiter == cells.SPACE else self.layout.delimiter
        try:
            block = _parse(lines, delimiter=delimiter, converters=self._converters)
        except ValueError:
            return None
        return block if block.shape == (len(lines), self.width) else None

    def _is_content(self, place: int, line: str) -> bool:
        """Tell whether a line may be a row, and remember any other."""
        comment, bare = cells.comment_text(line), cells.legible(line.strip())
        if bare == "&" or (comment is not None and renames(bare, self.layout.names)):
            role = "is Grace's separator of data sets" if bare == "&" else "renames the columns"
            self._break = self._break or (
                f"{self.name}, line {place}: {excerpt(bare, 80)} {role}, so another table follows. "
                f"Give each table a file of its own, or skip the first with --skip-lines {place}"
            )
        elif not bare.strip(self.layout.delimiter + " "):
            self.remarks.add(place, "")
        elif comment is None:
            if self._break:
                raise InputError(self._break)
            return True
        elif comment.strip():
            self.remarks.add(place, cells.legible(comment.strip()))
        return False

    def _fits(self, place: int, line: str) -> bool:
        """Tell whether a line is a row, and remember any other."""
        row = cells.split(line, self.layout.delimiter)
        fits = cells.filled(row) <= self.width <= len(row)
        if fits and self._misfits and not cells.is_number(row[0]):
            # A footer may happen to have a word for each column.
            fits = 2 * sum(map(cells.is_word, row)) < self.width
        if not fits:
            self._misfits.append((place, line))
        return fits

    def _parse_cells(self, place: int, line: str) -> list[float | None]:
        if "#" in line and (remark := cells.REMARK.search(line)):
            self.remarks.add(place, cells.legible(remark[0].lstrip(" \t#")))
        row = cells.split(line, self.layout.delimiter)[: self.width]
        values = [cells.number(cell, self.layout.decimal) for cell in row]
        for index, (cell, texts) in enumerate(zip(row, self._texts, strict=True)):
            if len(texts) == _REMEMBERED or cell.lower() in cells.TRUTH:
                self._converters[index] = _number_or_nan
            elif values[index] is None:
                texts[place] = cells.legible(cell)
        return values

    def _keep_words(self, block: Array, lines: list[str]) -> None:
        """Keep every cell of a column of labels that recur, since they may tell series apart."""
        for index, words in list(self._words.items()):
            texts = set(self._texts[index].values())
            recurring = len(texts) < _REMEMBERED and any(map(cells.is_word, texts))
            if recurring and np.isnan(block[:, index]).all():
                rows = (cells.split(line, self.layout.delimiter) for line in lines)
                words += (
                    sys.intern(cells.legible("".join(row[index : index + 1]))) for row in rows
                )
            else:
                del self._words[index]

    def _is_cut(self, place: int, line: str) -> bool:
        """Tell whether a last line without a line end stops early, and note the decision."""
        cut = is_cut(line, self._recent, self.layout)
        verdict = "is cut short and was left out" if cut else "has no line end, but looks whole"
        self.notes.append(f"the last line ({place}) {verdict}")
        return cut

    def _misfit_error(self, place: int, line: str) -> InputError:
        return InputError(
            f"{self.name}, line {place}: {len(cells.split(line, self.layout.delimiter))} cell(s) "
            f"where the table has {self.width} column(s): {excerpt(line)}. Mend "
            f"it, make it a comment if it is a remark, or start below it with --skip-lines {place}"
        )

    def _note_footer(self) -> None:
        """Leave out the lines below the table, unless any but a cut last one may be a row."""
        for place, line in self._misfits:
            row = cells.split(line, self.layout.delimiter)
            is_row = cells.number(row[0], self.layout.decimal) is not None
            may_be_cut = len(row) <= self.width and place == self._misfits[-1][0]
            if not self._lines or (is_row and not may_be_cut):
                raise self._misfit_error(place, line)
        if self._misfits:
            place, line = self._misfits[0]
            what = f"{len(self._misfits)} last line(s), cut short or no part of the table"
            self.notes.append(f"left out {what}, from line {place}: {excerpt(line)}")


@functools.lru_cache(_REMEMBERED)
def _number_or_nan(cell: str) -> float:
    if "#" in cell or cells.comment_text(cell) is not None:
        raise ValueError("this may start a comment, which only reading by cells can tell")
    value = cells.number(cell.strip(), ".")
    return math.nan if value is None else value
