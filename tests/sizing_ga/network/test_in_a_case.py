import pickle

import numpy as np
import pandas as pd
import pytest

from sizing_ga import (
    InputError,
    load_case,
    load_front,
    save_front,
    simulate,
    size,
    solve_milp,
)
from sizing_ga.case.snapshot import write_snapshot
from sizing_ga.network import compare_heating, design_network
from sizing_ga.studies import expand, run_study
from tests.casefiles import town, write_system
from tests.maps import houses

ENGINES = pytest.mark.parametrize("engine", [solve_milp, simulate])
HOUSES = houses(("a", 50, 0, 5256), ("b", 100, 0, 2628), ("c", 3000, 0, 876))
LOAD = (0.5, 1.5)
OWN = "individual: {fuel: gas, efficiency: 0.5, capex: 290 EUR/kW, per_building: 100, lifetime: 10}"
FAR = f"segments: {{far: c}}, left_out: individual, {OWN}"


def write(folder, keys="", *others, load=LOAD, top=""):
    HOUSES.to_csv(folder / "houses.csv", index=False)
    net = f"net: {{type: heat_network, buildings: houses.csv, plant: [0, 0], lifetime: 20, {keys}}}"
    text = town(net, *others, top="grid: {price: 60, co2: 0.1}\n" + top)
    return write_system(folder, text, load=load)


def expected(buildings, share, load=LOAD):
    """Cost and CO2 from the network on its own, with heat at 50 EUR and 0.25 t per MWh."""
    network = design_network(buildings, plant=(0, 0))
    run = network.simulate(share * pd.Series(load))
    heat = run.delivered_mwh + run.heat_loss_mwh
    cost = network.investment / 20 + 50 * heat + 60 * run.pumping_mwh
    return np.array([cost, 0.25 * heat + 0.1 * run.pumping_mwh])


@ENGINES
def test_investment_losses_and_pumping_count(tmp_path, engine):
    result = engine(load_case(write(tmp_path)))
    assert [result.annual_cost, result.emissions_t] == pytest.approx(expected(HOUSES, 1), rel=1e-5)
    assert result.heat_delivered == pytest.approx(8760)


def test_a_long_series_is_read_off_levels_closely(tmp_path):
    load = np.random.default_rng(0).uniform(0, 2, 900)
    flows = {f.name: f for f in load_case(write(tmp_path, load=load)).system.flows}
    hourly = design_network(HOUSES, plant=(0, 0)).simulate(pd.Series(load)).hourly
    for name, column in (("loss", "heat_loss_mw"), ("pumping", "pumping_mw")):
        gaps = abs(flows[f"net.built.{name}"].limit - hourly[column])
        assert gaps.sum() < 1e-4 * hourly[column].sum()


@ENGINES
def test_a_segment_left_out_is_heated_individually(tmp_path, engine):
    case = load_case(write(tmp_path, FAR))
    result = engine(case, {"net.built": 0, "net.without_far": 1, "net.far_individual": 1})
    alone = [(87_600 + 100) / 10 + 876 * 80, 876 * 0.4]  # 876 MWh peak at 302 kW
    both = expected(HOUSES[:2], 0.9) + alone
    assert [result.annual_cost, result.emissions_t] == pytest.approx(both, rel=1e-5)
    assert result.heat_delivered == pytest.approx(8760)
    assert any("10 % of the demand are heated individually: c" in w for w in case.warnings)


@ENGINES
def test_an_excluded_segment_is_neither_heated_nor_counted(tmp_path, engine):
    case = load_case(write(tmp_path, "segments: {far: p3}, left_out: excluded"))
    result = engine(case, {"net.built": 0, "net.without_far": 1, "net.far_excluded": 1})
    assert result.annual_cost == pytest.approx(expected(HOUSES[:2], 0.9)[0], rel=1e-5)
    assert result.heat_delivered == pytest.approx(0.9 * 8760)


@pytest.mark.slow
def test_the_milp_and_the_search_drop_only_the_segment_that_does_not_pay(tmp_path):
    case = load_case(write(tmp_path, FAR.replace("far: c", "all: [a, c], mid: b, far: c")))
    [choice] = case.system.choices
    assert list(choice.alternatives) == ["built", "without_all", "without_mid", "without_far"]
    best = solve_milp(case)
    assert best.choices["net.layout"] == "without_far"
    front = size(case, seed=1, jobs=1, population=12, max_evaluations=60)
    assert front.cheapest["annual_cost"] == pytest.approx(best.annual_cost, rel=1e-5)
    (tmp_path / "houses.csv").unlink()
    reopened = load_front(save_front(front, tmp_path / "front")).case
    assert solve_milp(reopened).annual_cost == pytest.approx(best.annual_cost)


