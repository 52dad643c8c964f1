"""Warnings about what presets bring into a case without its author having written it."""

from collections.abc import Iterator, Mapping

import numpy as np

from sizing_ga.case.document import Document
from sizing_ga.case.preset_assets import Filled, presets_in
from sizing_ga.system import HEAT, System


def preset_doubts(document: Document, system: System) -> Iterator[str]:
    filled = presets_in(document)
    if filled:
        yield from _mixed_prices(document, filled)
        yield from _too_large_for_summer(document, filled, system)
    elif "presets" in document.data:
        yield document.at(("presets",), "has no effect, since no asset has a `preset`")


def _mixed_prices(document: Document, filled: Mapping[str, Filled]) -> Iterator[str]:
    by_year: dict[int, list[str]] = {}
    for name, each in filled.items():
        if each.money_factor is not None:
            by_year.setdefault(each.price_year, []).append(name)
    if len(by_year) > 1:
        years = " and ".join(f"{year} ({', '.join(of)})" for year, of in sorted(by_year.items()))
        yield document.at(
            ("presets",) if "presets" in document.data else ("assets",),
            f"presets in prices of {years} are compared as they are, which favours the older; "
            f"convert them with `presets: {{price_year: {max(by_year)}, inflation: ... %}}`",
        )


def _too_large_for_summer(
    document: Document, filled: Mapping[str, Filled], system: System
) -> Iterator[str]:
    """A preset's minimum load is that of one unit, but holds for the whole asset."""
    buses = {bus.name: bus for bus in system.buses if bus.carrier == HEAT}
    on_heat = [flow for flow in system.flows if buses.keys() & flow.ports.keys()]
    stores = {store.asset for store in system.stores}
    outlets = [flow for flow in on_heat if flow.role == "dump" or flow.asset in stores]
    demands = [bus.demand for bus in buses.values() if bus.demand is not None]
    if outlets or not demands or any(store.bus in buses for store in system.stores):
        return
    demand = np.sum(demands, axis=0)
    makers = [
        (flow, heat)
        for flow in on_heat
        if np.max(heat := sum(flow.ports.get(bus, 0.0) for bus in buses)) > 0
    ]
    least_sizes = {size.name: size.minimum for size in system.sizes}
    for flow, heat in makers:
        share = filled[flow.asset].taken.get("min_load") if flow.asset in filled else None
        if share is None:
            continue
        size = least_sizes[str(flow.size)]
        if len(makers) == 1:  # it has to meet the peak
            size = max(size, float(np.max(demand / heat)))
        floor = flow.min_load * (flow.unit_size or size) * flow.limit * heat
        if steps := np.count_nonzero((demand > 0) & (demand < floor)):
            yield document.at(
                ("assets", flow.asset, "preset"),
                f"its minimum load of {100 * float(share):g} % is above the heat demand in "
                f"{steps:,} step(s), in which it cannot run; add a heat store, or give a lower "
                "`min_load` if it consists of several units",
            )
