"""The tables that the analysis writes, what the jobs need, and what the schema cannot check."""

from radial_updates import InputError
from scripts.common.consistency import check_walk
from scripts.common.costs import Cost, Section, examined, scanned, solved, stored
from scripts.common.grids import grid_size

TABLES: tuple[str, ...] = (
    "drift",
    "passage",
    "gap",
    "powers",
    "optimum",
    "corollary",
    "tails",
    "double_drift",
)
TABLES += ("lemmas", "diffusion", "estimate", "near_powers")
FIGURES = ()


def cost(p: Section) -> tuple[Cost, Cost]:
    powers, passage, sigma = p["powers"], p["passage"], p["line"]["sigma"]
    points = len(powers["exponents"]) * grid_size(powers["sigmas"])
    # Near the best step, the window closes after some hundred lags.
    simulate, analyse = scanned(points, powers["steps"], max_lag=10_000)
    chains = ("optimum", "optimum", "corollary", "triple", "triple", "additive")
    lengths = [p[key]["steps"] for key in chains]
    lengths.append(2 * p["corollary"]["trials"])
    lines, distance = len(p["line"]["potentials"]), passage["starts"][-1] / sigma
    singles = lines * (len(p["drift"]["points"]) * p["drift"]["trials"] + 2 * passage["chains"])
    singles += 12 * p["drift"]["trials"]  # for the lemmas
    diffusion = 2e-7 * lines * passage["chains"] * distance * distance
    simulate += Cost(memory=48 * singles, seconds=2e-5 * singles + diffusion, disk=9 * singles)
    cells = 30 * max(distance, 2 * p["analysis"]["gap_half_widths"][-1] / sigma)
    analyse += solved(cells) + examined(sum(lengths) + singles, 1.5 * max(lengths), 10)
    return simulate + stored(sum(lengths), max(lengths)), analyse


def check(p: Section) -> None:
    check_walk("claims.additive", {"potential": p["additive"]["potential"]})
    if p["passage"]["goal"] >= p["passage"]["starts"][0]:
        raise InputError("config key claims.passage.goal accepts a number below both starts")


def borrowed(config: Section) -> Section:
    """The walks on the line continue those of figure 3."""
    potentials = [panel["potential"] for panel in config["fig3"]["panels"]]
    return {"line": {"potentials": potentials, "sigma": config["fig3"]["sigma"]}}
