"""Tell whether two places, or two sets of draws, lie in the same mode."""

from collections.abc import Sequence

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.cells import Cells, scores
from radial_updates._sampler.warmup.modes.settings import ModeSettings
from radial_updates._types import Array


def separated(target: Target, first: Array, second: Array, settings: ModeSettings) -> bool:
    """Tell whether V has a ridge on the straight way between two points."""
    if np.array_equal(first, second):
        return False
    shares = np.linspace(0, 1, settings.barrier_points + 2)
    values = target.potentials(first + shares[:, None] * (second - first))
    lowest_before = np.minimum.accumulate(values)
    lowest_after = np.minimum.accumulate(values[::-1])[::-1]
    ridge = values - np.maximum(lowest_before, lowest_after)
    rounding = 2 * target.precision * np.abs(lowest_before)
    return bool((ridge > settings.barrier + rounding).any())


def overlapping(clouds: Sequence[Array], settings: ModeSettings) -> list[list[int]]:
    """Group the sets of draws whose ranges overlap in every coordinate."""
    ranges = []
    for cloud in clouds:
        ordered = np.sort(cloud[:: len(cloud) // settings.few_draws + 1], axis=0)
        outliers = len(ordered) // settings.outlier_one_in
        ranges.append(ordered[[outliers, -1 - outliers]])
    groups: list[list[int]] = []
    for number, (low, high) in enumerate(ranges):
        for group in groups:
            other_low, other_high = ranges[group[0]]
            if (low <= other_high).all() and (other_low <= high).all():
                group.append(number)
                break
        else:
            groups.append([number])
    return groups


def pressed_against(cells: Cells, mode: int, draws: Array, settings: ModeSettings) -> int | None:
    """Return the mode whose border these draws of another mode crowd against, if there is one."""
    found = scores(cells, draws)
    leads = found[:, [mode]] - found
    nearest, median = np.quantile(leads, [settings.nearest_share, 0.5], axis=0)
    for other in np.argsort(nearest).tolist():
        if other != mode and nearest[other] < settings.pressing_ratio * abs(median[other]):
            return other
    return None
