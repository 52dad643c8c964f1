"""At 0 % interest, a size costs capex / lifetime + upkeep a year."""

import pytest

from sizing_ga.case import load_case
from sizing_ga.case.loading import assets_of
from sizing_ga.presets.table import shipped
from tests.casefiles import problems_of, write_case

PUMP = "  pump:\n    type: heat_pump\n    cop: 4\n    heat: {size: 2 MW}\n"
AIR = "preset: heat_pump_air_10mw"
SEARCHED = f"{AIR}, heat: {{max: 10 MW}}"
CAPEX, UPKEEP = 994_500, 2073.58  # per MW
TANK = "  tank: {preset: tank, energy: {max: 10 MWh}}\n"


@pytest.fixture
def write(tmp_path):
    def write(keys, *edits, add=""):
        return write_case(tmp_path, (PUMP, f"  pump: {{{keys}}}\n"), *edits, add=add)

    return write


def doubts(case):
    """Without those that a case of three hours always has."""
    return [w for w in case.warnings if w not in case._axis.warnings and "grid:" not in w]


def yearly(case, amount, name="pump.heat"):
    size = next(size for size in case.system.sizes if size.name == name)
    return size.investment.at(amount) * (size.annuity + size.fixed_om)


def test_a_preset_alone_gives_the_type_and_every_figure(write):
    case = load_case(write(SEARCHED))
    pump = assets_of(case)["pump"]
    assert yearly(case, 2) == pytest.approx(2 * (CAPEX / 25 + UPKEEP))
    assert (pump.cop, pump.min_load, pump.variable_om) == (2.8, 0.25, 0.8385)
    assert pump.start_cost_per_size == pytest.approx(10.37, abs=0.005)
    assert doubts(case) == []


@pytest.mark.slow
@pytest.mark.parametrize("existing", [False, True])
@pytest.mark.parametrize("name", shipped())
def test_every_preset_loads_without_a_warning(write, name, existing):
    preset = shipped()[name]
    keys = f"preset: {name}, existing: {existing}, {preset.sizes[0]}: {{size: 1}}"
    keys += {"boiler": ", fuel: gas", "chp": ", fuel: gas", "solar_thermal": ", yield: 1e-4"}.get(
        preset.type, ""
    )
    edits = [("load}", "load, hydrogen_demand: 0.1}")] * (preset.type == "electrolyser")
    assert doubts(load_case(write(keys, *edits))) == []


@pytest.mark.parametrize(
    ("keys", "cost_of_2_mw"),
    [
        ("heat: 2 MW", 2 * (CAPEX / 25 + UPKEEP)),
        ("heat: {max: 9, capex: 500 EUR/kW}", 2 * (20_000 + UPKEEP)),
        ("heat: {max: 9}, lifetime: 10", 2 * (CAPEX / 10 + UPKEEP)),
        ("heat: {max: 9, lifetime: 10}", 2 * (CAPEX / 10 + UPKEEP)),
        ("heat: {max: 9}, fixed_om: 1 %", 2 * CAPEX * 0.05),
        ("heat: {max: 9, fixed_om: 0}", 2 * CAPEX / 25),
        ("heat: {max: 9, per_year: 100}", 2 * (CAPEX / 25 + 100)),
        ("heat: {catalogue: [2, 4]}", 2 * (CAPEX / 25 + UPKEEP)),
        ("heat: {catalogue: [{size: 2, cost: 1e6}]}", 1e6 * (0.04 + UPKEEP / CAPEX)),
        (
            "heat: {max: 4, points: [{size: 0, cost: 0}, {size: 4, cost: 2e6}]}",
            1e6 * (0.04 + UPKEEP / CAPEX),
        ),
        ("heat: {max: 9, fixed_cost: 1e5}", (2 * CAPEX + 1e5) * (0.04 + UPKEEP / CAPEX)),
        ("heat: {max: 9, exponent: 0.5, reference_size: 8}", 4 * (CAPEX / 25 + UPKEEP)),
        ("heat: 2 MW, existing: true", 2 * UPKEEP),
        ("heat: 2 MW, existing: true, fixed_om: 1 %", 2 * CAPEX * 0.01),
        ("heat: 2 MW, existing: true, fixed_om: 0", 0),
    ],
)
def test_costs_in_the_case_win_in_whatever_way_they_are_given(write, keys, cost_of_2_mw):
    case = load_case(write(f"{AIR}, {keys}"))
    assert yearly(case, 2) == pytest.approx(cost_of_2_mw, rel=1e-6)
    assert doubts(case) == []


