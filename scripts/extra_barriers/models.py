"""The model of each run."""

from collections.abc import Mapping
from typing import Any

from scripts.common.walls import Cos2, Hubbard


def make_model(run: Mapping[str, Any]) -> Cos2 | Hubbard:
    """Return the model of a run that ``simulate.runs`` describes."""
    if run["model"] == "cos2":
        return Cos2(run["dim"])
    return Hubbard(run["slices"], run["interaction"], run["beta"], run["kappa"])
