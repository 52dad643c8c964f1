"""What each asset did in the mean year, however many flows and private buses it is made of."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from sizing_ga.accounting import economics
from sizing_ga.system import HEAT, POWER, Array, Flow, Operation, Store, System

GRID = "grid"


def private_buses(system: System) -> set[str]:
    """The buses that only join the parts of one asset, such as the core of a solid-state store."""
    users: dict[str, set[str]] = defaultdict(set)
    for flow in system.flows:
        for bus in flow.ports:
            users[bus].add(flow.asset)
    for store in system.stores:
        users[store.bus].add(store.asset)
    public = {HEAT, POWER, *fuels(system)}
    public |= {bus.carrier for bus in system.buses if bus.demand is not None}
    drawn = {bus for flow in system.flows for bus, mw in flow.ports.items() if np.min(mw) < 0}
    return {
        bus.name
        for bus in system.buses
        if bus.carrier not in public and len(users[bus.name]) == 1 and bus.name in drawn
    }


def fuels(system: System) -> list[str]:
    return list(dict.fromkeys(name for flow in system.flows for name in flow.buys if name != GRID))


def main_product(flow: Flow) -> str | None:
    """The bus that a flow gives most to."""
    given = {bus: float(np.mean(mw)) for bus, mw in flow.ports.items() if np.max(mw) > 0}
    return max(given, key=given.__getitem__, default=None)


def held(store: Store, operation: Operation) -> tuple[Array, float]:
    """The MWh in a store after each step, and when it is full, with what lies below its least."""
    kept = store.kept * operation.sizes[store.energy]
    return operation.level[store.name] + kept, store.capacity(operation.sizes) + kept


def asset_table(
    system: System, columns: list[str], items: Iterable[tuple[str, str, float]]
) -> pd.DataFrame:
    """The sums of (asset, column, value), with a row for every asset."""
    names = [size.asset for size in system.sizes]
    names += [flow.asset for flow in system.flows] + [store.asset for store in system.stores]
    assets = pd.Index(list(dict.fromkeys(names)), name="asset")
    sums = {column: dict.fromkeys(assets, 0.0) for column in columns}
    for asset, column, value in items:
        sums.setdefault(column, dict.fromkeys(assets, 0.0))[asset] += value
    return pd.DataFrame(sums, index=assets, dtype=float)


def activity(system: System, operation: Operation) -> pd.DataFrame:
    """Output, full-load hours, net energy by carrier, emissions, starts and running hours."""
    private = private_buses(system)
    column = {bus.name: f"{bus.carrier}_mwh" for bus in system.buses if bus.name not in private}
    items: list[tuple[str, str, float]] = []
    for flow in system.flows:
        asset, rate = flow.asset, operation.rates[flow.name]
        for bus in flow.ports.keys() - private:
            items.append((asset, column[bus], system.per_year(rate * flow.ports[bus])))
        items.append((asset, "emissions_t", system.per_year(rate * flow.co2)))
        if flow.committed:
            items.append((asset, "starts", economics.starts_per_year(system, operation, flow)))
    for store in system.stores:
        if store.bus not in private:
            net = operation.discharge[store.name] - operation.charge[store.name]
            items.append((store.asset, column[store.bus], system.per_year(net)))
        refill = economics.refill_emissions(system, operation, store)
        items.append((store.asset, "emissions_t", refill))

    # Of several ratings, the one nearest to the asset's outlet speaks for it.
    best: dict[str, tuple[tuple[bool, bool, float], float]] = {}
    for asset, outward, output, load in _ratings(system, operation, private):
        rank = (load is not None, outward, system.per_year(output))
        # Both directions of a pipe at once, or rounding, can add up to more than full load.
        hours = math.nan if load is None else system.per_year(np.clip(load, 0, 1))
        if asset not in best or rank > best[asset][0]:
            best[asset] = rank, hours
    items += [(asset, "output_mwh", rank[2]) for asset, (rank, _) in best.items()]
    columns = ["output_mwh", "full_load_hours", *dict.fromkeys(column.values()), "emissions_t"]
    table = asset_table(system, columns, items)
    table["full_load_hours"] = [best[a][1] if a in best else math.nan for a in table.index]
    if running_hours := _running_hours(system, operation):
        table["running_hours"] = [running_hours.get(asset, math.nan) for asset in table.index]
    return table


def _running_hours(system: System, operation: Operation) -> dict[str, float]:
    """By asset that switches on and off, the hours a year that its mean unit is on."""
    hours: dict[str, float] = {}
    for flow in system.flows:
        if flow.committed:
            units = flow.units(operation.sizes[flow.size] if flow.size else 1.0)
            on = np.asarray(operation.running[flow.name], dtype=float) / max(units, 1)
            hours[flow.asset] = max(system.per_year(on), hours.get(flow.asset, 0.0))
    return hours


def fuel_use(system: System, operation: Operation) -> pd.DataFrame:
    """MWh of each fuel that an asset takes, bought for it alone or drawn from the fuel's bus."""
    names, carriers = fuels(system), {bus.name: bus.carrier for bus in system.buses}
    items = []
    for flow in system.flows:
        if flow.role in ("link", "export"):
            continue
        rate, passed_on = operation.rates[flow.name], {carriers[bus] for bus in flow.ports}
        taken = [(name, mw) for name, mw in flow.buys.items() if name not in passed_on]
        taken += [(carriers[bus], np.maximum(-mw, 0.0)) for bus, mw in flow.ports.items()]
        items += [(flow.asset, n, system.per_year(rate * mw)) for n, mw in taken if n in names]
    return asset_table(system, names, items).rename_axis(columns="fuel")


def _ratings(
    system: System, operation: Operation, private: set[str]
) -> Iterator[tuple[str, bool, Array, Array | None]]:
    """By rating: its asset, whether it feeds a public bus, its MW and its share of full load."""
    units = {size.name: size.unit for size in system.sizes}
    groups: dict[tuple[str, str | None], list[Flow]] = defaultdict(list)
    for flow in system.flows:
        if flow.role != "export" and not flow.overhead:
            groups[flow.asset, flow.size].append(flow)
    for (asset, size), flows in groups.items():
        outlets = [flow for flow in flows if main_product(flow) not in {None, *private}]
        output, load = np.zeros((2, system.steps))
        built = size is not None and operation.sizes[size] > 0
        for flow in outlets or flows:
            output += operation.rates[flow.name]
            if size and built:
                # A size that is no power, such as an area, is rated at its best step.
                per_size = max(float(np.max(flow.limit)), 1.0 if units[size] == "MW" else 1e-300)
                load += operation.rates[flow.name] / (per_size * operation.sizes[size])
        yield asset, bool(outlets), output, load if built else None
    for store in system.stores:
        power = store.rating(operation.sizes)
        out = np.asarray(operation.discharge[store.name], dtype=float)
        rated = 0 < power < math.inf
        yield store.asset, store.bus not in private, out, out / power if rated else None
