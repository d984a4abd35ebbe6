"""End a run by checking its outputs against their records.

Flags such as ``--allowed-rules``, ``--omit-from`` and ``--touch`` keep jobs from running that are
due. No flag is looked for here: the check covers all that lies behind the targets.
"""

import sys
from contextlib import chdir
from pathlib import Path
from typing import Any

from radial_updates._errors import InputError
from scripts.machinery.current import Inspection
from scripts.machinery.job import Job
from scripts.machinery.latency import wait_until
from scripts.machinery.plan import Plan
from scripts.machinery.provenance import write_provenance

#: So many reasons fit on a screen with the rest of a run's last lines.
_MOST_REASONS = 5


class Ending:
    """The last steps of a run that no job has failed."""

    def __init__(self, workflow: Any, plan: Plan) -> None:
        self._workflow = workflow
        self._plan = plan
        self._folder = Path.cwd()
        self._confirmed = False

    def confirm(self) -> str | None:
        """Gather the provenance, and fail the run if what its jobs made is not current.

        Return a warning if the run was told to leave other outputs alone, and they are stale.
        """
        self._confirmed = True
        self._await_records()
        write_provenance()
        after = Inspection()
        for job in self._made():
            if objection := after.objection(job):
                raise InputError(f"files changed during the run, so run it again: {objection}")
        inputs = [path for job in self._made() for path in job.inputs]
        for job in self._plan.behind(inputs):
            if objection := after.objection(job):
                raise InputError(
                    f"this run's outputs rest on stale inputs: {objection}. "
                    f"Run it again, and let the rule {job.rule} run too"
                )
        return self._warning(after)

    def warn_at_exit(self) -> None:
        """Check a run for which Snakemake called no hook: it had no job, or ``--no-hooks``."""
        executed = self._workflow.scheduler is not None
        if self._confirmed or not executed or any(self._workflow.dag.needrun_jobs()):
            return
        with chdir(self._folder):
            self._await_records()
            if warning := self._warning(Inspection()):
                print(warning, file=sys.stderr)

    def _made(self) -> list[Job]:
        return [] if self._workflow.touch else self._plan.scheduled()

    def _await_records(self) -> None:
        dag = self._workflow.dag
        ran = {str(path) for job in dag.finished_jobs for path in job.output}
        pending = [job for job in self._made() if job.outputs[0] in ran]

        def all_visible() -> bool:
            inspection = Inspection()
            pending[:] = filter(inspection.objection, pending)
            return not pending

        wait_until(all_visible, self._workflow.execution_settings.latency_wait)

    def _warning(self, inspection: Inspection) -> str | None:
        reasons = self._plan.stale(self._plan.requested(), inspection)
        if not reasons:
            return None
        if hidden := reasons[_MOST_REASONS:]:
            reasons[_MOST_REASONS:] = [f"and the outputs of {len(hidden)} more jobs"]
        heading = "warning: this run has left stale outputs; run it again with no job held back:"
        return "\n  ".join([heading, *reasons])
