"""``RadialMove`` inside emcee."""

import math
import re
from concurrent.futures import ThreadPoolExecutor

import emcee
import numpy as np
import pytest

from radial_updates import InputError
from radial_updates._sampler.hosts import extent
from radial_updates.emcee import RadialMove
from tests.laws import LAWS, LIMIT, drift, features


def cauchy(x):
    return -2 * np.log1p((x * x).sum(axis=-1))


def ensemble(log_prob, start, moves, steps, **options):
    sampler = emcee.EnsembleSampler(*start.shape, log_prob, moves=moves, **options)
    state = emcee.State(start, random_state=np.random.RandomState(1).get_state())
    sampler.run_mcmc(state, steps, skip_initial_state_check=True)
    return sampler


def mixed(log_prob=cauchy, steps=20, **options):
    start = np.random.default_rng(1).standard_normal((8, 3))
    return ensemble(log_prob, start, [emcee.moves.StretchMove(), RadialMove()], steps, **options)


def drift_of_ensembles(law, move, ensembles=200, walkers=8):
    """Small ensembles, in which a geometry that depended on the moving walker would show."""
    before = law.draw(np.random.default_rng(1), ensembles * walkers).reshape(ensembles, walkers, -1)
    sampler = emcee.EnsembleSampler(
        walkers, law.dim, lambda x: -law.potential(x), moves=move, vectorize=True
    )
    sampler.random_state = np.random.RandomState(1).get_state()
    options = {"store": False, "skip_initial_state_check": True}
    after = [sampler.run_mcmc(start, 3, **options).coords for start in before]
    return drift(law, before, np.array(after))


@pytest.mark.parametrize("name", LAWS)
def test_exact_draws_stay_exact(name):
    assert drift_of_ensembles(LAWS[name], RadialMove()) < LIMIT


def test_exact_draws_stay_exact_with_a_given_geometry():
    move = RadialMove(0.5, centre=[1, 0, 2], scale=2, substitution="exp", proposal="normal")
    assert drift_of_ensembles(LAWS["skewed"], move) < LIMIT


def test_a_dropped_jacobian_is_caught(monkeypatch):
    monkeypatch.setattr(
        "radial_updates._radius.step.log_jacobian", lambda substitution, z, *_: 0 * z
    )
    assert drift_of_ensembles(LAWS["skewed"], RadialMove()) > LIMIT


def test_a_centre_that_depends_on_the_moving_walkers_is_caught():
    class Peeking(RadialMove):
        def _moved(self, current, others, rng):
            return super()._moved(current, current, rng)

    assert drift_of_ensembles(LAWS["skewed"], Peeking()) > LIMIT


def test_a_fence_through_the_bulk_is_exact_only_with_its_second_stage(monkeypatch):
    monkeypatch.setattr("radial_updates.emcee.find_extent", lambda *_: extent.Extent(0, 0.1, 0.2))
    monkeypatch.setattr(extent, "_MARGIN", 0)
    monkeypatch.setattr("radial_updates._sampler.core.fence.STEEPNESS", 5.0)
    assert drift_of_ensembles(LAWS["quartic"], RadialMove(), 800, 4) < LIMIT

    class FirstStageOnly(RadialMove):
        def _moved(self, current, others, rng):
            moved, log_weights = super()._moved(current, others, rng)
            before, after = self._extent.stand_in(np.stack([current, moved]), others)
            return moved, log_weights - (after - before)

    assert drift_of_ensembles(LAWS["quartic"], FirstStageOnly(), 800, 4) > LIMIT


def farthest_call(move, dim, walkers, ball=1.0, log_prob=lambda y: -(y * y).sum(axis=1) / 2):
    """Return the farthest call, in units of the law's scales."""
    rng, radii = np.random.default_rng(dim), []
    centre, scales = rng.normal(0, 1e3, dim), 10 ** rng.uniform(-3, 3, dim)

    def recorded(x):
        radii.append(np.hypot.reduce(np.abs(x - centre) / scales, axis=1).max())
        return log_prob((x - centre) / scales)

    start = centre + ball * scales * rng.standard_normal((walkers, dim))
    ensemble(recorded, start, [emcee.moves.StretchMove(), move], 200, vectorize=True)
    return max(radii)


