"""The tables of docs/reproduction.md."""

from collections import Counter
from pathlib import Path

from scripts.claims.tables import Record, records
from scripts.common.markdown import markdown_table
from scripts.docs.numbers import with_error

_SIGNS = {"at least": "≥ ", "at most": "≤ "}


def _measured(row: Record, name: str) -> str:
    return with_error(row[name], row[f"{name}_error"])


def _fits(results: Path) -> str:
    (scaling,) = records(results, "fig5_optimal_sigma/scaling")
    rows = [
        [
            f"{row['range_low']:g} to {row['range_high']:g}",
            row["weights"],
            f"{row['ansatz_chi2']:.0f} / {row['ansatz_dof']}",
            _measured(row, "sigma_star"),
            _measured(row, "exponent"),
        ]
        for row in records(results, "fig5_optimal_sigma/systematics")
    ]
    header = ["Range of sigma sqrt(d)", "Weights", "chi^2 / dof", "sigma*", "Free exponent"]
    return (
        f"**sigma\\* = {_measured(scaling, 'sigma_star')}**, with a systematic range from "
        f"{scaling['sigma_star_lowest']:.2f} to {scaling['sigma_star_highest']:.2f}. "
        "The first row is the default.\n\n" + markdown_table(header, rows)
    )


def _proposals(results: Path) -> str:
    exact = ("exact_tau_int", "exact_sigma", "exact_acceptance")
    rows = [
        [row["proposal"], _measured(row, "best_tau_int"), *(with_error(row[key]) for key in exact)]
        for row in records(results, "extra_proposals/minima")
    ]
    return markdown_table(["Step", "Least tau_int", "Exact", "At sigma", "Acceptance"], rows)


def _claims(results: Path) -> str:
    claims = records(results, "claims")
    rows = [
        [
            row["where"],
            row["statement"].replace("*", r"\*"),
            _SIGNS.get(row["relation"], "") + _measured(row, "paper"),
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


def sections(results: Path) -> dict[str, str]:
    """Return the text for each of the page's marks."""
    return {"fits": _fits(results), "proposals": _proposals(results), "claims": _claims(results)}
