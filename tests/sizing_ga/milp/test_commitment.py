"""Least times and units that switch one by one, by hand and against trying every pattern."""

from itertools import groupby, product

import numpy as np
import pytest
from pytest import approx

from sizing_ga.accounting import audit
from sizing_ga.milp import solve_milp
from sizing_ga.milp.optimum import optimise
from sizing_ga.milp.timeline import Timeline
from sizing_ga.system import Operation
from tests.systems import CITY, array, as_case, build, plant

BOILER = plant("boiler", 10, 100)


def engine(bounds=4, fuel=1, capex=0.0, **fields):
    sizing = {"step": fields["unit_size"]} if "unit_size" in fields else {}
    return plant("engine", fuel, bounds, capex, sizing=sizing, **{"min_load": 0.5} | fields)


def solve(demand, *parts, step_hours=1.0, **options):
    return solve_milp(as_case(build(demand, BOILER, *parts, step_hours=step_hours)), **options)


def running(result):
    return result.hourly["engine:running"].tolist()


@pytest.mark.parametrize("bounds", [4, (4, 8)])
def test_a_run_shorter_than_min_up_is_left_to_the_boiler(bounds):
    # The run of three steps goes round the end. That of two steps is too short.
    result = solve([4, 4, 0, 4, 4, 0, 4], engine(bounds, min_up=3))
    assert running(result) == [1, 1, 0, 0, 0, 0, 1]
    assert result.annual_cost == approx(12 + 80)


def test_a_stop_is_stretched_to_min_down_over_the_least_demand():
    result = solve([0, 4, 4, 4, 3, 2], engine(min_down=3))
    assert running(result) == [0, 1, 1, 1, 0, 0]
    assert result.annual_cost == approx(12 + 50)


@pytest.mark.parametrize(("hours", "runs"), [(0.5, True), (0.51, False), (0.1 * 5, True)])
def test_least_times_are_rounded_up_to_whole_steps(hours, runs):
    assert any(running(solve([4, 4, 0], engine(min_up=hours), step_hours=0.25))) == runs


def test_a_unit_that_never_switches_keeps_any_least_time():
    assert solve([4, 4, 4], engine(min_up=100, min_down=100)).annual_cost == approx(12)
    assert solve([4, 4, 0], engine(min_up=100)).annual_cost == approx(80)


def test_a_unit_stays_on_through_a_step_without_capacity():
    result = solve([4, 4, 4, 0], engine(min_up=3, limit=array(1, 0, 1, 1)))
    assert running(result) == [1, 1, 1, 0]
    assert result.annual_cost == approx(8 + 40)


@pytest.mark.slow
def test_least_times_of_many_steps():
    # Demand lasts 80 steps round the end, and 79 in between.
    demand = [4] * 40 + [0] * 10 + [4] * 79 + [0] * 10 + [4] * 40
    assert solve(demand, engine(min_up=80)).annual_cost == approx(4 * 80 + 40 * 79)
    # A stop of 80 steps takes in the 10 with no demand, and 70 of the others.
    demand = [0] * 5 + [4] * 100 + [0] * 5
    assert solve(demand, engine(min_down=80)).annual_cost == approx(4 * 30 + 40 * 70)


def test_alike_units_follow_a_load_that_one_large_unit_cannot():
    starts = {"start_cost": 2, "start_cost_per_size": 0.5}
    result = solve([1, 6, 3, 0], engine(6, unit_size=2, **starts))
    assert running(result)[:2] == [1, 3]
    assert result.annual_cost == approx(10 + 3 * (2 + 0.5 * 2))
    assert result.assets.loc["engine", "starts"] == 3
    assert solve([1, 6, 3, 0], engine(6, **starts)).annual_cost == approx(9 + 10 + 5)


def test_no_more_units_run_than_are_needed_if_starts_are_free():
    result = solve([1, 6, 3, 2], engine(6, unit_size=2))
    assert running(result) == [1, 3, 2, 1]
    assert result.assets.loc["engine", "running_hours"] == approx(7 / 3)
    assert np.isnan(result.assets.loc["boiler", "running_hours"])


def test_a_ceiling_holds_for_all_units_together():
    assert solve([6], engine(6, unit_size=2, ceiling=3.0)).annual_cost == approx(3 + 30)


