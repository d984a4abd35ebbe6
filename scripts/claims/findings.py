"""The statements that rows of claims test together, by the part of the paper that they concern.

An experiment may also name a finding of its own, in its own words.
"""

from enum import StrEnum


class Method(StrEnum):
    SAMPLES = "Algorithms 1 and 2 sample their law, far tails included"
    ADDITIVE_FAILS = "Additive updates miss a heavy tail"
    SUBSTITUTED = "With its substitution, a heavy tail converges exponentially"
    WITH_HMC = "HMC samples a heavy tail with radial updates, and misses it without"
    ORDERS = "Radial updates gain orders of magnitude"
    BARRIERS = "Radial updates jump over barriers that trap HMC"
    TEMMEN = "Temmen et al.'s tuning of the Hubbard model repeats"
    CURVED = "Radial updates work in curved space"
    COROLLARY = "The corollary's three updates are Algorithm 2, far out"
    SUBSTITUTIONS = "The remark's substitutions give V_eff exponential growth"


class Theory(StrEnum):
    SECANT_DRIFT = "Under a secant inequality, the drift is geometric or arithmetic"
    APPROACH = "The approach is exponential, linear or at least diffusive, as V grows"
    RISE = "One step raises the mean V by at most 1/e"
    GEOMETRIC_DRIFT = "Every exponential potential gives a geometric drift"
    HALVES = "One step at best halves the mean V"
    SECANT = "Growth alone implies the secant inequality"
    FALLS = "Far out, each step lowers the mean V, whatever the potential"
    CONVERGENCE = "Convergence is exponential for every normalisable potential"
    HMC_APPROACH = "Plain HMC approaches in the same three ways"
    HMC_REMEDY = "With a radial update, HMC arrives from where it is stuck without one"
    REMAINDER = "The best sigma has a remainder O(1/d), for every V = c r^(a + o(1))"


class Tuning(StrEnum):
    SCALING = "The best sigma is sqrt(2/(a d)), up to a factor of order one"
    TOO_LARGE = "Small steps cost quadratically, and large ones linearly"
    DOUBLE_STEP = "Twice the predicted step decorrelates better than the predicted one"
    ANSATZ_FITS = "The ansatz describes tau_int very well, at the author's precision"
    SIGMA_STAR = "The fit gives sigma* = 1.528 and 48 % acceptance, near the best step"
    LEAST_TAU = "The least tau_int is about 2.3"
    ONE_EACH = "n0 = n_r = 1 is typically a good starting point"
    ACCEPTANCE = "An acceptance of 50 % is a good target"
    NORMAL_STEP = "Normal steps are the most efficient"
    ESTIMATE = "The best step is about sqrt(2) standard deviations, where tau_int is 2.3"
    ANSATZ = "The ansatz has its minimum at (a/b)^(1/3)"


PARTS = {"The method": Method, "The convergence theory": Theory, "Constants and advice": Tuning}
#: Rows that set our sampler against our solver. They cannot go against the paper, and do not count.
OWN_CODE = "Checks of our own code"
