"""Where the workflow is, and which experiments it holds."""

from pathlib import Path

#: The environment variable that makes the workflow print one line a job.
BRIEF = "RADIAL_UPDATES_BRIEF"


def workflow_root() -> Path:
    """Return the folder of the Snakefile: inside an installed package, or else the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def find_experiments(root: Path) -> dict[str, str]:
    """Return each folder of scripts/ with a spec, the paper's first, and its target.

    The target is also the config key: fig1 for fig1_histograms, and x for extra_x.
    """
    names = [path.parent.name for path in root.glob("scripts/*/spec.py")]
    return {
        name: name.partition("_")[0] if name.startswith("fig") else name.removeprefix("extra_")
        for name in sorted(names, key=lambda name: (not name.startswith("fig"), name))
    }
