"""The table of presets that ships with the package, and the reading of a figure from it.

`experiments/preset_table.py` writes `table.json` from the publisher's workbooks.
"""

import functools
import json
from collections.abc import Mapping
from importlib import resources
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest

Estimate = Literal["low", "central", "high"]
CURRENCY = "EUR"
DEFAULT_YEAR = 2030


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)


class Figure(_Frozen):
    """One key of an asset, by the year of the investment. Only costs have a `low` and a `high`."""

    unit: str = Field(default="", description="That of its values, such as EUR/MW.")
    central: dict[int, float] = Field(min_length=1, description="The central estimate, by year.")
    low: dict[int, float] = Field(default={}, description="The low estimate, by year.")
    high: dict[int, float] = Field(default={}, description="The high estimate, by year.")

    @property
    def is_money(self) -> bool:
        return self.unit.startswith(CURRENCY)

    def at(self, year: int, estimate: Estimate) -> float:
        """The value on the straight line between the published years.

        Bounds are published for only two years, so it is their ratio to the central value that
        is carried to others. That keeps them on either side of it.
        """
        bounds = {"low": self.low, "high": self.high}.get(estimate, {})
        ratios = {
            when: bound / central
            for when, bound in bounds.items()
            if (central := _between(self.central, when))
        }
        return _between(self.central, year) * (_between(ratios, year) if ratios else 1.0)


class Preset(_Frozen):
    """The figures of one data sheet, by the keys that they fill, such as `heat.capex`."""

    type: str = Field(description="The type of asset that it fills.")
    title: str = Field(description="The plant that was priced.")
    note: str = Field(default="", description="What its figures assume or leave out.")
    publisher: str = Field(description="Who is credited for the figures.")
    catalogue: str = Field(description="The title of the publication.")
    edition: str = Field(description="The version of the publication.")
    sheet: str = Field(description="The sheet of its workbook.")
    licence: str = Field(description="The terms on which the figures are used.")
    price_year: int = Field(description="The year whose prices its costs are in.")
    figures: dict[str, Figure] = Field(description="By the key of the asset that each fills.")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        """A saved case holds its presets, and may have been edited."""
        known = self.figures
        priced = [
            min(known[f"{size}.capex"].central.values()) > 0
            and (f"{size}.per_year" in known or f"{size}.fixed_om" in known)
            for size in self.sizes
        ]
        rated = "power" not in self.sizes or {"c_rate", "energy.capex"} <= known.keys()
        if not (priced and all(priced) and rated):
            raise InputError("its `figures` lack a size's capex or upkeep; restore or remove it")
        return self

    @property
    def source(self) -> str:
        return (
            f"{self.publisher}, {self.catalogue}, edition {self.edition}, "
            f"sheet '{self.sheet}' ({self.licence})"
        )

    @property
    def years(self) -> tuple[int, int]:
        """The first and the last year for which every figure is known."""
        known = [figure.central for figure in self.figures.values()]
        return max(map(min, known)), min(map(max, known))

    @property
    def sizes(self) -> list[str]:
        """The sizes that it prices, the main one first."""
        return [key.removesuffix(".capex") for key in self.figures if key.endswith(".capex")]

    def at(self, year: int, estimate: Estimate) -> dict[str, float]:
        """Every figure, in its own unit and the preset's price year."""
        first, last = self.years
        if not first <= year <= last:
            raise InputError(f"has figures for {first} to {last}, and none for {year}")
        return {key: figure.at(year, estimate) for key, figure in self.figures.items()}


def _between(by_year: Mapping[int, float], year: int) -> float:
    years = sorted(by_year)
    return float(np.interp(year, years, [by_year[each] for each in years]))


@functools.cache
def shipped() -> dict[str, Preset]:
    text = (resources.files("sizing_ga.presets") / "table.json").read_text("utf-8")
    return {name: Preset.model_validate(entry) for name, entry in json.loads(text).items()}


def look_up(name: str, presets: Mapping[str, Preset]) -> Preset:
    if name in presets:
        return presets[name]
    # Presets of one family differ by a digit, so the nearest would be a guess at the size.
    family = [each for each, of in presets.items() if name == of.type or each.startswith(name)]
    cure = f"use one of {', '.join(family)}" if len(family) > 1 else suggest(name, presets)
    raise InputError(f"unknown preset '{name}'; {cure} (`sizing-ga presets` lists them all)")


def as_quantity(value: float, unit: str) -> str:
    """A figure as a case file would state it, to the six digits that the table holds."""
    digits = np.format_float_positional(value, precision=6, fractional=False, trim="-")
    return f"{digits} {unit}".rstrip()
