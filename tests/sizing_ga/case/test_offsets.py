"""`offset`, under `series` and where a series is used. The load is 4, 6 and 8 MW, the price 50."""

import pandas as pd
import pytest
from pytest import approx

from sizing_ga import load_case, read_series, simulate, solve_milp
from sizing_ga.case.snapshot import write_snapshot
from sizing_ga.studies.parameters import stated
from sizing_ga.technologies.parameters import Scope, Varying
from sizing_ga.uncertainty.years import declared_years
from tests.casefiles import problems_of, write_case

FIXED = ("{max: 10 MW, capex: 100 EUR/kW}", "{size: 10 MW}")
IN_ENTRY = ("unit: EUR/MWh", "unit: EUR/MWh, scale: 1.1, offset: 20 EUR/MWh")
IN_USE = ("price: spot", "price: {series: spot, scale: 1.1, offset: 2 ct/kWh}")


def other(keys):
    return ("nodes:", f"  other: {{file: data.csv, column: load, {keys}}}\nnodes:")


def price(system):
    return next(f for f in system.flows if f.name == "grid.import").costs["imports"].tolist()


@pytest.mark.parametrize("engine", [simulate, solve_milp])
@pytest.mark.parametrize("edit", [IN_ENTRY, IN_USE])
def test_three_hours_by_hand(tmp_path, engine, edit):
    """Power costs 75, 185 and 240, and a fee of 10. The pump beats gas at 50 below 200 in all."""
    case = load_case(write_case(tmp_path, FIXED, edit, spot=(50, 150, 200)))
    assert engine(case).annual_cost == approx((0.5 * 85 + 0.5 * 195 + 14 * 50) * 8760 / 3)


@pytest.mark.parametrize(
    ("keys", "values", "unit"),
    [
        ("unit: MW, offset: -1", [3, 5, 7], "MW"),
        ("unit: kW, offset: 500 kW", [0.504, 0.506, 0.508], "MW"),
        ("unit: MW, peak: 16 MW, offset: 1 MW", [9, 13, 17], "MW"),
        ("offset: 1 EUR/kWh", [1004, 1006, 1008], "EUR/MWh"),
        ("unit: '%', offset: 10 %", [0.14, 0.16, 0.18], ""),
        ("unit: °C, offset: 5 K", [9, 11, 13], "°C"),
        ("unit: °C, scale: 2, offset: -9 °F", [3, 7, 11], "°C"),
        ("unit: K, offset: 273.15 °C", [4, 6, 8], "°C"),
        ("unit: W/m2, offset: 0.1 kW/m2", [104, 106, 108], "W/m2"),
    ],
)
def test_an_entry_is_offset_in_its_base_unit(tmp_path, keys, values, unit):
    case = load_case(write_case(tmp_path, other(keys)))
    assert (case.series["other"].tolist(), case.series_units["other"]) == (approx(values), unit)


@pytest.mark.parametrize(
    ("unit", "dimension", "offset", "first"),
    [("°C", "°C", "5 K", 9), ("°C", "°C", "9 °F", 9), ("W/m2", "MW/m2", "6 W/m2", 1e-5)],
)
def test_a_use_is_offset_in_the_unit_of_its_key(tmp_path, unit, dimension, offset, first):
    scope = Scope(currency="EUR", names={"series": ("other",)})
    load_case(write_case(tmp_path, other(f"unit: {unit}")))._sources.enter(scope)
    values = Varying(dimension).parse({"series": "other", "offset": offset}, scope)
    assert values[0] == approx(first)


def test_a_built_series_is_offset_and_so_are_its_inputs(tmp_path):
    built = ("nodes:", "  mild: {model: cut_off, air: other, below: 5, offset: 50 %}\nnodes:")
    case = load_case(write_case(tmp_path, other("unit: °C, offset: -2 K"), built))
    assert case.series["mild"].tolist() == [0.5, 0.5, 1.5]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (other("unit: MW, offset: 2 EUR/MWh"), "does not fit a series in MW; change its unit"),
        (other("unit: MW, offset: 10 %"), "to add a share, use `scale`"),
        (other("unit: kWh, offset: 5 kWh"), "is no energy"),
        (other("unit: kW, offset: 500"), "other.offset: is read in kW and kept in MW"),
        (other("unit: MW, offset: spot"), "`offset`: 'spot' is not a number"),
        (other("unit: MW, offset: 1e999"), "too large"),
        (("price: spot", "price: {series: spot, offset: 2 MW}"), "fit a series in EUR/MWh"),
        (("price: spot", "price: {series: spot, offset: 2 DKK/MWh}"), "is in DKK"),
        (("price: spot", "price: {series: spot, offset: [2]}"), "is one number"),
        (
            ("demand: load", "demand: {series: load, offset: -5}"),
            "range in 1 step(s), first with -1",
        ),
    ],
)
def test_a_faulty_offset_gets_one_message(tmp_path, edit, words):
    (problem,) = problems_of(write_case(tmp_path, edit))
    assert words in problem


def test_copies_and_changes_apply_each_offset_once(tmp_path):
    case = load_case(write_case(tmp_path, IN_ENTRY, IN_USE))
    for same in (
        case,
        load_case(write_snapshot(case, tmp_path / "copy")),
        case.with_changes({"series.load.scale": 0.5}),
        case.during(0, 3).with_changes({"discount_rate": 0.05}),
    ):
        assert price(same.system) == approx([75 * 1.1 + 20] * 3)


def test_an_override_offsets_a_series_that_is_only_named(tmp_path):
    case = load_case(write_case(tmp_path))
    assert stated(case, "grid.price.offset") == "0"
    assert price(case.with_changes({"grid.price.offset": "5 EUR/MWh"}).system) == [55] * 3


def test_supplied_and_single_series_are_offset(tmp_path):
    time = pd.date_range("2019", periods=3, freq="h")
    case = load_case(write_case(tmp_path, IN_ENTRY), series={"spot": pd.Series([0, 10, 20], time)})
    assert price(case.system) == approx([20, 31, 42])
    alone = read_series(tmp_path / "data.csv", column="load", unit="MW", offset="500 kW")
    assert alone.tolist() == [4.5, 6.5, 8.5]


def test_a_stand_in_has_its_own_offset_and_that_of_the_use(tmp_path):
    years = "years: {measured: {dear: {series: {spot: other}}}}"
    edits = IN_ENTRY, IN_USE, other("unit: EUR/MWh, offset: 6")
    (year,) = declared_years(load_case(write_case(tmp_path, *edits, add=years)))
    assert price(year.make()[0]) == approx([31, 33.2, 35.4])
