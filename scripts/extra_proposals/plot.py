"""Draw tau_int over sigma for each step distribution, and the discrete step's lattice."""

from scripts.common.plotting import draw_density, draw_scan, read, save, style
from scripts.common.step import Step, run
from scripts.extra_proposals.steps import STEPS

LOOKS = {
    "normal": (style.BLUE, "o"),
    "uniform": (style.ORANGE, "s"),
    "bactrian": (style.GREEN, "D"),
    "lifted": (style.VERMILION, "v"),
    "discrete": (style.PURPLE, "^"),
}


def main(step: Step) -> None:
    scan, exact, minima = (read(step, name) for name in ("scan", "exact", "minima"))
    figure = style.new_figure(height=3.1, width=9)
    alone, beside, right = figure.subplots(1, 3)

    for best in minima.to_dict("records"):
        name = best["proposal"]
        proposal, partnered = STEPS[name]
        axes, (colour, marker) = beside if partnered else alone, LOOKS[proposal]
        curve = exact[exact["proposal"] == name]
        axes.plot(curve["sigma"], curve["tau_int"], color=colour, linewidth=0.8)
        label = f"{proposal.capitalize()}, least {best['exact_tau_int']:.2f}"
        draw_scan(axes, scan[scan["proposal"] == name], colour, label, marker)
    for axes, title in ((alone, "each step alone"), (beside, "each after a short normal step")):
        axes.plot([], [], color=style.EXACT, linewidth=0.8, label="lines: exact")
        style.plain_ticks(axes.xaxis)
        style.plain_ticks(axes.yaxis)
        axes.set(ylim=(0.5, 100), title=title)
        axes.legend(loc="upper left")

    sites = read(step, "lattice")
    draw_density(right, read(step, "density"))
    right.vlines(sites["radius"], 0, sites["probability"], color=style.PURPLE)
    right.errorbar(
        sites["radius"],
        sites["probability"],
        sites["probability_error"],
        fmt="o",
        color=style.PURPLE,
        label="share at each radius visited",
    )
    right.set(ylabel="density, or share", title=r"the discrete step $\pm\sigma$ alone")
    right.set_ylim(bottom=0)
    style.add_headroom(right, 0.3)
    right.legend(loc="upper left")
    save(step, figure)


if __name__ == "__main__":
    run(main)
