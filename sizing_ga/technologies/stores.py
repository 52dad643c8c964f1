"""Stores."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, ValidationInfo, model_validator

from sizing_ga.errors import InputError
from sizing_ga.system import HEAT, POWER, Hourly
from sizing_ga.technologies.builder import AssetBuilder
from sizing_ga.technologies.parameters import (
    HYDROGEN,
    Carrier,
    Efficiency,
    Quantity,
    Scope,
    Share,
    Varying,
)
from sizing_ga.technologies.physical import TankBlock
from sizing_ga.technologies.sizes import EnergySize, PowerSize, VolumeSize
from sizing_ga.technologies.technology import Technology, register
from sizing_ga.weather.tanks import WATER_MWH_PER_M3_K


@dataclass(frozen=True)
class _Start(Quantity):
    """A share, or None for `cyclic`."""

    def parse(self, value: Any, scope: Scope) -> Any:
        try:
            return None if value == "cyclic" else super().parse(value, scope)
        except InputError:
            raise InputError("write `cyclic`, or a share of `energy` from 0 % to 100 %") from None


class _Store(Technology):
    energy: EnergySize = Field(description="Energy held when full.")
    c_rate: Annotated[float | None, Quantity(positive=True)] = Field(
        default=None, description="Limit on charge and discharge, as a share of `energy` per hour."
    )
    charge_efficiency: Efficiency = Field(
        default=1.0, description="Share of the charge that is stored."
    )
    discharge_efficiency: Efficiency = Field(
        default=1.0, description="Share of what is taken out that reaches the bus."
    )
    loss_per_hour: Annotated[float, Quantity(most=0.99)] = Field(
        default=0.0, description="Share of the level lost each hour."
    )
    variable_om: Annotated[float, Quantity("money/MWh")] = Field(
        default=0.0, description="Upkeep per MWh discharged to the bus."
    )
    start: Annotated[float | None, _Start(most=1)] = Field(
        default=None,
        description="`cyclic`, the default, or the first level as a share of `energy`.",
    )
    end: Annotated[float | None, Quantity(most=1)] = Field(
        default=None, description="With `start`: the least last level, as a share of `energy`."
    )
    min_level: Annotated[float, Quantity(most=0.99)] = Field(
        default=0.0, description="Share of `energy` that must stay in it."
    )

    @model_validator(mode="after")
    def _levels_agree(self) -> Self:
        if self.end is not None and self.start is None:
            raise InputError("a cyclic store ends where it starts; add `start`, or remove `end`")
        for key, level in (("start", self.start), ("end", self.end)):
            if level is not None and level < self.min_level:
                raise InputError(f"`{key}` is below `min_level`; raise it")
        return self

    @property
    def _capacity(self) -> tuple[str, float]:
        """The size that says how much it holds, and the MWh of each unit of that."""
        return "energy", 1.0

    def _hold(self, build: AssetBuilder, carrier: str, power: str | None, **physics: Any) -> None:
        (size, mwh), least = self._capacity, self.min_level
        usable = 1 - least
        own: dict[str, Any] = {
            "c_rate": self.c_rate and self.c_rate / usable,
            "charge_efficiency": self.charge_efficiency,
            "discharge_efficiency": self.discharge_efficiency,
            "loss_per_hour": self.loss_per_hour,
            "variable_om": self.variable_om,
            "start_share": self.start and (self.start - least) / usable,
            "end_share": ((self.end or least) - least) / usable,
            "per_size": mwh * usable,
            "kept": mwh * least,
        } | physics
        build.store(carrier, energy=size, power=power, **own)
        hours = build._system.axis.step_hours
        if lost := own["kept"] * (1 - (1 - own["loss_per_hour"]) ** hours) / hours:
            # What must stay loses its share too, which is made up at once.
            ports = {carrier: -lost / own["charge_efficiency"]}
            build.flow(ports, size=size, mode="min_level", must_run=True)


class _OnOneBus(_Store):
    power: PowerSize | None = Field(
        default=None, description="Limit on charge and discharge, at the bus."
    )
    charge: PowerSize | None = Field(default=None, description="Limit on charge alone.")
    discharge: PowerSize | None = Field(default=None, description="Limit on discharge alone.")

    def _hold_on(
        self, build: AssetBuilder, carrier: str, lifting: Hourly | None = None, **physics: Any
    ) -> None:
        """`lifting` is the share of what it gives that is the power of a heat pump."""
        power = None if self.power is None else "power"
        if self.charge is None and self.discharge is None:
            self._hold(build, carrier, power, **physics)
            return
        held, outside = build.private("store"), build._bus(carrier)
        inside = build._bus(held)
        out: dict[str, Hourly] = {inside: -1.0, outside: 1.0}
        if lifting is not None:
            out |= {inside: lifting - 1, build._bus(POWER): -lifting}
        ways = (("charge", {outside: -1.0, inside: 1.0}, "discharge"), ("discharge", out, "charge"))
        for way, ports, other in ways:
            rated = getattr(self, way) is not None
            build._add(
                ports,
                size=way if rated else None,
                mode=way,
                limit=1.0 if rated else math.inf,
                role="link",
                opposite=f"{build.asset}.{other}" if lifting is None else None,
            )
        self._hold(build, held, power, **physics)


@register("heat_store")
class HeatStore(_OnOneBus):
    """A tank, pit or aquifer. It is sized by `energy`, by `volume` and `spread_k`, or by `tank`.

    With `tank`, it may leave out `energy`, or give only its cost.
    """

    energy: EnergySize | None = Field(default=None, description="Energy held when full.")  # type: ignore[assignment]
    volume: VolumeSize | None = Field(default=None, description="Water held, in place of `energy`.")
    spread_k: Annotated[float | None, Quantity(least=1, most=150)] = Field(
        default=None, description="With `volume`: the kelvins between full and empty."
    )
    tank: TankBlock | None = Field(
        default=None, description="Volume, temperatures and insulation, which set size and losses."
    )
    discharge_cop: Annotated[Hourly | None, Varying(least=1.1, most=50)] = Field(
        default=None,
        description="That of a heat pump through which it discharges, and which `discharge` sizes.",
    )

    @model_validator(mode="before")
    @classmethod
    def _size_from_tank(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict) or given.get("tank") is None:
            return given
        energy = given.get("energy", {})
        if "volume" in given:
            raise InputError("`tank` has its own `volume_m3`; remove `volume` or `tank`")
        if "loss_per_hour" in given:
            raise InputError("`tank` sets the losses; remove `loss_per_hour`")
        if not isinstance(energy, dict) or energy.keys() & {"size", "max", "catalogue"}:
            return given
        try:
            size = TankBlock.model_validate(given["tank"], context=info.context).physics().capacity
        except ValidationError:
            size = 1.0  # the fault is reported under `tank`, where it has its line
        return given | {"energy": energy | {"size": repr(size)}}

    @model_validator(mode="after")
    def _is_sized_one_way(self) -> Self:
        if self.energy is None and self.volume is None:
            raise InputError("`energy` is missing; give it, or `volume` and `spread_k`")
        if self.energy is not None and self.volume is not None:
            raise InputError("`energy` and `volume` both say how much it holds; remove one")
        if (self.volume is None) != (self.spread_k is None):
            raise InputError("`volume` and `spread_k` go together; give both, or neither")
        if self.discharge_cop is not None and self.discharge is None:
            raise InputError(
                "its heat pump needs a size; add `discharge`, as the heat that it gives"
            )
        return self

    @property
    def _capacity(self) -> tuple[str, float]:
        if self.spread_k is None:
            return super()._capacity
        return "volume", WATER_MWH_PER_M3_K * self.spread_k

    def lower(self, build: AssetBuilder) -> None:
        lifting = None if self.discharge_cop is None else 1 / self.discharge_cop
        if self.tank is None:
            self._hold_on(build, HEAT, lifting)
            return
        tank = self.tank.physics()
        self._hold_on(build, HEAT, lifting, loss_per_hour=tank.loss_per_hour)
        # The network makes up this loss, so that the cold layer stays at its temperature.
        share = tank.constant_loss / tank.capacity
        build.flow({HEAT: -share}, size="energy", mode="standing_loss", must_run=True)


@register("battery")
class Battery(_OnOneBus):
    """Stores power, for the system's own use and to trade on the market."""

    def lower(self, build: AssetBuilder) -> None:
        self._hold_on(build, POWER)


