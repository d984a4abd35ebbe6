"""Which rows in the files of CmdStan and RStan are draws, and which are from a Markov chain."""

import math
from dataclasses import replace
from itertools import takewhile

import numpy as np

from radial_updates._analysis.readers.cells import is_number
from radial_updates._analysis.readers.chain import ChainFile
from radial_updates._analysis.readers.preamble import settings_of
from radial_updates._analysis.readers.remarks import Remarks
from radial_updates._errors import InputError

_ADAPTED = "Adaptation terminated"
# By a column that only this method writes.
_APPROXIMATIONS = {"log_g__": "variational", "lp_approx__": "pathfinder", "log_q__": "laplace"}


def refuse_without_draws(head: list[str], name: str) -> None:
    """Refuse the output of a method that draws nothing."""
    if (method := _settings(head).get("method")) in ("optimize", "diagnose", "log_prob"):
        raise InputError(f"{name} has no draws: CmdStan's method {method} wrote it, not sample")


def only_draws(chain: ChainFile, preamble: list[str], remarks: Remarks) -> ChainFile:
    """Drop the rows that are no draws, and warn of draws from an approximation."""
    settings, lines = _settings(preamble), chain.columns[0].lines
    chain = replace(chain, of_model=any(column.name == "lp__" for column in chain.columns))
    writer = "RStan" if "iter" in settings and "method" not in settings else "CmdStan"
    methods = [settings.get("method"), *(_APPROXIMATIONS.get(c.name) for c in chain.columns)]
    if "elbo_samples" in settings:
        methods.append("variational")  # RStan names no method.
    if method := next((m for m in methods if m in _APPROXIMATIONS.values()), None):
        if method == "variational" and chain.columns[0].values[0, 0] == 0:
            note = "dropped the first row, which is the mean of the approximation and no draw"
            chain = chain.at(slice(1, None)).noting(note)
        warning = (
            f"approximation: {writer}'s method {method} makes no Markov chain, and the error omits "
            "the distance of its approximation from the posterior; run the method sample"
        )
        return replace(chain, warnings=(warning,))
    if ends := [found[0] for text, found in remarks.values() if _ADAPTED in text]:
        count = int(np.searchsorted(lines, ends[0]))
    elif any(_ADAPTED in line for line in preamble):
        count = 0
    else:
        below_header = takewhile(lambda line: "lp__" not in line, reversed(preamble))
        skipped = sum(is_number(line.partition(",")[0]) for line in below_header)
        count = max(_declared_warmup(settings) - skipped, 0)
    if count >= len(lines):
        raise InputError(f"{chain.name}: all of its {len(lines)} rows are {writer}'s warm-up")
    note = f"dropped the {count} rows of warm-up that {writer} saved"
    return chain.at(slice(count, None)).noting(note) if count else chain


def _settings(lines: list[str]) -> dict[str, str]:
    settings = settings_of(lines)
    is_stan = "stan_version_major" in settings or any("lp__" in line for line in lines)
    return settings if is_stan else {}


def _declared_warmup(settings: dict[str, str]) -> int:
    """Return the saved warm-up rows of a run that does not mark their end, or has not yet."""
    # CmdStan writes algorithm and num_warmup, RStan sampler_t and warmup.
    sampler = settings.get("algorithm") or settings.get("sampler_t")
    if settings.get("save_warmup") not in ("1", "true") or sampler == "fixed_param":
        return 0
    try:
        warmup = int(settings.get("num_warmup") or settings["warmup"])
        return math.ceil(warmup / int(settings.get("thin", "1")))
    except (KeyError, ValueError, ArithmeticError):
        return 0
