"""Sample what the claims need beyond the figures' chains."""

from typing import Any

from scripts.claims.measure import approach, diffusion, lemmas, substitutions, tuning
from scripts.common.step import Step, run


def main(step: Step) -> None:
    p = step.parameters
    arrays: dict[str, Any] = {}
    for topic in (approach, lemmas, diffusion, tuning, substitutions):
        arrays |= topic.sample(step.seed, p)
    step.save({"points": tuning.points(p)}, summaries=arrays)


if __name__ == "__main__":
    run(main)
