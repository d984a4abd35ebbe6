"""Draw efficiencies over nu, sampled over exact tails, and HMC's way to equilibrium."""

from typing import Any

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from scripts.common.plotting import (
    MARKERS,
    WITH_RADIAL,
    WITHOUT_RADIAL,
    draw_tails,
    read,
    save,
    style,
    typeset,
)
from scripts.common.step import Step, run

LOOKS = {
    "hmc": ("plain HMC", WITHOUT_RADIAL, "o"),
    "hmc_radial": ("HMC + radial", WITH_RADIAL, "s"),
    "sample": (r"$\mathtt{sample}$", style.GREEN, "D"),
    "emcee": ("emcee", style.ORANGE, "^"),
    "emcee_radial": (r"emcee + $\mathtt{RadialMove}$", style.PURPLE, "p"),
}
GREY = "0.35"


def draw_efficiency(axes: Axes, summary: pd.DataFrame, prefix: str) -> None:
    """Draw medians and ranges. Runs that are mostly too short have no efficiency to draw."""
    name = f"{prefix}efficiency"
    for place, (sampler, (_, colour, marker)) in enumerate(LOOKS.items()):
        rows = summary[summary["sampler"] == sampler]
        nu = rows["nu"] * 1.06 ** (place - 2)
        values = rows[name].where(2 * rows[f"{prefix}resolved"] > rows["replicas"])
        wrong, shown = 2 * rows["law_right"] <= rows["replicas"], values.notna()
        low, high = (rows[f"{name}_{end}"][shown] for end in ("low", "high"))
        axes.vlines(nu[shown], low, high, color=colour, linewidth=0.6)
        axes.plot(nu, values, ":", color=colour, linewidth=0.6)
        axes.plot(nu, values.where(~wrong), marker=marker, color=colour)
        axes.plot(nu, values.where(wrong), "x", color=colour, markersize=4.5)
    nus = sorted(set(summary["nu"]))
    axes.set(xscale="log", yscale="log", xlabel=r"degrees of freedom $\nu$")
    axes.set_xticks(nus, [f"{nu:g}" for nu in nus])
    axes.xaxis.set_minor_locator(NullLocator())


def draw_approach(times: Axes, rates: Axes, approach: pd.DataFrame) -> None:
    """A curve with radial updates is dashed, and has the colour and marker of its plain one."""
    cases = approach.groupby(["potential", "leapfrog_steps"], sort=False)
    for n, (_, rows) in enumerate(cases):
        potential, steps = rows[["potential", "leapfrog_steps"]].iloc[0]
        colour = colormaps["viridis"](0.9 * n / len(cases))
        look: dict[str, Any] = {"color": colour, "marker": MARKERS[n % len(MARKERS)], "lw": 0.7}
        look["markerfacecolor"] = "white" if potential in ("cosh(z)", "z^4") else colour
        for sampler, curve in rows.groupby("sampler"):
            label = f"{typeset(potential)}, $h = {1 / steps:.3g}$"
            if sampler == "hmc_radial":
                label += ", + radial"
                look |= {"linestyle": "--", "markerfacecolor": colour}
            start = curve["start"]
            times.errorbar(start, curve["trajectories"], curve["trajectories_error"], **look)
            rates.plot(start, curve["acceptance"], label=label, **look)
    times.set(xscale="log", yscale="log", xlabel="start $z$", ylabel="median trajectories")
    times.set_title("HMC: time to the centre")
    rates.set(xscale="log", xlabel="start $z$", ylabel="acceptance", title="acceptance on the way")
    style.plain_ticks(times.xaxis)
    style.plain_ticks(rates.xaxis)
    rates.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def main(step: Step) -> None:
    summary, tails = read(step, "summary"), read(step, "tails")
    dims, heaviest = sorted(set(summary["dim"])), summary["nu"].min()
    figure = style.new_figure(height=0.5 + 2.1 * len(dims))
    panels = figure.subplots(len(dims), 3, squeeze=False)
    for dim, (left, middle, right) in zip(dims, panels, strict=True):
        middle.sharey(left)
        draw_efficiency(left, summary[summary["dim"] == dim], "radius_")
        draw_efficiency(middle, summary[summary["dim"] == dim], "")
        draw_tails(right, tails[(tails["dim"] == dim) & (tails["nu"] == heaviest)], LOOKS)
        left.set(ylabel="effective draws\nper 1000 evaluations", title=f"$d = {dim}$: the radius")
        middle.set_title(f"$d = {dim}$: the slowest observable")
        right.set_title(rf"$d = {dim}$: the tail at $\nu = {heaviest:g}$")
    keys = [Line2D([], [], color=c, marker=m, label=label) for label, c, m in LOOKS.values()]
    keys.append(Line2D([], [], color=GREY, marker="x", ls="", label="wrong law"))
    figure.legend(handles=keys, loc="outside upper center", ncols=3)
    approach = style.new_figure(height=2.3)
    times, rates = approach.subplots(1, 2)
    draw_approach(times, rates, read(step, "approach"))
    save(step, figure, approach)


if __name__ == "__main__":
    run(main)
