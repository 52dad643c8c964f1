"""Rougher versions of a system, which are quicker to dispatch and rank designs much alike.

Each has the same sizes as the system, so one design runs on both.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sizing_ga.simulation.topology import loss_factors, pipes_of, reach
from sizing_ga.system import HEAT, Array, Flow, Hourly, System

# Times as long as a plain step on two buses, as measured on the reference cases.
_NETWORK_WORK = 4
_COMMITMENT_WORK = 12
_CAP_WORK = 4


def work(system: System) -> float:
    """About how long a design takes to dispatch, in steps of one flow on one node."""
    stores, sites = len(system.stores), len({store.bus for store in system.stores})
    # Stores are scheduled against each other, and anew on each bus that has one.
    plain = system.steps * (len(system.flows) + stores * (stores + 1) * sites)
    return (
        plain
        * (_NETWORK_WORK if len(system.buses) > 2 else 1)
        * (_COMMITMENT_WORK if any(flow.committed for flow in system.flows) else 1)
        * (_CAP_WORK if system.caps or system.allowances or system.charges else 1)
    )


def relaxed(system: System) -> System:
    """Plant runs at any load, and starts for nothing."""
    flows = tuple(
        replace(
            flow,
            min_load=0.0,
            start_cost=0.0,
            start_cost_per_size=0.0,
            min_up=0.0,
            min_down=0.0,
            unit_size=None,
        )
        for flow in system.flows
    )
    return replace(system, flows=flows)


def can_merge(system: System) -> bool:
    """Whether the heat nodes are one network, none of whose pipes is still to be sized."""
    pipes = pipes_of(system, HEAT)
    buses = {bus.name for bus in system.buses if bus.carrier == HEAT}
    free = {s.name for s in system.sizes if s.minimum < s.maximum or s.optional}
    free |= {n for choice in system.choices for ns in choice.alternatives.values() for n in ns}
    return (
        bool(pipes)
        and not any(pipe.size in free for pipe in pipes)
        and not any(pipe.name in cap.usage for pipe in pipes for cap in system.caps)
        and any(reach([bus], pipes.values()) == buses for bus in buses)
    )


def merged(system: System) -> System:
    """All heat is on one bus, which takes the name of the first.

    Heat counts there for what the main site would have to send in its place, and plant gives no
    more than its own node and the pipes from there can take.
    """
    pipes, factors = pipes_of(system, HEAT), loss_factors(system, HEAT)
    largest = {size.name: size.maximum for size in system.sizes}
    nodes = {bus.name: bus for bus in system.buses if bus.carrier == HEAT}
    demand = {name: 0.0 if bus.demand is None else bus.demand for name, bus in nodes.items()}
    first = next(iter(nodes))

    def outlet(node: str) -> Hourly:
        served = reach([node], pipes.values())
        if len(served) == len(nodes):
            return np.inf
        leaving = [pipe for pipe, (start, _) in pipes.items() if start == node]
        carried = sum(
            np.minimum(p.limit * largest.get(p.size or "", 1), p.ceiling) for p in leaving
        )
        wanted = sum(demand[bus] for bus in nodes if bus in served)
        return np.minimum(demand[node] + carried, wanted)

    def moved(flow: Flow) -> Flow:
        touched = [bus for bus in flow.ports if bus in nodes]
        if not touched:
            return flow
        ports = {bus: mw for bus, mw in flow.ports.items() if bus not in nodes}
        ports[first] = sum(factors[bus] * flow.ports[bus] for bus in touched)
        given, ceiling = flow.ports[touched[0]], flow.ceiling
        if (
            not flow.must_run
            and np.min(given) > 0
            and np.isfinite(most := outlet(touched[0])).all()
        ):
            ceiling = np.minimum(ceiling, most / given)
        return replace(flow, ports=ports, ceiling=ceiling)

    total = sum((factors[name] * mw for name, mw in demand.items()), np.zeros(system.steps))
    others = [bus for bus in system.buses if bus.name not in nodes]
    return replace(
        system,
        buses=(replace(nodes[first], demand=np.asarray(total)), *others),
        flows=tuple(moved(flow) for flow in system.flows if flow not in pipes),
        stores=tuple(replace(s, bus=first) if s.bus in nodes else s for s in system.stores),
    )


def coarsened(system: System, steps: int) -> System:
    """Each run of so many steps is one, with their mean. A shorter run at the end is left out."""
    kept = system.steps // steps * steps

    def mean(values: Hourly) -> Hourly:
        return values if np.ndim(values) == 0 else means(np.asarray(values))

    def means(values: Array) -> Array:
        return values[:kept].reshape(-1, steps).mean(axis=1)

    def each(named: Mapping[str, Hourly]) -> dict[str, Hourly]:
        return {name: mean(values) for name, values in named.items()}

    flows = tuple(
        replace(
            flow,
            ports=each(flow.ports),
            limit=mean(flow.limit),
            ceiling=mean(flow.ceiling),
            costs=each(flow.costs),
            co2=mean(flow.co2),
            buys=each(flow.buys),
            surprise=None,
        )
        for flow in system.flows
    )
    return replace(
        system,
        time=system.time[:kept:steps],
        step_hours=system.step_hours * steps,
        years=system.years * kept / system.steps,
        buses=tuple(
            bus if bus.demand is None else replace(bus, demand=means(bus.demand))
            for bus in system.buses
        ),
        flows=flows,
        caps=tuple(replace(cap, usage=each(cap.usage)) for cap in system.caps),
        allowances=tuple(replace(a, usage=each(a.usage)) for a in system.allowances),
        charges=tuple(
            replace(c, period=c.period[:kept:steps], share=means(c.share)) for c in system.charges
        ),
    )
