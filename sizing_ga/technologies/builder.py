"""Collects the primitives that technologies lower themselves to."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sizing_ga.errors import InputError
from sizing_ga.system import (
    HEAT,
    POWER,
    Allowance,
    Array,
    Bus,
    Choice,
    DemandCharge,
    Flow,
    Hourly,
    Investment,
    Size,
    Store,
    System,
)
from sizing_ga.system.axis import Axis
from sizing_ga.technologies.markets import Fuel, Grid, Market
from sizing_ga.technologies.parameters import HYDROGEN
from sizing_ga.technologies.plant import Producer
from sizing_ga.technologies.technology import Owned, Technology

GRID = "grid"
_MOST_UNITS = 100  # as many as can fail one by one; so many act as plant with no minimum load


@dataclass
class SystemBuilder:
    """The system so far, and the case-wide figures that lowering needs."""

    axis: Axis
    discount_rate: float
    carbon_price: Hourly
    fuels: Mapping[str, Fuel]
    optional: Collection[str] = ()  # the assets that belong to an alternative
    local_power: bool = False  # whether each node has its own balance of power
    demands: dict[tuple[str, str], Array] = field(default_factory=dict)  # by node and carrier
    buses: dict[str, Bus] = field(default_factory=dict)
    sizes: list[Size] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)
    stores: list[Store] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)  # within one asset
    allowances: list[Allowance] = field(default_factory=list)
    charges: list[DemandCharge] = field(default_factory=list)

    def is_shared(self, carrier: str) -> bool:
        """Whether all nodes are on one bus. A dot marks a carrier inside one asset."""
        if carrier == POWER:
            return not self.local_power
        return carrier == HYDROGEN or carrier in self.fuels or "." in carrier

    def bus(self, node: str | None, carrier: str) -> str:
        """The name of a bus, which is made on first use."""
        node = None if self.is_shared(carrier) else node
        name = carrier if node is None else f"{node}.{carrier}"
        self.buses.setdefault(name, Bus(name, carrier, node))
        return name

    def add_demand(self, node: str, carrier: str, demand: Hourly) -> None:
        bus = self.buses[self.bus(node, carrier)]
        own = self.demands[node, carrier] = np.zeros(len(self.axis.time)) + demand
        self.buses[bus.name] = replace(bus, demand=own if bus.demand is None else bus.demand + own)

    def costs(self, co2: Hourly = 0.0, **by_category: Hourly) -> dict[str, Hourly]:
        """The costs that are not zero, with the carbon price on `co2` among them."""
        by_category["carbon"] = self.carbon_price * co2
        return {category: cost for category, cost in by_category.items() if np.any(cost)}

    def add_asset(self, name: str, technology: Technology, node: str | None) -> None:
        self._add_sizes(name, technology)
        technology.lower(AssetBuilder(self, name, node))
        if grant := technology.granted:
            if not any(
                size.asset == name and size.annuity and size.investment != Investment()
                for size in self.sizes
            ):
                raise InputError(
                    "a `grant` is a share of an investment still to be made; remove it"
                )
            self.sizes = [replace(s, grant=grant) if s.asset == name else s for s in self.sizes]
        if isinstance(technology, Producer):
            self._subsidise(name, technology)

    def _subsidise(self, name: str, plant: Producer) -> None:
        if plant.subsidy is None:
            return
        barred = {f"{name}.{mode}" for mode in plant.unsubsidised}
        earning = [
            flow
            for flow in self.flows
            if flow.asset == name and flow.name not in barred
            if any(
                np.max(mw) > 0
                for bus, mw in flow.ports.items()
                if "." not in self.buses[bus].carrier
            )
        ]
        self.flows = [plant.subsidy.paid_on(f) if f in earning else f for f in self.flows]
        size = next(size for size in self.sizes if size.asset == name)
        self.allowances += filter(None, [plant.subsidy.allowance(earning, size)])

    def _add_sizes(self, name: str, owned: Owned) -> None:
        self.sizes += [
            block.lower(
                f"{name}.{quantity}",
                name,
                rate=self.discount_rate,
                lifetime=None if owned.existing else block.lifetime or owned.lifetime,
                fixed_om=owned.fixed_om if block.fixed_om is None else block.fixed_om,
            )
            for quantity, block in owned.size_blocks.items()
        ]

    def add_grid(self, grid: Grid) -> None:
        self._add_sizes(GRID, grid)
        bus, costs = (
            self.bus(grid.node, POWER),
            self.costs(grid.co2, imports=grid.price, fees=grid.import_fee),
        )
        bought = self._trade(GRID, grid, bus, 1.0, costs=costs, co2=grid.co2, buys={GRID: 1.0})
        credit = 0.0 - grid.export_co2_credit
        sold = self._trade(GRID, grid, bus, -1.0, costs=self.costs(sales=-grid.earned), co2=credit)
        if grid.net_fee:
            self.allowances.append(Allowance(GRID, "fees", grid.net_fee, {bought: 1.0, sold: -1.0}))
        for months, price in (
            (1, 12 * grid.demand_charge.monthly),
            (12, grid.demand_charge.yearly),
        ):
            if price:
                self.charges.append(
                    DemandCharge(GRID, bought, price, months, *self.axis.periods(months))
                )

    def add_fuel(self, name: str, fuel: Fuel) -> bool:
        """Supply a fuel's users, once all assets are in. Gives whether it keeps its own bus."""
        if name not in self.buses:
            return False
        pooled = (
            fuel.is_connected
            or self.buses[name].demand is not None
            or any(store.bus == name for store in self.stores)
            or any(np.any(np.greater(flow.ports.get(name, 0.0), 0)) for flow in self.flows)
        )
        if not pooled:
            del self.buses[name]
            self.flows = [self._buying(f, name, fuel) if name in f.ports else f for f in self.flows]
            return False
        self._add_sizes(name, fuel)
        costs = self.costs(fuel.co2, fuel=fuel.price)
        self._trade(name, fuel, name, 1.0, costs=costs, co2=fuel.co2, buys={name: 1.0})
        if fuel.export_price is not None:
            self._trade(name, fuel, name, -1.0, costs=self.costs(sales=-fuel.export_price))
        return True

    def _buying(self, flow: Flow, name: str, fuel: Fuel) -> Flow:
        """The flow with a fuel's price and CO2 in place of its port, which spares a bus."""
        ports = dict(flow.ports)
        use = -ports.pop(name)
        costs = self.costs(fuel.co2 * use, fuel=fuel.price * use)
        for category, cost in flow.costs.items():
            costs[category] = costs.get(category, 0.0) + cost
        co2 = flow.co2 + fuel.co2 * use
        return replace(flow, ports=ports, costs=costs, co2=co2, buys={**flow.buys, name: use})

    def _trade(self, name: str, market: Market, bus: str, sign: float, **money: Any) -> str:
        most = market.import_limit if sign > 0 else market.export_limit
        bounds: dict[str, Any] = {"limit": most}
        if market.power is not None and (sign > 0 or market.power_limits == "both"):
            bounds = {"size": f"{name}.power", "ceiling": most}
        role: Any = "import" if sign > 0 else "export"
        self.flows.append(Flow(f"{name}.{role}", name, {bus: sign}, role, **bounds, **money))
        return self.flows[-1].name

    def system(self) -> System:
        for name in (bus for flow in self.flows if flow.overhead for bus in flow.ports):
            bus = self.buses[name]
            if bus.carrier == HEAT and bus.demand is None:  # so that the loss can go unmet
                self.buses[name] = replace(bus, demand=np.zeros(len(self.axis.time)))
        return System(
            time=self.axis.time,
            step_hours=self.axis.step_hours,
            years=self.axis.years,
            buses=tuple(self.buses.values()),
            sizes=tuple(self.sizes),
            flows=tuple(self.flows),
            stores=tuple(self.stores),
            allowances=tuple(self.allowances),
            charges=tuple(self.charges),
        )


