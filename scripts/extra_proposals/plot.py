"""Draw tau_int over sigma for each step distribution, and the discrete step's lattice."""

from scripts.common.plotting import draw_density, draw_scan, read, save, style
from scripts.common.step import Step, run

LOOKS = {
    "normal": (style.BLUE, "o"),
    "uniform": (style.ORANGE, "s"),
    "bactrian": (style.GREEN, "D"),
}


def main(step: Step) -> None:
    scan, exact, minima = (read(step, name) for name in ("scan", "exact", "minima"))
    figure = style.new_figure(height=2.9)
    left, right = figure.subplots(1, 2)

    for best in minima.to_dict("records"):
        name = best["proposal"]
        colour, marker = LOOKS[name]
        curve = exact[exact["proposal"] == name]
        left.plot(curve["sigma"], curve["tau_int"], color=colour, linewidth=0.8)
        label = f"{name.capitalize()}, least {best['exact_tau_int']:.2f}"
        draw_scan(left, scan[scan["proposal"] == name], colour, label, marker)
    left.plot([], [], color=style.EXACT, linewidth=0.8, label="lines: exact")
    style.plain_ticks(left.xaxis)
    style.plain_ticks(left.yaxis)
    left.set(ylim=(1, 30), title="steps with a density")
    left.legend(loc="upper left")

    sites = read(step, "lattice")
    draw_density(right, read(step, "density"))
    right.vlines(sites["radius"], 0, sites["probability"], color=style.PURPLE)
    right.errorbar(
        sites["radius"],
        sites["probability"],
        sites["probability_error"],
        fmt="o",
        color=style.PURPLE,
        label="share of the steps, at every radius visited",
    )
    right.set(ylabel="density, or share", title=r"the discrete step $\pm\sigma$ alone")
    right.set_ylim(bottom=0)
    style.add_headroom(right, 0.3)
    right.legend(loc="upper left")
    save(step, figure)


if __name__ == "__main__":
    run(main)
