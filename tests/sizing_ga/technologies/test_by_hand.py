"""Each technology in a case of two hours, with its cost and CO2 over both worked out by hand."""

import re

import pytest

from sizing_ga import InputError, load_case, simulate, solve_milp
from sizing_ga.case.snapshot import write_snapshot
from sizing_ga.technologies import REGISTRY
from tests.casefiles import CABLED, town, write_system

PERIODS = 8760 / 2
ENGINES = pytest.mark.parametrize("engine", [solve_milp, simulate])
GRID = "grid: {price: 60, co2: 0.1}"
SPOT = "grid: {price: x, co2: 0.1}"
PUMP = "pump: {type: heat_pump, cop: 4, heat: {size: 10}}"
CHP = "chp: {type: chp, fuel: gas, electric_efficiency: 0.4, heat_efficiency: 0.4, "
WASTE = "waste: {type: waste_heat, price: 10, "
CELL = "lyser: {type: electrolyser, efficiency: 0.5, electric: {size: 4}}"
TWO_NODES = """\
nodes: {a: {heat_demand: load}, b: {heat_demand: load}}
fuels: {gas: {price: 40, co2: 0.2}}
assets:
  boiler_a: {type: boiler, node: a, fuel: gas, efficiency: 0.8, heat: {size: 20}}
  boiler_b: {type: boiler, node: b, fuel: gas, efficiency: 0.8, heat: {size: 20}}
  waste_a: {type: waste_heat, node: a, heat: {size: 20}, availability: x}
  waste_b: {type: waste_heat, node: b, heat: {size: 20}, availability: y}
  main: {type: pipe, from: a, to: b, heat: {size: 5}, loss: 20 %, two_way: WAY}
"""


def case(name, text, cost, co2, **columns):
    return pytest.param(text, {"load": (4, 8)} | columns, cost, co2, id=name)


