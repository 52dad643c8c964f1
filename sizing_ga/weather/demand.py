"""Heat and cooling demand from air temperature.

Degree days and hot water follow equations 10 to 13 of the study of Meppel's district heating.
"""

import warnings
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.system import Array
from sizing_ga.weather._hours import Hours
from sizing_ga.weather._ranges import check
from sizing_ga.weather.tanks import WATER_MWH_PER_M3_K

_HOMES = ("EFH", "MFH")
_TRADES = ("GHD", "GBA", "GBD", "GBH", "GGA", "GGB", "GHA", "GKO", "GMF", "GMK", "GPD", "GWA")
_MIXED_AGES = 11  # BDEW's building class for Germany's stock as a whole


def standard_heat(
    air: pd.Series,
    *,
    yearly: float,
    profile: str,
    building_class: int | None = None,
    windy: bool = False,
    with_hot_water: bool = True,
    holidays: Sequence[date] = (),
) -> pd.Series:
    """Heat demand in MW by a BDEW standard profile, from demandlib.

    Args:
        air: Air temperature in °C, on the local clock, for whole years.
        yearly: Heat in the mean year, in MWh.
        profile: "EFH" (houses), "MFH" (flats), "GHD" (trade and services) or a BDEW trade code.
        building_class: BDEW's class from 1 to 11, for homes only; by default 11, Germany's stock.
        windy: Whether to use the curve for windy sites.
        with_hot_water: Whether `yearly` includes hot water.
        holidays: Dates that count as Sundays, for trades only.

    Returns:
        Mean MW in each step of `air`.

    Raises:
        InputError: A value is missing or out of range, `air` is not whole years of even steps, or
            `profile` is unknown or does not take an option that is given.
    """
    check(air=air, yearly=yearly, building_class=building_class)
    if profile not in _HOMES + _TRADES:
        raise InputError(f"unknown `profile` '{profile}'; {suggest(profile, _HOMES + _TRADES)}")
    if profile in _TRADES and building_class is not None:
        raise InputError("only EFH and MFH have a `building_class`; remove it")
    if profile in _HOMES and len(holidays):
        raise InputError("EFH and MFH are the same on every day of the week; remove `holidays`")
    if building_class is not None and building_class % 1:
        raise InputError(f"`building_class` is {building_class:g}; give a whole number")
    hours = Hours(air)
    # BDEW's curve has a pole at 40 °C, and is flat well before it.
    daily = np.minimum(hours.daily(air), 39.0)
    # demandlib needs 24 rows a day, so it gets a clock that never changes.
    plain = pd.date_range(hours.clock[0].normalize(), periods=24 * len(daily), freq="h")
    shape = _bdew(
        pd.Series(np.repeat(daily, 24), plain),
        shlp_type=profile,
        building_class=int(building_class or _MIXED_AGES) if profile in _HOMES else 0,
        wind_class=int(windy),
        ww_incl=with_hot_water,
        holidays=list(holidays) or None,
    )
    return hours.on_steps(hours.scaled(shape[24 * hours.day + hours.clock.hour.to_numpy()], yearly))


def _bdew(air: pd.Series, **building: object) -> Array:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.simplefilter("ignore", FutureWarning)
        from demandlib.bdew import HeatBuilding

        class AnyFrost(HeatBuilding):
            def get_temperature_interval(self) -> Array:
                # BDEW's coldest band is open-ended, but demandlib's table stops at -20 °C.
                actual = self.df["temperature_geo"].copy()
                self.df["temperature_geo"] = actual.clip(lower=-20)
                bands = super().get_temperature_interval()
                self.df["temperature_geo"] = actual
                return bands

        heat = AnyFrost(air.index, temperature=air, **building)
        return heat.get_normalized_bdew_profile().to_numpy(float)


