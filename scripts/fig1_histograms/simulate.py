"""Sample the radius for each panel of figure 1."""

from scripts.common.consistency import warn_of_walk
from scripts.common.step import Step, run
from scripts.common.walks import run_walk


def main(step: Step) -> None:
    p = step.parameters
    for i, panel in enumerate(p["panels"]):
        warn_of_walk(f"fig1.panels[{i}]", panel | {"steps": p["steps"]})
    chains = [run_walk(step.seed, panel | {"steps": p["steps"]}) for panel in p["panels"]]
    step.save(
        series={f"log_radius_{n}": chain.log_radius for n, chain in enumerate(chains, 1)},
        summaries={"acceptance": [chain.acceptance for chain in chains]},
    )


if __name__ == "__main__":
    run(main)
