"""A run's checkpoint as the input of ``analyse``."""

from pathlib import Path

import numpy as np
import pytest

import radial_updates as ru

OBSERVE = {
    "m2": lambda x: x @ x,
    "C": lambda x: np.outer(x, x),
    "loop": lambda x: np.exp(1j * x[0]),
    "modes": lambda x: x * (1 + 2j),
}


def run(**options):
    settings = {"draws": 300, "warmup": 200, "chains": 2, "seed": 1, "observe": OBSERVE} | options
    return ru.sample(lambda x: x @ x / 2, np.ones(2), checkpoint="run", **settings)


pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_each_real_number_is_a_column_and_each_chain_a_replica(analyse):
    observed = run(thin=10).observed
    with Path("run/potential.bin").open("ab") as stream:  # The run is in the middle of saving.
        stream.write(b"part")
    formula = "sum = C[0,0] + C[1,1] + loop.re - modes.im[1]"
    records = analyse(None, "--derived", formula, name="run")
    assert list(records) == [
        *("m2", "C[0, 0]", "C[0, 1]", "C[1, 0]", "C[1, 1]", "loop.re", "loop.im"),
        *("modes.re[0]", "modes.re[1]", "modes.im[0]", "modes.im[1]", "V", "sum"),
    ]
    expected = {
        "V": observed["m2"] / 2,
        "C[0, 1]": observed["C"][..., 0, 1],
        "loop.im": observed["loop"].imag,
        "sum": observed["m2"] + observed["loop"].real - observed["modes"][..., 1].imag,
    }
    for name, series in expected.items():
        right = ru.gamma_method(series)
        found = [records[name][key] for key in ("n", "mean", "error")]
        assert found == pytest.approx([600, right.mean, right.error])
    assert list(analyse(None, "--column", "loop", name="run")) == ["loop.re", "loop.im"]


def test_an_observable_may_be_named_like_the_potential(analyse):
    run(observe={"V": lambda x: x @ x})
    records = analyse(None, name="run")
    assert records["V"]["mean"] == pytest.approx(2 * records["V (2)"]["mean"])


def test_a_run_in_warm_up_has_no_draws_yet(analyse):
    run(max_seconds=1e-9)
    assert "run holds no draws yet" in analyse(None, name="run")


def test_other_folders_and_damaged_ones_are_refused(analyse):
    Path("run").mkdir()
    assert "run is no checkpoint" in analyse(None, name="run")
    run()
    assert "omit --run and --time-axis" in analyse(None, "--time-axis", "0", name="run")
    Path("run/observed-1.bin").write_bytes(b"")
    assert "observed-1.bin is missing, truncated or damaged" in analyse(None, name="run")
