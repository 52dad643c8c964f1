import warnings
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga import InputError, weather

GJ = 1 / 3.6


def air(year=2019, step="h", zone=None, years=1):
    """Generated: a yearly wave with a daily one on top."""
    time = pd.date_range(str(year), str(year + years), freq=step, tz=zone, inclusive="left")
    day, hour = time.day_of_year.to_numpy(), time.hour.to_numpy()
    return pd.Series(9 - 11 * np.cos(day / 58.1) - 3 * np.cos(hour / 3.82), time)


def days(*values):
    return pd.Series(values, pd.date_range("2019", periods=len(values), freq="D"), dtype=float)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({"profile": "MFH"}, {"building_class": 11}),
        (
            {"profile": "EFH", "building_class": 3, "windy": True, "with_hot_water": False},
            {"building_class": 3, "wind_class": 1, "ww_incl": False},
        ),
        ({"profile": "GHD", "holidays": [date(2019, 1, 2)]}, {"holidays": [date(2019, 1, 2)]}),
    ],
)
def test_a_standard_profile_is_demandlibs_without_its_warnings(ours, theirs):
    outside = air()
    load = weather.standard_heat(outside, yearly=1000, **ours)
    with warnings.catch_warnings(action="ignore"):
        from demandlib.bdew import HeatBuilding

        keys = {"wind_class": 0, "shlp_type": ours["profile"], "temperature": outside} | theirs
        shape = HeatBuilding(outside.index, **keys).get_normalized_bdew_profile()
    assert load.to_numpy() == pytest.approx(1000 * shape.to_numpy() / shape.sum())


@pytest.mark.parametrize(("step", "hours"), [("15min", 0.25), ("h", 1), ("3h", 3), ("24h", 24)])
def test_a_leap_year_with_clock_changes_keeps_its_total_at_any_step(step, hours):
    outside = air(2020, step, "Europe/Berlin")
    standard = weather.standard_heat(outside, yearly=500, profile="GHD")
    assert standard.sum() * hours == pytest.approx(500)
    simple = weather.degree_day_heat(outside, yearly=400, hot_water=100, at_home=0.8)
    assert simple.sum() * hours == pytest.approx(500, rel=1e-5)


def test_the_morning_peak_follows_the_local_clock_even_in_deep_frost():
    load = weather.standard_heat(air(zone="Europe/Berlin") * 0 - 30, yearly=1, profile="EFH")
    assert load["2019-07-10"].to_numpy() == pytest.approx(load["2019-01-10"].to_numpy())
    assert load.max() > 1.1 * load.min()


def test_yearly_is_the_mean_so_a_cold_year_takes_more():
    outside = air(2018, years=2) * 0 + 12
    outside["2019"] = 8
    load = weather.degree_day_heat(outside, yearly=100)
    assert (load["2018"].sum(), load["2019"].sum()) == pytest.approx((50, 150))


def test_degree_days_count_from_the_days_mean():
    outside = pd.Series([4.0, 20, 10, 20], pd.date_range("2019", periods=4, freq="12h"))
    assert list(weather.degree_day_heat(outside, per_degree_day=24)) == [2, 2, 0, 0]
    cooling = weather.degree_day_cooling(outside, per_degree_day=48, base=13)
    assert list(cooling) == [0, 0, 4, 4]


def test_a_day_of_25_hours_is_one_day():
    outside = air(zone="Europe/Berlin")["2019-10-27":"2019-10-28"] * 0 + 14
    outside.iloc[24] = -11
    load = weather.degree_day_heat(outside, per_degree_day=24)
    assert list(load) == pytest.approx([1] * 25 + [0] * 24)


def test_meppels_house_types_add_up_to_its_average_house():
    # Table 3 implies 15,300 MJ / 8.00 MJ/K = 1,912.5 degree days.
    outside = days(*[14 - 1912.5 / 200] * 200, *[17] * 165)
    houses = {6.38: 12.2, 8.0: 15.3, 10.62: 20.3}
    for u, gj in houses.items():
        load = weather.degree_day_heat(outside, per_degree_day=u / 3600)
        assert load.sum() * 24 / GJ == pytest.approx(gj, abs=0.05)
    mixed = (0.14 * 6.38 + 0.57 * 8.0 + 0.29 * 10.62) / 3600
    average = weather.degree_day_heat(outside, per_degree_day=mixed)
    assert average.sum() * 24 / GJ == pytest.approx(16.3, abs=0.05)
    terraced = weather.degree_day_heat(outside, yearly=15.3 * GJ)
    assert terraced.iloc[0] * 24 * 3600 / (14 - outside.iloc[0]) == pytest.approx(8.0)


def test_meppels_hot_water():
    assert round(weather.yearly_hot_water(1) * 3600 / 365, 1) == 8.3
    daily_mj = round(weather.yearly_hot_water(2.6) * 3600 / 365, 1)
    # The study's yearly figure comes from its rounded daily one.
    assert (daily_mj, round(daily_mj * 0.365, 2)) == (21.6, 7.88)
    other = weather.yearly_hot_water(1, litres=100, hot=60, cold=10)
    assert other == pytest.approx(365 * 100 * 4.19 * 50 / 3.6e6)


def test_hot_water_dips_in_the_holidays_by_equation_10():
    load = weather.degree_day_heat(
        days(*[20] * 365), per_degree_day=1, hot_water=8760, at_home=0.7, day_shift=30
    )
    expected = 1 + 0.3 * np.cos(2 * np.pi / 365 * (np.arange(1, 366) - 30))
    assert load.to_numpy() == pytest.approx(expected)


@settings(max_examples=25)
@given(st.lists(st.floats(-30, 14), min_size=2, max_size=60), st.integers(5, 3000))
def test_below_the_base_energy_is_the_integral_of_the_cold(values, minutes):
    time = pd.date_range("2020-03-28 21:10", periods=len(values), freq=f"{minutes}min", tz="CET")
    load = weather.degree_day_heat(pd.Series(values, time), per_degree_day=24)
    assert load.min() >= 0
    assert load.sum() == pytest.approx(sum(14 - value for value in values), abs=1e-6)


@pytest.mark.parametrize(
    ("outside", "keys", "message"),
    [
        (air()[:2000], {"yearly": 1}, "whole years"),
        (air() + 273, {"yearly": 1}, "check its unit"),
        (days(1, np.nan), {"per_degree_day": 1}, "missing"),
        (air().drop(air().index[5]), {"yearly": 1}, "uneven"),
        (air(), {}, "either"),
        (air(), {"yearly": 1, "per_degree_day": 1}, "either"),
        (air() * 0 + 20, {"yearly": 1}, "move `base`"),
        (air(), {"yearly": 1, "at_home": 0.5}, "add `hot_water`"),
        (air(), {"yearly": 1, "hot_water": 1, "day_shift": 5}, "add `at_home`"),
    ],
)
def test_what_would_mislead_is_refused(outside, keys, message):
    with pytest.raises(InputError, match=message):
        weather.degree_day_heat(outside, **keys)
