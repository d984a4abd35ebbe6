"""The radial kernel inside BlackJAX, under ``jit`` and ``vmap``."""

from typing import Any, NamedTuple

import numpy as np
import pytest

jax = pytest.importorskip("jax")
blackjax = pytest.importorskip("blackjax")

import jax.numpy as jnp  # noqa: E402

from radial_updates import InputError  # noqa: E402
from radial_updates.blackjax import compose, radial  # noqa: E402
from tests.laws import LAWS, LIMIT, drift  # noqa: E402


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
            lambda state, k: algorithm.step(k, state), algorithm.init(position, key), keys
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
    monkeypatch.setattr(
        "radial_updates._radius.step.log_jacobian", lambda substitution, z, *_: 0 * z
    )
    assert drift_under(radial(log_density("quartic")), "quartic") > LIMIT


def by_hand(host, kernel):
    """Alternate the two on the host's state, without ``compose``."""

    def step(key, state):
        first, second = jax.random.split(key)
        return host.step(second, kernel.step(first, state)[0])

    return host._replace(step=step)


def test_with_hmc_it_is_exact_and_a_stale_gradient_is_caught():
    hmc = blackjax.hmc(log_density("quartic"), 0.6, jnp.ones(2), 1)
    shifted = blackjax.hmc(lambda x: log_density("quartic")(x) + 3, 0.6, jnp.ones(2), 1)
    kernel = radial(log_density("quartic"))

    def stale(key, state):
        moved, info = kernel.step(key, state)
        return moved._replace(logdensity_grad=state.logdensity_grad), info

    assert drift_under(by_hand(shifted, kernel), "quartic", 100_000) < LIMIT
    assert drift_under(by_hand(hmc, kernel._replace(step=stale)), "quartic", 100_000) > LIMIT


def likelihood(x):
    """The quartic law, if the prior is a unit normal."""
    return log_density("quartic")(x) + x @ x / 2


def walk(logdensity_fn):
    return blackjax.additive_step_random_walk.normal_random_walk(logdensity_fn, 0.5)


HOSTS = {
    "slice": lambda: [blackjax.elliptical_slice(likelihood, mean=jnp.zeros(2), cov=jnp.ones(2))],
    "mgrad": lambda: [blackjax.mgrad_gaussian(likelihood, jnp.eye(2), step_size=0.3)],
    "three": lambda: [
        walk(lambda x: log_density("quartic")(x) - 2),
        blackjax.hmc(log_density("quartic"), 0.3, jnp.ones(2), 2),
        blackjax.mala(lambda x: log_density("quartic")(x) + 2, 0.1),
    ],
}


@pytest.mark.parametrize("name", HOSTS)
def test_compose_is_exact_whatever_the_hosts_cache(name):
    kernel = compose(*HOSTS[name](), radial(log_density("quartic")))
    assert drift_under(kernel, "quartic", 20_000) < LIMIT


@pytest.mark.parametrize("name", ["slice", "mgrad"])
def test_a_state_that_only_its_host_can_renew_is_refused(name):
    with pytest.raises(InputError, match=r"cannot renew .* Use compose"):
        drift_under(by_hand(*HOSTS[name](), radial(log_density("quartic"))), "quartic")


@pytest.mark.long
def test_a_cache_of_another_density_is_refused_even_in_compiled_code():
    kernel = radial(log_density("quartic"))
    with pytest.raises(InputError, match="caches another density"):
        kernel.step(jax.random.key(1), blackjax.mala(likelihood, 0.1).init(jnp.ones(2)))
    with pytest.raises(Exception, match="caches another density"):
        drift_under(by_hand(walk(likelihood), kernel), "quartic", 10)
    assert drift_under(by_hand(walk(log_density("quartic")), kernel), "quartic") < LIMIT


@pytest.mark.long
def test_compose_renews_a_hosts_caches_and_keeps_its_memory():
    class State(NamedTuple):
        position: Any
        doubled: Any
        count: Any

    host = blackjax.base.SamplingAlgorithm(
        jax.jit(lambda x, key: State(x, 2 * x, 0)),
        lambda key, state: (state._replace(count=state.count + 1), ()),
    )
    kernel = radial(log_density("quartic"))
    state, _ = advance(compose(kernel, host, kernel), np.ones((5, 2)), 7)
    np.testing.assert_array_equal(state.doubled, 2 * state.position)
    assert (state.count == 7).all()
    assert (state.position != 1).any()
    with pytest.raises(InputError, match=r"State carries count .* put that kernel first"):
        advance(compose(walk(likelihood), host, kernel), np.ones((5, 2)), 1)


@pytest.mark.long
def test_integers_are_left_alone_and_do_not_count():
    before = LAWS["quartic"].draw(np.random.default_rng(1), 3000).astype(np.float32)
    kernel = radial(lambda position: log_density("quartic")(position["a"]))
    after = advance(kernel, {"a": before, "n": np.full((3000, 2), 2**24 + 1)}, 4)[0].position
    assert (after["n"] == 2**24 + 1).all()
    assert drift(LAWS["quartic"], before, np.asarray(after["a"])) < LIMIT


@pytest.mark.long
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
        ({"sigma": np.zeros(())}, np.ones(2), "sigma must be above 0"),
        ({"scale": 0.0}, np.ones(2), "scale must be above 0"),
        ({"scale": [1, np.inf]}, np.ones(2), "scale must be finite"),
        ({"centre": np.nan}, np.ones(2), "centre must be finite"),
        ({}, np.ones(2, complex), "must hold floats"),
        ({"steps": 0}, np.ones(2), "steps must be"),
        ({"centre": [1, 2, 3]}, np.ones(2), "centre must be a number or match the position"),
        ({}, np.ones(2, int), "must hold floats"),
    ],
)
def test_bad_input(settings, position, message):
    with pytest.raises(InputError, match=message):
        advance(radial(log_density("quartic"), **settings), position[None], 1)
