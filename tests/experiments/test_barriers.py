import numpy as np
import pytest
from scipy.linalg import expm

from radial_updates import gamma_method
from scripts.common.walls import Cos2, Hubbard
from scripts.extra_barriers.exact import exact_means, plane_quadrature
from scripts.extra_barriers.simulate import sample_run

MODELS = [Cos2(1), Cos2(5), Hubbard(1, 18, 1, 1), Hubbard(8, 18, 1, 1), Hubbard(3, 4, 2, 0.7)]


def fields(model):
    return np.random.default_rng(1).normal(0, 2, (5, model.dim))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: f"{type(model).__name__}{model.dim}")
def test_force_is_the_derivative_of_the_potential(model):
    for x in fields(model):
        shifts = 1e-6 * np.eye(model.dim)
        slopes = [(model.potential(x + h) - model.potential(x - h)) / 2e-6 for h in shifts]
        assert model.gradient(x) == pytest.approx(slopes, rel=1e-5, abs=1e-7)


@pytest.mark.parametrize(
    "model", MODELS[2:], ids=lambda model: f"{type(model).__name__}{model.dim}"
)
def test_hubbard_potential_is_that_of_the_determinant(model):
    delta = model.beta / model.slices
    hop = expm(delta * model.kappa * np.array([[0, 1], [1, 0]]))
    for phi in fields(model):
        product = np.eye(2)
        for one_slice in phi.reshape(-1, 2):
            product = product @ hop @ np.diag(np.exp(1j * one_slice))
        weight = abs(np.linalg.det(np.eye(2) + product)) ** 2
        expected = phi @ phi / (2 * model.interaction * delta) - np.log(weight)
        assert model.potential(phi) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("model", "name", "value"),
    [
        (Cos2(1), "norm_squared", 3.97854),
        (Cos2(2), "abs_sum", 2 * 1.46509),
        (Hubbard(1, 18, 1, 1), "norm_squared", 35.9270),
        (Hubbard(8, 18, 1, 1), "norm_squared", 35.7915),
        (Hubbard(1, 18, 1, 1), "summed_radius", 5.1484),
    ],
)
def test_exact_values(model, name, value):
    assert exact_means(model)[name] == pytest.approx(value, abs=6e-5)


@pytest.mark.parametrize(
    "model",
    [Hubbard(1, 18, 1, 1), Hubbard(1, 2, 1.5, 0.7)],
    ids=lambda model: f"{type(model).__name__}{model.dim}",
)
def test_transfer_matrix_agrees_with_quadrature(model):
    grid, density = plane_quadrature(model, 6 * model.variance**0.5, 200)
    for name, values in model.observables(grid).items():
        mean = np.average(values, weights=density)
        assert mean == pytest.approx(exact_means(model)[name], rel=1e-4)


def test_transfer_matrix_agrees_with_reweighting_on_several_slices():
    model = Hubbard(3, 3, 1, 1)
    phi = np.random.default_rng(1).normal(0, model.variance**0.5, (20_000, model.dim))
    weights = np.exp([x @ x / (2 * model.variance) - model.potential(x) for x in phi])
    for name, values in model.observables(phi).items():
        residuals = weights * (values - exact_means(model)[name])
        assert abs(residuals.mean()) < 4 * residuals.std() / np.sqrt(len(phi))


def standard_errors_off(radial_steps):
    case = {"model": "cos2", "dim": 2, "leapfrog_steps": 16, "draws": 3000, "sigma": 1.1}
    draws = sample_run(1, case | {"radial_steps": radial_steps}).draws
    estimate = gamma_method(Cos2(2).observables(draws)["norm_squared"])
    return abs(estimate.mean - exact_means(Cos2(2))["norm_squared"]) / estimate.error


def test_radial_updates_free_a_trapped_chain():
    assert standard_errors_off(radial_steps=2) < 4
    assert standard_errors_off(radial_steps=0) > 10


@pytest.mark.parametrize("model", MODELS, ids=lambda model: f"{type(model).__name__}{model.dim}")
def test_the_side_changes_at_the_walls(model):
    start, stop = 3 * fields(model)[:2]
    line = np.linspace(start, stop, 20_001)
    crossings = np.flatnonzero(np.diff(model.side(line)))
    values = np.array([model.potential(x) for x in line])
    peaks = np.flatnonzero(np.diff(values, 2) < -0.5)  # the kink of -ln x^2 at 0
    assert crossings.size
    assert all(np.abs(peaks - crossing).min() <= 1 for crossing in crossings)
