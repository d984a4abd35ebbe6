"""Tables that hold several series below or between each other: chains, walkers and components."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.readers.chain import (
    ChainFile,
    Column,
    Rows,
    check_size,
    component,
    listed,
)
from radial_updates._analysis.readers.clock import named_clock
from radial_updates._analysis.replicas import SHORTEST
from radial_updates._errors import InputError

_REPLICA = re.compile(
    r"[\W_]*(?:chain|replica(?:te)?|walker)[\W_]*(?:id|idx|index|n[or]|num(?:ber)?)?[\W_]*", re.I
)
_WARMUP = re.compile(r"[\W_]*(?:is_?)?(?:warm_?up|burn_?in|tune|tuning)[\W_]*", re.I)
# The share of all pairs of a time and a component that a long table must hold.
_COMPLETE = 0.85

Codes = NDArray[np.intp]


def unstack(file: ChainFile, walkers: int | None = None) -> list[ChainFile]:
    """Return a table's chains as files of their own, each with a column for each component."""
    if walkers := walkers or file.walkers:
        if (rows := min(column.values.shape[1] for column in file.columns)) < SHORTEST * walkers:
            raise InputError(f"{file.name}: {rows} rows are too few for {walkers} walkers")
        file = file.noting(f"its rows take turns among {walkers} walkers")
    chains = [file.at(slice(k, None, walkers)) for k in range(walkers or 0)] or _by_label(file)
    return [_widened(_after_warmup(chain)) for chain in chains]


def _by_label(file: ChainFile) -> list[ChainFile]:
    for column in file.columns if file.rows else ():
        if _REPLICA.fullmatch(column.name) and _is_label(column):
            count, codes = _categories(column)
            if 1 < count <= file.rows / SHORTEST:
                file = replace(file, split_by=column.name)
                file = file.noting(f"column {column.name} splits it into {count} replicas")
                return [file.at(rows) for rows in _groups(codes)]
    return [file]


def _after_warmup(file: ChainFile) -> ChainFile:
    """Drop the first rows, if a column that is named for warm-up is 1 in them alone."""
    for column in file.columns if file.rows else ():
        count = int((column.values[0] != 1).argmax()) if _WARMUP.fullmatch(column.name) else 0
        if count and not column.values[0, count:].any():
            note = f"dropped the {count} rows of warm-up that column {column.name} marks"
            return file.at(slice(count, None)).noting(note)
    return file


def _widened(file: ChainFile) -> ChainFile:
    """Give each component a column of its own, if the table has a row for each at each time."""
    if not file.rows or file.weights:
        return file
    if (found := _long_format(file)) is None:
        regular = [c.name for c in file.columns if _is_label(c) and _is_regular(c)]
        note = f"pooled all rows; if {listed(regular)} tells series apart, rename it to replica"
        return file.noting(note) if regular else file
    clock, keys, codes = found
    kept = [name for name in (clock and clock.name, file.split_by) if name]
    groups, columns = _groups(codes), []
    firsts = [[_cells(key)[rows][0] for key in keys] for rows in groups]
    labels = [[c if isinstance(c, str) else f"{c:.15g}" for c in cells] for cells in firsts]
    check_size(file.name, 0, len(groups) * (len(file.columns) - len(keys) - len(kept)))
    for column in file.columns:
        if column.name in kept:
            columns.append(column.at(groups[0]))
        elif all(column is not key for key in keys):
            columns += [
                replace(column.at(rows), name=component(column.name, label))
                for rows, label in zip(groups, labels, strict=True)
            ]
    names = listed([key.name for key in keys])
    note = f"column(s) {names} tell {len(groups)} components apart, and each is analysed by itself"
    return replace(file, columns=columns).noting(note)


def _long_format(file: ChainFile) -> tuple[Column | None, list[Column], Codes] | None:
    """Return the column of times, those that tell components apart, and each row's component."""
    named = named_clock(file)
    for clock in [named] if named else [c for c in file.columns[:2] if c.words is None]:
        if keys := _keys(file, clock, 2 if named else SHORTEST):
            return clock, *keys
    # Without times, only words that come in turns or in equal blocks tell of components.
    for column in file.columns:
        if column.words is not None and not named and _is_regular(column):
            return None, [column], _categories(column)[1]
    return None


def _keys(file: ChainFile, clock: Column, fewest: int) -> tuple[list[Column], Codes] | None:
    """Return columns that make a complete grid with the times, in which no cell has two rows."""
    values = clock.values[0]
    rises, falls = (values[1:] > values[:-1]).sum(), (values[1:] < values[:-1]).sum()
    if rises == file.rows - 1 or falls > 0.2 * file.rows or not np.isfinite(values).all():
        return None
    times = np.unique(values)
    most = file.rows / len(times) / _COMPLETE
    # The times of a long table come in order, or start anew with each component.
    if len(times) < fewest or most < 2 or min(rises, falls) > most:
        return None
    steps, keys = np.searchsorted(times, values), list[Column]()
    codes, count = np.zeros(file.rows, dtype=np.intp), 1
    for column in file.columns:
        if column is clock or (own := _categories(column))[0] > most:
            continue
        components, joint = np.unique(codes * own[0] + own[1], return_inverse=True)
        if not count < len(components) <= most:
            continue
        cells = len(np.unique(joint * len(times) + steps))
        if cells >= _COMPLETE * len(times) * len(components):
            keys, codes, count = [*keys, column], joint, len(components)
            if cells == file.rows:
                return keys, codes
    return None


def _cells(column: Column) -> NDArray[Any]:
    return column.values[0] if column.words is None else column.words


def _is_label(column: Column) -> bool:
    return column.words is not None or bool((column.values == np.rint(column.values)).all())


def _is_regular(column: Column) -> bool:
    """Tell whether a few values come in turns, or each in one of equally long blocks."""
    cells = _cells(column)
    block = int((cells != cells[0]).argmax())
    count = int((cells[1:] == cells[0]).argmax()) + 1 if block == 1 else len(cells) // max(block, 1)
    if not (block and 1 < count <= len(cells) / SHORTEST) or len(cells) % (count * block):
        return False
    grid = cells.reshape(-1, count, block)
    return len(set(grid[0, :, 0])) == count and bool((grid == grid[:1, :, :1]).all())


def _categories(column: Column) -> tuple[int, Codes]:
    """Return the number of distinct cells, and that of each row in the order of their coming."""
    distinct, firsts = np.unique(_cells(column), return_index=True)
    return len(firsts), np.argsort(np.argsort(firsts))[np.searchsorted(distinct, _cells(column))]


def _groups(codes: Codes) -> list[Rows]:
    """Return the rows of each code; as a slice, which copies nothing, if they are evenly spaced."""
    groups: list[Rows] = []
    for rows in np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1]):
        strides = np.unique(np.diff(rows))
        groups.append(slice(rows[0], rows[-1] + 1, strides[0]) if len(strides) == 1 else rows)
    return groups