@pytest.mark.parametrize(
    ("dim", "walkers", "ball"),
    [(1, 4, 1), (1, 16, 1e-6), (3, 6, 1), (10, 32, 1e-4), (100, 200, 1)],
)
def test_calls_stay_near_a_normal_law(dim, walkers, ball):
    assert farthest_call(RadialMove(), dim, walkers, ball) < 30


@pytest.mark.parametrize("settings", [{"sigma": 2.0}, {"substitution": "exp_sinh"}])
def test_an_explicit_step_has_no_fence(settings):
    assert farthest_call(RadialMove(**settings), 1, 16) > 1e3


@pytest.mark.parametrize(
    ("log_prob", "heavy"),
    [
        (lambda x: np.logaddexp(-(x * x).sum(axis=1) / 2, -4.6 + cauchy(x)), [True] * 3),
        (lambda x: -np.log1p(x[:, 0] ** 2) - (x[:, 1:] ** 2).sum(axis=1), [True, False, False]),
    ],
)
def test_the_fence_stands_back_from_a_heavy_tail_that_no_walker_has_seen(log_prob, heavy):
    found = extent.find_extent(log_prob, np.random.default_rng(1).normal(size=(8, 3)), np.zeros(3))
    for edges in (found.below, found.above):
        assert np.where(heavy, edges > 1e9, edges < 30).all()


def test_a_ray_goes_on_downhill_where_v_is_too_large_to_show_a_small_rise():
    walkers = np.random.default_rng(1).normal(0, 1e8, (8, 1))
    found = extent.find_extent(lambda x: -((x[:, 0] - 1e10) ** 2), walkers, np.zeros(1))
    assert found.above > 1e10


def test_a_move_forgets_the_fence_of_its_last_sampler():
    move = RadialMove()
    assert farthest_call(move, 3, 8, log_prob=cauchy) > 1e3
    assert farthest_call(move, 2, 8) < 30


def test_mixed_with_the_stretch_move_it_returns_from_the_tail():
    law = LAWS["cauchy"]
    start = 1e6 * np.random.default_rng(1).standard_normal((32, law.dim))
    moves = [(emcee.moves.StretchMove(), 0.5), (RadialMove(), 0.5)]
    chain = ensemble(lambda x: -law.potential(x), start, moves, 1800, vectorize=True).get_chain()
    # Walkers are not independent, so the errors come from blocks of time.
    blocks = features(law, chain[800:]).reshape(10, -1, 10).mean(axis=1)
    errors = blocks.std(axis=0, ddof=1) / math.sqrt(10)
    assert errors.max() < 0.03
    assert np.abs(blocks.mean(axis=0) / errors).max() < LIMIT


def test_vectorize_and_pools_give_the_same_chain():
    plain = mixed().get_chain()
    np.testing.assert_array_equal(mixed(vectorize=True).get_chain(), plain)
    with ThreadPoolExecutor(2) as pool:
        np.testing.assert_array_equal(mixed(pool=pool).get_chain(), plain)


@pytest.mark.parametrize("vectorize", [False, True])
def test_blobs_follow_their_walkers(vectorize):
    def with_blobs(x):
        return [with_blobs(row) for row in x] if x.ndim == 2 else (cauchy(x), x[0], x[1] > 0)

    kinds = [("first", float), ("positive", bool)]
    sampler = mixed(with_blobs, blobs_dtype=kinds, vectorize=vectorize)
    chain, blobs = sampler.get_chain(), sampler.get_blobs()
    np.testing.assert_array_equal(blobs["first"], chain[..., 0])
    np.testing.assert_array_equal(blobs["positive"], chain[..., 1] > 0)
    np.testing.assert_allclose(sampler.get_log_prob(), cauchy(chain))


