"""Faults in how a system's parts are joined: dead ends, perpetual motion and runaway savings."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from sizing_ga.case.document import Place
from sizing_ga.case.schema import CaseFile
from sizing_ga.errors.wording import suggest
from sizing_ga.system import POWER, Array, Bus, Flow, System
from sizing_ga.technologies import Technology

Fault = tuple[Place, str]
_ROUNDING = 1e-9


def wiring_faults(
    system: System, spec: CaseFile, assets: Mapping[str, Technology]
) -> Iterator[Fault]:
    yield from _unreached(system, spec, assets)
    yield from _dead_ends(system, assets)
    yield from _perpetual_motion(system)
    yield from _endless_waste(system)
    yield from _excess_savings(system)


def demand_place(spec: CaseFile, bus: Bus) -> Place:
    """Where the case gives a bus's demand; the first such place if nodes share the bus."""
    node = bus.node or next(n for n, each in spec.nodes.items() if bus.carrier in each.demands)
    return "nodes", node, f"{bus.carrier}_demand"


def _draws(flow: Flow) -> list[str]:
    return [bus for bus, mw in flow.ports.items() if np.any(np.less(mw, 0))]


def _feeds(flow: Flow) -> list[str]:
    return [bus for bus, mw in flow.ports.items() if np.any(np.greater(mw, 0))]


def _describe(bus: Bus) -> str:
    return bus.carrier if bus.node is None else f"{bus.carrier} at node '{bus.node}'"


def _reached(system: System, flows: Sequence[Flow]) -> set[str]:
    """The buses that energy can get to, from sources and from stores that start filled."""
    reached = {store.bus for store in system.stores if store.start_share}
    # One input, or a bought fuel, is enough: plant may run on its own output, as a digester
    # does that is warmed by a boiler on its gas. A two-way link only passes on what it gets.
    links = [(f, set(_draws(f)), _feeds(f)) for f in flows if f.role != "saving"]
    before = None
    while before != len(reached):
        before = len(reached)
        for flow, needs, feeds in links:
            if needs <= reached or (not flow.opposite and (flow.buys or needs & reached)):
                reached.update(feeds)
    return reached


def _unreached(system: System, spec: CaseFile, assets: Mapping[str, Technology]) -> Iterator[Fault]:
    reached = _reached(system, system.flows)
    largest = {size.name: size.maximum for size in system.sizes}
    usable = [
        flow
        for flow in system.flows
        if largest.get(flow.size or "", 1.0) > 0 and np.any(np.minimum(flow.limit, flow.ceiling))
    ]
    served = _reached(system, usable)
    served |= {bus for flow in system.flows if flow.role == "saving" for bus in flow.ports}
    known = {bus.carrier for bus in system.buses if bus.name in reached} | set(spec.fuels)
    for bus in system.buses:
        cure = "add a `grid` block, or plant that makes power"
        if bus.carrier == POWER and bus.node:
            cure = "add a cable to it, or plant that makes power there"
        elif bus.carrier != POWER:
            cure = "add plant that makes it, or " + ("a pipe to it" if bus.node else "buy it")
            if bus.carrier not in known and known:
                cure += f"; if the name is a slip, {suggest(bus.carrier, sorted(known))}"
        if bus.name in reached:
            cure = "all that could supply it has a size or a limit of 0, so raise one"
        fault = f"no supply can reach {_describe(bus)}; {cure}"
        if bus.demand is not None and bus.demand.any() and bus.name not in served:
            yield demand_place(spec, bus), fault
        elif bus.name not in reached and "." not in bus.carrier:
            users = [flow.asset for flow in system.flows if bus.name in _draws(flow)]
            users += [store.asset for store in system.stores if store.bus == bus.name]
            for name in dict.fromkeys(users):
                yield ("assets", name), fault
    used = {bus.node for bus in system.buses} | {asset.node for asset in assets.values()}
    for name, node in spec.nodes.items():
        if name not in used and not node.demands and len(spec.nodes) > 1:
            yield ("nodes", name), "no supply can reach it; add a pipe to it, or remove it"


