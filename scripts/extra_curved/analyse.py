"""Test both samplers against the exact law, and find the best sigma in each dimension."""

from itertools import groupby
from operator import itemgetter

import numpy as np

from radial_updates import exact
from scripts.common.analysis import choose_axis, density_curve, histogram, tail_test
from scripts.common.grids import thinned
from scripts.common.scan_tables import minimum_row, scan_rows
from scripts.common.step import Step, run
from scripts.common.storage import Array, Row, labelled, rows_of


def in_disc(log_radius: Array, direction: Array, shown: int) -> list[Row]:
    """Return draws in the Poincare ball, projected on its first two coordinates."""
    t = thinned(log_radius.size, shown)
    x, y = np.tanh(np.exp(log_radius[t]) / 2) * direction[t, :2].T
    return rows_of(x=x, y=y)


def main(step: Step) -> None:
    p, (stored,) = step.parameters, step.load()
    potentials, dim = stored.parameters["potentials"], stored.parameters["dim"]
    tables: dict[str, list[Row]] = {"histogram": [], "density": [], "tails": [], "disc": []}
    for name, potential in potentials.items():
        law = exact.law(potential, dim, geometry="hyperbolic")
        axis = choose_axis(law, tail=2e-3)
        tables["density"] += labelled(density_curve(law, axis), law=name)
        for sampler in ("local", "radial"):
            labels = {"law": name, "sampler": sampler}
            chains, direction = (
                stored.series[f"{name}_{sampler}{end}"] for end in ("", "_direction")
            )
            tables["histogram"] += labelled(histogram(chains, law, axis, p["bins"]), **labels)
            tables["tails"] += labelled(
                tail_test(chains, law), **labels, potential=potential, dim=dim
            )
            tables["disc"] += labelled(in_disc(chains[0], direction, p["shown"]), **labels)

    scan, minima = scan_rows(stored, ["law", "dim"]), []
    for (name, dim), rows in groupby(scan, itemgetter("law", "dim")):
        walk = exact.Walk(potentials[name], dim, substitution="exp", geometry="hyperbolic")
        least = minimum_row(walk, rows, grid="curved.scan.factors")
        minima += labelled([least], law=name, potential=potentials[name], dim=dim)
    step.write(**tables, scan=scan, minima=minima)


if __name__ == "__main__":
    run(main)
