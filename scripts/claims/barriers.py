"""Claims that radial updates jump over the barriers that trap HMC."""

from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path

from scripts.claims.tables import Record, records
from scripts.claims.verdict import Claim
from scripts.extra_barriers import temmen

_WHERE = "Section 1"
_THEIRS = "Temmen et al."


def _numbers(row: Record) -> Record:
    return {"measured": row["mean"], "error": row["error"], "exact": row["exact"]}


def _estimates(results: Path, model: str, words: str) -> Iterator[Claim]:
    """Plain HMC is judged at the least d only: it tunnels by accident more often at a larger d."""
    rows = records(results, "extra_barriers/summary", model=model, observable="norm_squared")
    trapped = min((row for row in rows if row["sampler"] == "hmc"), key=itemgetter("dim"))
    yield Claim(
        id=f"barriers_{model}_trapped",
        where=_WHERE,
        statement=f"In {words} at d = {trapped['dim']}, plain HMC is trapped and misses <|x|^2>",
        relation="misses",
        **_numbers(trapped),
    )
    worst = max(
        records(results, "extra_barriers/summary", model=model, sampler="hmc_radial"),
        key=lambda row: abs(row["mean"] - row["exact"]) / row["error"],
    )
    yield Claim(
        id=f"barriers_{model}_freed",
        where=_WHERE,
        statement=f"In {words}, radial updates make every estimate right: the one that is the "
        f"most standard errors off, {worst['observable']} at d = {worst['dim']}",
        **_numbers(worst),
    )


def _tuning(results: Path) -> Iterator[Claim]:
    lead = "In the Hubbard model at Nt = 1,"
    (best,) = records(results, "extra_barriers/optimum")
    yield Claim(
        id="barriers_best_sigma",
        where=_THEIRS,
        statement=f"{lead} the sigma with the least tau_int of O",
        paper=temmen.BEST_SIGMA,
        paper_error=temmen.BEST_SIGMA_ERROR,
        measured=best["sigma"],
        error=best["sigma_error"],
    )
    for n, (sigma, tau_int) in enumerate(temmen.TAU_INT.items(), 1):
        for row in records(results, "extra_barriers/scan", sigma=sigma):
            yield Claim(
                id=f"barriers_tau_int_{n}",
                where=_THEIRS,
                statement=f"{lead} tau_int of O at sigma = {sigma:g}",
                paper=tau_int,
                measured=row["tau_int"],
                error=row["tau_int_error"],
            )


def claims(results: Path) -> Iterator[Claim]:
    yield from _estimates(results, "cos2", "the toy model")
    yield from _estimates(results, "hubbard", "the two-site Hubbard model")
    yield from _tuning(results)
