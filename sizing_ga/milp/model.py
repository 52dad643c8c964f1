"""The program of a system: its flows, stores and balances in each step, and its yearly limits."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sizing_ga.audit import lossless_link, lossless_store, two_way_links
from sizing_ga.errors import InputError
from sizing_ga.milp.capacities import Capacity, add_capacities
from sizing_ga.milp.commitment import Commitment, needed_units
from sizing_ga.milp.program import Builder, Columns, Terms
from sizing_ga.milp.timeline import Timeline
from sizing_ga.system import Array, Bus, Cap, Flow, Hourly, Operation, Running, Store, System


@dataclass(frozen=True, eq=False)
class Request:
    """What to solve. `max_lpsp` is by carrier, and one that it leaves out has no unmet demand."""

    system: System
    pinned: Mapping[str, float]
    caps: tuple[Cap, ...]
    max_lpsp: Mapping[str, float]
    exclusive: bool
    timeline: Timeline | None = None  # of a reduction, which `system` and `caps` are smoothed by


class Model:
    """A request's program, and where each quantity is in it.

    To explain an infeasible request, `short` lets each carrier's unmet demand pass its limit by
    a `shortfall`, and `spill` lets each bus shed a `surplus`.
    """

    _counts: Hourly = 1.0  # how many steps of the series each step stands for

    def __init__(self, request: Request, *, short: bool = False, spill: bool = False) -> None:
        self.system = system = request.system
        self._request = request
        self._builder = builder = Builder()
        self._steps = system.steps
        # MWh a year, per MW in one step
        self._weight = self._counts * system.step_hours / system.years
        self._inflows: dict[str, list[tuple[Columns, Hourly]]] = {b.name: [] for b in system.buses}
        self._rates: dict[str, Columns] = {}
        self._running: dict[str, Columns] = {}
        self._charge: dict[str, Columns] = {}
        self._discharge: dict[str, Columns] = {}
        self._level: dict[str, Columns] = {}
        self._unmet: dict[str, Columns] = {}
        self.shortfall: dict[str, Columns] = {}
        self.surplus: dict[str, Columns] = {}

        self._capacities = add_capacities(builder, system, request.pinned)
        for flow in system.flows:
            self._add_flow(flow)
        for store in system.stores:
            self._add_store(store)
        for one, other in two_way_links(system):
            if request.exclusive and not self._nettable(one, other):
                self._exclude(
                    (self._rates[one.name], _finite(one.asset, self._most(one))),
                    (self._rates[other.name], _finite(other.asset, self._most(other))),
                )
        for carrier in dict.fromkeys(bus.carrier for bus in system.buses):
            self._add_unmet(carrier, short)
        for bus in system.buses:
            if spill:
                self.surplus[bus.name] = builder.columns(self._steps)
                self._inflows[bus.name].append((self.surplus[bus.name], -1.0))
            demand = self._each(0.0 if bus.demand is None else bus.demand)
            builder.rows(self._inflows[bus.name], demand, demand)
        self.cap_rows = [builder.total(self.usage(cap), upper=cap.per_year) for cap in request.caps]
        self.shortfall_row = builder.total([(column, 1.0) for column in self.shortfall.values()])
        self.program = builder.finish()
        self.has_free_sizes = not all(each.pinned for each in self._capacities.values())

    def usage(self, cap: Cap) -> Terms:
        return [(self._rates[name], self._weight * use) for name, use in cap.usage.items()]

    def operation(self, values: Array) -> Operation:
        """The operation at a point, with lossless flows in opposite directions netted."""
        system, zero = self.system, np.zeros(self._steps)
        rates = {name: values[columns] for name, columns in self._rates.items()}
        for one, other in two_way_links(system):
            if self._nettable(one, other):
                rates[one.name], rates[other.name] = _split(rates[one.name] - rates[other.name])
        sizes = {name: each.read(values) for name, each in self._capacities.items()}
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

    def _add_flow(self, flow: Flow) -> None:
        low, high = self._size_range(flow)
        most = self._most(flow)
        least = self._rate_at(flow, low) if flow.must_run else 0.0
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
        # With no minimum load, a flow stays on at no output and never pays for a start.
        if flow.min_load > 0 and high > 0:
            self._add_commitment(flow)

    def _add_must_run(self, flow: Flow, capacity: Capacity) -> None:
        """rate >= min(limit x size, ceiling), for a free size."""
        builder, rate, size = self._builder, self._rates[flow.name], capacity.column
        limit, ceiling = self._each(flow.limit), self._each(flow.ceiling)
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
        timeline = self._request.timeline
        self._running[flow.name] = Commitment(
            self._builder,
            self.system,
            stand_in=np.arange(self._steps) if timeline is None else timeline.stand_in,
            flow=flow,
            rate=self._rates[flow.name],
            capacity=self._capacities[flow.size] if flow.size else None,
            limit=_finite(flow.asset, self._each(flow.limit)),
            most=self._most(flow),
        ).add()

    def _add_store(self, store: Store) -> None:
        builder, steps, hours = self._builder, self._steps, self.system.step_hours
        energy = self._capacities[store.energy]
        ratings = [(self._capacities[store.power], 1.0)] if store.power else []
        if store.c_rate is not None:
            ratings.append((energy, store.c_rate))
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
            if self._request.exclusive and not lossless_store(store):
                full = energy.high / hours
                self._exclude(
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
        builder, steps, hours = self._builder, self._steps, self.system.step_hours
        energy = self._capacities[store.energy]
        level = self._level[store.name] = builder.columns(steps, 0.0, energy.high)
        if not energy.pinned:
            builder.rows([(level, 1.0), (energy.column, -1.0)], upper=0.0)
        before, kept = np.roll(level, 1), np.full(steps, (1 - store.loss_per_hour) ** hours)
        if store.start_share is not None:
            before[0] = energy.column[0]
            kept[0] *= store.start_share
        builder.rows([(level, 1.0), (before, -kept), *taken], 0.0, 0.0)

    def _exclude(self, one: tuple[Columns, Hourly], other: tuple[Columns, Hourly]) -> None:
        """Let only one of two rates, each given with its most, be above zero in a step."""
        first = self._builder.binaries(self._steps)
        self._builder.rows([(one[0], 1.0), (first, -one[1])], upper=0.0)
        self._builder.rows([(other[0], 1.0), (first, other[1])], upper=other[1])

    def _nettable(self, one: Flow, other: Flow) -> bool:
        """Whether lowering both directions alike breaks no rule and costs nothing."""
        weights = [one.cost + other.cost]
        for cap in self._request.caps:
            weights.append(cap.usage.get(one.name, 0.0) + cap.usage.get(other.name, 0.0))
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

    def _add_unmet(self, carrier: str, short: bool) -> None:
        """unmet <= max_lpsp x (demand - savings), summed over the carrier's buses and steps."""
        builder, share = self._builder, self._request.max_lpsp.get(carrier, 0.0)
        terms: list[tuple[Columns, Hourly]] = []
        total = 0.0
        for bus in self.system.buses:
            if bus.carrier != carrier or bus.demand is None:
                continue
            demand, savings = np.maximum(bus.demand, 0.0), self._savings(bus)
            unserved, overheads = [], []
            if share or short:
                overheads = self._overheads(bus)
                most = np.inf if overheads else demand
                unmet = self._unmet[bus.name] = builder.columns(self._steps, 0.0, most)
                unserved.append((unmet, 1.0))
                self._inflows[bus.name] += unserved
                terms.append((unmet, self._counts))
                terms += [(rate, share * mw * self._counts) for rate, mw in savings]
                total += float((bus.demand * self._counts).sum())
            if savings or overheads:
                builder.rows([*savings, *overheads, *unserved], upper=demand)
        if terms:
            if short:
                self.shortfall[carrier] = builder.columns(1)
                terms.append((self.shortfall[carrier], -1.0))
            builder.total(terms, upper=share * total)


def _split(net: Array) -> tuple[Array, Array]:
    return np.maximum(net, 0.0) + 0.0, np.maximum(-net, 0.0) + 0.0  # no negative zeros


def _finite(asset: str, values: Hourly) -> Array:
    if not np.isfinite(values).all():
        raise InputError(f"asset {asset}: the MILP needs a finite limit on it. Give it a size")
    return np.asarray(values, dtype=float)
