"""What the system buys and sells: fuels and grid power."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sizing_ga.errors import InputError
from sizing_ga.system import Hourly
from sizing_ga.technologies.parameters import (
    Co2Factor,
    Fee,
    Limit,
    NodeName,
    Price,
    Quantity,
    Schema,
    Varying,
)
from sizing_ga.technologies.sizes import PowerSize
from sizing_ga.technologies.technology import Owned


class Market(Owned):
    """A supplier outside the system, and the connection to it."""

    power: PowerSize | None = Field(default=None, description="The connection's capacity.")
    power_limits: Literal["both", "import"] = Field(
        default="both", description="With `import`, exports do not count towards `power`."
    )
    import_limit: Limit = Field(default=math.inf, description="Most that can be bought.")
    export_limit: Limit = Field(default=math.inf, description="Most that can be sold.")
    primary_energy: Annotated[float | None, Quantity(most=10)] = Field(
        default=None, description="Primary energy per unit bought."
    )

    @model_validator(mode="after")
    def _limits_have_a_connection(self) -> Self:
        if self.power is None and self.power_limits != "both":
            raise InputError("`power_limits` is about the connection; add `power`, or remove it")
        return self


class Fuel(Market):
    """An entry under `fuels`."""

    price: Price = Field(description="Price per unit of fuel energy.")
    co2: Co2Factor = Field(description="CO2 emitted per unit of fuel energy bought.")
    export_price: Annotated[Hourly | None, Varying("money/MWh", least=-math.inf)] = Field(
        default=None, description="What own production earns; it cannot be sold without one."
    )
    max_per_year: Annotated[float | None, Quantity("MWh")] = Field(
        default=None, description="Most that can be bought in a year."
    )

    @model_validator(mode="after")
    def _cannot_be_resold_at_a_profit(self) -> Self:
        if self.export_price is None:
            if "export_limit" in self.model_fields_set:
                raise InputError("`export_limit` needs a price to sell at; add `export_price`")
        elif np.any((self.export_price > self.price) & np.greater(self.import_limit, 0)):
            raise InputError("buying to resell would make money; keep `export_price` <= `price`")
        return self

    @property
    def is_connected(self) -> bool:
        """Whether all its users together are limited, or it can be sold."""
        limited = "import_limit" in self.model_fields_set
        return limited or self.power is not None or self.export_price is not None


class DemandCharges(Schema):
    """What is paid on the highest import."""

    yearly: Annotated[float, Quantity("money/MW")] = Field(
        default=0.0, description="Paid each year, on the highest import of that year."
    )
    monthly: Annotated[float, Quantity("money/MW")] = Field(
        default=0.0, description="Paid each calendar month, on the highest import of that month."
    )


class Grid(Market):
    """The connection to the power market."""

    price: Price = Field(description="What imports cost and exports earn.")
    import_fee: Fee = Field(
        default=0.0, description="Tariffs and taxes on imports, on top of the price."
    )
    export_price: Annotated[Hourly | None, Varying("money/MWh", least=-math.inf)] = Field(
        default=None, description="What exports earn, in place of `price`."
    )
    net_fee: Annotated[float, Quantity("money/MWh")] = Field(
        default=0.0, description="Paid on what the year's imports exceed its exports by."
    )
    demand_charge: DemandCharges = Field(
        default_factory=DemandCharges, description="Paid on the highest import."
    )
    node: NodeName | None = Field(
        default=None, description="Where it connects, if each node has its own balance of power."
    )
    co2: Co2Factor = Field(description="CO2 per unit imported.")
    export_co2_credit: Co2Factor = Field(
        default=0.0, description="CO2 taken off the emissions per unit exported."
    )

    @property
    def earned(self) -> Hourly:
        return self.price if self.export_price is None else self.export_price

    @model_validator(mode="after")
    def _cannot_be_resold_at_a_profit(self) -> Self:
        paid = self.price + self.import_fee
        gain = self.earned - paid - 1e-12 * np.abs(paid)
        open_ways = np.greater(self.import_limit, 0) & np.greater(self.export_limit, 0)
        if len(steps := np.flatnonzero((gain > 0) & open_ways)):
            when = f" in {len(steps)} step(s), first in step {steps[0]}" * (np.ndim(gain) > 0)
            raise InputError(
                f"`export_price` is above the price of imports{when}, so buying to resell would "
                "make money; keep it at most `price` plus `import_fee`, and give a premium for "
                "own production as that plant's `subsidy`"
            )
        return self

    @model_validator(mode="after")
    def _cannot_be_resold_for_credit(self) -> Self:
        if np.any((self.export_co2_credit > self.co2) & np.greater(self.import_limit, 0)):
            raise InputError(
                "importing to export would remove CO2; keep `export_co2_credit` <= `co2`"
            )
        return self