def degree_day_heat(
    air: pd.Series,
    *,
    yearly: float | None = None,
    per_degree_day: float | None = None,
    base: float = 14.0,
    hot_water: float = 0.0,
    at_home: float = 1.0,
    day_shift: float = 0.0,
) -> pd.Series:
    """Space heat by degree days, plus hot water. Demand is constant within each day.

    Args:
        air: Air temperature in °C, on the local clock.
        yearly: Space heat in the mean year, in MWh. It needs whole years of `air`.
        per_degree_day: In place of `yearly`: MWh for each kelvin that a day's mean is below `base`.
        base: The daily mean below which there is heating, in °C; 14 in Meppel.
        hot_water: MWh a year, on top of the space heat.
        at_home: Hot water at the height of the holidays, as a share of its mean.
        day_shift: Days from 1 July to the height of the holidays.

    Returns:
        Mean MW in each step of `air`.

    Raises:
        InputError: A value is missing or out of range, or the steps are uneven; not exactly one of
            `yearly` and `per_degree_day` is given; `yearly` lacks whole years or a day below
            `base`; or `at_home` or `day_shift` would have no effect.
    """
    check(air=air, base=base, hot_water=hot_water, at_home=at_home, day_shift=day_shift)
    if at_home < 1 and not hot_water:
        raise InputError("`at_home` shapes the hot water; add `hot_water`")
    if day_shift and at_home == 1:
        raise InputError("`day_shift` moves the holiday dip; add `at_home` below 1")
    hours = Hours(air)
    space = _by_degree_days(hours, base - hours.daily(air), yearly, per_degree_day)
    days = 365 + hours.clock.is_leap_year
    season = np.cos(2 * np.pi * (hours.clock.day_of_year.to_numpy() - day_shift) / days)
    return hours.on_steps(space + hot_water / (24 * days) * (1 + (1 - at_home) * season))


def degree_day_cooling(
    air: pd.Series, *, base: float, yearly: float | None = None, per_degree_day: float | None = None
) -> pd.Series:
    """Cooling demand by degree days. It is constant within each day.

    Args:
        air: Air temperature in °C, on the local clock.
        base: The daily mean above which there is cooling, in °C.
        yearly: Cooling in the mean year, in MWh. It needs whole years of `air`.
        per_degree_day: In place of `yearly`: MWh for each kelvin that a day's mean is above `base`.

    Returns:
        Mean MW in each step of `air`.

    Raises:
        InputError: A value is missing or out of range, or the steps are uneven; not exactly one of
            `yearly` and `per_degree_day` is given; or `yearly` lacks whole years or a day above
            `base`.
    """
    check(air=air, base=base)
    hours = Hours(air)
    return hours.on_steps(_by_degree_days(hours, hours.daily(air) - base, yearly, per_degree_day))


def _by_degree_days(
    hours: Hours, beyond: Array, yearly: float | None, per_degree_day: float | None
) -> Array:
    check(yearly=yearly, per_degree_day=per_degree_day)
    # Rounding, because a mean that equals the base to within noise is no degree day.
    degrees = np.maximum(beyond.round(9), 0.0)[hours.day]
    if per_degree_day is not None and yearly is None:
        return per_degree_day * degrees / 24
    if yearly is None or per_degree_day is not None:
        raise InputError("give either `yearly` or `per_degree_day`")
    if not degrees.any():
        raise InputError("no day's mean passes `base`, so no day can take `yearly`; move `base`")
    return hours.scaled(degrees, yearly, otherwise=", or `per_degree_day` in its place")


def yearly_hot_water(
    persons: float, *, litres: float = 60.0, hot: float = 45.0, cold: float = 12.0
) -> float:
    """The heat for a year's hot water. The defaults are those of Meppel.

    Args:
        persons: The number of people.
        litres: Litres of hot water per person and day.
        hot: The temperature at the tap, in °C.
        cold: The temperature of the mains water, in °C.

    Returns:
        MWh in 365 days, as `degree_day_heat` takes for `hot_water`.

    Raises:
        InputError: A value is out of range, or `hot` is not above `cold`.
    """
    check(persons=persons, litres=litres, hot=hot, cold=cold)
    if hot <= cold:
        raise InputError("`hot` is not above `cold`; raise it")
    return 365 * persons * litres / 1000 * WATER_MWH_PER_M3_K * (hot - cold)
