"""Money: what a design costs a year, and what each asset adds to that."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from sizing_ga.system import Array, Flow, Operation, Size, Store, System
from sizing_ga.system.suppliers import refill_price

OF_CAPACITY = ("capital", "fixed_om", "grant")
"""The categories of cost that follow from the sizes alone."""
SUPPORT = ("grant", "subsidy")


def yearly_cost(size: Size, values: ArrayLike) -> Array:
    """Capital less any grant, and fixed O&M, a year for each of `values` of one size."""
    sizes = np.asarray(values, dtype=float)
    cost = size.investment.at(sizes) * size.yearly_share
    return cost + size.fixed_per_year * (sizes > 0) if size.fixed_per_year else cost


def capacity_cost(system: System, sizes: ArrayLike) -> Array:
    """Capital and fixed O&M a year for each design: a row with a column per `system.sizes`."""
    designs = np.asarray(sizes, dtype=float)
    total = np.zeros(designs.shape[:-1])
    for size, values in zip(system.sizes, np.moveaxis(designs, -1, 0), strict=True):
        total += yearly_cost(size, values)
    return total


def starts_per_year(system: System, operation: Operation, flow: Flow) -> float:
    """The rises in the number of units that run, the last step preceding the first."""
    if not flow.committed:
        return 0.0
    running = np.asarray(operation.running[flow.name], dtype=float)
    return float((running - np.roll(running, 1)).clip(min=0).sum()) / system.years


def cost_items(system: System, operation: Operation) -> Iterator[tuple[str, str, float]]:
    """Every part of the annual cost, as (asset, category, money a year). Sales are negative."""
    for size in system.sizes:
        invested = float(size.investment.at(np.asarray(operation.sizes[size.name], dtype=float)))
        yield size.asset, "capital", invested * size.annuity
        standing = size.fixed_per_year * (operation.sizes[size.name] > 0)
        yield size.asset, "fixed_om", invested * size.fixed_om + standing
        if size.grant:
            yield size.asset, "grant", 0.0 - invested * size.annuity * size.grant
    for flow in system.flows:
        rate = np.asarray(operation.rates[flow.name], dtype=float)
        for category, price in flow.costs.items():
            yield flow.asset, category, system.per_year(rate * price)
        if flow.start_cost or flow.start_cost_per_size:
            capacity = flow.unit_size or (operation.sizes[flow.size] if flow.size else 0.0)
            each = flow.start_cost + flow.start_cost_per_size * capacity
            yield flow.asset, "starts", each * starts_per_year(system, operation, flow)
    for store in system.stores:
        if store.variable_om:
            discharge = np.asarray(operation.discharge[store.name], dtype=float)
            yield store.asset, "variable_om", store.variable_om * system.per_year(discharge)
        if drawn := _drawn_down(system, operation, store):
            yield store.asset, "refill", drawn * refill_price(system, store)[0]
    for allowance in system.allowances:
        used = [system.per_year(operation.rates[name] * w) for name, w in allowance.usage.items()]
        allowed = allowance.per_size * operation.sizes[allowance.size] if allowance.size else 0.0
        yield allowance.asset, allowance.category, allowance.price * max(sum(used) - allowed, 0.0)
    for charge in system.charges:
        first, prices = charge.periods
        peaks = np.maximum.reduceat(np.asarray(operation.rates[charge.flow], dtype=float), first)
        yield charge.asset, "demand_charge", float(peaks @ prices)


def _drawn_down(system: System, operation: Operation, store: Store) -> float:
    """MWh a year by which a store ends below the level that is due. Ending above earns nothing."""
    if store.name not in operation.opening:
        return 0.0
    due = operation.opening[store.name]
    if store.start_share is not None:
        due = store.end_share * store.capacity(operation.sizes)
    return max(due - operation.level[store.name][-1], 0.0) / system.years


def refill_emissions(system: System, operation: Operation, store: Store) -> float:
    drawn = _drawn_down(system, operation, store)
    return drawn * refill_price(system, store)[1] if drawn else 0.0


def annual_cost(system: System, operation: Operation) -> float:
    return math.fsum(money for _, _, money in cost_items(system, operation))


def emissions(system: System, operation: Operation) -> float:
    """Tonnes a year, for the whole system: a CHP's are not split between heat and power."""
    refills = sum(refill_emissions(system, operation, store) for store in system.stores)
    return refills + math.fsum(
        system.per_year(np.asarray(operation.rates[flow.name], dtype=float) * flow.co2)
        for flow in system.flows
    )
