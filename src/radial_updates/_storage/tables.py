"""Write result tables as CSV, with only the digits that mean something."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from radial_updates._storage.atomic import atomic_write

Row: TypeAlias = Mapping[str, Any]

_DIGITS = 6


def write_table(path: Path, rows: Iterable[Row], digits: int = _DIGITS) -> None:
    """Write rows that share their keys, whole or not at all.

    An error has three digits, and the value that it belongs to ends at the same decimal place.
    The error of ``x`` is ``x_error``; that of ``mean`` or ``measured`` is ``error``. Other
    numbers have ``digits`` digits. None and NaN are empty cells.
    """
    rows = list(rows)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _cell(row, key, digits) for key in row} for row in rows)
    with atomic_write(path) as stream:
        stream.write(text.getvalue().encode())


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
        return inert(value)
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
