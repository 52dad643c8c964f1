import json
import math
from dataclasses import replace

import numpy as np
import pytest

from sizing_ga.accounting.result import summarise
from sizing_ga.errors import SolveError
from sizing_ga.system import HEAT, Bus, Cap, Operation
from tests.systems import CITY, array, as_case, build, grid, plant, store


def example(*parts, years=0.5, **chp):
    """A CHP makes 4, 0 and 2 MW of heat for 2, 2 and 3; a tank moves 2; 1 is unmet."""
    chp = {"ports": {CITY: 2.0, "power": 1.0}, "co2": 0.5, "buys": {"gas": 4.0}} | chp
    system = build(
        [2, 2, 3],
        grid(array(10, 20, 30)),
        plant("chp", 40, 2, 100, sizing={"annuity": 0.1, "fixed_om": 0.02}, start_cost=7, **chp),
        store("tank", 2, 5, c_rate=1.0, variable_om=1.0),
        *parts,
        years=years,
    )
    operation = Operation(
        sizes={"chp.heat": 2, "tank.energy": 2},
        rates={"chp": array(2, 0, 1), "grid.export": array(2, 0, 1), "grid.import": np.zeros(3)},
        running={"chp": np.array([True, False, True])},
        unmet={CITY: array(0, 0, 1)},
        charge={"tank": array(2, 0, 0)},
        discharge={"tank": array(0, 2, 0)},
        level={"tank": array(2, 0, 0)},
    )
    return as_case(system, ("from the case",)), operation


def idle(system, **fields):
    sizes = {size.name: size.maximum for size in system.sizes}
    empty = {kind: {} for kind in ("rates", "running", "unmet", "charge", "discharge", "level")}
    return Operation(sizes, **empty | fields)


def test_costs_are_per_year_by_asset_and_add_up():
    result = summarise(*example())
    assert result.costs.stack().loc[lambda money: money != 0].to_dict() == pytest.approx(
        {
            ("chp", "capital"): 20,
            ("chp", "fixed_om"): 4,
            ("chp", "fuel"): 240,
            ("chp", "starts"): 14,
            ("tank", "capital"): 10,
            ("tank", "variable_om"): 4,
            ("grid", "sales"): -100,
        }
    )
    assert result.annual_cost == pytest.approx(192)


@pytest.mark.parametrize("years", [0.5, 6])
def test_heat_and_emissions_are_per_year(years):
    result = summarise(*example(years=years))
    assert result.heat_delivered == pytest.approx(6 / years)
    assert result.lcoh == pytest.approx((34 + 79 / years) / (6 / years))
    assert result.emissions_t == pytest.approx(1.5 / years)
    assert result.purchases["gas"] == pytest.approx(12 / years)
    assert result.lpsp == pytest.approx(1 / 7)


def test_full_load_hours_are_on_the_basis_of_the_size():
    assets = summarise(*example()).assets
    columns = ["output_mwh", "full_load_hours", "heat_mwh", "power_mwh", "starts"]
    assert list(assets.loc["chp", columns]) == pytest.approx([6, 3, 12, 6, 2])
    assert list(assets.loc["tank", columns]) == pytest.approx([4, 2, 0, 0, 0])


def test_hourly_columns_give_each_flow_at_each_bus():
    hourly = summarise(*example()).hourly
    assert list(hourly["chp@city.heat"]) == [4, 0, 2]
    assert list(hourly["grid.export@power"]) == [-2, 0, -1]
    assert list(hourly["city.heat:unmet"]) == [0, 0, 1]
    assert list(hourly["tank:level"]) == [2, 0, 0]


def test_the_warnings_of_the_case_come_first_and_once():
    result = summarise(*example(), ["from the engine", "from the case"])
    assert result.warnings == ("from the case", "from the engine")


def test_nodes_and_carriers_have_their_own_lpsp():
    buses = Bus("east.heat", HEAT, "east", array(6)), Bus("power", "power", demand=array(5))
    system = build([2], buses, plant("boiler", 0, 2))
    unmet = {CITY: array(1), "east.heat": array(6), "power": array(5)}
    result = summarise(as_case(system), idle(system, rates={"boiler": array(1)}, unmet=unmet))
    assert result.lpsp == 7 / 8
    assert result.lpsp_by_node.to_dict() == {"city": 0.5, "east": 1}
    assert result.lpsp_by_carrier.to_dict() == {"power": 1}


def test_savings_are_neither_demand_nor_delivered():
    system = build([10], plant("boiler", 12, 6), plant("insulation", 0, 2, role="saving"))
    rates = {"boiler": array(6), "insulation": array(2)}
    result = summarise(as_case(system), idle(system, rates=rates, unmet={CITY: array(2)}))
    assert (result.lcoh, result.lpsp) == (12, 0.25)


def test_no_heat_delivered_is_an_infinite_lcoh_and_valid_json():
    system = build([1], plant("boiler", 1, 1, 5))
    operation = idle(system, rates={"boiler": array(0)}, unmet={CITY: array(1)})
    result = summarise(as_case(system), operation)
    assert result.lcoh == math.inf
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["lcoh"] is None


@pytest.mark.parametrize(
    ("kind", "name", "values", "message"),
    [
        ("unmet", CITY, array(0, 0, 0.99), "city.heat is out of balance by 0.01 at step 2"),
        ("unmet", CITY, array(-1, 0, 1), "unmet demand is negative"),
        ("unmet", CITY, array(0, 3, 1), "exceed the demand"),
        ("rates", "grid.export", array(2, 0, 2), "power is out of balance"),
        ("rates", "grid.import", array(-1, 0, 0), "grid.import is negative"),
        ("rates", "chp", array(2, np.nan, 1), "lacks a finite value"),
        ("rates", "chp", array(2, 0), "lacks a finite value"),
        ("running", "chp", np.array([True, False, False]), "chp is idle"),
        ("level", "tank", array(2, 0, 0.1), "the level equation is off"),
        ("level", "tank", array(3, 1, 1), "the level exceeds its size"),
        ("level", "tank", array(1, -1, -1), "the level is negative"),
        ("charge", "tank", array(3, 0, 0), "charge exceeds its limit"),
        ("sizes", "chp.heat", 3, "size chp.heat"),
    ],
)
def test_a_wrong_operation_is_never_reported(kind, name, values, message):
    case, operation = example()
    with pytest.raises(SolveError, match=message):
        summarise(case, replace(operation, **{kind: getattr(operation, kind) | {name: values}}))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"limit": 0.9}, "exceeds its limit"),
        ({"ceiling": 1.5}, "exceeds its limit"),
        ({"must_run": True}, "must run"),
        ({"min_load": 0.6}, "below its minimum load"),
    ],
)
def test_a_broken_limit_of_a_flow_is_never_reported(fields, message):
    with pytest.raises(SolveError, match=message):
        summarise(*example(**fields))


def test_a_broken_cap_is_never_reported():
    with pytest.raises(SolveError, match="cap gas: 24 a year"):
        summarise(*example(Cap("gas", 23, {"chp": 4.0})))


def test_a_large_store_cannot_hide_small_gains_in_rounding():
    system = build([0.5] * 100, store("pit", 1e6))
    flows = {"charge": {"pit": np.zeros(100)}, "discharge": {"pit": np.full(100, 0.5)}}
    operation = idle(system, unmet={CITY: np.zeros(100)}, level={"pit": np.ones(100)}, **flows)
    with pytest.raises(SolveError, match="drifts by 50 MWh"):
        summarise(as_case(system), operation)
