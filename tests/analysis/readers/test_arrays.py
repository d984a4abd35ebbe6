import gzip
import io
import sys

import numpy as np
import pytest

from radial_updates import InputError
from radial_updates._analysis.readers.chain import Dialect
from radial_updates._analysis.readers.read import read_chain
from radial_updates._storage.store import save_chains
from tests.analysis.readers.samples import TABLE, names_of, read, table_of

CUBE = np.random.default_rng(2).normal(size=(4, 50, 2))


def saved(save, *arrays, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


@pytest.fixture
def own(tmp_path):
    path = tmp_path / "walk.npz"
    series = {"log_radius": TABLE.T, "z": TABLE[:, 0]}
    save_chains(path, seed=1, parameters={}, series=series, summaries={"acceptance": [0.4, 0.5]})
    return path


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_tall_array_is_a_table(tmp_path, pack):
    assert np.array_equal(table_of(read(tmp_path, pack(saved(np.save, TABLE)))), TABLE)


def test_a_wide_array_holds_replicas_unless_told_otherwise(tmp_path):
    file = read(tmp_path, saved(np.save, TABLE.T))
    assert np.array_equal(file.columns[0].values, TABLE.T) and "--time-axis" in file.notes[0]
    assert len(read(tmp_path, saved(np.save, TABLE.T), time_axis=0).columns) == 60


@pytest.mark.parametrize("array", [CUBE, CUBE.swapaxes(0, 1)], ids=["ours", "emcee's"])
def test_three_axes(tmp_path, array):
    assert np.array_equal(read(tmp_path, saved(np.save, array)).columns[1].values, CUBE[..., 1])


def test_npz_names_its_arrays_and_what_it_skips(tmp_path):
    records = np.rec.fromarrays(TABLE.T[:2], names="a,b")
    file = read(tmp_path, saved(np.savez_compressed, x=TABLE[:, :2], r=records, seed=7))
    assert names_of(file) == ["x.1", "x.2", "r.a", "r.b"]
    assert "skipped array 'seed'" in file.notes[-1]


def test_our_own_chains(own):
    file = read_chain(str(own), Dialect())
    assert names_of(file) == ["log_radius", "z"]
    assert np.array_equal(file.columns[0].values, TABLE.T)


@pytest.mark.parametrize("kept", [60, 1000, -1])
def test_our_own_truncated_chain_is_named_with_its_remedy(own, kept):
    own.write_bytes(own.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"walk\.npz is truncated .* snakemake"):
        read_chain(str(own), Dialect())


@pytest.mark.parametrize("save", [np.save, np.savez])
@pytest.mark.parametrize("kept", [8, 100, -9])
def test_truncated(tmp_path, save, kept):
    with pytest.raises(InputError, match="truncated or damaged"):
        read(tmp_path, saved(save, TABLE)[:kept])


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_pickles_are_never_loaded(tmp_path, save):
    with pytest.raises(InputError, match="pickled"):
        read(tmp_path, saved(save, np.array([{}, 1])))


def test_a_huge_array_is_refused_from_its_header(tmp_path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    with pytest.raises(InputError, match="too large"):
        read(tmp_path, saved(np.lib.format.write_array_header_1_0, header))


def test_emcees_backend_gives_the_steps_taken_so_far(tmp_path):
    pytest.importorskip("h5py")
    import emcee

    backend = emcee.backends.HDFBackend(tmp_path / "run.h5")
    sampler = emcee.EnsembleSampler(4, 2, lambda x: -x @ x / 2, backend=backend)
    sampler.run_mcmc(CUBE[:, 0], 10)
    backend.grow(30, None)
    file = read_chain(str(tmp_path / "run.h5"), Dialect())
    assert names_of(file) == ["1", "2", "log_prob"]
    assert np.array_equal(file.columns[1].values, sampler.get_chain()[..., 1].T)
    with pytest.raises(InputError, match="truncated or damaged"):
        read(tmp_path, (tmp_path / "run.h5").read_bytes()[:2000])


def test_hdf5_without_h5py_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"radial-updates\[hdf5\]"):
        read(tmp_path, b"\x89HDF\r\n\x1a\n")
