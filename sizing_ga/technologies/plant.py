"""The operating keys that plant shares: availability, must-run, and how it switches."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from sizing_ga.errors import InputError
from sizing_ga.system import Hourly
from sizing_ga.technologies.parameters import Fee, FuelName, Quantity, Share, Varying
from sizing_ga.technologies.support import Subsidy
from sizing_ga.technologies.technology import Technology

if TYPE_CHECKING:
    from sizing_ga.technologies.builder import AssetBuilder

# Flue-gas condensation lifts efficiency on the lower heating value above 1, most for wet wood.
CONDENSING = 1.25
FuelEfficiency = Annotated[Hourly, Varying(positive=True, most=CONDENSING)]
PowerEfficiency = Annotated[Hourly, Varying(positive=True, most=1)]
Ports = Mapping[str, Hourly]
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
    """Plant whose whole output may have to be taken, and may earn a subsidy."""

    unsubsidised: ClassVar[tuple[str, ...]] = ()  # modes

    subsidy: Subsidy | None = Field(default=None, description="What its output earns from others.")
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

    def _run(
        self,
        build: "AssetBuilder",
        modes: Mapping[str | None, Ports],
        size: str,
        *,
        shared: str = "firing",
        derated: Hourly = 1.0,
        no_load: Ports | None = None,
        **fields: Any,
    ) -> None:
        """Add modes that share the size. Whatever runs also draws `no_load`, per MW of capacity."""
        limit = self.availability * derated
        limits, fields = self.limits | {"limit": limit}, fields | {"variable_om": self.variable_om}
        if len(modes) == 1:
            self._switched(build, modes[None], None, no_load, limits, size=size, **fields)
            return
        # The private bus rations capacity alone, so that each mode keeps its own fuel and CO2.
        capacity = build.private(shared)
        self._switched(build, {capacity: 1.0}, shared, no_load, limits, size=size)
        for mode, ports in modes.items():
            build.flow({**ports, capacity: -1.0}, size=size, mode=mode, limit=limit, **fields)

    def _switched(
        self,
        build: "AssetBuilder",
        ports: Ports,
        mode: str | None,
        no_load: Ports | None,
        limits: dict[str, Any],
        **fields: Any,
    ) -> None:
        if not no_load:
            build.flow(ports, mode=mode, **fields, **limits)
            return
        # The minimum load is a block that is on or off. It bears the no-load use, and opens the
        # range above it.
        least, limit = self.min_load, limits["limit"]
        block = {**ports, **{bus: ports.get(bus, 0.0) + mw / least for bus, mw in no_load.items()}}
        if least < 1:
            above = build.private("range")
            block[above] = (1 - least) / least
            rest = {**ports, above: -1.0}
            build.flow(rest, mode="above_min_load", limit=limit * (1 - least), **fields)
            build._add(
                {build._bus(above): -1.0}, size=None, mode="unused", limit=np.inf, role="dump"
            )
        limits = limits | {"limit": limit * least, "min_load": 1.0}
        build.flow(block, mode=mode, **fields, **limits)


class Burner(Plant):
    """Plant that burns a fuel, and may do so less well at part load."""

    fuel: FuelName = Field(description="An entry under `fuels`, or `hydrogen`.")
    no_load_fuel: Annotated[float, Quantity(most=0.9)] = Field(
        default=0.0,
        description="Share of the fuel of full load that it burns at any load; needs `min_load`.",
    )

    @model_validator(mode="after")
    def _can_be_off(self) -> Self:
        if self.no_load_fuel and not self.min_load:
            raise InputError(
                "`no_load_fuel` is burnt while it runs, so it must switch; add `min_load` above 0"
            )
        return self

    def _burn(
        self,
        build: "AssetBuilder",
        fuel: Hourly,
        modes: Mapping[str | None, Ports],
        size: str,
        **fields: Any,
    ) -> None:
        """Add modes that each take `fuel` per MW at full load."""
        rising = {self.fuel: -fuel * (1 - self.no_load_fuel)}
        no_load = {self.fuel: -fuel * self.no_load_fuel} if self.no_load_fuel else None
        modes = {mode: {**ports, **rising} for mode, ports in modes.items()}
        self._run(build, modes, size, no_load=no_load, **fields)
