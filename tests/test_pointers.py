"""A call through a pointer gives the same from Python and from compiled code."""

import math

import numba
import numpy as np
import pytest
from numba import float64, int32, int64

from radial_updates._pointers import call_pointer, output_buffer

both_ways = pytest.mark.parametrize(
    "prepare", [lambda function: function, numba.njit], ids=["python", "compiled"]
)


@both_ways
def test_integers_keep_64_bits_and_the_result_keeps_its_sign(prepare):
    quotient = numba.cfunc(int32(int64, int64))(lambda a, b: a // b)

    def divide(address):
        return call_pointer(address, np.int32, (np.int64(2**40), np.int32(-(2**20))))

    assert prepare(divide)(quotient.address) == -(2**20)


@both_ways
def test_further_results_arrive_in_the_buffer(prepare):
    @numba.cfunc(float64(float64, int64, numba.types.CPointer(float64)))
    def product_and_sum(x, n, rest):
        rest[1] = x + n
        return x * n

    def results(address):
        rest = output_buffer(2)
        product = call_pointer(address, np.float64, (1.5, 4, rest))
        return product, rest[0], rest[1]

    product, unwritten, total = prepare(results)(product_and_sum.address)
    assert product == 6.0
    assert total == 5.5
    assert math.isnan(unwritten)
