"""Files as other programs write them: each gives the result of the series that went in."""

import gzip
import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest

from tests.analysis.readers.samples import text_of, write
from tests.cli.analyse.tables import SERIES, STEPS, X, Y, Z, assert_holds, notes_of, rows


@pytest.mark.parametrize("labels", [["0", "1", "2"], ["0.5", "1.5", "4"], ["mu", "tau", "nu"]])
@pytest.mark.parametrize("order", [(0, 1, 2), (1, 2, 0), (2, 1, 0)])
def test_long_format_in_any_order(analyse, labels, order):
    cells = sorted(np.ndindex(SERIES.shape), key=lambda cell: [cell[k] for k in order])
    lines = [f"{c},{t},{labels[k]},{SERIES[k, c, t]}" for k, c, t in cells]
    records = analyse(text_of("chain,draw,which,x", lines), "--column", "x")
    assert_holds(records, {f"x[{label}]": s for label, s in zip(labels, SERIES, strict=True)})


def test_long_format_without_names_or_without_times(analyse):
    values, labels = SERIES[:, 0].T.ravel(), np.tile([1, 2, 3], 300)
    unnamed = text_of(rows(STEPS.repeat(3) / 4, labels, values))
    assert_holds(analyse(unnamed, "--column", "3"), {"3[1]": X, "3[2]": Y, "3[3]": Z})
    melted = [f"{'abc'[label - 1]},{value}" for label, value in zip(labels, values, strict=True)]
    assert_holds(analyse(text_of("variable,v", melted)), {"v[a]": X, "v[b]": Y, "v[c]": Z})


def test_a_bad_cell_of_a_component_is_named_by_its_line(analyse):
    lines = rows(STEPS.repeat(2), np.tile([0, 1], 300), np.c_[X, Y].ravel())
    lines[21] = "10 1 oops"
    assert "line 23, column x[1]: 'oops'" in analyse(text_of("step k x", lines))


def test_walkers_from_cosmosis_or_from_the_flag(analyse):
    walkers = SERIES[0]
    lines = rows(walkers.T.ravel(), -walkers.T.ravel(), delimiter="\t")
    cosmosis = text_of("#a\tpost", "#sampler=emcee", "#walkers=2", "## two\twords", lines)
    assert_holds(
        analyse(cosmosis, "--discard", "9"), {"a": walkers[:, 9:], "post": -walkers[:, 9:]}
    )
    assert_holds(analyse(text_of(lines), "--walkers", "2"), {"1": walkers, "2": -walkers})
    assert "too few for 99 walkers" in analyse(None, "--walkers", "99")


@pytest.mark.parametrize(
    ("data", "index"),
    [("CODAchain1.txt", "CODAindex.txt"), ("coda2.txt", "codaIndex.txt"), ("m1.out", "m1.ind")],
)
def test_coda(analyse, data, index):
    stacked = text_of(rows(np.r_[STEPS, STEPS[::2]] + 101, np.r_[X, Y[::2]]))
    assert "jumps back" in analyse(stacked, name=data)["2"]["warnings"][-1]
    write(Path(index), "mu 1 300\nb[1,2] 301 450\n")
    assert_holds(analyse(None, "--column", "mu,b[1,2]", name=data), {"mu": X, "b[1,2]": Y[::2]})
    write(Path(index), "mu 1 300\nb 301 600\n")
    assert f"{index} does not fit" in analyse(None, name=data)


def test_blocks_of_lammps(analyse):
    header = ["# Chunk-averaged data", "# Timestep Number-of-chunks Total-count", "# Chunk v"]
    blocks = [f"{10 * t} 2 108\n  1 {X[t]}\n  2 {Y[t]}" for t in STEPS]
    assert_holds(analyse(text_of(header, blocks), "--column", "v"), {"v[1]": X, "v[2]": Y})


