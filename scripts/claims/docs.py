"""The table of claims."""

from collections import Counter
from pathlib import Path

from scripts.common.markdown import markdown_table, measured, with_error
from scripts.common.records import records

_SIGNS = {"at least": "≥ ", "at most": "≤ "}


def _claims(results: Path) -> str:
    claims = records(results, "claims")
    rows = [
        [
            row["where"],
            row["statement"].replace("*", r"\*"),
            _SIGNS.get(row["relation"], "") + measured(row, "paper"),
            with_error(row["measured"], row["error"]),
            with_error(row["exact"]),
            "**differs**" if row["verdict"] == "differs" else row["verdict"],
        ]
        for row in claims
    ]
    counts = Counter(row["verdict"] for row in claims)
    return (
        f"Of {len(claims)} rows, {counts['confirmed']} are confirmed, {counts['approximate']} "
        f"are approximate and {counts['differs']} differ.\n\n"
        + markdown_table(["Where", "Statement", "Paper", "Ours", "Exact", "Verdict"], rows)
    )


#: For each mark in a page under docs/, the function of the results that fills it.
SECTIONS = {"reproduction.md#claims": _claims}
