import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import binom

import sizing_ga
from tests.casefiles import problems_of, town, write_system

OUT = "{per_year: 20, repair: 43.8 h}"  # down a tenth of the time
GRID = "grid: {price: 10, import_fee: 10, co2: 0}\n"
PUMP = "pump: {type: heat_pump, cop: 2, heat: {size: 10}}"


def boiler(name, size):
    return f"{name}: {{type: boiler, fuel: gas, efficiency: 0.8, lifetime: 10, heat: {size}}}"


def write(folder, failures, *assets, load=(10,) * 8760, top=""):
    text = town(*assets, boiler=False, top=f"{top}failures: {failures}\n")
    return write_system(folder, text, load=load)


def load(*args, **options):
    return sizing_ga.load_case(write(*args, **options))


@pytest.mark.slow
def test_two_boilers_agree_with_the_closed_form(tmp_path):
    plant = boiler("a", "{size: 8}"), boiler("b", "{size: 6}")
    case = load(tmp_path, f"{{outages: {{a: {OUT}, b: {OUT}}}}}", *plant)
    result = sizing_ga.stress(case, years=200, method="measured")
    exact = 0.09 * 0.4 + 0.09 * 0.2 + 0.01
    assert result.lpsp == approx(exact, rel=0.05)
    assert result.lpsp_interval[1] - result.lpsp_interval[0] < 0.1 * exact
    assert result.hours_short == approx(0.19 * 8760, rel=0.05)
    assert result.largest_shortfall_mw == approx(10)


@pytest.mark.slow
def test_a_stepped_size_fails_unit_by_unit(tmp_path):
    case = load(tmp_path, f"{{outages: {{a: {OUT}}}}}", boiler("a", "{max: 20, step: 4, capex: 1}"))
    table = sizing_ga.stress(case, pd.DataFrame({"a.heat": [12, 16]}), years=100, method="measured")
    up = np.arange(3)
    exact = [binom.pmf(up, units, 0.9) @ (10 - 4 * up) / 10 for units in (3, 4)]
    assert table["lpsp"].tolist() == approx(exact, rel=0.15)


def test_designs_face_the_same_draws(tmp_path):
    case = load(tmp_path, f"{{outages: {{a: {OUT}}}}}", boiler("a", "{max: 20, capex: 1}"))
    small, large = (sizing_ga.simulate(case, {"a.heat": mw}) for mw in (10, 20))
    assert small.years["lpsp"].nunique() == 10
    assert small.years["lpsp"].tolist() == approx(large.years["lpsp"].tolist())
    assert any("beforehand" in warning for warning in small.warnings)


def test_maintenance_takes_its_dates_across_new_year(tmp_path):
    stop = "{maintenance: {a: {start: 12-30, days: 5, share: 50 %}}}"
    result = sizing_ga.simulate(load(tmp_path, stop, boiler("a", "{size: 12}")))
    unmet = result.hourly["town.heat:unmet"]
    assert set(unmet[unmet > 1e-6].index.day) == {30, 31, 1, 2, 3}
    assert result.lpsp == approx(0.4 * 5 / 365)


@pytest.mark.parametrize(("units", "lacking"), [("", 7), (", units: {a: 3}", 4)])
def test_the_largest_unit_is_lost_in_the_coldest_week(tmp_path, units, lacking):
    demand = np.full(8760, 5.0)
    demand[1000:1168] = 13
    plant = boiler("a", "{size: 9}"), boiler("b", "{size: 6}")
    case = load(tmp_path, f"{{largest_unit: true{units}}}", *plant, load=demand)
    result = sizing_ga.stress(case, method="measured")
    assert (result.years, result.longest_shortfall_hours) == (1, 168)
    assert result.unmet_mwh == approx(168 * lacking)


def test_a_non_firm_grid_cuts_its_share_and_lowers_the_fee(tmp_path):
    contract = "{non_firm_grid: {share: 10 %, fee_discount: 40 %, months: [1, 2]}}"
    result = sizing_ga.simulate(load(tmp_path, contract, PUMP, top=GRID), foresight=48)
    unmet = result.hourly["town.heat:unmet"]
    assert result.lpsp == approx(0.1)
    assert set(unmet[unmet > 1e-6].index.month) == {1, 2}
    assert result.lcoh == approx((10 + 6) / 2)


def test_a_firm_share_stays_and_the_connection_is_cheaper(tmp_path):
    grid = "grid: {price: 0, co2: 0, lifetime: 10, power: {size: 5, capex: 1000}}\n"
    contract = "{non_firm_grid: {share: 10 %, firm_share: 60 %, connection_discount: 50 %}}"
    result = sizing_ga.simulate(load(tmp_path, contract, PUMP, top=grid))
    assert (result.lpsp, result.annual_cost) == approx((0.04, 250))


def test_a_store_bridges_cuts_only_if_it_sees_them_coming(tmp_path):
    pump = PUMP.replace("10", "30")
    tank = "tank: {type: heat_store, energy: {size: 200}, loss_per_hour: 1 %}"
    case = load(tmp_path, "{non_firm_grid: {share: 1 %}, draws: 1}", pump, tank, top=GRID)
    assert sizing_ga.simulate(case, foresight=48).lpsp < 1e-3
    assert sizing_ga.simulate(case, foresight=1).lpsp > 5e-3


def test_sizing_buys_a_spare_unit(tmp_path):
    plant = boiler("a", "{max: 40, step: 5, capex: 1000}")
    case = load(tmp_path, "{largest_unit: true}", plant, load=(10,) * 400)
    front = sizing_ga.size(case, objectives=["lcoh"], caps={"lpsp": 0}, max_evaluations=200)
    assert front.cheapest["a.heat"] == 15


@pytest.mark.parametrize(
    ("failures", "fault"),
    [
        ("{outages: {a: {per_year: 100, repair: 100 h}}}", "fill more than the year"),
        ("{outages: {a: {per_year: -1, repair: 1 h}}}", "out of range"),
        (f"{{outages: {{c: {OUT}}}}}", "only plant and pipes"),
        ("{maintenance: {a: {start: 02-30, days: 1}}}", "month and day"),
        ("{non_firm_grid: {share: 10 %}}", "imports no power"),
        ("{largest_unit: true, seed: 2}", "no effect"),
        ("{}", "nothing fails"),
    ],
)
def test_impossible_failures_are_refused(tmp_path, failures, fault):
    (problem,) = problems_of(write(tmp_path, failures, boiler("a", "{size: 10}"), load=(5, 5)))
    assert fault in problem and problem.startswith("case.yaml:")
