"""A series with `model: calendar`: a value for each band of months, days and hours."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainValidator, ValidationInfo, field_validator, model_validator

from sizing_ga import units
from sizing_ga.case.derived import SeriesModel
from sizing_ga.errors import InputError
from sizing_ga.series import calendar_terms, zones
from sizing_ga.series.calendar_terms import HOLIDAY, Holidays
from sizing_ga.series.dates import HOUR
from sizing_ga.series.header_units import SeriesUnit, series_unit
from sizing_ga.series.timetable import Times, Timetable
from sizing_ga.system import Array
from sizing_ga.system.axis import Axis
from sizing_ga.technologies.parameters import Schema, Scope


@dataclass(frozen=True)
class Level:
    """A value in its base unit, and the unit that it was written in; None for a bare number."""

    text: str
    value: float
    unit: SeriesUnit | None


def _read_level(given: Any, info: ValidationInfo) -> Level:
    if not isinstance(given, str):
        raise InputError("write one number here, with its unit, as in 40 EUR/MWh")
    number, written = units.split_quantity(given)
    unit = series_unit(written, (info.context or Scope()).currency)
    if unit.per_step:
        raise InputError(f"a calendar holds no energy; write a power such as 2 MW, not '{given}'")
    with np.errstate(over="ignore"):
        value = float(unit.to_base(np.array([number]), np.ones(1))[0])
    if not math.isfinite(value):
        raise InputError(f"'{given}' is too large; write a finite number")
    return Level(given, value, unit if written else None)


Value = Annotated[Level, PlainValidator(_read_level)]


class Band(Schema):
    """A value, and the times at which it holds."""

    value: Value = Field(description="A number with its unit, such as 40 EUR/MWh.")
    months: Annotated[Any, PlainValidator(calendar_terms.read_months)] = Field(
        default=None, description="As nov-feb or [1, 2, 12]; all if left out."
    )
    days: Annotated[Any, PlainValidator(calendar_terms.read_days)] = Field(
        default=None, description="As mon-fri or [sat, sun, holiday]; all if left out."
    )
    hours: Annotated[Any, PlainValidator(calendar_terms.read_hours)] = Field(
        default=None, description="As 7-23 or 22:30-06:00, without the end; all if left out."
    )


class Calendar(SeriesModel):
    """A value by month, day and time of day, such as a time-of-use tariff."""

    bands: dict[str, Band] = Field(description="Values and their times, by name. None may overlap.")
    otherwise: Value | None = Field(default=None, description="The value at all other times.")
    holidays: Annotated[Any, PlainValidator(calendar_terms.read_holidays)] = Field(
        default=Holidays(),
        description="As [12-25, easter+1, 2019-05-06]. They count as no day of the week.",
    )
    timezone: str | None = Field(
        default=None, description="The clock that the bands follow; the case's if left out."
    )

    @field_validator("bands")
    @classmethod
    def _has_bands(cls, bands: dict[str, Band]) -> dict[str, Band]:
        if not bands:
            raise InputError("is empty; add a band, as in peak: {value: 40 EUR/MWh, hours: 7-23}")
        return bands

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        zones.parse_timezone(name)
        return name

    @model_validator(mode="after")
    def _gives_one_value_at_all_times(self) -> Self:
        self._check_units()
        by_day = {name: band.days for name, band in self.bands.items() if band.days is not None}
        for name, days in by_day.items():
            if HOLIDAY in days and not self.holidays:
                raise InputError(f"the band '{name}' names holidays; list them under `holidays`")
        if self.holidays and not by_day:
            raise InputError("`holidays` have no effect; give a band its `days`, or remove them")
        self._timetable().check(has_rest=self.otherwise is not None)
        return self

    def _levels(self) -> dict[str, Level]:
        levels = {f"the band '{name}'": band.value for name, band in self.bands.items()}
        return levels | ({} if self.otherwise is None else {"`otherwise`": self.otherwise})

    def _check_units(self) -> None:
        levels = self._levels()
        for name, unit in ((name, each.unit) for name, each in levels.items() if each.unit):
            for other, level in levels.items():
                pair = f"{name} has {levels[name].text}, but {other} has {level.text}"
                if level.unit and level.unit.base != unit.base:
                    raise InputError(f"{pair}; give all values in units of one kind")
                # Beside 4 ct/kWh, a bare 2 may be meant in that unit or in EUR/MWh.
                converted = unit.base and (unit.factor != 1 or unit.offset)
                if level.unit is None and level.value and converted:
                    raise InputError(f"{pair}; give each value its unit")

    def _timetable(self) -> Timetable:
        times = {name: Times(b.months, b.days, b.hours) for name, b in self.bands.items()}
        return Timetable(times, self.holidays)

    @property
    def zone(self) -> tzinfo | None:
        return zones.parse_timezone(self.timezone) if self.timezone else None

    def on(self, axis: Axis, *, dated: bool) -> tuple[Array, str | None]:
        """The mean over each step, and its base unit; None if all values are bare numbers."""
        if not dated:
            raise InputError(
                "a calendar needs real dates, and the case's series are a typical year or have no "
                "time stamps; give the case a `period`, such as 2019"
            )
        if self.zone is not None and axis.time.tz is None:
            raise InputError(
                "has a `timezone`, but the case's series have none; give them theirs, or remove it"
            )
        levels = self._levels().values()
        step = round(axis.step_hours * HOUR)
        edges = zones.ticks_of(axis.time[:1])[0] + np.arange(len(axis.time) + 1) * step
        values = np.array([level.value for level in levels])
        unit = next((level.unit.base for level in levels if level.unit), None)
        return self._timetable().means(values, edges, self.zone or axis.time.tz), unit

    def describe(self, axis: Axis) -> str:
        zone = self.zone or axis.time.tz
        clock = f"the clock {zone}" if zone else "the series' own stamps, with no summer time"
        return f"a calendar of {len(self.bands)} band(s), on {clock}"

    def doubts(self, axis: Axis) -> Iterator[str]:
        zone = axis.time.tz
        if self.zone is None and zone is not None and zone.utcoffset(None) is not None:
            yield (
                f"follows the case's clock, {zone}, which has no summer time; give the calendar "
                "its `timezone`, such as Europe/Berlin"
            )
        if self.otherwise is not None and self._timetable().is_full:
            yield "`otherwise` has no effect, since the bands cover all times"
        listed = {day.year for day in self.holidays.dated}
        # A few hours of a year, as on another clock, do not count.
        years, steps = np.unique(axis.clock.year, return_counts=True)
        covered = years[steps * axis.step_hours >= min(24, axis.hours)].tolist()
        if listed and (without := [str(year) for year in covered if year not in listed]):
            yield (
                f"`holidays` has dates of single years, but none of {', '.join(without)}; add "
                "those, or write days of every year, as in 12-25 or easter+1"
            )
