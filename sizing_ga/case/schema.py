"""Case format 1, apart from the technologies."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, ValidationInfo, field_validator, model_validator

from sizing_ga.case.entries import Period, SeriesEntry, Step
from sizing_ga.case.preset_settings import PresetSettings
from sizing_ga.case.risks import Failures, Years
from sizing_ga.case.study_block import StudyBlock
from sizing_ga.errors import InputError
from sizing_ga.presets.table import Preset
from sizing_ga.system import Hourly
from sizing_ga.technologies.markets import Fuel, Grid
from sizing_ga.technologies.parameters import (
    AssetName,
    CarrierName,
    Quantity,
    Schema,
    Scope,
    Share,
    Varying,
)

__all__ = ["CURRENCY", "FORMAT", "CaseFile", "Dispatch", "Node", "Search", "SeriesEntry"]

FORMAT = 1
CURRENCY = re.compile("[A-Z]{3}")
Objective = Literal["lcoh", "emissions_t", "lpsp", "annual_cost", "profit"]


def _each_once(names: tuple[str, ...]) -> None:
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError([f"'{name}' is listed twice; remove one" for name in twice])


class Node(Schema):
    """An entry under `nodes`. Any carrier or fuel can have a `<carrier>_demand`."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[Hourly, Varying("MW")]] = Field(init=False)

    heat_demand: Annotated[Hourly | None, Varying("MW")] = Field(
        default=None, description="Mean heat demand in each step."
    )

    @classmethod
    def _also_takes(cls, key: str) -> bool:
        return key.endswith("_demand")

    @property
    def demands(self) -> dict[str, Hourly]:
        return {key.removesuffix("_demand"): mw for key, mw in self if mw is not None}

    @model_validator(mode="after")
    def _names_carriers(self, info: ValidationInfo) -> Self:
        for carrier in self.demands:
            CarrierName().parse(carrier, info.context or Scope())
        return self


class Tariff(Schema):
    """What consumers pay."""

    fixed: Annotated[float, Quantity("money")] = Field(
        default=0.0, description="Paid each year, by all consumers together."
    )
    energy: Annotated[float, Quantity("money/MWh")] = Field(
        default=0.0, description="Paid per unit of heat delivered."
    )


class ChpAllocation(Schema):
    """How a CHP's emissions are split between its heat and its power."""

    method: Literal["energy", "efficiency", "power_bonus"] = Field(
        default="energy", description="By output, by separate generation, or by crediting power."
    )
    heat_efficiency: Annotated[float | None, Quantity(positive=True, most=1.25)] = Field(
        default=None, description="With `efficiency`: that of a separate boiler."
    )
    electric_efficiency: Annotated[float | None, Quantity(positive=True, most=1)] = Field(
        default=None, description="With `efficiency`: that of a separate power station."
    )
    power_co2: Annotated[float | None, Quantity("t/MWh", most=5)] = Field(
        default=None, description="With `power_bonus`: the CO2 of the power displaced."
    )

    @property
    def references(self) -> dict[str, float]:
        return {key: value for key, value in self if key != "method" and value is not None}

    @model_validator(mode="after")
    def _references_fit_the_method(self) -> Self:
        for key in self.references:
            method = "power_bonus" if key == "power_co2" else "efficiency"
            if method != self.method:
                raise InputError(f"`{key}` belongs to `method: {method}`; set that, or remove it")
        if self.method == "power_bonus" and self.power_co2 is None:
            raise InputError("write {method: power_bonus, power_co2: ...}, with the CO2 displaced")
        return self


class Dispatch(Schema):
    """The rule that runs the plant."""

    rule: Literal["guide_curves", "priority"] = Field(
        default="guide_curves", description="How stores are charged and discharged."
    )
    order: tuple[AssetName, ...] = Field(
        default=(), description="With `priority`: assets, first to last."
    )

    @model_validator(mode="after")
    def _order_goes_with_priority(self) -> Self:
        _each_once(self.order)
        if self.order and self.rule != "priority":
            raise InputError("only priority dispatch follows an `order`; add `rule: priority`")
        return self


