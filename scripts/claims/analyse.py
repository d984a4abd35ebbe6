"""Set the claims' own measurements beside their exact values."""

from radial_updates._storage.store import load_chains
from radial_updates._storage.tables import write_table
from scripts.claims.measure import approach, substitutions, tuning
from scripts.common.step import Step, run


def main(step: Step) -> None:
    stored = load_chains(step.chain_file)
    for topic in (approach, tuning, substitutions):
        for name, rows in topic.tables(stored, step.parameters).items():
            write_table(step.results / f"{name}.csv", rows)


if __name__ == "__main__":
    run(main)
