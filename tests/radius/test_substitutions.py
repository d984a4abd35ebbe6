import math
import pickle

import numpy as np
import pytest
from scipy import stats

from radial_updates import InputError, Substitution
from radial_updates._radius.exact.cells import STEP_LAWS
from radial_updates._radius.proposals import PROPOSALS
from radial_updates._radius.substitutions import SUBSTITUTIONS, as_substitution

Z = np.array([-4.0, -0.5, 0.2, 1.0, 5.0])


@pytest.mark.parametrize("name", SUBSTITUTIONS)
def test_inverse_and_derivative_belong_to_the_map(name):
    f = pickle.loads(pickle.dumps(SUBSTITUTIONS[name]))
    z = Z[Z > 0] if name == "identity" else Z
    slope = f.log_radius(z + 1e-30j).imag / 1e-30  # exact to rounding
    assert f.inverse(f.log_radius(z)) == pytest.approx(z, rel=1e-12)
    assert f.log_derivative(z) == pytest.approx(np.log(slope), abs=1e-12)


@pytest.mark.parametrize(
    ("functions", "cause"),
    [
        ((np.sinh, np.arcsinh, np.cosh), "log_derivative is not"),
        ((np.sinh, np.sinh, lambda z: np.log(np.cosh(z))), "inverse is not"),
        ((math.sinh, math.asinh, math.cosh), "must accept arrays"),
    ],
)
def test_a_faulty_substitution_is_refused(functions, cause):
    with pytest.raises(InputError, match=cause):
        as_substitution(Substitution(*functions))


@pytest.mark.parametrize("name", PROPOSALS)
def test_steps_are_symmetric_with_unit_variance(name):
    steps = PROPOSALS[name](np.random.default_rng(1), 100_000)
    for moment, exact in ((steps, 0), (steps**2, 1), (steps**3, 0)):
        assert abs(moment.mean() - exact) <= 4 * stats.sem(moment)


@pytest.mark.parametrize("name", ["normal", "uniform", "bactrian"])
def test_the_solver_knows_the_law_of_each_step(name):
    steps = PROPOSALS[name](np.random.default_rng(2), 20_000)
    fits = {other for other, law in STEP_LAWS.items() if stats.kstest(steps, law).pvalue > 1e-3}
    assert fits - {"lifted"} == {name}
