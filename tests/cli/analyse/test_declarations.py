"""What a file says about itself, in a header or among its rows, is followed or reported."""

import io
import math
from pathlib import Path

import numpy as np
import pytest

from tests.analysis.readers.samples import text_of, write
from tests.cli.analyse.tables import SERIES, STEPS, X, Y, Z, assert_holds, notes_of, rows

WEIGHTS = np.exp(3 * Y)


@pytest.mark.parametrize(
    ("above", "first"),
    [
        ("log_weight x", Y),
        ("# logwt x", Y),
        ("Weight x", WEIGHTS),
        ("importance.weights x", WEIGHTS),
        ("psis_weight x", WEIGHTS),
        ("log_weights_1 x", Y),
        ("logL x", np.sort(Y)),
        ("minuslogLike x", -np.sort(Y)),
        ("p x", WEIGHTS / WEIGHTS.sum()),
        ([], (WEIGHTS / WEIGHTS.max()) ** 3),
        (["#y x", "#sampler=polychord"], Y),
        (['# sampler = "pocoMC"', "y x"], Y),
        (["# Drawn by importance sampling", "y x"], Y),
        (["# Dead points of a nested sampling run", "y x"], Y),
    ],
)
def test_what_is_no_markov_chain_is_refused_unless_the_user_insists(analyse, above, first):
    refusal = analyse(text_of(above, rows(first, X)), "--column", "2")
    assert "no Markov chain" in refusal and "--weights none" in refusal
    (record,) = analyse(None, "--column", "2", "--weights", "none").values()
    assert record["mean"] == pytest.approx(X.mean())


def test_weights_in_an_archive_are_refused_too(analyse):
    np.savez(stream := io.BytesIO(), samples=X, logwt=Y)
    assert "column logwt looks like weights" in analyse(stream.getvalue())


@pytest.mark.parametrize(
    "above",
    [
        "w x",
        "log_likelihood x",
        "weight[1] x",
        ["#y x", "#sampler=metropolis", "## [polychord]", "## sampler = multinest"],
        ["# Metropolis importance sampling", "y x"],
    ],
)
def test_a_chain_that_only_resembles_weighted_samples_is_analysed(analyse, above):
    assert_holds(analyse(text_of(above, rows(WEIGHTS, X)), "--column", "x"), {"x": X})


def test_a_parameter_may_be_called_weight(analyse):
    assert_holds(analyse(text_of("body_weight x", rows(70 + Y, X)), "--column", "x"), {"x": X})
    assert_holds(analyse(text_of("lp__ weight x", rows(Z, WEIGHTS, X)), "--column", "x"), {"x": X})


def colvar(values, low="-pi", high="pi"):
    header = ["#! FIELDS time phi", f"#! SET min_phi {low}", f"#! SET max_phi {high}"]
    return text_of("# a run", header, rows(STEPS, values))


def wrapped(values, low=-math.pi, turn=math.tau):
    return (values - low) % turn + low


@pytest.mark.parametrize(
    ("ends", "low", "turn"), [(("-pi", "pi"), -math.pi, math.tau), (("0", "360"), 0, 360)]
)
def test_an_angle_is_analysed_on_its_circle(analyse, ends, low, turn):
    angle = low + turn * (0.99 + (X - X.mean()) / 20)
    records = analyse(colvar(wrapped(angle, low, turn), *ends), "--column", "phi")
    assert_holds(records, {"phi": angle})
    assert "#! SET min_phi" in notes_of(records)


def test_the_circle_of_a_skipped_table_does_not_count(analyse):
    angle = 3 + X / 4
    text = colvar(Y % 1, "0", "1") + colvar(wrapped(angle))
    assert_holds(analyse(text, "--skip-lines", "304", "--column", "phi"), {"phi": angle})


def test_angles_are_compared_the_short_way_round(analyse):
    for name, centre, noise in (("a", 3.1, X), ("b", 3.2, Y)):
        write(Path(name), colvar(wrapped(centre + (noise - noise.mean()) / 4)))
    records = analyse(None, "b", "--compare", "--column", "phi", name="a")
    assert records["phi"]["difference"] == pytest.approx(0.1)


