"""Run the local sampler with and without radial updates, and scan sigma in each dimension."""

from typing import Any

import numpy as np

from radial_updates.exact import Walk
from scripts.common.grids import log_grid
from scripts.common.scan_chains import sample_scan, scan_point
from scripts.common.scan_tables import rounded
from scripts.common.step import Step, run
from scripts.common.storage import Array
from scripts.common.streams import stream
from scripts.common.walks import exact_draw, generator, make_target, walk
from scripts.extra_curved.geodesic import geodesic_step


def solver(potential: str, dim: int) -> Walk:
    return Walk(potential, dim, substitution="exp", geometry="hyperbolic")


def sample(seed: int, law: str, radial: bool, p: dict[str, Any]) -> tuple[Array, Array]:
    """Return ln r of all chains, and the directions of the first.

    A draw costs two evaluations: a local step, and then a radial update or another local step.
    The light law's chains start in equilibrium. Those of the heavy one start at r = 1, since
    whether they find it is the question.
    """
    potential = p["potentials"][law]
    dim, replicas, total = p["dim"], p["replicas"], p["warmup"] + p["draws"]
    rng = generator(stream(seed, curved=potential, dim=dim, radial=radial))
    formula = make_target(potential, dim, "exp").formula  # V alone
    target = make_target(potential, dim, "exp", "hyperbolic")
    sigma = rounded(solver(potential, dim).best_sigma())
    z, direction = np.zeros(replicas), np.tile(np.eye(1, dim), (replicas, 1))
    if law == "light":
        z = np.array([exact_draw(target, rng) for _ in z])
    log_radii, directions = np.empty((replicas, total)), np.empty((total, dim))
    for t in range(total):
        for _ in range(1 if radial else 2):
            tangent = p["local_step"] * rng.standard_normal((replicas, dim))
            radius, turned = geodesic_step(np.exp(z), direction, tangent)
            old, new = formula(np.array([z, np.log(radius)]), dim)
            accepted = new - old <= rng.standard_exponential(replicas)
            z = np.where(accepted, np.log(radius), z)
            direction = np.where(accepted[:, None], turned, direction)
        if radial:  # it keeps the direction, and V depends on r alone
            z = np.array([walk(target, start, 1, sigma, rng).z[0] for start in z])
        log_radii[:, t], directions[t] = z, direction[0]
    return log_radii[:, p["warmup"] :], directions[p["warmup"] :]


def scan_points(law: str, potential: str, dim: int, scan: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a scan around the exact best sigma."""
    best = rounded(solver(potential, dim).best_sigma())
    more = {"law": law, "geometry": "hyperbolic"}
    return [
        scan_point(potential, dim, factor * best, scan["steps"], **more)
        for factor in log_grid(scan["factors"])
    ]


def main(step: Step) -> None:
    p = step.parameters
    series, points = {}, []
    for law, potential in p["potentials"].items():
        for sampler in ("local", "radial"):
            found = sample(step.seed, law, sampler == "radial", p)
            series[f"{law}_{sampler}"], series[f"{law}_{sampler}_direction"] = found
        for dim in sorted(p["scan"]["dims"]):
            points += scan_points(law, potential, dim, p["scan"])
    summaries = sample_scan(step.seed, points, max_lag=p["scan"]["steps"])
    step.save({"points": points}, series=series, summaries=summaries)


if __name__ == "__main__":
    run(main)
