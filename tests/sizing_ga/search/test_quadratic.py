import numpy as np
import pytest

from sizing_ga.search.quadratic import fit, lowest
from tests.systems import array


def test_probes_to_either_side_give_the_slopes_and_the_curvature():
    moves = np.vstack([np.zeros(2), np.eye(2), -np.eye(2)])
    values = moves @ array(3, -1) + moves**2 @ array(2, 0.5)
    slopes, curvature = fit(moves, values[:, None], np.ones(2))
    assert slopes[:, 0] == pytest.approx([3, -1], rel=0.01)
    assert curvature == pytest.approx(np.diag([4, 1]), abs=0.05)


@pytest.mark.parametrize(
    ("least", "fine", "high", "best"),
    [
        (0, np.inf, 9, [1, 2]),  # the bowl's own minimum
        (5, np.inf, 9, [2, 3]),  # the nearest point with a sum of 5
        (5, 0.5, 9, [1.5, 2.5]),  # only as far as the fine pays for
        (5, np.inf, 2.5, [2.5, 2.5]),
        (9, np.inf, 3, [3, 3]),  # as near as the bounds allow
    ],
)
def test_the_lowest_point_keeps_its_limits_or_pays_their_fine(least, fine, high, best):
    limits = np.ones((1, 2)), array(least), array(fine)
    found = lowest(array(-1, -2), np.eye(2), np.zeros(2), np.full(2, float(high)), *limits)
    assert found == pytest.approx(best, abs=1e-3)
