"""Sunlight on a tilted plane, and what collectors and PV make of it."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.system import Array
from sizing_ga.weather._hours import HOUR, refuse_long_steps, step_of
from sizing_ga.weather._ranges import check

_NIGHT_ZENITH = 96.0  # degrees: the end of civil twilight
_MOST_AT_NIGHT = 0.01  # of all light; more means a wrong clock or place


class _Light(NamedTuple):
    """W/m2 on the plane. A row is a step, and its columns are parts of at most an hour."""

    direct: Array
    diffuse: Array
    incidence: Array  # degrees


def collector_yield(
    irradiance: pd.Series,
    air: pd.Series,
    *,
    fluid: pd.Series | float,
    supply: pd.Series | float | None = None,
    c0: float = 0.854,
    c1: float = 4.06,
    c2: float = 0.009,
    latitude: float | None = None,
    longitude: float | None = None,
    tilt: float | None = None,
    azimuth: float | None = None,
    diffuse: pd.Series | None = None,
) -> pd.Series:
    """A solar collector's heat: c0 G - c1 dT - c2 dT², and never below zero.

    G is the light on the collector's plane, and dT is `fluid` less `air`. The curve and its
    defaults are equations 10 and 11 and the flat plate of table A1 in Energies 2021, 14, 1184.

    Args:
        irradiance: W/m2 on the plane, in steps of at most 1 h. With `latitude`, `longitude` and
            `tilt` it is global horizontal irradiance, with a time zone, in steps of at most 3 h.
        air: Air temperature in °C.
        fluid: The temperature in °C to which the curve refers: the mean for most data sheets, the
            inlet for the defaults.
        supply: The temperature in °C that the outlet must reach. The collector stands still while
            the light cannot bring it to that. By default there is no such limit.
        c0: Optical efficiency, as a share of the light.
        c1: Linear loss, in W/m2K.
        c2: Quadratic loss, in W/m2K2.
        latitude: Degrees north.
        longitude: Degrees east.
        tilt: Degrees from level.
        azimuth: Degrees clockwise from north; by default towards the equator.
        diffuse: The diffuse part of horizontal irradiance, in W/m2; by default from Erbs's model.

    Returns:
        Mean W of heat per m2 of collector, in each step of `irradiance`.

    Raises:
        InputError: A value is missing or out of range; the steps differ, are uneven or too long;
            `supply` is below `fluid`; the plane is given only in part; or horizontal irradiance is
            refused as in `pv`.
    """
    temperatures = {"air": air, "fluid": fluid, "supply": supply}
    check(irradiance=irradiance, **temperatures, diffuse=diffuse, c0=c0, c1=c1, c2=c2)
    if supply is not None and np.any(supply < fluid):
        raise InputError("`supply` is below `fluid`; give the temperature that the outlet needs")
    refuse_long_steps(irradiance, "a collector's yield")
    if latitude is not None and longitude is not None and tilt is not None:
        light = _on_plane(irradiance, diffuse, latitude, longitude, tilt, azimuth)
        sun = light.direct + light.diffuse
    elif any(given is not None for given in (latitude, longitude, tilt, azimuth, diffuse)):
        raise InputError("a tilted plane needs `latitude`, `longitude` and `tilt`; give all three")
    elif step_of(irradiance) > HOUR:
        raise InputError(
            "steps over an hour mix sunshine with darkness; give horizontal irradiance with "
            "`latitude`, `longitude` and `tilt`, so that it can be spread over the day"
        )
    else:
        sun = _column(irradiance)

    def gain(celsius: pd.Series | float) -> Array:
        excess = _column(celsius - air)
        return np.maximum(c0 * sun - c1 * excess - c2 * excess**2, 0.0)

    runs = sun > 0 if supply is None else (sun > 0) & (gain(supply) > 0)
    return pd.Series(np.where(runs, gain(fluid), 0.0).mean(axis=1), irradiance.index)


def pv(
    irradiance: pd.Series,
    air: pd.Series,
    *,
    latitude: float,
    longitude: float,
    tilt: float,
    azimuth: float | None = None,
    diffuse: pd.Series | None = None,
    speed: pd.Series | float = 1.0,
    temperature_coefficient: float = -0.0047,
    losses: float = 0.14,
    dc_ac_ratio: float = 1.0,
) -> pd.Series:
    """AC output per unit of the modules' peak power, by pvlib's PVWatts models.

    Args:
        irradiance: Global horizontal irradiance in W/m2, on an index with a time zone.
        air: Air temperature in °C.
        latitude: Degrees north.
        longitude: Degrees east.
        tilt: Degrees from level.
        azimuth: Degrees clockwise from north; by default towards the equator.
        diffuse: The diffuse part of `irradiance`, in W/m2; by default from Erbs's model.
        speed: Wind at the modules in m/s; 1 is pvlib's default.
        temperature_coefficient: The share by which power changes per K; by default PVWatts 5's.
        losses: The share lost to soiling, wiring and so on, before the inverter; as in PVWatts 5.
        dc_ac_ratio: The modules' peak power over the inverter's.

    Returns:
        Mean MW of AC power per MW of peak power, in each step of `irradiance`.

    Raises:
        InputError: A value is missing or out of range; the steps differ, are uneven or have no time
            zone; over 1 % of the light falls at night; or `diffuse` exceeds `irradiance`.
    """
    from pvlib import iam, inverter, pvsystem, temperature

    check(
        irradiance=irradiance,
        air=air,
        diffuse=diffuse,
        speed=speed,
        temperature_coefficient=temperature_coefficient,
        losses=losses,
        dc_ac_ratio=dc_ac_ratio,
    )
    light = _on_plane(irradiance, diffuse, latitude, longitude, tilt, azimuth)
    cell = temperature.faiman(light.direct + light.diffuse, _column(air), _column(speed))
    absorbed = light.direct * iam.physical(light.incidence) + light.diffuse
    dc = pvsystem.pvwatts_dc(absorbed, cell, 1.0, temperature_coefficient) * (1 - losses)
    # pvlib rates an inverter by its input, at a nominal efficiency of 96 %.
    ac = inverter.pvwatts(dc, 1 / dc_ac_ratio / 0.96)
    return pd.Series(ac.mean(axis=1), irradiance.index)


def _column(values: pd.Series | float) -> Array:
    return np.asarray(values, float).reshape(-1, 1)


def _on_plane(
    horizontal: pd.Series,
    diffuse: pd.Series | None,
    latitude: float,
    longitude: float,
    tilt: float,
    azimuth: float | None,
) -> _Light:
    """Erbs's split and Hay and Davies's sky, with the sun in the middle of each part of a step."""
    from pvlib import irradiance, solarposition

    check(latitude=latitude, longitude=longitude, tilt=tilt, azimuth=azimuth)
    step, starts = step_of(horizontal), pd.DatetimeIndex(horizontal.index)
    if starts.tz is None:
        raise InputError("the sun's position needs the true time; give the weather a time zone")
    if azimuth is None:
        azimuth = 180.0 if latitude >= 0 else 0.0
    parts = math.ceil(step / HOUR)
    offsets = np.tile((np.arange(parts) + 0.5) / parts * step.total_seconds(), len(starts))
    times = starts.repeat(parts) + pd.to_timedelta(offsets, unit="s")
    sun = solarposition.get_solarposition(times, latitude, longitude)
    zenith, bearing = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    total = np.maximum(_column(horizontal), 0.0)
    night = zenith.reshape(-1, parts).min(axis=1) > _NIGHT_ZENITH
    if total[night].sum() > _MOST_AT_NIGHT * total.sum():
        raise InputError(
            f"{total[night].sum() / total.sum():.0%} of the irradiance falls at night; check "
            "`latitude`, `longitude` (east is positive) and the weather's time zone"
        )
    # A long step's light is shared out as it would be above the atmosphere.
    height = np.maximum(np.cos(np.radians(zenith)), 1e-9).reshape(-1, parts)
    spread = height / height.mean(axis=1, keepdims=True)
    ghi = (total * spread).ravel()
    day = times.day_of_year.to_numpy()
    if diffuse is None:
        dhi = irradiance.erbs(ghi, zenith, day)["dhi"]
    elif diffuse.clip(lower=0).sum() > 1.05 * total.sum():
        raise InputError("`diffuse` exceeds `irradiance`; give that as direct plus diffuse")
    else:
        dhi = np.clip((_column(diffuse) * spread).ravel(), 0.0, ghi)
    # At a low sun, dividing by its height inflates the beam; what cannot be beam is diffuse.
    above = irradiance.get_extra_radiation(day)
    dni = np.where(zenith < 87, np.minimum((ghi - dhi) / height.ravel(), above), 0.0)
    dhi = np.maximum(ghi - dni * height.ravel(), 0.0)
    plane = irradiance.get_total_irradiance(
        tilt, azimuth, zenith, bearing, dni, ghi, dhi, dni_extra=above, model="haydavies"
    )
    incidence = irradiance.aoi(tilt, azimuth, zenith, bearing)
    fields = plane["poa_direct"], plane["poa_diffuse"], incidence
    return _Light(*(np.reshape(field, (-1, parts)) for field in fields))
