"""Tables that hold several series below or between each other: chains, walkers and components."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from radial_updates._analysis.replicas import SHORTEST
from radial_updates._errors import InputError
from radial_updates._readers.chain import ChainFile, Column, check_size, component, listed
from radial_updates._readers.clock import named_clock

_NAMES = ("chain", "chain_id", "replica", "walker")
# The share of all pairs of a time and a component that a long table must hold.
_COMPLETE = 0.85

Codes = NDArray[np.intp]


def unstack(file: ChainFile, walkers: int | None = None) -> list[ChainFile]:
    """Return a table's chains as files of their own, each with a column for each component."""
    chains = _by_turns(file, walkers) if (walkers := walkers or file.walkers) else _by_label(file)
    return [_widened(chain) for chain in chains]


def _by_turns(file: ChainFile, walkers: int) -> list[ChainFile]:
    rows = min(column.values.shape[1] for column in file.columns)
    if rows < SHORTEST * walkers:
        raise InputError(f"{file.name}: {rows} rows are too few for {walkers} walkers")
    file = replace(file, notes=[*file.notes, f"its rows take turns among {walkers} walkers"])
    return [_part(file, slice(walker, None, walkers)) for walker in range(walkers)]


def _by_label(file: ChainFile) -> list[ChainFile]:
    column = next((c for c in file.columns if c.name.lower().strip("._") in _NAMES), None)
    if column is None or file.lines is None:
        return [file]
    labels, codes = _categories(column)
    whole = column.words is not None or (column.values == np.rint(column.values)).all()
    if not (whole and 1 < len(labels) <= len(codes) / SHORTEST):
        return [file]
    notes = [*file.notes, f"column {column.name} splits it into {len(labels)} replicas"]
    file = replace(file, notes=notes, split_by=column.name)
    return [_part(file, rows) for rows in _groups(codes)]


def _widened(file: ChainFile) -> ChainFile:
    """Give each component a column of its own, if the table has a row for each at each time."""
    if file.lines is None or file.weights or any(c.lines is not None for c in file.columns):
        return file
    clock, keys, codes = _long_format(file)
    if not keys:
        return file
    kept = [name for name in (clock and clock.name, file.split_by) if name]
    groups, columns = _groups(codes), []
    labels = [[_label(key, rows[0]) for key in keys] for rows in groups]
    check_size(file.name, 0, len(groups) * (len(file.columns) - len(keys) - len(kept)))
    for column in file.columns:
        if column.name in kept:
            columns.append(column.at(groups[0], file.lines))
        elif all(column is not key for key in keys):
            columns += [
                replace(column.at(rows, file.lines), name=component(column.name, label))
                for rows, label in zip(groups, labels, strict=True)
            ]
    names = listed([key.name for key in keys])
    note = f"column(s) {names} tell {len(groups)} components apart, and each is analysed by itself"
    return replace(file, columns=columns, notes=[*file.notes, note])


def _long_format(file: ChainFile) -> tuple[Column | None, list[Column], Codes]:
    """Return the column of times, those that tell components apart, and each row's component."""
    named = named_clock(file)
    for clock in [named] if named else [c for c in file.columns[:2] if c.words is None]:
        times = clock.values[0]
        # The times of a long table are few, and come in order or start anew with each component.
        strides = np.diff(times) if np.abs(times).max() < 2**53 else np.empty(0)
        if (strides <= 0).any() and np.mean(strides >= 0) > 0.8:
            keys, codes = _keys(file, clock, 2 if named else SHORTEST)
            if keys:
                return clock, keys, codes
    # Without times, only words that come in turns or in equal blocks tell of components.
    for column in file.columns:
        if column.words is not None and not named and _is_regular(codes := _categories(column)[1]):
            return None, [column], codes
    return None, [], np.empty(0, dtype=np.intp)


def _keys(file: ChainFile, clock: Column, fewest_times: int) -> tuple[list[Column], Codes]:
    """Return columns that make a complete grid with the times, in which no cell has two rows."""
    times, steps = np.unique(clock.values[0], return_inverse=True)
    keys, codes, count = list[Column](), np.zeros(len(steps), dtype=np.intp), 1
    if not fewest_times <= len(times) <= len(steps) / (2 * _COMPLETE):
        return [], codes
    for column in file.columns:
        if column is clock:
            continue
        labels, own = _categories(column)
        components, joint = np.unique(codes * len(labels) + own, return_inverse=True)
        if not count < len(components) <= len(steps) / len(times) / _COMPLETE:
            continue
        cells = len(np.unique(joint * len(times) + steps))
        if cells >= _COMPLETE * len(times) * len(components):
            keys, codes, count = [*keys, column], joint, len(components)
            if cells == len(steps):
                return keys, codes
    return [], codes


def _is_regular(codes: Codes) -> bool:
    count, turns = int(codes.max()) + 1, int((codes != codes[0]).argmax())
    if not 1 < count <= len(codes) / SHORTEST or len(codes) % count:
        return False
    pattern = np.arange(len(codes)) // turns % count
    return turns in (1, len(codes) // count) and np.array_equal(codes, pattern)


def _categories(column: Column) -> tuple[Codes, Codes]:
    """Return the first row of each distinct cell, and each row's number in their order."""
    cells = column.values[0] if column.words is None else column.words
    _, firsts, codes = np.unique(cells, return_index=True, return_inverse=True)
    return np.sort(firsts), np.argsort(np.argsort(firsts))[codes]


def _label(column: Column, row: int) -> str:
    return f"{column.values[0, row]:.15g}" if column.words is None else str(column.words[row])


def _groups(codes: Codes) -> list[Codes]:
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])


def _part(file: ChainFile, rows: Codes | slice) -> ChainFile:
    lines = None if file.lines is None else file.lines[rows]
    return replace(file, columns=[column.at(rows) for column in file.columns], lines=lines)