@register("store")
class AnyStore(_OnOneBus):
    """Stores any carrier or fuel. A fuel's CO2 counts when it is bought."""

    carrier: Carrier = Field(description="The carrier or fuel that it holds.")

    def lower(self, build: AssetBuilder) -> None:
        self._hold_on(build, self.carrier)


@register("hydrogen_store")
class HydrogenStore(_OnOneBus):
    """A tank or cavern, with a compressor whose heat may be recovered."""

    compressor_power: Share = Field(
        default=0.0, description="Power per unit of hydrogen charged; needs `power`."
    )
    recovered_heat: Share = Field(
        default=0.0, description="Heat per unit of hydrogen charged, at most `compressor_power`."
    )

    def lower(self, build: AssetBuilder) -> None:
        if self.recovered_heat > self.compressor_power:
            raise InputError("the heat comes from the compressor; raise `compressor_power`")
        if not self.compressor_power:
            self._hold_on(build, HYDROGEN)
            return
        if self.power is None and self.charge is None:
            raise InputError("a compressor has a capacity; add `power`")
        if self.charge is not None or self.discharge is not None:
            raise InputError(
                "with a compressor, `power` rates both ways; remove `charge` and `discharge`"
            )
        held, name = build.private("tank"), build.asset
        ports = {HYDROGEN: -1.0, held: 1.0, POWER: -self.compressor_power}
        if self.recovered_heat:
            ports[HEAT] = self.recovered_heat
        build.flow(ports, size="power", mode="fill", opposite=f"{name}.empty")
        build.flow({held: -1.0, HYDROGEN: 1.0}, size="power", mode="empty", opposite=f"{name}.fill")
        self._hold(build, held, None)


@register("solid_state_store")
class SolidStateStore(_Store):
    """Is charged with power and gives heat. It can do both at once, as an electric boiler does."""

    electric: PowerSize = Field(description="Power drawn while charging.")
    heat: PowerSize = Field(description="Heat output.")

    def lower(self, build: AssetBuilder) -> None:
        # The efficiencies sit on the flows, so that heat passing straight through bears them too.
        held = build.private("core")
        build.flow({POWER: -1.0, held: self.charge_efficiency}, size="electric", mode="heater")
        ports = {HEAT: 1.0, held: -1 / self.discharge_efficiency}
        build.flow(ports, size="heat", mode="output", variable_om=self.variable_om)
        self._hold(
            build, held, None, charge_efficiency=1.0, discharge_efficiency=1.0, variable_om=0.0
        )
