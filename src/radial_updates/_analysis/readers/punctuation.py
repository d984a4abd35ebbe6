"""Find the delimiter and the decimal mark of a table from some of its rows."""

import re
from collections import Counter

from radial_updates._analysis.readers.cells import (
    MINUS,
    SPACE,
    decimal_mark,
    filled,
    is_number,
    split,
)
from radial_updates._analysis.readers.chain import excerpt
from radial_updates._errors import InputError

_COMMA_NUMBER = re.compile(rf"[+{MINUS}-]?\d+(,\d+)?([eEdD][+-]?\d+)?")
# No program writes the two whole numbers 1,05 or -0,5.
_SURELY_DECIMAL = re.compile(rf"[{MINUS}-]0,.*|.*,0\d.*|.*,\d+[eEdD].*")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def find_delimiter(rows: list[str], above: list[str], decimal: str | None, name: str) -> str:
    """Return the delimiter that makes a table of ``rows``; ``above`` has the first lines."""
    if decimal is None and _is_one_comma_apart(rows):
        return _comma_role(rows, above, name)
    candidates = ["\t", ";", *([] if decimal == "," else [","]), "|", SPACE]
    scores = {delimiter: _score(rows, delimiter) for delimiter in candidates}
    best = max(candidates, key=scores.__getitem__)
    # Beside a column of labels the scores say little, but a label seldom holds a tab or semicolon.
    rare = [delimiter for delimiter in ("\t", ";") if scores[delimiter] > 0]
    return rare[0] if rare and scores[best] < 0.9 else best if scores[best] else SPACE


def find_decimal(table: list[list[str]], delimiter: str, name: str) -> str:
    """Return the decimal mark that most numbers in the table have."""
    numbers = [cell for row in table for cell in row if is_number(cell)]
    commas = [cell for cell in numbers if decimal_mark(cell) == ","]
    if len(commas) <= sum(decimal_mark(cell) == "." for cell in numbers):
        return "."
    if delimiter != ";" and all(map(_THOUSANDS.fullmatch, commas)):
        raise InputError(
            f"{name}: the comma in {excerpt(commas[0])} may mark decimals or thousands. "
            "For decimals give --decimal comma; thousands separators must be removed"
        )
    return ","


def usual_width(table: list[list[str]]) -> int:
    """Return the most common number of cells in a row."""
    return Counter(map(len, table)).most_common(1)[0][0]


def _score(rows: list[str], delimiter: str) -> float:
    """Return the share of cells that are numbers, times the share of rows of the usual width."""
    table = [split(row, delimiter) for row in rows]
    width = usual_width(table)
    cells = [cell for row in table for cell in row if cell]
    if not cells or (width == 1 and delimiter != SPACE):
        return 0.0
    regular = sum(filled(row) <= width <= len(row) for row in table) / len(table)
    return regular * sum(map(is_number, cells)) / len(cells)


def _is_one_comma_apart(rows: list[str]) -> bool:
    """Tell whether the rows could be one column of decimals or two of whole numbers."""
    matches = [match for row in rows if (match := _COMMA_NUMBER.fullmatch(row.strip()))]
    return len(matches) > 0.8 * len(rows) and any(match[1] for match in matches)


def _comma_role(rows: list[str], above: list[str], name: str) -> str:
    """Return the delimiter of rows such as 1,5."""
    titles = [line for line in above if not is_number(line.strip().split(",")[0])]
    if titles and filled(split(titles[-1], ",")) == 2:
        return ","
    if titles or any(_SURELY_DECIMAL.fullmatch(row.strip()) for row in rows):
        return SPACE
    example = next(row for row in rows if "," in row)
    raise InputError(
        f"{name}: {excerpt(example)} may be one number with a decimal comma or two whole numbers. "
        "Give --decimal comma or --delimiter comma"
    )
