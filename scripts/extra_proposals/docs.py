"""The table of step distributions."""

from pathlib import Path

from scripts.common.markdown import markdown_table, measured, with_error
from scripts.common.records import records


def _proposals(results: Path) -> str:
    exact = ("exact_tau_int", "exact_sigma", "exact_acceptance")
    rows = [
        [row["proposal"], measured(row, "best_tau_int"), *(with_error(row[key]) for key in exact)]
        for row in records(results, "extra_proposals/minima")
    ]
    return markdown_table(["Step", "Least tau_int", "Exact", "At sigma", "Acceptance"], rows)


#: For each mark in a page under docs/, the function of the results that fills it.
SECTIONS = {"reproduction.md#proposals": _proposals}
