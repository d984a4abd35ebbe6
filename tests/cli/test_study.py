import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from radial_updates._cli.main import main


def test_a_study_writes_its_tables_and_figure(tmp_path, capsys):
    out = tmp_path / "new folder"
    formula = (
        "-ln(1/(1+r²))"  # a leading minus must not pass for an option, or run in a spreadsheet
    )
    assert main(["study", formula, "--dim", "1", "--steps", "1e4", "--out", str(out)]) == 0
    (summary,) = pd.read_csv(out / "summary.csv").to_dict("records")
    assert (summary["potential"], summary["substitution"]) == (f"'{formula}", "exp_sinh")
    assert abs(summary["median_log_radius"]) < 4 * summary["median_log_radius_error"]
    assert "r has no variance" in capsys.readouterr().out
    assert (out / "study.png").read_bytes().startswith(b"\x89PNG")
    assert (out / "study.pdf").read_bytes().startswith(b"%PDF")


def test_constants_and_geometry_reach_the_study_even_if_numpy_raises(tmp_path):
    """In H^2 with V = 3 r, the share beyond r is (4 u - 2 u^2)/2, with u = e^-2r."""
    options = ["--set", "a=3", "--geometry", "hyperbolic", "--steps", "1e3", "--out", str(tmp_path)]
    with np.errstate(all="raise"):
        assert main(["study", "a r", "--dim", "2", *options]) == 0
    (summary,) = pd.read_csv(tmp_path / "summary.csv").to_dict("records")
    median = -np.log(1 - 0.5**0.5) / 2
    assert summary["exact_median_log_radius"] == pytest.approx(np.log(median), abs=1e-5)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("ln(1 + r)", "not normalisable"),
        ("r^2 + sqr(r)", "did you mean sqrt"),
        ("r^2/nu", "--set nu=3"),
        ("cosh(z)", "write r for z"),
        ("sqrt(-1 - r)", "no finite minimum"),
    ],
)
def test_refused_input_exits_2_and_writes_nothing(tmp_path, capsys, formula, cause):
    assert main(["study", formula, "--dim", "1", "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--version"], "numpy"),
        (["study", "--help"], "numpy"),
        (["study", "r^^2", "--dim", "1"], "numba"),
    ],
)
def test_start_up_loads_only_what_it_needs(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "radial_updates", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True).stderr
    assert "radial_updates._cli.main" in imports
    assert unwanted not in imports