# The demand is 4 and 8 MW. The boiler alone costs 12 x 50 and emits 12 x 0.25.
CASES = [
    case("boiler", town(), 600, 3),
    case(
        "a network adds its loss, its pumping and 10 EUR of capital",
        town(
            "net: {type: heat_network, investment: 438000, lifetime: 10, heat_loss: 1, pumping: x}",
            top=GRID,
        ),
        14 * 50 + 0.5 * 60 + 10,
        14 * 0.25 + 0.5 * 0.1,
        x=(0.1, 0.4),
    ),
    case("heat pump", town(PUMP, top=GRID), 3 * 60, 0.3),
    case(
        "electric boiler in the cheap hour, hourly CO2",
        town(
            "rod: {type: electric_boiler, efficiency: 0.8, heat: {size: 9}}",
            top="grid: {price: x, co2: y}",
        ),
        5 * 20 + 8 * 50,
        5 * 0.3 + 2,
        x=(20, 90),
        y=(0.3, 0.5),
    ),
    case(
        "hourly import limit",
        town(PUMP, top="grid: {price: 60, co2: 0.1, import_limit: x}"),
        1.5 * 60 + 6 * 50,
        0.15 + 1.5,
        x=(0.5, 1),
    ),
    case(
        "grid connection paid by capacity",
        town(PUMP, top="grid: {price: 60, co2: 0.1, power: {size: 1, per_year: 4380}}"),
        2 * 60 + 4 * 50 + 1,
        0.2 + 1,
    ),
    case(
        "wind for a power demand, the rest sold with a credit or curtailed",
        town(
            "wind: {type: renewable, profile: x, electric: {size: 10}}",
            node="power_demand: 2",
            top="grid: {price: 60, co2: 0.1, export_limit: 3, export_co2_credit: 0.05}",
        ),
        600 - 3 * 60 + 60,
        3 - 0.15 + 0.1,
        x=(1, 0.1),
    ),
    case(
        "battery trading",
        town(
            "cell: {type: battery, energy: {size: 9}, power: {size: 2}, charge_efficiency: 0.9}",
            top=SPOT,
        ),
        600 + 2 * 10 - 1.8 * 100,
        3.2,
        x=(10, 100),
    ),
    case(
        "chp without a grid follows the power demand",
        town(CHP + "electric: {size: 5}}", node="power_demand: 2"),
        4 * 100 + 8 * 50,
        4 * 0.5 + 2,
    ),
    case(
        # 20 MW of fuel in all. Hour 2: c + b = 20 and 0.4 c + 0.8 b = 12 give c = b = 10.
        "chp shares its firing with the heat-only mode",
        town(CHP + "electric: {size: 8}, heat_only_efficiency: 0.8}", top=SPOT, boiler=False),
        25 * 40 - 4 * 200,
        25 * 0.2,
        load=(4, 12),
        x=(0, 200),
    ),
    case(
        "a limited dump lets the chp sell more",
        town(CHP + "electric: {size: 20}}", "fan: {type: heat_dump, heat: {size: 1}}", top=SPOT),
        14 * (100 - 150),
        7,
        x=(150, 150),
    ),
    case(
        "solar thermal and a heat store",
        town(
            "sun: {type: solar_thermal, area: {size: 2 ha}, yield: x, variable_om: 1}",
            "tank: {type: heat_store, energy: {size: 3}}",
        ),
        7 + 5 * 50,
        1.25,
        x=(500e-6, 0),
    ),
    case(
        "waste heat", town(WASTE + "heat: {size: 6}, availability: x}"), 70 + 250, 1.25, x=(1, 0.5)
    ),
    case(
        "geothermal",
        town("well: {type: geothermal, heat: {size: 10}, availability: 0.5, cop: 20}", top=GRID),
        9 * 3 + 150,
        0.045 + 0.75,
    ),
    case(
        "absorption heat pump",
        town("abs: {type: absorption_heat_pump, fuel: gas, cop: 1.6, heat: {size: 6}}"),
        10 * 25 + 100,
        1.25 + 0.5,
    ),
    case(
        # Hour 1: 10 MW of power give 8 of heat; 4 are used and 4 kept.
        "solid-state store",
        town(
            "rock: {type: solid_state_store, electric: {size: 10}, heat: {size: 6},"
            " energy: {size: 9}, charge_efficiency: 0.8}",
            top=SPOT,
        ),
        10 * 8 + 4 * 50,
        1 + 1,
        x=(8, 200),
    ),
    case(
        "electrolyser with recovered heat",
        town(
            CELL.replace("0.5", "0.5, heat_efficiency: 0.25"), node="hydrogen_demand: 1", top=GRID
        ),
        4 * 60 + 11 * 50,
        0.4 + 2.75,
    ),
    case(
        "hydrogen store",
        town(
            CELL,
            "cave: {type: hydrogen_store, energy: {size: 5}}",
            node="hydrogen_demand: 1",
            top=SPOT,
        ),
        600 + 4 * 10,
        3.4,
        x=(10, 100),
    ),
    case(
        "hydrogen store with a compressor",
        town(
            CELL,
            "cave: {type: hydrogen_store, energy: {size: 5}, power: {size: 1},"
            " compressor_power: 0.1, recovered_heat: 0.04}",
            node="hydrogen_demand: 1",
            top=SPOT,
        ),
        11.96 * 50 + 4.1 * 30,
        2.99 + 0.41,
        x=(30, 100),
    ),
    case(
        "fuel cell on bought hydrogen",
        town(
            "cell: {type: fuel_cell, electric_efficiency: 0.5, heat_efficiency: 0.25,"
            " electric: {size: 2}}",
            fuels="hydrogen: {price: 30, co2: 0.01}",
            top=GRID,
        ),
        8 * 30 - 4 * 60 + 10 * 50,
        0.08 + 2.5,
    ),
    case(
        "own hydrogen burnt",
        town(
            CELL, "burner: {type: boiler, fuel: hydrogen, efficiency: 1, heat: {size: 9}}", top=SPOT
        ),
        4 * 10 + 10 * 50,
        0.4 + 2.5,
        x=(10, 100),
    ),
    case(
        # 15 MWh for the boiler and 2 for the demand; 6 are biogas from 12 of manure.
        "biogas carries none of the bought gas's CO2",
        town(
            "vat: {type: digester, output: gas, feedstock: manure, efficiency: .5, gas: {size: 3}}",
            node="gas_demand: 1",
            fuels="manure: {price: 5, co2: 0}",
        ),
        11 * 40 + 12 * 5,
        2.2,
    ),
    case(
        "surplus biogas is sold",
        town(
            "vat: {type: digester, output: gas, gas: {size: 10}, variable_om: 20}",
            gas="export_price: 30",
        ),
        20 * 20 - 5 * 30,
        0,
    ),
    case(
        "a fuel connection limits its users",
        town(
            "waste: {type: waste_heat, price: 90, heat: {size: 9}}",
            gas="power: {size: 5, capex: 4380}, lifetime: 1",
        ),
        400 + 4 * 90 + 5,
        2,
    ),
    case(
        "chiller",
        town(
            "cool: {type: chiller, cop: 5, cooling: {size: 9}}", node="cooling_demand: 5", top=GRID
        ),
        600 + 120,
        3.2,
    ),
    case(
        "outside demands",
        town(
            "cars: {type: outside_demand, demand: 1, price: 100, co2: 0.3}",
            "ovens: {type: outside_demand, demand: load, fuel: gas}",
            top="carbon_price: 10",
        ),
        600 + 200 + 480 + 60,
        3 + 0.6 + 2.4,
    ),
    case(
        # 5 MW of steam an hour, 2 of them kept for the second, make all the heat at 40.
        "converters and a store on a carrier of one's own",
        town(
            "kettle: {type: converter, input: gas, output: steam, efficiency: 1, power: {size: 5}}",
            "drum: {type: store, carrier: steam, energy: {size: 9}}",
            "coil: {type: converter, input: steam, output: heat, efficiency: 1, power: {size: 9}}",
        ),
        400,
        2,
        load=(3, 7),
    ),
    case(
        "a converter with two inputs and two outputs",
        town(
            "duo: {type: converter, input: power, output: cooling, efficiency: 2, ambient: true,"
            " extra_outputs: {heat: 3}, extra_inputs: {gas: 0.5}, power: {size: 2}}",
            node="cooling_demand: 2",
            top=GRID,
        ),
        2 * 60 + 40 + 6 * 50,
        0.2 + 0.2 + 1.5,
    ),
    case(
        "insulation",
        town(
            "wool: {type: demand_saving, saves: 50 %, lifetime: 10,"
            " share: {size: 0.5, capex: 87600}}"
        ),
        9 * 50 + 1,
        2.25,
    ),
    case(
        "existing plant pays upkeep alone",
        town(WASTE + "heat: {size: 10, capex: 43800}, existing: true, fixed_om: 2 %}"),
        120 + 2,
        0,
    ),
    case("minimum load", town(WASTE + "heat: {size: 10}, min_load: 50 %}"), 200 + 80, 1),
    case(
        "a start that pays",
        town(WASTE + "heat: {size: 10}, min_load: 50 %, start_cost: 30, start_cost_per_size: 2}"),
        200 + 80 + 50,
        1,
    ),
    case(
        "a start that does not pay",
        town(WASTE + "heat: {size: 10}, min_load: 50 %, start_cost: 400}"),
        600,
        3,
    ),
    case(
        "yearly fuel cap",
        town("waste: {type: waste_heat, price: 90, heat: {size: 9}}", gas="max_per_year: 21.9 GWh"),
        4 * 50 + 8 * 90,
        1,
    ),
    case(
        "yearly CO2 cap",
        town("waste: {type: waste_heat, price: 90, heat: {size: 9}}", top="max_emissions: 4380 t"),
        4 * 50 + 8 * 90,
        1,
    ),
    # 5 MW sent deliver 4, in hour 1 from a to b, and in hour 2 only through a two-way pipe.
    case("one-way pipe", TWO_NODES.replace("WAY", "false"), 400, 2, x=(1, 0), y=(0, 1)),
    case("a cable delivers 4.5 MW at 20 EUR/MWh", CABLED, 8.5 * 20 + 3.5 * 50, 3.5 * 0.25),
    case("two-way pipe", TWO_NODES.replace("WAY", "true"), 200, 1, x=(1, 0), y=(0, 1)),
]


