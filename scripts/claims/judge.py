"""Give each claim its verdict, from the experiments' CSVs alone."""

from radial_updates._storage.tables import write_table
from scripts.claims import approach, barriers, heavy_tails, laws, scan, tuning
from scripts.claims.page import write_page
from scripts.common.step import Step, run


def main(step: Step) -> None:
    results = step.results.parent
    topics = (laws, approach, scan, tuning, heavy_tails, barriers)
    rows = [claim.row() for topic in topics for claim in topic.claims(results)]
    write_table(results / "claims.csv", rows)
    write_page(results / "claims.csv", results / "claims.html")


if __name__ == "__main__":
    run(main)
