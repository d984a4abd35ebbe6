import math
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import radial_updates as ru
from radial_updates._analysis.shares import tail_shares
from tests.radius.reference import GAUSSIAN

LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
LOG_LOG = "ln(e + r) + 2 ln(ln(e + r))"

#: For each substitution: a potential, the dimension, and the quantiles of ln r in closed form.
LAWS = {
    "identity": ("r^2/2", 3, np.log(stats.chi(3).ppf(LEVELS))),
    "exp": ("r", 100, np.log(stats.gamma(100).ppf(LEVELS))),
    "exp_exp": ("ln(1 + r^2)", 1, np.log(stats.halfcauchy.ppf((1 + LEVELS) / 2))),  # on r > 1
    "exp_z_minus_exp": ("r^2/2", 2, np.log(stats.chi(2).ppf(LEVELS))),
    "exp_sinh": ("ln(1 + r^2)", 1, np.log(stats.halfcauchy.ppf(LEVELS))),
    "exp_sinh_sinh": (LOG_LOG, 1, np.log(np.exp(1 / (1 - LEVELS)) - math.e)),
}

pytestmark = pytest.mark.filterwarnings("ignore:substitution exp_exp does not reach")


def worst_miss(log_radius, quantiles):
    """Return the largest distance from the exact law, in standard errors."""
    shares, errors = tail_shares(log_radius, quantiles, 1 - LEVELS)
    return np.abs((shares - (1 - LEVELS)) / errors).max()


def miss_of(name, proposal="normal"):
    potential, dim, quantiles = LAWS[name]
    options = {"substitution": name, "proposal": proposal, "sigma": 1.5 / math.sqrt(dim)}
    start = math.exp(quantiles[2])
    chain = ru.sample_radius(potential, dim, 100_000, seed=1, start=start, **options)
    return worst_miss(chain.log_radius, quantiles)


@pytest.mark.parametrize("name", LAWS)
def test_every_substitution_samples_a_known_law(name):
    assert miss_of(name) < 4


@pytest.mark.parametrize("proposal", ["uniform", "bactrian", "lifted"])
def test_every_proposal_with_a_density_samples_a_known_law(proposal):
    assert miss_of("exp_sinh", proposal) < 4


@pytest.mark.filterwarnings("ignore:.*rounding noise")
@pytest.mark.parametrize("name", LAWS)
def test_a_dropped_jacobian_is_seen(name, plant_jacobian):
    """The fault leaves out ln f'(z), and for r = z, where that is 0, the volume r^(d-1)."""
    power = (lambda dim: 0) if name == "identity" else (lambda dim: dim - 1)
    plant_jacobian(lambda f, z, x, dim: power(dim) * x)
    assert miss_of(name) > 8


@pytest.mark.parametrize(("dim", "scaled_sigma", "tau_int", "acceptance", "lag_1"), GAUSSIAN)
def test_the_gaussian_radius_matches_the_reference(dim, scaled_sigma, tau_int, acceptance, lag_1):
    sigma = scaled_sigma / math.sqrt(dim)
    chain = ru.sample_radius("r^2/2", dim, 500_000, seed=2, substitution="exp", sigma=sigma)
    radius = np.exp(chain.log_radius)
    estimate = ru.gamma_method(radius)
    moves = ru.gamma_method(np.diff(radius) != 0)
    assert abs(estimate.tau_int - tau_int) < 4 * estimate.tau_int_error
    assert abs(chain.acceptance - acceptance) < 4 * moves.error
    blocks = [np.corrcoef(part[1:], part[:-1])[0, 1] for part in np.split(radius, 10)]
    assert abs(estimate.rho[1] - lag_1) < 4 * stats.sem(blocks)


def test_the_chain_goes_beyond_the_largest_float():
    chain = ru.sample_radius("ln(1 + r^1.01)", 1, 500_000, seed=3, sigma=2**0.5)
    exact = np.array([0.0100, 0.00083])
    shares, errors = tail_shares(chain.log_radius, np.array([200, 308.25]) * math.log(10), exact)
    assert (np.abs(shares - exact) < 4 * errors).all()
    assert (errors < exact / 8).all()


def test_the_users_own_substitution_is_compiled():
    own = ru.Substitution(
        lambda z: 2 * np.sinh(z), lambda x: np.arcsinh(x / 2), lambda z: np.log(2 * np.cosh(z))
    )
    potential, dim, quantiles = LAWS["exp_sinh"]
    chain = ru.sample_radius(potential, dim, seed=4, substitution=own, sigma=1.5)
    assert worst_miss(chain.log_radius, quantiles) < 4


