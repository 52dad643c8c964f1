"""Regions: groups of buses whose demand must be met by what lies in them or leads into them.

A region gives each bus a worth. Whatever the worths, a design that meets all demand can supply
at least the worth of that demand, so each region gives a test that no such design fails.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sizing_ga.simulation.topology import loss_factors, pipes_of, reach
from sizing_ga.system import System

_MOST_NODES_TO_COMBINE = 6  # they make 63 groups


class Region(NamedTuple):
    """`worth` is per MW at each bus, and `whole` if it is of all the carrier's buses alone."""

    carrier: str
    worth: dict[str, float]
    whole: bool = False


def regions_of(system: System) -> Iterator[Region]:
    """For each carrier with a demand: all its buses, groups of them, and all with a source."""
    demands = {bus.name: bus.demand for bus in system.buses if bus.demand is not None}
    for carrier in dict.fromkeys(bus.carrier for bus in system.buses if bus.name in demands):
        factors = loss_factors(system, carrier)
        yield Region(carrier, factors, whole=True)
        for group in _groups(list(factors), list(pipes_of(system, carrier).values())):
            if len(group) < len(factors) and not group.isdisjoint(demands):
                yield Region(carrier, {bus: factors[bus] for bus in factors if bus in group})
        demand = sum(demands[bus] for bus in factors if bus in demands)
        for source, worth in _sources(system, factors, int(np.argmax(demand))):
            yield Region(carrier, factors | {source: worth})


def _groups(buses: list[str], pipes: list[tuple[str, str]]) -> list[frozenset[str]]:
    """All that hang together; in a large network, each bus with what lies before or behind it."""
    back = [(end, start) for start, end in pipes]
    if len(buses) > _MOST_NODES_TO_COMBINE:
        groups = [reach([bus], ways) for bus in buses for ways in ([], pipes, back, pipes + back)]
        return list(dict.fromkeys(groups))
    return [
        frozenset(group)
        for count in range(1, len(buses))
        for group in combinations(buses, count)
        if reach(group[:1], [way for way in pipes + back if {*way} <= {*group}]) == {*group}
    ]


def _sources(system: System, worth: dict[str, float], step: int) -> list[tuple[str, float]]:
    """Buses that plant draws on, each at what it makes of a MW there: power at a COP, say."""
    found = []
    for flow in system.flows:
        ports = {bus: float(mw[step] if np.ndim(mw) else mw) for bus, mw in flow.ports.items()}  # type: ignore[index]
        made = sum(worth[bus] * mw for bus, mw in ports.items() if bus in worth)
        drawn = [(bus, -mw) for bus, mw in ports.items() if bus not in worth and mw < 0]
        found += [(bus, made / mw) for bus, mw in drawn if made > 0]
    return list(dict.fromkeys(found))
