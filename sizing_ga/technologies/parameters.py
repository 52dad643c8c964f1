"""The kinds of value that a case holds: quantities, series, and the names of other parts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationInfo, model_validator
from pydantic_core import core_schema

from sizing_ga import units
from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.series.offsets import read_offset
from sizing_ga.series.reader import Column
from sizing_ga.system import Hourly
from sizing_ga.units import Unit

COOLING = "cooling"
HYDROGEN = "hydrogen"


@dataclass
class Scope:
    """What values may refer to while a case is validated, and what they did refer to."""

    currency: str | None = None
    names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by section of the case
    columns: dict[str, Column] = field(default_factory=dict)  # those that could be read
    units: dict[str, Unit] = field(default_factory=dict)  # as given, or as first used
    unitless: set[str] = field(default_factory=set)  # those whose unit is that of their first use
    aligned: bool = False
    used: set[tuple[str, str]] = field(default_factory=set)  # section and name
    folder: Path = Path()  # that paths are relative to
    maps: dict[Any, Any] = field(default_factory=dict)  # read by path, and networks built on them

    def refer(self, section: str, name: str) -> None:
        known = self.names.get(section, ())
        if name not in known:
            raise InputError(f"'{name}' is not under `{section}`; {suggest(name, known)}")
        self.used.add((section, name))


@dataclass(frozen=True)
class UnknownKey:
    """Stands in for the value of an unknown key, and so carries the cure into the error."""

    cure: str


class Schema(BaseModel):
    """A frozen block of a case file, which refuses keys that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _mark_unknown_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = [spec.alias or name for name, spec in cls.model_fields.items()]
        return {
            key: value if key in known or cls._also_takes(key) else UnknownKey(suggest(key, known))
            for key, value in given.items()
        }

    @classmethod
    def _also_takes(cls, key: str) -> bool:
        """Whether a key that is no field is valid, as one that holds a carrier's name is."""
        return False


