import numba
import numpy as np
import pytest

from radial_updates._sampler.core.vectors import is_finite

compiled = numba.njit(lambda vector: is_finite(vector))


@pytest.mark.parametrize("value", [1e308, np.inf, -np.inf, np.nan])
def test_no_optimisation_hides_what_is_not_finite(value):
    for place in (0, 20, 36):
        vector = np.full(37, 1e308)
        vector[place] = value
        assert compiled(vector) == np.isfinite(value)