@pytest.mark.parametrize(
    ("keys", "min_load", "start_cost"),
    [("min_load: 0 %", 0, 0), ("must_run: true", 0, 0), ("start_cost: 50", 0.25, 50)],
)
def test_no_start_cost_is_taken_where_the_case_settles_it(write, keys, min_load, start_cost):
    pump = assets_of(load_case(write(f"{SEARCHED}, {keys}")))["pump"]
    assert (pump.min_load, pump.start_cost, pump.start_cost_per_size) == (min_load, start_cost, 0)


@pytest.mark.parametrize(
    ("keys", "per_mwh", "c_rate"),
    [("", 279_000, 1), (", c_rate: 0.5", 237_000, 0.5), (", power: 1 MW", 195_000, None)],
)
def test_a_battery_always_pays_for_its_inverter(write, keys, per_mwh, c_rate):
    case = load_case(write(f"preset: battery, energy: {{max: 4}}{keys}"))
    assert yearly(case, 1, "pump.energy") == pytest.approx(per_mwh * (1 / 20 + 0.029))
    assert assets_of(case)["pump"].c_rate == c_rate
    if c_rate is None:
        assert yearly(case, 1, "pump.power") == pytest.approx(84_000 * (1 / 20 + 0.029))


def test_a_tank_of_stated_shape_keeps_its_own_size_and_losses(write):
    shape = "volume_m3: 100, hot: 90, cold: 40, ambient: 10"
    layers = "insulation: [{thickness_m: 0.3, conductivity: 0.04}]"
    case = load_case(write(f"preset: tank, tank: {{{shape}, {layers}}}"))
    assert yearly(case, 1, "pump.energy") == pytest.approx(3036.1 / 40 + 8.807, rel=1e-4)


def test_overrides_do_what_the_same_edit_would(write):
    case = load_case(write(SEARCHED))
    for changes, per_mw in [
        ({"presets.year": 2025}, 1.02e6 / 25 + 2126.75),
        ({"presets.estimate": "high"}, 1.02e6 / 25 + 2126.75),
        ({"assets.pump.heat.capex": "500 EUR/kW"}, 20_000 + UPKEEP),
        ({"assets.pump.preset": "heat_pump_air_3mw"}, 1.0725e6 / 25 + UPKEEP),
        ({}, CAPEX / 25 + UPKEEP),
    ]:
        assert yearly(case.with_changes(changes), 1) == pytest.approx(per_mw)


def test_mixed_price_years_are_named_and_left_as_they_are(write):
    case = load_case(write(SEARCHED, add=TANK))
    (warning,) = doubts(case)
    assert "2020 (tank) and 2025 (pump)" in warning
    assert yearly(case, 1, "tank.energy") == pytest.approx(3036.1 / 40 + 8.807, rel=1e-4)


def test_a_preset_that_gives_no_money_mixes_no_price_year(write):
    own = "  tank: {preset: tank, energy: {max: 10, capex: 3000}, fixed_om: 0}\n"
    assert doubts(load_case(write(SEARCHED, add=own))) == []


