"""Draw figure 2: the additive chains, and both updates' histograms under the exact density."""

from scripts.common.plotting import (
    WITH_RADIAL,
    WITHOUT_RADIAL,
    draw_density,
    draw_histogram,
    read,
    save,
    style,
)
from scripts.common.step import Step, run

UPDATES = {
    "radial": (WITH_RADIAL, "radial updates"),
    "additive": (WITHOUT_RADIAL, r"$r \to r + \gamma$"),
}


def main(step: Step) -> None:
    figure = style.new_figure(height=2.8)
    left, right = figure.subplots(1, 2)

    left.set_prop_cycle(color=[WITHOUT_RADIAL, style.ORANGE, style.PURPLE])
    for replica, series in read(step, "series").groupby("replica"):
        left.plot(series["step"], series["radius"], linewidth=0.7, label=f"chain {replica}")
    left.set(xlabel="step $t$", ylabel="$r$", title=r"time series of $r \to r + \gamma$")
    left.margins(0)
    style.add_headroom(left, 0.2)
    left.legend(loc="upper center", ncols=3, columnspacing=1)

    bins = read(step, "histogram")
    for update, (colour, label) in UPDATES.items():
        draw_histogram(right, bins[bins["update"] == update], colour, label)
    draw_density(right, read(step, "density"))
    right.set(yscale="log", title="histograms of equally many steps")
    right.set_ylim(bottom=bins["exact"].min() / 2)
    right.legend(loc="upper right")
    save(step, figure)


if __name__ == "__main__":
    run(main)
