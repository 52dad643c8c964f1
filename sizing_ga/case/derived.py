"""Series that a case builds from other series: each `model` under `series`.

A model's keys are the arguments of a function in `sizing_ga.weather`, which holds their defaults.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, tzinfo
from typing import Annotated, Any, ClassVar

import pandas as pd
from pydantic import PlainValidator, ValidationInfo, field_validator

from sizing_ga import weather
from sizing_ga.errors import InputError
from sizing_ga.system import Array
from sizing_ga.technologies.parameters import Schema, Scope
from sizing_ga.technologies.physical import Number, read_number, read_rows
from sizing_ga.units import is_quantity
from sizing_ga.weather._ranges import RANGES

_WATTS_PER_MW = 1e6
_LIKE = {"measured": "load", "measured_air": "air"}  # keys that take another's unit and range


@dataclass(frozen=True)
class _Reference:
    name: str


def _read_name(given: Any) -> _Reference:
    if not isinstance(given, str) or is_quantity(given):
        raise InputError("write the name of a series here")
    return _Reference(given)


def _read_either(given: Any, info: ValidationInfo) -> _Reference | float:
    named = isinstance(given, str) and not is_quantity(given)
    return _Reference(given) if named else read_number(given, info)


_Series = Annotated[Any, PlainValidator(_read_name)]
_SeriesOrNumber = Annotated[Any, PlainValidator(_read_either)]


class SeriesModel(Schema):
    """An entry under `series`, without its `model` key and its scaling options."""

    _function: ClassVar[Callable[..., pd.Series]]
    _unit: ClassVar[str] = ""

    def inputs(self) -> dict[str, str]:
        """The name of the series that each key refers to."""
        return {key: given.name for key, given in self if isinstance(given, _Reference)}

    def fitted_on(self) -> tuple[str, ...]:
        """The inputs that are only fitted on, and so come on their own time index."""
        return ()

    @property
    def zone(self) -> tzinfo | None:
        """The clock that the entry names, if any."""
        return None

    def build(
        self, inputs: Mapping[str, pd.Series], units: Mapping[str, str], step_hours: float
    ) -> tuple[Array, str]:
        """The values on the case's axis, and their base unit.

        Both mappings are keyed by series name. Each index must run evenly, in the local time zone
        where that is known: the sun needs the true time, and daily profiles the local clock.
        Irradiance may be in "W/m2" or "MW/m2"; a unit that is "" or absent was not stated.
        """
        arguments = {key: given for key, given in self if given is not None}
        problems = []
        for key, name in self.inputs().items():
            needed, stated = RANGES[_LIKE.get(key, key)].unit, units.get(name) or None
            arguments[key] = inputs[name]
            if (needed, stated) == ("W/m2", "MW/m2"):
                arguments[key] = inputs[name] * _WATTS_PER_MW
            elif stated is None and needed != "°C":
                problems.append(f"`{key}`: series '{name}' has no `unit`; add one, as {needed}")
            elif stated not in (None, needed):
                problems.append(f"`{key}`: series '{name}' is in {stated}; name one in {needed}")
        if problems:
            raise InputError(problems)
        values = type(self)._function(**arguments).to_numpy(float, copy=True)
        return (values / _WATTS_PER_MW if self._unit == "MW/m2" else values), self._unit


class _StandardHeat(SeriesModel):
    """Heat demand by a BDEW standard load profile."""

    _function = weather.standard_heat
    _unit = "MW"

    air: _Series
    yearly: Number
    profile: str
    building_class: Number = None
    windy: bool | None = None
    with_hot_water: bool | None = None
    holidays: tuple[date, ...] | None = None

    @field_validator("holidays", mode="plain")
    @classmethod
    def _read_dates(cls, given: Any) -> tuple[date, ...]:
        try:
            return tuple(date.fromisoformat(str(day)) for day in given)
        except (TypeError, ValueError):
            raise InputError("write a list of dates, such as [2019-12-25, 2019-12-26]") from None


def _heat_for_persons(*, persons: float | None = None, **arguments: Any) -> pd.Series:
    if persons is not None:
        if "hot_water" in arguments:
            raise InputError("give either `hot_water` or `persons`")
        arguments["hot_water"] = weather.yearly_hot_water(persons)
    return weather.degree_day_heat(**arguments)


class _DegreeDayHeat(SeriesModel):
    """Heat demand by degree days, with hot water."""

    _function = _heat_for_persons
    _unit = "MW"

    air: _Series
    yearly: Number = None
    per_degree_day: Number = None
    base: Number = None
    hot_water: Number = None
    persons: Number = None
    at_home: Number = None
    day_shift: Number = None


class _DegreeDayCooling(SeriesModel):
    """Cooling demand by degree days."""

    _function = weather.degree_day_cooling
    _unit = "MW"

    air: _Series
    base: Number
    yearly: Number = None
    per_degree_day: Number = None


def _carried(*, air: pd.Series, measured: pd.Series, measured_air: pd.Series) -> pd.Series:
    return weather.fit_load(measured, measured_air).predict(air)


class _FittedLoad(SeriesModel):
    """A measured load, carried to other weather."""

    _function = _carried
    _unit = "MW"

    air: _Series
    measured: _Series
    measured_air: _Series

    def fitted_on(self) -> tuple[str, ...]:
        return tuple(
            given.name for given in (self.measured, self.measured_air) if given != self.air
        )


class _HeatingCurve(SeriesModel):
    """The supply temperature for each air temperature."""

    _function = weather.heating_curve
    _unit = "°C"

    air: _Series
    points: tuple[tuple[float, float], ...]

    @field_validator("points", mode="plain")
    @classmethod
    def _read_points(cls, given: Any, info: ValidationInfo) -> tuple[tuple[float, ...], ...]:
        return read_rows(given, ("air", "supply"), info.context or Scope())


class _Cop(SeriesModel):
    """A heat pump's COP, as a share of the Carnot COP."""

    _function = weather.cop

    source: _SeriesOrNumber
    supply: _SeriesOrNumber
    carnot_share: Number
    min_lift: Number = None
    max_cop: Number = None


