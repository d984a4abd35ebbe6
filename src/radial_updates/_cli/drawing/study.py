"""A study's figure, drawn from its CSVs."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from radial_updates._cli.drawing.panels import TAU_INT, draw_density, draw_histogram, draw_scan
from radial_updates._cli.drawing.style import BLUE, EXACT, add_headroom, new_figure, plain_ticks
from radial_updates._radius.typeset import typeset
from radial_updates._storage.tables import read_table

_MATHTEXT = {
    "identity": "$r = z$",
    "exp": "$r = e^z$",
    "exp_z_minus_exp": r"$r = \exp(z - e^{-z})$",
    "exp_sinh": r"$r = \exp(\sinh z)$",
    "exp_sinh_sinh": r"$r = \exp(\sinh \sinh z)$",
}
#: V_eff is shown up to this height above its minimum.
_HEIGHT = 25


def draw_study(folder: Path) -> Figure:
    """Draw V_eff, the histogram over the exact density, and tau_int over sigma."""
    summary, potential, bins, density, scan = (
        read_table(folder / f"{name}.csv")
        for name in ("summary", "potential", "histogram", "density", "scan")
    )
    chosen = summary.iloc[0]
    figure = new_figure(height=2.9, width=9)
    formula = typeset(chosen["potential"])
    space = "" if chosen["geometry"] == "euclidean" else f",  {chosen['geometry']}"
    figure.suptitle(f"{formula},  $d = {chosen['dim']}${space}")
    left, middle, right = figure.subplots(1, 3)

    left.plot(potential["z"], potential["effective_potential"], color=EXACT)
    left.set(xlabel="$z$", ylim=(-1, _HEIGHT))
    left.set_title(_MATHTEXT[chosen["substitution"]])
    left.set(ylabel=r"$V_\mathrm{eff} - \min V_\mathrm{eff}$")

    draw_histogram(middle, bins, BLUE, "sampled")
    draw_density(middle, density)
    add_headroom(middle, 0.2)
    middle.legend(loc="upper center", ncols=2)
    for axes in (left, middle):
        axes.locator_params(axis="x", nbins=5)

    _draw_tuning(right, scan, chosen)
    return figure


def _draw_tuning(axes: Axes, scan: pd.DataFrame, chosen: pd.Series) -> None:
    draw_scan(axes, scan, BLUE, "sampled")
    if not scan["reliable"].all():
        axes.plot([], [], "o", color=BLUE, markerfacecolor="white", label="unreliable")
    if scan["exact_tau_int"].notna().any():
        axes.plot(scan["sigma"], scan["exact_tau_int"], color=EXACT, label="exact")
    label = rf"$\sigma$ = {chosen['sigma']:.3g}"
    axes.axvline(chosen["sigma"], ymax=0.7, color="grey", linestyle=":", label=label)
    axes.set(ylabel=f"{TAU_INT} of {chosen['observable']}")
    add_headroom(axes, 0.3)
    if axes.get_ylim()[1] < 1000:
        plain_ticks(axes.yaxis)
    axes.legend(loc="upper center", ncols=2)
