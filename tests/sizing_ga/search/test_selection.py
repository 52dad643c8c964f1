"""Gas emits 0.2 t per MWh. Biogas avoids 99.9 % of that cheaply, and the rest costs 4 % more."""

import pytest

import sizing_ga
from tests.systems import build, plant, whole_case


@pytest.mark.parametrize(("last_co2", "least"), [(1e-5, 0.002), (0.0, 0.0)])
def test_the_wall_at_the_clean_end_is_left_out_unless_it_reaches_zero(last_co2, least):
    fuels = {"gas": (10, 0.2), "biogas": (12, 2e-4), "dear": (12.5, last_co2)}
    parts = [plant(name, price, (0, 5), 1, co2=co2) for name, (price, co2) in fuels.items()]
    known = [{"gas.heat": 0, "biogas.heat": 5, "dear.heat": 0}]
    case = whole_case(build([5, 5], *parts))
    front = sizing_ga.size(case, known_designs=known, caps={"lpsp": 0})
    assert front.table["emissions_t"].min() == pytest.approx(least, rel=0.15)
