"""Draw figure 4: short time series, and the autocorrelation function with its exact curve."""

from itertools import cycle

from scripts.common.plotting import MARKERS, read, save, style
from scripts.common.step import Step, run


def label(factor: object) -> str:
    return r"$\sigma_0$" if factor == 1 else rf"${factor:g}\,\sigma_0$"


def main(step: Step) -> None:
    colours = {factor: f"C{i}" for i, factor in enumerate(read(step, "summary")["factor"])}
    figure = style.new_figure(height=2.8)
    left, right = figure.subplots(1, 2)

    for factor, series in read(step, "series").groupby("factor"):
        left.plot(series["step"], series["radius"], color=colours[factor], label=label(factor))
    left.set(xlabel="step $t$", ylabel="$r$")
    left.margins(x=0)
    style.add_headroom(left, 0.15)
    left.legend(loc="upper center", ncols=3)

    correlations = read(step, "autocorrelation").groupby("factor")
    for marker, (factor, c) in zip(cycle(MARKERS), correlations):
        right.plot(c["lag"], c["exact"], color=colours[factor], linewidth=0.8)
        right.errorbar(
            c["lag"],
            c["correlation"],
            c["correlation_error"],
            fmt=marker,
            color=colours[factor],
            label=label(factor),
        )
    right.plot([], [], color=style.EXACT, linewidth=0.8, label="lines: exact")
    right.axhline(0, color="grey", linewidth=0.5, zorder=0)
    right.set(xlabel=r"lag $\Delta t$", ylabel=r"$C_r(\Delta t)$")
    right.legend(loc="best")
    save(step, figure)


if __name__ == "__main__":
    run(main)