@dataclass(frozen=True)
class AssetBuilder:
    """The builder as one asset sees it: it speaks of carriers, and of its own size blocks.

    `Technology.lower` is given one.
    """

    _system: SystemBuilder
    asset: str
    _node: str | None

    def flow(
        self,
        ports: Mapping[str, Hourly],
        *,
        size: str,
        mode: str | None = None,
        price: Hourly = 0.0,
        variable_om: Hourly = 0.0,
        co2: Hourly = 0.0,
        one_by_one: bool = False,
        **limits: Any,
    ) -> None:
        """Add something that runs at one rate in each step, such as a boiler.

        Args:
            ports: Per MW of rate, the MW of each carrier or fuel that it makes; negative if drawn.
            size: The name of the asset's size field. The rate is at most `limit` times that size.
            mode: A name for this flow, if the asset has several.
            price: Money per MWh of rate, on top of any fuel's price.
            variable_om: Upkeep in money per MWh of rate.
            co2: Tonnes per MWh of rate, on top of any fuel's.
            one_by_one: Whether each `step` of the size is a unit that switches on its own.
            **limits: `limit` (MW of rate per unit of size, by default 1), `ceiling` (MW),
                `must_run`, `min_load` (a share of capacity), `start_cost` (money),
                `start_cost_per_size` (money per unit of size), and `min_up` and `min_down` (hours).

        Raises:
            InputError: The asset lacks that size or a needed `node`, two flows have one `mode`, or
                `one_by_one` has no `step` or over 100 units.
        """
        if one_by_one:
            limits["unit_size"] = self._unit_size(size)
        buses = {self._bus(carrier): mw for carrier, mw in ports.items()}
        self._add(
            buses, size=size, mode=mode, price=price, variable_om=variable_om, co2=co2, **limits
        )

    def store(
        self, carrier: str = HEAT, *, energy: str, power: str | None = None, **physics: Any
    ) -> None:
        """Add the asset's one store.

        Args:
            carrier: What it holds, such as "heat", "power" or a carrier from `private`.
            energy: The name of the asset's size field for its capacity, in MWh.
            power: The name of the size field that limits charge and discharge, in MW, if any.
            **physics: `c_rate` (MW per MWh of capacity), `variable_om` (money per MWh discharged),
                and the shares `charge_efficiency`, `discharge_efficiency`, `loss_per_hour` and
                `start_share`. Without `start_share`, it ends at the level at which it starts.

        Raises:
            InputError: The asset has a store already, or lacks a named size or a needed `node`.
        """
        if any(store.name == self.asset for store in self._system.stores):
            raise InputError("an asset holds one store; make the second an asset of its own")
        rating = None if power is None else self._size(power)
        bus = self._bus(carrier)
        self._system.stores.append(
            Store(self.asset, self.asset, bus, self._size(energy), rating, **physics)
        )

    def private(self, name: str) -> str:
        """A carrier that only this asset's own flows and store can reach.

        Args:
            name: Tells it from the asset's other private carriers.

        Returns:
            The carrier's name, to use in the `ports` of `flow` or as the `carrier` of `store`.
        """
        return f"{self.asset}.{name}.inside"

    def _here(self) -> str:
        if self._node is None:
            raise InputError("the case has several nodes; say where it stands with `node`")
        return self._node

    def _bus(self, carrier: str) -> str:
        return self._system.bus(None if self._system.is_shared(carrier) else self._here(), carrier)

    def _size(self, block: str) -> str:
        name = f"{self.asset}.{block}"
        if not any(size.name == name for size in self._system.sizes):
            raise InputError(f"its type uses the size `{block}`, which it lacks; add that block")
        return name

    def _unit_size(self, block: str) -> float:
        size = next(size for size in self._system.sizes if size.name == self._size(block))
        if size.step is None:
            instead = " in place of its `catalogue`, with a `max`" if size.catalogue else ""
            raise InputError(
                f"`one_by_one` needs the size of one unit; give `{block}` a `step`{instead}"
            )
        if size.maximum / size.step > _MOST_UNITS + 0.5:
            raise InputError(
                f"`one_by_one` switches at most {_MOST_UNITS} units, and `{block}` makes "
                f"{size.maximum / size.step:.0f}; raise its `step`, or remove `one_by_one`"
            )
        return size.step

    def _add(
        self,
        buses: Mapping[str, Hourly],
        *,
        size: str | None,
        mode: str | None = None,
        price: Any = 0.0,
        variable_om: Hourly = 0.0,
        co2: Any = 0.0,
        **fields: Any,
    ) -> None:
        name = self.asset if mode is None else f"{self.asset}.{mode}"
        if any(flow.name == name for flow in self._system.flows):
            raise InputError("its type adds two flows of one name; give each its own `mode`")
        costs = self._system.costs(co2, fuel=price, variable_om=variable_om)
        sized = None if size is None else self._size(size)
        self._system.flows.append(
            Flow(name, self.asset, buses, size=sized, costs=costs, co2=co2, **fields)
        )
