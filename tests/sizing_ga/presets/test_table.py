"""Expected values are read from the workbooks' own sheets and notes."""

import os
from pathlib import Path

import pytest

from experiments import preset_table
from sizing_ga.presets.table import shipped


def figure(name, key, year=2030, estimate="central"):
    return shipped()[name].at(year, estimate)[key]


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("heat_pump_air_10mw", "heat.capex", 0.9945e6),  # not the 1.044 for 80/40 °C
        ("heat_pump_air_10mw", "lifetime", 25),
        ("heat_pump_air_10mw", "min_load", 0.25),
        ("heat_pump_air_10mw", "cop", 2.8),
        ("pit", "energy.capex", 1062),
        ("tank", "energy.capex", 3036),
        ("pit", "energy.per_year", 28_000 / 4500),  # note G, not the row
        ("pit", "loss_per_hour", 0.08 / (78 - 35) / 24 * 1.0009),
        ("tank", "loss_per_hour", 0.001857 / 24 * 1.0009),
        ("wood_chip_boiler_50mw", "heat.capex", 0.4998e6),  # not the 0.5742 per MW of fuel
        ("wood_chip_chp_24mw", "electric.capex", 3.573e6),
        ("gas_engine", "heat_efficiency", 0.47 / 0.99),
        ("solar_collectors", "area.capex", 191.4),
        ("battery", "energy.capex", 65_000 + 130_000),
        ("battery", "power.fixed_om", 0.029),
        ("battery", "charge_efficiency", 0.91**0.5),
        ("electrolyser_alkaline", "electric.capex", 875_000),
        ("electrolyser_alkaline", "efficiency", 0.6217),
    ],
)
def test_spot_values_for_2030(name, key, value):
    assert figure(name, key) == pytest.approx(value, rel=3e-4)


def test_twenty_presets_or_more_cover_each_kind_of_plant():
    assert len(shipped()) >= 20
    assert {each.type for each in shipped().values()} == {
        *("heat_pump", "boiler", "electric_boiler", "chp", "solar_thermal", "geothermal"),
        *("heat_store", "battery", "electrolyser"),
    }


def test_each_preset_names_its_source_and_its_own_price_year():
    for each in shipped().values():
        assert each.price_year == (2025 if each.sheet[:2] in ("40", "41", "45", "47") else 2020)
        assert (each.licence, each.publisher) == ("CC BY 4.0", "Danish Energy Agency")
        assert each.edition in ("18", "10", "14")


def test_years_between_the_published_ones_lie_on_a_straight_line():
    assert figure("heat_pump_air_10mw", "heat.capex", 2032) == pytest.approx(
        0.6 * 994_500 + 0.4 * 969_000
    )


def test_bounds_are_the_published_ones_and_keep_their_ratio_in_other_years():
    assert figure("heat_pump_air_10mw", "heat.capex", 2030, "high") == pytest.approx(1.02e6)
    assert figure("electrolyser_alkaline", "electric.capex", 2030, "low") == pytest.approx(
        875_000 * (2 / 3 * 1525 / 1900 + 1 / 3 * 375 / 475)
    )


@pytest.mark.parametrize("year", [2025, 2030, 2037, 2050])
def test_an_estimate_moves_costs_its_own_way_and_nothing_else(year):
    for preset in shipped().values():
        low, central, high = (preset.at(year, each) for each in ("low", "central", "high"))
        for key, of in preset.figures.items():
            assert 0 < low[key] <= central[key] * (1 + 1e-9) <= high[key] * (1 + 2e-9)
            assert of.is_money or low[key] == high[key]


@pytest.mark.slow
def test_the_table_is_what_the_script_makes_of_the_workbooks():
    folder = Path(os.environ.get("SIZING_GA_SHARED", "../shared")) / "data" / "catalogue"
    if not folder.is_dir():
        pytest.skip("the workbooks are in SIZING_GA_SHARED")
    assert preset_table.table_text(folder) == preset_table.TABLE.read_text("utf-8")
