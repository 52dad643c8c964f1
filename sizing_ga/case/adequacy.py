"""Demand that no allowed design can meet.

Every bound here errs towards more supply: all sizes at their maximum, unlimited fuel and power,
and a bus's stores merged into one without standing or charging loss. A shortfall is thus certain.
"""

from dataclasses import dataclass, replace

import numpy as np

from sizing_ga.system import Array, Bus, System

_ROUNDING = 1e-9  # of the peak demand


@dataclass(frozen=True)
class Shortfall:
    """At least `mwh` go unmet; at `step`, `mw` are missing, for the `reason` given."""

    step: int
    mw: float
    mwh: float
    reason: str


@dataclass
class _Stores:
    """A bus's stores as one, in MW and MWh at the bus."""

    charge: float = 0.0
    discharge: float = 0.0
    energy: float = 0.0
    first_level: float = 0.0  # the most that they can hold at the start
    endowment: float = 0.0  # the part of it that need not be put back


def find_shortfall(system: System, bus: Bus) -> Shortfall | None:
    """What the bus lacks even in the largest design, or None if that is not certain."""
    if bus.demand is None:
        return None
    largest = {size.name: size.maximum for size in system.sizes}
    deficit = bus.demand - _supply(system, bus, largest)
    rounding = _ROUNDING * float(bus.demand.max())
    if deficit.max() <= rounding:
        return None
    stores, hours = _merged_stores(system, bus, largest), system.step_hours
    unmet = _unmet(deficit, stores, hours)
    needed = float(np.maximum(deficit, -stores.charge).sum()) * hours - stores.endowment
    mwh = max(needed, float(unmet.sum()) * hours)
    peak = int(deficit.argmax())
    if deficit[peak] - stores.discharge > rounding:
        demand, lack = bus.demand[peak], float(deficit[peak] - stores.discharge)
        reason = f"demand is {demand:g} MW, but plant and stores give at most {demand - lack:g} MW"
        return Shortfall(peak, lack, mwh, reason)
    if unmet.max() > rounding:
        step = int(np.argmax(unmet > rounding))
        return Shortfall(step, float(unmet[step]), mwh, "plant falls short and stores are empty")
    if needed > rounding * hours * system.steps:
        reason = "plant falls short, and over the whole period it cannot refill the stores"
        return Shortfall(peak, float(deficit[peak]), mwh, reason)
    return None


def find_joint_shortfall(system: System, carrier: str) -> Shortfall | None:
    """The same for all of a carrier's buses as one, as if its pipes had no limit and no loss."""
    buses = {bus.name: bus.demand for bus in system.buses if bus.carrier == carrier}
    demand = sum((mw for mw in buses.values() if mw is not None), np.zeros(system.steps))
    joint = Bus(carrier, carrier, demand=demand)
    flows = tuple(
        replace(flow, ports={carrier: sum((flow.ports.get(bus, 0.0) for bus in buses), 0.0)})
        for flow in system.flows
    )
    stores = tuple(replace(store, bus=carrier) for store in system.stores if store.bus in buses)
    return find_shortfall(replace(system, flows=flows, stores=stores), joint)


def _supply(system: System, bus: Bus, largest: dict[str, float]) -> Array:
    supply = np.zeros(system.steps)
    for flow in system.flows:
        port = np.broadcast_to(flow.ports.get(bus.name, 0.0), system.steps)
        size = 1.0 if flow.size is None else largest[flow.size]
        if size > 0:
            rate = np.minimum(flow.limit * size, flow.ceiling)
            supply += np.where(port > 0, rate, 0.0) * port
    return supply


def _merged_stores(system: System, bus: Bus, largest: dict[str, float]) -> _Stores:
    merged = _Stores()
    for store in system.stores:
        if store.bus != bus.name or largest[store.energy] == 0:
            continue
        power, energy = store.rating(largest), store.capacity(largest) * store.discharge_efficiency
        merged.charge += power
        merged.discharge += min(power, energy / system.step_hours)
        merged.energy += energy
        merged.first_level += energy * (1.0 if store.start_share is None else store.start_share)
        merged.endowment += energy * (store.start_share or 0.0)
    return merged


def _unmet(deficit: Array, stores: _Stores, hours: float) -> Array:
    """Charging and discharging as early as possible leaves the least energy unmet."""
    unmet = np.zeros_like(deficit)
    level = stores.first_level
    for step, lack in enumerate(deficit.tolist()):
        if lack > 0:
            given = min(lack, stores.discharge, level / hours)
            unmet[step] = lack - given
            level -= given * hours
        else:
            level = min(stores.energy, level + min(-lack, stores.charge) * hours)
    return unmet
