"""``radial-updates reproduce``, up to the point where Snakemake takes over, and in a dry run.

Whole runs are in tests/workflow/test_faults.py and test_install.py.
"""

import json
import os
import re
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

from radial_updates._cli.main import main
from radial_updates._cli.reproduce import targets
from radial_updates._cli.workflow import workflow_root


@pytest.fixture
def handover(monkeypatch, tmp_path):
    """Return a function that runs the command and gives what Snakemake would be started with."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)  # to restore it
    calls = []
    monkeypatch.setattr(os, "execve", lambda _, *call: calls.append(call))

    def run(*arguments):
        main(["reproduce", "--out", "my run", *arguments])
        command, environment = calls.pop()
        return list(map(str, command)), environment

    return run


def overlay(command):
    return json.loads(Path(command[command.index("--configfile") + 1]).read_bytes())


def test_later_overlays_win_and_the_seed_wins_over_all(handover):
    Path("mine.yaml").write_text("seed: 3\r\nfig5:\r\n\tjobs: 2\r\n", encoding="utf-16")
    command, _ = handover("--config", "precision", "--config", "mine.yaml", "--seed", "0")
    assert overlay(command).keys() == {"seed", "fig5", "scaling"}
    assert overlay(command)["seed"] == 0
    assert overlay(command)["fig5"] == {"steps": "1e7", "replicas": "100", "jobs": "2"}


def test_a_setting_wins_over_the_files(handover):
    command, _ = handover(
        "--set", "fig5.jobs=2", "--config", "precision", "--set", "fig1.steps=1e3"
    )
    assert overlay(command)["fig5"] == {"steps": "1e7", "replicas": "100", "jobs": "2"}
    assert overlay(command)["fig1"] == {"steps": "1e3"}


@pytest.mark.parametrize(
    ("profile", "arguments", "cores"),
    [
        ("cores: 3", [], []),
        ("jobs: 3", [], []),
        ("keep-going: true", [], ["all"]),
        ("cores: 3", ["--cores", "1"], ["1"]),
    ],
)
def test_a_profiles_cores_hold_unless_others_are_given(handover, profile, arguments, cores):
    Path("mine").mkdir()
    Path("mine/config.yaml").write_text(profile)
    command, _ = handover("--profile", "mine", *arguments)
    assert [value for flag, value in pairwise(command) if flag == "--cores"] == cores


def test_a_cache_that_cannot_be_written_is_named(handover, capsys, monkeypatch):
    Path("file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("file/cache").absolute()))
    assert main(["reproduce", "--out", "run"]) == 2
    assert "Set XDG_CACHE_HOME" in capsys.readouterr().err
    assert not Path("run").exists()


def test_an_overlay_stays_text(handover):
    Path("mine.yaml").write_text("__use_yte__: true\nseed: ?1 + 1\n")
    assert overlay(handover("--config", "mine.yaml")[0])["seed"] == "?1 + 1"


def test_a_second_command_leaves_the_first_overlay_alone(handover):
    first, second = handover("--seed", "1")[0], handover("--seed", "2")[0]
    assert (overlay(first), overlay(second)) == ({"seed": 1}, {"seed": 2})


def test_the_users_choice_of_cache_is_kept(handover, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", "/scratch/numba")
    _, environment = handover()
    assert environment["NUMBA_CACHE_DIR"] == "/scratch/numba"
    assert Path(environment["TMPDIR"]).is_relative_to(Path("my run").absolute())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fig6"], "a target must be one of all, paper, fig1"),
        (["--cores", "0"], "--cores must be a whole number of at least 1"),
        (["--config", "seed=7"], "give --seed"),
        (["--config", "none.yaml"], "cannot read none.yaml"),
        (["--config", "file"], "file must hold lines of the form key: value"),
        (["--profile", "pbs"], "pbs is missing"),
        (["--out", "file"], "file is a file"),
        (["--out", "file/run"], "cannot write"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(handover, capsys, arguments, message):
    Path("file").write_text("text")
    assert main(["reproduce", "--out", "run", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert list(Path().iterdir()) == [Path("file")]


@pytest.mark.long
def test_the_targets_are_those_of_the_workflow(tmp_path):
    command = [sys.executable, "-m", "snakemake", "--snakefile", workflow_root() / "Snakefile"]
    listed = subprocess.check_output([*command, "--list-rules"], cwd=tmp_path, text=True).split()
    steps = ("_simulate", "_analyse", "_plot", "_judge", "study")
    assert {name for name in listed if not name.endswith(steps)} == set(targets(workflow_root()))


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "radial_updates", "reproduce", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "heavy_tails" in done.stdout
    assert not re.search(r"\| +(numpy|numba|snakemake|yaml)$", done.stderr, re.M)


@pytest.mark.long
def test_a_dry_run_lists_the_jobs_of_the_precision_scan(tmp_path):
    command = [sys.executable, "-m", "radial_updates", "reproduce", "fig5", "--dry-run"]
    command += ["--out", tmp_path / "my run", "--config", "precision"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert re.search(r"^fig5_simulate +41$", done.stdout + done.stderr, re.M)
    assert not list(tmp_path.rglob("*.npz"))
