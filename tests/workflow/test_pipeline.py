"""A miniature run of the whole workflow, in a copy of the checkout."""

import hashlib
import json
import shutil

import pandas as pd
import pytest

from radial_updates._storage.settings import read_settings
from radial_updates._storage.store import FORMAT_VERSION, load_chains
from scripts.machinery.config import load_config
from scripts.machinery.jobs import all_jobs
from scripts.machinery.layout import ROOT
from scripts.machinery.plan import Plan
from tests.workflow.dictionary import mismatches
from tests.workflow.running import MINIATURE, checkout, outputs, rules_in, snakemake

pytestmark = pytest.mark.long

STUDY = ("--config", "studies=[{name: cauchy, potential: -ln(1/(1 + r^2)), dim: 1, steps: 2e3}]")
FIG4 = {"fig4_simulate", "fig4_analyse", "fig4_plot"}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    root = checkout(tmp_path_factory.mktemp("a checkout"))
    snakemake(root, *STUDY, root=root)
    return root


def planned(run, *arguments):
    return rules_in(snakemake(run, *arguments, "--dry-run", root=run).stdout)


def test_it_writes_all_that_is_committed_and_the_dictionary_describes_it(run):
    made = {name for name in outputs(run) if "/studies/" not in name}
    assert made == {name for name in outputs(ROOT) if "/studies/" not in name}
    assert mismatches(run / "results") == []


def test_the_dictionary_check_sees_a_renamed_column(run, tmp_path):
    results = shutil.copytree(run / "results", tmp_path / "results")
    claims = results / "claims.csv"
    claims.write_text(claims.read_text().replace("verdict", "ruling", 1))
    assert "`claims.csv`: column ruling" in mismatches(results)


def test_chains_and_provenance_say_what_made_them(run):
    stored = load_chains(run / "results/chains/fig2_diffusive_failure/0.npz")
    assert (FORMAT_VERSION, stored.seed, stored.parameters["steps"]) == (1, 1, 2000)
    record = json.loads((run / "results/provenance.json").read_text())
    assert record["config"]["fig2"]["steps"] == 2000
    assert record["versions"]["pandas"] == pd.__version__
    for name, content in outputs(run).items():
        assert record["sha256"][name] == hashlib.sha256(content).hexdigest()


def test_each_job_waits_for_the_config_that_its_records_come_to_hold(run):
    """Otherwise it would sit out the whole of ``--latency-wait``, and say nothing."""
    jobs = list(all_jobs(load_config(read_settings(MINIATURE))))
    plan = Plan(None, jobs, None)
    records = json.loads((run / "results/provenance.json").read_text())["outputs"]
    for job in jobs:
        if job.inputs:
            assert plan.whole_config(job) == records[job.outputs[0]]["config"], job.rule


def test_a_second_run_has_nothing_to_do(run):
    assert planned(run, *STUDY) == set()


def test_an_edit_reruns_what_depends_on_it(run):
    script = run / "scripts/fig4_autocorrelation/analyse.py"
    before = script.read_bytes()
    script.write_bytes(before + b"# edited\n")
    rules = planned(run, *STUDY)
    script.write_bytes(before)
    assert rules == {"fig4_analyse", "fig4_plot", "claims_judge"}


def test_a_forced_job_reruns_all_after_it(run):
    assert planned(run, "paper", "--forcerun", "fig4_simulate") == FIG4


def test_a_changed_parameter_reruns_what_depends_on_it(run):
    changes = ["fig4={sigma0: 0.2}", "fig5={analysis: {window_factor: 2}}"]
    assert planned(run, "paper", "--config", *changes) == FIG4 | {"fig5_analyse", "fig5_plot"}


def test_a_deleted_figure_is_redrawn_without_sampling(run):
    before, chains = outputs(run), run / "results/chains/fig3_approaches/0.npz"
    sampled = chains.stat().st_mtime_ns
    (run / "figures/fig3_approaches.pdf").unlink()
    snakemake(run, "figures/fig3_approaches.pdf", root=run)
    assert outputs(run) == before
    assert chains.stat().st_mtime_ns == sampled


def test_committed_outputs_do_not_stop_a_fresh_clone(run, tmp_path):
    for name in ("results", "figures"):
        shutil.copytree(run / name, tmp_path / name, ignore=shutil.ignore_patterns("chains"))
    assert "fig4_simulate" in snakemake(tmp_path, "figures/fig4_autocorrelation.png", "-n").stdout


def test_neither_the_split_into_jobs_nor_further_points_change_a_point(run, tmp_path):
    scan = "results/fig5_optimal_sigma/scan.csv"
    chains = "results/chains/fig5_optimal_sigma"
    shutil.copytree(run / chains, tmp_path / chains)
    snakemake(tmp_path, scan, "--config", "fig5={jobs: 1, dims: {points: 5}}", cores=1)
    assert [path.name for path in (tmp_path / chains).iterdir()] == ["0.npz"]
    few, many = (set((folder / scan).read_text().splitlines()) for folder in (run, tmp_path))
    assert few < many


def test_the_report_is_one_file_with_every_figure(run):
    snakemake(run, "--report", "report.html", *STUDY, root=run)
    page = (run / "report.html").read_text(encoding="utf-8")
    figures = [path.name for path in run.glob("figures/*.png")]
    assert [name for name in [*figures, "claims.html"] if name not in page] == []
    assert page.count("data:image/png") >= len(figures)
