import math

import numpy as np
import pytest
from scipy import stats

import radial_updates as ru
from radial_updates._radius.recipe import study as module
from radial_updates._radius.recipe.study import study

STEPS = 50_000
WELLS = "-ln(exp(-50 (r - 1)^2) + 3 exp(-50 (r - 3)^2))"


@pytest.fixture(autouse=True)
def short_scan(monkeypatch):
    monkeypatch.setattr(module, "_FACTORS", np.array([0.5, 1, 2]))


@pytest.mark.parametrize(
    ("potential", "dim", "observable", "median"),
    [
        ("exp(r) - r", 1, "r", math.log(1 + math.log(2))),
        ("r^2/2", 10**6, "r", stats.chi(10**6).median()),
        ("(r - 1e6)^2/2", 1, "r", 1e6),
        ("(1e6 r)^2/2", 3, "r", 1e-6 * stats.chi(3).median()),
        (WELLS, 1, "r", stats.norm(3, 0.1).ppf(1 / 3)),
        ("ln(1 + r^2)", 1, "ln r", 1),
        ("ln(e + r) + 2 ln(ln(e + r))", 1, "asinh(ln r)", math.e**2 - math.e),
    ],
)
def test_the_recipe_samples_the_law_with_a_tuned_step(potential, dim, observable, median):
    found = study(potential, dim, STEPS, seed=1)
    (summary,) = found.tables["summary"]
    assert not found.warnings
    assert summary["observable"] == observable
    miss = summary["median_log_radius"] - math.log(median)
    assert abs(miss) < 4 * summary["median_log_radius_error"]
    assert abs(summary["tau_int"] - summary["exact_tau_int"]) < 4 * summary["tau_int_error"]
    assert summary["exact_tau_int"] == min(row["exact_tau_int"] for row in found.tables["scan"])


def test_sample_radius_makes_the_same_choices():
    (summary,) = study("r", 5, 1000, seed=2).tables["summary"]
    chain = ru.sample_radius("r", 5, 1000, seed=2)
    assert (chain.substitution, chain.sigma) == (summary["substitution"], summary["sigma"])


def test_a_study_replaces_an_earlier_one_but_no_other_file(tmp_path):
    found = study("r", 5, 1000, seed=2)
    for _ in range(2):
        found.write(tmp_path)
    (tmp_path / "summary.csv").write_text("my,own\n1,2\n")
    with pytest.raises(ru.InputError, match="not from a study"):
        found.write(tmp_path)
    assert (tmp_path / "summary.csv").read_text() == "my,own\n1,2\n"


def test_a_chain_that_stays_in_one_well_gets_a_warning():
    found = study("-ln(exp(-1e6 (r - 1)^2) + exp(-1e6 (r - 1000)^2))", 1, 2000, seed=3)
    assert any("misses the exact law" in warning for warning in found.warnings)


def test_a_scan_point_trapped_in_one_well_is_not_reliable(monkeypatch):
    monkeypatch.setattr(module, "_FACTORS", np.array([0.03, 1, 2]))
    scan = study("50*(r-1)^2*(r-4)^2", 3, 200_000, seed=1).tables["scan"]
    assert [row["reliable"] for row in scan] == [False, True, True]