def test_stated_rates_convert_prices_and_currency(write):
    rates = "presets: {price_year: 2025, inflation: 10 %, exchange_rate: 7.5 DKK/EUR}\n"
    case = load_case(write(SEARCHED, *[("EUR", "DKK")] * 5, add=TANK + rates))
    assert yearly(case, 1) == pytest.approx(7.5 * (CAPEX / 25 + UPKEEP))
    assert yearly(case, 1, "tank.energy") == pytest.approx(
        7.5 * 1.61051 * (3036.1 / 40 + 8.807), rel=1e-4
    )
    assert assets_of(case)["pump"].variable_om == pytest.approx(7.5 * 0.8385)
    assert doubts(case) == []


@pytest.mark.parametrize(
    ("add", "words"),
    [
        ("", "add `presets: {exchange_rate: ... DKK/EUR}`"),
        ("presets: {exchange_rate: 0.13 EUR/DKK}", "above 0 in DKK/EUR"),
        ("presets: {exchange_rate: 0}", "above 0 in DKK/EUR"),
    ],
)
def test_another_currency_needs_a_rate_the_right_way_round(write, add, words):
    (problem,) = problems_of(write(SEARCHED, *[("EUR", "DKK")] * 5, add=add))
    assert words in problem


def test_a_misspelt_preset_gets_its_line_and_the_nearest_name(write):
    assert problems_of(write("preset: gas_boilr, fuel: gas, heat: {max: 5}")) == [
        "case.yaml:19: assets.pump.preset: unknown preset 'gas_boilr'; did you mean "
        "'gas_boiler'? (`sizing-ga presets` lists them all)"
    ]


@pytest.mark.parametrize(
    ("keys", "add", "words"),
    [
        ("preset: heat_pump_air, heat: 1", "", "one of heat_pump_air_1mw, heat_pump_air_3mw"),
        ("preset: [tank]", "", "write one name"),
        ("preset: , heat: 1", "", "has no value"),
        (f"{SEARCHED}, type: chp", "", "is of type heat_pump, not chp; remove `type`, or use"),
        (f"{AIR}, electric: 1 MW", "", "per MW of `heat`, and do not hold for `electric`"),
        ("preset: pit, volume: {max: 9}", "", "per MWh of `energy`, and do not hold for `volume`"),
        ("preset: battery, energy: 4, discharge: 1", "", "add that as `power`"),
        (AIR, "", "add one, as in `heat: {max: ...}`"),
        (f"{AIR}, heat: [1]", "", "assets.pump.heat: write a block"),
        (f"{SEARCHED}, min_load: lots", "", "assets.pump.min_load"),
        ("preset: solar_collectors, area: 9", "", "add a `yield`"),
        ("preset: gas_boiler, heat: 1", "", "assets.pump.fuel: is missing"),
        (SEARCHED, "presets: {year: 2020}", "figures for 2025 to 2050, and none for 2020"),
        (SEARCHED, "presets: {estimate: hihg}", "did you mean 'high'?"),
        (SEARCHED, "presets: 2030", "presets: write a block"),
        (SEARCHED, "presets: {inflation: 2 %}", "add that `price_year`"),
        (SEARCHED, "presets: {price_year: 2026}", "add the yearly `inflation`"),
        (SEARCHED, "presets: {exchange_rate: 1.1}", "as the case is; remove it"),
        (SEARCHED, "preset_table: {tank: 3}", "preset_table.tank: write a block"),
    ],
)
def test_each_fault_gets_one_message(write, keys, add, words):
    (problem,) = problems_of(write(keys, add=add))
    assert words in problem


def test_settings_without_a_preset_get_a_warning(tmp_path):
    (warning,) = doubts(load_case(write_case(tmp_path, add="presets: {year: 2040}")))
    assert "no asset has a `preset`" in warning


@pytest.mark.parametrize(
    ("keys", "add", "warned"),
    [("", "", True), (", min_load: 25 %", "", False), ("", TANK, False)],
)
def test_a_minimum_load_from_a_preset_that_is_above_the_demand_is_named(write, keys, add, warned):
    case = load_case(write(f"{AIR}, heat: 20 MW{keys}", add=add))  # 5 MW, against 4, 6 and 8
    assert any("25 % is above the heat demand in 1 step(s)" in w for w in case.warnings) == warned
