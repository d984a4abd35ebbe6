"""Derived rows, reweighting and slow modes on the command line."""

import json
from pathlib import Path

import numpy as np
import pytest

from radial_updates import gamma_derived, gamma_method
from radial_updates._cli.main import main
from tests.analysis.processes import ar1
from tests.analysis.readers.samples import lines_of, text_of, write
from tests.cli.analyse.tables import STEPS, X, Y, Z, notes_of, rows

M = ar1(0.5, 4000, seed=5)
M2 = M**2
# This factor turns a normal law of variance 1 into one of variance 1/3.
W = np.exp(-M2)


def table(header, *columns):
    return text_of(header, lines_of(np.column_stack(columns), " ", "{:.17g}"))


def ratio(a, w):
    return gamma_derived(lambda aw, w: aw / w, a * w, w)


def assert_is(record, right):
    found = [record[key] for key in ("n", "mean", "error", "tau_int")]
    assert found == pytest.approx([right.n, right.mean, right.error, right.tau_int])


def test_derived_rows_follow_the_columns_and_may_use_each_other(analyse):
    options = ["--derived", "u = m4 / m2^2", "--derived", "binder = 1 - u / 3", "--tau-exp", "40"]
    records = analyse(table("m2 m4", M2, M**4), *options)
    assert list(records) == ["m2", "m4", "u", "binder"]
    assert_is(records["m2"], gamma_method(M2, tau_exp=40))
    right = gamma_derived(lambda m2, m4: 1 - m4 / (3 * m2**2), M2, M**4, tau_exp=40)
    assert_is(records["binder"], right)
    assert list(analyse(None, *options, "--column", "binder")) == ["u", "binder"]


@pytest.mark.parametrize("header", ["m2 weight", "# m2 weight"])
def test_the_refusal_of_weights_leads_to_the_exact_answer(analyse, header):
    assert "--reweight weight" in analyse(table(header, M2, W))
    records = analyse(None, "--reweight", "weight")
    assert list(records) == ["m2"]
    assert_is(records["m2"], ratio(M2, W))
    assert records["m2"]["mean"] == pytest.approx(1 / 3, abs=4 * records["m2"]["error"])
    assert records["m2"]["warnings"] == []


def test_a_first_column_named_weight_counts_no_repeats_if_it_reweights(analyse):
    assert "--reweight weight" in analyse(table("# weight m2", W, M2))
    assert_is(analyse(None, "--reweight", "1")["m2"], ratio(M2, W))
    assert "both --weights and --reweight" in analyse(None, "--reweight", "1", "--weights", "1")


@pytest.mark.parametrize(
    ("columns", "factors"),
    [
        ({"w": 1e-300 * W}, ["w"]),
        ({"w": -1e305 * W}, ["w"]),
        ({"logw": 1e5 - M2}, ["exp(logw)"]),
        ({"S": 1e5 + 2 * M2}, ["exp(-S / 2)"]),
        ({"a": 1e200 * W**3, "b": 1e200 * W**-2}, ["a", "b"]),
    ],
)
def test_the_scale_of_the_weights_does_not_matter(analyse, columns, factors):
    options = [word for factor in factors for word in ("--reweight", factor)]
    records = analyse(table(" ".join(["m2", *columns]), M2, *columns.values()), *options)
    assert_is(records["m2"], ratio(M2, W))
    assert list(records) == ["m2", *columns.keys() & {"S"}]


def test_an_offset_and_a_constant_survive_reweighting(analyse):
    records = analyse(table("far same w", 1e10 + M2, 0 * M + 0.1, W), "--reweight", "w")
    assert records["far"]["error"] == pytest.approx(ratio(M2, W).error, rel=1e-4)
    assert (records["same"]["mean"], records["same"]["error"]) == (0.1, 0)


@pytest.mark.parametrize("weights", [np.sign(1.5 - np.abs(M)), 1.0 * (M > 0)])
def test_signs_and_zeros_are_weights_too(analyse, weights):
    assert_is(analyse(table("m2 s", M2, weights), "--reweight", "s")["m2"], ratio(M2, weights))


@pytest.mark.parametrize("weights", [np.exp(40 * M), np.sign(M + 0.02)])
def test_weights_that_leave_few_steps_get_a_warning(analyse, weights):
    record = analyse(table("m2 w", M2, weights), "--reweight", "w")["m2"]
    assert record["warnings"][0].startswith("uneven weights")


def test_files_are_replicas_with_weights_on_one_scale(analyse, capsys):
    parts = [np.split(column, [1500]) for column in (M, M2, W)]
    for name, *columns in zip("ab", *parts, strict=True):
        write(Path(name), table("m m2 w", *columns))
    options = ["--reweight", "w", "--derived", "chi = m2 - m^2", "--column", "chi"]
    assert main(["analyse", "a", "b", *options, "--format", "json", "--plot", "chi.svg"]) == 0
    series = [np.split(column * W, [1500]) for column in (M, M2, 1)]
    right = gamma_derived(lambda m, m2, w: m2 / w - (m / w) ** 2, *series)
    assert_is(*json.loads(capsys.readouterr().out), right)
    assert "chi" in Path("chi.svg").read_text()
    assert main(["analyse", "a", "b", *options, "--compare", "--format", "json"]) == 0
    first, second = json.loads(capsys.readouterr().out)
    assert (first["n"], second["n"]) == (1500, 2500)
    assert first["difference"] == second["mean"] - first["mean"]


def test_discarded_steps_lose_their_weights_too(analyse):
    weights = np.r_[np.nan, W[1:]]
    records = analyse(table("m2 w", M2, weights), "--reweight=w", "--discard=9", "--thin=2")
    assert_is(records["m2"], ratio(M2[9::2], W[9::2]))
    assert "reweighted by w" in notes_of(records)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--derived", "y = ln(x - 9)"], "y: the function is undefined at the means (column x: "),
        (["--derived", "y = ln(x - 9)", "--reweight", "x^2"], "at the means (column x: "),
        (["--derived", "y = x / q"], "formula)\n    y = x / q\n            ^"),
        (["--reweight", "logw"], "--reweight 'exp(logw)'"),
        (["--reweight", "q"], "no column 'q'"),
        (["--reweight", "sqrt(x)"], "the weight sqrt(x) is undefined for x = -"),
        (["--reweight", "0 * x"], "every weight is 0"),
        (["--reweight", "s"], "the weights sum to 0"),
    ],
)
def test_refusals_name_the_cause(analyse, options, message):
    content = text_of("x logw s", rows(X, Y, (-1) ** STEPS))
    assert message in analyse(content, "--weights", "none", *options)


SHUFFLED = np.random.default_rng(1).permutation(4000)[:300]


@pytest.mark.parametrize(
    ("name", "steps", "warns"),
    [
        ("Gen", 5 * SHUFFLED, True),
        ("time", 0.002 * SHUFFLED, True),
        ("step", SHUFFLED.argsort() // 2, True),
        ("row", SHUFFLED.argsort(), True),
        ("row", SHUFFLED, False),
        ("time", np.exp(Y), False),
        ("time", np.rint(1e4 * np.exp(Y - 2)), False),
        ("steps", SHUFFLED % 50, False),
    ],
)
def test_rows_in_random_order_get_a_warning(analyse, name, steps, warns):
    warnings = analyse(text_of(f"{name} z", rows(steps, Z)))["z"]["warnings"]
    assert [("jumps back" in text and "sort" in text) for text in warnings] == [True] * warns
