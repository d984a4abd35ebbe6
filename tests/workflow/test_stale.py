"""Flags that hold jobs back, the report, and records that appear late, on a run of figure 1."""

import json
import os
import re
import shutil

import pytest

from scripts.machinery.layout import PROVENANCE, ROOT
from scripts.machinery.report import origin
from tests.workflow.running import rules_in, snakemake

CHAIN = "results/chains/fig1_histograms/0.npz"
FIGURE = "figures/fig1_histograms.png"
WARNING = "warning: this run has left stale outputs"

#: Loaded by every Python of a run. The first look at a record that another process of the run has
#: written finds what was there before the run, as on a file system with a cache.
_SLOW_FILE_SYSTEM = """
import os, pathlib

read_bytes = pathlib.Path.read_bytes
seen = set()

def read_late(path):
    content = read_bytes(path)
    if str(path).startswith("results/provenance/") and (path, content) not in seen:
        seen.add((path, content))
        return read_bytes(os.environ["BEFORE"] / path)
    return content

pathlib.Path.read_bytes = read_late
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    directory = tmp_path_factory.mktemp("seed5")
    assert WARNING not in fig1(directory, seed=5).stdout
    return directory


@pytest.fixture
def run(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


def fig1(directory, *flags, seed, **options):
    return snakemake(directory, "fig1", *flags, "--config", f"seed={seed}", cores=1, **options)


@pytest.mark.long
def test_a_job_on_stale_inputs_fails_the_run(run):
    done = fig1(run, "--allowed-rules", "fig1_plot", "fig1", seed=9, check=False)
    assert done.returncode == 2
    assert f"rest on stale inputs: {CHAIN} was made before a change of its config" in done.stdout
    assert "Traceback" not in done.stdout
    assert json.loads((run / PROVENANCE).read_text())["config"]["seed"] == 5


@pytest.mark.long
@pytest.mark.parametrize(
    "flags",
    [
        "--allowed-rules fig1",
        "--allowed-rules fig1_plot fig1 --no-hooks",
        "--omit-from fig1_simulate",
        "--until fig1_simulate",
        "--batch fig1=2/2",
        "--touch --quiet all",
    ],
)
def test_outputs_that_a_flag_leaves_stale_get_one_warning(run, flags):
    printed = fig1(run, *flags.split(), seed=9).stdout
    assert printed.count(WARNING) == 1
    assert "figures/fig1_histograms.pdf" in printed.partition(WARNING)[2]


@pytest.mark.long
def test_holding_back_jobs_is_no_fault_if_their_outputs_are_current_or_absent(run):
    (run / FIGURE).unlink()
    assert WARNING not in fig1(run, "--allowed-rules", "fig1_plot", "fig1", seed=5).stdout
    shutil.rmtree(run / "figures")
    assert WARNING not in fig1(run, "--omit-from", "fig1_plot", seed=5).stdout


@pytest.mark.long
@pytest.mark.parametrize("seed", [5, 987654321])
def test_the_report_shows_the_recorded_seed(run, seed):
    printed = fig1(run, "--report", run / "report.html", seed=seed).stdout
    page = (run / "report.html").read_text(encoding="utf-8")
    assert "Made with seed 5," in page
    assert "987654321" not in page
    for text in (printed, page):
        assert ("do not follow from" in text) == (seed != 5)


@pytest.mark.long
def test_the_report_shows_the_recorded_settings(run):
    asked = "fig1={analysis: {bins: 9876}}"
    snakemake(run, "fig1", "--report", run / "report.html", "--config", "seed=5", asked)
    page = (run / "report.html").read_text(encoding="utf-8")
    recorded = json.loads((run / PROVENANCE).read_text())["config"]["fig1"]["analysis"]["bins"]
    # The page escapes the quotation marks in a job's settings.
    assert set(re.findall(r"bins(?:\\|&#34;|&quot;|\")+: (\d+)", page)) == {str(recorded)}


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({}, "Made with seed 0, outside git"),
        ({"config": {"seed": None}}, "Made with several seeds, outside git"),
        ({"config": {}}, "Made with an unknown seed, outside git"),
        ({"inputs": {CHAIN: None}}, "Made with an unknown seed, outside git"),
        (
            {"commit": "a" * 40, "uncommitted_changes": [" M Snakefile"]},
            "Made with seed 0, at commit aaaaaaaaaaaa with uncommitted changes",
        ),
    ],
)
def test_an_origin_claims_no_more_than_the_record(changes, text):
    assert origin({"config": {"seed": 0}, "inputs": {}, "commit": None} | changes) == text
    assert origin({}).startswith("No record")


@pytest.fixture
def slow(finished, tmp_path, monkeypatch):
    """Make records appear late, to Snakemake and to its jobs."""
    (tmp_path / "sitecustomize.py").write_text(_SLOW_FILE_SYSTEM)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), str(ROOT / "src")]))
    monkeypatch.setenv("BEFORE", str(finished))


@pytest.mark.long
@pytest.mark.usefixtures("slow")
def test_latency_wait_covers_records_that_are_absent_at_first(tmp_path, monkeypatch):
    monkeypatch.setenv("BEFORE", str(tmp_path / "nothing"))
    assert WARNING not in fig1(tmp_path / "new", "--latency-wait", 60, seed=9).stdout
    record = json.loads((tmp_path / "new" / PROVENANCE).read_text())
    assert record["outputs"][FIGURE]["config"]["seed"] == 9


@pytest.mark.long
@pytest.mark.usefixtures("slow")
@pytest.mark.parametrize(("seconds", "status"), [(60, 0), (0, 2)])
def test_latency_wait_covers_an_old_record_of_the_same_bytes(run, seconds, status):
    """The number of bins changes the histogram's table, and not that of the tails."""
    settings = ["--config", "seed=5", "fig1={analysis: {bins: 7}}"]
    done = snakemake(run, "fig1", "--latency-wait", seconds, *settings, check=False)
    assert rules_in(done.stdout) == {"fig1_analyse", "fig1_plot"}
    assert done.returncode == status, done.stdout
