"""A compiled ln p with data, called as the core calls it."""

import math

import numba
import numpy as np
import pytest

from radial_updates._sampler.model import request as fields
from radial_updates._sampler.model.with_data import DataModel


@numba.njit
def density(x, centres, row):
    if x[0] > 10:
        raise ValueError("too far")
    distance = x - centres[row[()]]
    return np.array(-(distance**2).sum()), -2 * distance


def answer(model, points):
    values = np.empty(len(points))
    gradients = np.empty_like(points)
    with model.request() as request:
        request[[fields.COUNT, fields.DIM]] = points.shape
        for field, array in enumerate((points, values, gradients), fields.POINTS):
            request[field] = array.ctypes.data
        fields.C_SIGNATURE(int(request[fields.FUNCTION]))(np.ctypeslib.as_ctypes(request))
    return values, gradients


def test_python_gets_only_the_rows_that_raise():
    called = []

    def potential(x):
        called.append(x[0])
        if x[0] > 20:
            raise KeyError("a bug")
        return math.inf

    model = DataModel(density, [np.arange(6.0).reshape(3, 2), np.array(1, np.int32)], potential)
    values, gradients = answer(model, np.array([[2.0, 4], [11, 0], [0, 3]]))
    assert called == [11]
    np.testing.assert_array_equal(values, [1, np.inf, 4])
    np.testing.assert_array_equal(gradients, [[0, 2], [np.nan, np.nan], [-4, 0]])
    with pytest.raises(KeyError, match="a bug"):
        answer(model, np.array([[21.0, 0]]))
