"""Draw each model's sampled tails over the exact ones."""

from scripts.common.plotting import WITH_RADIAL, WITHOUT_RADIAL, draw_tails, read, save, style
from scripts.common.step import Step, run

LOOKS = {
    "hmc": ("plain HMC", WITHOUT_RADIAL, "o"),
    "one_radius": ("one radius", WITH_RADIAL, "s"),
    "blocks": ("a radius for each block", style.GREEN, "D"),
}
TITLES = {
    "cauchy": "product of {dim} Cauchy laws",
    "logistic": "logistic regression, {heavy} of {dim} coefficients separated",
}


def main(step: Step) -> None:
    tails, figure = read(step, "tails"), style.new_figure(height=3.0)
    for axes, (model, title) in zip(figure.subplots(1, 2), TITLES.items(), strict=True):
        rows = tails[tails["model"] == model]
        draw_tails(axes, rows, LOOKS)
        axes.set(xlabel="exact $P(|x_i| > t)$", ylabel="sampled $P(|x_i| > t)$")
        axes.set_title(title.format_map(rows.iloc[0]))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    save(step, figure)


if __name__ == "__main__":
    run(main)
