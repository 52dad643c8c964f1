"""The size block: a fixed capacity, a range or a catalogue, with its cost."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from sizing_ga.errors import InputError
from sizing_ga.system import Investment, Size
from sizing_ga.system.annuity import annuity
from sizing_ga.technologies.parameters import Lifetime, Quantity, Schema, Scope

_ROUNDING = 1e-9  # in steps: 0.3 / 0.1 falls just short of 3
_Entries = tuple[tuple[float, float | None], ...]  # size and cost, by ascending size


def as_block(given: Any) -> Any:
    """`15 MW` is short for `{size: 15 MW}`."""
    return {"size": given} if isinstance(given, str) else given


class SizeBlock(Schema):
    """The rules that sizes share. A subclass gives the fields their unit."""

    unit: ClassVar[str]
    most: ClassVar[float] = math.inf

    size: float | None = Field(default=None, description="A fixed size.")
    min: float | None = Field(default=None, description="The smallest size; 0 if left out.")
    max: float | None = Field(default=None, description="The largest size to search.")
    step: float | None = Field(default=None, description="The size is a whole multiple of this.")
    catalogue: _Entries = Field(default=(), description="The sizes on offer, or `{size, cost}`s.")
    optional: bool = Field(default=False, description="Whether the size may also be zero.")
    capex: float | None = Field(default=None, description="Investment per unit of size.")
    fixed_cost: Annotated[float | None, Quantity("money")] = Field(
        default=None, description="Investment that any size above zero adds."
    )
    exponent: Annotated[float | None, Quantity(positive=True, most=2)] = Field(
        default=None, description="The investment grows with the size to this power."
    )
    reference_size: float | None = Field(
        default=None, description="With `exponent`: the size at which `capex` holds."
    )
    points: _Entries = Field(default=(), description="`{size, cost}`s, joined by straight lines.")
    per_year: float | None = Field(default=None, description="A yearly charge per unit of size.")
    fixed_per_year: Annotated[float | None, Quantity("money")] = Field(
        default=None, description="A yearly sum that any size above zero costs."
    )
    lifetime: Lifetime = Field(default=None, description="In place of the asset's `lifetime`.")
    fixed_om: Annotated[float | None, Quantity(most=1)] = Field(
        default=None, description="In place of the asset's `fixed_om`."
    )

    @model_validator(mode="before")
    @classmethod
    def _fixed_size_may_stand_alone(cls, given: Any) -> Any:
        return as_block(given)

    @field_validator("size", "min", "max", "step", "reference_size", mode="plain")
    @classmethod
    def _read_size(cls, given: Any, info: ValidationInfo) -> Any:
        positive = info.field_name in ("step", "reference_size")
        kind = Quantity(cls.unit, most=cls.most, positive=positive)
        return kind.parse(given, info.context or Scope())

    @field_validator("capex", "per_year", mode="plain")
    @classmethod
    def _read_unit_cost(cls, given: Any, info: ValidationInfo) -> Any:
        kind = Quantity(f"money/{cls.unit}" if cls.unit else "money")
        return kind.parse(given, info.context or Scope())

    @field_validator("catalogue", "points", mode="plain")
    @classmethod
    def _read_entries(cls, given: Any, info: ValidationInfo) -> _Entries:
        scope, listed = info.context or Scope(), info.field_name == "catalogue"
        kind = Quantity(cls.unit, most=cls.most, positive=listed)
        entries: list[tuple[float, float | None]]
        rows = given if isinstance(given, list) else []
        if rows and all(isinstance(row, dict) and set(row) == {"size", "cost"} for row in rows):
            money = Quantity("money")
            entries = [
                (float(kind.parse(row["size"], scope)), float(money.parse(row["cost"], scope)))
                for row in rows
            ]
        elif rows and listed and not any(isinstance(row, dict) for row in rows):
            entries = [(float(kind.parse(row, scope)), None) for row in rows]
        else:
            plain = ", or of sizes alone" if listed else ""
            raise InputError(f"write a list of {{size: ..., cost: ...}} entries{plain}")
        if len(dict(entries)) < len(entries):
            raise InputError("a size is listed twice; remove one")
        return tuple(sorted(entries))

    @property
    def _curve(self) -> tuple[tuple[float, float], ...]:
        entries = self.points or self.catalogue
        return tuple((size, cost) for size, cost in entries if cost is not None)

    @property
    def has_investment(self) -> bool:
        return self.capex is not None or self.fixed_cost is not None or bool(self._curve)

    @property
    def is_paid_off(self) -> bool:
        """Whether there is an investment above zero, which needs a lifetime."""
        return bool(self.capex or self.fixed_cost or any(cost for _, cost in self._curve))

    @property
    def bounds(self) -> tuple[float, float]:
        if self.size is not None:
            return self.size, self.size
        if self.catalogue:
            return self.catalogue[0][0], self.catalogue[-1][0]
        low, high = self.min or 0.0, self.max or 0.0
        if self.step is not None and abs(math.remainder(high / self.step, 1)) > _ROUNDING:
            high = max(low, math.floor(high / self.step) * self.step)
        return low, high

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if problems := list(self._range_problems()) or list(self._cost_problems()):
            raise InputError(problems)
        return self

    def _range_problems(self) -> Iterator[str]:
        ranged = (self.min, self.max) != (None, None)
        if self.catalogue:
            if ranged or (self.size, self.step) != (None, None):
                yield "a `catalogue` lists every size; remove `size`, `min`, `max` and `step`"
        elif self.size is not None:
            if ranged:
                yield "give either `size`, or `min` and `max`, but not both"
            elif (
                self.step is not None and abs(math.remainder(self.size / self.step, 1)) > _ROUNDING
            ):
                yield (
                    f"size {self.size:g} is no whole number of units of {self.step:g}; "
                    "make `size` a multiple of `step`"
                )
        elif self.max is None:
            yield "give `size` to fix the size, or `max` or a `catalogue` to search it"
        else:
            low = self.min or 0.0
            if low > self.max:
                yield (
                    f"min {low:g} {self.unit} is above max {self.max:g} {self.unit}; "
                    "lower `min` or raise `max`"
                )
            if self.step is not None and self.step > self.max:
                yield "`step` is above `max`, so nothing can be built; lower it"
            if self.step is not None and abs(math.remainder(low / self.step, 1)) > _ROUNDING:
                yield "sizes are whole multiples of `step`; make `min` one of them"

    def _cost_problems(self) -> Iterator[str]:
        priced = any(cost is not None for _, cost in self.catalogue)
        ways = (self.capex is not None) + bool(self.points) + priced
        if ways > 1:
            yield "give the cost one way: `capex`, `points`, or a `cost` in each catalogue entry"
        searched = self.size is None or (
            self.optional and (self.fixed_cost, self.fixed_per_year) == (None, None)
        )
        if searched and not ways and self.per_year is None:
            yield "a size to be searched needs its cost; add `capex`"
        scaling = (self.exponent, self.reference_size)
        if scaling != (None, None) and None in (*scaling, self.capex):
            yield "a power law needs `capex`, `exponent` and the `reference_size` for that capex"
        low, high = self.bounds
        if self.points and (self.points[0][0] > low or self.points[-1][0] < high):
            yield f"let `points` cover every size from {low:g} to {high:g} {self.unit}".rstrip()
        if self.per_year is not None and (self._curve or self.fixed_cost or self.exponent):
            yield "`per_year` goes only with a plain `capex`; give the upkeep as `fixed_om`"

    def lower(
        self, name: str, asset: str, *, rate: float, lifetime: float | None, fixed_om: float
    ) -> Size:
        """The size, paid off at `rate` over `lifetime` unless that is None."""
        exponent, per_unit = self.exponent or 1.0, self.capex or 0.0
        per_unit *= (self.reference_size or 1.0) ** (1 - exponent)
        share = 0.0 if lifetime is None else annuity(rate, lifetime)
        # A size's yearly costs are all shares of its investment, so the charge becomes one.
        if self.per_year and per_unit:
            fixed_om += self.per_year / per_unit
        elif self.per_year:
            per_unit, share, fixed_om = self.per_year, 0.0, 1.0
        return Size(
            name,
            asset,
            *self.bounds,
            unit=self.unit,
            investment=Investment(per_unit, exponent, self._curve, self.fixed_cost or 0.0),
            annuity=share,
            fixed_om=fixed_om,
            step=self.step,
            catalogue=tuple(size for size, _ in self.catalogue),
            optional=self.optional,
            fixed_per_year=self.fixed_per_year or 0.0,
        )


class PowerSize(SizeBlock):
    """A capacity in MW."""

    unit = "MW"


class EnergySize(SizeBlock):
    """A capacity in MWh."""

    unit = "MWh"


class AreaSize(SizeBlock):
    """An area in m2."""

    unit = "m2"


class VolumeSize(SizeBlock):
    """A volume in m3."""

    unit = "m3"


class ShareSize(SizeBlock):
    """How much of a measure is taken, from 0 to 1. Its `capex` is for the whole."""

    unit = ""
    most = 1.0
