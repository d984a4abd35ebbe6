"""Lines of a table that are no draws: remarks among its rows, a cut last row, and totals."""

import re
from array import array

from radial_updates._analysis.readers.cells import filled, number, split
from radial_updates._analysis.readers.chain import ChainFile
from radial_updates._analysis.readers.layout import Layout

_NUMBERS = re.compile(r"[-+]?\d[-+.\de]*")
_NUMBER_BEGUN = re.compile(r'"?[+-]?[\d.,]*(?:[eEdD][+-]?\d*)?')
_SUMMARY = re.compile(r"(?:grand )?totals?:?|(?:sum|mean|average):?", re.IGNORECASE)
_MOST_KINDS, _KINDS_SHOWN, _LONGEST = 1000, 10, 200


class Remarks(dict[str, tuple[str, "array[int]"]]):
    """The first text and all lines of each kind: remarks that differ only in their numbers."""

    def add(self, line: int, text: str) -> None:
        """Remember a remark, or with no text an empty line."""
        kind = _NUMBERS.sub("0", text[:_LONGEST]) if len(self) < _MOST_KINDS else "..."
        self.setdefault(kind, (text[:_LONGEST], array("i")))[1].append(line)

    def noted_in(self, table: ChainFile) -> ChainFile:
        """Return a table with a note on each kind that occurs from its first row to its last."""
        notes, (first, last) = [], table.columns[0].lines[[0, -1]].tolist()
        for text, everywhere in self.values():
            if lines := [line for line in everywhere if first <= line <= last]:
                what = f"the remark {text!r}" if text else "an empty row"
                if len(lines) > 1:
                    what += f", and {len(lines) - 1} like it up to line {lines[-1]}"
                below = f"; --skip-lines {lines[-1]} starts below" if text else ""
                notes.append(f"line {lines[0]}, among the rows: skipped {what}{below}")
        if len(notes) > _KINDS_SHOWN:
            notes[_KINDS_SHOWN:] = [f"skipped {len(notes) - _KINDS_SHOWN} more kinds of remarks"]
        return table.noting(*notes)


def is_cut(line: str, above: list[str], layout: Layout) -> bool:
    """Tell whether a line has fewer cells, or a shorter last number, than the rows above it."""
    cells, width = split(line, layout.delimiter), len(layout.names)
    if len(cells) != width:
        return len(cells) < width
    mark, column = layout.decimal, [row[width - 1] for row in _rows(above, layout)]
    column = [cell for cell in column if number(cell, mark) is not None]
    if not column or not _NUMBER_BEGUN.fullmatch(cells[-1]):
        return False
    *lengths, last = (len("".join(cell.partition(mark)[1:])) for cell in [*column, cells[-1]])
    # In a fixed format one lost character shows; in a free one lengths vary by themselves.
    slack = 0 if min(lengths) == max(lengths) and len(lengths) > 6 else 2
    return number(cells[-1], mark) is None or last < min(lengths) - slack


def count_summaries(last_lines: list[str], layout: Layout) -> int:
    """Return how many closing rows are labelled Total or the like, if no earlier one is."""
    if not any(_SUMMARY.search(line) for line in last_lines[-3:]):
        return 0
    labelled = [bool(_SUMMARY.fullmatch(row[0])) for row in _rows(last_lines, layout)]
    count = sum(labelled)
    return count if count < len(labelled) and all(labelled[-count:]) else 0


def _rows(lines: list[str], layout: Layout) -> list[list[str]]:
    table = (split(line, layout.delimiter) for line in lines)
    return [row for row in table if filled(row) <= len(layout.names) <= len(row)]
