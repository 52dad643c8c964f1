"""How the buses of a carrier hang together through its pipes."""

from collections.abc import Collection, Iterable

import numpy as np

from sizing_ga.system import Flow, System


def pipes_of(system: System, carrier: str) -> dict[Flow, tuple[str, str]]:
    """Each flow that only carries this carrier, with its sending and its receiving bus."""
    buses = {bus.name for bus in system.buses if bus.carrier == carrier}
    pipes = {}
    for flow in system.flows:
        if flow.role == "link" and len(flow.ports) == 2 and flow.ports.keys() <= buses:
            start, end = sorted(flow.ports, key=lambda bus: float(np.mean(flow.ports[bus])))
            pipes[flow] = (start, end)
    return pipes


def reach(starts: Iterable[str], ways: Collection[tuple[str, str]]) -> frozenset[str]:
    """These buses, and all to which one-way connections lead from them."""
    found = set(starts)
    while further := {end for start, end in ways if start in found} - found:
        found |= further
    return frozenset(found)


def loss_factors(system: System, carrier: str) -> dict[str, float]:
    """By bus, the MW that the main site must send for one to arrive, by the best route.

    The main site is the bus that reaches the most others, and of those the one with most plant.
    Buses that it does not reach have a main site of their own.
    """
    pipes = pipes_of(system, carrier)
    buses = [bus.name for bus in system.buses if bus.carrier == carrier]

    def rank(bus: str) -> tuple[int, int]:
        plant = sum(bus in flow.ports for flow in system.flows if flow not in pipes)
        return len(reach([bus], pipes.values())), plant

    factors: dict[str, float] = {}
    for site in sorted(buses, key=rank, reverse=True):
        factors.setdefault(site, 1.0)
        for _ in buses:
            for flow, (start, end) in pipes.items():
                if start in factors:
                    sent = -float(np.mean(flow.ports[start]) / np.mean(flow.ports[end]))
                    factors[end] = min(factors.get(end, np.inf), factors[start] * sent)
    return factors
