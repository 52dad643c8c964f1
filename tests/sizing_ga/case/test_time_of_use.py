"""Calendars. 1 January 2019 was a Tuesday; Berlin's clock changed on 31 March and 27 October."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sizing_ga import InputError, load_case, simulate, solve_milp
from sizing_ga.case.snapshot import write_snapshot
from sizing_ga.cli import main
from sizing_ga.studies import run_study
from tests.casefiles import problems_of, write_case

PEAK = "bands: {peak: {value: 40 EUR/MWh, days: mon-fri, hours: 7-23}}, otherwise: 10 EUR/MWh"
NIGHT = "bands: {night: {value: 10, hours: 22-3}, day: {value: 40, hours: 3-22}}"
BERLIN = "Europe/Berlin"


def write(folder, calendar, *edits, steps=24, zone=None, start="2019-01-01", **options):
    """The case, with the calendar as its import fee, under a level load of 2 MW."""
    entry = ("nodes:", f"  fee: {{model: calendar, {calendar}}}\nnodes:")
    fee = ("import_fee: 10 EUR/MWh", "import_fee: fee")
    start = pd.Timestamp(start, tz=zone)
    if zone:
        edits += tuple((f"column: {c}", f"timezone: {zone}, column: {c}") for c in ("load", "spot"))
    return write_case(folder, entry, fee, *edits, load=[2] * steps, start=start, **options)


def fees(*arguments, **options):
    return load_case(write(*arguments, **options)).series["fee"].tolist()


@pytest.mark.parametrize("engine", [simulate, solve_milp])
def test_a_friday_and_a_saturday_by_hand(tmp_path, engine):
    """Gas heat costs 50. The pump's costs (50 + 190) / 4 = 60 in the 16 peak hours, and else 15."""
    edit = ("{max: 10 MW, capex: 100 EUR/kW}", "{size: 10 MW}")
    path = write(tmp_path, PEAK.replace("40", "190"), edit, steps=48, start="2019-01-04")
    case = load_case(path)
    assert engine(case).annual_cost == approx(2 * (16 * 50 + 32 * 15) * 8760 / 48)


def test_a_year_has_its_count_of_peak_hours(tmp_path):
    """2019 has 261 weekdays. Of these holidays, 5 May and Easter Sunday were no weekdays."""
    holidays = "holidays: [01-01, 05-05, 12-25, easter, easter+1, 2019-05-30]"
    values = fees(tmp_path, f"{PEAK}, {holidays}", steps=8760, zone=BERLIN)
    assert (values.count(40), values.count(10)) == (257 * 16, 8760 - 257 * 16)


def test_months_and_holidays_choose_the_band(tmp_path):
    calendar = """holidays: [02-01], bands: {
        winter: {value: 3, months: nov-jan, days: mon-sun}, free: {value: 1, days: holiday},
        summer: {value: 2, months: 2-10, days: mon-sun}}"""
    assert fees(tmp_path, calendar, steps=3, start="2019-01-31", step="D") == [3, 1, 2]


def test_hours_past_midnight_belong_to_their_own_day(tmp_path):
    calendar = "bands: {night: {value: 1, days: fri, hours: 22-3}}, otherwise: 0"
    values = fees(tmp_path, calendar, steps=48, start="2019-01-04")
    assert np.flatnonzero(values).tolist() == [0, 1, 2, 22, 23]


@pytest.mark.parametrize(("day", "cheap"), [("2019-03-31", 2), ("2019-10-27", 4)])
def test_bands_follow_the_clock_as_it_changes(tmp_path, day, cheap):
    values = fees(tmp_path, NIGHT, steps=6, start=day, zone=BERLIN)
    assert values == [10] * cheap + [40] * (6 - cheap)


def test_an_edge_in_the_hour_that_comes_twice_holds_twice(tmp_path):
    calendar = "bands: {early: {value: 8, hours: 00:00-02:15}}, otherwise: 0"
    assert fees(tmp_path, calendar, steps=5, start="2019-10-27", zone=BERLIN) == [8, 8, 2, 2, 0]


