"""One job of the workflow. Snakemake starts this module, which runs the step and records it."""

import json
import runpy
import sys
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from radial_updates._errors import InputError
from scripts.machinery.latency import wait_until
from scripts.machinery.provenance import Record, circumstances, record_of, shared, write_record
from scripts.machinery.sources import watch_sources


@dataclass(frozen=True)
class Job:
    """What a job runs, reads and writes."""

    rule: str
    #: What follows ``python -m``.
    command: list[str]
    #: The settings in the command, at their places in the config.
    config: dict[str, Any]
    inputs: list[str]
    outputs: list[str]
    #: The checksum of the conda environment's file, if the job runs in it.
    environment: str | None = None

    def request(self, inputs: dict[str, Record]) -> Record:
        """Return all that decides the outputs but for the code, given the inputs' records."""
        behind = [made["config"] for made in inputs.values() if made]
        return {
            "config": reduce(shared, behind, self.config),
            "inputs": {path: made.get("sha256") for path, made in inputs.items()},
            "command": self.command,
            "environment": self.environment,
        }


def await_request(job: Job, config: dict[str, Any], latency_wait: float) -> Record:
    """Return the job's request, once the records of its inputs show the config of this run.

    A slow file system may show an input with no record yet, or with that of an earlier run.
    """
    records: dict[str, Record] = {}

    def visible() -> bool:
        records.update({path: record_of(Path(path)) for path in job.inputs})
        return all(records.values()) and job.request(records)["config"] == config

    wait_until(visible, latency_wait)
    return job.request(records)


def run(job: Job, config: dict[str, Any], latency_wait: float) -> None:
    """Run the command in this process. If it succeeds, leave a record for each output."""
    made = circumstances() | await_request(job, config, latency_wait)
    sources = watch_sources()
    sys.argv = list(job.command)
    try:
        runpy.run_module(job.command[0], run_name="__main__", alter_sys=True)
    except SystemExit as end:
        if end.code:
            raise
    for path in job.outputs:
        write_record(Path(path), made | {"sources": sources})


if __name__ == "__main__":
    order = json.loads(sys.argv[1])
    try:
        run(Job(**order["job"]), order["config"], order["latency_wait"])
    except InputError as error:
        sys.exit(str(error))
