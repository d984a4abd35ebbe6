import re
import subprocess
import sys

import pytest

from radial_updates import InputError
from radial_updates._radius.substitutions import SUBSTITUTIONS
from scripts.common.grids import log_grid, scan_dims
from scripts.machinery.budget import cost
from scripts.machinery.config import load_config
from scripts.machinery.experiments import EXPERIMENTS
from scripts.machinery.layout import ROOT
from tests.workflow.running import snakemake


@pytest.mark.parametrize("steps", ["1e5", "100_000", "100000", " 1.0E+5", 1e5, 100_000])
def test_numbers_however_they_are_typed(steps):
    value = load_config({"fig2": {"steps": steps}})["fig2"]["steps"]
    assert (value, type(value)) == (100_000, int)


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ({"fig2": {"stpes": 1}}, "unknown config key fig2.stpes (did you mean steps?)"),
        ({"fig2": {"sigma": -1}}, "fig2.sigma accepts a number above 0, not -1"),
        ({"fig2": {"sigma": "nan"}}, "fig2.sigma accepts a number above 0"),
        ({"fig2": {"steps": 100.5}}, "fig2.steps accepts a whole number"),
        ({"fig2": {"substitution": "sinh"}}, f"one of {', '.join(SUBSTITUTIONS)}"),
        ({"fig2": {"potential": "ln(1 + r"}}, "expected a closing"),
        ({"fig2": {"potential": "ln(1 + r)"}}, "fig2.potential: V = ln(1 + r) is not normalisable"),
        ({"fig3": {"panels": [{"potential": "z", "steps": 100}]}}, "fig3.panels[0].potential"),
        ({"fig3": {"panels": [{"potential": "z^2"}]}}, "fig3.panels[0].steps is missing"),
        ({"fig5": {"dims": {"points": 1e12}}}, "fig5.dims.points accepts a whole number from 1"),
        ({"fig5": {"sigmas": {"first": 0}}}, "fig5.sigmas.first accepts a number above 0"),
        ({"fig5": {"sigmas": {"frist": 1}}}, "fig5.sigmas.frist (did you mean first?)"),
        ({"fig4": 3}, "fig4 accepts a mapping"),
        ({"fig5": {"analysis": {"shown_dims": [7]}}}, "fig5.analysis.shown_dims accepts"),
        ({"studies": [{"name": "../a", "potential": "r", "dim": 1}]}, "studies[0].name accepts"),
    ],
)
def test_a_mistake_names_the_key_and_what_it_accepts(overlay, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_config(overlay)


@pytest.mark.long
def test_a_mistake_stops_the_workflow_before_any_job(tmp_path):
    done = snakemake(tmp_path, "--config", "fig2={sigma: -1}", check=False)
    assert done.returncode != 0
    assert "fig2.sigma accepts a number above 0" in done.stdout
    assert "Traceback" not in done.stdout
    assert not (tmp_path / "results").exists()


@pytest.mark.long
def test_a_key_given_twice_in_an_overlay_is_refused(tmp_path):
    (tmp_path / "mine.yaml").write_text("fig1: {steps: 200}\nfig1: {analysis: {bins: 10}}\n")
    done = snakemake(tmp_path, "-n", "--configfile", tmp_path / "mine.yaml", check=False)
    assert done.returncode == 2
    assert "line 2: the key fig1 is given twice" in done.stdout


@pytest.mark.long
def test_without_the_library_the_snakefile_says_what_to_run(tmp_path):
    hidden = (
        "import sys; sys.modules['radial_updates'] = None; from snakemake.cli import main; main()"
    )
    command = [sys.executable, "-c", hidden, "--snakefile", ROOT / "Snakefile", "--cores", "1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0
    assert "make install" in done.stderr.splitlines()[-1]


def test_every_grid_may_be_a_list():
    def listed(value):
        if not isinstance(value, dict):
            return value
        if "first" in value:
            return (scan_dims if isinstance(value["first"], int) else log_grid)(value)
        return {key: listed(item) for key, item in value.items()}

    ends = {"sigmas": {"first": 0.01, "last": 1}}
    grids = load_config({"fig5": ends, "proposals": ends})
    lists = load_config(listed(grids))
    assert lists["fig5"]["sigmas"] == log_grid(lists["fig5"]["sigmas"]) != grids["fig5"]["sigmas"]
    for name in EXPERIMENTS:
        assert cost(lists, name, "simulate") == cost(grids, name, "simulate")