def test_a_calendar_keeps_its_own_clock_beside_series_in_utc(tmp_path):
    options = {"steps": 3, "start": "2019-07-01 04:00", "zone": "UTC"}
    case = load_case(write(tmp_path, f"{PEAK}, timezone: {BERLIN}", **options))
    assert case.series["fee"].tolist() == [10, 40, 40]
    assert not any("summer time" in each for each in case.warnings)
    case = load_case(write(tmp_path, PEAK, **options))
    assert case.series["fee"].tolist() == [10, 10, 10]
    assert any("series.fee: follows the case's clock, UTC" in each for each in case.warnings)


@pytest.mark.parametrize(
    ("step", "means"),
    [
        ("15min", [10, 40, 40, 10]),
        ("1h", [25, 10, 10, 10]),
        ("20min", [17.5, 40, 17.5, 10]),
        ("6h", [12.5, 10, 10, 10]),
        ("7D", [10 + 30 / 48] * 4),
    ],
)
def test_a_step_takes_the_mean_over_its_time(tmp_path, step, means):
    calendar = "bands: {short: {value: 40, hours: 00:15-00:45}}, otherwise: 10"
    assert fees(tmp_path, calendar, steps=4, step=step) == approx(means)


def test_units_scale_and_offset_apply(tmp_path):
    calendar = "bands: {a: {value: 4 ct/kWh, hours: 0-1}}, otherwise: 5 EUR/GJ, scale: 2, offset: 1"
    assert fees(tmp_path, calendar, steps=2) == approx([81, 37])


def test_a_calendar_alone_takes_its_times_from_the_period(tmp_path):
    (tmp_path / "case.yaml").write_text(f"""
        format: 1
        currency: EUR
        discount_rate: 0
        period: 2019
        series:
          shifts: {{model: calendar, timezone: {BERLIN}, otherwise: 0,
                    bands: {{work: {{value: 500 kW, days: mon-fri, hours: 6-22}}}}}}
        nodes: {{works: {{heat_demand: shifts}}}}
        assets: {{waste: {{type: waste_heat, heat: {{size: 1}}}}}}""")
    case = load_case(tmp_path / "case.yaml")
    assert case.series["shifts"].sum() == 261 * 16 * 0.5
    assert (str(case.series.index.tz), case.warnings) == (BERLIN, ())


def test_a_model_takes_a_calendar(tmp_path):
    """Half of Carnot: 0.5 x 350 K / 50 K, and 0.5 x 325 K / 25 K."""
    entries = """  hot: {model: calendar, bands: {a: {value: 350 K, hours: 0-1}}, otherwise: 325 K}
  cop: {model: cop, source: 26.85, supply: hot, carnot_share: 0.5}\nnodes:"""
    case = load_case(write_case(tmp_path, ("nodes:", entries), ("cop: 4", "cop: cop")))
    assert case.series["cop"].tolist() == approx([3.5, 6.5, 6.5])