def _dead_ends(system: System, assets: Mapping[str, Technology]) -> Iterator[Fault]:
    drawn = {bus for flow in system.flows for bus in _draws(flow)}
    drawn |= {store.bus for store in system.stores if store.start_share is not None}
    for bus in system.buses:
        if bus.demand is not None or bus.name in drawn:
            continue
        cure = "add a `grid` block, or a" if bus.carrier == POWER else "check the name, or add a"
        for name in dict.fromkeys(f.asset for f in system.flows if bus.name in _feeds(f)):
            if name in assets:
                fault = f"nothing takes its {_describe(bus)}; {cure} demand or plant that uses it"
                yield ("assets", name), fault


def _perpetual_motion(system: System) -> Iterator[Fault]:
    """Converters that together give a surplus from nothing, each at its best ratios."""
    flows = [flow for flow in system.flows if _draws(flow) and _feeds(flow) and not flow.buys]
    carrier = {bus.name: bus.carrier for bus in system.buses}
    graph: TopologicalSorter[str] = TopologicalSorter()
    for flow in flows:
        for bus in _feeds(flow) if flow.role != "link" else ():
            graph.add(carrier[bus], *(carrier[source] for source in _draws(flow)))
    try:
        graph.prepare()
    except CycleError:
        pass
    else:
        return
    from scipy.optimize import linprog

    # A private bus that a source feeds only rations capacity, so it cannot stop a loop.
    rationing = {b for f in system.flows if not _draws(f) for b in f.ports if "." in carrier[b]}
    buses = [bus for bus in carrier if bus not in rationing]
    net = np.array([[np.max(flow.ports.get(bus, 0.0)) for flow in flows] for bus in buses])
    best = linprog(-net.sum(axis=0), A_ub=-net, b_ub=np.zeros(len(buses)), bounds=(0, 1))
    if best.success and -best.fun > 1e-6:
        running = (flow.asset for flow, rate in zip(flows, best.x, strict=True) if rate > 1e-9)
        names = list(dict.fromkeys(running))
        fault = f"{', '.join(names)} form a loop that creates energy; lower an efficiency or a COP"
        yield ("assets", names[0]), fault


def _endless_waste(system: System) -> Iterator[Fault]:
    """A lossy store with no rating can swallow any amount of what pays to be taken."""
    paying = {
        bus
        for flow in system.flows
        if flow.role == "import" and flow.size is None
        if np.any(np.less(flow.cost, 0) & np.isinf(flow.limit))
        for bus in flow.ports
    }
    for store in system.stores:
        lossy = store.charge_efficiency * store.discharge_efficiency < 1
        if lossy and store.power is None and store.c_rate is None and store.bus in paying:
            fault = "at a negative price its losses would earn without bound"
            yield ("assets", store.asset), f"{fault}; add `power` or `c_rate`"


def _excess_savings(system: System) -> Iterator[Fault]:
    largest = {size.name: size.maximum for size in system.sizes}
    for bus in system.buses:
        flows = [f for f in system.flows if f.role == "saving" and bus.name in f.ports]
        if not flows:
            continue
        nothing = np.zeros(system.steps)
        left: dict[str, Array] = {}
        for flow in flows:
            most = flow.limit * largest.get(flow.size or "", 1.0) * flow.ports[bus.name]
            key = flow.size or flow.name
            left[key] = left.get(key, nothing) + most
        total = nothing
        for choice in system.choices:
            options = choice.alternatives.values()
            sums = [sum((left.get(name, nothing) for name in of), nothing) for of in options]
            total = total + np.max(sums, axis=0)
            left = {name: mw for name, mw in left.items() if not any(name in of for of in options)}
        total = sum(left.values(), total)
        demand = nothing if bus.demand is None else bus.demand
        if np.any(total > demand * (1 + _ROUNDING)):
            names = ", ".join(dict.fromkeys(flow.asset for flow in flows))
            yield (
                ("assets", flows[-1].asset),
                f"{names} can save more than the whole demand for {_describe(bus)}; "
                "lower `saves`, or make them alternatives under `choices`",
            )
