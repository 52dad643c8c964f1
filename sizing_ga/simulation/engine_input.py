"""Restate a system for the dispatch engine, which knows buses, flows and sizes by index."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import dispatch
from sizing_ga.accounting.assets import private_buses
from sizing_ga.simulation.priority import Priorities
from sizing_ga.system import HEAT, Array, Bus, Store, System, whole_steps

_TRACE_MW = 1e-15


@dataclass(frozen=True)
class Lowered:
    """`stores` are in the engine's order."""

    engine: dispatch.Engine
    stores: list[Store]


def lower(system: System, priorities: Priorities | None, order: Sequence[str]) -> Lowered:
    steering = priorities or Priorities()
    bus = {each.name: index for index, each in enumerate(system.buses)}
    size = {each.name: index for index, each in enumerate(system.sizes)}
    place = {each.name: index for index, each in enumerate(system.flows)}
    buses = [
        dispatch.Bus(_demand(system, each), critical=each.carrier != HEAT, carrier=each.carrier)
        for each in system.buses
    ]
    caps = [
        dispatch.Cap(
            cap.per_year * system.years,
            {place[name]: use for name, use in cap.usage.items() if np.any(use)},
        )
        for cap in system.caps
    ]
    caps += [
        dispatch.Cap(
            each.per_size * system.years,
            {place[name]: use for name, use in each.usage.items()},
            size[each.size] if each.size else None,
            each.price,
        )
        for each in system.allowances
    ]
    charges = [
        dispatch.DemandCharge(place[each.flow], first, prices * system.years)
        for each in system.charges
        for first, prices in [each.periods]
    ]
    demanded = {each.name for each in system.buses if each.demand is not None}
    flows = [
        dispatch.Flow(
            ports={bus[name]: mw for name, mw in flow.ports.items()},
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
            min_up=whole_steps(flow.min_up, system.step_hours),
            min_down=whole_steps(flow.min_down, system.step_hours),
            unit_size=flow.unit_size,
            opposite=place[flow.opposite] if flow.opposite else None,
            surprise=dispatch.Surprise(**vars(flow.surprise)) if flow.surprise else None,
        )
        for flow in system.flows
    ]
    private = private_buses(system)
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
        )._replace(
            per_size=store.per_size, end_share=store.end_share, enclosed=store.bus in private
        )
        for store in listed
    ]
    engine = dispatch.Engine(
        buses, flows, stores, caps, charges, steps=system.steps, step_hours=system.step_hours
    )
    return Lowered(engine, listed)


def _demand(system: System, bus: Bus) -> Array | None:
    """The engine leaves nothing unmet on a bus without any demand, not even an overhead."""
    if bus.demand is None or bus.demand.any():
        return bus.demand
    burdened = any(flow.overhead and bus.name in flow.ports for flow in system.flows)
    return bus.demand + _TRACE_MW if burdened else bus.demand
