"""Draw the samples over the exact densities, each estimate over its exact value, and tau_int."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from scripts.common.fits import ansatz_terms
from scripts.common.plotting import WITH_RADIAL, WITHOUT_RADIAL, draw_scan, read, save, style
from scripts.common.step import Step, run
from scripts.extra_barriers import temmen

SAMPLERS = {"hmc": ("plain HMC", WITHOUT_RADIAL), "hmc_radial": ("HMC + radial", WITH_RADIAL)}
MODELS = {"cos2": ("Toy model", "x"), "hubbard": ("Hubbard", r"\phi")}
OBSERVABLES = {
    "cos2": {"norm_squared": r"$\Sigma\, x_i^2$", "abs_sum": r"$\Sigma\, |x_i|$"},
    "hubbard": {"norm_squared": r"$\Sigma\, \phi^2$", "summed_radius": "$O$"},
}


def draw_plane(axes: Axes, density: pd.DataFrame, points: pd.DataFrame, colour: str) -> None:
    """Shade the square root of the density, and draw the walls where its signed root is zero."""
    signed = density.assign(root=density["side"] * np.sqrt(density["density"]))
    root = signed.pivot(index="y", columns="x", values="root")
    x, y, top = root.columns, root.index, np.abs(root.to_numpy()).max()
    axes.contourf(
        x,
        y,
        root.abs(),
        top * np.linspace(0.03, 1, 8),
        cmap="Greys",
        vmin=-0.15 * top,
        vmax=1.1 * top,
    )
    axes.contour(x, y, root, [0], colors="0.45", linewidths=0.35)
    axes.plot(points["x"], points["y"], ".", color=colour, markersize=1.5, markeredgewidth=0)
    axes.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]), aspect="equal")


def draw_estimates(axes: Axes, summary: pd.DataFrame, model: str) -> None:
    rows = summary[summary["model"] == model]
    dims = sorted(set(rows["dim"]))
    axes.axhline(1, color=style.EXACT, linewidth=0.7)
    keys = []
    for (name, label), marker, shift in zip(OBSERVABLES[model].items(), "os", (-1, 1), strict=True):
        keys.append(Line2D([], [], color="0.3", marker=marker, linestyle="", label=label))
        for sampler, (_, colour) in SAMPLERS.items():
            part = rows[(rows["sampler"] == sampler) & (rows["observable"] == name)]
            places = np.searchsorted(dims, part["dim"]) + 0.13 * shift
            ratio, error = part["mean"] / part["exact"], part["error"] / part["exact"]
            axes.errorbar(places, ratio, error, fmt=marker, color=colour)
    axes.set_xticks(range(len(dims)), map(str, dims))
    axes.set(xlim=(-0.5, len(dims) - 0.5), xlabel="dimension $d$", title=MODELS[model][0])
    axes.legend(handles=keys, loc="upper center", ncols=2, handletextpad=0, columnspacing=0.6)


def draw_tuning(axes: Axes, scan: pd.DataFrame, optimum: pd.DataFrame) -> None:
    sigmas = np.geomspace(scan["sigma"].min(), scan["sigma"].max())
    curve = ansatz_terms(sigmas) @ optimum[["a", "b", "c"]].to_numpy()[0]
    axes.plot(sigmas, curve, color=WITH_RADIAL, linewidth=0.7)
    draw_scan(axes, scan, WITH_RADIAL, "measured, with fit")
    theirs = (list(temmen.TAU_INT), list(temmen.TAU_INT.values()))
    axes.plot(*theirs, "x", color=style.EXACT, markersize=5, label="Temmen et al.", zorder=3)
    style.plain_ticks(axes.xaxis)
    style.plain_ticks(axes.yaxis)
    axes.set(title="Hubbard, $d = 2$", ylabel=r"$\tau_\mathrm{int}$ of $O$")
    style.add_headroom(axes, 0.15)
    axes.legend(loc="upper right", handletextpad=0.2)


def main(step: Step) -> None:
    density, samples, summary = (read(step, name) for name in ("density", "samples", "summary"))
    figure = style.new_figure(height=4.5)
    places = figure.add_gridspec(2, 1, height_ratios=(1, 1.1))
    top, bottom = figure.add_subfigure(places[0]), figure.add_subfigure(places[1])
    halves = top.add_gridspec(1, 2)
    for n, (model, (title, symbol)) in enumerate(MODELS.items()):
        half = top.add_subfigure(halves[n])
        pair = half.subplots(1, 2, sharey=True)
        half.suptitle(f"{title}, $d = 2$", fontsize="medium")
        pair[0].set_ylabel(f"${symbol}_2$", labelpad=0)
        for axes, (sampler, (label, colour)) in zip(pair, SAMPLERS.items(), strict=True):
            points = samples[(samples["model"] == model) & (samples["sampler"] == sampler)]
            draw_plane(axes, density[density["model"] == model], points, colour)
            axes.set_xlabel(f"${symbol}_1$", labelpad=1)
            axes.set_title(label, color=colour)
    left, middle, right = bottom.subplots(1, 3, width_ratios=(1.2, 0.8, 1.1))
    middle.sharey(left)
    draw_estimates(left, summary, "cos2")
    draw_estimates(middle, summary, "hubbard")
    style.add_headroom(left, 0.2)
    left.set_ylim(bottom=0)
    left.set_ylabel("estimate / exact")
    draw_tuning(right, read(step, "scan"), read(step, "optimum"))
    save(step, figure)


if __name__ == "__main__":
    run(main)
