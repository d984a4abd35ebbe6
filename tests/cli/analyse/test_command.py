import csv
import gzip
import io
import json
import math
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from radial_updates import gamma_method
from radial_updates._analysis.readers import chain, source
from radial_updates._analysis.window import WINDOW_FACTOR
from radial_updates._cli.main import main
from tests.analysis.processes import ar1
from tests.analysis.readers.samples import CSV, cobaya_txt, lines_of, stan_csv, text_of, write

X, Y = ar1(0.5, 400, seed=1), ar1(0.5, 400, seed=2)
ROWS = lines_of(np.column_stack([X, Y]), spelling="{:.17g}")
NUMBERS = ["n", "mean", "std", "error", "error_of_error", "tau_int", "tau_int_error", "window"]


@pytest.fixture(autouse=True)
def _in_a_folder_with_two_chains(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(Path("a.csv"), text_of("x,y", ROWS))
    write(Path("b.csv"), text_of("y,x", ROWS[:300]))


@pytest.fixture
def run(capsys):
    def analyse(*arguments):
        try:
            status = main(["analyse", *arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return analyse


@pytest.fixture
def records(run):
    def analyse(*arguments, status=0):
        result = run(*arguments, "--format", "json")
        assert result[0] == status, result[2]
        return json.loads(result[1], parse_constant=pytest.fail)

    return analyse


def assert_reports(record, series, **options):
    estimate = gamma_method(series, **options)
    expected = {key: getattr(estimate, key) for key in [*NUMBERS, "q_value"]}
    assert {key: record[key] for key in expected} == pytest.approx(expected)


def test_json_has_an_object_for_each_column(records):
    x, y = records("a.csv")
    assert list(x) == ["column", *NUMBERS, "q_value", "warnings", "notes"]
    assert (x["column"], y["column"], x["warnings"]) == ("x", "y", [])
    assert_reports(x, X, window_factor=WINDOW_FACTOR)
    assert_reports(y, Y)


def test_table_and_csv_hold_the_same_numbers(run, records):
    expected = [records("a.csv")[0][key] for key in NUMBERS]
    header, row, _ = map(str.split, run("a.csv")[1].splitlines())
    assert header == ["column", *NUMBERS]
    assert list(map(float, row[1:])) == pytest.approx(expected, rel=0.05)
    row = next(csv.DictReader(io.StringIO(run("a.csv", "--format", "csv")[1])))
    assert [float(row[key]) for key in NUMBERS] == expected


def test_the_table_shows_a_mean_down_to_its_error(run):
    out = run(write(Path("c"), text_of([str(1e12 + x) for x in X])))[1]
    assert float(out.splitlines()[1].split()[2]) - 1e12 == pytest.approx(X.mean(), abs=0.01)


@pytest.mark.parametrize("column", ["y", "2"])
def test_column_discard_thin_and_window_factor(records, column):
    options = ["--column", column, "--discard", "1e1", "--thin", "3", "--window-factor", "4"]
    (record,) = records("a.csv", *options)
    assert_reports(record, Y[10::3], window_factor=4)


def test_files_are_replicas_matched_by_name(records):
    assert_reports(records("a.csv", "b.csv", "--discard", "7")[0], [X[7:], Y[7:300]])


def test_compare(run, records):
    first, second = records("a.csv", "b.csv", "--compare", "--column", "x")
    assert_reports(second, Y[:300])
    sigmas = abs(Y[:300].mean() - X.mean()) / math.hypot(first["error"], second["error"])
    assert (second["file"], second["sigmas"]) == ("b.csv", pytest.approx(sigmas))
    assert f"{sigmas:.2f} standard errors" in run("a.csv", "b.csv", "--compare")[1]


def test_stan_and_cobaya_say_what_was_done(run, records):
    table = np.column_stack([X, Y, X]).round(6)
    name = write(Path("stan.csv"), stan_csv(table[:20], table[20:]))
    assert_reports(records(name, "--column", "theta")[0], table[20:, 2])
    assert "dropped the 20 rows of warm-up" in run(name)[2]
    results = records(write(Path("cb.1.txt"), cobaya_txt(np.full(60, 3))))
    assert [(r["column"], r["n"]) for r in results] == [("minuslogpost", 180), ("x0", 180)]


def test_a_constant_column_leaves_the_others_analysed(records):
    constant, x, _ = records(write(Path("c"), text_of([f"0.1,{row}" for row in ROWS])))
    assert constant["tau_int"] is None and "constant" in constant["warnings"][0]
    assert_reports(x, X)


@pytest.mark.parametrize("cell", ["nan", "inf", "", "oops", "#N/A", "****"])
@pytest.mark.parametrize("row", [0, 200, 399])
def test_a_bad_cell_refuses_its_column_alone(run, cell, row):
    lines = [*ROWS[:row], f"{cell},{Y[row]:.17g}", *ROWS[row + 1 :]]
    name = write(Path("c.csv"), text_of("# run 1", "x,y", lines))
    status, out, err = run(name, "--format", "json")
    x, y = json.loads(out, parse_constant=pytest.fail)
    assert (status, x["mean"]) == (2, None) and f"c.csv, line {row + 3}, column x" in err
    assert_reports(y, Y)


def test_a_bad_cell_may_be_discarded(records):
    name = write(Path("c.csv"), text_of("x,y", "nan,inf", ROWS))
    assert_reports(records(name, "--discard", "1")[0], X)


def test_a_restart_is_named_whichever_column_is_chosen(records):
    steps = np.r_[0:200, 199:399]
    name = write(Path("c"), text_of("step,x,y", [f"{i},{ROWS[i]}" for i in steps]))
    (warning,) = records(name, "--column", "x")[0]["warnings"]
    assert "line 202, column step: 199 is repeated" in warning


def test_columns_of_text_are_left_out_with_a_note(records):
    results = records(write(Path("c"), text_of("day,x,y", [f"2024-03-01,{r}" for r in ROWS])))
    assert [record["column"] for record in results] == ["x", "y"]
    assert "day ('2024-03-01')" in results[0]["notes"][0]


def test_names_stay_text(run):
    name = write(Path("c"), text_of("=1+1,\x1b]0;title\x07$\\bad{$", ROWS))
    assert "\x1b" not in run(name)[1] and r"\x1b]0" in run(name)[1]
    assert "\x1b" not in run(name, "--column", "z")[2]
    assert run(name, "--format", "csv")[1].splitlines()[1].startswith("'=1+1,")


@pytest.mark.long
def test_names_stay_text_in_a_plot(run):
    name = write(Path("c"), text_of("=1+1,\x1b]0;title\x07$\\bad{$", ROWS))
    assert run(name, "--plot", "c.svg")[0] == 0


@pytest.mark.long
def test_plot(run):
    assert run("a.csv", "b.csv", "--column", "x", "--plot", "new/x.svg")[0] == 0
    drawing = Path("new/x.svg").read_text()
    assert all(label in drawing for label in ("step", "autocorrelation", "window $W$"))
    assert "no column varies" in run(write(Path("c"), "1.5\n" * 20), "--plot", "c.png")[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.csv", "cannot read missing.csv"),
        (".", ". is no checkpoint"),
        ("a.csv --column 0", "numbered from 1 to 2, are x, y"),
        ("a.csv --column xx", "did you mean 'x'"),
        ("a.csv --discard 400", "leaves none"),
        ("a.csv --discard 397", "too short"),
        ("a.csv --discard -1", "whole number"),
        ("a.csv --thin 0", "whole number"),
        ("a.csv --window-factor nan", "above 0"),
        ("a.csv --encoding rot13", "not a known text encoding"),
        ("a.csv --plot x.doc", "must end in"),
        ("a.csv --compare", "two files"),
        ("a.csv ./a.csv", "given twice"),
        ("a.csv other.csv", "not every file has"),
        ("joined.csv", "line 62, column energy: the header is repeated"),
    ],
)
def test_refuses(run, arguments, message):
    write(Path("other.csv"), CSV)
    write(Path("joined.csv"), CSV + CSV)
    status, out, err = run(*arguments.split())
    assert (status, out) == (2, "") and message in err


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [
        (source, "MAX_BYTES", 10_000),
        (source, "MAX_LENGTH", 399),
        (chain, "MAX_COLUMNS", 1),
        (chain, "MAX_VALUES", 799),
    ],
)
def test_limits_hold_for_the_unpacked_content(run, monkeypatch, module, limit, value):
    name = write(Path("a.gz"), gzip.compress(Path("a.csv").read_bytes()))
    monkeypatch.setattr(module, limit, value)
    status, _, err = run(name)
    assert status == 2 and "too large" in err and f"{value:,}" in err


def in_new_process(arguments, stdin=""):
    """Return a fresh interpreter's output, and the packages that it loaded."""
    code = (
        "import atexit, sys; from radial_updates._cli.main import main;"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); sys.exit(main())"
    )
    command = [sys.executable, "-c", code, "analyse", *arguments]
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, check=True)
    return done.stdout, set(done.stderr.split())


