"""Contracts and support, each in a case that is solved by hand."""

import json

import numpy as np
import pandas as pd
import pytest

from sizing_ga import InputError, load_case, simulate, size, solve_milp, stress
from sizing_ga.cli import main
from sizing_ga.studies import appraise
from sizing_ga.uncertainty.generators import Bootstrap
from tests.casefiles import problems_of, town, write_system

ENGINES = pytest.mark.parametrize("engine", [solve_milp, simulate])
ROD = "rod: {type: electric_boiler, efficiency: 1, heat: 10 MW}"
CHP = "chp: {type: chp, fuel: gas, electric_efficiency: 0.4, heat_efficiency: 0.4, electric: 4 MW"
WOOD = "wood: {type: waste_heat, heat: 5 MW, "


def cost(engine, folder, text, **columns):
    """Over the steps of the series. Heat from the town's boiler costs 50 EUR/MWh."""
    result = engine(load_case(write_system(folder, text, **columns)), {})
    assert result.lpsp < 1e-9
    assert result.costs.to_numpy().sum() == pytest.approx(result.annual_cost)
    return result.annual_cost * len(columns["load"]) / 8760, result


def grid(keys):
    return f"grid: {{co2: 0, {keys}}}"


@ENGINES
@pytest.mark.parametrize("charge", ["yearly: 109.5 EUR/kW", "monthly: 9.125 EUR/kW"])
def test_a_demand_charge_shaves_the_peak(tmp_path, engine, charge):
    # A MW of peak costs 50 EUR in these four hours, and saves 30 EUR in each that it runs. So the
    # rod stops at 6 MW, the last MW that runs for two hours.
    text = town(ROD, top=grid(f"price: 20, demand_charge: {{{charge}}}"))
    found, result = cost(engine, tmp_path, text, load=(2, 4, 6, 10))
    assert found == pytest.approx(18 * 20 + 4 * 50 + 6 * 50, rel=2e-3)
    assert result.costs.at["grid", "demand_charge"] == pytest.approx(6 * 109_500, rel=0.03)


@ENGINES
def test_a_store_shaves_the_peak_and_no_heat_goes_unmet_for_a_charge(tmp_path, engine):
    tank = "tank: {type: heat_store, energy: 20 MWh}"
    text = town(ROD, tank, boiler=False, top=grid("price: 20, demand_charge: {yearly: 2190000}"))
    found, _ = cost(engine, tmp_path, text, load=(2, 4, 6, 10))
    assert found == pytest.approx(22 * 20 + 5.5 * 1000, rel=3e-3)


@ENGINES
def test_each_month_has_its_own_peak_and_the_year_has_one(tmp_path, engine):
    # By the day: 2 MW, but 8 MW for ten days of January and 6 MW for one day of July. A MW saves
    # 720 EUR a day. January's pays its 1,000 and the year's 5,000 EUR, and July's does not pay.
    days = pd.date_range("2019-01-01", periods=365, name="time")
    load = pd.Series(2.0, days, name="load")
    load.iloc[:10], load["2019-07-10"] = 8, 6
    text = town(ROD, top=grid("price: 20, demand_charge: {monthly: 1 EUR/kW, yearly: 5 EUR/kW}"))
    path = write_system(tmp_path, text, load=(1, 1))
    load.to_csv(tmp_path / "data.csv")
    energy = 24 * (20 * (365 * 2 + 60) + 50 * 4)
    charges = 1000 * (8 + 11 * 2) + 5000 * 8
    assert engine(load_case(path), {}).annual_cost == pytest.approx(energy + charges, rel=2e-3)


@ENGINES
def test_exports_earn_their_own_price(tmp_path, engine):
    # The CHP's 4 MW burn 400 EUR of gas an hour. Its heat saves 200, so it runs only at 70.
    text = town(CHP + "}", top=grid("price: 90, export_price: sold"))
    found, _ = cost(engine, tmp_path, text, load=(4, 4), sold=(70, 30))
    assert found == pytest.approx(400 - 280 + 200)


@ENGINES
@pytest.mark.parametrize(("limits", "sold"), [("both", 1), ("import", 4)])
def test_a_connection_may_be_paid_for_on_import_alone(tmp_path, engine, limits, sold):
    connection = f"price: 70, power: {{size: 1, per_year: 8760}}, power_limits: {limits}"
    found, _ = cost(engine, tmp_path, town(CHP + "}", top=grid(connection)), load=(4, 4))
    assert found == pytest.approx(2 * (200 - 20 * sold + 1))


@ENGINES
@pytest.mark.parametrize(("sun", "expected"), [(2, 2 * 20 - 40 + 6 * 50), (9, 8 * 20 - 9 * 20)])
def test_power_is_netted_over_the_year(tmp_path, engine, sun, expected):
    # Beyond what the sun has fed in, power costs 120 EUR/MWh, and the boiler takes over.
    panels = f"pv: {{type: renewable, profile: sun, electric: {sun} MW}}"
    text = town(ROD, panels, top=grid("price: 20, net_fee: 100"))
    found, _ = cost(engine, tmp_path, text, load=(0, 8), sun=(1, 0))
    assert found == pytest.approx(expected, rel=1e-4)


