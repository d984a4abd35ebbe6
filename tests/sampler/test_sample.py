"""``sample`` gets the right answer from one call."""

import numpy as np
import pytest

from radial_updates import sample
from tests.laws import LAWS, LIMIT, Law, bias, bounded, student

SCATTERED = student(dim=10, centre=np.linspace(-20, 20, 10), scales=np.geomspace(1, 10, 10))
BOX = Law(
    8,
    lambda x: np.where(np.abs(x).max(axis=-1) < 1, 0, np.inf),
    np.zeros_like,
    None,
    lambda x: (x + 1) / 2,
)
CASES = {
    "skewed": (LAWS["skewed"], np.zeros(3)),
    "start at the centre": (LAWS["quartic"], np.zeros(2)),
    "start in a corner of the support": (LAWS["bounded"], np.zeros(2)),
    "box": (BOX, np.zeros(8)),
    "off-centre Cauchy": (SCATTERED, np.zeros(10)),
    "nu = 0.2": (student(nu=0.2), np.zeros(4)),
    "start far out": (LAWS["cauchy"], np.full(4, 1e80)),
    "scales from 1e-9 to 1e9": (student(3, 3, 0.0, np.array([1e-9, 1, 1e9])), np.zeros(3)),
    "d = 1": (student(dim=1, centre=7.0), 7.0),
    "d = 1, bounded": (bounded(dim=1), [1.0]),
}


def run(law, x0, gradient=True, **settings):
    settings = {"chains": 1, "warmup": 500, "draws": 2000, "seed": 1} | settings
    return sample(law.potential, x0, law.gradient if gradient else None, **settings)


@pytest.mark.parametrize("name", CASES)
def test_draws_follow_the_exact_law(name):
    law, x0 = CASES[name]
    result = run(law, x0)
    assert result.draws.shape == (1, 2000, law.dim)
    assert result.warnings == ()
    assert bias(law, result.draws) < LIMIT
    np.testing.assert_allclose(
        result.potential, law.potential(result.draws), rtol=1e-12, atol=1e-12
    )


@pytest.mark.parametrize("name", ["skewed", "off-centre Cauchy"])
def test_without_a_gradient(name):
    law, x0 = CASES[name]
    assert bias(law, run(law, x0, gradient=False, draws=3000).draws) < LIMIT


@pytest.mark.parametrize("gradient", [True, False])
def test_an_oblique_valley_a_thousand_times_longer_than_wide(gradient):
    rotation = np.linalg.qr(np.random.default_rng(1).standard_normal((6, 6)))[0]
    whiten, law = rotation / np.geomspace(1, 1000, 6), student(6, 3, centre=0)
    slope = (lambda x: whiten @ law.gradient((x - 100) @ whiten)) if gradient else None
    result = sample(
        lambda x: law.potential((x - 100) @ whiten),
        np.zeros(6),
        slope,
        chains=1,
        warmup=500,
        seed=1,
    )
    assert result.warnings == ()
    assert bias(law, (result.draws - 100) @ whiten) < LIMIT


@pytest.mark.parametrize(
    ("proposal", "goal"), [("lifted", 0.35), ("bactrian", 0.3), ("normal", 0.5)]
)
def test_steps_are_tuned_to_their_acceptance(proposal, goal):
    result = run(LAWS["skewed"], np.zeros(3), proposal=proposal, chains=4, warmup=2000, draws=1000)
    assert result.acceptance["radial"] == pytest.approx(goal, abs=0.05)
    assert 0.3 < result.acceptance["angular"] <= 1


@pytest.mark.filterwarnings("ignore:Too few")
def test_evaluations_count_potential_and_gradient_after_warm_up():
    law, calls = LAWS["skewed"], []

    def counted(function):
        return lambda x: calls.append(x) or function(x)

    def totals(draws):
        calls.clear()
        potential, gradient = counted(law.potential), counted(law.gradient)
        result = sample(potential, np.zeros(3), gradient, draws=draws, warmup=50, seed=1)
        return np.array([result.evaluations, len(calls)])

    short, long = totals(1), totals(21)
    assert short[0] < 4 * 50
    assert long[0] - short[0] == long[1] - short[1] >= 4 * 20 * 1.5


@pytest.mark.filterwarnings("ignore:Too few")
def test_one_start_per_chain():
    starts = np.array([[-100.0, 0.0], [100.0, 0.0]])

    def two_wells(x):
        return (abs(x[0]) - 100) ** 2 + x[1] ** 2

    result = sample(two_wells, starts, chains=2, warmup=0, draws=1, seed=1)
    assert result.plan.count("1 of 2 starts led to it") == 2
