"""Mark the rows that are not to be believed, and tell the user of them."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from scipy.special import bdtrc

from radial_updates._radius.recipe.reliability import SEPARATOR, miss, misses, with_doubts
from radial_updates._storage.tables import Row

__all__ = [
    "allowing_for_chance",
    "as_expected",
    "beyond_chance",
    "miss",
    "misses",
    "report",
    "with_doubts",
    "with_more_doubts",
]

_EXPECTED = "as expected, "
#: The Gamma method calls this share of healthy walks not in equilibrium; we counted 4 in 4000.
_FALSE_ALARMS = 1e-3


def beyond_chance(flagged: int, chains: int) -> bool:
    """Tell whether so many warnings are about as rare among healthy chains as one of one chain."""
    return bool(bdtrc(flagged - 1, chains, _FALSE_ALARMS) < 2 * _FALSE_ALARMS)


def allowing_for_chance(scan: Sequence[Row]) -> list[Row]:
    """Expect the few points of a scan that seem out of equilibrium, though they started in it."""
    drifting = [
        row["warnings"].startswith("not in equilibrium") and SEPARATOR not in row["warnings"]
        for row in scan
    ]
    if beyond_chance(sum(drifting), len(scan)):
        return list(scan)
    return [as_expected([row], drifts)[0] for row, drifts in zip(scan, drifting, strict=True)]


def as_expected(rows: Iterable[Row], expected: bool = True) -> list[Row]:
    """Mark the warnings of rows that are there to show a failure. They stay unreliable."""
    return [
        {**row, "warnings": _EXPECTED + row["warnings"]} if expected and row["warnings"] else row
        for row in rows
    ]


def with_more_doubts(row: Row, doubts: Iterable[str]) -> Row:
    """Return a row that has been judged already, with further reasons to doubt it."""
    return with_doubts(row, filter(None, [row["warnings"], *doubts]))


def report(path: Path, rows: Sequence[Row]) -> None:
    """Warn once of each kind of doubt in a table, and leave a note of the expected ones."""
    kinds: dict[str, dict[int, str]] = {}
    expected = 0
    for line, row in enumerate(rows, 2):  # the header is line 1
        text = row.get("warnings") or ""
        if text.startswith(_EXPECTED):
            expected += 1
        elif text:
            for doubt in text.split(SEPARATOR):
                kinds.setdefault(doubt.partition(":")[0], {}).setdefault(line, doubt)
    for doubts in kinds.values():
        first = min(doubts)
        count = f"{len(doubts)} of {len(rows)} rows"
        warnings.warn(f"{path.name}, {count}, first line {first}: {doubts[first]}", stacklevel=2)
    if expected:
        count = f"{expected} of {len(rows)} rows"
        print(f"note: {path.name}, {count}: not reliable, as expected", file=sys.stderr)