@pytest.mark.parametrize(
    ("calendar", "words"),
    [
        (
            "bands: {day: {value: 4, hours: 7-22}, night: {value: 1, hours: 23-7}}",
            "hole in the bands 'day' and 'night': none holds on a Monday in January from 22:00 to "
            "23:00; widen or add one, or give the value of all other times as `otherwise`",
        ),
        (
            "bands: {all: {value: 4, days: mon-sun}}, holidays: [12-25]",
            "none holds on a holiday in December from 00:00 to 24:00",
        ),
        (
            "otherwise: 1, bands: {a: {value: 4, months: jun-aug, hours: 7-12}, "
            "b: {value: 3, months: feb}, c: {value: 2, days: sat, hours: 11:30-14, months: 7}}",
            "the bands 'a' and 'c' overlap, as on a Saturday in July from 11:30 to 12:00",
        ),
        ("bands: {a: {value: 4, days: holiday}}, otherwise: 1", "list them under `holidays`"),
        (f"{NIGHT}, holidays: [12-25]", "`holidays` have no effect"),
        (
            "bands: {a: {value: 4, days: holiday, months: 1}}, otherwise: 1, holidays: [12-25]",
            "'a' never holds",
        ),
        ("bands: {a: {value: 4 MW, hours: 1-2}}, otherwise: 1 EUR/MWh", "units of one kind"),
        ("bands: {a: {value: 4 ct/kWh, hours: 1-2}}, otherwise: 2", "give each value its unit"),
        ("bands: {a: {value: 4 DKK/MWh}}", "fee.bands.a.value: 'DKK/MWh' is in DKK"),
        ("bands: {a: {value: 4 kWh}}", "holds no energy"),
        ("bands: {a: {value: spot}}", "not a number"),
        ("bands: {a: {value: [4]}}", "write one number"),
        ("bands: {a: {value: 4, days: mo-fr}}", "fee.bands.a.days: 'mo' is no day"),
        ("bands: {a: {value: 4, hour: 1-2}}", "did you mean 'hours'?"),
        ("bands: {}", "is empty"),
        (f"{PEAK}, timezone: Mars", "unknown time zone"),
        (f"{PEAK}, timezone: {BERLIN}", "the case's series have none"),
    ],
)
def test_a_faulty_calendar_gets_one_message(tmp_path, calendar, words):
    (problem,) = problems_of(write(tmp_path, calendar))
    assert problem.startswith("case.yaml:7: series.fee")
    assert words in problem


@pytest.mark.parametrize(
    ("calendar", "words"),
    [
        (f"{NIGHT}, otherwise: 1", "`otherwise` has no effect"),
        (f"{PEAK}, holidays: [2018-04-02]", "none of 2019"),
    ],
)
def test_keys_that_miss_their_aim_get_a_warning(tmp_path, calendar, words):
    assert sum(words in each for each in load_case(write(tmp_path, calendar)).warnings) == 1


def test_series_without_real_dates_are_refused_until_a_period_dates_them(tmp_path):
    path = write(tmp_path, PEAK)
    (tmp_path / "data.csv").write_text("load,spot\n" + "2,50\n" * 8760)
    (problem,) = problems_of(path)
    assert "series.fee: a calendar needs real dates" in problem
    assert (load_case(path, overrides={"period": 2019}).series["fee"] == 40).sum() == 261 * 16


def test_cuts_changes_and_snapshots_keep_the_dates(tmp_path):
    case = load_case(write(tmp_path, PEAK, steps=168, zone=BERLIN))
    start, end = "2019-01-04 22:00", "2019-01-05 08:00"  # from Friday night
    cut = case.during(start, end)
    for part in (
        cut,
        case.with_changes({"period": {"start": start, "end": end}}),
        load_case(write_snapshot(cut, tmp_path / "copy")),
    ):
        assert part.series["fee"].tolist() == [40] + [10] * 9
    changed = cut.with_changes({"series.fee.bands.peak": {"value": 70, "days": "sat"}})
    assert changed.series["fee"].tolist() == [10] * 2 + [70] * 8
    with pytest.raises(InputError, match=r"override 'series\.fee\.otherwise'.*hole"):
        case.with_changes({"series.fee.otherwise": None})


@pytest.mark.slow
def test_a_study_sweeps_a_band(tmp_path):
    """The pump takes 0.5 MW, at 50 plus the fee."""
    study = "study: {design: {boiler.heat: 0}, sweep: {series.fee.bands.peak.value: [40, 70]}}"
    table = run_study(load_case(write(tmp_path, PEAK, add=study)), jobs=1).table
    costs = [0.5 * 365 * (24 * 50 + 16 * fee + 8 * 10) for fee in (40, 70)]
    assert table["annual_cost"].tolist()[-2:] == approx(costs)


def test_check_says_which_clock_it_follows(tmp_path, capsys):
    assert main(["check", str(write(tmp_path, PEAK, zone=BERLIN))]) == 0
    assert "on the clock Europe/Berlin" in " ".join(capsys.readouterr().out.split())
