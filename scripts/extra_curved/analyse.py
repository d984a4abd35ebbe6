"""Test both samplers against the exact law, and find the best sigma in each dimension."""

from itertools import groupby
from operator import itemgetter

import numpy as np

from radial_updates import exact
from scripts.common.analysis import choose_axis, density_curve
from scripts.common.grids import thinned
from scripts.common.law_tables import law_tables
from scripts.common.reliability import allowing_for_chance, as_expected
from scripts.common.scan_tables import minimum_row, scan_rows
from scripts.common.step import Step, run
from scripts.common.storage import Array, Row, labelled, rows_of, tagged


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
        tables["density"] += tagged(
            labelled(density_curve(law, axis), law=name), potential=potential
        )
        for sampler in ("local", "radial"):
            labels = {"law": name, "sampler": sampler}
            chains, direction = (
                stored.series[f"{name}_{sampler}{end}"] for end in ("", "_direction")
            )
            found = law_tables(chains, law, axis, p["bins"])
            fails = (name, sampler) == ("heavy", "local")
            bins, tails = (as_expected(found[table], fails) for table in ("histogram", "tails"))
            disc = in_disc(chains[0], direction, p["shown"])
            tables["histogram"] += tagged(labelled(bins, **labels), potential=potential)
            tables["tails"] += labelled(tails, **labels, potential=potential, dim=dim)
            tables["disc"] += tagged(labelled(disc, **labels), potential=potential)

    scan, minima = scan_rows(stored, ["law", "dim"]), []
    for (name, dim), rows in groupby(scan, itemgetter("law", "dim")):
        walk = exact.Walk(potentials[name], dim, substitution="exp", geometry="hyperbolic")
        least = minimum_row(walk, rows, grid="curved.scan.factors")
        minima += labelled([least], law=name, potential=potentials[name], dim=dim)
    step.write(**tables, scan=allowing_for_chance(scan), minima=minima)


if __name__ == "__main__":
    run(main)
