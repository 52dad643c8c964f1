import math

import pytest

from sizing_ga import InputError
from sizing_ga.studies import Scenario, cross, run_study, sweep
from tests.study_town import BOILER, DEMAND, GAS, PUMP, town


def test_a_cross_product_gives_a_tidy_row_for_each_combination(tmp_path):
    fuels = {"usual": {}, "dear": {GAS: "0.08 EUR/kWh"}}
    scenarios = cross({"fuel": fuels, "town": sweep(DEMAND, [0.5, 1])})
    table = run_study(town(tmp_path), scenarios, design=BOILER, jobs=1).table
    assert list(table["fuel"]) == ["usual", "usual", "dear", "dear"]
    assert list(table[GAS]) == [40, 40, 80, 80]
    assert list(table[DEMAND]) == [0.5, 1, 0.5, 1]
    assert list(table["annual_cost"]) == pytest.approx([1_852e3, 3_604e3, 3_604e3, 7_108e3])
    assert list(table["heat_delivered"]) == pytest.approx([43_800, 87_600] * 2)


def test_an_input_is_tabled_even_where_its_whole_block_is_replaced(tmp_path):
    scenarios = {"key": {GAS: 50}, "block": {"fuels.gas": {"price": 70, "co2": 0}}, "base": {}}
    assert list(run_study(town(tmp_path), scenarios, design=PUMP, jobs=1).table[GAS]) == [
        50,
        70,
        40,
    ]


def test_each_scenario_is_sized_on_its_own_prices(tmp_path):
    study = run_study(town(tmp_path), sweep(GAS, [40, 80]), jobs=1)
    assert list(study.table["annual_cost"]) == pytest.approx([3_604e3, 5_752e3], rel=1e-3)
    assert study.design(f"{GAS}=80")["pump.heat"] == pytest.approx(10, abs=0.05)


def test_a_swept_size_is_pinned_and_the_rest_is_sized_around_it(tmp_path):
    table = run_study(town(tmp_path), sweep("pump.heat", ["4000 kW"]), jobs=1).table
    assert table["pump.heat"].item() == 4
    assert table["annual_cost"].item() == pytest.approx(4 * 575_200 + 6 * 360_400, rel=1e-3)


def test_a_pinned_size_takes_its_alternative_of_a_choice(tmp_path):
    case = town(tmp_path, "choices: {plant: {gas: [boiler], power: [pump]}}\n")
    table = run_study(case, sweep("pump.heat", [12]), jobs=1).table
    assert table[["boiler.heat", "pump.heat"]].to_numpy().tolist() == [[0, 12]]


def test_a_heat_network_in_a_choice_can_be_pinned_and_barred(tmp_path):
    pipes = {"type": "heat_network", "investment": 0, "heat_loss": 1, "pumping": 0, "lifetime": 50}
    block = "choices: {plant: {gas: [boiler], power: [pump, pipes]}}\n"
    case = town(tmp_path, block, **{"assets.pipes": pipes})
    pins = {"built": {"pipes.built": 1}, "unbuilt": {"pipes.built": 0}, "gas": {"boiler.heat": 10}}
    costs = run_study(case, pins, jobs=1).table["annual_cost"]
    assert list(costs) == pytest.approx([11 * 575_200, 3_604e3, 3_604e3], rel=1e-3)


def test_a_swept_size_replaces_that_of_a_given_design(tmp_path):
    study = run_study(town(tmp_path), sweep("boiler.heat", [5, 20]), design=BOILER, jobs=1)
    assert list(study.table["lpsp"]) == pytest.approx([0.5, 0])
    (warning,) = (warning for warning in study.warnings if "unmet" in warning)
    assert "50 % of the heat demand is unmet" in warning