def test_reads_a_pipe_and_loads_only_numpy():
    out, modules = in_new_process(["--format", "json"], text_of(ROWS))
    assert_reports(json.loads(out)[1], Y)
    assert "numpy" in modules
    assert not modules & {"numba", "scipy", "pandas", "matplotlib", "h5py", "snakemake"}


@pytest.mark.long
def test_memory_stays_below_three_times_the_numbers():
    """A counter has the longest window, and so the largest transforms."""
    rows = 1_000_000
    with Path("big.csv").open("w") as stream:
        stream.write("step,x,y\n")
        draws = np.random.default_rng(1).normal(size=(rows, 2)).tolist()
        stream.writelines(f"{i},{x:.6f},{y:.6f}\n" for i, (x, y) in enumerate(draws))
    tracemalloc.start()
    status, peak = main(["analyse", "big.csv"]), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert status == 0 and peak < 3 * (8 * 3 * rows)


def test_help_loads_no_numpy():
    out, modules = in_new_process(["--help"])
    assert "examples:" in out and "numpy" not in modules


@pytest.mark.parametrize("interleaved", [True, False])
def test_a_chain_column_splits_a_table_into_replicas(run, interleaved):
    rows = [(chain, draw, x) for chain, xs in enumerate((X, Y)) for draw, x in enumerate(xs)]
    rows.sort(key=lambda row: row[interleaved])
    write(Path("tidy.csv"), text_of(".chain,draw,x", lines_of(np.array(rows), spelling="{:.17g}")))
    status, out, err = run("tidy.csv", "--discard", "10", "--format", "json")
    _, found = json.loads(out)
    assert (status, found["column"], found["warnings"]) == (0, "x", [])
    assert found["tau_int"] == pytest.approx(gamma_method([X[10:], Y[10:]]).tau_int)
    assert err.count("splits it into 2 replicas") == 1


def test_a_transposed_table_is_named(run):
    np.savetxt("wide.txt", [X, Y])
    for options, advice in (([], "save it transposed"), (["--time-axis", "1"], "is text")):
        status, _, err = run("wide.txt", *options)
        assert (status, advice in err) == (2, True)
