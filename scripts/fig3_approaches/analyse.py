"""Thin figure 3's chains, and compute the exact spread of V over time."""

import numpy as np

from radial_updates.exact import Walk
from scripts.common.grids import thinned
from scripts.common.step import Step, run
from scripts.common.storage import Row, rows_of

QUANTILES = {"q05": 0.05, "median": 0.5, "q95": 0.95}


def main(step: Step) -> None:
    (stored,) = step.load()
    start, sigma = stored.parameters["start"], stored.parameters["sigma"]
    series: list[Row] = []
    exact: list[Row] = []
    for n, panel in enumerate(stored.parameters["panels"], 1):
        walk = Walk(panel["potential"])
        for replica, chain in enumerate(stored.series[f"z_{n}"], 1):
            z = np.append(start, chain)
            t = thinned(z.size, step.parameters["series_points"])
            value = walk.effective_potential(z[t])
            series += rows_of(
                panel=n, replica=replica, step=t, value=value, potential=panel["potential"]
            )
        probabilities = np.array(list(QUANTILES.values()))
        times, values = walk.potential_quantiles(start, panel["steps"], sigma, probabilities)
        columns = dict(zip(QUANTILES, values.T, strict=True))
        exact += rows_of(panel=n, potential=panel["potential"], step=times, **columns)
    step.write(series=series, exact=exact)


if __name__ == "__main__":
    run(main)
