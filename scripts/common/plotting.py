"""What plot scripts share. They read CSVs only, so every plotted number can be inspected."""

import pandas as pd
from matplotlib.figure import Figure

from radial_updates._drawing.style import BLUE, VERMILION, save_figure
from radial_updates._errors import InputError
from radial_updates._storage.store import rebuild_advice
from scripts.common.step import Step

#: Colours that mean the same in every figure.
WITH_RADIAL, WITHOUT_RADIAL = BLUE, VERMILION

MARKERS = "osD^v"


def read(step: Step, name: str) -> pd.DataFrame:
    """Return one of the experiment's CSVs."""
    path = step.results / f"{name}.csv"
    try:
        return pd.read_csv(path)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path} ({error}). {rebuild_advice(path)}") from None


def save(step: Step, figure: Figure) -> None:
    """Write the figure in every format asked for."""
    for path in step.figures:
        save_figure(figure, path)
