"""The time axis: evenly spaced steps, and how many years they count as."""

import math
from dataclasses import dataclass
from datetime import date, timezone

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sizing_ga.errors import InputError

HOURS_PER_YEAR = 8760
Moment = int | str | date
"""A step number, or a date with or without a time."""


@dataclass(frozen=True, eq=False)
class Axis:
    """The start of each step: `time` runs evenly, and `clock` is what the local clock showed."""

    time: pd.DatetimeIndex
    clock: pd.DatetimeIndex
    step: pd.Timedelta

    @property
    def step_hours(self) -> float:
        return self.step / pd.Timedelta(hours=1)

    @property
    def hours(self) -> float:
        return len(self.time) * self.step / pd.Timedelta(hours=1)

    @property
    def calendar_years(self) -> int | None:
        """The number of years, if the steps run from one New Year to another."""
        ends = self.clock[0], self.clock[-1] + self.step
        if all(end == pd.Timestamp(end.year, 1, 1) for end in ends):
            return ends[1].year - ends[0].year
        return None

    @property
    def years(self) -> float:
        return float(self.calendar_years or self.hours / HOURS_PER_YEAR)

    @property
    def warnings(self) -> tuple[str, ...]:
        """A warning if some seasons weigh more than others in the yearly figures."""
        whole, extra = divmod(self.hours, HOURS_PER_YEAR)
        leap_days = math.ceil(whole / 4)
        if self.calendar_years or (whole and extra <= 24 * leap_days):
            return ()
        return (
            f"The series cover {self.hours:g} hours, or {self.years:.4g} years. Costs, heat and "
            "emissions are scaled to one year, so a part year over-weights its seasons.",
        )

    def periods(self, months: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """For each step, the number of its period and its share of that.

        Periods of one month are the calendar's. Longer ones count from the first step.
        """
        start = self.clock[0] if months > 1 else self.clock[0].normalize().replace(day=1)
        count = int(self.hours / (28 * 24 * months)) + 3
        edges = pd.DatetimeIndex([start + pd.DateOffset(months=n * months) for n in range(count)])
        clock = np.maximum.accumulate(self.clock.to_numpy())
        number = np.searchsorted(edges.to_numpy(), clock, side="right") - 1
        # The hour that a change of the clock adds to a month is no part of another month.
        nominal = np.asarray((edges[1:] - edges[:-1]) / self.step, dtype=float)
        steps = np.bincount(number, minlength=len(nominal))
        whole = np.abs(steps - nominal) * self.step_hours <= 1
        return number.astype(float), 1 / np.where(whole, steps, nominal)[number]

    def stamps(self) -> list[str]:
        """Each step's start on the local clock, in ISO 8601, with its UTC offset if known."""
        clock = self.clock.to_pydatetime().tolist()
        if self.time.tz is not None:
            offsets = (self.clock - self.time.tz_convert(None)).to_pytimedelta()
            clock = [
                stamp.replace(tzinfo=timezone(offset))
                for stamp, offset in zip(clock, offsets, strict=True)
            ]
        return [
            stamp.isoformat(" ", "auto" if stamp.second or stamp.microsecond else "minutes")
            for stamp in clock
        ]

    def stamp(self, step: int) -> str:
        return self.cut(slice(step, step + 1 or None)).stamps()[0]

    def describe(self) -> str:
        return (
            f"{len(self.time)} steps of {self.step_hours:g} h "
            f"from {self.stamp(0)} to {self.stamp(-1)}"
        )

    def cut(self, steps: slice) -> "Axis":
        return Axis(self.time[steps], self.clock[steps], self.step)

    def between(self, start: Moment, end: Moment) -> slice:
        """The steps from `start` up to, but without, `end`."""
        first, last = self._step_at(start), self._step_at(end)
        if first >= last:
            raise InputError(f"the period from {start} to {end} is empty; end after the start")
        return slice(first, last)

    def _step_at(self, moment: Moment) -> int:
        steps = len(self.time)
        if isinstance(moment, int | np.integer):
            if not 0 <= moment <= steps:
                raise InputError(f"step {moment} is outside the series; use 0 to {steps}")
            return int(moment)
        try:
            # ISO only, because 01/02/2019 has two readings.
            stamp = pd.to_datetime(str(moment), format="ISO8601")
        except ValueError:
            stamp = None
        if stamp is None or pd.isna(stamp):
            raise InputError(f"cannot read '{moment}'; give a step number or a date as 2019-01-31")
        if stamp.tz is not None and self.time.tz is None:
            raise InputError(f"'{moment}' has a UTC offset and the series have none; remove it")
        stamps = self.clock if stamp.tz is None else self.time
        if stamp == stamps[-1] + self.step:
            return steps
        found = np.flatnonzero(stamps == stamp)
        if len(found) > 1:
            raise InputError(f"the clock shows {moment} twice; add the UTC offset")
        if len(found) == 0:
            raise InputError(f"no step starts at {moment}; choose among the {self.describe()}")
        return int(found[0])
