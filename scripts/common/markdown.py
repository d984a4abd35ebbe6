"""Generated tables inside the pages under docs/."""

from collections.abc import Iterable, Sequence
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
