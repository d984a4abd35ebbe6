"""Radial updates in a subspace keep exact draws exact, in the core and in ``radial_update``."""

import numpy as np
import pytest

from radial_updates import HMC, InputError, Radial, compose, radial_update
from radial_updates._radius.proposals import PROPOSALS
from radial_updates._radius.substitutions import SUBSTITUTIONS
from radial_updates._sampler.chains.subspace import Subspace
from tests import laws
from tests.laws import LAWS, LIMIT
from tests.sampler.chains.test_composed import drift_under
from tests.sampler.running import harmonic

LAW = LAWS["cauchy"]
ROWS = np.array([[1.0, 1, 0, 0], [3, 1, 2, 0]])
FORMS = pytest.mark.parametrize("subspace", [[3, 1], ROWS], ids=["coordinates", "rows"])
PLACED = {"centre": [0.3, 1, 0, -0.5], "scale": [1, 2, 0.5, 1.5]}


def in_the_core(**settings):
    return drift_under(LAW, Radial(0.8, **PLACED, **settings), repeats=4)


def in_python(**settings):
    def update(x, rng):
        return radial_update(x, LAW.potential, rng, 0.8, **PLACED, **settings)[0]

    return laws.drift_under(update, LAW, repeats=3)


@FORMS
@pytest.mark.parametrize("substitution", SUBSTITUTIONS)
def test_each_substitution(subspace, substitution):
    assert in_the_core(subspace=subspace, substitution=substitution) < LIMIT


@pytest.mark.parametrize("proposal", [*PROPOSALS, "lifted"])
def test_each_proposal(proposal):
    assert in_the_core(subspace=ROWS, proposal=proposal) < LIMIT


@FORMS
@pytest.mark.parametrize("substitution", ["exp", "exp_sinh"])
def test_in_a_loop_of_ones_own(subspace, substitution):
    assert in_python(subspace=subspace, substitution=substitution) < LIMIT


@FORMS
@pytest.mark.parametrize("drift", [in_the_core, in_python])
def test_a_jacobian_of_d_in_place_of_k_is_caught(monkeypatch, subspace, drift):
    monkeypatch.setattr(Subspace, "dim", property(lambda self: LAW.dim))
    assert drift(subspace=subspace) > LIMIT


@pytest.mark.filterwarnings("ignore::UserWarning")
@FORMS
def test_only_the_subspace_moves(subspace):
    x = np.array([1.0, 2, 3, 4])
    rows = np.eye(4)[subspace] if isinstance(subspace, list) else subspace
    rng = np.random.default_rng(1)
    steps = [radial_update(x, harmonic, rng, subspace=subspace)[0] for _ in range(20)]
    run = compose(harmonic, x, [Radial(subspace=subspace)], draws=20, seed=1)
    changes = np.vstack([steps, *run.draws]) - x
    projection = np.linalg.pinv(rows) @ rows @ x
    factors = changes @ projection / (projection @ projection)
    assert factors[:20].any() and factors[20:].any()
    np.testing.assert_allclose(changes, np.outer(factors, projection), atol=1e-12)
    assert not changes[:, ~rows.any(axis=0)].any()


def test_the_default_step_follows_k():
    x = np.ones((10, 10))
    mask = np.zeros(x.shape, bool)
    mask[0, :4] = True

    def moved(*sigma, subspace):
        rng = np.random.default_rng(4)
        return [radial_update(x, lambda x: 0.0, rng, *sigma, subspace=subspace)[0] for _ in x]

    np.testing.assert_array_equal(moved(subspace=mask), moved(0.5, subspace=[0, 1, 2, 3]))
    np.testing.assert_allclose(
        moved(subspace=[1.0 * mask]), moved(1.0, subspace=[mask.ravel() * 7])
    )


def test_a_radius_for_each_block_samples_heavy_blocks():
    law = laws.joined(laws.student(2, centre=0.0), laws.student(1, centre=0.0))
    radii = [Radial(1.0, substitution="exp_sinh", subspace=block) for block in ([0, 1], [2])]
    run = compose(law.potential, np.ones(3), [HMC(), *radii], gradient=law.gradient, seed=1)
    assert laws.bias(law, run.draws) < LIMIT


@pytest.mark.parametrize(
    ("subspace", "message"),
    [
        ([], "subspace is empty"),
        (np.zeros((0, 4)), "subspace is empty"),
        ([False] * 4, "subspace is empty"),
        ([1, 4], "holds 4, but the coordinates are 0 to 3"),
        ([3, -1], "coordinate 3 twice"),
        ([0.5, 1, 0, 0], r"pass \[direction\]"),
        (np.ones((2, 3)), r"the shape \(k, 4\); it has the shape \(2, 3\)"),
        ([[1, 0, 0, 0], [0, 0, 0, 0]], "row 1 of subspace is zero"),
        ([[1, 1, 0, 0], [1e-9, 1e-9, 0, 0]], "linearly dependent"),
        (np.vander(np.arange(1, 6), 4), "5 rows of subspace are linearly dependent"),
        ([[1, np.nan, 0, 0]], "subspace must be finite"),
    ],
)
def test_bad_subspaces_are_refused(subspace, message):
    with pytest.raises(InputError, match=message):
        compose(harmonic, np.ones(4), [Radial(subspace=subspace)])
    with pytest.raises(InputError, match=message):
        radial_update(np.ones(4), harmonic, np.random.default_rng(1), subspace=subspace)


def test_curved_space_has_no_subspaces():
    with pytest.raises(InputError, match="needs the euclidean geometry"):
        radial_update(
            [1, 1], harmonic, np.random.default_rng(1), geometry="hyperbolic", subspace=[0]
        )
