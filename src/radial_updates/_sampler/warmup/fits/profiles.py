"""Measure the tails of a funnel's parents from V, further out than any draw has been.

The logarithm of a scale has an exponential tail into the neck. A window holds few draws from there,
and none if its frame took the tail for light, so a fit to draws alone confirms its own mistake.
But in non-centred form a parent hardly depends on the other coordinates. The density along its
axis, through a few draws, is then close to its marginal density, and has no sampling noise.
"""

from collections.abc import Callable

import numpy as np

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import identity
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.funnel import Funnel
from radial_updates._sampler.warmup.fits.marginals import LEVELS
from radial_updates._sampler.warmup.fits.probes import necks
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._types import Array

#: A profile is interpolated at this many points between two at which V is known.
_REFINEMENT = 8


def parent_quantiles(
    target: Target, funnel: Funnel, u: Array, settings: FitSettings
) -> dict[int, Array]:
    """Return the quantiles at ``LEVELS`` of the parents that set the most widths.

    ``u`` holds the draws in non-centred form. A parent whose profiles fail is left out.
    """
    frame = Frame(identity(u.shape[1]), funnel=funnel)

    def log_density(rows: Array) -> Array:
        x = frame.points(rows)
        inside = np.isfinite(x).all(axis=1) & ~target.is_fenced_off(x)
        found = np.full(len(x), -np.inf)
        found[inside] = funnel.undo(x[inside])[1] - target.potentials(x[inside])
        return found

    bases = u[np.linspace(0, len(u) - 1, settings.profiles).astype(int)]
    measured = {}
    for axis in necks(funnel, u, settings)[0].tolist():
        low, middle, high = np.quantile(u[:, axis], [0.25, 0.5, 0.75])
        places = middle + (high - low) * _grid(settings)
        profiles = _profiles(log_density, bases, axis, places, settings)
        if high > low and len(profiles):
            measured[axis] = _mixture_quantiles(places, profiles)
    return measured


def _grid(settings: FitSettings) -> Array:
    """Return the places of a profile, in interquartile ranges from the median."""
    distances = np.array(settings.profile_distances)
    return np.concatenate([-distances[::-1], [0.0], distances])


def _profiles(
    log_density: Callable[[Array], Array],
    bases: Array,
    axis: int,
    places: Array,
    settings: FitSettings,
) -> Array:
    """Return a row of ln p for each base, less its peak. Each is followed until its mass ends."""
    profiles = np.full((len(bases), len(places)), -np.inf)
    middle = len(places) // 2
    for side in (range(middle, len(places)), range(middle - 1, -1, -1)):
        going = np.ones(len(bases), bool)
        for place in side:
            rows = bases[going]
            rows[:, axis] = places[place]
            profiles[going, place] = log_density(rows)
            going &= profiles[:, place] > profiles.max(axis=1) - settings.profile_depth
            if not going.any():
                break
    profiles = profiles[np.isfinite(profiles[:, middle])]
    return profiles - profiles.max(axis=1, keepdims=True)


def _mixture_quantiles(places: Array, profiles: Array) -> Array:
    """Return the quantiles of the mean of the profiles' laws, with ln p linear between places."""
    knots = np.arange(len(places))
    edges = np.interp(np.linspace(0, knots[-1], _REFINEMENT * knots[-1] + 1), knots, places)
    centres = (edges[1:] + edges[:-1]) / 2
    # Interpolation needs finite values, and e^-700 is as good as no mass.
    log_densities = [np.interp(centres, places, row) for row in np.fmax(profiles, -700)]
    masses = np.exp(log_densities) * np.diff(edges)
    shares = np.mean(masses / masses.sum(axis=1, keepdims=True), axis=0)
    return np.interp(LEVELS, np.append(0, np.cumsum(shares)), edges)
