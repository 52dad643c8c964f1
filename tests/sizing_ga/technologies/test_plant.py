"""The keys that say how plant switches, from the case file to each engine's result."""

import pytest
from pytest import approx

from sizing_ga import SolveError, load_case, simulate, solve_milp
from tests.casefiles import problems_of, town, write_system

ENGINES = pytest.mark.parametrize("engine", [solve_milp, simulate])
CHP = "chp: {type: chp, fuel: gas, electric_efficiency: 0.4, heat_efficiency: 0.4, "


def waste(keys, heat="size: 4", price=10):
    """Against the boiler's 50 EUR/MWh."""
    return f"waste: {{type: waste_heat, price: {price}, heat: {{{heat}}}, {keys}}}"


def cost(engine, folder, text, **columns):
    """Over the steps given."""
    result = engine(load_case(write_system(folder, text, **columns)))
    return result.annual_cost * len(columns["load"]) / 8760


@ENGINES
@pytest.mark.parametrize(
    ("keys", "load", "expected"),
    [
        ("min_up: 3 h", (4, 4, 0, 4, 4, 0, 4), 12 * 10 + 8 * 50),
        ("min_up: 2.5", (4, 4, 0, 4, 4, 0, 4), 12 * 10 + 8 * 50),
        ("min_down: 3 h", (0, 4, 4, 4, 3, 2), 12 * 10 + 5 * 50),
        ("min_up: 99 h, min_down: 99 h", (4, 3, 2), 9 * 10),
    ],
)
def test_least_times(tmp_path, engine, keys, load, expected):
    text = town(waste(f"min_load: 50 %, {keys}"))
    assert cost(engine, tmp_path, text, load=load) == approx(expected)


@ENGINES
@pytest.mark.parametrize(("each", "expected"), [("true", 100 + 3 * 7), ("false", 90 + 50 + 11)])
def test_units_switch_one_by_one_only_on_request(tmp_path, engine, each, expected):
    keys = f"min_load: 50 %, start_cost: 5, start_cost_per_size: 1, one_by_one: {each}"
    text = town(waste(keys, "size: 6 MW, step: 2 MW"))
    assert cost(engine, tmp_path, text, load=(1, 6, 3, 0)) == approx(expected)


@ENGINES
def test_the_units_of_a_chp_share_their_firing_between_its_modes(tmp_path, engine):
    # One unit fires 2.5 to 5 MW of gas. Power earns nothing, so all 4 MWh come from heat-only.
    chp = CHP + "electric: {size: 6, step: 2}, heat_only_efficiency: 1, min_load: 0.5, "
    text = town(chp + "one_by_one: true}", top="grid: {price: 0, co2: 0}")
    assert cost(engine, tmp_path, text, load=(4, 4)) == approx(8 * 40)


@ENGINES
def test_plant_that_must_run_displaces_cheaper_plant(tmp_path, engine):
    text = town(waste("must_run: true, availability: x", price=70))
    assert cost(engine, tmp_path, text, load=(4, 8), x=(0.5, 1)) == approx(6 * 70 + 6 * 50)


@ENGINES
def test_a_chp_that_must_run_fires_in_full_and_chooses_its_mode(tmp_path, engine):
    # Its 10 MW of gas give 8 MW of heat alone, or 4 MW with 4 MW of power.
    chp = CHP + "electric: {size: 4}, heat_only_efficiency: 0.8, must_run: true}"
    text = town(chp, top="grid: {price: 5, co2: 0}")
    assert cost(engine, tmp_path, text, load=(4, 8)) == approx(20 * 40 - 4 * 5)


@ENGINES
def test_wind_that_must_run_is_sold_at_a_loss(tmp_path, engine):
    wind = "wind: {type: renewable, profile: 0.5, electric: {size: 4}, must_run: true}"
    text = town(wind, top="grid: {price: -10, co2: 0}")
    assert cost(engine, tmp_path, text, load=(4, 8)) == approx(600 + 4 * 10)


@ENGINES
@pytest.mark.parametrize(
    "asset",
    [
        waste("must_run: true"),
        "sun: {type: solar_thermal, yield: 0.001, area: {size: 4000}, must_run: true}",
    ],
)
def test_output_that_nothing_takes_is_refused(tmp_path, engine, asset):
    with pytest.raises(SolveError, match="dump or a store"):
        cost(engine, tmp_path, town(asset), load=(3, 8))


def test_plant_that_must_run_can_be_stopped_for_maintenance(tmp_path):
    stop = "failures: {maintenance: {waste: {start: 01-01, days: 1, share: 0.5}}}"
    text = town(waste("must_run: true", price=70), top=stop)
    assert cost(simulate, tmp_path, text, load=(4, 8)) == approx(4 * 70 + 8 * 50)


def test_the_largest_unit_of_standing_plant_is_one_step(tmp_path):
    plant = waste("existing: true, must_run: true", "size: 6, step: 2")
    text = town(plant, boiler=False, top="failures: {largest_unit: true}")
    assert simulate(load_case(write_system(tmp_path, text, load=(6, 6)))).lpsp == approx(1 / 3)
    result = solve_milp(load_case(write_system(tmp_path, town(plant, boiler=False), load=(6, 6))))
    assert result.indicators["firm_capacity_n_minus_1_mw"] == approx(4)


UNITS = "min_load: 0.5, one_by_one: true"


@pytest.mark.parametrize(
    ("asset", "message"),
    [
        (waste("min_up: 4 h"), "is not held by `min_up`; add `min_load` above 0"),
        (waste("min_down: 4 h"), "is not held by `min_down`; add `min_load` above 0"),
        (waste("min_load: 0.5, min_up: 4 MW"), "assets.waste.min_up"),
        (waste("min_load: 0.5, min_down: -1 h"), "out of range"),
        (waste("one_by_one: true", "size: 4, step: 2"), "`one_by_one`; add `min_load` above 0"),
        (waste(UNITS), "needs the size of one unit; give `heat` a `step`"),
        (waste(UNITS, "catalogue: [2, 4], per_year: 1"), "in place of its `catalogue`"),
        (waste(UNITS, "size: 4, step: 1 kW"), "`heat` makes 4000; raise its `step`"),
        (waste("", "size: 5, step: 2"), "make `size` a multiple of `step`"),
        (waste("must_run: true, min_load: 0.5"), "remove `must_run`, or else `min_load`"),
        (waste("must_run: true, start_cost: 1, min_up: 2"), "or else `start_cost`, `min_up`"),
        ("tank: {type: heat_store, energy: {size: 4, step: 2}}", "remove `energy.step`"),
        ("fan: {type: heat_dump, heat: {size: 4}, must_run: true}", "unknown key"),
    ],
)
def test_a_key_without_effect_is_refused_with_its_cure(tmp_path, asset, message):
    [problem] = problems_of(write_system(tmp_path, town(asset), load=(4, 8)))
    assert problem.startswith("case.yaml:") and message in problem


def test_units_that_switch_are_the_units_that_fail(tmp_path):
    failures = "failures: {largest_unit: true, units: {waste: 3}}"
    text = town(waste(UNITS, "size: 4, step: 2"), top=failures)
    [problem] = problems_of(write_system(tmp_path, text, load=(4, 8)))
    assert "failures.units.waste" in problem and "its `step` gives its units" in problem