def test_named_parameters():
    named = mixed(lambda p: cauchy(np.array([*p.values()])), parameter_names=["a", "b", "c"])
    np.testing.assert_array_equal(named.get_chain(), mixed().get_chain())


def test_proposals_that_overflow_never_reach_emcee():
    start = np.random.default_rng(1).standard_normal((8, 3))
    sampler = ensemble(lambda x: (cauchy(x), x[0]), start, RadialMove(10.0), 20)
    assert np.isfinite(sampler.get_chain()).all()
    np.testing.assert_array_equal(sampler.get_blobs(), sampler.get_chain()[..., 0])


def up_to_two(beyond, **options):
    """Run on a Cauchy law whose function calls ``beyond`` where the first coordinate exceeds 2."""

    def log_prob(x):
        if x.ndim == 2:
            assert len(x) in (4, 8), "a compiled function would meet a new shape"
            return np.array([log_prob(row) for row in x])
        return cauchy(x) if x[0] < 2 else beyond()

    start = np.random.default_rng(1).uniform(-1, 1, (8, 3))
    return ensemble(log_prob, start, RadialMove(), 30, **options)


@pytest.mark.parametrize("vectorize", [False, True])
@pytest.mark.parametrize("broken", [lambda: math.nan, lambda: math.cosh(1e3), lambda: math.log(0)])
def test_a_nan_or_an_overflow_is_rejected_with_one_warning(broken, vectorize, capfd):
    with pytest.warns(UserWarning, match="NaN or overflows") as caught:
        sampler = up_to_two(broken, vectorize=vectorize)
    assert len(caught) == 1
    assert capfd.readouterr() == ("", "")
    assert sampler.get_chain()[..., 0].max() < 2
    assert sampler.acceptance_fraction.mean() > 0.1


@pytest.mark.parametrize("vectorize", [False, True])
def test_an_exception_arrives_with_the_point_and_the_way_out(vectorize):
    with pytest.raises(ValueError, match="invalid literal") as caught:
        up_to_two(lambda: int("table"), vectorize=vectorize)
    (note,) = caught.value.__notes__
    assert float(re.search(r"x = \[(.*?),.* widths from .* return -inf", note)[1]) >= 2


@pytest.mark.parametrize("vectorize", [False, True])
@pytest.mark.parametrize("value", [None, 1j])
def test_a_value_that_is_no_real_number_is_refused(value, vectorize):
    with pytest.raises(InputError, match=rf"returned {value} at x = \[[2-9].* return -inf"):
        up_to_two(lambda: value, vectorize=vectorize)


def test_a_walker_at_the_centre_waits_for_another_move():
    start = np.random.default_rng(1).standard_normal((8, 3)) * (np.arange(8) > 0)[:, None]
    accepted = ensemble(cauchy, start, RadialMove(centre=0), 50).acceptance_fraction
    assert accepted[0] == 0 < accepted[1:].min()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sigma": -1}, "sigma must be"),
        ({"substitution": "sinh"}, "substitution must be one of"),
        ({"proposal": "cauchy"}, "proposal must be one of"),
        ({"centre": [0, 0]}, r"centre has shape \(2,\)"),
        ({"scale": 0}, "scale must be above 0"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InputError, match=message):
        ensemble(cauchy, np.eye(8, 3), RadialMove(**settings), 1)


def test_the_move_warns_only_if_it_is_alone(recwarn):
    start = np.random.default_rng(1).normal(size=(8, 3))
    ensemble(cauchy, start, [(RadialMove(), 0.9), (emcee.moves.StretchMove(), 0.1)], 200)
    assert not [caught for caught in recwarn if "no other move" in str(caught.message)]
    with pytest.warns(UserWarning, match="no other move"):
        ensemble(cauchy, start, RadialMove(), 100)
