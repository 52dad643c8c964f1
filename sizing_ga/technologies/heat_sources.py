"""Heat that is collected rather than made, and heat that is thrown away."""

from typing import Annotated

from pydantic import Field

from sizing_ga.system import HEAT, POWER, Hourly
from sizing_ga.technologies.builder import AssetBuilder
from sizing_ga.technologies.parameters import Fee, Price, Varying
from sizing_ga.technologies.plant import Plant, Producer, Source
from sizing_ga.technologies.sizes import AreaSize, PowerSize
from sizing_ga.technologies.technology import register


@register("solar_thermal")
class SolarThermal(Producer):
    """A collector field. Heat that is neither used nor stored is not collected."""

    area: AreaSize = Field(description="Collector area.")
    # Sunlight stays under 1.5 kW/m2, so more is a figure in W/m2 that lacks its unit.
    heat_yield: Annotated[Hourly, Varying("MW/m2", most=0.0015)] = Field(
        alias="yield", description="Heat per unit of area, such as a series in W/m2."
    )
    variable_om: Fee = Field(default=0.0, description="Upkeep per MWh of heat.")

    def lower(self, build: AssetBuilder) -> None:
        build.flow(
            {HEAT: 1.0},
            size="area",
            limit=self.heat_yield * self.availability,
            variable_om=self.variable_om,
            must_run=self.must_run,
            solar=True,
        )


class _Tapped(Plant):
    heat: PowerSize = Field(description="Heat output.")
    price: Price = Field(default=0.0, description="Paid for the heat taken.")
    cop: Annotated[Hourly | None, Varying(least=1, most=200)] = Field(
        default=None, description="Heat per unit of power, if pumping or lifting it takes any."
    )

    def lower(self, build: AssetBuilder) -> None:
        ports = {HEAT: 1.0} | ({} if self.cop is None else {POWER: -1 / self.cop})
        fields = {"tapped": True, **self.limits}
        build.flow(ports, size="heat", price=self.price, variable_om=self.variable_om, **fields)


@register("waste_heat")
class WasteHeat(_Tapped):
    """Heat from industry or a data centre, on offer as `availability` says.

    None need be taken, unless it `must_run`.
    """


@register("geothermal")
class Geothermal(_Tapped):
    """A well that gives heat at the network's temperature."""


@register("heat_dump")
class HeatDump(Source):
    """A cooler that throws heat away. Without one, all heat made must be used or stored."""

    heat: PowerSize = Field(description="Heat dumped.")

    def lower(self, build: AssetBuilder) -> None:
        build.flow(
            {HEAT: -1.0},
            size="heat",
            role="dump",
            limit=self.availability,
            variable_om=self.variable_om,
        )
