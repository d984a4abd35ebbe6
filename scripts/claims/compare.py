"""Fail if a run's verdicts are not the committed ones."""

import argparse
from pathlib import Path

import pandas as pd


def changes(committed: Path, new: Path) -> list[str]:
    """Describe each claim that changed its verdict, appeared or vanished."""
    old_verdicts, new_verdicts = (
        pd.read_csv(path, index_col="id")["verdict"].to_dict() for path in (committed, new)
    )
    return [
        f"{claim}: {old_verdicts.get(claim, 'absent')} -> {new_verdicts.get(claim, 'absent')}"
        for claim in old_verdicts | new_verdicts
        if old_verdicts.get(claim) != new_verdicts.get(claim)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("committed", type=Path, help="results/claims.csv")
    parser.add_argument("new", type=Path, help="the claims.csv of another run")
    arguments = parser.parse_args()
    try:
        changed = changes(arguments.committed, arguments.new)
    except (OSError, KeyError, ValueError) as error:
        parser.error(f"cannot read a table of claims: {error}")
    if changed:
        parser.exit(1, "Verdicts changed:\n  " + "\n  ".join(changed) + "\n")
    print("All verdicts are the committed ones.")


if __name__ == "__main__":
    main()
