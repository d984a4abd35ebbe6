"""The front page of ``snakemake --report``: what made the files, as their records have it.

The command that asks for a report runs no job, so its own config says nothing about them.
"""

from collections import defaultdict
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from scripts.machinery.current import Inspection
from scripts.machinery.plan import Plan
from scripts.machinery.provenance import Record, record_of

#: Git's usual abbreviation in a large repository.
_COMMIT_DIGITS = 12


def front_page(plan: Plan, files: list[Any]) -> dict[str, Any]:
    """Return the report's categories by their origin, and the reasons why any are stale."""
    origins = defaultdict(set)
    for file in files:
        origins[origin(record_of(Path(file.path)))].add(file.category.name)
    stale = plan.stale([str(file.path) for file in files], Inspection())
    if stale:
        logger.warning(
            "warning: the report shows outputs that do not follow from this command's config and "
            f"code, and its first page lists them: {stale[0]}"
        )
    return {"origins": {text: sorted(names) for text, names in origins.items()}, "stale": stale}


def origin(made: Record) -> str:
    """Name the seed and the commit in a record."""
    if not made:
        return "No record of the seed or the code"
    if "seed" not in made["config"] or None in made["inputs"].values():
        seed = "an unknown seed"
    elif made["config"]["seed"] is None:
        seed = "several seeds"
    else:
        seed = f"seed {made['config']['seed']}"
    if not made["commit"]:
        return f"Made with {seed}, outside git"
    changes = " with uncommitted changes" if made["uncommitted_changes"] else ""
    return f"Made with {seed}, at commit {made['commit'][:_COMMIT_DIGITS]}{changes}"
