"""Targets that are heavy in some coordinates only."""

import numpy as np
import pytest

from radial_updates import InputError, sample
from tests.laws import LIMIT, bias, funnel, joined, normal, student

CAUCHY = student(dim=1)
MIXED = joined(student(3), normal(2, scales=5.0), student(1, nu=0.5, centre=-4.0))


def run(law, **settings):
    settings = {"chains": 2, "warmup": 800, "draws": 1500, "seed": 1} | settings
    return sample(law.potential, np.zeros(law.dim), law.gradient, **settings)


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


def test_rotated_heavy_axes_are_found_and_sampled():
    law, rotation = joined(CAUCHY, CAUCHY), np.array([[0.8, 0.6], [-0.6, 0.8]])
    result = sample(lambda x: law.potential(rotation @ x), np.zeros(2), seed=1)
    assert result.plan.startswith("Rotated, to 2 new axes: x[0], x[1].")
    assert bias(law, result.draws @ rotation.T) < LIMIT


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
