"""Draw figure 5: tau_int over sigma with the paper's fit, and the best sigma over d."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from scripts.common.fits import ansatz_terms
from scripts.common.plotting import MARKERS, draw_scan, read, save, style, typeset
from scripts.common.step import Step, run

PREDICTED_TAU_INT = 2.3  # Corollary 3.18


def draw_scans(axes: Axes, scan: pd.DataFrame, exact: pd.DataFrame, minima: pd.DataFrame) -> None:
    for i, (dim, curve) in enumerate(exact.groupby("dim")):
        draw_scan(axes, scan[scan["dim"] == dim], f"C{i}", f"$d = {dim}$", MARKERS[i % 5])
        axes.plot(curve["sigma"], curve["tau_int"], color=style.EXACT, linewidth=0.6, zorder=1)
        fit = minima[minima["dim"] == dim].iloc[0]
        sigma = np.geomspace(fit["sigma_low"], fit["sigma_high"], 100)
        fitted = ansatz_terms(sigma) @ [fit["a"], fit["b"], fit["c"]]
        axes.plot(sigma, fitted, "--", color=f"C{i}", linewidth=1.2)
    axes.plot([], [], color=style.EXACT, linewidth=0.6, label="exact")
    axes.plot([], [], "--", color="grey", label=r"fit $a/\sigma^2 + b\sigma + c$")
    axes.axhline(PREDICTED_TAU_INT, color="grey", linestyle=":", label="prediction 2.3")
    axes.set_ylim(1, 1000)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def draw_minima(axes: Axes, minima: pd.DataFrame, scaling: pd.DataFrame) -> None:
    dim, fit = minima["dim"], scaling.iloc[0]
    root = np.sqrt(dim)
    axes.plot(dim, minima["exact_sigma"], color=style.EXACT, linewidth=0.6, label="exact minimum")
    if np.isfinite(predicted := fit["predicted_sigma_star"]):
        label = rf"prediction ${predicted:.3g}/\sqrt{{d}}$"
        axes.plot(dim, predicted / root, ":", color="grey", label=label)
    star = rf"fit ${fit['sigma_star']:.3f}/\sqrt{{d}}$"
    axes.plot(dim, fit["sigma_star"] / root, "--", color=style.ORANGE, label=star)
    low, high = fit["sigma_star_lowest"] / root, fit["sigma_star_highest"] / root
    axes.fill_between(
        dim, low, high, color=style.ORANGE, alpha=0.2, linewidth=0, label="other fits"
    )
    for column, marker, colour, label in (
        ("sigma_min", "o", style.ORANGE, "minimum of fit"),
        ("best_sigma", "s", style.PURPLE, "minimum of data"),
    ):
        errors = minima[f"{column}_error"]
        axes.errorbar(dim, minima[column], errors, fmt=marker, color=colour, label=label)
    axes.set(xscale="log", yscale="log", xlabel="dimension $d$", ylabel=r"$\sigma_\mathrm{min}$")
    style.plain_ticks(axes.yaxis)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def main(step: Step) -> None:
    figure = style.new_figure(height=3.8)
    left, right = figure.subplots(1, 2)
    draw_scans(left, read(step, "scan"), read(step, "exact"), read(step, "minima"))
    draw_minima(right, read(step, "minima"), read(step, "scaling"))
    figure.suptitle(typeset(read(step, "scaling")["potential"].iloc[0]), fontsize="medium")
    save(step, figure)


if __name__ == "__main__":
    run(main)
