"""A run's last lines: the jobs' warnings, where the outputs are, and how the verdicts came out."""

import tempfile
from pathlib import Path

from scripts.machinery.committed import committed_results
from scripts.machinery.layout import FIGURES, RESULTS
from scripts.machinery.provenance import record_of

_MOST_LINES = 10


def summary(since: float) -> str:
    """Describe the outputs, after the warnings in the logs written since that time."""
    lines: list[str] = []
    noted: dict[str, None] = {}
    for log in sorted(Path("logs").rglob("*.log")):
        if log.stat().st_mtime < since:
            continue
        said = log.read_text(errors="replace").splitlines()
        found = [f"{line} ({log})" for line in dict.fromkeys(said) if line.startswith("warning: ")]
        # The limit is for each job, so that no experiment's warnings crowd out another's.
        if found[_MOST_LINES:]:
            found[_MOST_LINES:] = [f"and {len(found) - _MOST_LINES} more warnings, in {log}"]
        lines += found
        if any(line.startswith("note: ") for line in said):
            noted[log.parent.name] = None
    if noted:
        lines.append(f"As expected, some rows are marked as not reliable in {', '.join(noted)}.")
    lines.append(f"The figures are in {FIGURES.absolute()}, and the CSVs in {RESULTS.absolute()}.")
    if record_of(RESULTS / "claims.csv"):
        lines.append(_verdicts(RESULTS / "claims.csv"))
    return "\n".join(lines)


def _verdicts(table: Path) -> str:
    from scripts.claims.compare import changes

    with tempfile.TemporaryDirectory() as scratch:
        committed = committed_results(Path(scratch)) / table.name
        if not committed.exists():
            return f"The verdicts are in {table}; there are no committed ones to compare with."
        changed = changes(committed, table)
    if not changed:
        return f"All verdicts in {table} equal the committed ones."
    listed = [*changed[:_MOST_LINES], *["..."] * (len(changed) > _MOST_LINES)]
    return "\n  ".join([f"Verdicts in {table} that differ from the committed ones:", *listed])
