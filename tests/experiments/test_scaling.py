"""The Hubbard model on a graph, its exact values, and the samplers of ``scaling``."""

import math

import numpy as np
import pytest

from radial_updates import InputError, gamma_method
from scripts.common.walls import Hubbard
from scripts.extra_scaling import spec
from scripts.extra_scaling.analyse import power_row, tail_index
from scripts.extra_scaling.exact import exact_correlator, exact_square
from scripts.extra_scaling.lattice import Lattice
from scripts.extra_scaling.runs import count_sites
from scripts.extra_scaling.simulate import pieces, sum_rows
from scripts.machinery.config import load_config

PAIR = [[0, 1]]
PATH = [[0, 1], [1, 2]]
SQUARE = [[0, 1], [1, 2], [2, 3], [3, 0]]


def case_of(bonds, slices, interaction=18, beta=1):
    graph = {"graph": "test", "bonds": bonds, "sites": count_sites(bonds), "slices": slices}
    return graph | {"interaction": interaction, "beta": beta, "kappa": 1, "leapfrog_steps": 20}


def test_two_sites_agree_with_their_closed_form():
    phi = np.random.default_rng(1).normal(size=10)
    general = Lattice(case_of(PAIR, 5))
    closed = Hubbard(5, 18, 1, 1)
    assert general.potential(phi) == pytest.approx(closed.potential(phi))
    assert general.gradient(phi) == pytest.approx(closed.gradient(phi))


def test_the_gradient_is_that_of_the_potential():
    model = Lattice(case_of(SQUARE, 3))
    phi = np.random.default_rng(2).normal(size=12)
    slopes = [
        (model.potential(phi + h) - model.potential(phi - h)) / 2e-6 for h in 1e-6 * np.eye(12)
    ]
    assert model.gradient(phi) == pytest.approx(slopes, abs=1e-5)


@pytest.mark.parametrize(("bonds", "slices", "nodes"), [(PAIR, 3, 6), (PATH, 2, 6)])
def test_the_transfer_matrix_agrees_with_quadrature(bonds, slices, nodes):
    case = case_of(bonds, slices, interaction=1)
    model = Lattice(case)
    points, weights = np.polynomial.hermite_e.hermegauss(nodes)
    grid = np.indices([nodes] * 6).reshape(6, -1).T
    fields = math.sqrt(model.variance) * points[grid]
    gaussian = np.sum(points[grid] ** 2, axis=1) / 2
    weights = weights[grid].prod(axis=1) * np.exp(gaussian - [model.potential(x) for x in fields])
    squares = np.mean((fields @ sum_rows(case).T) ** 2, axis=1)
    assert np.average(squares, weights=weights) == pytest.approx(exact_square(case), rel=1e-3)
    correlator = np.average(model.correlator(fields), axis=1, weights=weights)
    assert correlator == pytest.approx(exact_correlator(model), rel=1e-4)


@pytest.mark.parametrize("sampler", ["all_sums", "each_sum", "additive", "shift"])
def test_each_sampler_finds_the_exact_mean_and_plain_hmc_does_not(sampler):
    def errors_off(**changes):
        case = case_of(PAIR, 4) | {"sampler": sampler, "step": 3, "draws": 3000} | changes
        ((fields, evaluations),) = pieces(1, case)
        assert evaluations > case["leapfrog_steps"] * len(fields)
        found = gamma_method(np.mean((fields @ sum_rows(case).T) ** 2, axis=1))
        return abs(found.mean - exact_square(case)) / found.error

    assert errors_off() < 5
    # The planted fault: steps too short to cross a wall, on a chain too short to tunnel.
    assert errors_off(sampler="each_sum", step=1e-9, draws=200, leapfrog_steps=2000) > 5


def test_a_power_law_gives_its_power():
    shared = {"graph": "test", "sampler": "whole", "temmen_model": False, "y_error": 0.1}
    rows = [shared | {"dim": dim, "y": 3 * dim**1.4} for dim in (2, 8, 80)]
    assert power_row(rows, "y")["power"] == pytest.approx(1.4)


def test_the_tail_index_of_a_pareto_law():
    assert tail_index(np.linspace(1e-5, 1, 10**5) ** (-1 / 3)) == pytest.approx(3, rel=0.02)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bonds": [[0, 1], [1, 2], [2, 0]]}, "not bipartite"),
        ({"bonds": [[0, 1], [1, 1]]}, "not bipartite"),
        ({"bonds": [[0, 1], [2, 3]]}, "must connect"),
        ({"bonds": [[0, n] for n in range(1, 14)]}, "beta is too large"),
        ({"name": "cos2"}, "taken already"),
        ({"runs": [{"samplers": ["whole"] * 2, "sizes": [16], "draws": 100}]}, "twice"),
        ({"runs": [{"samplers": ["whole"], "sizes": [3], "draws": 100}]}, "correlator_slices"),
    ],
)
def test_a_bad_graph_is_refused(change, message):
    section = load_config()["scaling"]
    graphs = [section["hubbard"]["graphs"][0] | change]
    with pytest.raises(InputError, match=message):
        spec.check(section | {"hubbard": section["hubbard"] | {"graphs": graphs}})
