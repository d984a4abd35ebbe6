"""Names of columns that stand in the comments above a table, and not in a header."""

import re
from collections.abc import Callable

from radial_updates._readers.cells import comment_text, is_number
from radial_updates._readers.chain import excerpt
from radial_updates._readers.source import legible

_PLUMED_FIELDS = "#! FIELDS "
_LEGEND = re.compile(r'@\s*(?:s(\d+)\s+legend|legend\s+string\s+(\d+))\s+"(.*)"')
_AXIS = re.compile(r'@\s*([xy])axis\s+label\s+"(.*)"')
_SETTING = re.compile(r"\s=|=\s|:\s|^\s*\w+=\S*\s*(#.*)?$")
_PROSE = re.compile(r"\b(?:the|of|with|from|by|for|and|after|this|is|was|my|[a-z]+[sz]ed)\b", re.I)


def commented_names(
    preamble: list[str], width: int, cells: Callable[[str], list[str] | None], notes: list[str]
) -> list[str]:
    """Return a name for each column, or none. ``cells`` splits a line that could hold them."""
    if legends := _legends(preamble, width):
        return legends
    if preamble and preamble[0].startswith(_PLUMED_FIELDS):
        preamble = ["#" + preamble[0].removeprefix(_PLUMED_FIELDS)]
    elif any(line.startswith("#sampler=") for line in preamble):
        preamble = preamble[:1]  # CosmoSIS copies its whole configuration below the names.
    # The @ lines of GROMACS's .xvg files are commands for a plotting program.
    texts = {k: comment_text(line) for k, line in enumerate(preamble) if not line.startswith("@")}
    comments = {k: text.lstrip() for k, text in texts.items() if text and re.search(r"\w", text)}
    fitting = {
        k: names
        for k, text in comments.items()
        if not _SETTING.search(text) and not (width == 1 and len(text.split()) > 1)
        if len(names := cells(text) or []) == width and not all(map(is_number, names))
    }
    last = max(comments, default=0)
    # Any comment may have a word for each column. The last one that is no prose is the likeliest.
    plain = [k for k in fitting if not _PROSE.search(comments[k])]
    chosen = max(plain, default=last)
    if chosen not in fitting:
        return []
    if plain != [last]:
        notes.append(
            f"took the names from the comment on line {chosen + 1}, "
            f"{excerpt(legible(comments[chosen].strip()))}; if it is no header, choose columns by "
            "number, or give --header no"
        )
    return fitting[chosen]


def _legends(preamble: list[str], width: int) -> list[str]:
    """Return the names in an .xvg file: the label of its x axis, and a legend for each set."""
    legends = {int(m[1] or m[2]): m[3] for m in map(_LEGEND.match, preamble) if m}
    axes = {m[1]: m[2] for m in map(_AXIS.match, preamble) if m}
    if not legends and "y" in axes:
        legends = {0: axes["y"]}
    if not legends or sorted(legends) != list(range(width - 1)):
        return []
    return [axes.get("x", ""), *(legends[k] for k in range(width - 1))]
