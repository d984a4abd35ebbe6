"""Draw figure 1: each chain's histogram under its exact density."""

import math
import sys

from scripts.common.plotting import (
    WITH_RADIAL,
    draw_density,
    draw_histogram,
    read,
    save,
    style,
    typeset,
)
from scripts.common.step import Step, run

LARGEST_FLOAT = math.log10(sys.float_info.max)


def main(step: Step) -> None:
    summary, bins, density = (read(step, name) for name in ("summary", "histogram", "density"))
    figure = style.new_figure(height=2.8)
    panels = figure.subplots(1, len(summary), squeeze=False)[0]
    for axes, panel in zip(panels, summary.to_dict("records"), strict=True):
        curve = density[density["panel"] == panel["panel"]]
        draw_histogram(axes, bins[bins["panel"] == panel["panel"]], WITH_RADIAL, "radial updates")
        draw_density(axes, curve)
        axes.set_title(f"{typeset(panel['potential'])},  $d = {panel['dim']}$")
        if curve["variable"].iloc[0] == "log10 r":
            axes.set_yscale("log")
            if curve["position"].max() > LARGEST_FLOAT:
                axes.axvline(LARGEST_FLOAT, 0, 0.55, color="grey", ls=":", label="largest float64")
        style.add_headroom(axes, 0.15)
        axes.legend(loc="upper right")
    save(step, figure)


if __name__ == "__main__":
    run(main)
