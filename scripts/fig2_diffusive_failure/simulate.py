"""Sample a heavy tail with additive steps r -> r + gamma, and with radial updates."""

from scripts.common.consistency import warn_of_walk
from scripts.common.step import Step, run
from scripts.common.walks import run_walk


def main(step: Step) -> None:
    p = step.parameters
    warn_of_walk("fig2", p)
    updates = {"additive": p | {"substitution": "identity"}, "radial": p}
    series = {
        name: [run_walk(step.seed, update, replica).log_radius for replica in range(p["replicas"])]
        for name, update in updates.items()
    }
    step.save(series=series)


if __name__ == "__main__":
    run(main)
