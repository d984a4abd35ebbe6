"""What the comments above a table declare: its names, its sampler, and which columns are angles."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

from radial_updates._analysis.readers.cells import comment_text, is_number, number
from radial_updates._analysis.readers.chain import ChainFile, distinct, excerpt
from radial_updates._errors import InputError

_FIELDS = re.compile(r"\s*#!\s*FIELDS\s")
_LEGEND = re.compile(r'@\s*(?:s(\d+)\s+legend|legend\s+string\s+(\d+))\s+"(.*)"')
_AXIS = re.compile(r'@\s*([xy])axis\s+label\s+"(.*)"')
_ASSIGNMENT = re.compile(r"\s=|=\s|:\s|^\s*\w+=\S*\s*(#.*)?$")
_PROSE = re.compile(r"\b(?:the|of|with|from|by|for|and|after|this|is|was|my|[a-z]+[sz]ed)\b", re.I)
_SETTING = re.compile(r"\W*(?:(\w+)\s*[=:]|(SET \S+)\s)[\s\"']*([^\s,;\"']+)")
_IN_PROSE = r"multinest|polychord|dynesty|ultranest|nautilus|nessai|pocomc|nested.sampl\w+"
# Beside one of these words, "importance sampling" means a Markov chain.
_MARKOV = r"metropolis|markov|mcmc|hmc|heat.?bath|gibbs"
_NO_CHAIN = re.compile(
    r".*(?:nest|polychord|nessai|nautilus|importance).*|poco(?:mc)?|[ps]mc|abc|apriori|fisher"
    r"|grid(?:max)?|list|p?maxlike|minuit|snake|star"
)
_COSMOSIS_WALKERS = re.compile(r"#n?walkers=([1-9]\d{0,8})\b")
_MULTIPLE_OF_PI = re.compile(r"([-+]?)(\d+\.?\d*)?\*?pi(?:/([1-9]\d*))?")


def commented_names(
    preamble: list[str], width: int, cells: Callable[[str], list[str] | None], notes: list[str]
) -> list[str]:
    """Return a name for each column, or none. ``cells`` splits a line that could hold them."""
    if legends := _legends(preamble, width):
        return legends
    if fields := list(filter(_FIELDS.match, preamble)):
        preamble = [_FIELDS.sub("#", fields[-1])]
    elif any(line.startswith("#sampler=") for line in preamble):
        preamble = preamble[:1]  # CosmoSIS copies its whole configuration below the names.
    # The @ lines of GROMACS's .xvg files are commands for a plotting program.
    texts = {k: comment_text(line) for k, line in enumerate(preamble) if not line.startswith("@")}
    comments = {k: text.lstrip() for k, text in texts.items() if text and re.search(r"\w", text)}
    fitting = {
        k: names
        for k, text in comments.items()
        if not _ASSIGNMENT.search(text) and not (width == 1 and len(text.split()) > 1)
        if len(names := cells(text) or []) == width and not all(map(is_number, names))
    }
    last = max(comments, default=0)
    # Any comment may have a word for each column. The last one that is no prose is the likeliest.
    plain = [k for k in fitting if not _PROSE.search(comments[k])]
    chosen = max(plain, default=last)
    if chosen not in fitting:
        notes += [f"#! FIELDS does not fit its {width} columns and was ignored"] if fields else []
        return []
    if plain != [last]:
        notes.append(
            f"took the names from the comment on line {chosen + 1}, {excerpt(comments[chosen])}; "
            "if it is no header, choose columns by number, or give --header no"
        )
    return fitting[chosen]


def renames(comment: str, names: list[str]) -> bool:
    """Tell whether a comment among the rows gives the columns other names, or another order."""
    words = re.findall(r"[^\s,;]+", comment_text(_FIELDS.sub("#", comment)) or "")
    if _FIELDS.match(comment):
        return distinct(words) != names
    # A remark may well name one column, and have a word for each.
    is_header = len(words) == len(names) and not any(map(is_number, words))
    return is_header and words != names and len(set(words) & set(names)) > 1


def _legends(preamble: list[str], width: int) -> list[str]:
    """Return the names in an .xvg file: the label of its x axis, and a legend for each set."""
    legends = {int(m[1] or m[2]): m[3] for m in map(_LEGEND.match, preamble) if m}
    axes = {m[1]: m[2] for m in map(_AXIS.match, preamble) if m}
    if not legends and "y" in axes:
        legends = {0: axes["y"]}
    if not legends or sorted(legends) != list(range(width - 1)):
        return []
    return [axes.get("x", ""), *(legends[k] for k in range(width - 1))]


def settings_of(lines: list[str]) -> dict[str, str]:
    """Return the first value of each ``key = value`` or ``SET key value``, in lower case."""
    matches = filter(None, map(_SETTING.match, reversed(lines)))
    return {match[2] or match[1].lower(): match[3].lower() for match in matches}


def as_declared(chain: ChainFile, preamble: list[str]) -> ChainFile:
    """Return the table with what its preamble says of it."""
    # CosmoSIS names its sampler, and then copies a configuration that may name others.
    if sampler := settings_of(preamble).get("sampler"):
        other = _NO_CHAIN.fullmatch(sampler)
    else:
        prose = "" if chain.of_model else "\n".join(preamble).lower()
        pattern = _IN_PROSE if re.search(_MARKOV, prose) else f"{_IN_PROSE}|importance.sampling"
        other = re.search(pattern, prose)
    counts = [int(match[1]) for match in map(_COSMOSIS_WALKERS.match, preamble) if match]
    walkers = counts[0] if counts and sampler in ("emcee", "zeus") else None
    chain = replace(chain, walkers=walkers, sampler=other[0] if other else None)
    return _with_circles(chain, preamble)


def _with_circles(chain: ChainFile, preamble: list[str]) -> ChainFile:
    """Mark the columns that PLUMED declares periodic, in this table and not in a skipped one."""
    start = max((k for k, line in enumerate(preamble) if _FIELDS.match(line)), default=0)
    settings, columns = settings_of(preamble[start:]), list(chain.columns)
    for index, column in enumerate(columns):
        ends = [settings.get(f"SET {end}_{column.name}", "") for end in ("min", "max")]
        if all(ends) and settings.get(f"SET periodic_{column.name}") != "false":
            low, high = map(_bound, ends)
            cause = f"#! SET min_{column.name} and max_{column.name}"
            if not 0 < high - low < math.inf:
                raise InputError(f"{chain.name}: {cause} give no range: {excerpt(' '.join(ends))}")
            columns[index] = replace(column, circle=(low, high))
            chain = chain.noting(f"column {column.name} is analysed on the circle of {cause}")
    return replace(chain, columns=columns)


def _bound(text: str) -> float:
    """Return a number, or a multiple of pi such as -pi or 2*pi; NaN for anything else."""
    if match := _MULTIPLE_OF_PI.fullmatch(text):
        return float(match[1] + (match[2] or "1")) * math.pi / float(match[3] or 1)
    return math.nan if (value := number(text, ".")) is None else value
