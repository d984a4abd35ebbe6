"""Warm-up stops spending where whole trajectories hardly move the chains."""

from dataclasses import replace

import numpy as np
import pytest

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import identity
from radial_updates._sampler.core.kinds import RADIAL, TRAJECTORY, by_kind
from radial_updates._sampler.model.functions import as_model
from radial_updates._sampler.warmup.assess import assess, settled
from radial_updates._sampler.warmup.plans import first_region, sampling_plan
from radial_updates._sampler.warmup.settings import Settings
from tests.laws import normal
from tests.sampler.warmup.test_step import window_of

SETTINGS = Settings()
LAW = normal(5)


@pytest.mark.parametrize(
    ("times", "step_size", "stalls"),
    [
        ((60, 60), 0.02, True),
        ((60, 5, 60), 0.02, False),
        ((10, 10), 0.02, False),
        ((60, 60), 0.0005, False),
    ],
    ids=["futile", "slow only at times", "slow but useful", "cut short by the limit"],
)
def test_only_futile_trajectories_end_the_spending(times, step_size, stalls):
    rng = np.random.default_rng(1)
    points = LAW.draw(rng, 800).reshape(4, 200, LAW.dim)
    target = Target(as_model(LAW.potential, LAW.gradient))
    region = first_region(SETTINGS, identity(LAW.dim), points[:, 0], target, rng)
    region = replace(region, plan=region.plan._replace(most_steps=SETTINGS.most_steps))
    step_sizes = by_kind({TRAJECTORY: step_size, RADIAL: 1})
    for time in times:
        window = window_of(LAW, points)._replace(autocorrelation_time=time, step_sizes=step_sizes)
        region, assessment = assess(SETTINGS, region, window)
    objections, _ = settled(SETTINGS, region, assessment, 1280)
    plan = sampling_plan(SETTINGS, region)
    assert (not objections) == stalls
    assert (plan.most_steps <= SETTINGS.moves.usual_evaluations) == stalls