class Caps(Schema):
    """Ceilings on the figures of a design. Other carriers than heat take `lpsp_<carrier>`."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Share] = Field(init=False)

    lcoh: Annotated[float | None, Quantity("money/MWh", least=-float("inf"))] = Field(
        default=None, description="Highest cost of heat."
    )
    emissions_t: Annotated[float | None, Quantity("t")] = Field(
        default=None, description="Most CO2 in a year."
    )
    lpsp: Annotated[float | None, Quantity(most=1)] = Field(
        default=None, description="Largest share of the heat demand left unmet; 1 % if left out."
    )
    annual_cost: Annotated[float | None, Quantity("money", least=-float("inf"))] = Field(
        default=None, description="Highest cost in a year."
    )

    @classmethod
    def _also_takes(cls, key: str) -> bool:
        return key.startswith("lpsp_")


class Search(Schema):
    """What the search looks for, and how hard."""

    objectives: tuple[Objective, ...] | None = Field(
        default=None, description="The figures to minimise; profit is maximised."
    )
    caps: Caps = Field(default_factory=Caps, description="Ceilings that every design must keep.")
    algorithm: Literal["descent", "nsga2"] | None = Field(
        default=None, description="The search's own descent, or plain NSGA-II."
    )
    population: int | None = Field(
        default=None, ge=4, description="Random designs to start from; NSGA-II's per generation."
    )
    max_designs: int | None = Field(default=None, ge=3, description="Most designs on the front.")
    min_size_share: Annotated[float, Quantity(most=0.99)] | None = Field(
        default=None, description="The smallest size worth building, as a share of its peak."
    )
    max_evaluations: int | None = Field(default=None, ge=1, description="Most designs to simulate.")
    known_designs: tuple[dict[str, str], ...] = Field(
        default=(), description="Designs to start from, each giving sizes by name."
    )

    @field_validator("objectives")
    @classmethod
    def _names_some_once(cls, names: tuple[Objective, ...]) -> tuple[Objective, ...]:
        if not names:
            raise InputError("the list is empty; name an objective, or remove the key")
        _each_once(names)
        return names


class CaseFile(Schema):
    """The top level. Series and assets are validated one by one, each by its own schema."""

    format: int = Field(description="The version of the case format: 1.")
    name: str | None = Field(default=None, description="A title; the file's name if left out.")
    currency: str = Field(description="The three-letter code of all money in the case.")
    discount_rate: Annotated[float, Quantity(most=0.99)] = Field(
        description="The yearly rate at which capex is annualised."
    )
    carbon_price: Annotated[Hourly, Varying("money/t")] = Field(
        default=0.0, description="Paid on all emissions, from fuels and from imported power."
    )
    series: dict[str, Any] = Field(description="Time series, by name.")
    period: Period | None = Field(default=None, description="A year, or `{start, end}`.")
    step: Step = Field(default=None, description="The step length; the shortest if left out.")
    nodes: dict[str, Node] = Field(description="Places and their demands, by name.")
    fuels: dict[str, Fuel] = Field(default={}, description="Fuels, by name.")
    grid: Grid | None = Field(default=None, description="The power market, if there is one.")
    assets: dict[str, Any] = Field(description="Plant and stores, by name.")
    presets: PresetSettings | None = Field(
        default=None, description="The year, estimate and prices for assets with a `preset`."
    )
    preset_table: dict[str, Preset] = Field(
        default={}, description="The presets that a saved result keeps, in place of those shipped."
    )
    choices: dict[str, dict[str, tuple[str, ...]]] = Field(
        default={}, description="For each choice, its alternatives and the assets of each."
    )
    max_emissions: Annotated[float | None, Quantity("t")] = Field(
        default=None, description="Most CO2 in a year, which operation must keep to."
    )
    tariff: Tariff | None = Field(default=None, description="What consumers pay for heat.")
    credits: dict[str, Annotated[float, Quantity("money/MWh")]] = Field(
        default={}, description="What each other carrier with a demand is worth, per unit met."
    )
    chp_allocation: ChpAllocation = Field(
        default_factory=ChpAllocation, description="A method, or `{method, ...}`."
    )
    dispatch: Dispatch = Field(default_factory=Dispatch, description="A rule, or `{rule, order}`.")
    search: Search = Field(default_factory=Search, description="Objectives, caps and effort.")
    years: Years | None = Field(default=None, description="The years to run every design through.")
    failures: Failures | None = Field(default=None, description="Outages, stops and grid cuts.")
    study: StudyBlock | None = Field(default=None, description="What `sizing-ga study` runs.")

    @field_validator("currency")
    @classmethod
    def _is_a_code(cls, code: str) -> str:
        if not CURRENCY.fullmatch(code):
            raise InputError(f"'{code}' is not a currency code; write one such as EUR or DKK")
        return code

    @field_validator("series", "nodes", "assets")
    @classmethod
    def _has_entries(cls, entries: dict[str, Any]) -> dict[str, Any]:
        if not entries:
            raise InputError("is empty; add at least one entry")
        return entries

    @field_validator("dispatch", mode="before")
    @classmethod
    def _rule_may_stand_alone(cls, given: Any) -> Any:
        return {"rule": given} if isinstance(given, str) else given

    @field_validator("chp_allocation", mode="before")
    @classmethod
    def _method_may_stand_alone(cls, given: Any) -> Any:
        return {"method": given} if isinstance(given, str) else given
