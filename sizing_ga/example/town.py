"""The example's series, on Central European Time without summer time."""

import numpy as np
import pandas as pd

from sizing_ga.system import Array
from sizing_ga.weather import cop, heating_curve, standard_heat
from sizing_ga.weather.potsdam import TIME, potsdam_weather

# BDEW profile and MWh a year: flats, houses, and trade and services.
_CONSUMERS = {"MFH": 90_000, "EFH": 35_000, "GHD": 45_000}
_NETWORK_LOSS_MW = 2.0
_SEED = 2025


def town_series() -> pd.DataFrame:
    """Heat load, heat pump COP and a generated power price, for each hour of a year."""
    air, wind, sun = potsdam_weather()
    outside = pd.Series(air, TIME)
    supply = heating_curve(outside, points=[(-10, 90), (10, 70)])
    columns = {
        "heat_mw": _heat_load(outside).round(3),
        "cop": cop(outside, supply, carnot_share=0.5).round(3),
        "generated_price_eur_mwh": _generated_price(air, wind, sun).round(2),
    }
    return pd.DataFrame(columns, index=TIME)


def _heat_load(air: pd.Series) -> pd.Series:
    load = pd.Series(_NETWORK_LOSS_MW, TIME)
    for profile, mwh in _CONSUMERS.items():
        load += standard_heat(air, yearly=mwh, profile=profile)
    return load


def _generated_price(air: Array, wind: Array, sun: Array) -> Array:
    """No market's price: dear on cold, calm, dark evenings, and cheap in wind and sun."""
    hour = TIME.hour.to_numpy()
    peaks = 18 * np.exp(-(((hour - 8) / 2) ** 2)) + 32 * np.exp(-(((hour - 19) / 2.5) ** 2))
    weekend = TIME.day_of_week.to_numpy() >= 5
    # Wind fleets are spread out, so they follow the local wind only over half a day or so.
    windiness = np.clip(np.convolve(wind, np.ones(12) / 12, "same") / 8, 0, 1) ** 2
    # RandomState, because NumPy keeps its stream the same in every release.
    shocks = np.random.RandomState(_SEED).normal(0, 3.5, len(TIME))
    noise = np.convolve(shocks, 0.96 ** np.arange(120))[: len(TIME)]
    return 112 + peaks - 14 * weekend + 1.3 * (10 - air) - 90 * windiness - 0.1 * sun + noise