def lammps_run(steps, values):
    lines = rows(10 * steps, values)
    lines.insert(50, "WARNING: Bond/angle/dihedral extent > half of periodic box length")
    footer = ["Loop time of 1.2 on 1 procs", "Pair | 0.1 | 0.1 | 80.2", "Histogram: 1 0 0", "3 4"]
    return text_of("run 1000", "Per MPI rank memory allocation = 3.1", "  Step Temp", lines, footer)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_lammps_log_gives_its_last_run_or_those_asked_for(analyse, encoding):
    runs = [(STEPS, Z), (STEPS[:100], X[:100]), (STEPS[99:], X[99:])]
    log = text_of("LAMMPS (2 Aug 2023)", [lammps_run(*run) for run in runs]).encode(encoding)
    records = analyse(log, "--column", "Temp")
    assert_holds(records, {"Temp": X[99:]})
    assert "run 3 of its 3" in notes_of(records) and "the remark 'WARNING: Bond" in notes_of(
        records
    )
    assert_holds(analyse(None, "--column", "Temp", "--run", "1"), {"Temp": Z})
    assert_holds(analyse(None, "--column", "Temp", "--run", "2-3"), {"Temp": X})
    assert "only 3 run" in analyse(None, "--run", "4")


def test_a_footer_may_have_as_many_words_as_the_table_has_columns(analyse):
    log = text_of("step x y", rows(STEPS, X, Y), "done after 12 s", "acceptance rate 0.8")
    assert_holds(analyse(log, "--column", "x"), {"x": X})


@pytest.mark.parametrize(
    ("above", "first", "note"),
    [
        (['@ xaxis label "Time (ps)"', '@ s0 legend "x"', '@ s1 legend "y"'], "Time (ps)", ""),
        (["x y"], "1", "row labels"),
        (["# t x y", "# thermalised long run"], "t", "the comment on line 1"),
        (["# three short words", "# t x y"], "t", "the comment on line 2"),
        (["# t x y", "# beta = 5.7"], "t", "the comment on line 1"),
    ],
)
def test_names_kept_elsewhere(analyse, above, first, note):
    records = analyse(text_of(above, rows(STEPS + 1, X, Y)))
    assert records.pop(first)["n"] == 300 and note in notes_of(records)
    assert_holds(records, {"x": X, "y": Y})


GAPS = np.flatnonzero(np.random.default_rng(1).random(2000) < 0.3)[:300]


