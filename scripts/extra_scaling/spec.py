"""The tables that the analysis writes, what the jobs need, and what the schema cannot check."""

from collections import Counter
from collections.abc import Sequence

from radial_updates import InputError
from scripts.common.costs import COMPILING, Cost, Section
from scripts.extra_scaling.runs import PIECE, TOY, cases, count_sites, measures_correlator

TABLES = ("summary", "powers", "scan", "optimum", "correlator")

#: The product of the B_t has a condition number of up to e^(2 beta kappa degree). At this limit of
#: beta kappa degree, its determinant keeps about five digits.
_COLDEST = 12


def cost(p: Section) -> tuple[Cost, Cost]:
    chains = []
    for case in cases(p):
        dim = case["sites"] * case["slices"]
        generic = case["graph"] != TOY and case["sites"] > 2
        call = 1e-6 + dim * (5e-8 + 1e-8 * generic * case["sites"] ** 2)
        steps = 1 if case["sampler"] in ("whole", "all_sums") else case["sites"]
        draw = (case["leapfrog_steps"] + 2 * steps + 5) * call
        draw += 1e-4 * (case["sampler"] in ("additive", "shift", "sample"))
        held = case["draws"] if case["sampler"] == "sample" else min(PIECE, case["draws"])
        series = 1 + case["slices"] * measures_correlator(p, case)
        chains.append(Cost(64 * dim * held, case["draws"] * draw, 4 * series * case["draws"]))
    total = sum(chains, Cost(disk=1e4 * p["jobs"]))
    seconds = total.seconds / p["jobs"] + max(each.seconds for each in chains)
    held = total.disk / p["jobs"] + max(each.disk for each in chains)
    memory = 100e6 + max(each.memory for each in chains) + 3 * held
    longest = max(case["draws"] for case in cases(p))
    return (
        COMPILING + Cost(memory, seconds, total.disk),
        Cost(100e6 + 2 * total.disk + 100 * longest, seconds=5 + 2e-7 * total.disk, disk=1e6),
    )


def _check_graph(key: str, bonds: Sequence[Sequence[int]]) -> None:
    """Colour the sites in two colours, outwards from site 0."""
    colours = {0: False}
    for _ in bonds:
        for x, y in [*bonds, *(bond[::-1] for bond in bonds)]:
            if x in colours and colours.setdefault(y, not colours[x]) == colours[x]:
                raise InputError(f"{key} is not bipartite: [{x}, {y}] lies on a loop of odd length")
    if len(colours) < count_sites(bonds):
        raise InputError(f"{key} must connect all sites, numbered from 0 without gaps")


def check(p: Section) -> None:
    model = p["hubbard"]
    names = [TOY]
    for n, graph in enumerate(model["graphs"]):
        key = f"config key scaling.hubbard.graphs[{n}]"
        if graph["name"] in names:
            raise InputError(f"{key}.name is taken already: {graph['name']}")
        names.append(graph["name"])
        _check_graph(f"{key}.bonds", graph["bonds"])
        degree = max(Counter(site for bond in graph["bonds"] for site in bond).values())
        if model["beta"] * model["kappa"] * degree > _COLDEST:
            raise InputError(
                f"config key scaling.hubbard.beta is too large for the graph {graph['name']}: "
                f"rounding spoils the determinant beyond beta kappa = {_COLDEST / degree:g}"
            )
    chains = [case for case in cases(p) if case["table"] == "summary"]
    counts = Counter((c["graph"], c["sampler"], c["sites"] * c["slices"]) for c in chains)
    for (name, sampler, dim), count in counts.items():
        if count > 1:
            raise InputError(
                f"config section scaling runs {sampler} twice on {name} at d = {dim:g}"
            )
    if not any(measures_correlator(p, case) for case in chains):
        raise InputError(
            "config key scaling.correlator_slices accepts one of the sizes of the first graph"
        )
