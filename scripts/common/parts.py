"""The runs of an experiment that several jobs have simulated, each into a file of its own."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from radial_updates._storage.store import Stored
from radial_updates._types import Array


class Sampled(NamedTuple):
    """One run, in the file that holds it. Its arrays are named PLACE/NAME there."""

    place: int
    case: Mapping[str, Any]
    stored: Stored

    def array(self, name: str) -> Array:
        """Return one of the run's series or summaries."""
        key = f"{self.place}/{name}"
        return (self.stored.series if key in self.stored.series else self.stored.summaries)[key]


def gathered(files: Iterable[Stored], kind: str) -> list[Sampled]:
    """Return the runs listed under that parameter, in an order that no split into jobs changes."""
    return sorted(Sampled(n, case, file) for file in files for n, case in file.parameters[kind])
