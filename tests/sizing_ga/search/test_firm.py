import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga.search.firm import FirmCapacity
from sizing_ga.search.space import Space
from tests.systems import array, build, plant, store

SPELL_AND_PEAK = [1, 8, 8, 8, 1, 1, 1, 10, 1]


def firm(demand, *, limit=1.0, step_hours=1.0, **tank):
    """For points of a boiler's MW, a tank's MWh and a carbon weight."""
    parts = plant("boiler", 1.0, (0, 20), limit=limit), store("tank", (0, 100), **tank)
    return FirmCapacity(Space(build(demand, *parts, step_hours=step_hours), weighs_carbon=False))


@pytest.mark.parametrize(
    ("options", "boiler"),
    [
        ({}, 6),  # 6 MWh give 2 MW through the three hours at 8 MW
        ({"c_rate": 0.5}, 7),  # 3 MW at the peak of 10
        ({"discharge_efficiency": 0.75}, 6.5),  # 1.5 MW for three hours
        ({"step_hours": 1.5}, 8 - 6 / 4.5),
    ],
)
def test_a_store_is_firm_only_as_far_as_its_energy_lasts(options, boiler):
    adjusted = firm(SPELL_AND_PEAK, **options).adjust(np.array([[20.0, 6, 0], [0, 6, 0]]), 10.0)
    assert adjusted[:, 0] == pytest.approx([boiler, boiler])


def test_plant_counts_by_what_it_can_give_in_each_spell():
    capacity = firm(SPELL_AND_PEAK, limit=array(1, 0.5, 0.5, 0.5, 1, 1, 1, 1, 1))
    assert capacity.of(np.array([[12.0, 6, 0]])) == pytest.approx([10])  # 6 + 2 MW meet the 8


@settings(deadline=None)
@given(st.lists(st.floats(0, 10), min_size=1, max_size=30), st.floats(0, 10))
def test_a_design_that_meets_all_heat_is_firm_for_the_peak(demand, boiler):
    drawn = [0.0]
    for mw in demand:
        drawn.append(max(drawn[-1] + mw - boiler, 0.0))
    assert firm(demand).of(np.array([[boiler, max(drawn), 0]]))[0] >= max(demand) - 1e-9
