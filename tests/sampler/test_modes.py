"""Several modes get their right weights, or the run warns; one mode is not split."""

import warnings

import numpy as np
import pytest
from scipy import special

from radial_updates import gamma_method, sample
from radial_updates._sampler.model.functions import as_model
from radial_updates._sampler.options import Options
from radial_updates._sampler.sample import sample_model
from radial_updates._sampler.warmup.modes.settings import ModeSettings
from radial_updates._sampler.warmup.settings import Settings
from tests.laws import LIMIT, funnel
from tests.sampler.warmup.laws import banana

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


class Mixture:
    """Round Student-t laws, which are normal for a large nu."""

    def __init__(self, weights, centres, widths, nu=1e6):
        self.centres = np.array(centres, float)
        self.widths = np.array(widths, float)
        self.dim = self.centres.shape[1]
        self.nu = nu + np.zeros(len(weights))
        norms = special.gammaln((self.nu + self.dim) / 2) - special.gammaln(self.nu / 2)
        self.offsets = np.log(weights) + norms - self.dim * np.log(self.widths * self.nu**0.5)

    def terms(self, x):
        squares = ((x[..., None, :] - self.centres) ** 2).sum(axis=-1) / self.widths**2
        return self.offsets - (self.nu + self.dim) / 2 * np.log1p(squares / self.nu), squares

    def potential(self, x):
        return -np.logaddexp.reduce(self.terms(x)[0], axis=-1)

    def gradient(self, x):
        terms, squares = self.terms(x)
        shares = np.exp(terms - np.logaddexp.reduce(terms))
        forces = shares * (self.nu + self.dim) / (self.nu + squares) / self.widths**2
        return forces @ (x - self.centres)

    def errors(self, run, weights):
        """Return the largest error of a weight in standard errors; the responsibilities give it."""
        shares = special.softmax(self.terms(run.draws)[0], axis=-1)
        estimates = [gamma_method(share) for share in np.moveaxis(shares, -1, 0)]
        assert max(one.error for one in estimates) < 0.02
        return max(abs(one.mean - w) / one.error for one, w in zip(estimates, weights, strict=True))


def from_drawn_starts(law, seed=1, gradient=True, settings=None):
    """Sample as the entries do."""
    rng = np.random.default_rng(seed)
    return sample_model(
        as_model(law.potential, law.gradient if gradient else None),
        rng.uniform(-2, 2, (4, law.dim)),
        Options(seed=seed, progress=False),
        draw_start=lambda: rng.uniform(-2, 2, law.dim),
        settings=settings or Settings(),
    )


def pair(dim, weights=(0.8, 0.2), widths=(0.1, 0.1), **shape):
    centre = np.r_[1.5, np.zeros(dim - 1)]
    return Mixture(weights, [centre, -centre], widths, **shape)


@pytest.mark.parametrize(
    ("law", "gradient"),
    [
        pytest.param(pair(1), True, id="d = 1"),
        pytest.param(pair(3, widths=(0.05, 0.08)), True, id="unequal widths"),
        pytest.param(pair(3, widths=(0.02, 0.02), nu=2.0), True, id="heavy tails"),
        pytest.param(pair(20), True, id="d = 20"),
        pytest.param(pair(4), False, id="no gradient"),
    ],
)
def test_two_modes_are_found_and_weighed(law, gradient):
    run = from_drawn_starts(law, gradient=gradient)
    assert law.errors(run, (0.8, 0.2)) < LIMIT
    assert run.warnings == ()
    assert "Mode 2 lies near" in run.plan
    assert "Mode 3" not in run.plan


def test_more_modes_than_chains():
    angles = np.arange(6) * np.pi / 3
    weights = np.arange(1, 7) / 21
    law = Mixture(weights, 1.5 * np.c_[np.cos(angles), np.sin(angles)], [0.05] * 6)
    run = from_drawn_starts(law)
    assert law.errors(run, weights) < LIMIT
    assert "Mode 6 lies near" in run.plan


@pytest.mark.parametrize("nu", [1e6, [1e6, 1.0]], ids=["normal", "one normal and one Cauchy"])
def test_a_users_starts_in_two_modes_are_weighed(nu):
    law = Mixture((0.3, 0.7), [[500, 0], [-500, 0]], (3.0, 0.5), nu)
    run = sample(law.potential, [[500, 1], [501, 0], [499, 0], [-500, 1]], law.gradient, seed=1)
    assert law.errors(run, (0.3, 0.7)) < LIMIT
    assert run.warnings == ()


def test_a_mode_of_negligible_mass_holds_no_chain_and_the_plan_says_so():
    law = pair(3, weights=(1, 1e-8))
    run = sample(law.potential, law.centres[[0, 1, 1, 0]], law.gradient, seed=1)
    assert run.draws[..., 0].min() > 0
    assert run.warnings == ()
    assert "holds no chain" in run.plan
    assert "Chains 1, 2 came to a place of little mass" in run.plan


def test_jumps_that_are_too_rare_are_reported_with_the_masses():
    """No frame fits a bent law in so many dimensions, so independence proposals fail."""
    bent = banana(2)

    def potential(x):
        y = np.r_[abs(x[0]) - 100, x[1:]]
        return bent.potential(y.reshape(-1, 2)).sum()

    starts = np.zeros((2, 40))
    starts[:, 0] = 100, -100
    run = sample(potential, starts, chains=2, warmup=60, draws=100, seed=1)
    assert "too few to weigh them" in run.warnings[0]
    assert "estimates of their masses" in run.warnings[0]


def test_more_modes_than_are_followed_up_are_reported():
    run = from_drawn_starts(pair(2), settings=Settings(modes=ModeSettings(most_modes=1)))
    assert any("There may be more modes" in warning for warning in run.warnings)


def test_chains_that_sit_apart_in_warm_up_are_given_a_mode_each(monkeypatch):
    """The search is blinded, as it is by a barrier that lies off the straight way."""
    from radial_updates._sampler.warmup.modes import search

    law = Mixture((0.3, 0.7), [[50, 0], [-50, 0]], (1.0, 1.0))
    separated = search.separated
    blind = iter(range(6))
    monkeypatch.setattr(
        search, "separated", lambda *given: next(blind, None) is None and separated(*given)
    )
    with warnings.catch_warnings(action="ignore"):
        run = sample(law.potential, law.centres[[0, 1, 0, 1]], law.gradient, seed=1)
    assert law.errors(run, (0.3, 0.7)) < LIMIT


@pytest.mark.parametrize("law", [banana(4), funnel(6)], ids=["banana", "funnel"])
def test_one_mode_is_not_split(law):
    plans = [from_drawn_starts(law, seed).plan for seed in (1, 2, 3)]
    assert not any("Mode 2" in plan for plan in plans)


def test_starts_at_both_ends_of_a_ridge_are_joined():
    def potential(x):
        return x[0] ** 2 / 8 + (x[1] - x[0] ** 2) ** 2 / 0.5

    starts = [[-3, 9], [3, 9], [-3, 9], [3, 9]]
    assert "Mode 2" not in sample(potential, starts, draws=200, seed=1).plan