class _Parser:
    """An annotation that takes over the validation of its field."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(self._validate)

    def _validate(self, value: Any, info: ValidationInfo) -> Any:
        return self.parse(value, info.context or Scope())

    def parse(self, value: Any, scope: Scope) -> Any:
        raise NotImplementedError


@dataclass(frozen=True)
class NameIn(_Parser):
    """The name of an entry in another section of the case."""

    section: str

    def parse(self, value: Any, scope: Scope) -> str:
        if not isinstance(value, str):
            raise InputError(f"write one name from `{self.section}` here")
        scope.refer(self.section, value)
        return value


@dataclass(frozen=True)
class _FuelName(NameIn):
    """A fuel, or hydrogen, which the system may make without ever buying it."""

    def parse(self, value: Any, scope: Scope) -> str:
        if value == HYDROGEN and value not in scope.names.get("fuels", ()):
            return HYDROGEN
        return super().parse(value, scope)


@dataclass(frozen=True)
class CarrierName(_Parser):
    """Any carrier or fuel. One that nothing makes, or nothing uses, is refused later."""

    def parse(self, value: Any, scope: Scope) -> str:
        if not isinstance(value, str) or not value.strip() or not value.isprintable():
            raise InputError("write one name here, such as heat, power or a fuel's")
        if value in scope.names.get("fuels", ()):
            scope.refer("fuels", value)
        elif value in ("electricity", "electric", "grid"):
            raise InputError(f"this carrier is called power; write that in place of '{value}'")
        elif "." in value:
            raise InputError("a dot separates the parts of names; use _")
        return value


@dataclass(frozen=True)
class Quantity(_Parser):
    """Marks a field as a constant with a unit, as in `Annotated[float, Quantity("MW")]`.

    Attributes:
        dimension: The base unit that values are converted to, such as "MW" or "money/MWh"; "" for a
            plain number.
        least: The lowest value allowed, in that unit.
        most: The highest value allowed, in that unit.
        positive: Whether the value must be above zero. This takes the place of `least`.
    """

    dimension: str = ""
    least: float = 0.0
    most: float = math.inf
    positive: bool = False

    def parse(self, value: Any, scope: Scope) -> Hourly:
        if isinstance(value, dict | list):
            raise InputError("write one number here, with its unit if it has one")
        if value in scope.names.get("series", ()):
            raise InputError(f"this cannot vary in time; write a number in place of '{value}'")
        number = units.parse_quantity(value, self.dimension, scope.currency)
        if self.refuses(number):
            share = not self.dimension and self.most < number <= 100 * self.most < 200
            hint = f", or write '{value} %' if that is meant" if share and "%" not in value else ""
            raise InputError(f"{value} is out of range; give {self.allowed(scope)}{hint}")
        return number

    def refuses(self, values: Hourly) -> Any:
        too_low = np.less_equal(values, 0) if self.positive else np.less(values, self.least)
        return too_low | np.greater(values, self.most) | np.isinf(values)

    def allowed(self, scope: Scope) -> str:
        bounds = ["above 0" if self.positive else f"of at least {self.least:g}"]
        if self.least == -math.inf:
            return "a finite value"
        if self.most < math.inf:
            bounds.append(f"at most {self.most:g}")
        unit = units.label(self.dimension, scope.currency)
        return f"a value {' and '.join(bounds)} {unit}".rstrip()


@dataclass(frozen=True)
class Varying(Quantity):
    """A `Quantity` that may also be the name of a series, or `{series, scale, offset}`.

    The field then holds a float, or an array with a value per step. The bounds hold in every step.
    """

    def parse(self, value: Any, scope: Scope) -> Hourly:
        if isinstance(value, dict):
            keys = ("series", "scale", "offset")
            problems = [f"unknown key '{k}'; {suggest(k, keys)}" for k in value if k not in keys]
            if problems or not isinstance(value.get("series"), str):
                raise InputError(problems or "name the series, as in {series: load, scale: 0.5}")
            scale = Quantity(least=-math.inf).parse(value.get("scale", "1"), scope)
            offset = 0.0
            if "offset" in value:
                needed = units.label(self.dimension, scope.currency)
                offset = read_offset(value["offset"], needed, scope.currency)[0]
            return self._series(value["series"], float(scale), offset, scope)
        if isinstance(value, str) and not units.is_quantity(value):
            return self._series(value, 1.0, 0.0, scope)
        return super().parse(value, scope)

    def _series(self, name: str, scale: float, offset: float, scope: Scope) -> Hourly:
        """The values as used; NaN if the series has a fault, which is reported where it is read."""
        scope.refer("series", name)
        needed = units.label(self.dimension, scope.currency)
        if name not in scope.units:
            scope.units[name] = units.parse_unit(needed)
            scope.unitless.add(name)
        unit = scope.units[name]
        if name in scope.unitless and unit.dimension != self.dimension:
            here, first = (f"in {u}" if u else "as a plain number" for u in (needed, unit.text))
            raise InputError(
                f"series '{name}' has no unit, and is used {here} here but {first} elsewhere; "
                "check the name, or give each use its own entry under `series`"
            )
        try:
            unit.require(self.dimension, scope.currency)
        except InputError as error:
            raise InputError(f"series '{name}': {error}") from None
        column = scope.columns.get(name)
        if column is None:
            return math.nan
        with np.errstate(over="ignore"):
            values = column.values * scale
            if offset:
                values += offset
        refused = np.flatnonzero(self.refuses(values))
        if len(refused):
            row = refused[0]
            raise InputError(
                f"series '{name}' is out of range in {len(refused)} step(s), first with "
                f"{values[row]:g} at {column.table.path}:{column.table.lines[row]}; "
                f"give {self.allowed(scope)}"
            )
        return values if scope.aligned else math.nan


Share = Annotated[float, Quantity(most=1)]
Efficiency = Annotated[float, Quantity(positive=True, most=1)]
Price = Annotated[Hourly, Varying("money/MWh", least=-math.inf)]
Fee = Annotated[Hourly, Varying("money/MWh")]
# The dirtiest power stays under 2 t/MWh, so a factor above 5 is in g/kWh and lacks its unit.
Co2Factor = Annotated[Hourly, Varying("t/MWh", most=5)]
Limit = Annotated[Hourly, Varying("MW")]
Lifetime = Annotated[float | None, Quantity("years", positive=True, most=200)]
Carrier = Annotated[str, CarrierName()]
FuelName = Annotated[str, _FuelName("fuels")]
NodeName = Annotated[str, NameIn("nodes")]
AssetName = Annotated[str, NameIn("assets")]
