"""Toy plant: a size above zero that is too small for anyone to build."""

import numpy as np

from sizing_ga.simulation.topology import reach
from sizing_ga.system import Array, Size, System
from sizing_ga.system.allowed_sizes import catalogue_entries

DEFAULT_SHARE = 0.005  # of the peak that a size serves
WORTH = 1e-3  # of the annual cost: plant that saves more is no toy, however small


def peak_sizes(system: System) -> Array:
    """How large each size would be to meet the peak that it serves; a store, for an hour.

    Plant serves the demand that its output can reach through pipes, or if there is none, the
    demand that it can reach through other plant. A size that serves no demand gets zero.
    """
    ways = [
        (start, end, flow.role == "link")
        for flow in system.flows
        for start, drawn in flow.ports.items()
        for end, given in flow.ports.items()
        if np.min(drawn) < 0 < np.max(given)
    ]
    demands = {bus.name: bus for bus in system.buses if bus.demand is not None}

    def peak(bus: str) -> float:
        for converted in (False, True):
            served = reach([bus], [(start, end) for start, end, pipe in ways if pipe or converted])
            by_carrier: dict[str, Array] = {}
            for name, each in demands.items():
                if name in served:
                    by_carrier[each.carrier] = by_carrier.get(each.carrier, 0.0) + each.demand  # type: ignore[operator,assignment]
            if found := max((float(mw.max()) for mw in by_carrier.values()), default=0.0):
                return found
        return 0.0

    peaks = {bus.name: peak(bus.name) for bus in system.buses}
    units = {size.name: size.unit for size in system.sizes}
    sizes = dict.fromkeys(units, 0.0)
    for flow in system.flows:
        if flow.size is None or not np.isfinite(flow.limit).all():
            continue
        fed = [bus for bus, mw in flow.ports.items() if np.max(mw) > 0] or list(flow.ports)
        if bus := max(fed, key=peaks.__getitem__, default=None):
            per_unit = float(np.max(np.abs(flow.ports[bus] * flow.limit)))
            if units[flow.size] == "MW":  # neither the rating nor the output may be a toy's
                per_unit = min(per_unit, 1.0)
            sizes[flow.size] = max(sizes[flow.size], peaks[bus] / per_unit if per_unit else 0.0)
    for store in system.stores:
        for name, per_unit in ((store.energy, store.per_size), (store.power, 1.0)):
            if name:
                sizes[name] = max(sizes[name], peaks[store.bus] / per_unit)
    return np.array(list(sizes.values()))


def smallest_built(size: Size, threshold: float) -> float:
    """The threshold, or zero if the case's own range, step or catalogue is that small."""
    own = [size.minimum, size.maximum, size.step or 0.0, *catalogue_entries(size)]
    return 0.0 if any(0 < value < threshold for value in own) else threshold
