"""Generated data for the regression: successes in a reference group, and in one for each effect."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np


def successes(p: Mapping[str, Any]) -> list[int]:
    """Draw each group's count, with the log-odds 0 in the reference group."""
    chances = (1 + np.tanh(np.array([0, *p["effects"]]) / 2)) / 2
    # From uniform numbers, whose stream is the same in every version of NumPy.
    uniform = np.random.default_rng(p["data_seed"]).random((p["trials"], chances.size))
    return (uniform < chances).sum(axis=0).tolist()


def separated(counts: Sequence[int], trials: int) -> list[int]:
    """Return the groups with one outcome only. The data bound their effects on one side alone."""
    return [group for group, count in enumerate(counts) if group and count in (0, trials)]
