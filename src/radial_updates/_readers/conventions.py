"""What the files of CmdStan, GetDist and CosmoSIS mean beyond their rows and columns."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from radial_updates._errors import InputError
from radial_updates._readers.cells import comment_text
from radial_updates._readers.chain import ChainFile, distinct
from radial_updates._readers.source import companion_lines

_STAN_SETTING = re.compile(r"\s*(\w+)\s*=\s*(\w+)")
_STAN_APPROXIMATIONS = {"log_g__": "variational", "lp_approx__": "pathfinder", "log_q__": "laplace"}
_STAN_WITHOUT_DRAWS = ("optimize", "diagnose", "log_prob")
_GETDIST_NAME = re.compile(r"((.+?)(?:[._]\d+)?)\.txt(?:\.gz)?")
_COSMOSIS_WALKERS = re.compile(r"#n?walkers=([1-9]\d{0,8})\b")
_MINUS_LOG_POSTERIOR = re.compile(r"(minus|-)_?log.*|like", re.IGNORECASE)


def refuse_stan_without_draws(head: list[str], name: str) -> None:
    """Refuse the output of a method of CmdStan that draws nothing."""
    if (method := _stan_method(head[:200])) in _STAN_WITHOUT_DRAWS:
        raise InputError(
            f"{name} comes from CmdStan's method {method}, which gives no draws and no Markov "
            "chain: run the method sample"
        )


def as_stan_approximation(chain: ChainFile, preamble: list[str]) -> ChainFile:
    """Warn of draws from one of CmdStan's approximations, known by its settings or its columns."""
    methods = [_stan_method(preamble), *(_STAN_APPROXIMATIONS.get(c.name) for c in chain.columns)]
    method = next((m for m in methods if m in _STAN_APPROXIMATIONS.values()), None)
    if method is None:
        return chain
    if method == "variational" and chain.columns[0].values[0, 0] == 0:
        note = "dropped the first row, which is the mean of the approximation and no draw"
        chain = _from_row(chain, 1, note)
    warning = (
        f"approximation: CmdStan's method {method} draws from an approximation and makes no Markov "
        "chain, so the error does not cover the distance from the posterior; run the method sample"
    )
    return replace(chain, warnings=(warning,))


def _stan_method(lines: list[str]) -> str | None:
    settings = _stan_settings(lines)
    is_stan = "stan_version_major" in settings or any("lp__" in line for line in lines)
    return settings.get("method") if is_stan else None


def _stan_settings(lines: list[str]) -> dict[str, str]:
    matches = (_STAN_SETTING.match(comment_text(line) or "") for line in lines)
    return {match[1]: match[2] for match in matches if match}


def _from_row(chain: ChainFile, first: int, note: str) -> ChainFile:
    assert chain.lines is not None
    columns = [column.at(slice(first, None)) for column in chain.columns]
    return replace(chain, columns=columns, lines=chain.lines[first:], notes=[*chain.notes, note])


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
    return _from_row(chain, count, f"dropped the {count} rows of warm-up that CmdStan saved")


def _declared_warmup(preamble: list[str]) -> int:
    """Return the saved warm-up rows of a run that is still in warm-up, or that did not adapt."""
    settings = _stan_settings(preamble)
    if settings.get("save_warmup") not in ("1", "true") or settings.get("algorithm") != "hmc":
        return 0
    try:
        return math.ceil(int(settings["num_warmup"]) / int(settings.get("thin", "1")))
    except (KeyError, ValueError, ArithmeticError):
        return 0


def with_cosmosis_walkers(chain: ChainFile, preamble: list[str]) -> ChainFile:
    """Mark the rows of an ensemble sampler, which CosmoSIS writes for all walkers in turn."""
    counts = [int(match[1]) for match in map(_COSMOSIS_WALKERS.match, preamble) if match]
    ensemble = any(line.strip() in ("#sampler=emcee", "#sampler=zeus") for line in preamble)
    return replace(chain, walkers=counts[0]) if counts and ensemble else chain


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
    """Name the columns of ROOT.txt, ROOT_1.txt or ROOT.1.txt from the ROOT.paramnames beside it."""
    # A root may itself end in a number, so the whole stem comes first.
    roots = match.groups() if (match := _GETDIST_NAME.fullmatch(chain.name)) else ()
    path = next((p for root in roots if (p := Path(f"{root}.paramnames")).is_file()), None)
    if path is None:
        return chain
    parameters = [line.split()[0].removesuffix("*") for line in companion_lines(path)]
    names = distinct(["weight", "minuslogpost", *parameters])
    if len(names) != len(chain.columns):
        raise InputError(
            f"{chain.name} has {len(chain.columns)} columns, but the {len(parameters)} "
            f"parameters in {path} call for {len(names)}"
        )
    columns = [replace(c, name=name) for c, name in zip(chain.columns, names, strict=True)]
    notes = [*chain.notes, f"took the names of its columns from {path}"]
    return replace(chain, columns=columns, notes=notes, weights="weight")
