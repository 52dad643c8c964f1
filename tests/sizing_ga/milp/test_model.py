"""Three-step systems whose optimum is worked out by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from sizing_ga.milp import solve_milp
from sizing_ga.system import HEAT, Bus, Cap, Flow
from tests.systems import (
    CITY,
    array,
    as_case,
    build,
    grid,
    pipe,
    plant,
    random_sizes,
    random_system,
    store,
)

BOILER = plant("boiler", 10, 100)
FIRST_HOUR = plant("cheap", 1, 100, limit=array(1, 0, 0))
PAID = plant("paid", -10, 5)
DUMP = Flow("dump", "dump", {CITY: -1.0}, "dump", limit=np.inf)


def solve(demand, *parts, step_hours=1.0, years=1.0, **options):
    system = build(demand, *parts, step_hours=step_hours, years=years)
    return solve_milp(as_case(system), **options)


@pytest.mark.parametrize("bounds", [4, (0, 4)])
def test_plant_runs_in_merit_order_within_its_limit_and_ceiling(bounds):
    cheap = plant("cheap", 1, bounds, limit=array(1, 0.5, 1), ceiling=array(9, 9, 3))
    result = solve([5, 5, 5], BOILER, cheap)
    assert result.operation.rates["cheap"] == approx([4, 2, 3])
    assert result.annual_cost == approx(9 + 60)


def test_a_flow_without_a_size_is_held_by_its_limit():
    waste = Flow("waste", "waste", {CITY: 1.0}, limit=2.0)
    assert solve([1, 3, 3], BOILER, waste).annual_cost == approx(20)


def test_a_chp_sells_or_feeds_the_heat_pump():
    chp = plant("chp", 50, 10, ports={CITY: 1.0, "power": 1.0}, co2=0.4)
    pump = plant("pump", 0, 10, ports={CITY: 1.0, "power": -1 / array(4, 2, 2)})
    result = solve([6, 6, 6], grid(array(8, 40, 100), fee=20.0, co2=0.1), chp, pump)
    # Import 1.5 at 28; then make 6 for 300 and sell them, for 240 and for 600.
    assert result.annual_cost == approx(42 + 60 - 300)
    assert result.emissions_t == approx(0.15 + 4.8)
    # At 20, own power beats both selling (30 per MWh of heat) and importing (20).
    alone = solve(
        [6], grid(20.0, fee=20.0), chp, plant("pump", 0, 10, ports={CITY: 1, "power": -0.5})
    )
    assert alone.annual_cost == approx(2 * 50)


def test_heat_is_dumped_only_through_a_declared_asset():
    assert solve([1, 1, 1], PAID).annual_cost == approx(-30)
    assert solve([1, 1, 1], PAID, DUMP).annual_cost == approx(-150)


@pytest.mark.parametrize(
    ("bounds", "rates"), [(3, [3, 2, 1.5]), ((3, 5), [3, 2, 1.5]), ((0, 5), [0, 0, 0])]
)
def test_must_run_plant_runs_though_it_is_dear(bounds, rates):
    dear = plant("dear", 20, bounds, must_run=True, limit=array(1, 1, 0.5), ceiling=array(9, 2, 9))
    assert solve([4, 4, 4], BOILER, dear).operation.rates["dear"] == approx(rates)


@pytest.mark.parametrize(
    ("capex", "rates", "cost"), [(2, [5, 2, 1], 10 + 22 + 30), (15, [1, 1, 1], 15 + 11 + 80)]
)
def test_a_free_must_run_size_follows_the_lesser_of_capacity_and_ceiling(capex, rates, cost):
    # A MW saves 10 in the first step, loses 1 in the second and saves 10 in the third.
    solar = plant("solar", array(0, 11, 0), (0, 8), capex, must_run=True, ceiling=array(9, 2, 1))
    result = solve([5, 3, 3], BOILER, solar)
    assert result.operation.rates["solar"] == approx(rates)
    assert result.annual_cost == approx(cost)


def test_plant_stops_below_its_minimum_load():
    result = solve([1, 2, 4], BOILER, plant("chp", 1, 4, min_load=0.5))
    assert list(result.operation.running["chp"]) == [False, True, True]
    assert result.annual_cost == approx(10 + 6)


def test_minimum_load_is_a_share_of_the_step_s_capacity():
    chp = plant("chp", 1, 4, min_load=0.5, limit=array(0.5, 1, 1), ceiling=array(9, 1.5, 9))
    assert solve([1, 2, 4], BOILER, chp).operation.rates["chp"] == approx([1, 0, 4])


def test_minimum_load_grows_with_a_free_size():
    # 4 MW serves 2, 4 and 4; 5 MW would serve 0, 4 and 5.
    result = solve([2, 4, 5], BOILER, plant("chp", 0, (0, 10), 1, min_load=0.5))
    assert (result.sizes["chp.heat"], result.annual_cost) == approx((4, 4 + 10))


@pytest.mark.parametrize("bounds", [4, (0, 10), (1, 10)])
@pytest.mark.parametrize("starts", [{"start_cost": 12}, {"start_cost_per_size": 3}])
def test_the_last_step_precedes_the_first_so_there_is_one_start(bounds, starts):
    result = solve([4, 0, 4], BOILER, plant("chp", 0, bounds, 1, min_load=0.5, **starts), years=0.5)
    assert result.costs.loc["chp", "starts"] == approx(24)
    assert (result.annual_cost, result.bound) == approx((28, 28))


@pytest.mark.parametrize("starts", [{"start_cost": 81}, {"start_cost_per_size": 21}])
def test_a_dear_start_is_not_made(starts):
    chp = plant("chp", 0, (1, 10), min_load=0.5, **starts)
    assert solve([4, 0, 4], BOILER, chp).annual_cost == approx(80)


def test_plant_with_no_minimum_load_idles_instead_of_starting():
    assert solve([4, 0, 4], plant("chp", 1, 4, start_cost=50)).annual_cost == approx(8)


@pytest.mark.parametrize(
    ("energy", "fields", "cost"),
    [
        (10, {}, 4),
        (3, {}, 3 + 10),
        (10, {"power": 1}, 1 + 30),
        (10, {"c_rate": 0.2}, 2 + 20),
        (10, {"power": 3, "c_rate": 0.2}, 2 + 20),
        (10, {"power": 1, "c_rate": 0.2}, 1 + 30),
        (10, {"charge_efficiency": 0.8, "discharge_efficiency": 0.5}, 10),
        (4, {"charge_efficiency": 0.8, "discharge_efficiency": 0.5}, 5 + 20),
        (10, {"power": 2, "charge_efficiency": 0.5}, 2 + 30),
        (20, {"loss_per_hour": 0.5}, 16),
        (10, {"variable_om": 2.0}, 4 + 8),
        (10, {"variable_om": 9.5}, 40),
        ((0, 10), {"capex": 2}, 8 + 4),
        ((0, 10), {"capex": 2, "c_rate": 0.5}, 16 + 4),
        ((0, 10), {"capex": 2, "power": (0, 10), "power_capex": 3}, 8 + 12 + 4),
        ((0, 10), {"capex": 2, "power": (0, 9), "power_capex": 1, "charge_efficiency": 0.5}, 24),
    ],
)
def test_a_store_carries_cheap_heat_to_the_last_hour(energy, fields, cost):
    result = solve([0, 0, 4], BOILER, FIRST_HOUR, store("tank", energy, **fields))
    assert (result.annual_cost, result.bound) == approx((cost, cost))


@pytest.mark.parametrize("efficiency", [1.0, 0.5])
def test_a_free_power_size_limits_discharge_too(efficiency):
    cheap = plant("cheap", 0, 100, limit=array(1, 1, 0))
    tank = store("tank", 10, power=(0, 10), power_capex=3, charge_efficiency=efficiency)
    assert solve([0, 0, 4], BOILER, cheap, tank).annual_cost == approx(12)


def test_a_cyclic_store_carries_heat_round_the_year_and_makes_none():
    late = plant("cheap", 1, 100, limit=array(0, 0, 1))
    result = solve([4, 0, 0], BOILER, late, store("tank", 10))
    assert (result.annual_cost, result.warnings) == (approx(4), ())


@pytest.mark.parametrize("energy", [4, (0, 4)])
def test_heat_from_a_start_level_is_warned_of(energy):
    result = solve([4, 0, 0], BOILER, store("tank", energy, start_share=0.5, loss_per_hour=0.25))
    assert result.annual_cost == approx(25)
    assert "ends 2 MWh below its start level" in result.warnings[0]


def test_retention_is_compounded_over_the_step():
    tank = store("tank", 100, loss_per_hour=0.5)
    result = solve([0, 1, 0], BOILER, FIRST_HOUR, tank, step_hours=2.0)
    assert result.annual_cost == approx(2 / 0.25)


def test_four_equal_quarter_hours_give_the_totals_of_one_hour():
    cheap = plant("cheap", 1, 100, limit=np.repeat([1.0, 0, 0], 4), co2=2.0)
    result = solve(np.repeat([0, 0, 4], 4), BOILER, cheap, store("tank", 3), step_hours=0.25)
    assert (result.annual_cost, result.emissions_t) == approx((13, 6))


def test_wasting_heat_in_a_store_is_reported_or_forbidden():
    parts = PAID, store("tank", 0, power=2, charge_efficiency=0.5)
    wasteful = solve([1, 1, 1], *parts)
    assert wasteful.annual_cost == approx(-60)
    assert "charges and discharges at once in 3 of 3 steps" in wasteful.warnings[0]
    exclusive = solve([1, 1, 1], *parts, exclusive=True)
    assert (exclusive.annual_cost, exclusive.warnings) == (approx(-30), ())


def test_an_exclusive_store_still_cycles_between_steps():
    tank = store("tank", 10, power=2, charge_efficiency=0.5)
    # Two steps charge 2 each, and the third gives back 2.
    result = solve([2, 2, 2], PAID, tank, exclusive=True)
    assert result.annual_cost == approx(-10 * (6 + 4 - 2))


@pytest.mark.parametrize(("two_way", "cost"), [(False, 2.5 + 5 + 40), (True, 2.5 + 5 + 5)])
def test_a_pipe_is_rated_where_it_sends(two_way, cost):
    east = Bus("east.heat", HEAT, "east", array(4, 0, 0))
    source = plant("source", 1, 100, limit=array(0, 1, 0), ports={"east.heat": 1.0})
    link = pipe("pipe", CITY, "east.heat", (0, 10), 0.5, loss=0.2, two_way=two_way)
    assert solve([0, 4, 0], east, BOILER, FIRST_HOUR, source, link).annual_cost == approx(cost)


def test_counterflow_is_reported_or_forbidden():
    parts = PAID, Bus("east.heat", HEAT), pipe("pipe", CITY, "east.heat", 4, loss=0.5, two_way=True)
    wasteful = solve([1, 1, 1], *parts)
    assert wasteful.annual_cost == approx(-30 * (1 + 4 - 1))
    assert "pipe flows both ways at once" in wasteful.warnings[0]
    assert solve([1, 1, 1], *parts, exclusive=True).annual_cost == approx(-30)


def test_counterflow_cannot_hide_a_link_s_minimum_load():
    east = Bus("east.heat", HEAT, "east", array(1))
    link = pipe("pipe", CITY, "east.heat", 8, two_way=True, min_load=0.5)
    parts = east, BOILER, link, plant("local", 30, 1, ports={"east.heat": 1.0})
    assert "evades its minimum load" in solve([0], *parts).warnings[0]
    assert solve([0], *parts, exclusive=True).annual_cost == approx(30)


def test_a_cap_is_per_year_and_weighs_each_step():
    cap = Cap("wood", 8, {"wood": array(1, 2, 4)})
    result = solve([2, 2, 2], BOILER, plant("wood", 1, 9), cap, years=0.5)
    assert result.operation.rates["wood"] == approx([2, 1, 0])


def test_a_saving_cannot_fill_a_store():
    saving = plant("insulation", 0, 5, role="saving", limit=array(1, 0, 0))
    assert solve([1, 0, 4], BOILER, saving, store("tank", 9)).annual_cost == approx(40)


def test_the_lpsp_limit_is_on_the_demand_that_savings_leave():
    result = solve([4, 4, 4], BOILER, plant("insulation", 0, 2, role="saving"), max_lpsp=0.5)
    assert (result.annual_cost, result.lpsp) == approx((30, 0.5))


@pytest.mark.slow
@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 3), st.booleans(), st.booleans())
def test_no_design_beats_the_optimum_and_pinning_it_changes_nothing(seed, nodes, carriers, hard):
    flags = {"commitment": hard, "caps": True, "discrete": hard and nodes == 1 and not carriers}
    case = as_case(random_system(seed, 4 if hard else 24, nodes=nodes, carriers=carriers, **flags))
    best = solve_milp(case)
    other = solve_milp(case, random_sizes(case.system, seed, adequate=True))
    assert best.lpsp == other.lpsp == 0
    assert best.bound <= other.annual_cost + 1e-3
    assert solve_milp(case, best.sizes).annual_cost == approx(best.annual_cost, rel=1e-4)
    assert best.costs.to_numpy().sum() == approx(best.annual_cost)
