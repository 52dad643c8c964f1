import numba
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dispatch.vectors.gathers import rearranged
from dispatch.vectors.lanes import Rows, bits, count, first_lane, where


@numba.njit
def exercise(given, out):
    first, second = given[0], given[1]
    out[0] = max(min(2 * first - 3, second / 2), -first)
    out[1] = rearranged(given, 1, where((first > 4) & ~(first >= 9), 15 - first, first))
    out.flat[32] = count(first == 3)
    out.flat[33] = first_lane(bits(first > 6))


@pytest.mark.slow
def test_lanes_agree_with_numpy_and_compile_to_vector_instructions():
    given, out = Rows(2), Rows(3)
    given.flat[:] = np.arange(32)
    exercise(given, out)
    first, second = given[0], given[1]
    assert_array_equal(out[0], np.maximum(np.minimum(2 * first - 3, second / 2), -first))
    assert_array_equal(out[1], 16 + np.where((first > 4) & (first < 9), 15 - first, first))
    assert out.flat[32] == 1
    assert out.flat[33] == 7
    assert "<16 x double>" in exercise.inspect_llvm(exercise.signatures[0])
