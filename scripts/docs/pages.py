"""Which module fills which page."""

from collections.abc import Iterator
from pathlib import Path

from scripts.common.layout import ROOT
from scripts.docs import experiments, reproduction

PAGES = {"reproduction.md": reproduction, "experiments.md": experiments}


def sections(results: Path) -> Iterator[tuple[Path, str, str]]:
    """Yield the page, the name of its mark and the text, for each generated section."""
    for page, module in PAGES.items():
        for name, text in module.sections(results).items():
            yield ROOT / "docs" / page, name, text