@ENGINES
@pytest.mark.parametrize(
    ("subsidy", "expected", "earned"),
    [
        ("20 EUR/MWh", 5 * (35 + 40 + 45) + 5 * 50, 15 * 20),
        # 5 MW for 3,285 h are 7.5 MWh in these four hours, which go to the cheapest.
        ("{rate: 20, full_load_hours: 3285}", 5 * 35 + 2.5 * 40 + 12.5 * 50, 7.5 * 20),
    ],
)
def test_a_subsidy_is_earned_up_to_its_hours(tmp_path, engine, subsidy, expected, earned):
    text = town(WOOD + f"price: asked, subsidy: {subsidy}}}")
    found, result = cost(engine, tmp_path, text, load=(5, 5, 5, 5), asked=(55, 60, 65, 75))
    assert found == pytest.approx(expected, rel=1e-4)
    assert result.costs.at["wood", "subsidy"] == pytest.approx(-earned * 2190, rel=1e-4)
    assert result.indicators["lcoh_without_support"] == pytest.approx(
        (expected + earned) / 20, rel=1e-4
    )


@ENGINES
def test_cheap_plant_runs_on_beyond_its_subsidised_hours(tmp_path, engine):
    text = town(WOOD + "price: 30, min_load: 0.5, subsidy: {rate: 20, full_load_hours: 4380}}")
    assert cost(engine, tmp_path, text, load=(5, 5))[0] == pytest.approx(10 * 30 - 5 * 20)


GRANTED = (
    "wood: {type: waste_heat, price: 30, lifetime: 10, fixed_om: 2 %, grant: 25 %, "
    "heat: {max: 5, capex: 1000 EUR/kW, fixed_per_year: SUM}}"
)


@ENGINES
def test_a_grant_lowers_capital_but_not_upkeep(tmp_path, engine):
    case = load_case(write_system(tmp_path, town(GRANTED.replace("SUM", "7000")), load=(4, 4)))
    result = engine(case, {"wood.heat": 4})
    costs = result.costs.loc["wood", ["capital", "grant", "fixed_om"]]
    assert list(costs) == pytest.approx([400_000, -100_000, 80_000 + 7000])
    assert result.annual_cost == pytest.approx(387_000 + 4 * 8760 * 30)
    assert result.indicators["lcoh_without_support"] - result.lcoh == pytest.approx(25_000 / 8760)
    assert engine(case, {"wood.heat": 0}).annual_cost == pytest.approx(4 * 8760 * 50)


@pytest.mark.parametrize(("yearly", "built"), [(320_000, 4), (321_000, 0)])
def test_a_yearly_sum_decides_whether_to_build(tmp_path, yearly, built):
    # 4 MW save 700,800 EUR of gas a year, and cost 380,000 and the sum.
    case = load_case(write_system(tmp_path, town(GRANTED.replace("SUM", str(yearly))), load=(4, 4)))
    assert solve_milp(case).sizes["wood.heat"] == pytest.approx(built)
    front = size(case, objectives=["lcoh"], caps={"lpsp": 0}, jobs=1)
    assert front.cheapest["annual_cost"] == pytest.approx(
        min(1_752_000, 1_431_200 + yearly), rel=5e-4
    )


def test_an_appraisal_counts_the_investment_after_its_grant(tmp_path):
    case = load_case(write_system(tmp_path, town(GRANTED.replace("SUM", "0")), load=(4, 4)))
    found = appraise(case, {"wood.heat": 4}, against={"wood.heat": 0}, years=10)
    assert found.npv == pytest.approx(10 * (700_800 - 80_000) - 3_000_000)


@ENGINES
@pytest.mark.parametrize(
    ("credits", "name", "lcoh"),
    [("", "lcoh_by_energy", 260 / 7), ("credits: {power: 30}", "lcoh_after_credits", 170 / 4)],
)
def test_other_carriers_bear_their_part_of_the_cost(tmp_path, engine, credits, name, lcoh):
    text = town(node="power_demand: 3", top=f"{grid('price: 20')}\n{credits}")
    _, result = cost(engine, tmp_path, text, load=(4, 4))
    assert (result.lcoh, result.indicators[name]) == pytest.approx((260 / 4, lcoh))


def test_limited_foresight_shaves_peaks_and_keeps_to_the_subsidised_hours(tmp_path):
    wood = WOOD + "price: 55, subsidy: {rate: 20, full_load_hours: 1000}}"
    text = town(ROD, wood, top=grid("price: 20, demand_charge: {yearly: 109.5 EUR/kW}"))
    case = load_case(write_system(tmp_path, text, load=np.tile([2, 4, 6, 10], 60)))
    exact = solve_milp(case).annual_cost
    assert exact * (1 - 1e-6) <= simulate(case, {}, foresight=24).annual_cost < 1.01 * exact
    assert stress(case, {}, method="measured", jobs=1).lpsp == 0


