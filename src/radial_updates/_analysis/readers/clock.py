"""The column of a table that tells the step or the time of each row, and where it breaks."""

import re
from collections.abc import Iterator

import numpy as np

from radial_updates._analysis.counter import (
    Counter,
    are_whole_steps,
    as_counter,
    as_shuffled_counter,
)
from radial_updates._analysis.readers.chain import ChainFile, Column

_NAME = re.compile(
    r"[\W_]*(?:(?:mc|md|time)?[ _]?steps?|iter(?:ation)?s?|draws?|sweeps?|traj(?:ectory)?|cfg"
    r"|conf(?:ig(?:uration)?)?|frame|time|gen(?:eration)?)[\W_]*(?:[(\[].*)?",
    re.IGNORECASE,
)


def named_clock(file: ChainFile) -> Column | None:
    """Return the first column whose name says that it counts steps or time."""
    return next((column for column in file.columns if _NAME.fullmatch(column.name)), None)


def broken_counters(file: ChainFile, first: int) -> Iterator[tuple[Column, Counter]]:
    """Yield the columns of steps or times that break, from the row ``first`` on."""
    named = named_clock(file)
    clock = named or _unnamed_clock(file)
    timed = named is not None and as_counter(named.values[0, first:], is_time=True) is not None
    candidate = named or file.columns[0]
    for column in file.columns:
        values = column.values[0, first:]
        counter = as_counter(values, is_time=column is clock)
        if counter is None and column is candidate and len(file.columns) > 1:
            counter = as_shuffled_counter(values, is_time=column is named)
        # Beside a clock, a column that rises unevenly is a total, such as that of accepted moves.
        counts = column is clock or not timed
        if counter and counter.fault and (counts or np.diff(values).min() < 0):
            yield column, counter


def _unnamed_clock(file: ChainFile) -> Column | None:
    """Return the first of several columns if it mostly rises, and by whole steps."""
    head = file.columns[0].values[0, :1000]
    if len(file.columns) < 2 or len(head) < 16 or not np.abs(head).max() < 2**53:
        return None
    strides = np.diff(head)
    rising = strides[strides > 0]
    whole = len(rising) > 0.9 * len(strides) and (
        (head == np.rint(head)).all() or are_whole_steps(rising)
    )
    return file.columns[0] if whole else None
