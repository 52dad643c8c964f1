import numpy as np
import pytest

from sizing_ga.simulation import rough
from sizing_ga.simulation.simulator import Simulator
from sizing_ga.system import HEAT, Bus
from tests.systems import CITY, array, build, pipe, plant

VILLAGE = Bus("village", HEAT, "village", array(0.9, 1.8))


def annual_cost(system):
    sizes = np.array([[size.maximum for size in system.sizes]])
    return Simulator(system).evaluate(sizes, np.zeros(1)).figures["annual_cost"][0]


def test_relaxed_plant_runs_below_its_minimum_load_and_starts_for_nothing():
    base = plant("base", 1.0, 10, min_load=0.5, start_cost=3.0, min_up=2.0)
    assert annual_cost(rough.relaxed(build([2, 0, 8], base, plant("peak", 9.0, 10)))) == 10


def test_merged_nodes_still_pay_for_what_their_pipes_lose():
    system = build(
        [4, 5], VILLAGE, plant("main", 10.0, 20), pipe("p", CITY, "village", 9, loss=0.1)
    )
    merged = rough.merged(system)
    assert len(merged.buses) == 1
    assert annual_cost(merged) == pytest.approx(10 * (4 + 5 + 1 + 2))


def test_merged_plant_at_the_end_of_a_one_way_pipe_serves_only_its_own_node():
    local = plant("local", 1.0, 20, ports={"village": 1.0})
    parts = VILLAGE, plant("main", 10.0, 20), local, pipe("p", CITY, "village", 9, loss=0.1)
    assert annual_cost(rough.merged(build([4, 5], *parts))) == pytest.approx(10 * 9 + 2.7)


def test_nodes_are_not_merged_across_a_pipe_that_is_to_be_sized_or_missing():
    fixed, sized = (pipe("p", CITY, "village", bounds) for bounds in (9, (0, 9)))
    systems = [build([4, 5], VILLAGE, plant("main", 1.0, 20), p) for p in (fixed, sized, ())]
    assert [rough.can_merge(system) for system in systems] == [True, False, False]


def test_coarse_steps_hold_means_and_leave_out_the_rest():
    system = build([1, 3, 5, 7, 100], plant("boiler", array(10, 20, 30, 30, 99), 200))
    coarse = rough.coarsened(system, 2)
    assert (coarse.steps, coarse.step_hours) == (2, 2)
    assert annual_cost(coarse) == pytest.approx((4 * 15 + 12 * 30) * 5 / 4)
