"""Histogram figure 1's chains and test them against their exact laws."""

from radial_updates import exact
from scripts.common.analysis import choose_axis, density_curve, histogram, tail_test
from scripts.common.step import Step, run
from scripts.common.storage import Row, labelled


def main(step: Step) -> None:
    p, (stored,) = step.parameters, step.load()
    tables: dict[str, list[Row]] = {"summary": [], "histogram": [], "density": [], "tails": []}
    for n, panel in enumerate(stored.parameters["panels"], 1):
        chain = stored.series[f"log_radius_{n}"]
        law = exact.law(panel["potential"], panel["dim"])
        axis = choose_axis(law)
        row = {key: panel[key] for key in ("potential", "dim", "substitution", "sigma")}
        row |= {"steps": chain.size, "acceptance": stored.summaries["acceptance"][n - 1]}
        tables["summary"] += labelled([row], panel=n)
        tables["histogram"] += labelled(histogram(chain, law, axis, p["bins"]), panel=n)
        tables["density"] += labelled(density_curve(law, axis), panel=n)
        tables["tails"] += labelled(tail_test(chain, law, p["log10_tails"]), panel=n)
    step.write(**tables)


if __name__ == "__main__":
    run(main)
