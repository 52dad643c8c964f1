"""A design's yearly energy, from its sources through plant and carriers to its uses."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from sizing_ga.accounting.assets import private_buses
from sizing_ga.report.balances import asset_looks
from sizing_ga.report.style import ALERT
from sizing_ga.system import Flow, Operation, System

_GREY, _PALE = "#666666", "#BBBBBB"
_LIFT = ", heat pump"  # through which a store discharges
_NOISE = 1e-6  # of the largest flow


class Place(NamedTuple):
    """`kind` keeps an asset apart from a carrier or fuel of the same name."""

    kind: str
    name: str
    colour: str = _GREY


Flows = dict[tuple[Place, Place], float]


def energy_flows(system: System, operation: Operation) -> Flows:
    """MWh a year from place to place. What enters a plant or a carrier also leaves it.

    The nodes of a carrier are pooled, so pipes show as their losses. A store is a use where it
    charges and a source where it discharges.
    """
    private = private_buses(system)
    carriers = {b.name: Place("carrier", b.carrier) for b in system.buses if b.name not in private}
    colours = {asset: look["facecolor"] for asset, look in asset_looks(system).items()}
    flows: Flows = defaultdict(float)
    for flow in system.flows:
        rate, plant = operation.rates[flow.name], _plant(flow, colours[flow.asset])
        net: dict[Place, float] = defaultdict(float)
        for bus, mw in flow.ports.items():
            if bus in carriers:
                net[carriers[bus]] += system.per_year(rate * mw)
        for carrier, mwh in net.items():
            if flow.role == "link" and _is_pipe(flow, carriers):
                flows[carrier, Place("use", "Pipe losses and pumping", _PALE)] -= mwh
            else:
                flows[(plant, carrier) if mwh > 0 else (carrier, plant)] += abs(mwh)
        if plant == Place("plant", flow.asset + _LIFT, plant.colour):
            stored = sum(-mw for bus, mw in flow.ports.items() if bus in private)
            source = Place("source", f"{flow.asset}, discharge", plant.colour)
            flows[source, plant] += system.per_year(rate * stored)
        if plant.kind == "plant":
            for name, mw in flow.buys.items():
                flows[Place("source", f"{name}, bought"), plant] += system.per_year(rate * mw)
    for store in system.stores:
        if carrier_at := carriers.get(store.bus):
            out = Place("source", f"{store.asset}, discharge", colours[store.asset])
            into = Place("use", f"{store.asset}, charge", colours[store.asset])
            flows[out, carrier_at] += system.per_year(operation.discharge[store.name])
            flows[carrier_at, into] += system.per_year(operation.charge[store.name])
    for each in system.buses:
        if each.demand is not None:
            use = Place("use", f"{each.carrier} demand{f' at {each.node}' if each.node else ''}")
            unmet = Place("source", f"Unmet {each.carrier}", ALERT)
            flows[carriers[each.name], use] += system.per_year(each.demand)
            flows[unmet, carriers[each.name]] += system.per_year(operation.unmet[each.name])
    noise = _NOISE * max(flows.values(), default=0.0)
    flows = {ends: mwh for ends, mwh in flows.items() if mwh > noise}
    return flows | {ends: mwh for ends, mwh in _remainders(flows).items() if mwh > noise}


def _plant(flow: Flow, colour: str) -> Place:
    kind, suffix = {
        "export": ("use", ", sold"),
        "dump": ("use", ", dumped"),
        "saving": ("source", ", saved"),
    }.get(flow.role, ("plant", ""))
    if flow.role == "import" and all(np.min(mw) >= 0 for mw in flow.ports.values()):
        kind, suffix = "source", ", bought"
    elif flow.role == "link" and flow.name == f"{flow.asset}.charge":
        kind, suffix = "use", ", charge"
    elif flow.role == "link" and flow.name == f"{flow.asset}.discharge":
        kind, suffix = ("source", ", discharge") if flow.opposite else ("plant", _LIFT)
    return Place(kind, flow.asset + suffix, colour)


def _is_pipe(flow: Flow, carriers: dict[str, Place]) -> bool:
    """Whether it gives only carriers that it also takes."""
    given = {carriers.get(bus) for bus, mw in flow.ports.items() if np.max(mw) > 0}
    return given <= {carriers.get(bus) for bus, mw in flow.ports.items() if np.min(mw) < 0}


def _remainders(flows: Flows) -> Flows:
    """What a plant loses, or gains from its surroundings as a heat pump does."""
    taken: dict[Place, float] = defaultdict(float)
    given: dict[Place, float] = defaultdict(float)
    for (source, target), mwh in flows.items():
        given[source] += mwh
        taken[target] += mwh
    rest: Flows = {}
    for plant in taken:
        if plant.kind == "plant" and plant in given:
            rest[plant, Place("use", "Conversion losses", _PALE)] = taken[plant] - given[plant]
            rest[Place("source", "Ambient or waste heat", _PALE), plant] = (
                given[plant] - taken[plant]
            )
    return rest
