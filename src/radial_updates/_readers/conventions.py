"""What CmdStan's and GetDist's files mean beyond their rows and columns."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from radial_updates._errors import InputError
from radial_updates._readers.cells import comment_text
from radial_updates._readers.chain import ChainFile, distinct

_STAN_SETTING = re.compile(r"\s*(\w+)\s*=\s*(\w+)")
_GETDIST_NAME = re.compile(r"(.+?)([._]\d+)?\.txt(\.gz)?")
_MINUS_LOG_POSTERIOR = re.compile(r"(minus|-)_?log.*|like", re.IGNORECASE)


def without_stan_warmup(
    chain: ChainFile, preamble: list[str], comments: dict[int, str]
) -> ChainFile:
    """Drop the warm-up rows that CmdStan saved."""
    assert chain.lines is not None
    ends = [line for line, text in comments.items() if "Adaptation terminated" in text]
    if ends:
        count = int(np.searchsorted(chain.lines, ends[0]))
    elif any("Adaptation terminated" in line for line in preamble):
        count = 0
    else:
        count = _declared_warmup(preamble)
    if count == 0:
        return chain
    if count >= len(chain.lines):
        raise InputError(f"{chain.name}: all of its {len(chain.lines)} rows are CmdStan's warm-up")
    return replace(
        chain,
        columns=[replace(column, values=column.values[:, count:]) for column in chain.columns],
        lines=chain.lines[count:],
        notes=[*chain.notes, f"dropped the {count} rows of warm-up that CmdStan saved"],
    )


def _declared_warmup(preamble: list[str]) -> int:
    """Return the saved warm-up rows of a run that is still in warm-up, or that did not adapt."""
    matches = (_STAN_SETTING.match(comment_text(line) or "") for line in preamble)
    settings = {match[1]: match[2] for match in matches if match}
    if settings.get("save_warmup") not in ("1", "true") or settings.get("algorithm") != "hmc":
        return 0
    try:
        return math.ceil(int(settings["num_warmup"]) / int(settings.get("thin", "1")))
    except (KeyError, ValueError, ArithmeticError):
        return 0


def with_getdist_weights(chain: ChainFile, preamble: list[str]) -> ChainFile:
    """Mark the first column of a Cobaya or GetDist chain as the number of repeats of its row."""
    names = [column.name for column in chain.columns]
    if len(names) < 2:
        return chain
    if names[:2] == ["1", "2"]:
        return _with_paramnames(chain)
    commented = bool(preamble) and comment_text(preamble[-1]) is not None
    if names[0].lower() == "weight" and (commented or _MINUS_LOG_POSTERIOR.fullmatch(names[1])):
        return replace(chain, weights=names[0])
    return chain


def _with_paramnames(chain: ChainFile) -> ChainFile:
    """Name the columns of ROOT_1.txt from the ROOT.paramnames beside it."""
    root = _GETDIST_NAME.fullmatch(chain.name)
    path = Path(f"{root[1]}.paramnames") if root else None
    if path is None or not path.is_file():
        return chain
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as stream:
            lines = stream.read(2**24).splitlines()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    parameters = [line.split()[0].removesuffix("*") for line in lines if line.strip()]
    names = distinct(["weight", "minuslogpost", *parameters])
    if len(names) != len(chain.columns):
        raise InputError(
            f"{chain.name} has {len(chain.columns)} columns, but the {len(parameters)} "
            f"parameters in {path} call for {len(names)}"
        )
    columns = [replace(c, name=name) for c, name in zip(chain.columns, names, strict=True)]
    notes = [*chain.notes, f"took the names of its columns from {path}"]
    return replace(chain, columns=columns, notes=notes, weights="weight")
