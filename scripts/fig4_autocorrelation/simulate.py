"""Sample the radius at each of figure 4's step sizes."""

from scripts.common.step import Step, run
from scripts.common.walks import run_walk


def main(step: Step) -> None:
    p = step.parameters
    factors = sorted({*p["series_factors"], *p["correlation_factors"]})
    chains = {f: run_walk(step.seed, p | {"sigma": f * p["sigma0"]}) for f in factors}
    step.save(
        series={f"log_radius_{f}": chain.log_radius for f, chain in chains.items()},
        summaries={f"acceptance_{f}": chain.acceptance for f, chain in chains.items()},
    )


if __name__ == "__main__":
    run(main)
