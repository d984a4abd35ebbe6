"""The settings by which the ablation switches parts of the survey."""

import numpy as np
import pytest

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.model.functions import as_model
from radial_updates._sampler.warmup.survey.settings import SurveySettings
from radial_updates._sampler.warmup.survey.survey import survey


def surveyed(potential, gradient, dim, settings):
    target = Target(as_model(potential, gradient))
    with target.model.watching():
        return survey(target, np.zeros(dim), np.random.default_rng(1), settings)


def test_only_the_hessians_axes_find_the_length_of_an_oblique_valley():
    def valley(x):
        return (x[0] - x[1]) ** 2 + ((x[0] + x[1]) / 100) ** 2

    def radius_along_valley(settings):
        frame = surveyed(valley, None, 2, settings).frame
        return np.linalg.norm(frame.whiten(frame.centre + 50))

    assert radius_along_valley(SurveySettings()) == pytest.approx(1, rel=0.2)
    assert radius_along_valley(SurveySettings(hessian_dimensions=0)) > 30


@pytest.mark.parametrize("dim", [1, 3])
@pytest.mark.parametrize(("sweep_dimensions", "descends"), [(6, False), (0, True)])
def test_the_gradient_can_be_followed_in_few_dimensions(dim, sweep_dimensions, descends):
    calls = []

    def gradient(x):
        calls.append(x)
        return x - 100

    settings = SurveySettings(sweep_dimensions=sweep_dimensions)
    found = surveyed(lambda x: ((x - 100) ** 2).sum() / 2, gradient, dim, settings)
    assert bool(calls) == descends
    assert np.abs(found.frame.centre - 100).max() < 1
