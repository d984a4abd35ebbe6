"""Install the package into new environments and use it there (``make test-install``)."""

import os
import subprocess
import sys
import tomllib
import venv
import zipfile
from importlib.metadata import version

import pytest
from packaging.requirements import Requirement

from scripts.machinery.layout import ROOT
from tests.test_docs import BLOCK, PAGES
from tests.workflow.running import MINIATURE, outputs

pytestmark = pytest.mark.install

#: The tests of the pipeline and the docs; all others are the library's.
NOT_THE_LIBRARY = ["claims", "experiments", "workflow", "test_docs.py", "test_project.py"]


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Build it from the source archive, so that both are checked."""
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def install(prefix, *arguments):
    venv.create(prefix, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", prefix / "bin/python"]
    call(*pip, "install", "--constraint", ROOT / "envs/requirements.txt", *arguments)


def snapshot(folder):
    return {path: path.lstat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


def reproduce(prefix, *targets):
    """Run the command as a new user, and check that it writes only to DIR and the cache."""
    home, out = prefix.parent / "home", prefix.parent / "my results"
    for folder in ("work", "tmp", ".cache"):
        (home / folder).mkdir(parents=True)
    environment = {"PATH": os.defpath, "HOME": home, "TMPDIR": home / "tmp"}
    environment |= {"XDG_CACHE_HOME": home / ".cache"}
    command = [prefix / "bin/radial-updates", "reproduce", *targets, "--out", out]

    def outside():
        found = snapshot(prefix) | snapshot(home)
        return {path: t for path, t in found.items() if not path.is_relative_to(home / ".cache")}

    # Python caches the command's first few modules before any of them can object.
    call(command[0], "--version", env={})
    # Root may write anyway, which the comparison then shows.
    call("chmod", "-R", "a-w", prefix)
    try:
        before = outside()
        call(*command, "--config", MINIATURE, cwd=home / "work", env=environment)
        assert outside() == before
    finally:
        call("chmod", "-R", "u+w", prefix)
    return outputs(out)


def test_the_wheel_holds_the_workflow_and_no_litter(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = {name.removeprefix("radial_updates/") for name in archive.namelist()}
    patterns = ["Snakefile", "config/*", "profiles/*/*", "workflow/*/*"]
    patterns += [f"scripts/**/*.{kind}" for kind in ("py", "yaml", "rst")]
    files = [ROOT / "envs/environment.yaml", *(p for each in patterns for p in ROOT.glob(each))]
    expected = {f"_workflow/{path.relative_to(ROOT)}" for path in files}
    assert {name for name in names if name.startswith("_workflow/")} == expected
    assert {"py.typed", "_cli/drawing/journal.mplstyle"} <= names


def test_the_wheel_runs_the_whole_workflow(wheel, tmp_path):
    install(tmp_path / "an environment", wheel)
    made = reproduce(tmp_path / "an environment")
    figures = {f"figures/{path.name}" for path in ROOT.glob("figures/*.pdf")}
    assert {"results/claims.csv", *figures} <= set(made)


def install_quickly(prefix, *arguments):
    """Return the Python of a new environment, which uv fills with links to its cache."""
    venv.create(prefix, clear=True, symlinks=True)
    call(sys.executable, "-m", "uv", "pip", "install", "--python", prefix, *arguments)
    return prefix / "bin/python"


PINNED = f"--constraint={ROOT / 'envs/requirements-dev.txt'}"
NEWER = pytest.mark.skipif(sys.version_info < (3, 12), reason="PyMC 6 needs Python 3.12")


@pytest.mark.parametrize(
    ("host", "versions"),
    [
        *(pytest.param(host, PINNED, id=host) for host in ("stan", "numpyro", "pymc")),
        pytest.param("pymc", "pymc>=6", id="pymc6", marks=NEWER),
    ],
)
def test_an_extra_runs_its_example_from_a_read_only_installation(host, versions, wheel):
    """All share a path and a home, so that the sampler compiles once, into the user's cache."""
    blocks = [block[2] for page in PAGES for block in BLOCK.finditer(page.read_text("utf-8"))]
    example = next(block for block in blocks if f"radial_updates.{host}" in block)
    example += "print(data.sample_stats['lp'].shape)"
    prefix, home = wheel.parent / "extra", wheel.parent / "home"
    python = install_quickly(prefix, f"{wheel}[{host}]", versions)
    # Permissions would not stop root, but a file in the place of a folder does.
    for module in prefix.glob("lib/*/site-packages/radial_updates/**/__init__.py"):
        module.with_name("__pycache__").touch()
    home.mkdir(exist_ok=True)
    printed = call(python, "-c", example, cwd=home, env={"PATH": os.defpath, "HOME": home})
    assert printed.endswith("(4, 2000)\n")
    assert list(home.glob(".cache/numba/core_*/*.nbi"))


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="not all of them exist for this Python")
def test_the_library_passes_its_tests_on_the_lowest_versions(wheel, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    # SLURM's plugin is no part of the library, and its lowest version is the pinned one.
    extras = {**project["optional-dependencies"], "slurm": []}.values()
    lowest = [
        f"{wanted.name}=={bound.version}"
        for wanted in map(Requirement, sum(extras, project["dependencies"]))
        for bound in wanted.specifier
        if bound.operator == ">="
    ]
    tools = [f"{name}=={version(name)}" for name in ("hypothesis", "pytest", "pytest-xdist")]
    python = install_quickly(tmp_path / "new", wheel, *lowest, *tools)
    options = [f"--ignore=tests/{name}" for name in NOT_THE_LIBRARY]
    options += ["--numprocesses=auto", "--dist=loadscope", f"--basetemp={tmp_path / 'tests'}"]
    call(python, "-m", "pytest", *options, cwd=ROOT, env={**os.environ, "OMP_NUM_THREADS": "1"})
    assert "figures/fig1_histograms.png" in reproduce(tmp_path / "new", "fig1")


def test_an_installation_from_git_runs_without_bytecode(tmp_path):
    """This installs the last commit. Not every installer compiles, so here pip does not."""
    install(tmp_path / "an environment", "--no-compile", f"git+{ROOT.as_uri()}")
    assert "figures/fig1_histograms.png" in reproduce(tmp_path / "an environment", "fig1")
