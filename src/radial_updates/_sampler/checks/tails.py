"""Do the draws' tails and the potential tell the same story?

Along a line through a draw, V gives the chance of lying beyond a threshold, whether or not a chain
ever went there. Averaged over draws, it must equal the share of the draws beyond it.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import pdtri

from radial_updates._names import listed
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import log_norm, polar
from radial_updates._types import Array

#: The share of the draws beyond each threshold, and the fewest draws to test it on.
_SHARE, _FEWEST = 0.005, 2000
#: A tail is too thin if lines through this many draws all give so many times that share. Where
#: coordinates depend on each other, a few lines give far more than the average, but not most.
_LINES, _FACTOR = 6, 2.2
_STRIDE = 1.3


def thin_tails(draws: Array, target: Target, names: Sequence[str]) -> list[str]:
    """Test each axis, and the directions of the farthest draws; ``draws`` has one in each row."""
    if len(draws) < _FEWEST:
        return []
    starts = draws[np.linspace(0, len(draws) - 1, _LINES).astype(int)]
    # With few draws or many coordinates, chance alone thins some tail by more. Half the draws are
    # taken to be effective, and all tails together may raise one false alarm in a hundred runs.
    count = int(_SHARE * len(draws) / 2)
    factor = max(_FACTOR, pdtri(count, 0.01 / (2 * len(names))) / count)
    thin = [
        name
        for name, direction, along in _lines(draws, names)
        if _is_thin(target, starts, direction, along, factor)
    ]
    if not thin:
        return []
    return [
        f"The tail along {listed([*dict.fromkeys(thin)])} is too thin: the potential puts over "
        f"{factor:.1f} times as much mass where the last {_SHARE:.1%} of the draws are. Raise "
        "warmup and draws, pass blocks=, or choose coordinates along the heavy directions."
    ]


def _lines(draws: Array, names: Sequence[str]) -> Iterator[tuple[str, Array, Array]]:
    """Yield a name, a direction, and how far along it each draw lies."""
    for axis, name in enumerate(names):
        yield name, np.eye(1, len(names), axis)[0], draws[:, axis]
    low, middle, high = np.quantile(draws[:: len(draws) // 500], [0.25, 0.5, 0.75], axis=0)
    scales = np.where(high > low, high - low, 1.0)
    log_radii = np.hstack(
        [log_norm((some - middle) / scales) for some in np.array_split(draws, 32)]
    )
    far, seen = polar((draws[np.argsort(-log_radii)[:60]] - middle) / scales)[1], list[Array]()
    for one in far:
        if len(seen) < 6 and all(abs(one @ other) < 0.9 for other in seen):
            # A spike is thin, and all the draws in it point along it better than one does.
            cosines = far @ one
            unit = polar(np.where(np.abs(cosines) > 0.9, np.sign(cosines), 0.0) @ far)[1]
            seen.append(unit)
            name = " with ".join(names[axis] for axis in np.argsort(-np.abs(unit))[:2].tolist())
            if np.abs(unit).max() < 0.99:
                yield name, scales * unit, draws @ (unit / scales)


def _is_thin(target: Target, starts: Array, direction: Array, along: Array, factor: float) -> bool:
    levels = np.array([_SHARE, 0.25, 0.5, 0.75, 1 - _SHARE])
    low, first, middle, third, high = np.sort(along)[(levels * len(along)).astype(int)]
    offsets = along[np.linspace(0, len(along) - 1, _LINES).astype(int)] - middle
    # The mass within the bulk is about this many times its highest density, or somewhat less.
    needed = factor * _SHARE * 1.85 * (third - first)
    return third > first and any(
        all(
            _has_mass(target, x, x - offset * direction, direction, edge - middle, needed)
            for x, offset in zip(starts, offsets, strict=True)
        )
        for edge in (low, high)
    )


def _has_mass(
    target: Target, x: Array, centre: Array, direction: Array, edge: float, needed: float
) -> bool:
    """Tell whether that much mass lies beyond ``edge``, where the density in the bulk is 1."""
    if target.is_fenced_off(centre[None]):
        return False
    bulk, mass = min(target.potential(x), target.potential(centre)), 0.0
    for _ in range(60):
        # The midpoint rule, in the logarithm of the distance.
        distance, edge = edge * math.sqrt(_STRIDE), edge * _STRIDE
        if target.is_fenced_off((point := centre + distance * direction)[None]):
            break
        density = math.exp(min(bulk - target.potential(point), 0.0))
        part = density * abs(distance) * math.log(_STRIDE)
        mass += part
        if mass > needed or part < 0.02 * needed:
            break
    return mass > needed
