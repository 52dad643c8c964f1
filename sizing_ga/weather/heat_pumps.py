"""What temperatures do to a heat pump."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.weather._ranges import check

_KELVIN = 273.15


def heating_curve(air: pd.Series, *, points: Sequence[tuple[float, float]]) -> pd.Series:
    """The supply temperature that goes with the air's: straight between points, and level beyond.

    Args:
        air: Air temperature in °C.
        points: Two or more (air, supply) pairs in °C, as in `[(-10, 90), (10, 70)]`.

    Returns:
        Supply temperature in °C, in each step of `air`.

    Raises:
        InputError: A temperature is missing or out of range, there are fewer than two points, or
            two have the same air temperature.
    """
    check(air=air)
    for outside, supply in points:
        check(air=outside, supply=supply)
    if len(points) < 2 or len(dict(points)) < len(points):
        raise InputError("give two or more `points`, each at another air temperature")
    outsides, supplies = zip(*sorted(points), strict=True)
    return pd.Series(np.interp(air, outsides, supplies), air.index)


def cop(
    source: pd.Series | float,
    supply: pd.Series | float,
    *,
    carnot_share: float,
    min_lift: float = 15.0,
    max_cop: float = 10.0,
) -> pd.Series:
    """A heat pump's coefficient of performance (COP), as a share of the Carnot COP.

    Args:
        source: The temperature of the heat source in °C, as a series or a number.
        supply: The temperature of the heat delivered in °C, as a series or a number.
        carnot_share: The share of the Carnot COP that the machine reaches, from 0.01 to 1.
        min_lift: The least lift from source to supply that counts, in K; 15 in the When2Heat data.
        max_cop: The highest COP. The default is only a guard, so give the maker's figure.

    Returns:
        MW of heat per MW of power in each step, from 1 (direct electric heating) to `max_cop`.

    Raises:
        InputError: A value is missing or out of range, the two series have different steps, or
            neither temperature is a series.
    """
    check(
        source=source, supply=supply, carnot_share=carnot_share, min_lift=min_lift, max_cop=max_cop
    )
    lift = supply - source
    if not isinstance(lift, pd.Series):
        raise InputError("neither `source` nor `supply` is a series; write the COP as a number")
    carnot = (supply + _KELVIN) / lift.clip(lower=min_lift)
    return (carnot_share * carnot).clip(1.0, max_cop).rename(None)


def cut_off(air: pd.Series, *, below: float) -> pd.Series:
    """The availability of a hybrid heat pump, which leaves cold hours to its boiler.

    Args:
        air: Air temperature in °C.
        below: The air temperature under which the heat pump stops, in °C.

    Returns:
        0 in each step in which `air` is under `below`, and else 1.

    Raises:
        InputError: A temperature is missing or out of range.
    """
    check(air=air, below=below)
    return (air >= below).astype(float).rename(None)
