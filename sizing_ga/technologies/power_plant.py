"""Plant that makes power alone."""

from typing import Annotated

from pydantic import Field

from sizing_ga.system import POWER, Hourly
from sizing_ga.technologies.builder import AssetBuilder
from sizing_ga.technologies.parameters import Varying
from sizing_ga.technologies.plant import Producer
from sizing_ga.technologies.sizes import PowerSize
from sizing_ga.technologies.technology import register


@register("renewable")
class Renewable(Producer):
    """PV, or wind on or off shore. What is neither used, stored nor sold is curtailed."""

    # Cold, bright hours take PV a little above its rating.
    profile: Annotated[Hourly, Varying(most=1.2)] = Field(description="Output per unit of size.")
    electric: PowerSize = Field(description="Rated power.")

    def lower(self, build: AssetBuilder) -> None:
        build.flow(
            {POWER: 1.0},
            size="electric",
            limit=self.profile * self.availability,
            variable_om=self.variable_om,
            must_run=self.must_run,
        )
