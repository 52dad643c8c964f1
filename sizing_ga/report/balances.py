"""A carrier's supply and demand in each step, as the plots and the page both show them."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from sizing_ga.accounting.assets import private_buses
from sizing_ga.errors import InputError
from sizing_ga.report.style import ALERT, COLOURS
from sizing_ga.system import HEAT, Array, Bus, Operation, System

if TYPE_CHECKING:
    from sizing_ga.accounting.result import Result
    from sizing_ga.case import Case

HATCHES = (None, "////", "....", "xxxx")
_NOISE = 1e-6  # share of peak demand below which a flow is rounding
_MOST_NODES = 12  # panels; more make an image that no one can read
_DURATION_BINS = 100

Layer = tuple[str, Array, dict[str, Any]]
"""A name, the net MW that it puts in, and its look."""


@dataclass(frozen=True, eq=False)
class Balance:
    """The layers, of which unmet demand is one, add up to the demand. Idle ones are left out."""

    demand: Array
    unmet: Array
    layers: list[Layer]
    noise: float

    def by_duration(self) -> tuple[Array, Array, list[Layer]]:
        """Bin edges in steps, and the mean load and layers in each bin, highest load first.

        The load is the demand, or all supply where there is no demand. Bins are narrow at the
        peak, and the first is a single step.
        """
        load, steps = self.demand, len(self.demand)
        if not load.any():
            load = sum((mw.clip(min=0) for _, mw, _ in self.layers), load)
        order = np.argsort(-load, kind="stable")
        spread = np.round(steps * np.linspace(0, 1, _DURATION_BINS + 1) ** 1.5).astype(int)
        edges = np.arange(steps + 1) if steps <= _DURATION_BINS else np.union1d(spread, [1])

        def mean(mw: Array) -> Array:
            return np.add.reduceat(mw[order], edges[:-1]) / np.diff(edges)

        return edges.astype(float), mean(load), [(n, mean(mw), s) for n, mw, s in self.layers]


def balance_of(system: System, operation: Operation, carrier: str, node: str | None) -> Balance:
    buses = buses_of(system, carrier, node)
    demand, unmet = np.zeros(system.steps), np.zeros(system.steps)
    for bus in buses:
        if bus.demand is not None:
            demand += bus.demand
            unmet += operation.unmet[bus.name]
    layers = _layers(system, operation, {bus.name for bus in buses})
    layers.append((f"Unmet {carrier}", unmet, {"facecolor": ALERT}))
    noise = _NOISE * (demand.max() or max(np.abs(mw).max() for _, mw, _ in layers))
    return Balance(demand, unmet, [each for each in layers if np.abs(each[1]).max() > noise], noise)


def panels_of(system: System, most_nodes: int | None = _MOST_NODES) -> list[tuple[str, str | None]]:
    """All heat, each other carrier, then each node's heat if there are several."""
    private = private_buses(system)
    carriers = [HEAT, *(bus.carrier for bus in system.buses if bus.name not in private)]
    panels: list[tuple[str, str | None]] = [(name, None) for name in dict.fromkeys(carriers)]
    nodes = [bus for bus in system.buses if bus.carrier == HEAT]
    if len(nodes) > 1:
        nodes.sort(key=lambda bus: 0.0 if bus.demand is None else -bus.demand.sum())
        panels += [(HEAT, bus.node) for bus in nodes[:most_nodes]]
    return panels


def system_of(case: "Case", result: "Result") -> System:
    if result._system is not None:  # the run shown, of several years
        return result._system
    if not case.system.time.equals(result.hourly.index):
        raise InputError(
            "the result covers other steps than the case; for a period, "
            "pass case.during(start, end)"
        )
    return case.system


def buses_of(system: System, carrier: str, node: str | None) -> list[Bus]:
    buses = [bus for bus in system.buses if bus.carrier == carrier]
    if not buses:
        known = dict.fromkeys(bus.carrier for bus in system.buses)
        raise InputError(f"carrier: the case has no {carrier}; give one of {', '.join(known)}")
    if node is not None and all(bus.node != node for bus in buses):
        nodes = ", ".join(bus.node for bus in buses if bus.node)
        cure = f"give one of {nodes}" if nodes else "all nodes share it, so leave the node out"
        raise InputError(f"node: {node} has no {carrier} of its own; {cure}")
    return [bus for bus in buses if node in (None, bus.node)]


def _layers(system: System, operation: Operation, buses: set[str]) -> list[Layer]:
    """Net MW into the buses, in stacking order: the steadiest plant first, stores last."""
    looks = asset_looks(system)
    net: dict[str, Array] = defaultdict(lambda: np.zeros(system.steps))
    for flow in system.flows:
        inside = [mw for bus, mw in flow.ports.items() if bus in buses]
        if not inside:
            continue
        name, look = flow.asset, looks[flow.asset]
        if flow.role == "link" and len(inside) > 1:
            name, look = "Pipe losses", {"facecolor": "#404040"}
        elif flow.role == "saving":
            name = f"{flow.asset} (saved)"
        elif flow.role == "export":  # apart from imports, or a daily mean would cancel both
            name, look = f"{flow.asset} (export)", look | {"alpha": 0.5}
        looks[name] = look
        net[name] += sum(inside) * operation.rates[flow.name]
    layers = dict(sorted(net.items(), key=lambda layer: -np.count_nonzero(layer[1] > 0)))
    for store in system.stores:
        if store.bus in buses:
            given = operation.discharge[store.name] - operation.charge[store.name]
            layers[store.asset] = layers.get(store.asset, 0.0) + given
    return [(name, mw, looks[name]) for name, mw in layers.items()]


def asset_looks(system: System) -> dict[str, dict[str, Any]]:
    """A colour and hatch per asset, the same for every design and panel of a case."""
    buses = {bus.name for bus in system.buses if bus.carrier == HEAT}
    assets = [f.asset for f in system.flows if buses & set(f.ports) and f.role != "link"]
    assets += [store.asset for store in system.stores] + [flow.asset for flow in system.flows]
    assets += [size.asset for size in system.sizes]
    return {asset: nth_look(number) for number, asset in enumerate(dict.fromkeys(assets))}


def nth_look(number: int) -> dict[str, Any]:
    """Hatches tell apart what the palette is too short for."""
    return {
        "facecolor": COLOURS[number % len(COLOURS)],
        "hatch": HATCHES[number // len(COLOURS) % len(HATCHES)],
        "edgecolor": "white",
    }
