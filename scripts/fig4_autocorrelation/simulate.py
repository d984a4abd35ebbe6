"""Sample the radius at each of figure 4's step sizes."""

from scripts.common.consistency import warn_of_walk
from scripts.common.scales import unit_step
from scripts.common.step import Step, run
from scripts.common.walks import run_walk


def main(step: Step) -> None:
    p = step.parameters
    sigma0 = p.get("sigma0") or unit_step(p["potential"], p["dim"], p["substitution"])
    warn_of_walk("fig4", p | {"sigma": sigma0})
    factors = sorted({*p["series_factors"], *p["correlation_factors"]})
    chains = {f: run_walk(step.seed, p | {"sigma": f * sigma0}) for f in factors}
    step.save(
        {"sigma0": sigma0},
        series={f"log_radius_{f}": chain.log_radius for f, chain in chains.items()},
        summaries={f"acceptance_{f}": chain.acceptance for f, chain in chains.items()},
    )


if __name__ == "__main__":
    run(main)
