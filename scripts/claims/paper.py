"""The numbers and formulas that the paper states."""

import math
from collections.abc import Callable
from typing import NamedTuple

from scipy.integrate import quad
from scipy.special import erfcx


class Stated(NamedTuple):
    value: float
    error: float = 0.0


SIGMA_STAR = Stated(1.528, 0.007)  # figure 5
BEST_ACCEPTANCE = Stated(0.482, 0.005)  # section 3.3
TAU_INT, CORRELATION, LEAST_ACCEPTANCE = 2.3, 0.64, 0.42  # Corollary 3.18
BEST_STEP = math.sqrt(2)  # Estimate 3.17: sigma / sigma_z, and Theorem 5: sigma sqrt(a d)
LARGEST_K = 1 / (2 * math.e)  # Lemma 3.12
LARGEST_RISE, LEAST_ALPHA = 1 / math.e, 0.5  # Lemmas B.4 and B.10
LOG10_FAR_RADIUS, LOG10_FAR_STEPS = 200, 400  # section 2.2
GOOD_ACCEPTANCE = 0.5  # section 2.1
AUTHOR_STEPS = 10_000  # of each point of figure 5, in the author's script
#: The remark's d ln r + 2 ln ln r for d = 1, shifted to be regular at 0: P(R > r) = 1/ln(e + r).
LOG_LOG = "ln(e + r) + 2 ln(ln(e + r))"


def alpha(sigma: float) -> float:
    """Return 1/2 + int_{-inf}^0 rho(g) e^g dg for V ~ e^z and normal steps (Lemma 3.12)."""
    return 0.5 + erfcx(sigma / math.sqrt(2)) / 2


def uniform_alpha(sigma: float) -> float:
    """Return the same for uniform steps, which reach as far as sqrt(3) sigma."""
    reach = math.sqrt(3) * sigma
    return 0.5 - math.expm1(-reach) / (2 * reach)


def arithmetic_drift(sigma: float) -> float:
    """Return int_0^inf rho(g) g (1 - e^-g) dg for V = z and normal steps (Lemma B.12)."""
    return sigma**2 * erfcx(sigma / math.sqrt(2)) / 2


def local_drift(potential: Callable[[float], float], z: float, sigma: float) -> float:
    """Return K_z = int_0^inf rho(g) u (1 - e^-u) dg, with u = V(z + g) - V(z) (Lemma B.13)."""

    def integrand(gamma: float) -> float:
        rise = potential(z + sigma * gamma) - potential(z)
        return -rise * math.expm1(-rise) * math.exp(-(gamma**2) / 2) / math.sqrt(2 * math.pi)

    return quad(integrand, 0, 8)[0]
