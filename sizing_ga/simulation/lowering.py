"""Restate a system for the dispatch engine, which knows buses and sizes by index.

A yearly cap becomes a store of allowances that starts full, on a bus from which the capped flows
draw. Its guide curves then spend the allowance where it is worth most, and never overspend.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import dispatch
from sizing_ga.simulation.priority import Priorities
from sizing_ga.system import HEAT, Array, Bus, Hourly, Store, System

_TRACE_MW = 1e-15


@dataclass(frozen=True)
class Lowered:
    """The engine's parts are the system's, and after them those that stand for caps."""

    engine: dispatch.Engine
    stores: list[Store]
    allowances: Array

    def with_caps(self, sizes: Array) -> Array:
        return np.hstack([sizes, np.tile(self.allowances, (len(sizes), 1))])


def lower(system: System, priorities: Priorities | None, order: Sequence[str]) -> Lowered:
    steering = priorities or Priorities()
    bus = {each.name: index for index, each in enumerate(system.buses)}
    size = {each.name: index for index, each in enumerate(system.sizes)}
    place = {each.name: index for index, each in enumerate(system.flows)}
    ports: list[dict[int, Hourly]] = [
        {bus[name]: mw for name, mw in flow.ports.items()} for flow in system.flows
    ]
    buses = [
        dispatch.Bus(_demand(system, each), critical=each.carrier != HEAT, carrier=each.carrier)
        for each in system.buses
    ]
    lapses, allowance_stores = [], []
    allowances: list[float] = []
    for cap in system.caps:
        unit = max((float(np.max(np.abs(use))) for use in cap.usage.values()), default=0.0) or 1.0
        for name, use in cap.usage.items():
            if np.any(use):
                ports[place[name]][len(buses)] = -use / unit
        lapses.append(dispatch.Flow({len(buses): -1.0}, limit=np.inf))
        allowance_stores.append(
            dispatch.Store(len(buses), len(size) + len(allowances), start_share=1.0, allowance=True)
        )
        allowances.append(cap.per_year * system.years / unit)
        buses.append(dispatch.Bus())
    demanded = {each.name for each in system.buses if each.demand is not None}
    flows = [
        dispatch.Flow(
            ports=its_ports,
            size=size[flow.size] if flow.size else None,
            limit=flow.limit,
            ceiling=flow.ceiling,
            cost=flow.cost,
            co2=flow.co2,
            merit=steering.merit.get(flow.name),
            must_run=flow.must_run,
            # An overhead is a negative saving: it raises what its bus can leave unmet.
            saving=flow.role == "saving" or (flow.overhead and flow.ports.keys() <= demanded),
            min_load=flow.min_load,
            start_cost=flow.start_cost,
            start_cost_per_size=flow.start_cost_per_size,
            opposite=place[flow.opposite] if flow.opposite else None,
            surprise=dispatch.Surprise(**vars(flow.surprise)) if flow.surprise else None,
        )
        for flow, its_ports in zip(system.flows, ports, strict=True)
    ]
    # The priority rule serves stores as they are listed.
    listed = sorted(
        system.stores, key=lambda s: order.index(s.asset) if s.asset in order else len(order)
    )
    stores = [
        dispatch.Store(
            bus[store.bus],
            size[store.energy],
            size[store.power] if store.power else None,
            np.inf if store.c_rate is None else store.c_rate,
            store.charge_efficiency,
            store.discharge_efficiency,
            store.loss_per_hour,
            store.variable_om,
            store.start_share,
            *steering.thresholds.get(store.name, (None, 0.0)),
        )
        for store in listed
    ]
    engine = dispatch.Engine(
        buses,
        flows + lapses,
        stores + allowance_stores,
        steps=system.steps,
        step_hours=system.step_hours,
    )
    return Lowered(engine, listed, np.array(allowances))


def _demand(system: System, bus: Bus) -> Array | None:
    """The engine leaves nothing unmet on a bus without any demand, not even an overhead."""
    if bus.demand is None or bus.demand.any():
        return bus.demand
    burdened = any(flow.overhead and bus.name in flow.ports for flow in system.flows)
    return bus.demand + _TRACE_MW if burdened else bus.demand
