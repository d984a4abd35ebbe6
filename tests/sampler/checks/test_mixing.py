"""Series beside the coordinates, such as observables, are judged as the coordinates are."""

import re
import tracemalloc

import numpy as np
import pytest
from scipy.signal import lfilter

from radial_updates._sampler.checks.mixing import poor_series
from radial_updates._sampler.checks.wording import plain_wording

WORDING = plain_wording([])


def autoregressive(rho, length, seed=0):
    noise = np.random.default_rng(seed).normal(size=(4, length))
    return lfilter([1.0], [1.0, -rho], noise)


def test_sound_constant_two_valued_and_empty_series_raise_no_warning():
    fast = autoregressive(0.0, 2000)
    series = {
        "constant": np.ones((4, 2000, 2)),
        "sign": np.sign(fast),
        "rare": fast > 2.5,
        "count": fast.round().astype(int),
        "real": fast + 0j,
        "empty": np.ones((4, 2000, 0)),
    }
    assert poor_series(series, WORDING) == []
    assert poor_series({"none": np.ones((4, 0))}, WORDING) == []


@pytest.mark.parametrize(("unit", "name"), [(1, "of m[2]"), (1j, "of Im m[2]")])
@pytest.mark.parametrize("form", [np.positive, np.sign])
def test_the_slow_element_is_named(unit, name, form):
    m = np.stack([autoregressive(rho, 2000) for rho in (0.0, 0.1, 0.99)], axis=2)
    assert name in poor_series({"m": unit * form(m)}, WORDING)[-1]


def test_nans_get_one_warning():
    m = np.random.default_rng(0).normal(size=(4, 2000, 3))
    m[1, 7, 1:] = np.nan
    (text,) = poor_series({"m": m}, WORDING)
    assert "m[1], m[2] are NaN" in text


def test_a_long_slow_series_is_measured_in_little_memory():
    # A sign that flips with the chance p has 2 tau_int = (1 - p) / p, so 200 draws are effective.
    # The Gamma method's error is then about 30 %.
    flips = np.random.default_rng(0).random((4, 10**6)) < 5e-5
    signs = flips.cumsum(axis=1) % 2.0
    tracemalloc.start()
    text = poor_series({"sign": signs}, WORDING)[-1]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 100 < int(re.search(r"draws: (\d+)", text)[1]) < 400
    assert peak < 2 * signs.nbytes
