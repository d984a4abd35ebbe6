"""Kills, a full disk, a damaged chain and a cold compile cache, on figure 1's three jobs."""

import os
import resource
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from radial_updates import InputError
from scripts.machinery.lock import HOLD_JOB_LOCK, claim_folder, tidy_if_idle
from tests.workflow.running import MINIATURE, command, killed_at, outputs

pytestmark = pytest.mark.long

CHAIN = "results/chains/fig1_histograms/0.npz"
FIGURE = "figures/fig1_histograms"


def run(arguments, **options):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.run(arguments, start_new_session=True, **streams, **options)


def reproduce(directory, **options):
    arguments = ["reproduce", "fig1", "--out", directory, "--config", MINIATURE]
    return run([sys.executable, "-m", "radial_updates", *arguments], **options)


def made(directory):
    chain = {CHAIN: (directory / CHAIN).read_bytes()} if (directory / CHAIN).exists() else {}
    return outputs(directory) | chain


def partial_files(directory):
    return [path.name for path in directory.rglob("*.partial")]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    directory = tmp_path_factory.mktemp("a run")
    done = reproduce(directory)
    assert done.returncode == 0, done.stdout
    return directory


@pytest.fixture(scope="module")
def undisturbed(finished):
    return made(finished)


def test_the_same_command_resumes_after_a_kill_at_each_stage(tmp_path, undisturbed):
    directory = tmp_path / "run"
    # The second and third kills come when some outputs of the job exist, and others do not.
    for name in ("0.npz", "density.csv", "fig1_histograms.png"):
        killed = run(command(directory, "fig1"), env=killed_at(name, tmp_path))
        assert killed.returncode == -signal.SIGKILL, killed.stdout
        (left,) = partial_files(directory)
        assert left.startswith(f".{name}")
        assert made(directory).items() < undisturbed.items()
    done = run(command(directory, "fig1"))
    assert done.returncode == 0, done.stdout
    assert made(directory) == undisturbed
    assert not partial_files(directory)


def test_a_truncated_chain_and_then_a_full_disk(finished, undisturbed):
    """The chain is made again. There is room for all but the PNG, so no figure may stay."""
    os.truncate(finished / CHAIN, len(undisturbed[CHAIN]) // 2)
    room = len(undisturbed[f"{FIGURE}.png"]) - 1
    assert sorted(map(len, undisturbed.values()))[-2] < room
    full = reproduce(
        finished, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    )
    assert full.returncode == 1
    assert f"cannot write {FIGURE}.png" in full.stdout
    assert made(finished) == {k: v for k, v in undisturbed.items() if not k.startswith(FIGURE)}
    assert not partial_files(finished)
    assert not (finished / "results/provenance.json").exists()


def test_jobs_that_compile_at_once_leave_a_sound_cache(tmp_path):
    script = """if True:
        import hashlib, sys
        from radial_updates._radius.kernel import metropolis
        from scripts.common.walks import run_walk
        print(flush=True)
        sys.stdin.read()
        chain = run_walk(1, {"potential": "z^2", "start": 0, "sigma": 1, "steps": 1000})
        print(hashlib.sha256(chain.z).hexdigest(), len(metropolis.stats.cache_hits))"""

    def together(count):
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        options |= {"cwd": MINIATURE.parents[2], "env": os.environ | {"NUMBA_CACHE_DIR": tmp_path}}
        jobs = [subprocess.Popen([sys.executable, "-c", script], **options) for _ in range(count)]
        for job in jobs:
            job.stdout.readline()
        for job in jobs:  # all have loaded their modules, and start now
            job.stdin.close()
        results = [job.stdout.read().split() for job in jobs]
        assert not any(job.wait() for job in jobs)
        return results

    cold, ((checksum, hits),) = together(3), together(1)
    assert cold.count([checksum, "0"]) >= 2
    assert {result[0] for result in cold} == {checksum}
    assert hits == "1"
    assert {path.suffix for path in tmp_path.glob("*/*")} == {".nbc", ".nbi"}


@pytest.fixture
def partial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("results", ".snakemake"):
        Path(folder).mkdir()
    Path("results/.scan.csv.0a.partial").touch()
    return Path("results/.scan.csv.0a.partial")


def test_even_a_run_with_nothing_to_do_clears_partial_files(partial):
    tidy_if_idle(Path.cwd())
    assert not partial.exists()


def test_a_second_run_is_refused_and_disturbs_nothing(partial):
    claim_folder()
    partial.touch()
    tidy_if_idle(Path.cwd())
    with pytest.raises(InputError, match="another run is writing to"):
        claim_folder()
    assert partial.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="needs the flock command")
def test_a_run_waits_for_the_jobs_that_outlived_a_kill(partial):
    script = f"{HOLD_JOB_LOCK}; echo; read"
    resumed = threading.Thread(target=claim_folder, daemon=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["bash", "-c", script], **pipes) as job:
        job.stdout.readline()
        resumed.start()
        resumed.join(0.3)
        assert resumed.is_alive()
        assert partial.exists()
    resumed.join(30)
    assert not partial.exists()
