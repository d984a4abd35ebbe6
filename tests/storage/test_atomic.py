"""A file is written whole or not at all."""

import resource
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from radial_updates import InputError
from radial_updates._storage.atomic import PARTIAL, atomic_write


@contextmanager
def room_for(size):
    """Make writes fail beyond that size, as they do on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "table.csv").write_bytes(b"old")
    return tmp_path / "table.csv"


def test_the_old_content_stays_until_the_new_is_whole(path):
    with atomic_write(path) as stream:
        stream.write(b"new")
        stream.flush()
        assert path.read_bytes() == b"old"
    assert path.read_bytes() == b"new"
    assert list(path.parent.iterdir()) == [path]


def test_an_interrupted_writer_changes_nothing(path):
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as stream:
        stream.write(b"new")
        raise KeyboardInterrupt
    assert path.read_bytes() == b"old"
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("size", [200, 200_000], ids=["fails on flush", "fails on write"])
def test_a_full_disk_changes_nothing(path, size):
    refused = pytest.raises(InputError, match=r"cannot write .*table\.csv: File too large")
    with refused, room_for(100), atomic_write(path) as stream:
        stream.write(bytes(size))
    assert path.read_bytes() == b"old"
    assert list(path.parent.iterdir()) == [path]


def test_a_killed_writer_leaves_only_a_hidden_file(path):
    script = """if True:
        import os, pathlib, sys
        from radial_updates._storage.atomic import atomic_write
        with atomic_write(pathlib.Path(sys.argv[1])) as stream:
            stream.write(bytes(100_000))
            os.kill(os.getpid(), 9)"""
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == -signal.SIGKILL
    assert path.read_bytes() == b"old"
    assert list(path.parent.glob("*.csv")) == [path]
    assert len(list(path.parent.glob(PARTIAL))) == 1


def test_two_writers_do_not_mix(path):
    with atomic_write(path) as first, atomic_write(path) as second:
        first.write(b"first")
        second.write(b"the second")
    assert path.read_bytes() == b"first"


def test_a_link_is_written_through(path):
    link = path.with_name("link.csv")
    link.symlink_to(path)
    with atomic_write(link) as stream:
        stream.write(b"new")
    assert link.is_symlink()
    assert path.read_bytes() == b"new"


def test_a_long_name_in_a_new_folder_gets_ordinary_permissions(path):
    long = path.parent / "a b/c" / ("x" * 255)
    with atomic_write(long):
        pass
    assert long.stat().st_mode == path.stat().st_mode


def test_a_path_that_cannot_be_a_file_is_named(path):
    for bad in (path / "below a file", path.parent):
        with pytest.raises(InputError, match=f"cannot write {bad}"), atomic_write(bad):
            pass