def test_an_angle_without_a_centre_or_without_a_declaration_gets_a_warning(analyse):
    assert "all round" in analyse(colvar(wrapped(9 * X)))["phi"]["warnings"][0]
    undeclared = text_of("phi", rows(wrapped(180 + 20 * X, -180, 360)))
    assert "crowd at -180 and 180" in analyse(undeclared)["phi"]["warnings"][0]
    assert "give no range" in analyse(colvar(X, "1", "one"))


@pytest.mark.parametrize(
    ("header", "line", "role"),
    [
        ("#! FIELDS t x y", "#! FIELDS t x z", "renames the columns"),
        ("# t x y", "# t y x", "renames the columns"),
        ("@TYPE xy", "&", "Grace's separator"),
    ],
)
def test_a_second_table_is_never_pooled(analyse, header, line, role):
    text = text_of(header, rows(STEPS, Y, Z), line, rows(STEPS, X, Z))
    refusal = analyse(text)
    assert "line 302" in refusal and role in refusal and "--skip-lines 302" in refusal
    (record,) = analyse(None, "--skip-lines", "302", "--column", "2").values()
    assert record["mean"] == pytest.approx(X.mean())


def test_fields_that_do_not_fit_are_reported(analyse):
    assert "FIELDS does not fit" in notes_of(analyse(text_of("#! FIELDS t x y", rows(STEPS, X))))


def test_a_closing_separator_starts_no_table(analyse):
    assert_holds(analyse(text_of(rows(STEPS, X), "&"), "--column", "2"), {"2": X})


@pytest.mark.parametrize("remark", ["# After 100 steps: update proposal", "#! FIELDS t x"])
def test_a_remark_among_the_rows_is_noted_with_its_line(analyse, remark):
    lines = rows(STEPS, X)
    records = analyse(text_of("#! FIELDS t x", lines[:100], remark, lines[100:]), "--column", "x")
    assert_holds(records, {"x": X})
    assert "line 102" in notes_of(records) and remark[3:] in notes_of(records)
    assert_holds(analyse(None, "--column", "x", "--skip-lines", "102"), {"x": X[100:]})


def lammps(header, lines):
    above = ["LAMMPS (2 Aug 2023)", "Per MPI rank memory allocation = 3.1", header]
    return text_of(above, lines, "Loop time of 1.2 on 1 procs")


@pytest.mark.parametrize("header", ["Time Temp", "Elapsed Temp"])
@pytest.mark.parametrize("end", ["Loop time of 1.2", ""], ids=["finished", "running"])
def test_a_lammps_run_counts_although_nothing_announces_it(analyse, header, end):
    second = text_of("run 300 pre no", header, rows(STEPS, X), end)
    records = analyse(lammps("Time Temp", rows(STEPS, Y)) + second, "--column", "Temp")
    assert_holds(records, {"Temp": X})
    assert "run 2 of its 2" in notes_of(records)


def test_what_lammps_prints_within_a_run_leaves_it_one_run(analyse):
    lines = rows(STEPS, X)
    lines[200:200], lines[100:100] = ["Step 199 reached"], ["Step 99 reached"]
    records = analyse(lammps("Step Temp", lines), "--column", "Temp")
    assert_holds(records, {"Temp": X})
    assert "line 104, among the rows: skipped the remark 'Step 99 reached'" in notes_of(records)


@pytest.mark.parametrize(
    ("header", "name"), [("Step  Total energy", "Total energy"), ("Step a b", "2")]
)
def test_a_name_in_lammps_may_hold_a_space(analyse, header, name):
    assert_holds(analyse(lammps(header, rows(STEPS, X)), "--column", name), {name: X})


@pytest.mark.parametrize("name", ["Replicate_ID", "chain_idx", "Walker"])
def test_a_column_may_number_the_replicas(analyse, name):
    table = rows(STEPS.repeat(2), np.tile([0, 1], 300), SERIES[0].T.ravel())
    assert_holds(analyse(text_of(f"Iteration {name} x", table), "--column", "x"), {"x": SERIES[0]})


