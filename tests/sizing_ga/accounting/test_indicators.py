"""Every expected value is worked out by hand. The MILP only supplies a forced operation."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga.accounting.result import summarise
from sizing_ga.milp.optimum import optimise
from sizing_ga.system import HEAT, Accounting, Bus, Choice, Flow, Tariff
from tests.systems import CITY, array, as_case, build, grid, pipe, plant, random_system, size, store

DUMP = Flow("dump", "dump", {CITY: -1.0}, "dump", limit=100.0)
GAS = (
    Bus("gas", "gas"),
    Flow("gas", "gas", {"gas": 1.0}, "import", limit=np.inf, co2=0.2, buys={"gas": 1.0}),
)


def run(demand, *parts, years=1.0, **accounting):
    system = replace(build(demand, *parts, years=years), accounting=Accounting(**accounting))
    return summarise(as_case(system), optimise(system).operation)


def sun(*mw):
    return plant("sun", 0, 1, limit=array(*mw), must_run=True, solar=True)


def test_only_heat_that_is_delivered_earns_the_energy_part():
    result = run([4, 8], plant("boiler", 10, 6, 5), tariff=Tariff(100, 20), years=0.5)
    assert result.indicators["revenue"] == pytest.approx(100 + 20 * 20)
    assert result.indicators["profit"] == pytest.approx(500 - 30 - 200)


def test_indicators_that_do_not_apply_are_absent():
    found = run([1], plant("boiler", 1, 1, buys={"gas": 1.0})).indicators
    assert list(found.index) == ["firm_capacity_mw", "firm_capacity_n_minus_1_mw"]


def test_primary_energy_needs_a_factor_for_everything_bought():
    parts = (
        grid(3.0),
        plant("pump", 0, 6, ports={CITY: 1.0, "power": -1 / 3}),
        plant("boiler", 50, 9, buys={"gas": 1.25}),
        plant("idle", 99, 9, buys={"oil": 1.0}),
    )
    whole = run([10], *parts, primary_energy={"gas": 1.1, "grid": 2.5})
    assert whole.indicators["primary_energy_mwh"] == pytest.approx(5 * 1.1 + 2 * 2.5)
    partial = run([10], *parts, primary_energy={"gas": 1.1})
    assert "primary_energy_mwh" not in partial.indicators
    assert "no factor for grid" in partial.warnings[0]


@pytest.mark.parametrize(
    ("parts", "fraction"),
    [
        ([sun(10, 0), plant("boiler", 1, 9)], 4 / 8),  # 6 MWh of sun are dumped
        ([sun(10, 0), plant("boiler", 1, 1)], 4 / 8),  # unmet heat is not solar
        ([sun(6, 0), plant("boiler", 1, 9), store("tank", 9, charge_efficiency=0.5)], 5 / 8),
        ([sun(2, 0), plant("waste", 0, 1, limit=array(2, 9), must_run=True)], 2 / 8),
        ([sun(2, 0), plant("waste", 0, 1, limit=array(4, 4), must_run=True)], 0),
    ],
)
def test_the_solar_fraction_counts_no_heat_that_is_dumped_lost_or_unmet(parts, fraction):
    assert run([4, 4], DUMP, *parts).indicators["solar_fraction"] == pytest.approx(fraction)


def solid_state():
    return (
        Bus("rock.core", "core"),
        size("rock.electric", 10),
        size("rock.heat", 4),
        Flow("rock.in", "rock", {"power": -1.0, "rock.core": 0.8}, size="rock.electric"),
        Flow("rock.out", "rock", {"rock.core": -1.0, CITY: 1.0}, size="rock.heat"),
        *store("rock", 50, bus="rock.core"),
    )


def test_power_to_heat_counts_a_store_charged_with_power_and_piped_heat_once():
    result = run(
        [0, 0],
        grid(array(1, 900)),
        solid_state(),
        plant("boiler", 50, 20),
        Bus("east.heat", HEAT, "east", array(0, 9)),
        pipe("main", CITY, "east.heat", 20, loss=0.1),
    )
    assert result.indicators["power_to_heat_share"] == pytest.approx(4 / 10)
    assert list(result.assets.loc["rock", ["output_mwh", "full_load_hours"]]) == [4, 1]
    assert "core_mwh" not in result.assets


def test_recovered_and_dumped_heat_are_not_power_to_heat():
    result = run(
        [4, 4],
        grid(array(-5, 900)),
        replace(DUMP, limit=array(5, 0)),
        plant("rod", 0, 8, ports={CITY: 1.0, "power": -1.0}),
        plant("boiler", 50, 9, ports={CITY: 1.0, "power": -0.01}, buys={"gas": 1.0}),
        Bus("hydrogen", "hydrogen", demand=array(0, 3)),
        plant("cell", 0, 5, ports={"power": -1.0, "hydrogen": 0.6, CITY: 0.2}),
    )
    assert result.indicators["power_to_heat_share"] == pytest.approx(4 / 8)


def test_firm_capacity_is_the_worst_step_and_loses_one_unit():
    found = run(
        [1, 1],
        plant("boilers", 1, 12, sizing={"step": 4.0}),
        plant("waste", 0, 10, limit=array(1, 0.5)),
        plant("sun", 0, 50, solar=True),
        store("tank", 100, c_rate=1.0),
    ).indicators
    assert found["firm_capacity_mw"] == 12 + 5
    assert found["firm_capacity_n_minus_1_mw"] == 12


def test_modes_that_share_a_furnace_are_not_added_up():
    result = run(
        [9],
        grid(0.0),
        Bus("steam", "steam"),
        size("chp.fuel", 10),
        Flow("chp.fire", "chp", {"steam": 1.0}, size="chp.fuel"),
        Flow("chp.both", "chp", {"steam": -1.0, CITY: 0.5, "power": 0.4}, limit=np.inf),
        Flow("chp.heat", "chp", {"steam": -1.0, CITY: 0.9}, limit=np.inf),
    )
    assert result.indicators["firm_capacity_mw"] == pytest.approx(9)
    assert result.assets.loc["chp", "full_load_hours"] == pytest.approx(1)


def test_a_collector_area_is_rated_at_its_best_step():
    area, flow = plant("sun", 0, 1000, limit=array(0.0008, 0.0002))
    result = run([1, 1], replace(area, unit="m2"), flow, plant("boiler", 9, 1))
    assert result.assets.loc["sun", "full_load_hours"] == pytest.approx(1.25)


def test_grid_peaks_and_starts():
    chp = plant("chp", 1, 5, ports={CITY: 1.0, "power": 1.0}, min_load=0.5, start_cost=1)
    found = run([5, 0, 4, 0], grid(10.0, demand=array(1, 7, 1, 2)), chp, years=0.5).indicators
    assert list(found[["grid_peak_import_mw", "grid_peak_export_mw", "starts"]]) == [7, 4, 4]


@pytest.mark.parametrize("fuel_bus", [False, True])
@pytest.mark.parametrize(
    ("method", "references", "to_power"),
    [
        ("energy", {}, 20 * 42 / 87),
        ("efficiency", {}, 20 * 80 / 130),  # 42 / 0.525 against 45 / 0.9
        ("efficiency", {"electric_efficiency": 0.42, "heat_efficiency": 0.75}, 12.5),
        ("power_bonus", {"power_co2": 0.4}, 16.8),
        ("power_bonus", {"power_co2": 0.9}, 20),
    ],
)
def test_chp_emissions_are_split_by_the_named_method(fuel_bus, method, references, to_power):
    def burner(name, price, most, ports):
        if fuel_bus:
            return plant(name, price, most, ports=ports | {"gas": -1.0})
        return plant(name, price, most, ports=ports, co2=0.2, buys={"gas": 1.0})

    result = run(
        [54],
        grid(1.0),
        GAS if fuel_bus else (),
        burner("chp", 0, 100, {CITY: 0.45, "power": 0.42}),
        burner("boiler", 9, 50, {CITY: 0.9}),
        chp_allocation=method,
        chp_references=references,
    )
    assert list(result.indicators.filter(like="chp")) == pytest.approx(
        [20, 20 - to_power, to_power]
    )
    assert result.emissions_t == pytest.approx(22)
    used = result.fuel_use["gas"]
    assert used[used > 0].to_dict() == pytest.approx({"chp": 100, "boiler": 10})


def test_own_biogas_lowers_the_emissions_of_a_chp_on_the_same_bus():
    chp = plant("chp", 0, 100, ports={CITY: 0.5, "power": 0.4, "gas": -1.0})
    digester = plant("digester", 0, 30, ports={"gas": 1.0}, must_run=True)
    found = run([50], grid(1.0), GAS, chp, digester).indicators
    assert found["chp_emissions_t"] == pytest.approx(70 * 0.2)


def test_the_alternative_taken_is_named():
    choice = Choice("heating", {"network": ("big.heat",), "houses": ("small.heat",)})
    result = run([5], plant("big", 1, (0, 9), 9), plant("small", 2, (0, 9), 1), choice)
    assert result.to_dict()["choices"] == {"heating": "houses"}


def test_unmet_cooling_is_a_warning():
    cooling = Bus("cold", "cooling", demand=array(4)), plant("chiller", 1, 3, ports={"cold": 1.0})
    result = run([1], plant("boiler", 1, 1), *cooling)
    assert any(text.startswith("25 % of the cooling demand is unmet") for text in result.warnings)


@pytest.mark.slow
@settings(max_examples=15, deadline=None)
@given(st.integers(0, 10_000))
def test_indicators_stay_within_their_bounds(seed):
    system = random_system(seed, 12, nodes=3, carriers=True)
    result = summarise(as_case(system), optimise(system).operation)
    found = result.indicators
    assert result.assets["full_load_hours"].max() <= 8760 * (1 + 1e-12)
    assert -1e-12 <= found.get("power_to_heat_share", 0) <= 1 + 1e-12
    assert 0 <= found["firm_capacity_n_minus_1_mw"] <= found["firm_capacity_mw"]
    assert found.get("chp_emissions_t", 0) <= result.emissions_t + 1e-6
    assert result.fuel_use["gas"].sum() == pytest.approx(result.purchases["gas"])


def test_an_outside_demand_without_a_fuel_has_no_primary_energy():
    buses = Flow("buses", "buses", {}, limit=3.0, must_run=True, costs={"fuel": 9.0})
    result = run([1], plant("boiler", 1, 1, buys={"gas": 1.0}), buses, primary_energy={"gas": 1.1})
    assert "primary_energy_mwh" not in result.indicators
    assert "no factor for buses" in result.warnings[0]


def test_a_pumped_well_is_firm_but_not_power_to_heat_and_recovered_heat_is_neither():
    found = run(
        [9],
        grid(1.0),
        plant("well", 0, 6, ports={CITY: 1.0, "power": -1 / 40}, tapped=True),
        plant("pump", 0, 2, ports={CITY: 1.0, "power": -1 / 4}),
        Bus("hydrogen", "hydrogen", demand=array(3)),
        plant("cell", 0, 5, ports={"power": -1.0, "hydrogen": 0.6, CITY: 0.2}),
    ).indicators
    assert found["power_to_heat_share"] == pytest.approx(2 / 9)
    assert found["firm_capacity_mw"] == 8
