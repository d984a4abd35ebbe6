"""Warnings after sampling."""

import re
from dataclasses import replace

import numpy as np
import pytest

from radial_updates import Radial, compose
from radial_updates._sampler.chains.chains import tally
from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.checks.diagnostics import diagnose
from radial_updates._sampler.checks.mixing import poor_mixing
from radial_updates._sampler.checks.tails import thin_tails
from radial_updates._sampler.checks.wording import plain_wording
from radial_updates._sampler.model.functions import as_model
from tests.laws import LAWS, funnel, joined, normal, student
from tests.sampler.core.frames import chains_for
from tests.sampler.running import SHORT, doubts, harmonic


@pytest.mark.parametrize(
    ("potential", "gradient"),
    [
        (lambda x: -harmonic(x), lambda x: -x),
        (lambda x: -LAWS["cauchy"].potential(x), None),
        (lambda x: 0.0, None),
        (lambda x: np.log1p(x.dot(x)), None),
        (lambda x: harmonic(x[1:]), None),
    ],
    ids=["log-density", "heavy log-density", "flat", "too heavy", "one flat axis"],
)
def test_a_radius_that_runs_away(potential, gradient):
    text = doubts(potential, np.ones(4), gradient, draws=200)[1]
    assert "improper, or a log-density was passed" in text


def test_chains_in_different_modes_disagree():
    starts = [[-50.0], [50.0]]
    updates = [Radial(0.01)]
    with pytest.warns(UserWarning) as caught:
        compose(lambda x: (abs(x[0]) - 50) ** 2, starts, updates, chains=2, draws=300, seed=1)
    assert any("R-hat of x[0]" in str(one.message) for one in caught)


def test_too_few_draws():
    assert "cannot be judged" in doubts(harmonic, np.zeros(2), draws=20)[1]
    with pytest.warns(UserWarning) as caught:
        compose(harmonic, [1.0], [Radial(0.05)], **SHORT)
    assert "Too few effective draws" in str(caught[-1].message)


def slow_in_the_upper_tail():
    """Return independent draws of two chains, but with the largest 1 % all in a row."""
    series = np.random.default_rng(1).normal(size=8000)
    is_far = series >= np.sort(series)[-80]
    return np.insert(series[~is_far], 2000 - 40, series[is_far]).reshape(2, -1)


def test_too_few_draws_says_of_what():
    series = slow_in_the_upper_tail()
    (text,) = poor_mixing(series[..., None], 0 * series, plain_wording("a"))
    assert re.match(r"Too few effective draws: \d+ for the upper 1% tail of a,", text)
    assert int(re.search(r"Its median has (\d+)", text)[1]) > 2000


def test_the_upper_tail_of_the_potential_is_the_lower_of_the_log_density():
    draws = np.random.default_rng(2).normal(size=(2, 4000, 1))
    wording = replace(plain_wording("a"), is_log_density=True)
    (text,) = poor_mixing(draws, slow_in_the_upper_tail(), wording)
    assert "lower 1% tail of the log density" in text
    assert (wording.density(3.2), plain_wording("a").density(3.2)) == (
        "log density -3.2",
        "V = 3.2",
    )


def test_a_constant_that_drowns_the_potential():
    text = doubts(lambda x: harmonic(x) + 1e15, np.zeros(2), draws=200)[1]
    assert "Leave out its constant" in text


@pytest.mark.parametrize("rotated", [False, True], ids=["along the axes", "rotated"])
@pytest.mark.parametrize("cut", [12, np.inf])
def test_tails_that_are_cut_off_disagree_with_the_potential(cut, rotated):
    law, rng = joined(student(1), normal(2)), np.random.default_rng(1)
    rotation = np.linalg.qr(rng.normal(size=(3, 3)))[0] if rotated else np.eye(3)
    draws = law.draw(rng, 8000)
    draws = draws[np.abs(draws[:, 0]) < cut] @ rotation
    target = Target(as_model(lambda x: law.potential(rotation @ x), None))
    found = thin_tails(draws[None], target, plain_wording("abc"))
    assert len(found) == (cut < np.inf)
    assert rotated or all(text.startswith("The tail along a") for text in found)


def test_chance_thins_no_tail_among_many_coordinates():
    law = normal(500)
    draws = np.repeat(law.draw(np.random.default_rng(1), 1000), 2, axis=0)
    target = Target(as_model(law.potential, None))
    assert thin_tails(draws[None], target, plain_wording(["x"] * 500)) == []


def test_divergences_are_counted_and_placed():
    """In the neck, the other coordinates all lie on one side of their medians, by chance."""
    kernel, chains = chains_for(funnel(dim=4, width=3.0), "radial", 1000)
    with kernel.model.watching():
        draws = kernel.advance(chains, 1, tuning=False)
        draws.diverging[:] = draws.points[..., 0] < -5
        counted = tally(chains, kernel.names)
        first = diagnose(draws, Target(kernel.model), counted, plain_wording("abcd"), [])[0]
    assert first.startswith(f"{draws.diverging.sum()} of 1000 draws had a divergent trajectory")
    assert "mostly where a is small" in first


def test_a_trajectory_that_no_refinement_saves_is_divergent():
    kernel, chains = chains_for(funnel(dim=4, width=3.0), "trajectory", 200, most_steps=4)
    with kernel.model.watching():
        assert 0.05 < kernel.advance(chains, 1, tuning=False).diverging.mean() < 0.95
