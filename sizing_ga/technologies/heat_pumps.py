"""The electric heat pump, which may also cool."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from sizing_ga.errors import InputError
from sizing_ga.system import HEAT, POWER, Hourly
from sizing_ga.technologies.builder import AssetBuilder
from sizing_ga.technologies.parameters import COOLING, Quantity, Schema, Varying
from sizing_ga.technologies.plant import Plant, Ports
from sizing_ga.technologies.sizes import PowerSize
from sizing_ga.technologies.technology import register

# A COP formula runs to infinity as the source nears the sink; no machine follows it.
_COP = Varying(least=1, most=20)


class Derating(Schema):
    """How capacity falls with the temperature of the source."""

    source: Annotated[Hourly, Varying("°C", least=-70, most=150)] = Field(
        description="The temperature of the air or water that it takes heat from."
    )
    below: Annotated[float, Quantity("°C", least=-70, most=150)] = Field(
        description="The lowest such temperature at which it gives its full size."
    )
    per_kelvin: Annotated[float, Quantity(most=0.2)] = Field(
        description="The share of its size that it loses for each degree below that."
    )

    @property
    def share(self) -> Hourly:
        return np.clip(1 - self.per_kelvin * (self.below - self.source), 0.0, 1.0)


@register("heat_pump")
class HeatPump(Plant):
    """Lifts ambient heat with power. It is sized by its `heat` or by its `electric` input.

    If it also cools, its modes share that size within each step. `heat` is then what the condenser
    gives off in any mode.
    """

    unsubsidised = ("cooling",)

    cop: Annotated[Hourly, _COP] = Field(description="Heat per unit of power.")
    heat: PowerSize | None = Field(default=None, description="Heat output, the same at every COP.")
    electric: PowerSize | None = Field(default=None, description="Power input, in place of `heat`.")
    derating: Derating | None = Field(default=None, description="Capacity lost to a cold source.")
    cooling_cop: Annotated[Hourly | None, Varying(positive=True, most=50)] = Field(
        default=None, description="Cooling per unit of power, by turns: its heat goes to the air."
    )
    combined_cop: Annotated[Hourly | None, _COP] = Field(
        default=None,
        description="Heat per unit of power while it cools at the same time, by that less one.",
    )

    @model_validator(mode="after")
    def _is_sized_one_way(self) -> Self:
        if self.heat is None and self.electric is None:
            raise InputError("`heat` is missing; give its size, or that of its `electric` input")
        if self.heat is not None and self.electric is not None:
            raise InputError("the COP ties `heat` to `electric`; remove one of them")
        return self

    def lower(self, build: AssetBuilder) -> None:
        modes: dict[str | None, Ports] = {None: self._ports(self.cop, {HEAT: self.cop})}
        if (cop := self.combined_cop) is not None:
            modes["combined"] = self._ports(cop, {HEAT: cop, COOLING: cop - 1})
        if (cop := self.cooling_cop) is not None:
            modes["cooling"] = self._ports(cop + 1, {COOLING: cop})
        left = 1.0 if self.derating is None else self.derating.share
        size = "electric" if self.heat is None else "heat"
        self._run(build, modes, size, shared="compressor", derated=left)

    def _ports(self, condensed: Hourly, given: dict[str, Hourly]) -> Ports:
        """Per MW of its size, from the MW `given` and `condensed` for each MW of power."""
        per = 1.0 if self.heat is None else condensed
        ports = {carrier: mw / per for carrier, mw in {**given, POWER: -1.0}.items()}
        return ports | {HEAT: 1.0} if HEAT in ports and self.heat is not None else ports
