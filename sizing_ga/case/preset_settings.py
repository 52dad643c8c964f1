"""The `presets` block: which figures a case takes, and the rates that bring them to its money."""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from sizing_ga import units
from sizing_ga.errors import InputError
from sizing_ga.presets.table import CURRENCY, DEFAULT_YEAR, Estimate, Preset
from sizing_ga.technologies.parameters import Quantity, Schema, Scope


class KeptPresets(BaseModel):
    """The key of a case that holds the presets of a saved result, apart from the other keys."""

    model_config = ConfigDict(defer_build=True)

    preset_table: dict[str, Preset] = {}


class PresetSettings(Schema):
    """What holds for every asset with a `preset`."""

    year: int = Field(default=DEFAULT_YEAR, description="The year of the investment.")
    estimate: Estimate = Field(default="central", description="Of costs: low, central or high.")
    price_year: int | None = Field(
        default=None, ge=1990, le=2100, description="The year whose prices the case is in."
    )
    inflation: Annotated[float | None, Quantity(least=-0.5, most=0.5)] = Field(
        default=None, description="The yearly rate that brings presets to `price_year`."
    )
    exchange_rate: float | None = Field(
        default=None, description="The case's currency per EUR, as in 7.46 DKK/EUR."
    )

    @field_validator("exchange_rate", mode="plain")
    @classmethod
    def _read_rate(cls, given: object, info: ValidationInfo) -> float:
        currency = (info.context or Scope()).currency
        if currency == CURRENCY:
            raise InputError(f"presets are in {CURRENCY}, as the case is; remove it")
        rate, unit = units.split_quantity(str(given))
        needed = f"{currency}/{CURRENCY}"
        if not 0 < rate < float("inf") or (currency and unit.replace(" ", "") not in ("", needed)):
            raise InputError(f"give what one {CURRENCY} costs, as a number above 0 in {needed}")
        return rate

    @model_validator(mode="after")
    def _inflation_has_an_end(self) -> Self:
        if self.inflation is not None and self.price_year is None:
            raise InputError("`inflation` brings prices to one year; add that `price_year`")
        return self

    def money_factor(self, preset: Preset, currency: str | None) -> float:
        """The case's money per EUR of the preset's price year."""
        if currency not in (None, CURRENCY) and self.exchange_rate is None:
            raise InputError(
                f"its costs are in {CURRENCY}, but the case is in {currency}; add "
                f"`presets: {{exchange_rate: ... {currency}/{CURRENCY}}}`"
            )
        years = (self.price_year or preset.price_year) - preset.price_year
        if years and self.inflation is None:
            raise InputError(
                f"its costs are in prices of {preset.price_year}, but `presets.price_year` is "
                f"{self.price_year}; add the yearly `inflation` between them to `presets`"
            )
        return (self.exchange_rate or 1.0) * (1 + (self.inflation or 0.0)) ** years
