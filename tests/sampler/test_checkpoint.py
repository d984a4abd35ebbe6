"""A run that is killed at any moment goes on to the draws of an undisturbed one."""

import errno
import functools
import itertools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import radial_updates as ru
from radial_updates._sampler import checkpoint
from radial_updates._storage.checkpoint import read_series
from tests.laws import funnel, joined, student
from tests.sampler.running import harmonic

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

#: It was written by ``short(folder, draws=20)``, in the first version of the format.
FORMAT_1 = Path(__file__).with_name("checkpoint_format_1")
FUNNEL = funnel(4)
HEAVY = joined(student(2), student(1))
OBSERVE = {"first": lambda x: x[0], "pair": lambda x: x[:2] + 1j}


def wells(x):
    return (abs(x[0]) - 20) ** 2 + x[1] ** 2


def shuffle(x, rng):
    return rng.spawn(1)[0].permutation(x) * rng.choice([-1, 1])


RUNS = {
    "funnel": (FUNNEL.potential, lambda v, **k: ru.sample(v, np.zeros(4), FUNNEL.gradient, **k)),
    "heavy": (HEAVY.potential, lambda v, **k: ru.sample(v, np.zeros(3), **k)),
    "modes": (wells, lambda v, **k: ru.sample(v, [[20, 0], [-20, 0]], **k)),
    "compose": (
        harmonic,
        lambda v, **k: ru.compose(
            v, np.ones(3), [ru.HMC(), shuffle, ru.Radial()], gradient=lambda x: x, **k
        ),
    ),
}


class Killed(BaseException):
    """Nothing in the library catches it."""


def run_of(name, wrap=lambda potential: potential, **options):
    potential, sampler = RUNS[name]
    usual = {"chains": 2, "warmup": 300, "draws": 200, "thin": 3, "observe": OBSERVE, "seed": 1}
    return sampler(wrap(potential), **usual | options)


@functools.cache
def undisturbed(name):
    """Return the run, and its calls of the potential."""
    calls = []
    return run_of(name, lambda potential: lambda x: calls.append(0) or potential(x)), len(calls)


def assert_undisturbed(run, name):
    other = undisturbed(name)[0]
    np.testing.assert_array_equal(run.draws, other.draws)
    np.testing.assert_array_equal(run.observed["pair"], other.observed["pair"])
    for field in ("evaluations", "warmup_evaluations", "acceptance", "plan", "warnings"):
        assert getattr(run, field) == getattr(other, field)


def failing_at(call, error):
    """Return a decorator that makes one call of a function raise."""
    calls = itertools.count()

    def wrap(function):
        def failing(*arguments):
            if next(calls) == call:
                raise error
            return function(*arguments)

        return failing

    return wrap


@pytest.fixture(autouse=True, scope="module")
def eager_saves():
    with patch.object(checkpoint, "_PATIENCE", 0):
        yield


@pytest.mark.parametrize("name", RUNS)
@settings(max_examples=5)
@given(shares=st.lists(st.integers(0, 70), min_size=1, max_size=3))
def test_kills_at_any_calls(name, shares):
    with tempfile.TemporaryDirectory() as folder:
        for share in shares:
            with suppress(Killed):
                call = share * undisturbed(name)[1] // 100
                run_of(name, failing_at(call, Killed), checkpoint=folder)
        assert_undisturbed(run_of(name, checkpoint=folder), name)


@settings(max_examples=12)
@given(write=st.integers(0, 14))
def test_a_full_disk_at_any_write(write):
    full = failing_at(write, OSError(errno.ENOSPC, "No space left on device"))
    with tempfile.TemporaryDirectory() as folder:
        refused = pytest.raises(ru.InputError, match=r"cannot write .* No space left")
        with patch.object(os, "fsync", full(os.fsync)), refused:
            run_of("compose", checkpoint=folder)
        assert_undisturbed(run_of("compose", checkpoint=folder), "compose")


def test_a_forgotten_generator_would_be_caught(tmp_path):
    run_of("compose", checkpoint=tmp_path, draws=100)

    def forgetful(*arguments, decode=checkpoint.decode):
        state, measured = decode(*arguments)
        state.chains.streams[0].uniform.random()
        return state, measured

    with patch.object(checkpoint, "decode", forgetful), pytest.raises(AssertionError):
        assert_undisturbed(run_of("compose", checkpoint=tmp_path), "compose")


