"""An experiment is one folder, and stands on the public library and scripts/common."""

import ast
import re

import pytest

from scripts.machinery.experiments import EXPERIMENTS
from scripts.machinery.layout import ROOT

#: What some files may import besides. The judge looks for the claims of every experiment.
ALSO = {"claims.py": ["claims"], "docs.py": ["claims"], "judge.py": ["machinery"]}


def foreign_imports(source, *packages):
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    foreign = rf"radial_updates(\.\w+)*\._|scripts\.(?!({'|'.join(['common', *packages])})\.)"
    return [name for name in names if re.match(foreign, name)]


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_it_imports_nothing_private_and_no_other_experiment(experiment):
    for path in ROOT.glob(f"scripts/{experiment}/**/*.py"):
        allowed = [experiment, *ALSO.get(path.name, [])]
        assert foreign_imports(path.read_bytes(), *allowed) == [], path


@pytest.mark.parametrize(
    "line",
    [
        "from radial_updates import _types",
        "import radial_updates._radius.exact.law",
        "import scripts.b.c",
    ],
)
def test_the_check_sees_a_planted_import(line):
    assert foreign_imports(line, "a")


def test_the_workflow_names_no_experiment():
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*"), *ROOT.glob("src/**/_cli/*.py")]
    text = "".join(path.read_text(encoding="utf-8") for path in files)
    assert [name for name in EXPERIMENTS if name.startswith("extra_") and name in text] == []
