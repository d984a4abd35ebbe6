"""Chain files and result tables, as the library writes them."""

from collections.abc import Iterable
from typing import Any

from radial_updates._storage.atomic import atomic_write
from radial_updates._storage.store import Stored, load_chains, save_chains
from radial_updates._storage.tables import Row, labelled, read_table, rows_of, write_table
from radial_updates._types import Array

__all__ = [
    "Array",
    "Row",
    "Stored",
    "atomic_write",
    "labelled",
    "load_chains",
    "read_table",
    "rows_of",
    "save_chains",
    "tagged",
    "write_table",
]


def tagged(rows: Iterable[Row], **tags: Any) -> list[Row]:
    """Put the same columns after each row, where they move none that a reader counts on."""
    return [{**row, **tags} for row in rows]
