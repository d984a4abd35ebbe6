"""The result of sampling."""

import sys

import numpy as np
import pytest

import radial_updates as ru
from tests.sampler.running import doubts, harmonic


@pytest.fixture(scope="module")
def run():
    return doubts(harmonic, np.zeros(3), draws=40, warmup=40, chains=3)[0]


def test_a_run_is_read_only(run):
    with pytest.raises(ValueError, match="read-only"):
        run.draws[0] = 0


def test_a_run_converts_to_arviz(run):
    pytest.importorskip("arviz")
    data = run.to_arviz()
    assert data.posterior["x"].dims[:2] == ("chain", "draw")
    np.testing.assert_array_equal(data.posterior["x"], run.draws)
    np.testing.assert_array_equal(data.sample_stats["lp"], -run.potential)
    assert data.posterior.attrs["inference_library_version"] == ru.__version__


def test_without_arviz_the_error_names_the_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "arviz", None)
    with pytest.raises(ImportError, match=r"radial-updates\[arviz\]"):
        run.to_arviz()
