"""Draw tau_int and the cost over the size, the best sigma, and the correlator."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from scripts.common.plotting import WITH_RADIAL, read, save, style
from scripts.common.step import Step, run
from scripts.extra_scaling import temmen
from scripts.extra_scaling.runs import TOY

#: Each sampler's label, colour and marker.
LOOKS = {
    "whole": ("whole field", style.ORANGE, "s"),
    "all_sums": ("all sums", style.SKY, "D"),
    "each_sum": ("each sum", WITH_RADIAL, "o"),
    "additive": ("additive", style.PURPLE, "^"),
    "shift": ("shift", "0.45", "v"),
    "sample": ("sample, untuned", style.GREEN, "x"),
}


def draw_growth(axes: Axes, rows: pd.DataFrame, name: str) -> None:
    graph = rows["graph"].iloc[0]
    size = "dim" if graph == TOY else "slices"
    for sampler, (_, colour, marker) in LOOKS.items():
        part = rows[rows["sampler"] == sampler]
        points = part[size], part[name], part[f"{name}_error"]
        axes.errorbar(*points, marker=marker, color=colour, linewidth=0.7)
    axes.set(xscale="log", yscale="log", xlabel="$d$" if graph == TOY else "$N_t$")
    axes.set_title("Toy model" if graph == TOY else f"Hubbard, {graph.replace('_', ' ')}")
    sizes = sorted(set(rows[size]))
    axes.set_xticks(sizes, map(str, sizes))
    axes.set_xticks([], minor=True)


def draw_best_sigma(axes: Axes, optimum: pd.DataFrame) -> None:
    dims = optimum["dim"].to_numpy(float)
    theirs = temmen.SIGMA_FACTOR * dims ** temmen.POWERS["sigma"][0]
    axes.plot(dims, theirs, "--", color=style.EXACT, linewidth=0.7, label="Temmen et al.")
    _, colour, marker = LOOKS["whole"]
    axes.errorbar(dims, optimum["sigma"], optimum["sigma_error"], fmt=marker, color=colour)
    axes.set(xscale="log", xlabel="$d$", ylabel=r"best $\sigma$")
    axes.set_xticks(dims, map(str, optimum["dim"]))
    axes.set_xticks([], minor=True)
    style.add_headroom(axes, 0.15)
    axes.legend(loc="upper right")


def draw_correlator(left: Axes, right: Axes, correlator: pd.DataFrame) -> None:
    exact = correlator.drop_duplicates("separation")
    left.plot(exact["separation"], exact["exact"], color=style.EXACT, linewidth=0.7)
    right.plot(exact["separation"], exact["exact_mass"], color=style.EXACT, linewidth=0.7)
    for sampler, offset in (("whole", -0.15), ("each_sum", 0.15)):
        _, colour, marker = LOOKS[sampler]
        part = correlator[correlator["sampler"] == sampler]
        times = part["separation"] + offset
        left.errorbar(times, part["mean"], part["error"], fmt=marker, color=colour)
        right.errorbar(times, part["mass"], part["mass_error"], fmt=marker, color=colour)
    left.set(xlabel="$t$", ylabel="correlator $C(t)$")
    if np.any(exact["exact"] > 0):
        left.set(yscale="log", ylim=(exact["exact"].min() / 5, 1.5))
    right.set(xlabel="$t$", ylabel="effective mass")


def main(step: Step) -> None:
    summary = read(step, "summary")
    optimum = read(step, "optimum")
    first = optimum["graph"].iloc[0]
    graphs = sorted(set(summary["graph"]), key=lambda name: (name == TOY, name != first, name))
    figure = style.new_figure(height=4.5)
    places = figure.add_gridspec(2, 1, height_ratios=(1.25, 1))
    top = figure.add_subfigure(places[0])
    bottom = figure.add_subfigure(places[1])
    panels = top.subplots(1, len(graphs), sharey=True)
    for axes, graph in zip(panels, graphs, strict=True):
        draw_growth(axes, summary[summary["graph"] == graph], "tau_int")
    panels[0].set_ylabel(r"$\tau_\mathrm{int}$ of $\Phi^2$")
    keys = [Line2D([], [], color=c, marker=m, label=label) for label, c, m in LOOKS.values()]
    top.legend(handles=keys, loc="outside upper center", ncols=len(keys))
    cost, sigma, correlator, mass = bottom.subplots(1, 4)
    draw_growth(cost, summary[summary["graph"] == first], "cost")
    cost.set(title="", ylabel="evaluations per\nindependent draw")
    draw_best_sigma(sigma, optimum)
    draw_correlator(correlator, mass, read(step, "correlator"))
    bottom.suptitle(panels[0].get_title(), fontsize="medium")
    save(step, figure)


if __name__ == "__main__":
    run(main)
