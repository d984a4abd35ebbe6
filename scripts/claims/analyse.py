"""Set the claims' own measurements beside their exact values."""

from scripts.claims.measure import approach, diffusion, lemmas, near_powers, substitutions, tuning
from scripts.common.step import Step, run


def main(step: Step) -> None:
    (stored,) = step.load()
    # A chain file of release 1.0 lacks the chains of the later topics.
    later = (lemmas, diffusion) if "additive" in stored.parameters else ()
    for topic in (approach, tuning, near_powers, substitutions, *later):
        step.write(**topic.tables(stored, step.parameters))


if __name__ == "__main__":
    run(main)
