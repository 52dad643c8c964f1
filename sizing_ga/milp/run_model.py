"""One run in the program: its flows, stores and balances in each step."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sizing_ga.accounting.audit import lossless_link, lossless_store, two_way_links
from sizing_ga.errors import InputError
from sizing_ga.milp.capacities import Capacity
from sizing_ga.milp.commitment import Commitment, needed_units
from sizing_ga.milp.contracts import add_allowance, add_demand_charge
from sizing_ga.milp.outages import Derating
from sizing_ga.milp.program import Builder, Columns, Terms
from sizing_ga.milp.request import Request
from sizing_ga.system import Array, Bus, Flow, Hourly, Operation, Running, Store, System


class Service(NamedTuple):
    """One carrier in one run, as MW summed over its buses and steps."""

    unmet: Terms
    saved: Terms
    demand: float


class TwoWays(NamedTuple):
    """The two directions of a store or a link that loses energy, and the bus that it loses from."""

    one: Columns
    other: Columns
    bus: str


class RunModel:
    """Adds a run to a program, and knows where each of its quantities is.

    To explain an infeasible request, `short` lets demand go unmet whatever its limit, and `spill`
    lets each bus shed a `surplus`.
    """

    _counts: Hourly = 1.0  # how many steps of the series each step stands for

    def __init__(
        self,
        builder: Builder,
        request: Request,
        system: System,
        capacities: Mapping[str, Capacity],
        deratings: Mapping[str, Derating],
        *,
        weight: float,
        short: bool,
        spill: bool,
    ) -> None:
        self.system, self._request, self._builder = system, request, builder
        self._capacities, self._deratings = capacities, deratings
        self._steps, timeline = system.steps, request.timeline
        self._stand_in = np.arange(self._steps) if timeline is None else timeline.stand_in
        # MWh a year, per MW in one step
        self._weight = self._counts * system.step_hours / system.years
        self._inflows: dict[str, list[tuple[Columns, Hourly]]] = {b.name: [] for b in system.buses}
        self._rates: dict[str, Columns] = {}
        self._running: dict[str, Columns] = {}
        self._charge: dict[str, Columns] = {}
        self._discharge: dict[str, Columns] = {}
        self._level: dict[str, Columns] = {}
        self._unmet: dict[str, Columns] = {}
        self._directions: list[tuple[Columns, str]] = []  # binaries, and what runs if they are 1
        self.two_ways: list[TwoWays] = []
        self.surplus: dict[str, Columns] = {}
        self.balances: dict[str, Columns] = {}  # rows

        with builder.run(self._steps, weight):
            for flow in system.flows:
                self._add_flow(flow)
            for store in system.stores:
                self._add_store(store)
            for allowance in system.allowances:
                add_allowance(builder, allowance, self._terms(allowance.usage), capacities)
            for charge in system.charges:
                add_demand_charge(builder, charge, self._rates[charge.flow][self._stand_in])
            for one, other in two_way_links(system):
                if not self._nettable(one, other):
                    self._add_two_ways(one, other)
            carriers = dict.fromkeys(bus.carrier for bus in system.buses)
            self.service = {carrier: self._add_unmet(carrier, short) for carrier in carriers}
            for bus in system.buses:
                if spill:
                    self.surplus[bus.name] = builder.columns(self._steps)
                    self._inflows[bus.name].append((self.surplus[bus.name], -1.0))
                demand = self._each(0.0 if bus.demand is None else bus.demand)
                self.balances[bus.name] = builder.rows(self._inflows[bus.name], demand, demand)

    def usage(self, cap: int) -> Terms:
        """What one of the system's caps limits."""
        return self._terms(self.system.caps[cap].usage)

    def _terms(self, uses: Mapping[str, Hourly]) -> Terms:
        return [(self._rates[name], self._weight * use) for name, use in uses.items()]

    @property
    def emissions(self) -> Terms:
        return [(self._rates[flow.name], self._weight * flow.co2) for flow in self.system.flows]

    def marginal_costs(self, duals: Array) -> dict[str, Array]:
        """By bus, what one more MWh in each step adds to the objective."""
        return {bus: duals[rows] / self._weight for bus, rows in self.balances.items()}

    def set_switches(self, values: Array, operation: Operation) -> None:
        """Write into `values` what runs in each step of an operation."""
        for name, columns in self._running.items():
            values[columns] = operation.running[name]
        for columns, name in self._directions:
            values[columns] = {**operation.rates, **operation.charge}[name] > 0

    def operation(self, values: Array, sizes: Mapping[str, float]) -> Operation:
        """The operation at a point, with lossless flows in opposite directions netted."""
        system, zero = self.system, np.zeros(self._steps)
        rates = {name: values[columns] for name, columns in self._rates.items()}
        for one, other in (*two_way_links(system), *_trades(system)):
            if self._nettable(one, other):
                rates[one.name], rates[other.name] = _split(rates[one.name] - rates[other.name])
        for flow in system.flows:
            if flow.size and not sizes[flow.size]:
                rates[flow.name] = zero.copy()
        running: dict[str, Running] = {}
        for flow in system.flows:
            if flow.committed:
                on = np.full(self._steps, float(flow.units(sizes.get(flow.size or "", 1.0))))
                if flow.name in self._running:
                    on = values[self._running[flow.name]]
                count = needed_units(flow, on, rates[flow.name])
                running[flow.name] = count > 0 if flow.unit_size is None else count
        charge, discharge = {}, {}
        for store in system.stores:
            name = store.name
            into = values[self._charge[name]] if name in self._charge else zero
            out = values[self._discharge[name]]
            charge[name], discharge[name] = (
                _split(into - out) if lossless_store(store) else (into, out)
            )
        return Operation(
            sizes=sizes,
            rates=rates,
            running=running,
            unmet={
                bus.name: values[self._unmet[bus.name]] if bus.name in self._unmet else zero.copy()
                for bus in system.buses
                if bus.demand is not None
            },
            charge=charge,
            discharge=discharge,
            level={name: values[columns] for name, columns in self._level.items()},
        )

    def _each(self, value: Hourly) -> Array:
        return np.broadcast_to(np.asarray(value, dtype=float), self._steps)

    def _size_range(self, flow: Flow) -> tuple[float, float]:
        if flow.size is None:
            return 1.0, 1.0
        return self._capacities[flow.size].low, self._capacities[flow.size].high

    def _rate_at(self, flow: Flow, size: float) -> Array:
        limit = self._each(flow.limit)
        capacity = np.multiply(
            limit, size, out=np.zeros(self._steps), where=(limit > 0) & (size > 0)
        )
        return np.minimum(capacity, flow.ceiling)

    def _most(self, flow: Flow) -> Array:
        return self._rate_at(flow, self._size_range(flow)[1])

    def _sure(self, flow: Flow) -> Hourly:
        """0 in steps where the design decides how much of the flow is out, and else 1.

        Minimum loads and must-run are waived there, which keeps the program's bound a true one.
        """
        derating = self._deratings.get(flow.name)
        return 1.0 if derating is None else np.where(derating.exposed, 0.0, 1.0)

    def _add_flow(self, flow: Flow) -> None:
        low, high = self._size_range(flow)
        most = self._most(flow)
        least = self._rate_at(flow, low) * self._sure(flow) if flow.must_run else 0.0
        if flow.must_run:
            _finite(flow.asset, most)
        rate = self._builder.columns(self._steps, least, most, self._weight * flow.cost)
        self._rates[flow.name] = rate
        for bus, mw in flow.ports.items():
            self._inflows[bus].append((rate, mw))
        if flow.size and low < high:
            capacity = self._capacities[flow.size]
            limit = _finite(flow.asset, self._each(flow.limit))
            self._builder.rows([(rate, 1.0), (capacity.column, -limit)], upper=0.0)
            if flow.must_run:
                self._add_must_run(flow, capacity)
        if derating := self._deratings.get(flow.name):
            derating.add_rows(self._builder, rate, self._each(flow.limit))
        # With no minimum load, a flow stays on at no output and never pays for a start.
        if flow.min_load > 0 and high > 0:
            self._add_commitment(flow)

    def _add_must_run(self, flow: Flow, capacity: Capacity) -> None:
        """rate >= min(limit x size, ceiling), for a free size."""
        builder, rate, size = self._builder, self._rates[flow.name], capacity.column
        limit, ceiling = self._each(flow.limit) * self._sure(flow), self._each(flow.ceiling)
        below = limit * capacity.high <= ceiling
        builder.rows([(rate[below], 1.0), (size, -limit[below])], lower=0.0)

        # Where the size decides which is less, steps that switch at one size share a binary.
        either = ~below & (limit * capacity.low < ceiling)
        rate, limit, ceiling = rate[either], limit[either], ceiling[either]
        thresholds, which = np.unique(ceiling / limit, return_inverse=True)
        reached = builder.binaries(len(thresholds))
        builder.rows([(reached[:-1], 1.0), (reached[1:], -1.0)], lower=0.0)
        beyond = limit * capacity.high - ceiling
        builder.rows([(rate, 1.0), (size, -limit), (reached[which], beyond)], lower=0.0)
        builder.rows([(rate, 1.0), (reached[which], -ceiling)], lower=0.0)

    def _add_commitment(self, flow: Flow) -> None:
        _finite(flow.asset, self._size_range(flow)[1])
        self._running[flow.name] = Commitment(
            self._builder,
            self.system,
            stand_in=self._stand_in,
            flow=flow,
            rate=self._rates[flow.name],
            capacity=self._capacities[flow.size] if flow.size else None,
            limit=_finite(flow.asset, self._each(flow.limit)),
            most=self._most(flow),
            min_load=flow.min_load * self._sure(flow),
        ).add()

    def _add_store(self, store: Store) -> None:
        builder, steps, hours = self._builder, self._steps, self.system.step_hours
        energy = self._capacities[store.energy]
        ratings = [(self._capacities[store.power], 1.0)] if store.power else []
        if store.c_rate is not None:
            ratings.append((energy, store.c_rate * store.per_size))
        most = min((each.high * factor for each, factor in ratings), default=np.inf)

        # Where the directions need not be told apart, one signed column stands for both.
        signed = lossless_store(store) and not store.variable_om
        out = builder.columns(
            steps, -most if signed else 0.0, most, self._weight * store.variable_om
        )
        self._discharge[store.name] = out
        self._inflows[store.bus].append((out, 1.0))
        taken = [(out, hours / store.discharge_efficiency)]
        directions = [(out, 1.0), (out, -1.0)]
        if not signed:
            into = self._charge[store.name] = builder.columns(steps, 0.0, most)
            self._inflows[store.bus].append((into, -1.0))
            taken.append((into, -hours * store.charge_efficiency))
            directions[1] = (into, 1.0)
            if not lossless_store(store):
                self.two_ways.append(TwoWays(into, out, store.bus))
            if self._request.exclusive and not lossless_store(store):
                full = energy.high * store.per_size / hours
                self._exclude(
                    store.name,
                    (into, _finite(store.asset, min(most, full / store.charge_efficiency))),
                    (out, _finite(store.asset, min(most, full * store.discharge_efficiency))),
                )
        for each, factor in ratings:
            if not each.pinned:
                for direction in directions:
                    builder.rows([direction, (each.column, -factor)], upper=0.0)
        self._add_levels(store, taken)

    def _add_levels(self, store: Store, taken: Terms) -> None:
        """`taken` is the MWh that leave the store in a step of the series."""
        kept = np.full(self._steps, (1 - store.loss_per_hour) ** self.system.step_hours)
        self._level[store.name], _, _ = self._chain(store, kept, taken)

    def _chain(self, store: Store, kept: Array, taken: Terms) -> tuple[Columns, Columns, Array]:
        """Levels one after another; and the level before each, as a column and its factor."""
        builder, energy = self._builder, self._capacities[store.energy]
        level = builder.columns(len(kept), 0.0, energy.high * store.per_size)
        if not energy.pinned:
            builder.rows([(level, 1.0), (energy.column, -store.per_size)], upper=0.0)
        before, share = np.roll(level, 1), np.ones(len(kept))
        if store.start_share is not None:
            before[0], share[0] = energy.column[0], store.start_share * store.per_size
        builder.rows([(level, 1.0), (before, -kept * share), *taken], 0.0, 0.0)
        if store.end_share:
            due = store.end_share * store.per_size
            builder.total([(level[-1:], 1.0), (energy.column, -due)], lower=0.0)
        return level, before, share

    def _add_two_ways(self, one: Flow, other: Flow) -> None:
        there, back = self._rates[one.name], self._rates[other.name]
        self.two_ways.append(TwoWays(there, back, next(iter(one.ports))))
        if self._request.exclusive:
            self._exclude(
                one.name,
                (there, _finite(one.asset, self._most(one))),
                (back, _finite(other.asset, self._most(other))),
            )

    def _exclude(
        self, name: str, one: tuple[Columns, Hourly], other: tuple[Columns, Hourly]
    ) -> None:
        """Let only one of two rates, each given with its most, be above zero in a step."""
        first = self._builder.binaries(self._steps)
        self._directions.append((first, name))
        self._builder.rows([(one[0], 1.0), (first, -one[1])], upper=0.0)
        self._builder.rows([(other[0], 1.0), (first, other[1])], upper=other[1])

    def _nettable(self, one: Flow, other: Flow) -> bool:
        """Whether lowering both directions alike breaks no rule and costs nothing."""
        weights = [one.cost + other.cost]
        if self._request.max_emissions is not None:
            weights.append(one.co2 + other.co2)
        for usage in (
            *(c.usage for c in self.system.caps),
            *(a.usage for a in self.system.allowances),
        ):
            weights.append(usage.get(one.name, 0.0) + usage.get(other.name, 0.0))
        return (
            lossless_link(one, other)
            and not any(flow.min_load or flow.must_run for flow in (one, other))
            and all(np.min(weight) >= 0 for weight in weights)
        )

    def _savings(self, bus: Bus) -> list[tuple[Columns, Hourly]]:
        return [
            (self._rates[flow.name], np.maximum(flow.ports[bus.name], 0.0))
            for flow in self.system.flows
            if flow.role == "saving" and bus.name in flow.ports
        ]

    def _overheads(self, bus: Bus) -> list[tuple[Columns, Hourly]]:
        return [
            (self._rates[flow.name], flow.ports[bus.name])
            for flow in self.system.flows
            if flow.overhead and bus.name in flow.ports
        ]

    def _add_unmet(self, carrier: str, short: bool) -> Service:
        builder, allowed = self._builder, short or self._request.max_lpsp.get(carrier, 0.0)
        all_unmet, all_saved, total = [], [], 0.0
        for bus in self.system.buses:
            if bus.carrier != carrier or bus.demand is None:
                continue
            demand, savings = np.maximum(bus.demand, 0.0), self._savings(bus)
            unserved, overheads = [], []
            if allowed:
                overheads = self._overheads(bus)
                most = np.inf if overheads else demand
                unmet = self._unmet[bus.name] = builder.columns(self._steps, 0.0, most)
                unserved.append((unmet, 1.0))
                self._inflows[bus.name] += unserved
                all_unmet.append((unmet, self._counts))
                all_saved += [(rate, mw * self._counts) for rate, mw in savings]
                total += float((bus.demand * self._counts).sum())
            if savings or overheads:
                builder.rows([*savings, *overheads, *unserved], upper=demand)
        return Service(all_unmet, all_saved, total)


def _trades(system: System) -> list[tuple[Flow, Flow]]:
    """Each import, with an export from the same bus."""
    bought, sold = ([f for f in system.flows if f.role == role] for role in ("import", "export"))
    return [
        (one, other) for one in bought for other in sold if one.ports.keys() == other.ports.keys()
    ]


def _split(net: Array) -> tuple[Array, Array]:
    return np.maximum(net, 0.0) + 0.0, np.maximum(-net, 0.0) + 0.0  # no negative zeros


def _finite(asset: str, values: Hourly) -> Array:
    if not np.isfinite(values).all():
        raise InputError(f"asset {asset}: the MILP needs a finite limit on it. Give it a size")
    return np.asarray(values, dtype=float)
