"""Chains that are not reversible: the solver, the samplers and the Gamma method must agree."""

import numpy as np
import pytest
from scipy import stats

import radial_updates as ru
from radial_updates import exact

SOLVER = exact.Walk("r^2/2", 100, substitution="exp")


def radii(sigma, steps):
    options = {"substitution": "exp", "proposal": "lifted", "sigma": sigma}
    return np.exp(ru.sample_radius("r^2/2", 100, steps, seed=1, **options).log_radius)


@pytest.mark.parametrize(("sigma", "lost"), [(0.03, 0.08), (0.15, 0.02), (0.25, 0.08)])
def test_the_gamma_method_finds_the_exact_tau_int_up_to_its_window(sigma, lost):
    """Away from the best sigma, C(t) has lobes or a faint tail that the window cuts off."""
    estimate = ru.gamma_method(radii(sigma, 400_000))
    solved = SOLVER.mixing(sigma, "lifted", max_lag=estimate.window)
    within_window = solved.autocorrelation.value.sum() - 0.5
    assert abs(estimate.tau_int - within_window) < 4 * estimate.tau_int_error
    assert within_window == pytest.approx(solved.tau_int.value, rel=lost)
    assert abs(estimate.mean - stats.chi(100).mean()) < 4 * estimate.error


def test_lifting_halves_tau_int():
    assert SOLVER.mixing(0.15, "lifted").tau_int.value < 0.7
    assert SOLVER.mixing(0.15, "bactrian").tau_int.value > 1.3


@pytest.mark.filterwarnings("ignore:The tail along")
def test_radial_keeps_its_direction_until_a_rejection():
    updates = [ru.Radial(0.15, proposal="lifted")]
    with pytest.warns(UserWarning, match="never change the direction"):
        run = ru.compose(lambda x: x @ x / 2, np.ones(100), updates, draws=6000, chains=1, seed=1)
    radius = np.linalg.norm(run.draws[0], axis=-1)
    moves = np.sign(np.diff(radius))
    heading = (moves * (-1) ** np.cumsum(moves == 0))[moves != 0]
    assert len(set(heading)) == 1
    estimate = ru.gamma_method(radius)
    assert abs(estimate.mean - stats.chi(100).mean()) < 4 * estimate.error
    assert estimate.tau_int < 1


def test_an_update_without_state_refuses_it():
    with pytest.raises(ru.InputError, match="must remember its direction"):
        ru.radial_update([1.0], np.sum, np.random.default_rng(1), proposal="lifted")
