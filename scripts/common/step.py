"""The command line that all steps share.

Snakemake passes every argument. By hand, each defaults to what the pipeline would use, so that
``python -m scripts.fig3_approaches.plot`` redraws that figure.
"""

import argparse
import json
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from radial_updates._errors import InputError
from scripts.common.layout import CHAINS, FIGURES, RESULTS, config_key


@dataclass(frozen=True)
class Step:
    """What a step is asked to do. ``parameters`` is its share of the config."""

    parameters: dict[str, Any]
    seed: int
    chains: list[Path]
    results: Path
    figures: list[Path]

    @property
    def chain_file(self) -> Path:
        """The one chain file that a simulation writes or an analysis reads."""
        return self.chains[0]


def settings(config: Mapping[str, Any], experiment: str, stage: str) -> dict[str, Any]:
    """Return all of the config that a stage depends on, and nothing else."""
    section = dict(config[config_key(experiment)])
    analysis = section.pop("analysis", {})
    if stage != "simulate":
        return analysis
    if experiment == "claims":  # its chains continue those of figure 3
        panels = config["fig3"]["panels"]
        section["line"] = {
            "potentials": [panel["potential"] for panel in panels],
            "sigma": config["fig3"]["sigma"],
        }
    return section | {"seed": config["seed"]}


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
    try:
        parameters = arguments.settings or {}
        if arguments.settings is None and stage != "plot":
            from scripts.common.config import load_config

            parameters = settings(load_config(), experiment, stage)
        seed = parameters.pop("seed", 0)
        chains = arguments.chains or sorted((CHAINS / experiment).glob("*.npz"))
        figures = arguments.figures or [FIGURES / f"{experiment}.{end}" for end in ("pdf", "png")]
        chains = chains or [CHAINS / experiment / "0.npz"]
        main(Step(parameters, seed, chains, arguments.results, figures))
    except InputError as error:
        parser.exit(2, f"{experiment}: {error}\n")
