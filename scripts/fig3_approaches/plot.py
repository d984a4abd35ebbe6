"""Draw figure 3: V over time, with the exact median and 90 % band of all such walks."""

import math

from scripts.common.plotting import read, save, style, typeset
from scripts.common.step import Step, run


def main(step: Step) -> None:
    series, panels = read(step, "series"), read(step, "exact").groupby("panel")
    rows = math.ceil(len(panels) / 2)
    figure = style.new_figure(height=0.3 + 2.3 * rows)
    for place, (panel, exact) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, 2, place)
        chains = series[series["panel"] == panel]
        for replica, chain in chains.groupby("replica"):
            axes.plot(chain["step"], chain["value"], linewidth=0.7, label=f"chain {replica}")
        t = exact["step"]
        axes.plot(t, exact["median"], color=style.EXACT, label="exact median")
        axes.fill_between(t, exact["q05"], exact["q95"], color="0.87", label="exact 5 % to 95 %")
        if exact["median"].min() > 0 and exact["median"].max() > 1e4 * exact["median"].min():
            axes.set_yscale("log")
        axes.set(xlabel="step $t$", ylabel="$V$", xlim=(0, chains["step"].max()))
        axes.set_title(typeset(exact["potential"].iloc[0]))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=5)
    save(step, figure)


if __name__ == "__main__":
    run(main)
