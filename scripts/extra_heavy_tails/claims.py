"""Claims on heavy tails in many dimensions, and on how HMC approaches equilibrium."""

import math
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path

from scripts.claims.findings import Method, Theory
from scripts.claims.one_each import one_each_claim
from scripts.claims.records import Record, power_of_distance, records
from scripts.claims.verdict import Claim
from scripts.common.markdown import measured

_COROLLARY = "Corollary 3.15"
_SAMPLERS = {"hmc": "plain HMC", "hmc_radial": "HMC with radial updates", "sample": "`sample`"}
#: For each potential: its name in ids, its class, and the power of the distance that this allows.
_CLASSES = {
    "abs(z)": ("abs", "linearly", 1),
    "sqrt(abs(z))": ("sqrt", "at least diffusively", 2),
    "ln(1 + z^2)": ("log", "at least diffusively", 2),
}
#: The name and class of the potentials whose force grows faster than linearly.
_STEEP = {"cosh(z)": ("cosh", "exponentially"), "z^4": ("quartic", "at least polynomially")}


def _hardest_law(results: Path) -> Iterator[Claim]:
    summary = records(results, "extra_heavy_tails/summary")
    law = {"dim": max(row["dim"] for row in summary), "nu": min(row["nu"] for row in summary)}
    lead = f"On a Student-t with d = {law['dim']} and nu = {law['nu']:g},"
    for sampler, words in _SAMPLERS.items():
        tails = records(results, "extra_heavy_tails/tails", sampler=sampler, **law)
        row = min(tails, key=lambda row: abs(math.log(row["exact"] / 0.1)))
        yield Claim(
            id=f"student_tail_{sampler}",
            where="Section 2",
            finding=Method.WITH_HMC,
            statement=f"{lead} {words} {'misses' if sampler == 'hmc' else 'finds'} "
            f"P(log10 R > {row['log10_radius']:.3g})",
            relation="misses" if sampler == "hmc" else "equals",
            measured=row["mean"],
            error=row["error"],
            exact=row["exact"],
            resolution=row["exact"],  # enough to tell a tail that is found from one that is not
        )
    yield from _gains(results, lead, law)


def _gains(results: Path, lead: str, law: Record) -> Iterator[Claim]:
    """Plain HMC has the wrong law here, so that its effective draws cannot be compared."""
    lead += " the gain is orders of magnitude: log10 of the squared KS distance"
    shared: Record = {"where": "Section 4", "finding": Method.ORDERS, "relation": "at least"}
    shared |= {"reading": 2, "resolution": 1}
    *shorter, longest = records(results, "extra_heavy_tails/gain")
    others = "".join(f"; {measured(row, 'gain')} after {row['evaluations']}" for row in shorter)
    yield Claim(
        id="orders_of_magnitude_hmc",
        statement=f"{lead} of plain HMC over that of HMC with radial updates, after "
        f"{longest['evaluations']} evaluations with those of warm-up{others}",
        measured=longest["gain"],
        error=longest["gain_error"],
        **shared,
    )
    plain, radial = (
        records(results, "extra_heavy_tails/summary", sampler=sampler, **law)[0]["ks_distance"]
        for sampler in ("hmc", "sample")
    )
    yield Claim(
        id="orders_of_magnitude",
        statement=f"{lead} of plain HMC over that of `sample`, which is not the paper's "
        "algorithm, for the median runs at equal cost after warm-up",
        measured=2 * math.log10(plain / radial),
        **shared,
    )


def _power(potential: str, near: Record, far: Record) -> Claim:
    name, kind, power = _CLASSES[potential]
    return Claim(
        id=f"hmc_approach_{name}",
        where=_COROLLARY,
        finding=Theory.HMC_APPROACH,
        statement=f"On V = {potential}, plain HMC approaches {kind}: time ~ distance^p, with p",
        relation="equals" if power == 1 else "at most",
        reading=power,
        **power_of_distance(near, far, "trajectories"),
    )


def _passages(results: Path, potential: str, sampler: str) -> list[Record]:
    return records(results, "extra_heavy_tails/approach", potential=potential, sampler=sampler)


def _remedy(name: str, far: Record) -> Claim:
    return Claim(
        id=f"hmc_radial_approach_{name}",
        where="Corollary 3.9",
        finding=Theory.HMC_REMEDY,
        statement=f"On V = {far['potential']}, HMC with a radial update of sigma = "
        f"{far['sigma']:g} arrives: the share of chains from z = {far['start']:g} that do in "
        f"{far['limit']} trajectories, at h = {1 / far['leapfrog_steps']:.3g}; their median is "
        f"{far['trajectories']:g}",
        reading=1,
        measured=far["arrived"],
    )


def _approach(results: Path) -> Iterator[Claim]:
    """Each claim is left out if the config lacks its potential."""
    for potential, (name, kind) in _STEEP.items():
        if rows := _passages(results, potential, "hmc"):
            far = max(rows, key=itemgetter("start"))
            yield Claim(
                id=f"hmc_approach_{name}",
                where=_COROLLARY,
                finding=Theory.HMC_APPROACH,
                statement=f"On V = {potential}, plain HMC approaches {kind}: the share of chains "
                f"from z = {far['start']:g} that arrive in {far['limit']} trajectories, at h = "
                f"{1 / far['leapfrog_steps']:.3g} and {100 * far['acceptance']:.2g} % acceptance",
                reading=1,
                measured=far["arrived"],
            )
        if rows := _passages(results, potential, "hmc_radial"):
            yield _remedy(name, max(rows, key=itemgetter("start")))
    for potential in _CLASSES:
        rows = _passages(results, potential, "hmc")
        by_start = {row["start"]: row for row in rows if row["start"] > row["goal"]}
        if len(by_start) > 1:
            yield _power(potential, *(by_start[start] for start in sorted(by_start)[-2:]))


def claims(results: Path) -> Iterator[Claim]:
    yield from _hardest_law(results)
    yield from _approach(results)
    yield one_each_claim(
        "student", "On a Student-t,", records(results, "extra_heavy_tails/schedules")
    )
