"""Install the package into new environments and run the workflow there (``make test-install``)."""

import os
import subprocess
import sys
import venv
import zipfile

import pytest

from scripts.common.layout import ROOT
from tests.workflow.running import MINIATURE, outputs

pytestmark = pytest.mark.install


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
    patterns = ["Snakefile", "config/*", "profiles/*/*", "scripts/**/*.py", "workflow/*/*"]
    files = [ROOT / "envs/environment.yaml", *(p for each in patterns for p in ROOT.glob(each))]
    expected = {f"_workflow/{path.relative_to(ROOT)}" for path in files}
    assert {name for name in names if name.startswith("_workflow/")} == expected
    assert {"py.typed", "journal.mplstyle"} <= names


def test_the_wheel_runs_the_whole_workflow(wheel, tmp_path):
    install(tmp_path / "an environment", wheel)
    made = reproduce(tmp_path / "an environment")
    captions = ROOT.glob("workflow/report/*_*.rst")
    assert {"results/claims.csv", *(f"figures/{path.stem}.pdf" for path in captions)} <= set(made)


def test_an_installation_from_git_runs_without_bytecode(tmp_path):
    """This installs the last commit. Not every installer compiles, so here pip does not."""
    install(tmp_path / "an environment", "--no-compile", f"git+{ROOT.as_uri()}")
    # Python caches the command's first few modules before any of them can object.
    call(tmp_path / "an environment/bin/radial-updates", "--version", env={})
    assert "figures/fig1_histograms.png" in reproduce(tmp_path / "an environment", "fig1")
