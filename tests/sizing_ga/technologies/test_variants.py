"""Variants of heat pumps, CHP, stores and power, each in a case that is solved by hand."""

import pytest

from sizing_ga import SolveError, load_case, simulate, size, solve_milp
from sizing_ga.studies import Scenario, run_study
from tests.casefiles import CABLED, problems_of, town, write_system

ENGINES = pytest.mark.parametrize("engine", [solve_milp, simulate])
GRID = "grid: {price: 60, co2: 0}"
SPOT = "grid: {price: x, co2: 0}"
PUMP = "pump: {type: heat_pump, "
CHP = "chp: {type: chp, fuel: gas, electric_efficiency: 0.4, heat_efficiency: 0.4, electric: 4 MW, "
FREE = "waste: {type: waste_heat, heat: 20 MW, availability: x}"
TANK = "tank: {type: heat_store, "
CHILLER = "cold: {type: chiller, cop: 2, cooling: 10 MW}"


def case(name, text, cost, **columns):
    return pytest.param(text, {"load": (4, 8)} | columns, cost, id=name)


# The demand is 4 and 8 MW, and the boiler's heat costs 50 EUR/MWh.
CASES = [
    case(
        "a pump loses 5 % for each of 10 K",
        town(
            PUMP + "cop: 3, heat: 6 MW, derating: {source: x, below: 5 °C, per_kelvin: 5 %}}",
            top=GRID,
        ),
        (4 + 3) * 20 + 5 * 50,
        x=(12, -5),
    ),
    case(
        "a pump of 1 MW of power",
        town(PUMP + "cop: x, electric: 1 MW}", top=GRID),
        2 * 60 + 7 * 50,
        x=(3, 2),
    ),
    case(
        "a pump heats first, and cools with what is left",
        town(
            PUMP + "cop: 4, cooling_cop: 4, electric: 2 MW}",
            CHILLER,
            node="cooling_demand: 6",
            top=GRID,
        ),
        4 * 60 + (2 + 6) / 2 * 60,
    ),
    case(
        "a pump cools while it heats",
        town(
            PUMP + "cop: 3, combined_cop: 4, heat: 8 MW}",
            CHILLER,
            node="cooling_demand: 3",
            top=GRID,
        ),
        (1 + 1 + 4 / 3) * 60,
    ),
    case(
        "extraction: 4 MW of heat cost 1 MW of power, so it goes for 30 but not for 250 EUR/MWh",
        town(CHP + "condensing_efficiency: 0.5}", top=SPOT),
        (400 - 4 * 120) + (400 - 5 * 250 + 8 * 50),
        x=(120, 250),
    ),
    case(
        "no-load fuel: 2 MW at any load, and 0.8 for each MW",
        town(
            "wood: {type: boiler, fuel: chips, efficiency: 1, heat: 10 MW, min_load: 0.2, "
            "no_load_fuel: 20 %}",
            fuels="chips: {price: 40, co2: 0}",
        ),
        4 * 50 + (2 + 6.4) * 40,
    ),
    case(
        "no-load fuel of each unit that runs",
        town(
            "wood: {type: boiler, fuel: chips, efficiency: 1, heat: {size: 10, step: 5}, "
            "min_load: 0.2, no_load_fuel: 20 %, one_by_one: true}",
            fuels="chips: {price: 10, co2: 0}",
        ),
        (1 + 3.2) * 10 + (2 + 6.4) * 10,
    ),
    case(
        "no-load fuel of a CHP with a bypass",
        town(CHP + "heat_only_efficiency: 0.9, min_load: 0.5, no_load_fuel: 10 %}", top=SPOT),
        (400 - 4 * 120) + (1 + 0.9 * 8 / 0.9) * 40,
        x=(120, 0),
    ),
    case(
        "slow charge",
        town(FREE, TANK + "energy: 9 MWh, charge: 2 MW, discharge: 5 MW}"),
        300,
        x=(1, 0),
    ),
    case("slow discharge", town(FREE, TANK + "energy: 9 MWh, discharge: 3 MW}"), 250, x=(1, 0)),
    case("least level", town(FREE, TANK + "energy: 10 MWh, min_level: 40 %}"), 100, x=(1, 0)),
    case(
        "what must stay loses heat too",
        town(FREE, TANK + "energy: 10 MWh, min_level: 40 %, loss_per_hour: 10 %}"),
        (8 - (9 - 4)) * 50,
        x=(1, 0),
    ),
    case("final level", town(TANK + "energy: 10 MWh, start: 50 %, end: 80 %}"), (12 + 3) * 50),
    case(
        "final level above a least level",
        town(FREE, TANK + "energy: 10 MWh, start: 50 %, end: 70 %, min_level: 20 %}"),
        (8 - 3) * 50,
        x=(1, 0),
    ),
    case(
        "100 m3 over 36 K hold 4.19 MWh",
        town(FREE, TANK + "volume: 100 m3, spread_k: 36}"),
        (8 - 4.19) * 50,
        x=(1, 0),
    ),
    case(
        "a pit's 3 MWh and 1 MWh of power give 4",
        town(FREE, TANK + "energy: 3 MWh, discharge: 6 MW, discharge_cop: 4}", top=GRID),
        60 + 4 * 50,
        x=(1, 0),
    ),
]


