"""Subsidies that make it pay to throw heat away."""

from collections.abc import Iterator

import numpy as np

from sizing_ga.case.document import Place
from sizing_ga.system import HEAT, Flow, Hourly, System
from sizing_ga.technologies.support import SUBSIDY


def wasteful_subsidies(system: System) -> Iterator[tuple[Place, str]]:
    """A doubt for each asset that would gain by feeding a dump, and would not without subsidy."""
    heat = {bus.name for bus in system.buses if bus.carrier == HEAT}
    largest = {size.name: size.maximum for size in system.sizes}
    dumps = [
        flow
        for flow in system.flows
        if flow.role == "dump" and heat & flow.ports.keys() and largest.get(flow.size or "", 1.0)
    ]
    dump = min(dumps, key=lambda flow: float(np.mean(flow.cost)), default=None)
    steps: dict[str, int] = {}
    for flow in system.flows:
        made = sum((mw for bus, mw in flow.ports.items() if bus in heat), 0.0)
        if dump and SUBSIDY in flow.costs and np.max(made) > 0:
            cost = _cost_with_trade(system, flow) + made * dump.cost
            pays = (cost < 0) & (cost - flow.costs[SUBSIDY] >= 0) & np.greater(flow.limit, 0)
            count = int(np.count_nonzero(np.broadcast_to(pays, system.steps)))
            steps[flow.asset] = max(count, steps.get(flow.asset, 0))
    for asset, count in steps.items():
        if dump and count:
            yield (
                ("assets", asset, SUBSIDY),
                f"the subsidy pays for dumping heat through {dump.asset} in {count} of "
                f"{system.steps} steps, and results count that income; if dumped heat earns "
                "nothing, give the dump a `variable_om` that takes it back, or remove the dump",
            )


def _cost_with_trade(system: System, flow: Flow) -> Hourly:
    """With what it draws as bought, and what it gives as sold."""
    cost = flow.cost
    for bus, mw in flow.ports.items():
        carrier = next(each.carrier for each in system.buses if each.name == bus)
        buses = {each.name for each in system.buses if each.carrier == carrier}
        for trade in system.flows:
            if trade.role in ("import", "export") and buses & trade.ports.keys():
                traded = np.maximum(-mw if trade.role == "import" else mw, 0.0)
                cost = cost + traded * trade.cost
    return cost
