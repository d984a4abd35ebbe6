"""Record what made the outputs: commit, config, versions and checksums."""

import hashlib
import json
import platform
import shutil
import subprocess
from collections.abc import Mapping
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from radial_updates._storage.atomic import atomic_write
from scripts.common.layout import FIGURES, RESULTS, ROOT


def write_provenance(config: Mapping[str, Any]) -> None:
    """Write results/provenance.json. It is git-ignored, since it differs between machines."""
    outputs = [*RESULTS.rglob("*.csv"), *RESULTS.rglob("*.npz"), *FIGURES.rglob("[!.]*.*")]
    changes = _git("status", "--porcelain", "--", ".", f":!{RESULTS}", f":!{FIGURES}")
    record = {
        "commit": _git("rev-parse", "HEAD"),
        "uncommitted_changes": None if changes is None else changes.splitlines(),
        "config": config,
        "python": platform.python_version(),
        "platform": platform.platform(),
        "versions": dict(sorted((str(d.name), d.version) for d in distributions())),
        "sha256": {path.as_posix(): _checksum(path) for path in sorted(outputs)},
    }
    with atomic_write(RESULTS / "provenance.json") as stream:
        stream.write(json.dumps(record, indent=2).encode() + b"\n")


def _git(*arguments: str) -> str | None:
    """Return git's answer, or None outside a checkout."""
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        return None
    done = subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True, text=True)
    return done.stdout.rstrip() if done.returncode == 0 else None


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
