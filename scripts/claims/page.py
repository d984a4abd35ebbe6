"""The claims as a web page, since Snakemake's report offers a CSV only for download."""

from pathlib import Path

import pandas as pd

from scripts.common.storage import atomic_write

_HEAD = """<!DOCTYPE html>
<meta charset="utf-8">
<title>Claims</title>
<style>
  table { border-collapse: collapse; font: 13px sans-serif; }
  td, th { border-bottom: 1px solid #ccc; padding: 4px 8px; text-align: left; }
  th { background: #eee; position: sticky; top: 0; }
  td:last-child { font-weight: bold; }
</style>
"""


def write_page(table: Path, page: Path) -> None:
    """Write the CSV's cells as they stand, escaped."""
    cells = pd.read_csv(table, dtype=str, keep_default_na=False)
    order = "finding where statement relation expected paper_error basis measured error exact"
    cells = cells[[*order.split(), "verdict"]]
    with atomic_write(page) as stream:
        stream.write((_HEAD + cells.to_html(index=False, border=0, escape=True)).encode())
