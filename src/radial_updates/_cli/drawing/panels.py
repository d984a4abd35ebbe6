"""The panels that the study's figure shares with the pipeline's."""

import pandas as pd
from matplotlib.axes import Axes

from radial_updates._cli.drawing.style import EXACT

TAU_INT = r"$\tau_\mathrm{int}$"
SIGMA = r"step size $\sigma$"

_AXIS_LABELS = {"r": "$r$", "log10 r": r"$\log_{10} r$", "asinh(ln r)": r"$\mathrm{asinh}(\ln r)$"}


def draw_histogram(axes: Axes, bins: pd.DataFrame, colour: str, label: str) -> None:
    """Draw a table of ``profiles.histogram`` with its error bars."""
    edges = [*bins["left"], bins["right"].iloc[-1]]
    axes.stairs(bins["density"], edges, fill=True, color=colour, alpha=0.3, label=label)
    axes.stairs(bins["density"], edges, color=colour, linewidth=0.7)
    centres = (bins["left"] + bins["right"]) / 2
    axes.errorbar(centres, bins["density"], bins["density_error"], fmt="none", color=colour)


def draw_density(axes: Axes, curve: pd.DataFrame) -> None:
    """Draw a table of ``profiles.density_curve``, and label the axes for it."""
    axes.plot(curve["position"], curve["exact"], color=EXACT, label="exact")
    axes.set(xlabel=_AXIS_LABELS[curve["variable"].iloc[0]], ylabel="probability density")
    axes.margins(x=0)


def draw_scan(axes: Axes, scan: pd.DataFrame, colour: str, label: str, marker: str = "o") -> None:
    """Draw measured tau_int over sigma. Chains that were too short get open symbols."""
    for reliable, points in scan.groupby("reliable"):
        axes.errorbar(
            points["sigma"],
            points["tau_int"],
            points["tau_int_error"],
            fmt=marker,
            color=colour,
            markerfacecolor=colour if reliable else "white",
            label=label if reliable else None,
        )
    axes.set(xscale="log", yscale="log", xlabel=SIGMA, ylabel=TAU_INT)
