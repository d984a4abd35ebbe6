"""The local sampler of hyperbolic space, which knows no volume element."""

import math

import numpy as np
import pytest

from radial_updates import gamma_method
from scripts.extra_curved.geodesic import geodesic_step
from scripts.extra_curved.simulate import sample


def test_a_step_covers_its_length_in_the_metric():
    rng = np.random.default_rng(1)
    radius, (direction, tangent) = rng.uniform(0, 4, 50), rng.standard_normal((2, 50, 3))
    direction /= np.linalg.norm(direction, axis=1, keepdims=True)
    new, turned = geodesic_step(radius, direction, tangent)
    cosine = (direction * turned).sum(axis=1)
    cosh = np.cosh(radius) * np.cosh(new) - np.sinh(radius) * np.sinh(new) * cosine
    assert np.arccosh(cosh) == pytest.approx(np.linalg.norm(tangent, axis=1))


def test_a_step_far_out_does_not_overflow():
    new, _ = geodesic_step(np.array([1e4]), np.array([[1.0, 0]]), np.array([[-2.0, 0]]))
    assert new == pytest.approx([1e4 - 2], abs=1e-9)


@pytest.mark.parametrize("radial", [False, True])
def test_both_samplers_find_the_mean_square_in_three_dimensions(radial):
    p = {"dim": 3, "replicas": 8, "warmup": 50, "draws": 600, "local_step": 1.0}
    p["potentials"] = {"light": "r^2/2"}
    estimate = gamma_method(np.exp(2 * sample(1, "light", radial, p)[0]))
    exact, flat = (5 * math.e**2 - 1) / (math.e**2 - 1), 3
    assert abs(estimate.mean - exact) < 4 * estimate.error < exact - flat
