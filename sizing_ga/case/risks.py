"""The schema of a case's `years` and `failures`."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from sizing_ga.case.entries import Period
from sizing_ga.errors import InputError
from sizing_ga.system.axis import HOURS_PER_YEAR
from sizing_ga.technologies.parameters import NameIn, Quantity, Schema, Share

MOST_UNITS = 100
BLOCK_DAYS = 16  # two blocks to a month; shorter ones break up cold spells
_Hours = Annotated[float, Quantity("h", positive=True, most=HOURS_PER_YEAR)]


class Weighted(Schema):
    weight: Annotated[float, Quantity(most=1e9)] = Field(
        default=1.0, description="How often such a year comes, relative to the others."
    )
    reliability_only: bool = Field(
        default=False, description="Whether it counts for LPSP alone, and not for cost or CO2."
    )

    @model_validator(mode="after")
    def _counts_one_way(self) -> Self:
        if self.reliability_only and "weight" in self.model_fields_set:
            raise InputError("a `reliability_only` year has no `weight`; remove one of them")
        if not self.weight:
            raise InputError("a weight of 0 counts for nothing; write `reliability_only: true`")
        return self

    @property
    def counted(self) -> float:
        return 0.0 if self.reliability_only else self.weight


class MeasuredYear(Weighted):
    """A part of the case's series, or all of them, perhaps with some series swapped."""

    period: Period | None = Field(default=None, description="By default the year it is named for.")
    series: dict[str, Annotated[str, NameIn("series")]] = Field(
        default={}, description="For each series, the one that stands in for it."
    )


class Synthetic(Weighted):
    """Years generated from the case's series. The weight is that of each."""

    count: int = Field(ge=1, le=1000, description="How many years.")
    method: Literal["daily", "bootstrap"] = Field(default="daily", description="The generator.")
    seed: int = Field(default=0, ge=0, description="The same seed gives the same years.")
    block_days: int = Field(default=BLOCK_DAYS, ge=1, le=31, description="With `bootstrap`.")

    @model_validator(mode="after")
    def _blocks_go_with_the_bootstrap(self) -> Self:
        if "block_days" in self.model_fields_set and self.method != "bootstrap":
            raise InputError("`block_days` belongs to `method: bootstrap`; set that, or remove it")
        return self


class Years(Schema):
    """The years that every design is run through."""

    measured: dict[str, MeasuredYear] = Field(default={}, description="Years of the series.")
    synthetic: Synthetic | None = Field(default=None, description="Generated years.")
    lpsp: Literal["mean", "worst"] = Field(default="mean", description="Which LPSP counts.")

    @field_validator("measured", mode="before")
    @classmethod
    def _names_may_be_years(cls, given: Any) -> Any:
        if isinstance(given, str):
            given = [given]
        if isinstance(given, list) and all(isinstance(name, str) for name in given):
            if len(set(given)) < len(given):
                raise InputError("a year is listed twice; give it a `weight` instead")
            given = {name: {"period": name} for name in given}
        if not isinstance(given, dict):
            return given
        entries = {n: {"weight": e} if isinstance(e, str) else e for n, e in given.items()}
        return {
            name: {"period": name, **entry}
            if isinstance(entry, dict) and re.match(r"\d{4}", name)
            else entry
            for name, entry in entries.items()
        }

    @model_validator(mode="after")
    def _some_year_bears_the_cost(self) -> Self:
        entries = [*self.measured.values(), *filter(None, [self.synthetic])]
        if not any(entry.counted for entry in entries):
            raise InputError(
                "no year counts for cost; add `synthetic` years, or one under `measured` that is "
                "not `reliability_only`, such as `normal: {}` for the series as they are"
            )
        return self


class Outage(Schema):
    """How each unit of an asset fails."""

    per_year: Annotated[float, Quantity(positive=True, most=1000)] = Field(
        description="Mean outages of one unit in a year."
    )
    repair: _Hours = Field(description="Mean length of an outage.")

    @model_validator(mode="after")
    def _leaves_time_to_run(self) -> Self:
        if self.per_year * self.repair >= HOURS_PER_YEAR:
            raise InputError(
                f"{self.per_year:g} outages of {self.repair:g} h fill more than the year; "
                "lower `per_year` or `repair`"
            )
        return self


class Maintenance(Schema):
    """A planned stop, on the same dates of every year."""

    start: str = Field(description="Month and day, as in 07-01.")
    days: int = Field(ge=1, le=364, description="Its length.")
    share: Annotated[float, Quantity(positive=True, most=1)] = Field(
        default=1.0, description="The share of the asset that stops."
    )

    @field_validator("start")
    @classmethod
    def _is_a_day_of_every_year(cls, text: str) -> str:
        try:
            return date.fromisoformat(f"2001-{text}").isoformat()[5:]
        except ValueError:
            raise InputError(f"cannot read '{text}'; write month and day, as in 07-01") from None


class NonFirmGrid(Schema):
    """A contract under which the grid operator may cut import, at a day's notice."""

    share: Annotated[float, Quantity(positive=True, most=1)] = Field(
        description="The share of the year's hours that are cut."
    )
    duration: _Hours = Field(default=4.0, description="The length of one cut.")
    months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = Field(
        default=tuple(range(1, 13)), description="The months in which cuts fall."
    )
    firm_share: Annotated[float, Quantity(most=0.999)] = Field(
        default=0.0, description="The share of the connection that is never cut."
    )
    fee_discount: Share = Field(default=0.0, description="Off the grid's `import_fee`.")
    connection_discount: Share = Field(default=0.0, description="Off the cost of `grid.power`.")


class Failures(Schema):
    """What takes plant and the grid out of service."""

    outages: dict[str, Outage] = Field(default={}, description="Random outages, by asset.")
    units: dict[str, Annotated[int, Field(ge=1, le=MOST_UNITS)]] = Field(
        default={}, description="Equal units by asset; by default one for each `step`, or else 1."
    )
    maintenance: dict[str, tuple[Maintenance, ...]] = Field(default={}, description="By asset.")
    largest_unit: bool = Field(
        default=False, description="Whether the largest unit is lost in each year's coldest week."
    )
    non_firm_grid: NonFirmGrid | None = Field(default=None, description="Cuts of import.")
    draws: int | None = Field(
        default=None, ge=1, le=1000, description="Runs of each year; by default 10 or more in all."
    )
    seed: int = Field(default=0, ge=0, description="The same seed gives the same draws.")

    @field_validator("maintenance", mode="before")
    @classmethod
    def _one_may_stand_alone(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {name: [stop] if isinstance(stop, dict) else stop for name, stop in given.items()}

    @property
    def is_random(self) -> bool:
        return bool(self.outages or self.non_firm_grid)

    @model_validator(mode="after")
    def _every_key_has_an_effect(self) -> Self:
        if not (self.is_random or any(self.maintenance.values()) or self.largest_unit):
            raise InputError("nothing fails; add a failure, or remove the block")
        idle = [] if self.is_random else sorted({"draws", "seed"} & self.model_fields_set)
        if not self.largest_unit:
            idle += [f"units.{name}" for name in self.units if name not in self.outages]
        if idle:
            raise InputError(f"`{key}` has no effect without `outages`; remove it" for key in idle)
        return self
