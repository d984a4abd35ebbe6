"""The command line that all steps share.

Snakemake passes every argument. By hand, each defaults to what the pipeline would use, so that
``python -m scripts.fig3_approaches.plot`` redraws that figure.
"""

import argparse
import json
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from radial_updates._errors import InputError
from scripts.common.reliability import report
from scripts.common.storage import Row, Stored, load_chains, save_chains, write_table
from scripts.machinery.experiments import figure_names, settings
from scripts.machinery.layout import CHAINS, FIGURES, RESULTS

T = TypeVar("T")


@dataclass(frozen=True)
class Step:
    """What a step is asked to do. ``parameters`` is its share of the config."""

    parameters: dict[str, Any]
    seed: int
    chains: list[Path]
    results: Path
    figures: list[Path]
    experiment: str = ""

    def save(self, parameters: Mapping[str, Any] | None = None, **arrays: Any) -> None:
        """Write the chain file: ``series``, ``summaries``, and the step's and these parameters."""
        made = {**self.parameters, **(parameters or {})}
        save_chains(self.chains[0], seed=self.seed, parameters=made, **arrays)

    def share(self, runs: Iterable[T]) -> list[T]:
        """Return the runs of this job: file N.npz holds share N of ``jobs`` shares."""
        return list(runs)[int(self.chains[0].stem) :: self.parameters["jobs"]]

    def load(self) -> list[Stored]:
        """Return the content of each chain file."""
        return [load_chains(path) for path in self.chains]

    def write(self, **tables: Iterable[Row]) -> None:
        """Write each table to the CSV of its name, and warn of what its ``warnings`` hold."""
        for name, table in tables.items():
            path = self.results / f"{name}.csv"
            rows = list(table)
            write_table(path, rows)
            report(path, rows)


def run(main: Callable[[Step], None]) -> None:
    """Parse the command line and call ``main``; bad input ends with a message, not a traceback."""
    module = sys.modules[main.__module__]
    experiment, stage = Path(str(module.__file__)).with_suffix("").parts[-2:]
    parser = argparse.ArgumentParser(description=module.__doc__)
    parser.add_argument("--settings", type=json.loads, help="JSON (default: from the config)")
    parser.add_argument("--chains", type=Path, nargs="+", help="chain files to write or read")
    parser.add_argument("--results", type=Path, default=RESULTS / experiment, help="CSV folder")
    parser.add_argument("--figures", type=Path, nargs="+", help="figure files to write")
    arguments = parser.parse_args()
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        parameters = arguments.settings or {}
        if arguments.settings is None and stage != "plot":
            from scripts.machinery.config import load_config

            parameters = settings(load_config(), experiment, stage)
        seed = parameters.pop("seed", 0)
        parts = range(parameters.get("jobs", 1)) if stage == "simulate" else [0]
        found = [] if stage == "simulate" else sorted((CHAINS / experiment).glob("*.npz"))
        chains = arguments.chains or found or [CHAINS / experiment / f"{n}.npz" for n in parts]
        figures = arguments.figures or []
        if stage == "plot" and not figures:
            names = figure_names(experiment)
            figures = [FIGURES / f"{name}.{end}" for name in names for end in ("pdf", "png")]
        for files in [[path] for path in chains] if stage == "simulate" else [chains]:
            main(Step(parameters, seed, files, arguments.results, figures, experiment))
    except InputError as error:
        parser.exit(2, f"{experiment}: {error}\n")
    except KeyboardInterrupt:
        parser.exit(130, f"{experiment}: interrupted\n")
