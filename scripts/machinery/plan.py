"""Have Snakemake run just the jobs whose outputs are not current.

A job that is due is forced as Snakemake asks for its inputs, so that only the files behind the
targets are read. Any other job has its inputs marked ``ancient``: their times count for nothing.
"""

import json
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from functools import reduce
from pathlib import Path
from typing import Any

from snakemake.io import ancient
from snakemake.logging import logger

from scripts.machinery.current import Inspection
from scripts.machinery.job import Job
from scripts.machinery.provenance import record_of, shared


class Plan:
    """The jobs of a run. A rule names its job by a pattern for one of the outputs."""

    def __init__(self, workflow: Any, jobs: Iterable[Job], environment: str | None) -> None:
        self._workflow = workflow
        jobs = [replace(job, environment=environment) for job in jobs]
        self._makers = {path: job for job in jobs for path in job.outputs}
        self._before = Inspection()
        self._due: dict[str, bool] = {}

    def job(self, pattern: str) -> Callable[[Any], str]:
        """Return a rule's parameter: the job, as the module ``job`` takes it.

        A report prints this parameter beside the job's files, so there it is what made them.
        """

        def describe(wildcards: Any) -> str:
            path = pattern.format(**wildcards)
            if self._only_reports():
                made = record_of(Path(path))
                return json.dumps({key: made.get(key) for key in ("command", "config")})
            job = self._makers[path]
            settings = self._workflow.execution_settings
            order = {
                "job": asdict(job),
                "config": self.whole_config(job),
                "latency_wait": settings.latency_wait if settings else 0,
            }
            return json.dumps(order)

        return describe

    def inputs(self, pattern: str) -> Callable[[Any], list[str]]:
        """Return a rule's input function."""

        def find(wildcards: Any) -> list[str]:
            job = self._makers[pattern.format(**wildcards)]
            # On a cluster's node, Snakemake reads the rules again, only to run one job.
            if self._workflow.is_main_process and self._is_due(job):
                self._workflow.dag.forcefiles.update(job.outputs)
                return job.inputs
            return [ancient(path) for path in job.inputs]

        return find

    def backdate_inputs(self) -> None:
        """Snakemake fails a job whose input is dated in the future, as a copy's may be."""
        for path in {Path(path) for job in self.scheduled() for path in job.inputs}:
            if path.exists() and path.stat().st_mtime > time.time():
                path.touch()

    def scheduled(self) -> list[Job]:
        """Return the jobs that Snakemake runs if they are due."""
        return [self._makers[str(job.output[0])] for job in self._workflow.dag.jobs if job.output]

    def requested(self) -> list[str]:
        """Return the files that the targets stand for, even if a flag has dropped their jobs."""
        dag = self._workflow.dag
        inputs = [path for each in [*dag.targetrules, *dag.jobs] for path in each.input]
        paths = map(str, [*self._due, *dag.targetfiles, *inputs])
        return sorted(self._makers.keys() & paths)

    def behind(self, paths: Iterable[str]) -> list[Job]:
        """Return the jobs that lead to these files, each after those that make its inputs."""
        jobs: dict[str, Job] = {}
        for path in paths:
            maker = self._makers[path]
            if maker.outputs[0] not in jobs:
                jobs |= {job.outputs[0]: job for job in [*self.behind(maker.inputs), maker]}
        return list(jobs.values())

    def stale(self, paths: Iterable[str], inspection: Inspection) -> list[str]:
        """Give a reason for each job behind these files that has left outputs which are stale."""
        reasons = []
        due: set[str] = set()
        for job in self.behind(paths):
            reason = inspection.objection(job)
            if not reason and (inputs := due.intersection(job.inputs)):
                reason = f"{job.outputs[0]} rests on {min(inputs)}, which is not current"
            if reason:
                due.update(job.outputs)
                if any(Path(path).exists() for path in job.outputs):
                    reasons.append(reason)
        return reasons

    def whole_config(self, job: Job) -> dict[str, Any]:
        """Return the config that the job's records will hold: its own, and that behind it."""
        return reduce(shared, [each.config for each in self.behind(job.inputs)], job.config)

    def _only_reports(self) -> bool:
        # Snakemake keeps no setting that says so.
        asked = any(argument.startswith("--report") for argument in sys.argv)
        return asked and self._workflow.executor_plugin is None

    def _is_due(self, job: Job) -> bool:
        first = job.outputs[0]
        if first not in self._due:
            self._due[first] = (
                any(self._is_due(self._makers[path]) for path in job.inputs)
                or self._is_forced(job)
                or self._is_stale(job)
            )
        return self._due[first]

    def _is_forced(self, job: Job) -> bool:
        dag = self._workflow.dag
        rules = {rule.name for rule in dag.forcerules}
        return job.rule in rules or not dag.forcefiles.isdisjoint(job.outputs)

    def _is_stale(self, job: Job) -> bool:
        objection = self._before.objection(job)
        # Snakemake's own reason is always "Forced execution".
        if objection and self._workflow.dryrun and Path(job.outputs[0]).exists():
            logger.info(f"Out of date: {objection}.")
        return objection is not None
