"""Histogram figure 1's chains and test them against their exact laws."""

from radial_updates._exact.law import radial_law
from radial_updates._radial.formula import parse
from radial_updates._recipe.profiles import choose_axis, density_curve, histogram, tail_test
from radial_updates._storage.store import load_chains
from radial_updates._storage.tables import Row, labelled, write_table
from scripts.common.step import Step, run


def main(step: Step) -> None:
    p, stored = step.parameters, load_chains(step.chain_file)
    tables: dict[str, list[Row]] = {"summary": [], "histogram": [], "density": [], "tails": []}
    for n, panel in enumerate(stored.parameters["panels"], 1):
        chain = stored.series[f"log_radius_{n}"]
        law = radial_law(parse(panel["potential"]), panel["dim"])
        axis = choose_axis(law)
        row = {key: panel[key] for key in ("potential", "dim", "substitution", "sigma")}
        row |= {"steps": chain.size, "acceptance": stored.summaries["acceptance"][n - 1]}
        tables["summary"] += labelled([row], panel=n)
        tables["histogram"] += labelled(histogram(chain, law, axis, p["bins"]), panel=n)
        tables["density"] += labelled(density_curve(law, axis), panel=n)
        tables["tails"] += labelled(tail_test(chain, law, p["log10_tails"]), panel=n)
    for name, rows in tables.items():
        write_table(step.results / f"{name}.csv", rows)


if __name__ == "__main__":
    run(main)
