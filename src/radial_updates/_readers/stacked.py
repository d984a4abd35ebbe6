"""Tables that hold several chains, told apart by a column, as ArviZ and R's posterior write."""

from dataclasses import replace

import numpy as np

from radial_updates._analysis.replicas import SHORTEST
from radial_updates._readers.chain import ChainFile

_NAMES = ("chain", "chain_id", "replica", "walker")


def unstack(file: ChainFile) -> list[ChainFile]:
    """Return a table's chains as files of their own, whether stacked or interleaved."""
    column = next((c for c in file.columns if c.name.lower().strip("._") in _NAMES), None)
    if column is None or file.lines is None:
        return [file]
    labels = column.values[0]
    _, counts = np.unique(labels, return_counts=True)
    if not 1 < len(counts) <= len(labels) / SHORTEST or (labels != np.rint(labels)).any():
        return [file]
    notes = [*file.notes, f"column {column.name} splits it into {len(counts)} replicas"]
    groups = np.split(np.argsort(labels, kind="stable"), np.cumsum(counts)[:-1])
    return [
        replace(
            file,
            columns=[replace(each, values=each.values[:, rows]) for each in file.columns],
            lines=file.lines[rows],
            notes=notes,
            split_by=column.name,
        )
        for rows in groups
    ]