def test_a_time_reduction_pays_the_charge_of_the_real_months(tmp_path):
    text = town(ROD, top=grid("price: 20, demand_charge: {monthly: 9.125 EUR/kW}"))
    case = load_case(write_system(tmp_path, text, load=np.tile([2, 4, 6, 10], 6 * 35)))
    assert solve_milp(case, typical_days=1).annual_cost == pytest.approx(860 * 2190)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            town(ROD, top=grid("price: 20, import_fee: 5, export_price: 26")),
            "above the price of imp",
        ),
        (town(ROD, top=grid("price: 2, export_price: x")), "in 1 step(s), first in step 1"),
        (town(ROD, top=grid("price: 20, power_limits: import")), "add `power`"),
        (town(ROD, top=grid("price: 20, demand_charge: {weekly: 5}")), "weekly"),
        (town(WOOD + "grant: 25 %}"), "share of an investment"),
        (town(WOOD + "subsidy: {full_load_hours: 3000}}"), "rate"),
        (town(top="credits: {cooling: 5}"), "no other carrier than heat"),
    ],
)
def test_a_faulty_contract_is_named(tmp_path, text, said):
    (problem,) = problems_of(write_system(tmp_path, text, load=(1, 4), x=(1, 4)))
    assert problem.startswith("case.yaml:")
    assert said in problem


@pytest.mark.parametrize(("upkeep", "warnings"), [(0, 1), (20, 0)])
def test_a_subsidy_that_pays_for_dumping_is_named(tmp_path, upkeep, warnings):
    dump = f"cooler: {{type: heat_dump, heat: 5 MW, variable_om: {upkeep}}}"
    text = town(WOOD + "price: asked, subsidy: 20}", dump)
    case = load_case(write_system(tmp_path, text, load=(1, 4), asked=(15, 25)))
    said = "wood.subsidy: the subsidy pays for dumping heat through cooler in 1 of 2 steps"
    assert sum(said in warning for warning in case.warnings) == warnings


def test_priority_dispatch_does_not_merely_bill_a_demand_charge(tmp_path):
    text = town(ROD, top=grid("price: 20, demand_charge: {yearly: 5}"))
    with pytest.raises(InputError, match="cannot honour the demand charge"):
        simulate(load_case(write_system(tmp_path, text, load=(1, 4))), {}, dispatch="priority")


def test_size_gives_the_lcoh_with_and_without_support_and_the_report_draws_it(tmp_path, capsys):
    path = write_system(tmp_path, town(GRANTED.replace("SUM", "0")), load=(4, 4))
    out = str(tmp_path / "front")
    assert main(["size", str(path), "--out", out, "--cap", "lpsp=0", "--jobs", "1", "--json"]) == 0
    cheapest = json.loads(capsys.readouterr().out)["named"]["cheapest"]
    with_it, without = 30 + 95_000 / 8760, 30 + 120_000 / 8760
    assert cheapest["lcoh"] == pytest.approx(with_it, rel=1e-3)
    assert cheapest["lcoh_without_support"] == pytest.approx(without, rel=1e-3)
    assert main(["report", out]) == 0


def test_a_size_or_a_subsidy_that_stands_alone_takes_overrides(tmp_path):
    case = load_case(write_system(tmp_path, town(WOOD + "price: 30, subsidy: 20}"), load=(5, 5)))
    changes = {"assets.wood.heat.per_year": 100, "assets.wood.subsidy.full_load_hours": 1000}
    expected = 5 * (8760 * 30 - 1000 * 20 + 100)
    assert simulate(case.with_changes(changes), {}).annual_cost == pytest.approx(expected)


def test_a_cut_or_generated_year_has_its_own_periods(tmp_path):
    days = pd.date_range("2018", "2020", inclusive="left", name="time")
    text = town(ROD, boiler=False, top=grid("price: 0, demand_charge: {yearly: 50, monthly: 4}"))
    path = write_system(tmp_path, text, load=(1, 1))
    load = pd.Series(np.random.default_rng(0).uniform(1, 2, len(days)), days, name="load")
    load[days.day == 15] = 9
    load["2018-12-15"] = 10
    load.to_csv(tmp_path / "data.csv")
    case = load_case(path)
    season = simulate(case.during("2018-07-01", "2019-07-01"), {})
    assert season.annual_cost == pytest.approx(50 * 10 + 4 * (11 * 9 + 10))
    system, axis, _ = Bootstrap(case.system, case._axis, 7).year((0,), 0)
    monthly, yearly = (charge.periods for charge in system.charges)
    assert list(axis.clock[monthly[0]].day) == [1] * 12
    assert [*monthly[1], *yearly[1]] == pytest.approx([4] * 12 + [50])
