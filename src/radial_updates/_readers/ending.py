"""The last rows of a table, which may be no draws: cut short by a running job, or totals."""

import re

from radial_updates._readers.cells import filled, number, split
from radial_updates._readers.layout import Layout

_NUMBER_BEGUN = re.compile(r'"?[+-]?[\d.,]*(?:[eEdD][+-]?\d*)?')
_SUMMARY = re.compile(r"(?:grand )?totals?:?|(?:sum|mean|average):?", re.IGNORECASE)


def is_cut(line: str, above: list[str], layout: Layout) -> bool:
    """Tell whether a line has fewer cells, or a shorter last number, than the rows above it."""
    cells, width = split(line, layout.delimiter), len(layout.names)
    if len(cells) != width:
        return len(cells) < width
    return _stops_early(cells[-1], [row[width - 1] for row in _rows(above, layout)], layout.decimal)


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


def _stops_early(cell: str, column: list[str], decimal: str) -> bool:
    """Tell whether a cell is only the beginning of a number like those above it."""
    column = [other for other in column if number(other, decimal) is not None]
    if not column or not _NUMBER_BEGUN.fullmatch(cell):
        return False
    if number(cell, decimal) is None:
        return True
    lengths = [_length_after_mark(other, decimal) for other in column]
    # In a fixed format one lost character shows; in a free one lengths vary by themselves.
    slack = 0 if min(lengths) == max(lengths) and len(lengths) > 6 else 2
    return _length_after_mark(cell, decimal) < min(lengths) - slack


def _length_after_mark(cell: str, decimal: str) -> int:
    return len(cell) - cell.index(decimal) if decimal in cell else 0
