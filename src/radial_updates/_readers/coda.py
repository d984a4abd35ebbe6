"""The CODA format of BUGS and JAGS: variables stand below each other, and an index names them."""

import re
from dataclasses import replace
from pathlib import Path

from radial_updates._errors import InputError
from radial_updates._readers.chain import ChainFile, distinct
from radial_updates._readers.source import companion_lines

# JAGS and OpenBUGS write STEMchain1.txt, WinBUGS STEM1.txt, and older programs STEM.out.
_DATA_NAME = re.compile(r"(.*?)(?:chain)?\d*\.(?:txt|out)(?:\.gz)?")
_ENTRY = re.compile(r"\s*(\S.*?)\s+(\d{1,12})\s+(\d{1,12})\s*")


def with_coda_index(chain: ChainFile) -> ChainFile:
    """Return a column for each variable, if a table of iterations and values has an index."""
    name = _DATA_NAME.fullmatch(chain.name)
    if not name or [column.name for column in chain.columns] != ["1", "2"]:
        return chain
    paths = [Path(name[1] + ending) for ending in ("index.txt", "Index.txt", ".ind")]
    path = next((p for p in [Path(chain.name).with_suffix(".ind"), *paths] if p.is_file()), None)
    matches = [_ENTRY.fullmatch(line) for line in companion_lines(path)] if path else []
    entries = [(m[1], int(m[2]), int(m[3])) for m in matches if m]
    if not entries or len(entries) < len(matches):
        return chain
    assert chain.lines is not None
    names, firsts, lasts = zip(*entries, strict=True)
    if [*firsts, len(chain.lines) + 1] != [1, *(last + 1 for last in lasts)]:
        raise InputError(f"{chain.name} has {len(chain.lines)} rows, which {path} does not fit")
    columns = [
        replace(chain.columns[1].at(slice(first - 1, last), chain.lines), name=variable)
        for variable, first, last in zip(distinct(list(names)), firsts, lasts, strict=True)
    ]
    return replace(chain, columns=columns, notes=[*chain.notes, f"took its variables from {path}"])
