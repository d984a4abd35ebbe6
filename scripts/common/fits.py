"""The library's fits, beyond its public interface."""

from radial_updates._analysis.fit import (
    ansatz_minimum,
    ansatz_terms,
    fit_ansatz,
    fit_inverse_root,
    fit_power_law,
    linear_fit,
)

__all__ = [
    "ansatz_minimum",
    "ansatz_terms",
    "fit_ansatz",
    "fit_inverse_root",
    "fit_power_law",
    "linear_fit",
]
