"""The operating keys that plant shares: availability, must-run, and how it switches."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from sizing_ga.errors import InputError
from sizing_ga.system import Hourly
from sizing_ga.technologies.parameters import Fee, Quantity, Share, Varying
from sizing_ga.technologies.technology import Technology

# Flue-gas condensation lifts efficiency on the lower heating value above 1, most for wet wood.
CONDENSING = 1.25
FuelEfficiency = Annotated[Hourly, Varying(positive=True, most=CONDENSING)]
PowerEfficiency = Annotated[Hourly, Varying(positive=True, most=1)]
_Hours = Annotated[float, Quantity("h", most=8760)]
_SWITCHING = ("min_load", "start_cost", "start_cost_per_size", "min_up", "min_down", "one_by_one")


def refuse_gain(names: str, total: Hourly, per: str, most: float) -> None:
    """Refuse efficiencies that together make energy."""
    if (peak := float(np.max(total))) > most * (1 + 1e-12):
        raise InputError(
            f"{names} add up to {peak:g}; give each per unit of {per}, and at most {most} together"
        )


class Source(Technology):
    """Plant that runs at any rate up to its capacity."""

    comes_in_units = True

    availability: Annotated[Hourly, Varying(most=1)] = Field(
        default=1.0, description="Share of the capacity that can run."
    )
    variable_om: Fee = Field(
        default=0.0, description="Upkeep per MWh of the quantity by which it is sized."
    )


class Producer(Source):
    """Plant whose whole output may have to be taken."""

    must_run: bool = Field(
        default=False, description="Whether it always runs at all of its available capacity."
    )


class Plant(Producer):
    """Plant that may have a minimum load and least times, and pay for its starts."""

    min_load: Share = Field(
        default=0.0, description="Least share of the available capacity while it runs."
    )
    start_cost: Annotated[float, Quantity("money")] = Field(
        default=0.0, description="Paid for each start; needs `min_load`."
    )
    start_cost_per_size: Annotated[float, Quantity("money/MW")] = Field(
        default=0.0, description="Paid for each start, per unit of size; needs `min_load`."
    )
    min_up: _Hours = Field(default=0.0, description="Least length of a run; needs `min_load`.")
    min_down: _Hours = Field(default=0.0, description="Least length of a stop; needs `min_load`.")
    one_by_one: bool = Field(
        default=False,
        description="Whether each `step` of its size is a unit that switches on its own; "
        "needs `min_load`.",
    )

    @model_validator(mode="after")
    def _switching_keys_have_an_effect(self) -> Self:
        if self.must_run:
            if given := [f"`{key}`" for key in _SWITCHING if getattr(self, key)]:
                raise InputError(
                    "plant that must run never switches or turns down; "
                    f"remove `must_run`, or else {', '.join(given)}"
                )
        elif not self.min_load:
            idle = [
                effect
                for effect, given in (
                    ("never pays a start cost", self.start_cost or self.start_cost_per_size),
                    ("is not held by `min_up`", self.min_up),
                    ("is not held by `min_down`", self.min_down),
                    ("runs no differently `one_by_one`", self.one_by_one),
                )
                if given
            ]
            if idle:
                raise InputError(
                    f"plant that can idle at no load {' and '.join(idle)}; add `min_load` above 0"
                )
        return self

    @property
    def limits(self) -> dict[str, Any]:
        """The operating keys as arguments of a flow."""
        switching = {key: getattr(self, key) for key in _SWITCHING}
        return {"limit": self.availability, "must_run": self.must_run, **switching}
