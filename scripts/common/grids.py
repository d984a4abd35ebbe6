"""Grids of points: the logarithmic ones of the config, and the steps kept of a long series."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: The ends and the number of points, or a list of the points.
Grid = Mapping[str, Any] | Sequence[float]


def log_grid(grid: Grid) -> list[float]:
    """Return the points, rounded so that a finer or longer grid repeats them exactly."""
    if not isinstance(grid, Mapping):
        return sorted(map(float, grid))
    return [float(f"{x:.10g}") for x in np.geomspace(grid["first"], grid["last"], grid["points"])]


def open_grid(grid: Grid, ends: Sequence[float], unit: float) -> list[float]:
    """Return the points of a grid, with each end that it leaves out at ``ends`` times the unit."""
    if isinstance(grid, Mapping):
        grid = {"first": ends[0] * unit, "last": ends[1] * unit, **grid}
    return log_grid(grid)


def grid_size(grid: Grid) -> float:
    """Return the number of points, without making them."""
    return grid["points"] if isinstance(grid, Mapping) else len(grid)


def scan_dims(grid: Grid) -> list[int]:
    """Return the distinct whole numbers nearest to the points."""
    return sorted({round(x) for x in log_grid(grid)})


def thinned(length: int, points: int) -> NDArray[np.int64]:
    """Return at most that many evenly spread indices of a series, its ends included."""
    return np.linspace(0, length - 1, min(points, length)).round().astype(int)
