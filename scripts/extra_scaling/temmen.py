"""How Temmen et al.'s update of the whole field scales on two sites, for O at U = 18.

These are the powers of d in the legend of cell 36, counted from 0, of
analysis/R2S_post_processing.ipynb in https://github.com/ftemmen/Radial-Updates, commit 7f97475.
Both come from unweighted fits of the logarithms, for Nt from 1 to 40.
"""

#: Their sites, U, beta and kappa.
MODEL = {"sites": 2, "interaction": 18, "beta": 1, "kappa": 1}
#: Each power and its error: of the best sigma, and of tau_int there.
POWERS = {"sigma": (-0.532, 0.015), "radius_tau_int": (1.398, 0.010)}
#: The factor before the power of the best sigma.
SIGMA_FACTOR = 10**0.411
