"""Walk down each potential of figure 3 from far away."""

from scripts.common.step import Step, run
from scripts.common.walks import run_walk


def main(step: Step) -> None:
    p = step.parameters
    series = {
        f"z_{n}": [run_walk(step.seed, p | panel, replica).z for replica in range(p["replicas"])]
        for n, panel in enumerate(p["panels"], 1)
    }
    step.save(series=series)


if __name__ == "__main__":
    run(main)
