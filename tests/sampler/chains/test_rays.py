"""The walk along rays that warm-up and emcee's move share."""

import math

import numpy as np
import pytest

from radial_updates._sampler.chains.rays import walk


def doubling_walk(potentials, steps, first_distances=(1.0,)):
    """Double the distance until the mass has ended, and give up at 1024."""
    return walk(
        potentials,
        np.zeros(2),
        np.array(steps),
        first_distances,
        next_distance=lambda ray: 2 * ray.distances[-1] if ray.distances[-1] < 1024 else None,
        has_ended=lambda ray: ray.last_mass < ray.distances[-1],
    )


def test_rays_share_their_calls_until_each_has_ended_or_is_given_up():
    sizes = []

    def potentials(x):
        sizes.append(len(x))
        return x[:, 0] ** 2 / 2 + np.log1p(x[:, 1] ** 2)

    light, heavy = doubling_walk(potentials, np.eye(2))
    # V_eff = r^2 / 2 - 2 ln r is 27.2 above its least value at r = 8, and 122 above it at 16.
    assert light.ended
    assert light.last_mass == 8
    assert not heavy.ended
    assert sizes == [2] * 5 + [1] * 6


@pytest.mark.parametrize("outside", [math.inf, math.nan])
def test_a_ray_ends_at_a_wall_within_the_first_call(outside):
    (ray,) = doubling_walk(lambda x: np.where(x[:, 0] < 3, 0, outside), [[1, 0]], [1, 2, 4, 8])
    assert ray.ended
    assert ray.distances == [1, 2, 4]
    assert ray.last_mass == 2
