"""The library's correlations, densities and tail tests, beyond its public interface."""

from radial_updates._analysis.gamma import autocorrelation, estimate_from_autocovariance
from radial_updates._radius.recipe.profiles import choose_axis, density_curve, tail_test

__all__ = [
    "autocorrelation",
    "choose_axis",
    "density_curve",
    "estimate_from_autocovariance",
    "tail_test",
]
