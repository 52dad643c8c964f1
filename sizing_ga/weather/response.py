"""How a measured heat load answers to the weather, to carry it to another year."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.system import Array
from sizing_ga.weather._hours import HOUR, Hours, means_between, step_of
from sizing_ga.weather._ranges import check

_LEAST_DAYS = 360
_OPTIONAL = ("inertia", "seasons", "hours")


class _Form(NamedTuple):
    """The terms of the model. experiments/demand_fit.py cross-validates each."""

    inertia: bool = True  # buildings feel the last days' air as well as this hour's
    seasons: bool = True  # sunshine, and the temperature of mains water and soil
    slots: int = 24  # the parts of a day that have their own habits


@dataclass(frozen=True, eq=False)
class LoadResponse:
    """What `fit_load` finds."""

    _form: _Form
    _curve: Array  # heating limit in °C, its spread in K, and the lag in hours
    _weights: Array
    _zone: tzinfo | None

    def predict(self, air: pd.Series) -> pd.Series:
        """The heat load under other weather. Its peaks are lower than measured ones.

        Args:
            air: Air temperature in °C, of any period and in even steps of any length.

        Returns:
            Mean MW in each step of `air`, never below zero.

        Raises:
            InputError: A temperature is missing or out of range, or the steps are uneven.
        """
        check(air=air)
        step_of(air)
        # Habits were learnt on the measured load's clock.
        known = self._zone is not None and pd.DatetimeIndex(air.index).tz is not None
        hours = Hours(air.tz_convert(self._zone) if known else air)
        terms = _terms(hours.hourly(air), _Calendar.of(hours), self._curve, self._form)
        load = hours.on_steps(np.maximum(self._weights @ terms, 0.0))
        return load.set_axis(air.index)


class _Calendar(NamedTuple):
    hour: Array
    weekend: Array
    season: Array  # cosine and sine of the time of year

    @classmethod
    def of(cls, hours: Hours) -> "_Calendar":
        clock = hours.clock
        angle = 2 * np.pi * clock.day_of_year.to_numpy() / (365 + clock.is_leap_year)
        weekend = (clock.day_of_week.to_numpy() >= 5).astype(float)
        return cls(clock.hour.to_numpy(float), weekend, np.array([np.cos(angle), np.sin(angle)]))


def fit_load(load: pd.Series, air: pd.Series, *, without: Collection[str] = ()) -> LoadResponse:
    """Fit a measured heat load to the air temperature, so that it can be carried to another year.

    The load rises in a straight line below a heating limit, with the present air and with a lagging
    mean of it; seasons, hours and weekends add their own terms.

    Args:
        load: Heat load in MW, for 360 days or more, in steps of at most a week.
        air: Air temperature in °C of the same time. Its steps may differ from the load's.
        without: Terms to leave out, among "inertia", "seasons" and "hours".

    Returns:
        The fitted response, whose `predict` gives the load under other weather.

    Raises:
        InputError: A value is missing or out of range, or a term is unknown; the steps are uneven
            or too long; the load is too short or zero; the air does not cover it or hardly varies;
            or only one of the two has a time zone.
    """
    if not isinstance(without, Collection) or any(term not in _OPTIONAL for term in without):
        raise InputError(f"without: {without!r} is not allowed; list any of {', '.join(_OPTIONAL)}")
    inertia, seasons, hours = (term not in without for term in _OPTIONAL)
    return _fit(load, air, _Form(inertia, seasons, 24 if hours else 1))


def _fit(load: pd.Series, air: pd.Series, form: _Form) -> LoadResponse:
    from scipy.optimize import least_squares

    check(load=load)
    check(air=air)
    step, _ = step_of(load), step_of(air)
    zone = pd.DatetimeIndex(load.index).tz
    if (zone is None) != (pd.DatetimeIndex(air.index).tz is None):
        raise InputError("only one of the measured load and its air has a time zone; give both one")
    hours = Hours(air if zone is None else air.tz_convert(zone))
    edges = (load.index[0] - air.index[0]) / HOUR + np.arange(len(load) + 1) * (step / HOUR)
    inside = (edges[:-1] > -1e-6) & (edges[1:] < hours.edges[-1] + 1e-6)
    # Files on different clocks miss each other by some hours at the ends.
    if (~inside).sum() * step > 2 * max(step, 24 * HOUR):
        raise InputError(
            f"the load was measured from {load.index[0]} to {load.index[-1]}, but its air from "
            f"{air.index[0]} to {air.index[-1]}; give the air for all of that time"
        )
    if (days := inside.sum() * step / (24 * HOUR)) < _LEAST_DAYS or step > 168 * HOUR:
        raise InputError(
            f"the measured load covers {days:g} days in steps of {step / HOUR:g} h; give a whole "
            "year or more, in steps of at most a week"
        )
    first, measured = int(inside.argmax()), load.to_numpy(float)[inside]
    edges = edges[first : first + len(measured) + 1]
    if step < HOUR:
        whole = hours.edges[(hours.edges >= edges[0]) & (hours.edges <= edges[-1])]
        measured, edges = means_between(measured, edges, whole), whole
    outside, calendar = hours.hourly(air), _Calendar.of(hours)
    if np.ptp(outside) < 5 or not measured.any():
        raise InputError(
            "the air hardly varies, or the load is zero; check their columns and units"
        )
    form = form._replace(slots=max(1, min(form.slots, 24 * HOUR // step)))

    def solve(curve: Array, form: _Form) -> tuple[Array, Array]:
        terms = _terms(outside, calendar, curve, form)
        rows = np.array([means_between(term, hours.edges, edges) for term in terms]).T
        weights = np.linalg.lstsq(rows, measured, rcond=1e-9)[0]
        return weights, (rows @ weights - measured) / measured.mean()

    # The habits barely move the curve, and are most of the work, so they come after it.
    curve = least_squares(
        lambda curve: solve(curve, form._replace(slots=1))[1],
        [14.0, 2.0, 36.0],
        bounds=([5.0, 0.2, 6.0], [25.0, 6.0, 240.0]),
        x_scale=[1.0, 1.0, 20.0],
    ).x
    return LoadResponse(form, curve, solve(curve, form)[0], zone)


def _terms(air: Array, calendar: _Calendar, curve: Array, form: _Form) -> Array:
    """The rows, one value an hour, of which the load is a weighted sum."""
    from scipy.signal import lfilter

    limit, spread, lag = curve

    def cold(temperature: Array) -> Array:
        # Degrees below the limit, rounded off because buildings differ in where they start.
        return spread * np.logaddexp(0.0, (limit - temperature) / spread)

    felt, terms = air, [np.ones(len(air)), cold(air), calendar.weekend]
    if form.inertia:
        kept = np.exp(-1 / lag)
        felt = lfilter([1 - kept], [1, -kept], air, zi=[kept * air[:24].mean()])[0]
        terms.append(cold(felt))
    heating = 1 - np.exp(-cold(felt) / spread)  # the share of buildings that heat
    if form.seasons:
        terms += [*calendar.season, *(calendar.season * heating)]
    slot = calendar.hour * form.slots // 24
    for number in range(1, form.slots):
        now = (slot == number).astype(float)
        terms += [now, now * heating, now * calendar.weekend]
    return np.array(terms)
