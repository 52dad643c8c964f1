"""The series of each template, all generated from the example's weather."""

import pandas as pd

from sizing_ga.example import town
from sizing_ga.weather import collector_yield, standard_heat
from sizing_ga.weather.potsdam import TIME, potsdam_weather

_LATITUDE, _LONGITUDE = 52.38, 13.07  # of Potsdam
_FLUID_C = 50.0  # the mean of a field that heats from 35 to 65 °C


def series_of(template: str) -> pd.DataFrame:
    table = town.town_series()
    if template == "village":
        return table.assign(heat_mw=_houses(mwh=5000, loss_mw=0.12), solar_w_m2=_solar_yield())
    if template == "two-networks":
        return table.assign(suburb_heat_mw=_houses(mwh=35_000, loss_mw=0.6))
    return table


def _houses(*, mwh: float, loss_mw: float) -> pd.Series:
    """The load of a network of detached houses, with its constant loss."""
    air = pd.Series(potsdam_weather()[0], TIME)
    return (standard_heat(air, yearly=mwh, profile="EFH") + loss_mw).round(4)


def _solar_yield() -> pd.Series:
    air, _, sun = (pd.Series(each, TIME.tz_localize("Etc/GMT-1")) for each in potsdam_weather())
    heat = collector_yield(
        sun, air, fluid=_FLUID_C, tilt=35, latitude=_LATITUDE, longitude=_LONGITUDE
    )
    return heat.tz_localize(None).round(1)
