"""Generated tables inside the pages under docs/."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from radial_updates._errors import InputError
from radial_updates._storage.atomic import atomic_write


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a Markdown table whose cells stay text."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines
    )


def replace_section(page: Path, name: str, text: str) -> None:
    """Put ``text`` between the page's marks ``<!-- begin NAME -->`` and ``<!-- end NAME -->``."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(begin)
    _, found, after = rest.partition(end)
    if not found:
        raise InputError(f"{page} lacks the marks {begin} and {end}")
    with atomic_write(page) as stream:
        stream.write(f"{before}{begin}\n\n{text}\n\n{end}{after}".encode())


def with_error(value: float, error: float = math.nan) -> str:
    """Return 1.541(14) for 1.541 +- 0.014; four digits without an error, and nothing for NaN."""
    if math.isnan(value):
        return ""
    if not error > 0:
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e7 else f"{value:.4g}"
    places = 1 - math.floor(math.log10(float(f"{error:.2g}")))
    if places <= 0:
        return f"{round(value, places):.0f}({round(error, places):.0f})"
    shown = f"{error:.{places}f}" if error >= 1 else f"{error * 10**places:.0f}"
    return f"{value:.{places}f}({shown})"


def measured(row: Mapping[str, float], name: str) -> str:
    """Return the columns NAME and NAME_error as one number."""
    return with_error(row[name], row[f"{name}_error"])


def with_range(row: Mapping[str, float], name: str, scale: float = 1.0) -> str:
    """Return the columns NAME, NAME_low and NAME_high, to two digits."""
    rounded = (float(f"{scale * row[name + end]:.2g}") for end in ("", "_low", "_high"))
    return "{:g} ({:g} to {:g})".format(*rounded)
