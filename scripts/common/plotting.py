"""What plot scripts share. They read CSVs only, so every plotted number can be inspected."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from radial_updates._cli.drawing import style
from radial_updates._cli.drawing.panels import draw_density, draw_histogram, draw_scan
from radial_updates._errors import InputError
from radial_updates._radius.typeset import typeset
from radial_updates._storage.store import REBUILD_ADVICE
from radial_updates._storage.tables import read_table
from scripts.common.step import Step
from scripts.machinery.experiments import figure_names

__all__ = ["draw_density", "draw_histogram", "draw_scan", "style", "typeset"]

#: Colours that mean the same in every figure.
WITH_RADIAL, WITHOUT_RADIAL = style.BLUE, style.VERMILION

MARKERS = "osD^v"


def read(step: Step, name: str) -> pd.DataFrame:
    """Return one of the experiment's CSVs."""
    path = step.results / f"{name}.csv"
    try:
        return read_table(path)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path} ({error}). {REBUILD_ADVICE}") from None


def save(step: Step, *figures: Figure) -> None:
    """Write the figures, given in the order of the spec's ``FIGURES``, to the files asked for."""
    named = dict(zip(figure_names(step.experiment), figures, strict=True)) if figures[1:] else {}
    for path in step.figures:
        style.save_figure(named.get(path.stem, figures[0]), path)


def draw_tails(axes: Axes, tails: pd.DataFrame, looks: Mapping[str, tuple[str, str, str]]) -> None:
    """Draw sampled over exact tails, on an axis that is logarithmic but for a row at zero.

    Points are medians and bars are ranges. ``looks`` has each sampler's label, colour and marker.
    """
    ends = [tails["exact"].min() / 2, 1]
    axes.plot(ends, ends, color=style.EXACT, linewidth=0.7)
    for place, (sampler, (label, colour, marker)) in enumerate(looks.items()):
        rows = tails[tails["sampler"] == sampler]
        exact = rows["exact"] * 1.04 ** (place - len(looks) // 2)
        low, high = rows["probability_low"], rows["probability_high"]
        axes.vlines(exact, low, high, color=colour, linewidth=0.6)
        axes.plot(
            exact, rows["probability"], marker=marker, color=colour, linewidth=0.6, label=label
        )
    floor = tails["exact"].min() / 10
    axes.set_yscale("symlog", linthresh=floor, linscale=0.5)
    axes.set(xscale="log", xlim=ends, ylim=(-floor / 2, 1.3))
    axes.set(xlabel="exact $P(R > r)$", ylabel="sampled $P(R > r)$")
