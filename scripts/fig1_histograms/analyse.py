"""Histogram figure 1's chains and test them against their exact laws."""

from radial_updates import exact
from scripts.common.analysis import choose_axis, density_curve
from scripts.common.law_tables import law_tables
from scripts.common.step import Step, run
from scripts.common.storage import Row, labelled, tagged


def main(step: Step) -> None:
    p, (stored,) = step.parameters, step.load()
    tables: dict[str, list[Row]] = {"summary": [], "histogram": [], "density": [], "tails": []}
    for n, panel in enumerate(stored.parameters["panels"], 1):
        chain = stored.series[f"log_radius_{n}"]
        law = exact.law(panel["potential"], panel["dim"])
        axis = choose_axis(law)
        row = {key: panel[key] for key in ("potential", "dim", "substitution", "sigma")}
        row |= {"steps": chain.size, "acceptance": stored.summaries["acceptance"][n - 1]}
        found = law_tables(chain, law, axis, p["bins"], p["log10_tails"])
        found |= {"summary": [row], "density": density_curve(law, axis)}
        for name, rows in found.items():
            tables[name] += tagged(labelled(rows, panel=n), potential=panel["potential"])
    step.write(**tables)


if __name__ == "__main__":
    run(main)