def test_a_second_unit_is_built_to_run_while_the_first_rests():
    # Each unit costs 2 and saves 18 a run, but can take only every other one.
    result = solve([2, 0, 2, 0], engine((0, 6), capex=1.0, unit_size=2, min_down=3))
    assert result.sizes["engine.heat"] == approx(4)
    assert result.annual_cost == approx(4 + 4)


def test_least_times_hold_across_the_midnights_of_typical_days():
    # Days of two steps, in the order A B A A. A ends with demand and B begins with it.
    system = build([0, 4, 4, 0, 0, 4, 0, 4], BOILER, engine(min_up=2))
    days = Timeline(np.array([0, 1, 2, 3, 0, 1, 0, 1]), day_steps=2)
    assert optimise(system).annual_cost == approx(8 + 80)
    # All days A run alike, and two of them are followed by no demand.
    assert optimise(system, timeline=days).annual_cost == approx(160)


@pytest.mark.parametrize(("hours", "cost"), [(3, 12), (4, 120)])
def test_a_long_step_counts_for_all_its_hours(hours, cost):
    system = build([4, 4, 4, 0, 0, 0], BOILER, engine(min_up=hours))
    long_steps = Timeline(np.array([0, 0, 0, 1, 1, 1]))
    assert optimise(system, timeline=long_steps).annual_cost == approx(cost)


def keeps_least_times(pattern, up, down):
    if len(set(pattern)) == 1:
        return True
    cut = next(step for step in range(len(pattern)) if pattern[step] != pattern[step - 1])
    spells = groupby(pattern[cut:] + pattern[:cut])
    return all(len(list(steps)) >= (up if on else down) for on, steps in spells)


def operation_of(system, count, rate):
    rates = {"engine": rate, "boiler": system.buses[0].demand - rate}
    sizes = {size.name: size.maximum for size in system.sizes}
    return Operation(sizes, rates, {"engine": count}, {CITY: 0 * rate}, {}, {}, {})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_milp_and_the_audit_agree_with_trying_every_pattern(seed):
    rng = np.random.default_rng(seed)
    up, down = rng.integers(1, 5, 2)
    fuel, demand = rng.uniform(0, 18, 7), rng.uniform(2, 5, 7)
    system = build(demand, BOILER, engine(fuel=fuel, min_up=up, min_down=down, start_cost=1))
    best_rate, costs = np.where(fuel < 10, np.minimum(demand, 4), 2), []
    for pattern in product((0, 1), repeat=7):
        on = np.array(pattern)
        valid = keeps_least_times(pattern, up, down)
        assert (audit.faults(system, operation_of(system, on, on * best_rate)) == []) == valid
        if valid:
            starts = np.count_nonzero(on > np.roll(on, 1))
            costs.append(10 * demand.sum() + (on * best_rate) @ (fuel - 10) + starts)
    assert optimise(system).annual_cost == approx(min(costs))


@pytest.mark.parametrize(
    ("count", "rate", "fault"),
    [
        ((1, 2, 2, 1), (1, 4, 2, 2), None),
        ((1, 2, 1, 1), (1, 4, 2, 2), None),  # the unit that stops is the one that ran before
        ((1, 2, 2, 1), (1, 4, 1.5, 2), "engine is below its minimum load by 0.5 at step 2"),
        ((1, 2, 2, 1), (3, 4, 2, 2), "engine exceeds the units that run by 1 at step 0"),
        ((1, 3, 3, 1), (1, 4, 3, 2), "engine runs 3 of its 2 unit(s) at step 1"),
        ((1, 1.5, 1, 1), (1, 2, 2, 2), "engine runs 1.5 of its 2 unit(s) at step 1"),
        ((0, 2, 1, 0), (0, 4, 2, 0), "engine stops within its min_up of 2 h at step 2"),
        ((2, 2, 1, 0), (2, 4, 2, 0), "engine starts within its min_down of 2 h at step 0"),
    ],
)
def test_the_audit_counts_units(count, rate, fault):
    system = build([5] * 4, BOILER, engine(unit_size=2, min_up=2, min_down=2))
    found = audit.faults(system, operation_of(system, array(*count), array(*rate)))
    assert found == ([fault] if fault else [])
