"""Which axes of a site in NumPyro's trace belong to its plates."""

from collections.abc import Iterable
from itertools import takewhile

import numpy as np

from radial_updates._sampler.hosts.translation import Variables


def axis_names(site: Variables, trace: Iterable[Variables]) -> list[str]:
    """Return the names of a site's axes: its plates and ``event_dims``, or ArviZ's defaults."""
    axes = [f"{site['name']}_dim_{axis}" for axis in range(np.ndim(site["value"]))]
    for axis, name in _plates(site, _event_axes(site, trace)).items():
        axes[axis] = name
    named = list(site.get("infer", {}).get("event_dims", []))
    return axes[: len(axes) - len(named)] + named


def _plates(site: Variables, event_axes: int) -> dict[int, str]:
    """Return by axis the plates that fit the value, if so many of its last axes are the event's."""
    shape = np.shape(site["value"])
    plates = {}
    for plate in site["cond_indep_stack"]:
        axis = len(shape) - event_axes + plate.dim
        if axis >= 0 and shape[axis] == plate.size:
            plates[axis] = plate.name
    return plates


def _event_axes(site: Variables, trace: Iterable[Variables]) -> int:
    """Return how many of a site's axes stand to the right of its plates.

    A deterministic site does not record that, so it gets the number with which most plates fit.
    In a tie it follows a sampled site of the same shape in the same plates, such as the one that a
    reparametrisation puts in its place. Failing that its plates come first, as in ArviZ.
    """
    if site["type"] == "sample":
        return site["fn"].event_dim
    shape = np.shape(site["value"])
    alike = [
        other["fn"].event_dim
        for other in takewhile(lambda other: other is not site, trace)
        if other["type"] == "sample"
        and np.shape(other["value"]) == shape
        and other["cond_indep_stack"] == site["cond_indep_stack"]
    ]

    def merit(count: int) -> tuple[int, bool, int]:
        # The last such site before this one is the likeliest to be its source.
        return len(_plates(site, count)), alike[-1:] == [count], count

    return max(range(len(shape) + 1), key=merit)