@ENGINES
@pytest.mark.parametrize(("text", "columns", "cost"), CASES)
def test_cost_by_hand(tmp_path, engine, text, columns, cost):
    result = engine(load_case(write_system(tmp_path, text, **columns)), {})
    assert result.annual_cost * 2 / 8760 == pytest.approx(cost, rel=1e-5)
    assert result.lpsp < 1e-9


@ENGINES
def test_levels_are_shown_with_what_must_stay(tmp_path, engine):
    text = town(FREE, TANK + "energy: 10 MWh, min_level: 40 %}")
    result = engine(load_case(write_system(tmp_path, text, load=(4, 8), x=(1, 0))), {})
    assert list(result.hourly["tank:level"]) == pytest.approx([10, 4])


@pytest.mark.parametrize(
    ("text", "name", "best"),
    [
        (
            town(
                FREE, TANK + "volume: {max: 900 m3, capex: 30 EUR/m3}, spread_k: 36, lifetime: 1}"
            ),
            "tank.volume",
            800 / 4.19,
        ),
        (
            CABLED + "  new: {type: cable, from: a, to: b, electric: {max: 9, per_year: 1000}}",
            "new.electric",
            8,
        ),
    ],
)
def test_a_volume_and_a_reinforcement_are_sized(tmp_path, text, name, best):
    case = load_case(write_system(tmp_path, text, load=(4, 8), x=(1, 0)))
    assert solve_milp(case).sizes[name] == pytest.approx(best)
    front = size(case, objectives=["lcoh"], caps={"lpsp": 0}, jobs=1)
    assert front.cheapest[name] == pytest.approx(best, rel=0.02)


@ENGINES
def test_a_final_level_that_cannot_be_reached_is_refused(tmp_path, engine):
    text = town(TANK + "energy: 100 MWh, c_rate: 0.01, start: 0, end: 1}")
    with pytest.raises(SolveError):
        engine(load_case(write_system(tmp_path, text, load=(4, 8))), {})


def test_a_study_pins_a_size_that_stands_alone(tmp_path):
    case = load_case(
        write_system(tmp_path, town(PUMP + "cop: 3, heat: 1 MW}", top=GRID), load=(4, 4))
    )
    study = run_study(case, [Scenario("two", {"pump.heat": "2 MW"})], jobs=1)
    assert study.table.at["two", "lcoh"] == pytest.approx(35, rel=0.01)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (town(PUMP + "cop: 3}", top=GRID), "`heat` is missing"),
        (town(PUMP + "cop: 3, heat: 3, electric: 1}", top=GRID), "remove one"),
        (town(CHP + "condensing_efficiency: 0.3}", top=GRID), "costs power"),
        (town(CHP + "no_load_fuel: 0.1}", top=GRID), "add `min_load`"),
        (town(TANK + "energy: 9, end: 0.5}"), "add `start`"),
        (town(TANK + "energy: 9, start: 0.1, min_level: 0.2}"), "below `min_level`"),
        (town(TANK + "volume: 9}"), "go together"),
        (town(TANK + "volume: 9 MWh, spread_k: 40}"), "use m3"),
        (town(TANK + "energy: 9, discharge_cop: 4}", top=GRID), "add `discharge`"),
        (CABLED.replace(", node: a}", "}"), "add the `node`"),
        (CABLED.replace("  old:", "  # "), "add a cable"),
    ],
)
def test_a_faulty_variant_is_named(tmp_path, text, said):
    problems = problems_of(write_system(tmp_path, text, load=(1, 4)))
    assert problems[0].startswith("case.yaml:")
    assert said in problems[0]