def test_plant_too_small_for_the_losses_leaves_heat_unmet(tmp_path):
    case = load_case(write(tmp_path)).with_changes(
        {"assets.boiler.heat": {"max": 9, "capex": 0}, "assets.boiler.lifetime": 9}
    )
    assert simulate(case, {"boiler.heat": 1.5}).lpsp > 0.02
    assert simulate(case, {"boiler.heat": 0}).lpsp == 1


def test_a_case_needs_its_map_only_once(tmp_path):
    case = load_case(write(tmp_path))
    assert "houses.csv" in case.inputs
    (tmp_path / "houses.csv").unlink()
    thawed = pickle.loads(pickle.dumps(case))
    copy = load_case(write_snapshot(thawed, tmp_path / "copy"))
    assert simulate(copy).annual_cost == simulate(case).annual_cost
    dearer = thawed.with_changes({"assets.net.assumptions.cost_factor": 2})
    capital = [simulate(each).costs.loc["net", "capital"] for each in (case, dearer)]
    assert capital[1] == pytest.approx(2 * capital[0])


def test_one_call_compares_with_individual_heating(tmp_path):
    table = compare_heating(load_case(write(tmp_path, OWN)))
    figures = table[["annual_cost", "emissions_t"]]
    assert list(figures.loc["network"]) == pytest.approx(expected(HOUSES, 1), rel=1e-5)
    alone = [(876_000 + 300) / 10 + 8760 * 80, 8760 * 0.4]
    assert list(figures.loc["individual"]) == pytest.approx(alone, rel=1e-5)


def test_a_demand_that_is_not_the_maps_gets_a_warning(tmp_path):
    warnings = load_case(write(tmp_path, load=(0.01, 0.01))).warnings
    assert any("8,760 MWh a year, but the node's demand" in each for each in warnings)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("segments: {far: c}", "go with `left_out"),
        ("segments: {far: z}, left_out: excluded", "'z' is no pipe or building"),
        ("segments: {x: c, y: p3}, left_out: excluded", "same branch as 'x'"),
        ("investment: 5", "give either `buildings`"),
        ("assumptions: {suply_c: 80}", "did you mean 'supply_c'"),
        ("streets: none.csv", "none.csv: no such file"),
    ],
)
def test_a_faulty_network_is_refused(tmp_path, keys, said):
    with pytest.raises(InputError, match=said):
        load_case(write(tmp_path, keys))


@ENGINES
def test_a_route_prices_a_pipe_by_its_capacity(tmp_path, engine):
    text = """\
nodes: {a: {}, b: {heat_demand: load}}
fuels: {gas: {price: 0, co2: 0}}
assets:
  boiler: {type: boiler, node: a, fuel: gas, efficiency: 1, heat: {size: 200}}
  main: {type: pipe, from: a, to: b, heat: {max: 200}, lifetime: 10,
         route: {length_m: 1000, velocity_m_s: 3, ground: park}}
"""
    result = engine(load_case(write_system(tmp_path, text, load=LOAD)), {"main.heat": 142.26})
    assert result.annual_cost == pytest.approx(100 * (151 + 1378 * 0.6004), rel=1e-4)


def test_a_study_chooses_pins_and_keeps_layouts(tmp_path):
    search = "search: {population: 8, max_evaluations: 40}"
    case = load_case(write(tmp_path, FAR, top=search))
    scenarios = {"free": {}, "whole": {"net.built": 1}, "part": {"net.built": 0}}
    table = run_study(case, scenarios, jobs=1).table
    assert list(table["net.built"].astype(float)) == [0, 1, 0]
    assert table.loc["whole", "annual_cost"] == pytest.approx(expected(HOUSES, 1)[0], rel=1e-5)

    # The far house's own boiler is so wasteful that dear gas would pay for its pipe.
    dear = {"fuels.gas.price": 4000}
    assert solve_milp(case.with_changes(dear)).sizes["net.built"] == 1
    stages = expand(case, {"2030": {}, "2040": dear}, jobs=1).table
    assert list(stages["net.without_far"]) == [1, 1]
