"""The reference cases in PyPSA, with the components that its users would choose."""

import logging
import time
import warnings

import numpy as np
import pypsa

from sizing_ga import Case
from sizing_ga.accounting.economics import yearly_cost

FUEL = "fuel"  # a free source for plant whose fuel is already in its marginal cost


def build(case: Case, sizes: dict | None) -> pypsa.Network:
    """Sizes are free, unless given."""
    system, network = case.system, pypsa.Network()
    network.set_snapshots(range(system.steps))
    blocks = {size.name: size for size in system.sizes}

    def rating(name: str, key: str = "p_nom", scale: float = 1.0) -> dict:
        size = blocks[name]
        if sizes is not None or size.minimum == size.maximum:
            return {key: scale * (sizes or {}).get(name, size.maximum)}
        cost = float(yearly_cost(size, 1.0)) / scale
        return {f"{key}_extendable": True, f"{key}_max": scale * size.maximum, "capital_cost": cost}

    network.add("Bus", [FUEL, *(bus.name for bus in system.buses)])
    network.add("Generator", FUEL, bus=FUEL, p_nom=1e5)
    for bus in system.buses:
        if bus.demand is not None:
            network.add("Load", bus.name, bus=bus.name, p_set=bus.demand)
    for flow in system.flows:
        (bus, share), *others = sorted(flow.ports.items(), key=lambda port: port[1])
        if not others:
            limit = min(np.max(flow.limit), np.max(flow.ceiling), 1e5)
            size = rating(flow.size) | {"p_max_pu": flow.limit} if flow.size else {"p_nom": limit}
            network.add(
                "Generator", flow.name, bus=bus, sign=share, marginal_cost=flow.cost, **size
            )
            continue
        if share > 0:
            bus, share, others = FUEL, -1.0, [(bus, share), *others]
        ends = {f"bus{n}": end for n, (end, _) in enumerate(others, 1)}
        ends |= {
            f"efficiency{n if n > 1 else ''}": mw / -share for n, (_, mw) in enumerate(others, 1)
        }
        size = rating(flow.size, scale=-share)
        network.add("Link", flow.name, bus0=bus, marginal_cost=flow.cost / -share, **ends, **size)
    for store in system.stores:
        name, loss = store.name, {"standing_loss": store.loss_per_hour}
        if store.c_rate:
            size = rating(store.energy, scale=store.c_rate) | {"max_hours": 1 / store.c_rate}
            network.add(
                "StorageUnit", name, bus=store.bus, cyclic_state_of_charge=True, **loss, **size
            )
            continue
        network.add("Bus", name)
        network.add("Store", name, bus=name, e_cyclic=True, **loss, **rating(store.energy, "e_nom"))
        charger = {"bus0": store.bus, "bus1": name, "efficiency": store.charge_efficiency}
        lossless = store.charge_efficiency == store.discharge_efficiency == 1
        network.add("Link", name, p_min_pu=-float(lossless), **charger, **rating(store.power))
        if not lossless:
            size = rating(store.power, scale=1 / store.discharge_efficiency) | {"capital_cost": 0.0}
            back = {"bus0": name, "bus1": store.bus, "efficiency": store.discharge_efficiency}
            network.add("Link", f"{name} out", **back, **size)
    return network


def _share_ratings(network: pypsa.Network, _) -> None:
    links = network.links[network.links["p_nom_extendable"]]
    for name in links.index[links.index.str.endswith(" out")]:
        rating = network.model["Link-p_nom"]
        out, into = (rating.sel(name=link, drop=True) for link in (name, name.removesuffix(" out")))
        network.model.add_constraints(out * links.at[name, "efficiency"] == into, name=name)


def solve(case: Case, sizes: dict | None, method: str, time_limit: float) -> tuple[float, float]:
    """Seconds to build and solve, and the annual cost, which is NaN at the time limit."""
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    started = time.perf_counter()
    network = build(case, sizes)
    options = {"solver": method, "time_limit": time_limit, "output_flag": False}
    _, condition = network.optimize(
        solver_options=options, extra_functionality=_share_ratings, io_api="direct", progress=False
    )
    seconds = time.perf_counter() - started
    if condition != "optimal":
        if condition != "time_limit":
            raise RuntimeError(f"PyPSA ended with '{condition}'")
        return seconds, np.nan
    given = (size for size in case.system.sizes if sizes and size.name in sizes)
    return seconds, network.objective + sum(float(yearly_cost(s, sizes[s.name])) for s in given)
