import sys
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
from scripts.common.config import load_config
from scripts.common.layout import CHAINS, RESULTS
from scripts.common.provenance import write_provenance
from scripts.common.rules import (
    ANALYSE,
    ENVIRONMENT,
    JUDGE,
    PLOT,
    SIMULATE,
    chain_files,
    code,
    job_environment,
    reported,
    reported_figure,
    reported_tables,
    stamp,
    step,
)

try:
    config.update(load_config(overlay=config))
    stamp()
except InputError as error:
    sys.exit(f"Error: {error}")

methods = {method.name for method in workflow.deployment_settings.deployment_method}
shell.prefix(job_environment(conda="CONDA" in methods))


wildcard_constraints:
    part=r"\d+",


onsuccess:
    write_provenance(config)
