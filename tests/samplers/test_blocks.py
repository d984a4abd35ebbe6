"""Targets that are heavy in some coordinates only."""

import numpy as np
import pytest

from radial_updates import InputError, sample
from radial_updates._samplers.driver import drive
from radial_updates._samplers.tails import thin_tails
from radial_updates._samplers.target import Target
from radial_updates._warmup.blocks import find_blocks
from radial_updates._warmup.funnels import find_funnel
from radial_updates._warmup.tails import degrees_of_freedom, fit_marginals
from tests.samplers.laws import LIMIT, bias, funnel, joined, normal, student
from tests.transition.test_moves import walker_for

CAUCHY = student(dim=1)
MIXED = joined(student(3), normal(2, scales=5.0), student(1, nu=0.5, centre=-4.0))


def run(law, **settings):
    settings = {"chains": 2, "warmup": 800, "draws": 1500, "seed": 1} | settings
    return sample(law.potential, np.zeros(law.dim), law.gradient, **settings)


def test_blocks_and_their_weight_are_found_in_exact_draws():
    law = joined(student(3), CAUCHY, normal(2), student(4, nu=2.0), CAUCHY)
    draws = law.draw(np.random.default_rng(1), 4000)
    marginals = fit_marginals(draws, 4000)
    assert find_blocks(draws, marginals, 4000) == [[0, 1, 2], [6, 7, 8, 9]]
    assert not marginals.tails[4:6].any()
    log_radii = np.log(np.linalg.norm(draws[:, 6:10] - 0.5, axis=1))
    assert degrees_of_freedom(log_radii, 4) == pytest.approx(2, rel=0.15)


@pytest.mark.parametrize("law", [joined(*[CAUCHY] * 5), MIXED], ids=["product", "mixed"])
def test_the_far_tails_come_out_right(law):
    result = run(law)
    assert result.warnings == ()
    assert "Heavy on their own" in result.plan
    assert bias(law, result.draws) < LIMIT
    # Of 3000 draws that are worth at least 1000, 2 % is known to 0.45 %.
    outer = np.mean(np.abs(law.uniforms(result.draws) - 0.5) > 0.49, axis=(0, 1))
    assert np.abs(outer - 0.02).max() < LIMIT * 0.0045


def test_a_funnel_is_sampled_in_its_non_centred_form():
    law = funnel(dim=5)
    result = run(law, draws=1000)
    assert result.warnings == ()
    assert "Non-centred: x[1], x[2], x[3], x[4], whose widths are set by x[0]." in result.plan
    assert bias(law, result.draws) < LIMIT


def test_the_width_and_anchor_of_a_hierarchy_are_recovered():
    """x[2] is normal about x[0] with width exp(x[1]), and was measured as 3 +- 2."""

    def potential(x):
        return ((x[2] - x[0]) / np.exp(x[1])) ** 2 / 2 + (x[2] - 3) ** 2 / 8 + x[0] ** 4 + x[1] ** 4

    points = np.random.default_rng(1).normal(0, [1, 1.5, 1], (200, 3))
    with np.errstate(all="ignore"):
        found = find_funnel(
            Target(potential), points, np.array([*map(potential, points)]), np.random.default_rng(1)
        )
    anchor, log_width, _ = found.shape(np.array([0.7, -6.0, 0.0]))
    np.testing.assert_allclose(log_width, [0, 0, -6], atol=0.1)
    np.testing.assert_allclose(anchor, [0, 0, 0.7], atol=np.exp(-6))


@pytest.mark.parametrize("turned", [False, True], ids=["along the axes", "turned"])
@pytest.mark.parametrize("cut", [12, np.inf])
def test_tails_that_are_cut_off_disagree_with_the_potential(cut, turned):
    law, rng = joined(CAUCHY, normal(2)), np.random.default_rng(1)
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0] if turned else np.eye(3)
    draws = law.draw(rng, 8000)
    draws = draws[np.abs(draws[:, 0]) < cut] @ turn
    found = thin_tails(draws, Target(lambda x: law.potential(turn @ x)), "abc")
    assert len(found) == (cut < np.inf)
    assert turned or all(text.startswith("The tail along a") for text in found)


def test_chance_thins_no_tail_among_many_coordinates():
    law = normal(500)
    draws = np.repeat(law.draw(np.random.default_rng(1), 1000), 2, axis=0)
    assert thin_tails(draws, Target(law.potential), ["x"] * 500) == []


def test_divergences_are_counted_and_placed():
    law = funnel(dim=4, width=3.0)
    walkers = [walker_for(law, "trajectory") for _ in range(60)]
    for walker, x in zip(walkers, law.draw(np.random.default_rng(1), 60), strict=True):
        walker.x, walker.value = x, law.potential(x)
        walker.adopt(walker.plan)
    with pytest.warns(UserWarning) as caught:
        result = drive(walkers, 5, 0, None, False)
    words = f"{result.diverging.sum()} of 300 draws had a divergent trajectory, mostly where x[0]"
    assert str(caught[0].message).startswith(words)


def test_a_user_can_name_coordinates_and_pass_blocks():
    result = run(MIXED, names=list("abcdef"), blocks=[["a", 1, "c"]], draws=500)
    assert "A block of a, b, c, as heavy as a Student-t law with" in result.plan
    assert "Light: d, e." in result.plan


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_no_blocks_means_one_radius():
    assert "One radius for all" in run(MIXED, blocks=[], warmup=200, draws=10).plan


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"blocks": [0, 1]}, "must be lists of coordinates"),
        ({"blocks": "ab"}, "must be lists of coordinates"),
        ({"blocks": [[0, 6]]}, "blocks hold 6, which is no coordinate"),
        ({"blocks": [[0, "y"]]}, "blocks hold 'y', which is no coordinate"),
        ({"blocks": [[0, 1], [1, 2]]}, r"blocks hold x\[1\] twice"),
        ({"names": ["a"]}, "a list of 6 strings"),
    ],
)
def test_bad_blocks_and_names_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        run(MIXED, **settings)
