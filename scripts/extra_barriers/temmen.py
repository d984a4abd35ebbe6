"""What Temmen et al. found for tau_int of O in the two-site model at Nt = 1, U = 18.

From the analysis that accompanies arXiv:2504.01575, https://github.com/ftemmen/Radial-Updates.
"""

BEST_SIGMA, BEST_SIGMA_ERROR = 1.80, 0.01
#: tau_int by sigma.
TAU_INT = {0.5: 13.2, BEST_SIGMA: 4.0}
