import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from dispatch.vectors.lanes import STEPS, Rows
from dispatch.vectors.recurrences import after, run_backwards, run_forwards


@numba.njit
def run(start, factor, rows):
    rows[3] = run_forwards(start, factor, rows[0], rows[1], rows[2])
    rows[4] = run_backwards(start, factor, rows[0], rows[1], rows[2])
    rows[5] = after(start, rows[0])


def step_by_step(level, factor, steps):
    return [level := np.clip(level * factor + move, low, high) for move, low, high in steps]


@given(st.integers(0, 2**32), st.floats(0.5, 1.5))
def test_sixteen_steps_at_once_give_the_levels_of_one_at_a_time(seed, factor):
    rng, rows = np.random.default_rng(seed), Rows(6)
    rows[0], rows[1] = rng.uniform(-3, 3, STEPS), rng.uniform(0, 3, STEPS)
    rows[2] = rows[1] + rng.uniform(-1, 9, STEPS).clip(0)
    run(2.5, factor, rows)
    steps = np.column_stack([rows[0], rows[1], rows[2]])
    assert_allclose(rows[3], step_by_step(2.5, factor, steps), atol=1e-9)
    assert_allclose(rows[4][::-1], step_by_step(2.5, factor, steps[::-1]), atol=1e-9)
    assert_array_equal(rows[5], [2.5, *rows[0][:-1]])
