"""Series to write into files, and the check that they come out again."""

import numpy as np
import pytest

from radial_updates import gamma_method
from tests.analysis.processes import ar1
from tests.analysis.readers.samples import lines_of

# Three components, of two chains each.
SERIES = np.array([[ar1(0.5, 300, [k, c]) + 2 * k for c in (0, 1)] for k in range(3)]).round(6)
X, Y, Z = SERIES[:, 0]
STEPS = np.arange(300)


def rows(*columns, delimiter=" "):
    return lines_of(np.column_stack(columns), delimiter, "{:.10g}")


def assert_holds(records, expected):
    assert list(records) == list(expected)
    for name, series in expected.items():
        right = gamma_method(series)
        found = [records[name][key] for key in ("n", "mean", "error")]
        assert found == pytest.approx([right.n, right.mean, right.error])
        assert records[name]["warnings"] == list(right.warnings)


def notes_of(records):
    return " ".join(next(iter(records.values()))["notes"])
