import numpy as np
import pytest

from radial_updates import InputError
from radial_updates._analysis.readers.chain import Dialect
from radial_updates._analysis.readers.read import read_chain
from radial_updates._cli.analyse.selection import select
from tests.analysis.readers.samples import (
    TABLE,
    cobaya_txt,
    lines_of,
    names_of,
    read,
    stan_csv,
    table_of,
    text_of,
    write,
)

WEIGHTS = np.arange(60) % 4 + 1
GETDIST = text_of(lines_of(np.column_stack([WEIGHTS, TABLE]), "  ", "{:.7E}"))


@pytest.mark.parametrize("adapted", [True, False])
def test_stans_saved_warmup_is_dropped(tmp_path, adapted):
    file = read(tmp_path, stan_csv(TABLE[:20], TABLE[20:], adapted))
    assert np.array_equal(table_of(file), TABLE[20:])
    assert file.notes == ["dropped the 20 rows of warm-up that CmdStan saved"]


def test_stan_without_saved_warmup_loses_nothing(tmp_path):
    file = read(tmp_path, stan_csv([], TABLE))
    assert np.array_equal(table_of(file), TABLE) and file.notes == []


def test_stan_still_in_warmup(tmp_path):
    with pytest.raises(InputError, match="all of its 15 rows are CmdStan's warm-up"):
        read(tmp_path, stan_csv(TABLE[:15], [], adapted=False))


def test_cobayas_weights_are_repeats_and_steps_are_counted_after_them(tmp_path):
    file = read(tmp_path, cobaya_txt(WEIGHTS))
    (series,) = select(file, None, discard=5, thin=2).replicas("x0")
    assert np.array_equal(series, np.repeat(TABLE[:, 1], WEIGHTS)[5::2])
    assert np.array_equal(select(file, "none", 0, 1).replicas("x0")[0], TABLE[:, 1])


@pytest.mark.parametrize(
    ("weight", "message"),
    [(0.5, "line 5, column weight.*--weights none"), (-1, "no count"), (1e18, "too large")],
)
def test_bad_weights(tmp_path, weight, message):
    file = read(tmp_path, cobaya_txt(np.where(np.arange(60) == 3, weight, 1)))
    with pytest.raises(InputError, match=message):
        select(file, None, 0, 1)


def test_getdist_takes_names_from_paramnames(tmp_path):
    write(tmp_path / "run.paramnames", "omegab \\Omega_b\nH0* H_0\n")
    file = read_chain(write(tmp_path / "run_1.txt", GETDIST), Dialect())
    assert (names_of(file), file.weights) == (["weight", "minuslogpost", "omegab", "H0"], "weight")


def test_unnamed_weights_are_pointed_out_but_not_assumed(tmp_path):
    file = read(tmp_path, GETDIST)
    plain = select(file, None, 0, 1)
    assert plain.size("3") == 60 and "--weights 1" in plain.file.notes[0]
    assert select(file, "1", 0, 1).size("3") == WEIGHTS.sum()
