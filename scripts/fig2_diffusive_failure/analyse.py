"""Thin figure 2's time series, histogram both updates and test them against the exact law."""

import numpy as np

from radial_updates import exact
from scripts.common.analysis import choose_axis, density_curve, histogram, tail_test
from scripts.common.grids import thinned
from scripts.common.step import Step, run
from scripts.common.storage import Row, labelled, rows_of


def main(step: Step) -> None:
    p, (stored,) = step.parameters, step.load()
    law = exact.law(stored.parameters["potential"], stored.parameters["dim"])
    axis = choose_axis(law, tail=0.01)
    tables: dict[str, list[Row]] = {"series": [], "histogram": [], "tails": []}
    for replica, chain in enumerate(stored.series["additive"], 1):
        t = thinned(chain.size, p["series_points"])
        tables["series"] += rows_of(replica=replica, step=t + 1, radius=np.exp(chain[t]))
    for update, chains in stored.series.items():
        tables["histogram"] += labelled(histogram(chains, law, axis, p["bins"]), update=update)
        tables["tails"] += labelled(tail_test(chains, law, p["log10_tails"]), update=update)
    tables["density"] = density_curve(law, axis)
    step.write(**tables)


if __name__ == "__main__":
    run(main)