@pytest.mark.parametrize("index", ["CODAindex_m1.txt", "variables"])
def test_a_coda_index_under_another_name_and_in_another_order(analyse, index):
    stacked = text_of(rows(np.r_[STEPS, STEPS], np.r_[X, Y]))
    assert "if this is CODA" in notes_of(analyse(stacked, name="CODAchain_m1.txt"))
    write(Path(index), "b 301 600\na 1 300\n")
    assert_holds(analyse(None, name="CODAchain_m1.txt"), {"b": Y, "a": X})


@pytest.mark.parametrize(
    ("sampler", "thin", "dropped"),
    [("NUTS(diag_e)", 1, 100), ("HMC", 3, 34), ("Fixed_param", 1, 0)],
)
def test_rstans_warmup_is_dropped_although_nothing_marks_its_end(analyse, sampler, thin, dropped):
    settings = f"stan_version_major=2 iter=300 warmup=100 save_warmup=1 thin={thin} adapt_engaged=0"
    header = [f"# {setting}" for setting in [*settings.split(), f"sampler_t={sampler}"]]
    records = analyse(text_of(header, "lp__,x", rows(Y, X, delimiter=",")), "--column", "x")
    assert_holds(records, {"x": X[dropped:]})
    assert (f"the {dropped} rows of warm-up that RStan" in notes_of(records)) == (dropped > 0)
    # The header takes 8 lines, and rows that were skipped are not dropped once more.
    assert_holds(analyse(None, "--skip-lines", "28", "--column", "2"), {"2": X[max(dropped, 20) :]})


def test_a_column_may_mark_the_warmup_of_each_chain(analyse):
    table = rows(np.repeat([1, 2], 300), np.tile(STEPS < 50, 2), SERIES[0].ravel())
    records = analyse(text_of("chain is_warmup x", table), "--column", "x", "--discard", "5")
    assert_holds(records, {"x": SERIES[0, :, 55:]})
    assert "the 50 rows of warm-up" in notes_of(records)


@pytest.mark.parametrize(
    ("wanted", "found"),
    [("theta", ["theta.1.1", "theta.2.1"]), ("theta[2,1]", ["theta.2.1"]), ("3", ["theta_raw.1"])],
)
def test_a_variable_stands_for_its_components(analyse, wanted, found):
    table = text_of("theta.1.1 theta.2.1 theta_raw.1", rows(X, Y, Z))
    assert list(analyse(table, "--column", wanted)) == found


def netcdf(values, attributes, dates=""):
    """Return a posterior with the one variable x(chain, draw, day)."""
    h5py, stream = pytest.importorskip("h5py"), io.BytesIO()
    with h5py.File(stream, "w") as file:
        x = file.create_dataset("posterior/x", data=values)
        x.attrs.update(attributes)
        for axis, name, size in zip(x.dims, ("chain", "draw", "day"), x.shape, strict=True):
            scale = file.create_dataset(f"posterior/{name}", data=np.arange(size))
            scale.make_scale(name)
            axis.attach_scale(scale)
        scale.attrs["units"] = dates
    return stream.getvalue()


@pytest.mark.parametrize(
    "attributes", [{"missing_value": -999.9}, {"_FillValue": -999.9}, {"valid_min": -100}]
)
def test_a_value_that_netcdf_marks_as_missing_is_no_draw(analyse, attributes):
    values = SERIES.transpose(1, 2, 0).astype("f4")
    values[1, 5, 2] = -999.9
    refusal = analyse(netcdf(values, attributes))
    assert "marked as missing" in refusal and "x[2], index 5 of replica 2" in refusal


def test_dates_name_the_components(analyse):
    file = netcdf(SERIES.transpose(1, 2, 0), {}, "days since 2024-02-28 00:00:00")
    days = ["x[2024-02-28]", "x[2024-02-29]", "x[2024-03-01]"]
    assert_holds(analyse(file), dict(zip(days, SERIES, strict=True)))
