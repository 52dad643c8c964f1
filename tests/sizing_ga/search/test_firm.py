import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga.search.firm import FirmCapacity
from sizing_ga.search.space import Space
from sizing_ga.system import HEAT, POWER, Bus, Flow
from tests.systems import CITY, array, build, pipe, plant, store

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
    capacity, none = firm(SPELL_AND_PEAK, **options), np.zeros(1)
    filled = capacity.fill(np.array([[0.0, 6, 0]]), none)
    shaved = capacity.shave(np.array([[20.0, 6, 0]]), none, np.array([True]))
    assert [filled[0, 0], shaved[0, 0]] == pytest.approx([boiler, boiler], rel=1e-5)


def test_plant_counts_by_what_it_can_give_in_each_spell():
    capacity = firm(SPELL_AND_PEAK, limit=array(1, 0.5, 0.5, 0.5, 1, 1, 1, 1, 1))
    assert capacity.margins(np.array([[12.0, 6, 0]]))[0] == pytest.approx([0])  # 6 + 2 MW meet 8


def least(system):
    space = Space(system, weighs_carbon=False)
    capacity = FirmCapacity(space)
    return capacity.fill(space.low[None], np.zeros(len(capacity.regions)))[0, :-1]


def test_a_node_behind_a_narrow_pipe_needs_plant_of_its_own():
    system = build(
        [2, 5],
        Bus("village", HEAT, "village", array(1, 4)),
        plant("main", 1.0, (0, 20), 10.0),
        plant("local", 1.0, (0, 20), 50.0, ports={"village": 1.0}),
        pipe("pipe", CITY, "village", 3, loss=0.1),
    )
    assert least(system) == pytest.approx([5 + 3, 4 - 2.7, 3], rel=1e-4)


def test_a_heat_pump_is_firm_only_as_far_as_it_gets_power():
    system = build(
        [10],
        Bus("power", POWER),
        Flow("grid", "grid", {"power": 1.0}, "import", limit=2.0),
        plant("pump", 0.0, (0, 20), 10.0, ports={CITY: 1.0, "power": -1 / 3}),
        plant("boiler", 1.0, (0, 20), 50.0),
    )
    assert least(system)[1] == pytest.approx(10 - 2 * 3, rel=1e-4)


def test_steps_that_just_meet_the_peak_are_enough():
    assert least(build([10], plant("units", 1.0, (0, 20), 1.0, sizing={"step": 5}))) == [10]


@settings(deadline=None)
@given(st.lists(st.floats(0, 10), min_size=1, max_size=30), st.floats(0, 10))
def test_a_design_that_meets_all_heat_is_firm_for_the_peak(demand, boiler):
    drawn = [0.0]
    for mw in demand:
        drawn.append(max(drawn[-1] + mw - boiler, 0.0))
    assert firm(demand).margins(np.array([[boiler, max(drawn), 0]]))[0, 0] >= -1e-9
