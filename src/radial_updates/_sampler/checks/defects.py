"""The warning for a target on which warm-up gave up, because no sampler could draw from it."""

from collections.abc import Sequence

from radial_updates._sampler.checks.wording import Wording

#: A warning names at most this many coordinates, so that it can be read at a glance.
_MOST_NAMES = 6
_STOPPED = "Warm-up stopped early, and the draws mean nothing."


def defect_warning(
    kind: str,
    axes: Sequence[int],
    rates: Sequence[float],
    size: float,
    value: float,
    wording: Wording,
) -> str:
    """Return what is wrong and what to do about it, given the fields of warm-up's ``Defect``."""
    if len(rates) > _MOST_NAMES:
        # Not all can be named, so those that move most come first.
        axes = [axis for _, axis in sorted(zip(rates, axes, strict=True), key=lambda p: -abs(p[0]))]
    names = [wording.names[axis] for axis in axes]
    density = wording.density(value)
    improper = wording.advice.improper
    if kind == "noise":
        return (
            f"The {wording.function} is noisy: calls at one point scatter by {size:.2g} around "
            f"{density}. It must return the same value each time, so draw any random numbers once, "
            f"outside it, and keep no state between calls. {_STOPPED}"
        )
    if kind == "falling":
        fault = (
            f"The density grows without bound, to {density} at {names[0]} = {rates[0] * size:.1e}."
        )
    elif kind == "runaway":
        fault = (
            f"The density falls too slowly in {_listed(names)}: the chains ran away, to {size:.1e}."
        )
    elif kind == "flat":
        fault = (
            f"Nothing identifies {_listed(names)}: the density stays level both ways"
            f"{_proportion(rates)}, as far as {size:.0e}."
        )
    else:
        way = f"goes to {'+' if rates[0] > 0 else '-'}infinity"
        motion = f" as {names[0]} {way}" if len(names) == 1 else _proportion(rates)
        fault = (
            f"Nothing bounds {_listed(names)} on one side: the density levels off{motion}, as it "
            "does for separated data with a flat prior."
        )
    return f"{fault} {improper} {_STOPPED}"


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMES:
        return f"{', '.join(names[:_MOST_NAMES])} and {len(names) - _MOST_NAMES} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


def _proportion(rates: Sequence[float]) -> str:
    """Return the words for a direction in several coordinates, or none for an axis."""
    if len(rates) <= 1:
        return ""
    if len(rates) > _MOST_NAMES:
        return " along a combination of them"
    return f" when they change in the proportion {' : '.join(f'{rate:.3g}' for rate in rates)}"
