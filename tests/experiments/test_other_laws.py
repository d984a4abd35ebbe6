"""A changed potential gives a right result, or a warning."""

import math
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from radial_updates import InputError, exact
from scripts.common.reliability import allowing_for_chance, as_expected, misses, report, with_doubts
from scripts.common.scales import relative_width
from scripts.common.scan_chains import sample_scan, scan_point
from scripts.common.scan_tables import scan_rows
from scripts.common.step import Step
from scripts.common.storage import Stored, read_table
from scripts.common.walks import run_walk
from scripts.fig5_optimal_sigma.analyse import fit_ranges
from scripts.fig5_optimal_sigma.fits import total_error
from scripts.machinery.config import load_config
from scripts.machinery.experiments import EXPERIMENTS, settings
from scripts.machinery.summary import summary


def tables(experiment, folder, **section):
    config = load_config({EXPERIMENTS[experiment]: section})
    for stage in ("simulate", "analyse"):
        step = Step(settings(config, experiment, stage), 1, [folder / "0.npz"], folder, [])
        import_module(f"scripts.{experiment}.{stage}").main(step)
    return {path.stem: read_table(path) for path in folder.glob("*.csv")}


def test_a_chain_without_a_start_begins_in_its_law():
    point = scan_point("r^4/4", 1000, sigma=1e-9, steps=1)
    starts = np.array([run_walk(1, point, replica).log_radius[0] for replica in range(200)])
    assert stats.kstest(np.exp(4 * starts) / 4, stats.gamma(250).cdf).pvalue > 1e-4


@pytest.mark.parametrize(("potential", "a"), [("r^2/2", 2), ("1e6 r^8", 8), ("r^0.5", 0.5)])
def test_the_width_of_a_power(potential, a):
    assert relative_width(potential, 1000) == pytest.approx(math.sqrt(2 / a), rel=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("potential", ["r^8", "r^0.5", "1e4 (r - 10)^2"])
def test_figure_5_finds_the_exact_minimum(potential, tmp_path):
    found = tables(
        "fig5_optimal_sigma", tmp_path, potential=potential, dims=[100], steps=1e5, jobs=1
    )
    least = found["minima"].iloc[0]
    assert abs(least["best_tau_int"] - least["exact_tau_int"]) < 5 * least["best_tau_int_error"]
    assert abs(least["best_sigma"] - least["exact_sigma"]) < 5 * least["best_sigma_error"]
    assert least["best_sigma_error"] < 0.2 * least["exact_sigma"]
    assert least["sigma_high"] / least["exact_sigma"] == pytest.approx(10 / 1.74, rel=0.1)
    assert {name for table in found.values() for name in table["potential"]} == {potential}


def test_a_range_that_is_given_stands_as_it_is():
    assert fit_ranges({"fit": {"range": [1, 4]}, "other_ranges": []}, {9: 0.5}) == [{9: (1, 4)}]
    assert fit_ranges({"fit": {}, "other_ranges": [[1, 4]]}, {9: 0.5}) == [
        {9: (0.05, 5)},
        {9: (1, 4)},
    ]


def test_a_scan_keeps_the_warning_of_a_cold_start():
    warm = scan_point("r^4/4", 1000, sigma=0.04, steps=20_000)
    points = [warm, warm | {"start": math.sqrt(1000)}]
    rows = scan_rows(Stored(1, {"points": points}, {}, sample_scan(1, points, 10_000)), [])
    assert [row["reliable"] for row in rows] == [True, False]
    assert "not in equilibrium" in rows[1]["warnings"]


def test_a_radius_beyond_the_floats_is_refused():
    with pytest.raises(InputError, match=r"V = r\^0.01 reaches r = 1e50\d"):
        sample_scan(1, [scan_point("r^0.01", 1000, sigma=0.1, steps=100)], 10)


def test_figure_4_is_right_from_equilibrium_and_warns_of_a_far_start(tmp_path):
    law = {"potential": "r^4/4", "dim": 1000, "series_factors": [1], "correlation_factors": [2]}
    assert tables("fig4_autocorrelation", tmp_path, **law)["summary"]["reliable"].all()
    with pytest.warns(UserWarning, match="csv") as caught:
        found = tables("fig4_autocorrelation", tmp_path, **law, start=32)
    assert not found["summary"]["reliable"].any()
    assert any("misses the exact value" in str(one.message) for one in caught)


def test_a_chain_trapped_in_one_well_misses_its_law(tmp_path):
    potential = "20 (r - 1)^2 (r - 4)^2"
    panel = {"potential": potential, "dim": 1, "substitution": "exp", "sigma": 0.05}
    assert exact.law(potential).cdf(math.log(2.5)) == pytest.approx(0.5, abs=0.01)
    with pytest.warns(UserWarning, match="misses the exact value"):
        found = tables("fig1_histograms", tmp_path, panels=[panel], steps=1e4)
    assert not found["tails"]["reliable"].all()


@pytest.mark.parametrize(("value", "missed"), [(1.49, 0), (1.51, 1), (0.49, 1), (math.nan, 0)])
def test_a_miss_is_over_five_errors(value, missed):
    assert len(misses({"x": value, "x_error": 0.1, "exact": 1}, {"x": "exact"})) == missed


def test_each_kind_of_doubt_is_told_once_and_an_expected_one_is_only_noted(capsys):
    rows = [with_doubts({}, d) for d in ([], ["stuck: a"], ["stuck: b", "too short: c"])]
    with pytest.warns(UserWarning, match="scan.csv") as caught:
        report(Path("scan.csv"), rows + as_expected([with_doubts({}, ["counter: d"])]))
    assert [str(one.message) for one in caught] == [
        "scan.csv, 2 of 4 rows, first line 3: stuck: a",
        "scan.csv, 1 of 4 rows, first line 4: too short: c",
    ]
    assert capsys.readouterr().err.startswith("note: scan.csv, 1 of 4 rows")


@pytest.mark.parametrize(
    ("doubt", "flagged", "expected"),
    [("not in equilibrium: a", 2, 2), ("not in equilibrium: a", 5, 0), ("too short: a", 1, 0)],
)
def test_a_scan_expects_only_the_alarms_that_chance_explains(doubt, flagged, expected):
    scan = allowing_for_chance([with_doubts({}, [doubt] * (n < flagged)) for n in range(400)])
    assert sum(not row["reliable"] for row in scan) == flagged
    assert sum(row["warnings"].startswith("as expected") for row in scan) == expected


def test_the_last_lines_show_every_job_that_warned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    logs = {"a": "".join(f"warning: {n}\n" for n in range(50)), "b": "warning: last\nnote: x\n"}
    for name, text in logs.items():
        Path("logs", name).mkdir(parents=True)
        Path("logs", name, "analyse.log").write_text(text)
    said = summary(0)
    assert "and 40 more warnings" in said
    assert "warning: last" in said
    assert "not reliable in b." in said


def test_the_error_to_quote_holds_the_misfit_and_the_spread():
    fit = {"sigma_star": 1.5, "sigma_star_error": 0.01, "chi2": 180, "dof": 20}
    assert total_error([fit, {"sigma_star": 1.58}]) == pytest.approx(0.05)
    assert total_error([fit | {"chi2": 2}]) == pytest.approx(0.01)
