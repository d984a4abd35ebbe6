"""What plot scripts share. They read CSVs only, so every plotted number can be inspected."""

import pandas as pd
from matplotlib.figure import Figure

from radial_updates._drawing import style
from radial_updates._drawing.panels import draw_density, draw_histogram, draw_scan
from radial_updates._errors import InputError
from radial_updates._radial.typeset import typeset
from radial_updates._storage.store import rebuild_advice
from radial_updates._storage.tables import read_table
from scripts.common.experiments import figure_names
from scripts.common.step import Step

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
        raise InputError(f"cannot read {path} ({error}). {rebuild_advice(path)}") from None


def save(step: Step, *figures: Figure) -> None:
    """Write the figures, given in the order of the spec's ``FIGURES``, to the files asked for."""
    named = dict(zip(figure_names(step.experiment), figures, strict=True)) if figures[1:] else {}
    for path in step.figures:
        style.save_figure(named.get(path.stem, figures[0]), path)
