import atexit
import sys
import time
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

if not find_spec("radial_updates"):
    sys.exit(
        "radial-updates is not installed: run `make install && . .venv/bin/activate`,"
        f" or `pip install -e .`, in {workflow.basedir}"
    )

# The scripts, and in a checkout the library beside them, whichever copy is installed.
sys.path[:0] = [str(workflow.basedir), str(Path(str(workflow.basedir), "src"))]

from radial_updates import InputError
from scripts.machinery import budget
from scripts.machinery.committed import keep_committed
from scripts.machinery.config import load_config, read_overlay
from scripts.machinery.console import attach
from scripts.machinery.ending import Ending
from scripts.machinery.experiments import EXPERIMENTS, having
from scripts.machinery.jobs import all_jobs, chain_files, later_stages, surplus_chain_files
from scripts.machinery.layout import CHAINS, PROVENANCE
from scripts.machinery.lock import claim_folder, tidy_if_idle
from scripts.machinery.plan import Plan
from scripts.machinery.report import front_page  # for workflow/report/workflow.rst
from scripts.machinery.rules import ENVIRONMENT, RUN, check_root, job_environment, reported
from scripts.machinery.sources import checksum
from scripts.machinery.summary import summary

STARTED = time.time()
TABLE_CAPTION = "workflow/report/table.rst"


@contextmanager
def refusals():
    """End with a message and status 2, and no traceback, if the input cannot be used."""
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def needs(experiment, stage):
    """Return a rule's resources. On a cluster, keep it local if it is small and samples nothing."""
    estimate = budget.cost(config, experiment, stage)
    if stage != "simulate" and budget.is_small(estimate):
        workflow.localrules(f"{EXPERIMENTS[experiment]}_{stage}")
    return {"mem_mb": budget.memory_mb(estimate), "runtime": budget.runtime(estimate)}


def products(experiment):
    """Return what an experiment's target builds."""
    sampled = {experiment, *having("claims")} if experiment == "claims" else {experiment}
    chains = [chain_files(config, name) for name in sorted(sampled)]
    return [*chains, *later_stages(experiment).values()]


with refusals():
    check_root()
    # Snakemake has read the files too, by other rules: to it, 010 is 8 and a key may come twice.
    given = workflow.config_settings
    config.update(load_config(read_overlay(map(Path, given.configfiles), given.config or {})))
    if workflow.is_main_process:  # and not a job on a cluster, which reads this file again
        # With this limit, Snakemake runs only as many jobs side by side as fit into memory.
        limit = workflow.global_resources.get("mem_mb").value or budget.machine_memory_mb()
        workflow.register_resource("mem_mb", limit)
        budget.check_budget(config, limit)
        attach(logger, lambda: summary(STARTED), workflow.output_settings.dryrun)
        if not workflow.output_settings.dryrun:
            atexit.register(tidy_if_idle, Path.cwd())

CONDA = "CONDA" in {method.name for method in workflow.deployment_settings.deployment_method}
PLAN = Plan(workflow, all_jobs(config), checksum(ENVIRONMENT) if CONDA else None)
ENDING = Ending(workflow, PLAN)
if workflow.is_main_process and not workflow.output_settings.dryrun:
    atexit.register(ENDING.warn_at_exit)
shell.prefix(job_environment(CONDA))


onstart:
    with refusals():
        claim_folder()
    keep_committed()
    PLAN.backdate_inputs()
    # Should this run not finish, no record is better than that of other outputs.
    PROVENANCE.unlink(missing_ok=True)


onsuccess:
    with refusals():
        warning = ENDING.confirm()
    logger.info(summary(STARTED))
    if warning:
        print(warning, file=sys.stderr)  # which --quiet does not hide
