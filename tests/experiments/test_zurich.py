"""The Zurich study (Energies 2021, 14, 1184). Its page lists the test of each equation."""

import math
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from sizing_ga import load_case, simulate, solve_milp
from sizing_ga.network import design_network
from tests.maps import houses, lines

pytestmark = pytest.mark.slow

STUDY = Path(__file__).parents[2] / "experiments/zurich"
PER_KG_S = 0.16748  # MW, at 4,187 J/kg K and 40 K
ANNUITY_FACTOR = 19.60044  # 30 years at 3 %, from interest tables
# The tank of test_tanks.py: 36.565 MWh, which lose 3.627 kW and their level over 10,081 h.
TANK = {"assets.tank.tank.volume_m3": 785.398}


def hourly(*values):
    return pd.Series(values, pd.date_range("2019", periods=len(values), freq="h"), dtype=float)


def case(changes, **series):
    return load_case(STUDY / "case.yaml", series=series, overrides=changes)


def street(demand, feed_in, **assumptions):
    """The plant, a and b, 100 m apart, on pipes of 50 mm that each lose 21.95 W/K."""
    layout = lines(("near", 0, 0, 100, 0), ("far", 100, 0, 200, 0), diameter_mm=50)
    return design_network(
        houses(("a", 100, 0, 1), ("b", 200, 0, 1)),
        plant=(0, 0),
        layout=layout,
        demand=pd.DataFrame(demand) * PER_KG_S,
        feed_in=pd.DataFrame(feed_in) * PER_KG_S,
        assumptions=assumptions,
    ).simulate(detail=True)


def test_flows_add_up_at_each_node_by_equations_2_3_16_and_17():
    run = street(
        {"a": [1.9, 1.9, 0.95], "b": [0.95, 0.5, 0.5]},
        {"b": [0, 1.5, 2.5]},
        substation_efficiency=0.95,
        loss_w_m_k=0,
        loss_w_m_k_per_mm=0,
    )
    # Equation 17 as printed would make 1 / 0.95 kg/s of b's surplus of 1.
    assert list(run.detail["flow_kg_s"]["far"]) == pytest.approx([1, -0.95, -1.9])
    assert list(run.detail["flow_kg_s"]["near"]) == pytest.approx([3, 1.05, -0.9])
    assert list(run.hourly["plant_mw"] / PER_KG_S) == pytest.approx([3, 1.05, -0.9])


def test_water_cools_splits_and_mixes_by_equations_7_to_9_and_21():
    run = street({"a": [2], "b": [1]}, {"b": [0]})
    near, far = math.exp(-21.95 / 3 / 4187), math.exp(-21.95 / 4187)
    at_a, at_b = 10 + 60 * near, 10 + 60 * near * far
    mixed = (2 * (at_a - 40) + 10 + (at_b - 50) * far) / 3
    assert list(run.detail["supply_c"].iloc[0]) == pytest.approx([at_a, at_b])
    assert run.detail["return_c"].loc[0, "near"] == pytest.approx(mixed)
    back = 10 + (mixed - 10) * near
    assert run.heat_loss_mwh == pytest.approx(3 * 4187 * (30 - back) * 8760e-6)


@pytest.mark.parametrize("engine", [simulate, solve_milp])
def test_sun_then_tank_then_boiler_heat_a_building_by_equations_11_to_13_20_and_27(engine):
    changes = TANK | {"assets.roofs.area.size": 1000}
    result = engine(case(changes, load=hourly(0.1, 0.8), sun=hourly(0.0006, 0)), {})
    # Equation 13 stores 0.005 % less, as it lets the charge cool within its own hour.
    stored = 10081 * -math.expm1(-1 / 10081) * (0.6 - 0.1 - 0.003627)
    boiler = 0.8 + 0.003627 - stored * math.exp(-1 / 10081)
    assert result.hourly["tank:level"].iloc[0] == pytest.approx(stored, rel=6e-5)
    assert result.purchases["gas"] == pytest.approx(4380 * boiler / 0.95, rel=1e-4)
    assert result.indicators["solar_fraction"] == pytest.approx(1 - boiler / 0.9, rel=1e-4)


def test_a_district_balances_and_costs_by_equations_18_19_and_24_to_26():
    pipes = {"investment": 1e5, "heat_loss": 0.05, "pumping": 0.002, "lifetime": 30}
    changes = TANK | {
        "grid": {"price": "0.205 CHF/kWh", "co2": "0.139 kg/kWh"},
        "assets.network": {"type": "heat_network"} | pipes,
        "assets.roofs.area": {"size": 1000, "capex": 1500},
        "assets.tank.energy": {"capex": 1000},
    }
    result = simulate(case(changes, load=hourly(0.1, 0.8), sun=hourly(0.0006, 0)), {})
    charge = 0.6 - 0.1 - 0.05 - 0.003627
    gas = 4380 * (0.8 + 0.05 + 0.003627 - charge * (1 - 1 / 10081)) / 0.95
    power = 8760 * 0.002
    investment = 1e5 + 1.5e6 + 36_565 + 260_000
    assert list(result.hourly["tank:charge"]) == pytest.approx([charge, 0], abs=1e-6)
    running = 98 * gas + 205 * power
    assert result.annual_cost == pytest.approx(investment / ANNUITY_FACTOR + running, rel=1e-4)
    assert result.emissions_t == pytest.approx(0.249 * gas + 0.139 * power, rel=1e-5)


@pytest.mark.parametrize(
    ("area", "mw", "investment"),
    [
        (14, 0.01, {"roofs": 14 * 2400, "tank": 14 * 1300, "boiler": 10 * 3060}),
        (265, 1, {"roofs": 265 * 1500, "tank": 21_490 * 114, "boiler": 1000 * 260}),
    ],
)
def test_prices_end_where_table_a2_does(area, mw, investment):
    changes = {"assets.roofs.area.size": area, "assets.boiler.heat.size": mw}
    changes["assets.tank.tank.volume_m3"] = 14 if area == 14 else 21_490
    result = simulate(case(changes, load=hourly(0.005, 0.005), sun=hourly(0, 0)), {})
    found = result.costs["capital"] * ANNUITY_FACTOR
    assert found.to_dict() == pytest.approx(investment, rel=1e-3)


def test_the_buildings_add_up_to_the_published_areas():
    buildings = pd.read_csv(STUDY / "buildings.csv")
    assert (len(buildings), *buildings[["floor_m2", "solar_m2"]].sum()) == (24, 23_779, 2149)


def test_the_quick_study_runs_without_reference_data(tmp_path):
    done = subprocess.run(
        [sys.executable, STUDY / "run.py", "--quick", "--out", tmp_path],
        env=os.environ | {"SIZING_GA_SHARED": str(tmp_path)},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert b"no reference data" in done.stdout
    assert pd.read_csv(tmp_path / "networks.csv")["length_m"].item() == pytest.approx(438)
    sweep = pd.read_csv(tmp_path / "sweep.csv", index_col=["system", "ratio"])
    alone, network = sweep.loc["individual"], sweep.loc["network x1"]
    assert (sweep["lpsp"] < 1e-9).all()
    # Equations 12, 26 and 27, on the published 2.42 GWh.
    burnt = 2420 * (1 - alone["solar_fraction"]) / 0.95
    assert list(alone["emissions_t"]) == pytest.approx(list(0.249 * burnt))
    assert network.loc[6, "solar_fraction"] > network.loc[1, "solar_fraction"]
    assert pd.read_csv(tmp_path / "search.csv")["annual_cost"].item() < network["annual_cost"].min()
    assert (tmp_path / "ratios.png").read_bytes().startswith(b"\x89PNG")