@ENGINES
@pytest.mark.parametrize(("text", "columns", "cost", "co2"), CASES)
def test_both_engines_give_the_figures_worked_out_by_hand(
    tmp_path, engine, text, columns, cost, co2
):
    result = engine(load_case(write_system(tmp_path, text, **columns)))
    # The rule's kernel works in single precision.
    assert result.annual_cost / PERIODS == pytest.approx(cost, rel=1e-4)
    assert result.emissions_t / PERIODS == pytest.approx(co2, rel=1e-4, abs=1e-6)
    assert max([result.lpsp, *result.lpsp_by_carrier]) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(("text", "columns", "cost", "co2"), CASES)
def test_a_snapshot_of_a_period_gives_the_same_figures(tmp_path, text, columns, cost, co2):
    longer = {name: (*values, *values) for name, values in columns.items()}
    period = load_case(write_system(tmp_path, text, **longer)).during(2, 4)
    for each in (period, load_case(write_snapshot(period, tmp_path / "copy"))):
        assert solve_milp(each).annual_cost / PERIODS == pytest.approx(cost)


def test_every_technology_has_a_case():
    tested = {kind for each in CASES for kind in re.findall(r"type: (\w+)", each.values[0])}
    assert tested == set(REGISTRY)


@pytest.mark.parametrize("cop", [5, 50])
def test_waste_heat_is_no_power_to_heat_at_any_cop(tmp_path, cop):
    waste = f"waste: {{type: waste_heat, cop: {cop}, heat: {{size: 3}}}}"
    result = simulate(load_case(write_system(tmp_path, town(waste, PUMP, top=GRID), load=(4, 4))))
    assert result.indicators["power_to_heat_share"] == pytest.approx(1 / 4)


@pytest.mark.slow
@pytest.mark.parametrize("kind", sorted(REGISTRY))
def test_every_number_that_a_technology_accepts_changes_its_system(tmp_path, kind):
    text, columns = next(c.values[:2] for c in CASES if re.search(rf"type: {kind}\b", c.values[0]))
    (asset, *_) = re.findall(rf"(\w+): {{type: {kind}\b", text)
    base = load_case(write_system(tmp_path, text, **columns))
    keys = {field.alias or name for name, field in REGISTRY[kind].model_fields.items()}
    needs = dict.fromkeys(("start_cost", "start_cost_per_size", "min_up", "min_down"), "min_load")

    def lowered(key, value):
        changes = {f"assets.{asset}.{k}": v for k, v in ((needs.get(key, key), 0.5), (key, value))}
        try:
            case = base.with_changes(changes)
        except InputError:
            return None
        return None if any("no effect" in each for each in case.warnings) else repr(case.system)

    accepted = 0
    for key in sorted(keys):
        systems = [s for value in (0.1, 0.15, 0.8, 0.9, 2, 3) if (s := lowered(key, value))]
        assert len(set(systems)) == len(systems), f"{key} is accepted and ignored"
        accepted += len(systems) > 1
    assert accepted
