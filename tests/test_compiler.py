"""The cache of compiled code is used when it is sound, and never otherwise."""

import errno
import shutil

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from radial_updates import _compiler
from radial_updates._compiler import cached_cfunc, cached_jit

FACTOR = 2


def scaled(x):
    return FACTOR * x


def through_jit(sources=()):
    """Compile as a new process would, and return scaled(1.5) and whether the cache was used."""
    function = cached_jit(scaled, sources)
    return function(1.5), bool(function.stats.cache_hits)


def through_cfunc(sources=()):
    function = cached_cfunc(scaled, numba.float64(numba.float64), sources)
    return function.ctypes(1.5), bool(function.cache_hits)


both_ways = pytest.mark.parametrize("run", [through_jit, through_cfunc])
COMPILED = (3.0, False)
LOADED = (3.0, True)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def cut_short(content):
    return content[: len(content) // 2]


def emptied(content):
    return b""


def zeroed_inside(content):
    """In a data file this leaves a valid pickle, so that only a checksum can tell."""
    middle = len(content) // 2
    return content[:middle] + bytes(64) + content[middle + 64 :]


def full_disk(*arguments):
    raise OSError(errno.ENOSPC, "No space left on device")


@both_ways
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"], ids=["index", "data"])
@pytest.mark.parametrize("damage", [cut_short, emptied, zeroed_inside])
def test_a_damaged_file_is_replaced(run, pattern, damage, folder):
    assert run() == COMPILED
    (path,) = folder.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert run() == COMPILED
    assert run() == LOADED


@both_ways
def test_a_full_disk_costs_only_a_compilation(run, folder, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, "_open_for_write", full_disk)
        assert run() == COMPILED
    assert run() == COMPILED
    (index,) = folder.rglob("*.nbi")
    index.write_bytes(b"damaged")
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full_disk)
    assert run() == COMPILED


def test_a_failed_write_does_not_pass_off_the_code_for_other_types(folder, monkeypatch):
    assert cached_jit(scaled)(1) == 2
    (index,) = folder.rglob("*.nbi")
    index.unlink()
    # The new index names the old data file, which holds the code for integers.
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, "_save_data", full_disk)
        assert through_jit() == COMPILED
    assert through_jit() == COMPILED
    assert through_jit() == LOADED


@both_ways
def test_a_change_to_another_source_file_is_compiled(run, tmp_path, monkeypatch):
    for name in _compiler._COMMON_SOURCES:
        shutil.copy(_compiler._PACKAGE / name, tmp_path)
    monkeypatch.setattr(_compiler, "_PACKAGE", tmp_path)
    source = tmp_path / "constants.py"
    source.write_text("FACTOR = 2")
    assert run(["const*.py"]) == COMPILED
    (tmp_path / "unrelated.py").touch()
    assert run(["const*.py"]) == LOADED
    source.write_text("FACTOR = 4")
    monkeypatch.setitem(globals(), "FACTOR", 4)
    assert run(["const*.py"]) == (6.0, False)


def test_a_source_that_has_moved_is_not_passed_over():
    with pytest.raises(FileNotFoundError, match=r"scaled lacks its source .*moved\.py"):
        cached_jit(scaled, ["moved.py"])
