"""Thin figure 3's chains, and compute the exact spread of V over time."""

import numpy as np

from radial_updates._exact.approach import potential_quantiles
from radial_updates._radial.target import make_target
from radial_updates._storage.store import load_chains
from radial_updates._storage.tables import Row, rows_of, write_table
from scripts.common.grids import thinned
from scripts.common.step import Step, run

QUANTILES = {"q05": 0.05, "median": 0.5, "q95": 0.95}


def main(step: Step) -> None:
    stored = load_chains(step.chain_file)
    start, sigma = stored.parameters["start"], stored.parameters["sigma"]
    series: list[Row] = []
    exact: list[Row] = []
    for n, panel in enumerate(stored.parameters["panels"], 1):
        target = make_target(panel["potential"], 1, "identity")
        for replica, chain in enumerate(stored.series[f"z_{n}"], 1):
            z = np.append(start, chain)
            t = thinned(z.size, step.parameters["series_points"])
            series += rows_of(panel=n, replica=replica, step=t, value=target.formula(z[t]))
        probabilities = np.array(list(QUANTILES.values()))
        times, values = potential_quantiles(target, start, panel["steps"], sigma, probabilities)
        columns = dict(zip(QUANTILES, values.T, strict=True))
        exact += rows_of(panel=n, potential=panel["potential"], step=times, **columns)
    write_table(step.results / "series.csv", series)
    write_table(step.results / "exact.csv", exact)


if __name__ == "__main__":
    run(main)
