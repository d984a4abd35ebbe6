"""Chains whose columns are named in a file beside them: those of GetDist, and CODA's."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from radial_updates._analysis.readers.cells import comment_text, legible
from radial_updates._analysis.readers.chain import ChainFile, distinct
from radial_updates._analysis.readers.source import Text, opened
from radial_updates._analysis.replicas import SHORTEST
from radial_updates._errors import InputError

_GETDIST_NAME = re.compile(r"((.+?)(?:[._]\d+)?)\.txt(?:\.gz)?")
_MINUS_LOG_POSTERIOR = re.compile(r"(minus|-)_?log.*|like", re.IGNORECASE)
# JAGS and OpenBUGS write STEMchain1.txt, WinBUGS STEM1.txt, and older programs STEM.out.
_CODA_NAME = re.compile(r"(.*?)(?:chain\d*([-_.][^/\\]*?)?|\d*)\.(?:txt|out)(?:\.gz)?")
_ENTRY = re.compile(r"\s*(\S.*?)\s+(\d{1,12})\s+(\d{1,12})\s*")
_LONGEST_ENTRY = 200


def with_getdist_weights(chain: ChainFile, preamble: list[str]) -> ChainFile:
    """Mark the first column of a Cobaya or GetDist chain as the number of repeats of its row."""
    names = [column.name for column in chain.columns]
    if names[:2] == ["1", "2"]:
        return _with_paramnames(chain)
    commented = bool(preamble) and comment_text(preamble[-1]) is not None
    fits = len(names) > 1 and (commented or _MINUS_LOG_POSTERIOR.fullmatch(names[1]))
    return replace(chain, weights=names[0]) if fits and names[0].lower() == "weight" else chain


def _with_paramnames(chain: ChainFile) -> ChainFile:
    """Name the columns of ROOT.txt, ROOT_1.txt or ROOT.1.txt from the ROOT.paramnames beside it."""
    # A root may itself end in a number, so the whole stem comes first.
    roots = match.groups() if (match := _GETDIST_NAME.fullmatch(chain.name)) else ()
    path = next((p for root in roots if (p := Path(f"{root}.paramnames")).is_file()), None)
    if path is None:
        return chain
    parameters = [line.split()[0].removesuffix("*") for line in _lines_of(path)]
    names = distinct(["weight", "minuslogpost", *parameters])
    if len(names) != len(chain.columns):
        found = f"{chain.name} has {len(chain.columns)} columns"
        raise InputError(f"{found}, but the parameters in {path} call for {len(names)}")
    columns = [replace(c, name=name) for c, name in zip(chain.columns, names, strict=True)]
    chain = replace(chain, columns=columns, weights="weight")
    return chain.noting(f"took the names of its columns from {path}")


def with_coda_index(chain: ChainFile) -> ChainFile:
    """Return a column for each variable, if JAGS or BUGS wrote them below each other."""
    if [column.name for column in chain.columns] != ["1", "2"]:
        return chain
    steps, own = chain.columns[0].values[0], Path(chain.name)
    paths = [own.with_suffix(".ind")]
    if name := _CODA_NAME.fullmatch(chain.name):
        endings = f"index{name[2] or ''}.txt", f"Index{name[2] or ''}.txt", ".ind"
        paths += [Path(name[1] + ending) for ending in endings]
    if path := next((path for path in paths if path.is_file() and _index(path)), None):
        return _split(chain, path)
    # Under any other name, an index is known by its variables starting where the iterations do.
    starts = np.flatnonzero(steps[1:] <= steps[:-1]) + 1
    if not 0 < len(starts) < len(steps) / SHORTEST or (np.floor(steps) < steps).any():
        return chain
    fitting, rows = {}, list(zip([0, *starts], [*starts, len(steps)], strict=True))
    for path in sorted(own.parent.glob("*")) if own.is_file() else ():
        with suppress(InputError, OSError):
            small = path.is_file() and path.stat().st_size < _LONGEST_ENTRY * len(rows)
            if small and sorted((index := _index(path)).values()) == rows:
                fitting[frozenset(index.items())] = path
    if len(fitting) == 1:
        return _split(chain, *fitting.values())
    return chain.noting(f"if this is CODA, its variables are pooled: name the index {paths[0]}")


def _index(path: Path) -> dict[str, tuple[int, int]]:
    """Return each variable's range of rows, or nothing if the file is no index of CODA."""
    lines = _lines_of(path)
    entries = list(filter(None, map(_ENTRY.fullmatch, lines)))
    rows = [(int(entry[2]) - 1, int(entry[3])) for entry in entries]
    names = distinct([entry[1] for entry in entries])
    return dict(zip(names, rows, strict=True)) if len(entries) == len(lines) else {}


def _split(chain: ChainFile, path: Path) -> ChainFile:
    values, index = chain.columns[1], _index(path)
    starts, ends = zip(*sorted(index.values()), strict=True)
    if [*starts, chain.rows] != [0, *ends]:
        raise InputError(f"{chain.name} has {chain.rows} rows, which {path} does not fit")
    columns = [replace(values.at(slice(*rows)), name=name) for name, rows in index.items()]
    return replace(chain, columns=columns).noting(f"took its variables from {path}")


def _lines_of(path: Path) -> list[str]:
    with opened(str(path.absolute()), str(path), []) as stream:
        return [legible(s) for chunk in Text(stream, str(path)) for s in chunk.lines if s.strip()]
