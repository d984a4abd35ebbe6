"""A funnel's neck is learnt from V, even where no draw has been."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from radial_updates._sampler.chains.target import Target
from radial_updates._sampler.core.affine import identity
from radial_updates._sampler.core.frame import Frame
from radial_updates._sampler.core.funnel import Funnel
from radial_updates._sampler.model.functions import as_model
from radial_updates._sampler.warmup.fits.marginals import LEVELS, fit_marginals
from radial_updates._sampler.warmup.fits.probes import probe
from radial_updates._sampler.warmup.fits.profiles import parent_quantiles
from radial_updates._sampler.warmup.fits.settings import FitSettings
from radial_updates._sampler.warmup.window import Window

SETTINGS = FitSettings()
CHILDREN = 5
#: x[0] is the logarithm of the children's scale, which has a chi law of two degrees of freedom.
SCALE = stats.chi(2)


def potential(x):
    return (CHILDREN - 2) * x[0] + (np.exp(2 * x[0]) + x[1:] @ x[1:] * np.exp(-2 * x[0])) / 2


def gradient(x):
    pull = x[1:] * np.exp(-2 * x[0])
    return np.r_[CHILDREN - 2 + np.exp(2 * x[0]) - pull @ x[1:], pull]


def non_centred(centre=0.0):
    """Return the funnel with t = 10 - x[0]. It is right if the children's centre is 0."""
    constants = np.tile([10, centre, 0, 0.0], (CHILDREN, 1))
    coefficients = np.tile([-1, 0, 0, 0.0], (CHILDREN, 1, 1))
    return Funnel(np.arange(1, 1 + CHILDREN), np.zeros((CHILDREN, 1), int), constants, coefficients)


def draws_without_the_neck():
    """Return exact draws, but none from the lowest 5 % of the scale."""
    rng = np.random.default_rng(1)
    scales = SCALE.ppf(rng.uniform(0.05, 1, (400, 1)))
    return np.hstack([np.log(scales), scales * rng.normal(size=(400, CHILDREN))])


def test_the_tail_of_a_scale_is_measured_beyond_the_draws():
    u, _ = non_centred().undo(draws_without_the_neck())
    measured = parent_quantiles(Target(as_model(potential, None)), non_centred(), u, SETTINGS)
    exact = np.log(SCALE.ppf(LEVELS))
    assert list(measured) == [0]
    assert u[:, 0].min() > exact[0] + 1.5
    np.testing.assert_allclose(measured[0], exact, atol=0.15)
    assert fit_marginals(u, 100, SETTINGS).tails[0] == 0
    assert fit_marginals(u, 100, SETTINGS, measured).tails[0] > 0


@pytest.mark.parametrize(("tries", "arrives"), [(SETTINGS.ridge_tries, True), (1, False)])
def test_probes_find_a_neck_that_the_funnel_misses(tries, arrives):
    draws = draws_without_the_neck()
    target = Target(as_model(potential, gradient))
    window = Window(len(draws), draws[None], target.potentials(draws)[None], *[None] * 7)
    frame = Frame(identity(1 + CHILDREN), funnel=non_centred(centre=0.2))
    settings = replace(SETTINGS, ridge_tries=tries)
    points = probe(target, frame, window, None, np.random.default_rng(1), settings).points
    deep = points[:, points[0] < np.log(SCALE.ppf(1e-4))]
    assert bool(deep.size) == arrives
    assert (np.abs(deep[1:]) < 3 * np.exp(deep[0])).all()
