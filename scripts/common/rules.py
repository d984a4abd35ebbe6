"""The inputs, outputs and commands that the rules in workflow/rules/ are made of."""

import json
import os
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path
from snakemake.io import report

from radial_updates._storage.atomic import atomic_write
from scripts.common.layout import CHAINS, FIGURES, RESULTS, ROOT
from scripts.common.lock import HOLD_JOB_LOCK
from scripts.common.sources import sources
from scripts.common.step import settings

ENVIRONMENT = str(ROOT / "envs/environment.yaml")

_STAMP = CHAINS / ".created"

_STEP = '"$PYTHON" -m {params.module}'
_LOGGED = " > {log:q} 2>&1"
SIMULATE = _STEP + " --settings {params.settings:q} --chains {output:q}" + _LOGGED
ANALYSE = _STEP + " --settings {params.settings:q} --chains {input.chains:q}" + _LOGGED
JUDGE = _STEP + " --settings {params.settings:q}" + _LOGGED
PLOT = _STEP + " --figures {output:q}" + _LOGGED


def job_environment(conda: bool) -> str:
    """Return the shell prefix that lets a job, in any directory, find its Python and scripts."""
    python = shlex.quote("python" if conda else sys.executable)
    path = shlex.quote(f"{ROOT}:{ROOT / 'src'}") + '"${PYTHONPATH:+:$PYTHONPATH}"'
    prefix = f"set -euo pipefail; PYTHON={python}; export PYTHONPATH={path} PYTHONSAFEPATH=1; "
    # numba numbers its cache files without a lock, so two kinds of processor that compile at
    # the same moment could each load the other's machine code.
    if node := os.environ.get("SLURMD_NODENAME"):
        cache = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("radial-updates") / "numba"
        prefix += f"export NUMBA_CACHE_DIR={shlex.quote(str(Path(cache, node)))}; "
    return f"{prefix}{HOLD_JOB_LOCK}; ".replace("{", "{{").replace("}", "}}")


def stamp() -> None:
    """Create the git-ignored input of all simulations, if it is missing.

    It is newer than a fresh clone, so the committed outputs never pass for up to date there.
    """
    if not _STAMP.exists():
        with atomic_write(_STAMP):
            pass


def code(experiment: str, stage: str) -> list[str]:
    """Return a step's script and the library files that it uses."""
    files = sources(f"scripts.{experiment}.{stage}")
    if Path.cwd() == ROOT:  # shorter to read, and the checkout may move without a rerun
        files = [path.relative_to(ROOT) for path in files]
    return list(map(str, [*files, _STAMP] if stage == "simulate" else files))


def chain_files(experiment: str, parts: int = 1) -> list[str]:
    """Return the chain files of an experiment that is simulated in that many jobs."""
    return [str(CHAINS / experiment / f"{part}.npz") for part in range(parts)]


def step(config: Mapping[str, Any], experiment: str, stage: str) -> dict[str, Any]:
    """Return a rule's params. A job reruns when they change, so they hold only what it uses."""
    params: dict[str, Any] = {"module": f"scripts.{experiment}.{stage}"}
    if stage != "plot":
        text = json.dumps(settings(config, experiment, stage), sort_keys=True)
        params["settings"] = lambda wildcards: text  # a plain string's braces would be wildcards
    return params


def reported_tables(experiment: str, *names: str) -> list[str]:
    """Return the paths of an experiment's CSVs, marked for ``snakemake --report``."""
    return [reported(RESULTS / experiment / f"{name}.csv", experiment, "table") for name in names]


def reported_figure(experiment: str) -> list[str]:
    """Return the paths of an experiment's figure, the PNG marked for ``snakemake --report``."""
    png = reported(FIGURES / f"{experiment}.png", experiment, caption=experiment)
    return [str(FIGURES / f"{experiment}.pdf"), png]


def reported(path: Path, category: str, caption: str) -> str:
    """Mark an output for the report, with a caption from workflow/report/."""
    return report(
        str(path), caption=str(ROOT / f"workflow/report/{caption}.rst"), category=category
    )