def test_a_proposal_is_never_accepted_on_rounding_noise():
    options = {"seed": 5, "substitution": "exp_sinh_sinh", "sigma": 3.0}
    chain = ru.sample_radius(LOG_LOG, 1, **options)
    assert chain.unresolved > 1000
    assert chain.log_radius.max() < 1e12
    assert not chain.warnings  # The mass beyond is only 1e-12.


def test_noise_that_cuts_off_mass_gives_a_warning():
    with pytest.warns(UserWarning, match="rounding noise"):
        ru.sample_radius("ln(e + r) + 1.1 ln(ln(e + r))", 1, seed=6, sigma=1.0)


def test_discrete_steps_stay_on_a_lattice_and_say_so():
    options = {"substitution": "exp", "proposal": "discrete", "sigma": 0.1, "start": 1}
    with pytest.warns(UserWarning, match="lattice"):
        chain = ru.sample_radius("r^2/2", 3, 10_000, seed=7, **options)
    assert chain.z / 0.1 == pytest.approx(np.round(chain.z / 0.1), abs=1e-9)
    assert np.ptp(chain.z) > 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sigma": 1e4}, "hardly moves"),
        ({"sigma": 0.01}, "take a larger sigma"),
        ({"substitution": "identity"}, "too mild.*use exp_sinh"),
        ({"substitution": "exp", "sigma": 0.5}, "too mild.*use exp_sinh"),
        ({"substitution": "exp_z_minus_exp", "sigma": 0.5}, "too mild.*use exp_sinh"),
    ],
)
def test_poor_choices_give_a_warning(options, cause):
    with pytest.warns(UserWarning, match=cause):
        ru.sample_radius("ln(1 + r^1.1)", steps=10_000, seed=7, **{"sigma": 1} | options)


@pytest.mark.parametrize(
    ("potential", "substitution", "sigma"),
    [("ln(1 + r^2)", "exp", 1), ("r^2/2", "identity", 0.5), ("ln(1 + r^1.1)", "exp", 20)],
)
def test_a_mild_substitution_that_serves_gives_no_warning(potential, substitution, sigma):
    assert not ru.sample_radius(potential, 1, 1000, substitution=substitution, sigma=sigma).warnings


def test_it_works_when_numpy_raises_on_everything():
    with np.errstate(all="raise"):
        chain = ru.sample_radius("ln(1 + r^2.0)", seed=1)
    assert worst_miss(chain.log_radius, LAWS["exp_sinh"][2]) < 4


@pytest.mark.long
def test_the_chain_is_the_same_without_numba_s_compiler_or_its_cache(tmp_path):
    """A file in the place of each cache folder stops even root from writing there."""
    package = tmp_path / "radial_updates"
    shutil.copytree(ru.__path__[0], package, ignore=shutil.ignore_patterns("__pycache__"))
    blocked = package / "_radius/__pycache__"
    blocked.touch()
    call = "ru.sample_radius('r', 2, 1000, seed=1, sigma=1, proposal='lifted').z[-1]"
    command = [sys.executable, "-c", f"import radial_updates as ru; print({call})"]
    expected = ru.sample_radius("r", 2, 1000, seed=1, sigma=1, proposal="lifted").z[-1]
    for disabled in "01":
        variables = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
        variables = os.environ | variables | {"NUMBA_DISABLE_JIT": disabled}
        printed = subprocess.check_output(command, cwd=tmp_path, env=variables)
        assert float(printed) == pytest.approx(expected)


def test_the_seed_fixes_the_chain():
    a, b, c = (ru.sample_radius("r", 2, 1000, seed=s, sigma=1).log_radius for s in (8, 8, 9))
    assert (a == b).all()
    assert (a != c).any()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dim": 0}, "dim must be"),
        ({"steps": 2.5}, "steps must be"),
        ({"steps": 1e15}, "GB of memory"),
        ({"sigma": -1}, "sigma must be"),
        ({"seed": -1}, "seed must be"),
        ({"proposal": "gauss"}, "one of normal"),
        ({"substitution": "sinh"}, "one of identity"),
        ({"start": 0}, "start must be"),
        ({"start": 0.5, "substitution": "exp_exp"}, "never reaches"),
        ({"potential": "-ln(1 - r)", "start": 2}, "not finite at the start"),
        ({"potential": "cosh(z)", "dim": 2}, "write it in r"),
        ({"potential": "ln(1 + r)"}, "not normalisable"),
        ({"potential": "ln(1 + abs(z))"}, "not normalisable"),
    ],
)
def test_bad_arguments_are_named(options, cause):
    with pytest.raises(ru.InputError, match=cause):
        ru.sample_radius(**{"potential": "r", "sigma": 1} | options)
