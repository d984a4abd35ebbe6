"""The chains that a config asks for."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

Case = dict[str, Any]

#: The name that stands for the toy model among the graphs.
TOY = "cos2"
#: The most fields that a chain holds at once.
PIECE = 10_000


def count_sites(bonds: Sequence[Sequence[int]]) -> int:
    return 1 + max(max(bond) for bond in bonds)


def _chains(runs: Sequence[Mapping[str, Any]]) -> Iterator[tuple[int, Case]]:
    for entry in runs:
        for sampler in entry["samplers"]:
            for size in entry["sizes"]:
                yield size, {"table": "summary", "sampler": sampler, "draws": entry["draws"]}


def cases(p: Mapping[str, Any]) -> list[Case]:
    """Describe every chain. The toy model counts as d sites with one time slice."""
    shared = {key: value for key, value in p["hubbard"].items() if key != "graphs"}
    graphs = p["hubbard"]["graphs"]
    lattices = [
        shared | {"graph": one["name"], "bonds": one["bonds"], "sites": count_sites(one["bonds"])}
        for one in graphs
    ]
    found: list[Case] = [
        lattice | chain | {"slices": size}
        for lattice, graph in zip(lattices, graphs, strict=True)
        for size, chain in _chains(graph["runs"])
    ]
    toy = {"graph": TOY, "slices": 1, "leapfrog_steps": p["cos2"]["leapfrog_steps"]}
    found += [toy | chain | {"sites": size} for size, chain in _chains(p["cos2"]["runs"])]
    for case in found:
        kind = {"each_sum": "single", "additive": "additive"}.get(case["sampler"], "joint")
        case["step"] = p["sigma"][kind]
    scan = lattices[0] | {"table": "scan", "sampler": "whole", "draws": p["scan"]["draws"]}
    return found + [
        scan | {"slices": size, "step": step}
        for size in p["scan"]["sizes"]
        for step in p["scan"]["sigmas"]
    ]


def measures_correlator(p: Mapping[str, Any], case: Mapping[str, Any]) -> bool:
    chosen = ("summary", p["hubbard"]["graphs"][0]["name"], p["correlator_slices"])
    return (case["table"], case["graph"], case["slices"]) == chosen
