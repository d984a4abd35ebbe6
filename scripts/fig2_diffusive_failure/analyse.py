"""Thin figure 2's time series, histogram both updates and test them against the exact law."""

import numpy as np

from radial_updates import exact
from scripts.common.analysis import choose_axis, density_curve
from scripts.common.grids import thinned
from scripts.common.law_tables import law_tables
from scripts.common.reliability import as_expected
from scripts.common.step import Step, run
from scripts.common.storage import Row, labelled, rows_of, tagged


def main(step: Step) -> None:
    p, (stored,) = step.parameters, step.load()
    potential = stored.parameters["potential"]
    law = exact.law(potential, stored.parameters["dim"])
    axis = choose_axis(law, tail=0.01)
    tables: dict[str, list[Row]] = {"series": [], "histogram": [], "tails": []}
    for replica, chain in enumerate(stored.series["additive"], 1):
        t = thinned(chain.size, p["series_points"])
        tables["series"] += rows_of(replica=replica, step=t + 1, radius=np.exp(chain[t]))
    for update, chains in stored.series.items():
        for name, rows in law_tables(chains, law, axis, p["bins"], p["log10_tails"]).items():
            tables[name] += labelled(as_expected(rows, update == "additive"), update=update)
    tables["density"] = density_curve(law, axis)
    step.write(**{name: tagged(rows, potential=potential) for name, rows in tables.items()})


if __name__ == "__main__":
    run(main)
