"""Set the claims' own measurements beside their exact values."""

from scripts.claims.measure import approach, diffusion, lemmas, substitutions, tuning
from scripts.common.step import Step, run


def main(step: Step) -> None:
    (stored,) = step.load()
    for topic in (approach, lemmas, diffusion, tuning, substitutions):
        step.write(**topic.tables(stored, step.parameters))


if __name__ == "__main__":
    run(main)
