import pandas as pd
import pytest

from sizing_ga.search.cautions import bound_warnings
from sizing_ga.search.front import named_places
from tests.study_town import town
from tests.systems import array


def test_the_cleanest_is_the_cheapest_within_half_a_per_cent_of_the_range_from_the_lowest():
    money, tonnes = array(10, 12, 20, 21, 30, 90), array(1100, 400, 105.1, 105, 101, 100)
    assert named_places(money, tonnes) == {"cheapest": 0, "cleanest": 3, "knee": 1}


def test_the_knee_lies_between_the_cheapest_and_the_cleanest():
    money, tonnes = array(10, 15, 20, 20.001), array(1000, 700, 4, 0)
    assert named_places(money, tonnes)["knee"] in (0, 2)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ((0, 0, 0), "the cheapest design (also the cleanest and the knee)"),
        ((0, 1, 1), "the cheapest design and the cleanest design (also the knee)"),
        ((2, 1, 2), "the cleanest design"),
    ],
)
def test_a_bound_warning_counts_each_design_once(tmp_path, rows, words):
    table = pd.DataFrame({"boiler.heat": [20, 20, 5], "pump.heat": 5})
    named = dict(zip(("cheapest", "cleanest", "knee"), rows, strict=True))
    [warning] = bound_warnings(town(tmp_path).system, table, named)
    assert f"max of 20 MW in {words};" in warning
