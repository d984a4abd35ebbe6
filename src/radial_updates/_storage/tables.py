"""Write result tables as CSV, with only the digits that mean something, and read them back."""

import csv
import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from radial_updates._storage.atomic import atomic_write

if TYPE_CHECKING:
    import pandas as pd

Row: TypeAlias = Mapping[str, Any]

_DIGITS = 6
#: Text that would come back as a number or a truth value, or lose its first character.
_NOT_TEXT = re.compile(r"'|\s*([\d.]+(e\s*[+-]?\d+)?|inf|infinity|true|false)\s*$", re.IGNORECASE)


def write_table(path: Path, rows: Iterable[Row], digits: int = _DIGITS) -> None:
    """Write rows that share their keys, whole or not at all.

    An error has three digits, and the value that it belongs to ends at the same decimal place.
    The error of ``x`` is ``x_error``; that of ``mean`` or ``measured`` is ``error``. Other
    numbers have ``digits`` digits. None and NaN are empty cells.
    """
    rows = list(rows)
    # The writer quotes a carriage return in a cell only if its own lines end with one.
    lines: list[str] = []
    writer = csv.DictWriter(SimpleNamespace(write=lines.append), list(rows[0]))
    writer.writeheader()
    writer.writerows({key: _cell(row, key, digits) for key in row} for row in rows)
    with atomic_write(path) as stream:
        stream.write("".join(line.removesuffix("\r\n") + "\n" for line in lines).encode())


def read_table(path: Path) -> "pd.DataFrame":
    """Return a table of ``write_table``. Its text is as it went in, and an empty cell is NaN."""
    import pandas as pd

    table = pd.read_csv(path, keep_default_na=False, na_values=[""], skip_blank_lines=False)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(lambda v: v.removeprefix("'") if isinstance(v, str) else v)
    return table


def digits_to_resolve(low: float, high: float) -> int:
    """Return the digits that tell points of a range apart, even a narrow one far from zero."""
    return max(_DIGITS, 5 + math.ceil(math.log10(max(-low, high) / (high - low))))


def rows_of(**columns: Any) -> list[Row]:
    """Turn columns into rows; a single value is repeated in each."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    return [dict(zip(columns, values, strict=True)) for values in zip(*arrays, strict=True)]


def labelled(rows: Iterable[Row], **labels: Any) -> list[Row]:
    """Put the same leading columns before each row."""
    return [labels | dict(row) for row in rows]


def inert(text: str) -> str:
    """Keep a spreadsheet from running a cell's text as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _cell(row: Row, key: str, digits: int) -> str:
    value = row[key]
    if isinstance(value, str):
        return f"'{value}" if _NOT_TEXT.match(value) else inert(value)
    if isinstance(value, bool | np.bool_ | int | np.integer):
        return str(value)
    if value is None or math.isnan(value):
        return ""
    if key.endswith("error"):
        return f"{value:.3g}"
    error = row.get("error" if key in ("mean", "measured") else f"{key}_error")
    if error and value and math.isfinite(error) and math.isfinite(value):
        digits = 3 + math.floor(math.log10(abs(value))) - math.floor(math.log10(error))
    return f"{float(f'{value:.{min(max(digits, 1), 15)}g}'):.15g}"
