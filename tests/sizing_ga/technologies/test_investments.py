"""Each discrete choice, with the best design worked out by hand.

The demand is 4 and 8 MW in two hours, which stand for 4,380 such pairs a year. Free heat saves
100 EUR a pair for each of its first 4 MW and 50 for the next 4. Plant lasts one year here.
"""

import pytest

from sizing_ga import load_case, simulate, size, solve_milp
from tests.casefiles import town, write_system

PERIODS = 4380


def money(per_period):
    return per_period * PERIODS


def well(block, name="well"):
    return f"{name}: {{type: geothermal, lifetime: 1, heat: {{{block}}}}}"


def entries(*pairs):
    return "[" + ", ".join(f"{{size: {mw}, cost: {money(cost)}}}" for mw, cost in pairs) + "]"


def either(outside_price):
    """Network heat, or none of it and stoves instead."""
    return town(
        "leave: {type: demand_saving, saves: 50 %, share: {size: 1}}",
        f"stoves: {{type: outside_demand, demand: 3, price: {outside_price}, co2: 0}}",
        well(f"size: 4, capex: {money(75)}"),
        top="choices: {heating: {network: [well], individual: [leave, stoves], as_now: []}}",
    )


PIPED = f"""\
nodes: {{works: {{}}, town: {{heat_demand: load}}}}
fuels: {{gas: {{price: 40, co2: 0.2}}}}
assets:
  boiler: {{type: boiler, node: town, fuel: gas, efficiency: 0.8, heat: {{size: 20}}}}
  waste: {{type: waste_heat, node: works, heat: {{size: 20}}}}
  main:
    {{type: pipe, from: works, to: town, loss: 20 %, lifetime: 1,
     heat: {{catalogue: {entries((2.5, 100), (5, 150), (10, 400))}}}}}
"""
CASES = {
    # 3 MW: 180 + 300. 6 MW: 360 + 100. 9 MW: 540.
    "step": (town(well(f"max: 9, step: 3, capex: {money(60)}")), {"well.heat": 6}, 460),
    "catalogue by capex": (
        town(well(f"catalogue: [2, 5, 9], capex: {money(60)}")),
        {"well.heat": 5},
        300 + 150,
    ),
    "catalogue with costs": (
        town(well(f"catalogue: {entries((2, 50), (4, 300), (8, 420))}")),
        {"well.heat": 8},
        420,
    ),
    "optional catalogue": (
        town(well(f"catalogue: {entries((2, 250), (8, 700))}, optional: true")),
        {"well.heat": 0},
        600,
    ),
    "worth its fixed cost": (
        town(well(f"max: 9, capex: {money(60)}, fixed_cost: {money(100)}")),
        {"well.heat": 4},
        100 + 240 + 200,
    ),
    "not worth its fixed cost": (
        town(well(f"min: 2, max: 9, optional: true, capex: {money(60)}, fixed_cost: {money(170)}")),
        {"well.heat": 0},
        600,
    ),
    "build or not": (
        town(well(f"size: 4, optional: true, fixed_cost: {money(390)}")),
        {"well.heat": 4},
        590,
    ),
    # 240 at 2 MW, so 339 + 200 at 4 MW and 480 at 8 MW.
    "power law": (
        town(well(f"max: 8, capex: {money(120)}, exponent: 0.5, reference_size: 2")),
        {"well.heat": 8},
        480,
    ),
    "points": (
        town(well(f"max: 8, points: {entries((0, 0), (2, 240), (6, 320), (8, 500))}")),
        {"well.heat": 6},
        420,
    ),
    "pipe catalogue": (PIPED, {"main.heat": 5}, 150 + 200),
    "network": (either(50), {"leave.share": 0, "stoves.share": 0, "well.heat": 4}, 500),
    "individual": (either(20), {"leave.share": 1, "stoves.share": 1, "well.heat": 0}, 420),
    "empty alternative": (
        town(well(f"size: 4, capex: {money(110)}"), top="choices: {c: {drill: [well], wait: []}}"),
        {"well.heat": 0},
        600,
    ),
    "one depth of insulation": (
        town(
            "thin: {type: demand_saving, saves: 0.4, lifetime: 1,"
            f" share: {{size: 1, capex: {money(100)}}}}}",
            "thick: {type: demand_saving, saves: 0.7, lifetime: 1,"
            f" share: {{size: 1, capex: {money(300)}}}}}",
            top="choices: {walls: {a: [thin], b: [thick], none: []}}",
        ),
        {"thin.share": 1, "thick.share": 0},
        100 + 360,
    ),
    # Heat at 15 saves 35 x 4 an hour for each MW: 280 for the first, 140 for the second.
    "cable": (
        town(
            "pump: {type: heat_pump, cop: 4, heat: {size: 10}}",
            top="grid: {price: 60, co2: 0.1, lifetime: 1,"
            f" power: {{catalogue: {entries((0.5, 0), (1, 100), (2, 300))}}}}}",
        ),
        {"grid.power": 1},
        100 + 120 + 200,
    ),
    "hydrogen or gas": (
        town(
            "burner: {type: boiler, fuel: hydrogen, efficiency: 1, heat: {size: 9}}",
            gas=f"power: {{size: 10, per_year: {money(1)}}}",
            fuels=f"hydrogen: {{price: 45, co2: 0, power: {{size: 10, per_year: {money(5)}}}}}",
            top="choices: {mains: {gas: [gas], hydrogen: [hydrogen]}}",
        ),
        {"gas.power": 0, "hydrogen.power": 10},
        540 + 50,
    ),
}


@pytest.fixture(params=CASES)
def worked(request, tmp_path):
    text, sizes, cost = CASES[request.param]
    return load_case(write_system(tmp_path, text, load=(4, 8))), sizes, money(cost)


def test_the_milp_takes_the_best_choice(worked):
    case, sizes, cost = worked
    best = solve_milp(case)
    assert best.sizes[list(sizes)].to_dict() == pytest.approx(sizes)
    assert best.annual_cost == pytest.approx(cost)


def test_the_rule_prices_the_best_choice(worked):
    case, sizes, cost = worked
    assert simulate(case, sizes).annual_cost == pytest.approx(cost, rel=1e-5)


@pytest.mark.slow
def test_the_search_finds_the_best_choice(worked):
    case, sizes, cost = worked
    front = size(case, objectives=["annual_cost"], caps={"lpsp": 0}, max_evaluations=400, jobs=1)
    best = front.table.sort_values("annual_cost").iloc[0]
    assert best[list(sizes)].to_dict() == pytest.approx(sizes, rel=0.02)
    assert best["annual_cost"] == pytest.approx(cost, rel=2e-3)
