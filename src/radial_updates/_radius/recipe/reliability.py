"""Whether to believe a row of results: the Gamma method's warnings, and its own exact values."""

import math
from collections.abc import Iterable, Mapping

from radial_updates._storage.tables import Row

#: Chance takes a normal estimate this far less than once in a million, so that even the
#: thousands of numbers of a whole run seldom raise a false alarm.
STANDARD_ERRORS = 5
#: What stands between two warnings in one cell.
SEPARATOR = " | "


def miss(name: str, value: float, error: float, exact: float | None) -> list[str]:
    """Return a warning if the value is too far from the exact one, and none if either is absent."""
    if exact is None or not abs(value - exact) > STANDARD_ERRORS * error:
        return []
    distance = abs(value - exact) / error if error > 0 else math.inf
    return [
        f"misses the exact value: {name} = {value:.4g} is {distance:.1f} errors from {exact:.4g}"
    ]


def misses(row: Row, exact: Mapping[str, str]) -> list[str]:
    """Compare each measured column with the column of exact values that ``exact`` names for it."""
    found = []
    for name, other in exact.items():
        error = row["error" if name == "mean" else f"{name}_error"]
        found += miss(name, row[name], error, row[other])
    return found


def with_doubts(row: Row, doubts: Iterable[str]) -> Row:
    """Return the row with the columns ``reliable`` and ``warnings``."""
    text = SEPARATOR.join(doubts)
    return {**row, "reliable": not text, "warnings": text}
