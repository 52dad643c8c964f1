"""The schema of the `series` section, and of the case's `period` and `step`."""

import re
from datetime import tzinfo
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from sizing_ga.errors import InputError
from sizing_ga.series import zones
from sizing_ga.series.dates import DAY, HOUR, MINUTE, SECOND
from sizing_ga.series.request import Request
from sizing_ga.technologies.parameters import Quantity, Schema

_LENGTHS = {"s": SECOND, "min": MINUTE, "minutes": MINUTE, "h": HOUR, "hour": HOUR, "hours": HOUR}
_LENGTHS |= {"d": DAY, "day": DAY, "days": DAY}


def _length(text: Any) -> int:
    """A step length in microseconds."""
    found = re.fullmatch(r"(\d{1,5}(?:\.\d+)?) ?([a-z]+)", str(text).strip().lower())
    ticks = round(float(found[1]) * _LENGTHS.get(found[2], 0)) if found else 0
    if not SECOND <= ticks <= 366 * DAY:
        raise InputError(f"'{text}' is no step length; write one such as 15 min or 1 h")
    return ticks


def _moment(text: str) -> str:
    try:
        # ISO only, because 01/02/2019 has two readings.
        if re.match(r"(1[89]|2[01])\d\d-\d\d-\d\d", text):
            pd.to_datetime(text, format="ISO8601")
            return text
    except ValueError:
        pass
    raise InputError(f"cannot read '{text}'; write a date as 2019-01-31 or 2019-01-31 13:00")


Step = Annotated[int | None, BeforeValidator(_length)]
Date = Annotated[str, AfterValidator(_moment)]


class Period(Schema):
    """A calendar year, or `{start, end}`."""

    start: Date = Field(description="The first moment.")
    end: Date = Field(description="The moment after the last step.")

    @model_validator(mode="before")
    @classmethod
    def _a_year_may_stand_alone(cls, given: Any) -> Any:
        if not isinstance(given, str):
            return given
        found = re.fullmatch(r"(\d{4})(?: ?(?:-|to) ?(\d{4}))?", given)
        if found is None:
            raise InputError("write a year, 2016-2018, or {start: 2019-01-01, end: 2019-07-01}")
        return {"start": f"{found[1]}-01-01", "end": f"{int(found[2] or found[1]) + 1}-01-01"}

    def span(self, zone: tzinfo | None) -> tuple[int, int]:
        """The two instants, with dates that have no offset read on the zone's clock."""
        ends = []
        for text in (self.start, self.end):
            stamp = pd.DatetimeIndex([pd.to_datetime(text, format="ISO8601")])
            if stamp.tz is not None and zone is None:
                raise InputError(f"'{text}' has a UTC offset and the series have none; remove it")
            tick = int(zones.ticks_of(stamp)[0])
            ends.append(tick if stamp.tz is not None else zones.instant(tick, zone))
        if ends[0] >= ends[1]:
            raise InputError(f"the period from {self.start} to {self.end} is empty; end it later")
        return ends[0], ends[1]


class Timing(Schema):
    """The top-level keys that shape the time axis."""

    period: Period | None = None
    step: Step = None


class Scaling(Schema):
    """How any series may be scaled and offset. Amounts are read once its unit is known."""

    scale: Annotated[float | None, Quantity(least=-float("inf"))] = Field(
        default=None, description="A factor on every value."
    )
    yearly_total: str | None = Field(default=None, description="The energy of a mean year.")
    peak: str | None = Field(default=None, description="The largest value.")
    mean: str | None = Field(default=None, description="The mean value.")
    offset: str | None = Field(default=None, description="Added to every value, after the scale.")

    @model_validator(mode="after")
    def _scales_once(self) -> Self:
        ways = (key for key in Scaling.model_fields if key != "offset")
        given = [key for key in ways if getattr(self, key) is not None]
        if len(given) > 1:
            raise InputError(f"`{given[0]}` and `{given[1]}` both set the scale; remove one")
        return self


class SeriesEntry(Scaling):
    """An entry under `series` that is read from a file, or supplied from Python."""

    file: str | None = Field(default=None, description="The file, relative to the case file.")
    column: tuple[str, ...] = Field(default=(), description="A name or number; a list is summed.")
    unit: str | None = Field(default=None, description="The unit, if the file states none.")
    timezone: str | None = Field(default=None, description="The local clock.")
    where: dict[str, str] = Field(default={}, description="Read only rows with these values.")
    member: str | None = Field(default=None, description="The file within a zip archive.")
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")
    encoding: str | None = Field(default=None, description="A code page, such as cp1250.")
    decimal: Literal[".", ","] | None = Field(default=None, description="The decimal mark.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="The order of day, month and year."
    )
    time_column: str | None = Field(default=None, description="The column of time stamps.")
    stamps: Literal["start", "end"] | None = Field(
        default=None, description="Which end of its step a stamp marks."
    )
    start: Date | None = Field(default=None, description="Without stamps: the first moment.")
    step: Step = Field(default=None, description="Without stamps: the length of a step.")
    period: Period | None = Field(default=None, description="The part of the file to use.")
    align: Literal["date", "weekday", "row"] | None = Field(
        default=None, description="How a series of another year is laid onto the case's."
    )
    fill: Literal["linear", "previous", "day_before", "week_before", "zero"] | None = Field(
        default=None, description="How gaps are filled; they are refused without it."
    )
    scheduled: bool = Field(
        default=False,
        description="Whether it keeps its dates in generated years, as a tariff must.",
    )

    @field_validator("column", mode="before")
    @classmethod
    def _one_may_stand_alone(cls, given: Any) -> Any:
        return (given,) if isinstance(given, str) else given

    @field_validator("decimal", mode="before")
    @classmethod
    def _may_be_a_word(cls, given: Any) -> Any:
        return {"point": ".", "comma": ","}.get(str(given), given)

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        zones.parse_timezone(name)
        return name

    @property
    def request(self) -> Request:
        alike = set(Request.__dataclass_fields__) - {"columns", "where"}
        settings = {key: getattr(self, key) for key in alike}
        return Request(self.column, tuple(self.where.items()), **settings)
