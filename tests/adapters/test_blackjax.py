"""The radial kernel inside BlackJAX, under ``jit`` and ``vmap``."""

import numpy as np
import pytest

jax = pytest.importorskip("jax")
blackjax = pytest.importorskip("blackjax")

import jax.numpy as jnp  # noqa: E402

from radial_updates import InputError  # noqa: E402
from radial_updates._samplers import radial as shared  # noqa: E402
from radial_updates.blackjax import compose, radial  # noqa: E402
from tests.samplers.laws import LAWS, LIMIT, drift  # noqa: E402


@pytest.fixture(autouse=True, scope="module")
def quick_compiling():
    """Compiling is nearly all that these tests cost."""
    jax.config.update("jax_disable_most_optimizations", True)
    yield
    jax.config.update("jax_disable_most_optimizations", False)


def log_density(name):
    return lambda x: -LAWS[name].potential(x, jnp)


def advance(algorithm, positions, steps):
    """Return the last state and all infos of one chain per position."""

    def chain(key, position):
        keys = jax.random.split(key, steps)
        return jax.lax.scan(
            lambda state, k: algorithm.step(k, state), algorithm.init(position), keys
        )

    keys = jax.random.split(jax.random.key(1), len(jax.tree.leaves(positions)[0]))
    return jax.jit(jax.vmap(chain))(keys, positions)


def drift_under(algorithm, name, count=3000):
    before = LAWS[name].draw(np.random.default_rng(1), count).astype(np.float32)
    return drift(LAWS[name], before, np.asarray(advance(algorithm, before, 4)[0].position))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("skewed", {"centre": [1, 0, 2], "scale": 2, "substitution": "exp_z_minus_exp"}),
        ("cauchy", {"steps": 3, "substitution": "exp_sinh", "proposal": "bactrian"}),
    ],
)
def test_exact_draws_stay_exact(name, settings):
    assert drift_under(radial(log_density(name), **settings), name) < LIMIT


def test_a_dropped_jacobian_is_caught(monkeypatch):
    monkeypatch.setattr(shared, "log_jacobian", lambda substitution, z, *_: 0 * z)
    assert drift_under(radial(log_density("quartic")), "quartic") > LIMIT


def test_with_hmc_it_is_exact_and_a_stale_gradient_is_caught():
    hmc = blackjax.hmc(log_density("quartic"), 0.6, jnp.ones(2), 1)
    kernel = radial(log_density("quartic"))

    def stale(key, state):
        moved, info = kernel.step(key, state)
        return moved._replace(logdensity_grad=state.logdensity_grad), info

    assert drift_under(compose(kernel, hmc), "quartic", 100_000) < LIMIT
    assert drift_under(compose(kernel._replace(step=stale), hmc), "quartic", 100_000) > LIMIT


def test_with_nuts_it_is_exact():
    nuts = blackjax.nuts(log_density("skewed"), 0.5, jnp.ones(3), max_num_doublings=3)
    assert drift_under(compose(nuts, radial(log_density("skewed"))), "skewed") < LIMIT


def test_a_pytree_moves_along_its_ray_and_returns_from_the_tail():
    def cauchy(position):
        return -3 * jnp.log1p((position["a"] - 5) ** 2 + (position["b"] ** 2).sum())

    with jax.enable_x64(True):
        start = {"a": jnp.full(50, 5.0), "b": jnp.full((50, 2, 2), 1e100)}
        kernel = radial(cauchy, 1.0, centre={"a": 5, "b": 0}, substitution="exp_sinh")
        state, info = advance(kernel, start, 100)
        np.testing.assert_allclose(state.logdensity, jax.vmap(cauchy)(state.position))
    assert (np.asarray(state.position["a"]) == 5).all()
    assert np.median(np.asarray(state.position["b"])) < 10
    assert np.mean(np.asarray(info.acceptance_rate)) == pytest.approx(
        np.mean(np.asarray(info.is_accepted)), abs=0.03
    )


def test_nans_overflows_and_the_centre_are_rejections():
    def partly_nan(x):
        return jnp.where(x[0] < 2, -jnp.abs(x).sum(), jnp.nan)

    start = np.ones((100, 2), np.float32) * (np.arange(100) > 0)[:, None]
    state, info = advance(radial(partly_nan, 5.0, substitution="exp_sinh"), start, 20)
    assert (np.asarray(state.position) < 2).all()
    assert np.isfinite(np.asarray(info.acceptance_rate)).all()
    assert not np.asarray(info.is_accepted)[0].any()
    assert np.asarray(info.is_accepted).any()


@pytest.mark.parametrize(
    ("settings", "position", "message"),
    [
        ({"sigma": 0}, np.ones(2), "sigma must be"),
        ({"steps": 0}, np.ones(2), "steps must be"),
        ({"centre": [1, 2, 3]}, np.ones(2), "centre must be a number or match the position"),
        ({}, np.ones(2, int), "must hold floats"),
    ],
)
def test_bad_input(settings, position, message):
    with pytest.raises(InputError, match=message):
        advance(radial(log_density("quartic"), **settings), position[None], 1)
