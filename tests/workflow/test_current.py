"""What counts as current, on one real run of figure 1. Each test changes a copy of it."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from radial_updates._storage.settings import merged, read_settings
from scripts.machinery import sources
from scripts.machinery.config import load_config
from scripts.machinery.current import Inspection
from scripts.machinery.jobs import all_jobs
from scripts.machinery.layout import PROVENANCE, RECORDS
from scripts.machinery.lock import tidy_if_idle
from tests.workflow.running import MINIATURE, checkout, outputs, rules_in, snakemake

CHAIN = Path("results/chains/fig1_histograms/0.npz")
TABLE = Path("results/fig1_histograms/tails.csv")
FIGURE = Path("figures/fig1_histograms.png")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    directory = tmp_path_factory.mktemp("a:{run}")
    snakemake(directory, "fig1")
    return directory


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    return checkout(tmp_path_factory.mktemp("moved"))


@pytest.fixture
def run(finished, tmp_path, monkeypatch):
    """Work in a copy that has neither the files' times nor .snakemake/."""
    for name in ("results", "figures"):
        shutil.copytree(finished / name, tmp_path / name, copy_function=shutil.copy)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def objections(overlay=None, **changes):
    """Return what is held against each job of figure 1, by its stage."""
    jobs = all_jobs(load_config(merged(read_settings(MINIATURE), overlay or {})))
    found = {
        job.rule.removeprefix("fig1_"): Inspection().objection(replace(job, **changes))
        for job in jobs
        if job.rule.startswith("fig1_")
    }
    return {stage: objection for stage, objection in found.items() if objection}


def test_a_copy_is_current_whatever_other_experiments_are_asked(run):
    assert objections({"fig2": {"steps": 700}}) == {}


@pytest.mark.parametrize(
    ("overlay", "stage"),
    [
        ({"seed": 9}, "simulate"),
        ({"fig1": {"steps": 2001}}, "simulate"),
        ({"fig1": {"analysis": {"bins": 7}}}, "analyse"),
    ],
)
def test_a_setting_counts_for_the_stage_that_uses_it(run, overlay, stage):
    assert list(objections(overlay)) == [stage]


def test_another_environment_counts(run):
    assert len(objections(environment="conda's")) == 3


@pytest.mark.parametrize(
    ("path", "stages"),
    [(CHAIN, ["simulate", "analyse"]), (TABLE, ["analyse", "plot"]), (FIGURE, ["plot"])],
)
def test_a_changed_byte_counts_until_it_is_changed_back(run, path, stages):
    before = path.read_bytes()
    path.write_bytes(before[:-1] + b"?")
    assert list(objections()) == stages
    assert objections()[stages[0]] == f"{path} is not what a job wrote"
    path.unlink()
    assert objections()[stages[0]] == f"{path} is missing"
    path.write_bytes(before)
    assert objections() == {}


@pytest.mark.parametrize("text", ["", "7", "[]", '{"sha256": null}', "\xff"])
def test_a_damaged_record_vouches_for_nothing(run, text):
    (RECORDS / f"{FIGURE}.json").write_text(text, encoding="latin-1")
    assert list(objections()) == ["plot"]


@pytest.mark.parametrize(
    ("path", "stages"),
    [
        ("scripts/fig1_histograms/__init__.py", ["simulate", "analyse", "plot"]),
        ("scripts/fig1_histograms/plot.py", ["plot"]),
        ("scripts/fig2_diffusive_failure/plot.py", []),
        ("src/radial_updates/_analysis/window.py", ["analyse"]),
        ("src/radial_updates/_cli/drawing/journal.mplstyle", ["plot"]),
        ("src/radial_updates/_radius/kernel.py", ["simulate"]),
    ],
)
def test_a_source_counts_for_the_jobs_that_read_it(run, moved, monkeypatch, path, stages):
    packages = {"scripts": moved / "scripts", "radial_updates": moved / "src/radial_updates"}
    monkeypatch.setattr(sources, "_PACKAGES", packages)
    before = (moved / path).read_bytes()
    (moved / path).write_bytes(before + b"# edited\n")
    found = objections()
    (moved / path).write_bytes(before)
    assert list(found) == stages
    assert all(text.endswith(path.removeprefix("src/")) for text in found.values())


def test_a_run_without_jobs_leaves_a_true_provenance(run):
    whole, table = PROVENANCE.read_bytes(), TABLE.read_bytes()
    TABLE.write_text("restored")
    tidy_if_idle(run)
    then, now = (set(json.loads(text)["outputs"]) for text in (whole, PROVENANCE.read_bytes()))
    assert then - now == {str(TABLE)}
    TABLE.write_bytes(table)
    PROVENANCE.unlink()
    tidy_if_idle(run)
    assert PROVENANCE.read_bytes() == whole


@pytest.mark.long
def test_a_replaced_table_is_made_again_without_sampling(run, finished):
    TABLE.write_text("as committed")
    os.utime(CHAIN, (2**32, 2**32))  # as from a machine whose clock is wrong
    assert rules_in(snakemake(run, "fig1").stdout) == {"fig1_analyse", "fig1_plot"}
    assert outputs(run) == outputs(finished)
