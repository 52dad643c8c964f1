"""Which flows supply a carrier, and at what cost per MWh."""

import numpy as np

from sizing_ga.system import HEAT, Flow, Hourly, Store, System


def main_output(system: System, flow: Flow) -> str | None:
    """The bus that a plant is run for: heat if it makes any, else the first that it feeds."""
    if flow.role in ("link", "saving"):
        return None
    heat = {bus.name for bus in system.buses if bus.carrier == HEAT}
    fed = [bus for bus, mw in flow.ports.items() if np.min(mw) > 0]
    return next((bus for bus in fed if bus in heat), fed[0] if fed else None)


def offers_to(system: System, store: Store, *, backup_only: bool) -> list[tuple[Hourly, Hourly]]:
    """Cost and CO2 per MWh, of the suppliers of the store's carrier, or of its backups."""
    carrier_of, held = {bus.name: bus.carrier for bus in system.buses}, store.bus
    for link in system.flows:  # a store with a rating for each direction lies behind its own links
        if link.role == "link" and link.name == f"{store.asset}.charge":
            held = next(bus for bus in link.ports if bus != store.bus)
    return [
        _per_output(system, flow, bus)
        for flow in system.flows
        if (flow.role in ("backup", "import") or not backup_only)
        and (bus := main_output(system, flow))
        and carrier_of[bus] == carrier_of[held]
    ]


def refill_price(system: System, store: Store) -> tuple[float, float]:
    """Mean cost and CO2 per MWh of level: by the cheapest backup, or else the dearest supplier."""
    backups = offers_to(system, store, backup_only=True)
    offers = backups or offers_to(system, store, backup_only=False)
    means = [(float(np.mean(cost)), float(np.mean(co2))) for cost, co2 in offers]
    cost, co2 = (min if backups else max)(means, default=(0.0, 0.0))
    return max(cost, 0.0) / store.charge_efficiency, max(co2, 0.0) / store.charge_efficiency


def _per_output(system: System, flow: Flow, output: str) -> tuple[Hourly, Hourly]:
    """Cost and CO2 per MWh of output, with what the flow draws priced as bought."""
    cost, co2 = flow.cost, flow.co2
    for bought in system.flows:
        if bought.role == "import" and bought is not flow:
            for bus in bought.ports.keys() & flow.ports.keys() - {output}:
                cost = cost - flow.ports[bus] * bought.cost
                co2 = co2 - flow.ports[bus] * bought.co2
    return cost / flow.ports[output], co2 / flow.ports[output]
