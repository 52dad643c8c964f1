"""Plant that makes heat or cold from fuel or power."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from sizing_ga.errors import InputError
from sizing_ga.system import HEAT, POWER, Hourly
from sizing_ga.technologies.builder import AssetBuilder
from sizing_ga.technologies.parameters import COOLING, Carrier, Varying
from sizing_ga.technologies.plant import (
    CONDENSING,
    Burner,
    FuelEfficiency,
    Plant,
    Ports,
    PowerEfficiency,
    refuse_gain,
)
from sizing_ga.technologies.sizes import PowerSize
from sizing_ga.technologies.technology import register


class _HeatOnly(Plant):
    heat: PowerSize = Field(description="Heat output.")


@register("boiler")
class Boiler(Burner, _HeatOnly):
    """Burns a fuel for heat."""

    efficiency: FuelEfficiency = Field(description="Heat per unit of fuel.")

    def lower(self, build: AssetBuilder) -> None:
        self._burn(build, 1 / self.efficiency, {None: {HEAT: 1.0}}, "heat", role="backup")


@register("electric_boiler")
class ElectricBoiler(_HeatOnly):
    """Turns power into heat."""

    efficiency: PowerEfficiency = Field(description="Heat per unit of power.")

    def lower(self, build: AssetBuilder) -> None:
        ports = {HEAT: 1.0, POWER: -1 / self.efficiency}
        build.flow(ports, size="heat", variable_om=self.variable_om, **self.limits)


@register("absorption_heat_pump")
class AbsorptionHeatPump(_HeatOnly):
    """Lifts ambient or geothermal heat, driven by a fuel or by a hotter carrier such as steam."""

    fuel: Carrier = Field(description="What drives it: an entry under `fuels`, or a carrier.")
    cop: Annotated[Hourly, Varying(least=1, most=3)] = Field(
        description="Heat per unit of what drives it."
    )

    def lower(self, build: AssetBuilder) -> None:
        if self.fuel in (HEAT, POWER, COOLING):
            raise InputError(f"{self.fuel} cannot drive it; name a fuel or a hotter carrier")
        ports = {HEAT: 1.0, self.fuel: -1 / self.cop}
        build.flow(ports, size="heat", variable_om=self.variable_om, **self.limits)


@register("chiller")
class Chiller(Plant):
    """Meets a `cooling_demand` with power. Its heat goes to the air."""

    cooling: PowerSize = Field(description="Cooling output.")
    cop: Annotated[Hourly, Varying(positive=True, most=50)] = Field(
        description="Cooling per unit of power."
    )

    def lower(self, build: AssetBuilder) -> None:
        ports = {COOLING: 1.0, POWER: -1 / self.cop}
        build.flow(ports, size="cooling", variable_om=self.variable_om, **self.limits)


@register("chp")
class Chp(Burner):
    """Burns a fuel for power and heat, in a fixed ratio unless it has other modes.

    With `heat_only_efficiency`, any part of its firing can bypass the turbine. With
    `condensing_efficiency` it is an extraction plant, and any part can make power alone. The modes
    share the fuel input of full load. Its size, `min_load`, starts, least times, `must_run` and
    `variable_om` follow their sum, counted as the power that this fuel makes along with heat.
    Only that power earns a `subsidy`.
    """

    unsubsidised = ("heat_only", "condensing")

    electric_efficiency: PowerEfficiency = Field(description="Power per unit of fuel.")
    heat_efficiency: FuelEfficiency = Field(description="Heat per unit of fuel.")
    heat_only_efficiency: Annotated[Hourly | None, Varying(positive=True, most=CONDENSING)] = Field(
        default=None, description="Heat per unit of fuel in the heat-only mode, if it has one."
    )
    condensing_efficiency: Annotated[Hourly | None, Varying(positive=True, most=1)] = Field(
        default=None, description="Power per unit of fuel when no heat is extracted."
    )
    electric: PowerSize = Field(description="Power output.")

    @model_validator(mode="after")
    def _makes_no_energy(self) -> Self:
        total = self.electric_efficiency + self.heat_efficiency
        refuse_gain("electric_efficiency and heat_efficiency", total, "fuel", CONDENSING)
        alone = self.condensing_efficiency
        if alone is not None and np.any(alone < self.electric_efficiency):
            raise InputError(
                "extracting heat costs power; "
                "give a `condensing_efficiency` above `electric_efficiency`"
            )
        return self

    def lower(self, build: AssetBuilder) -> None:
        fuel = 1 / self.electric_efficiency
        both = {POWER: 1.0, HEAT: self.heat_efficiency / self.electric_efficiency}
        modes: dict[str | None, Ports] = {None: both}
        if self.heat_only_efficiency is not None:
            modes["heat_only"] = {HEAT: self.heat_only_efficiency * fuel}
        if self.condensing_efficiency is not None:
            modes["condensing"] = {POWER: self.condensing_efficiency * fuel}
        self._burn(build, fuel, modes, "electric")
