"""Draw each law's histograms, its draws in the Poincare disc, and its best sigma over d."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from scripts.common.plotting import (
    WITH_RADIAL,
    WITHOUT_RADIAL,
    draw_density,
    draw_histogram,
    read,
    save,
    style,
    typeset,
)
from scripts.common.step import Step, run

SAMPLERS = {"local": (WITHOUT_RADIAL, "local alone"), "radial": (WITH_RADIAL, "with radial")}


def draw_disc(axes: Axes, draws: pd.DataFrame) -> None:
    axes.add_patch(Circle((0, 0), 1, fill=False, color=style.EXACT, linewidth=0.6))
    for sampler, (colour, _) in SAMPLERS.items():
        points = draws[draws["sampler"] == sampler]
        axes.plot(points["x"], points["y"], "o", color=colour, markersize=2.5, markeredgewidth=0)
    axes.set(xlim=(-1.07, 1.07), ylim=(-1.07, 1.07), aspect="equal", xlabel="$x_1$", ylabel="$x_2$")
    axes.set(xticks=[-1, 0, 1], yticks=[-1, 0, 1], title="one chain each, Poincaré disc")


def draw_scaling(axes: Axes, minima: pd.DataFrame) -> None:
    dims, exact = minima["dim"], minima["exact_sigma"]
    measured = minima["best_sigma"], minima["best_sigma_error"]
    axes.errorbar(dims, *measured, fmt="o", color=WITH_RADIAL, label="sampled")
    axes.plot(dims, exact, color=style.EXACT, label="exact")
    flat = exact.iloc[0] * np.sqrt(dims.iloc[0] / dims)
    axes.plot(dims, flat, "--", color="grey", label=r"$\propto 1/\sqrt{d}$")
    axes.set(xscale="log", yscale="log", xlabel="dimension $d$", ylabel=r"best $\sigma$")
    style.plain_ticks(axes.xaxis)
    style.plain_ticks(axes.yaxis)
    axes.legend(loc="lower left")


def main(step: Step) -> None:
    tables = [read(step, name) for name in ("histogram", "density", "tails", "disc", "minima")]
    figure = style.new_figure(height=5.4, width=9)
    for law, (left, middle, right) in zip(("light", "heavy"), figure.subplots(2, 3), strict=True):
        bins, density, tails, disc, minima = (table[table["law"] == law] for table in tables)
        for sampler, (colour, label) in SAMPLERS.items():
            draw_histogram(left, bins[bins["sampler"] == sampler], colour, label)
        draw_density(left, density)
        formula = typeset(tails["potential"].iloc[0])
        left.set_title(f"{formula},  $d = {tails['dim'].iloc[0]}$")
        style.add_headroom(left, 0.25)
        left.legend(loc="upper right")
        draw_disc(middle, disc)
        draw_scaling(right, minima)
        right.set_title(formula)
    save(step, figure)


if __name__ == "__main__":
    run(main)
