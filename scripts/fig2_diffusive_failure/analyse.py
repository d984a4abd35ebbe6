"""Thin figure 2's time series, histogram both updates and test them against the exact law."""

import numpy as np

from radial_updates._exact.law import radial_law
from radial_updates._radial.formula import parse
from radial_updates._recipe.profiles import choose_axis, density_curve, histogram, tail_test
from radial_updates._storage.store import load_chains
from radial_updates._storage.tables import Row, labelled, rows_of, write_table
from scripts.common.grids import thinned
from scripts.common.step import Step, run


def main(step: Step) -> None:
    p, stored = step.parameters, load_chains(step.chain_file)
    law = radial_law(parse(stored.parameters["potential"]), stored.parameters["dim"])
    axis = choose_axis(law, tail=0.01)
    tables: dict[str, list[Row]] = {"series": [], "histogram": [], "tails": []}
    for replica, chain in enumerate(stored.series["additive"], 1):
        t = thinned(chain.size, p["series_points"])
        tables["series"] += rows_of(replica=replica, step=t + 1, radius=np.exp(chain[t]))
    for update, chains in stored.series.items():
        tables["histogram"] += labelled(histogram(chains, law, axis, p["bins"]), update=update)
        tables["tails"] += labelled(tail_test(chains, law, p["log10_tails"]), update=update)
    tables["density"] = density_curve(law, axis)
    for name, rows in tables.items():
        write_table(step.results / f"{name}.csv", rows)


if __name__ == "__main__":
    run(main)