class _CutOff(SeriesModel):
    """0 while the air is too cold, and else 1."""

    _function = weather.cut_off

    air: _Series
    below: Number


class _CollectorYield(SeriesModel):
    """A solar collector's heat per m2."""

    _function = weather.collector_yield
    _unit = "MW/m2"

    irradiance: _Series
    air: _Series
    fluid: _SeriesOrNumber
    supply: _SeriesOrNumber = None
    c0: Number = None
    c1: Number = None
    c2: Number = None
    latitude: Number = None
    longitude: Number = None
    tilt: Number = None
    azimuth: Number = None
    diffuse: _Series = None


class _Pv(SeriesModel):
    """PV output per unit of peak power."""

    _function = weather.pv

    irradiance: _Series
    air: _Series
    latitude: Number
    longitude: Number
    tilt: Number
    azimuth: Number = None
    diffuse: _Series = None
    speed: _SeriesOrNumber = None
    temperature_coefficient: Number = None
    losses: Number = None
    dc_ac_ratio: Number = None


class _Wind(SeriesModel):
    """A wind turbine's output per unit of its rating."""

    _function = weather.wind

    speed: _Series
    turbine: str
    hub_height_m: Number
    measured_at_m: Number = None
    shear: Number = None
    losses: Number = None


MODELS: dict[str, type[SeriesModel]] = {
    "standard_heat": _StandardHeat,
    "degree_day_heat": _DegreeDayHeat,
    "degree_day_cooling": _DegreeDayCooling,
    "fitted_load": _FittedLoad,
    "heating_curve": _HeatingCurve,
    "cop": _Cop,
    "cut_off": _CutOff,
    "collector_yield": _CollectorYield,
    "pv": _Pv,
    "wind": _Wind,
}