def test_kill_9_frees_the_folder(tmp_path):
    program = f"""
import itertools, os
from tests.sampler.test_checkpoint import checkpoint, run_of
checkpoint._PATIENCE = 0
calls = itertools.count()
def deadly(potential):
    return lambda x: os.kill(os.getpid(), 9) if next(calls) == 1500 else potential(x)
run_of("compose", deadly, checkpoint={str(tmp_path)!r})
"""
    killed = subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[2])
    assert killed.returncode == -signal.SIGKILL
    assert_undisturbed(run_of("compose", checkpoint=tmp_path), "compose")


@pytest.mark.parametrize("name", ["funnel", "compose"])
def test_more_draws_extend_a_run_and_fewer_read_it(name, tmp_path):
    first = run_of(name, checkpoint=tmp_path, draws=100)
    assert_undisturbed(run_of(name, checkpoint=tmp_path), name)
    np.testing.assert_array_equal(run_of(name, checkpoint=tmp_path, draws=100).draws, first.draws)
    np.testing.assert_array_equal(
        read_series(tmp_path)[1]["first"], undisturbed(name)[0].observed["first"]
    )


def short(folder, potential=harmonic, x0=(1.0, 0.0), **options):
    usual = {"chains": 2, "warmup": 30, "draws": 30, "seed": 1, "observe": {"m": np.sum}}
    return ru.sample(potential, x0, checkpoint=folder, **usual | options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_without_a_seed_the_run_keeps_its_own(tmp_path):
    first = short(tmp_path, seed=None)
    np.testing.assert_array_equal(short(tmp_path, seed=None, draws=40).draws[:, :30], first.draws)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"potential": lambda x: 1.001 * harmonic(x)}, "another potential"),
        ({"seed": 2}, "seed=1, not 2"),
        ({"chains": 3}, "chains=2, not 3"),
        ({"warmup": 31}, "warmup=30, not 31"),
        ({"thin": 2}, "thin=1, not 2"),
        ({"x0": (0.0, 1.0)}, "other starts"),
        ({"proposal": "normal"}, "proposal='lifted', not 'normal'"),
        ({"observe": None}, r"observe=\['m'\], not \[\]"),
        ({"observe": {"m": np.mean}}, "another function for the observable 'm'"),
    ],
)
def test_another_call_is_refused_and_changes_nothing(tmp_path, change, message):
    short(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(ru.InputError, match=message):
        short(tmp_path, draws=40, **change)
    assert contents(tmp_path) == before


def test_other_updates_are_refused(tmp_path):
    ru.compose(harmonic, [1.0], [ru.Radial(1.0)], draws=5, checkpoint=tmp_path)
    with pytest.raises(ru.InputError, match="other updates"):
        ru.compose(harmonic, [1.0], [ru.Radial(1.1)], draws=5, checkpoint=tmp_path)


@pytest.mark.parametrize("name", ["state.npz", "states.bin", "observed-0.bin"])
@pytest.mark.parametrize("damage", ["cut", "flip", "delete"])
def test_a_damaged_file_is_named(tmp_path, name, damage):
    short(tmp_path)
    data = bytearray((tmp_path / name).read_bytes())
    data[300] ^= 1
    (tmp_path / name).write_bytes(data[:200] if damage == "cut" else data)
    if damage == "delete":
        (tmp_path / name).unlink()
    before = contents(tmp_path)
    with pytest.raises(ru.InputError, match=f"{name} is missing, truncated or damaged"):
        short(tmp_path, draws=40)
    assert contents(tmp_path) == before


def test_a_second_run_in_the_folder_is_refused(tmp_path):
    program = f"import radial_updates as ru; ru.sample(sum, [1.0], checkpoint={str(tmp_path)!r})"
    errors = []

    def intruding(x):
        if (tmp_path / "state.npz").exists() and not errors:
            with pytest.raises(ru.InputError, match="in use by another run"):
                short(tmp_path)
            errors.append(subprocess.run([sys.executable, "-c", program], capture_output=True))
        return harmonic(x)

    short(tmp_path, intruding)
    assert b"in use by another run" in errors[0].stderr


def test_the_first_format_opens_and_goes_on(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "copy")
    stored = np.fromfile(folder / "states.bin").reshape(20, 2, 2).swapaxes(0, 1)
    run = short(folder)
    np.testing.assert_array_equal(run.draws[:, :20], stored)
    np.testing.assert_allclose(run.observed["m"], run.draws.sum(axis=2))
    assert run.draws.shape == (2, 30, 2)