@pytest.mark.parametrize(
    ("name", "times", "fault"),
    [
        ("time", np.r_[0:200, 150:250] * 0.002, "line 202, column time: 0.3 follows 0.398"),
        ("cfg", np.r_[1:151, 160:1660:10], "line 152, column cfg: the stride goes from 1 to 10"),
        ("k", GAPS, "is missing"),
        ("Time (ps)", GAPS * 0.02, "is missing"),
        ("step", STEPS // 3, "0 is repeated"),
        ("time", (1000 + STEPS / 3).round(3), None),
        ("time", np.cumsum(np.exp(Y / 9)), None),
    ],
)
def test_a_clock_that_breaks_puts_every_column_in_doubt(analyse, name, times, fault):
    warnings = analyse(text_of(f"{name},x", rows(times, X, delimiter=",")))["x"]["warnings"]
    assert [fault in warning for warning in warnings] == [True] * (fault is not None)


def test_totals_beside_a_clock_are_no_broken_counters(analyse):
    table = rows(STEPS, np.cumsum(X > -1.5), X)
    assert_holds(analyse(text_of("step accepted x", table), "--column", "x"), {"x": X})


@pytest.mark.parametrize(
    ("name", "root"),
    [("planck_2018.txt",) * 2, ("run_v0.5.txt",) * 2, ("run_v0.5_2.txt", "run_v0.5.txt")],
)
def test_getdist_roots_may_end_in_a_number(analyse, name, root):
    write(Path(root).with_suffix(".paramnames"), "a\n")
    weights = STEPS % 3 + 1
    records = analyse(text_of(rows(weights, Y, X)), "--column", "a", name=name)
    assert_holds(records, {"a": X.repeat(weights)})


def stan(method, header, lines):
    return text_of("# stan_version_major = 2", f"# method = {method}", header, lines)


def test_cmdstans_other_methods_are_named(analyse):
    assert "method optimize" in analyse(stan("optimize", "lp__,x", "-3.1,0.2"))
    draws = rows(0 * X, Y, Z, X, delimiter=",")
    for method, header, first in (
        ("variational", "lp__,log_p__,log_g__,x", ["0,0,0,9"]),
        ("pathfinder", "lp_approx__,lp__,path__,x", []),
    ):
        for content in (stan(method, header, first + draws), text_of(header, first, draws)):
            record = analyse(content)["x"]
            assert record["mean"] == pytest.approx(X.mean())
            assert f"approximation: CmdStan's method {method}" in record["warnings"][0]


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arviz_gives_its_posterior_by_name_without_warm_up(analyse):
    arviz = pytest.importorskip("arviz")
    data = arviz.from_dict(
        posterior={"mu": SERIES[0], "theta": SERIES[1:].transpose(1, 2, 0), "up": SERIES[0] > 0},
        warmup_posterior={"mu": SERIES[2]},
        save_warmup=True,
        coords={"school": ["A", "B, b"]},
        dims={"theta": ["school"]},
    )
    data.to_netcdf("fit.nc")
    theta = {"theta[A]": SERIES[1], "theta[B, b]": SERIES[2]}
    records = analyse(None, name="fit.nc")
    assert_holds(records, {"mu": SERIES[0], **theta, "up": SERIES[0] > 0})
    assert "left out warmup_posterior" in notes_of(records)
    data.posterior.transpose("draw", "school", "chain").to_netcdf("alone.nc", engine="h5netcdf")
    assert_holds(analyse(None, "--column", "theta", name="alone.nc"), theta)


@pytest.mark.long
@pytest.mark.parametrize(
    ("dtype", "names"), [(None, ["blobs.1", "blobs.2"]), ([("a", float), ("b", float)], ["a", "b"])]
)
def test_emcee_in_a_nested_group_with_blobs(analyse, dtype, names):
    pytest.importorskip("h5py")
    import emcee

    backend = emcee.backends.HDFBackend("run.h5", name="fits/first")
    sampler = emcee.EnsembleSampler(
        4, 1, lambda x: (-x @ x / 2, x[0] + 1, x[0] ** 2), backend=backend, blobs_dtype=dtype
    )
    sampler.run_mcmc(X[:4, None], 10)
    x = sampler.get_chain()[..., 0].T
    expected = dict(zip(["1", "log_prob", *names], [x, -x * x / 2, x + 1, x * x], strict=True))
    records = analyse(None, name="run.h5")
    assert {k: r["mean"] for k, r in records.items()} == pytest.approx(
        {name: values.mean() for name, values in expected.items()}
    )


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_a_structured_array_of_600_columns(analyse, save):
    stream = io.BytesIO()
    save(stream, np.rec.fromarrays([X + k for k in range(600)], names=list(map(hex, range(600)))))
    (record,) = analyse(stream.getvalue(), "--column", "600").values()
    assert record["mean"] == pytest.approx(X.mean() + 599)


def zipped(member):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(member, "1")
    return stream.getvalue()


PYERRORS = json.dumps({"program": "pyerrors 2.17", "obsdata": X.tolist()}, indent=1)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (zipped("xl/workbook.xml"), "Excel workbook (xlsx): save"),
        (zipped("chain.csv"), "zip file: unpack"),
        (gzip.compress(PYERRORS.encode()), "pyerrors' JSON: load"),
        (json.dumps({"x": X.tolist()}, indent=1).encode("utf-16"), "is JSON: save"),
        (pickle.dumps(X), "pickle"),
        (b"PAR1\x15\x04", "Parquet"),
        (X.tobytes().replace(b"\0", b"1"), "other binary data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_we_do_not_read_is_named(analyse, content, kind):
    message = analyse(content)
    assert kind in message and "--delimiter" not in message