def test_swept_plant_still_switches_one_by_one(tmp_path):
    # As one unit, 40 MW could not turn down to the 10 MW that the town needs.
    keys = {"heat.step": "10 MW", "heat.max": "40 MW", "min_load": 0.5, "one_by_one": True}
    case = town(tmp_path, **{f"assets.boiler.{key}": value for key, value in keys.items()})
    study = run_study(case, sweep("boiler.heat", [10, 40]), design=BOILER, jobs=1)
    assert list(study.table["lpsp"]) == [0, 0]


def test_regression_finds_the_line_and_counts_what_it_leaves_out(tmp_path):
    study = run_study(town(tmp_path), sweep(GAS, [20, 30, 70]), design=BOILER, jobs=1)
    fit = study.regress("annual_cost", on=GAS)
    assert fit[["slope", "intercept", "r_squared"]].tolist() == pytest.approx(
        [87_600, 100_000, 1], rel=1e-4
    )
    study = run_study(town(tmp_path), sweep(DEMAND, [0.2, 0.5, 1, 9]), design=BOILER, jobs=1)
    assert study.regress("emissions_t", on=DEMAND)[["slope", "left_out"]].tolist() == pytest.approx(
        [17_520, 1], rel=1e-4
    )
    with pytest.raises(InputError, match="no column of numbers"):
        study.regress("lcho", on=DEMAND)


def test_failing_scenarios_leave_the_others_to_run(tmp_path):
    scenarios = [
        Scenario("typo", {"fuels.gas.prize": 1}),
        Scenario("infeasible", {"search": {"caps": {"lcoh": 1}, "max_evaluations": 100}}),
        Scenario("fine", design=PUMP),
    ]
    study = run_study(town(tmp_path), scenarios, jobs=1)
    assert list(study.table["status"]) == ["failed", "failed", "ok"]
    assert "prize" in study.failed["typo"] and "lcoh is" in study.table["error"]["infeasible"]
    assert math.isnan(study.table["lcoh"]["typo"])
    assert study.table["annual_cost"]["fine"] == pytest.approx(5_752e3)


def test_the_block_crosses_its_parts_and_null_removes_a_key(tmp_path):
    case = town(
        tmp_path,
        "study:\n  design: {boiler.heat: 10, pump.heat: 0}\n"
        "  scenarios: {both: {}, no pump: {assets.pump: null}}\n"
        f"  sweep: {{{GAS}: {{from: 20 EUR/MWh, to: 40 EUR/MWh, points: 3}}}}\n",
    )
    study = run_study(case, jobs=1)
    assert list(study.table[GAS]) == [20, 30, 40] * 2
    assert list(study.table["pump.heat"].isna()) == [False] * 3 + [True] * 3
    assert not study.failed
    assert len(study.case(study.table.index[-1]).system.sizes) == 1


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("{senarios: {}}", "unknown key"),
        ("{scenarios: {a: {fuels.gas.price: }}}", "has no value"),
        ("{find: front, design: {pump.heat: 1}}", "nothing to `find`"),
        ("{sweep: {carbon_price: 5}}", "write a list"),
        ("{appraisal: {years: 5, investment: 1}}", "`investment` and `saving`"),
    ],
)
def test_a_malformed_block_is_refused_with_its_line(tmp_path, block, words):
    with pytest.raises(InputError, match=rf"case.yaml:\d+: study.*{words}"):
        town(tmp_path, f"study: {block}\n")


def test_ambiguous_or_wholly_invalid_studies_are_refused_before_anything_is_written(tmp_path):
    with pytest.raises(InputError, match="two axes change the same entry"):
        cross({"a": sweep(GAS, [1]), "b": {"x": {"fuels.gas": {"price": 2}}}})
    with pytest.raises(InputError, match="named 2 times"):
        sweep(GAS, [1, 1])
    with pytest.raises(InputError, match=r"pump\.heat"):
        run_study(town(tmp_path), sweep("pump.het", [1, 2]), folder=tmp_path / "out")
    assert not (tmp_path / "out").exists()
