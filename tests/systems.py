"""Small systems to work out by hand, and generated ones for property tests."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd

from sizing_ga.accounting.result import summarise
from sizing_ga.case.model import SearchSettings
from sizing_ga.case.schema import Dispatch
from sizing_ga.simulation.simulator import Simulator
from sizing_ga.system import HEAT, POWER, Bus, Cap, Flow, Investment, Size, Store, System
from sizing_ga.system.allowed_sizes import catalogue_entries, step_range

CITY = "city.heat"


def array(*values):
    return np.array(values, dtype=float)


def build(demand, *parts, step_hours=1.0, years=1.0):
    """A system with `demand` on CITY and any other parts, which may come in tuples.

    Its few steps count as a whole year by default, so yearly totals are plain sums.
    """
    flat = [p for part in parts for p in (part if isinstance(part, tuple | list) else [part])]

    def of(kind):
        return tuple(part for part in flat if type(part).__name__ == kind)

    return System(
        time=pd.RangeIndex(len(demand), name="step"),
        step_hours=step_hours,
        years=years,
        buses=(Bus(CITY, HEAT, "city", array(*demand)), *of("Bus")),
        sizes=of("Size"),
        flows=of("Flow"),
        stores=of("Store"),
        caps=of("Cap"),
        choices=of("Choice"),
    )


def size(name, bounds, capex=0.0, **fields):
    """A size, fixed at a number or free within a pair. `capex` is paid in full each year."""
    low, high = bounds if isinstance(bounds, tuple) else (bounds, bounds)
    investment = capex if isinstance(capex, Investment) else Investment(per_unit=capex)
    unit = "MWh" if name.endswith(".energy") else "MW"
    return Size(name, name.split(".")[0], low, high, unit, investment, **{"annuity": 1.0} | fields)


def plant(name, fuel, bounds, capex=0.0, *, sizing=None, **fields):
    """A heat plant's size and flow. `sizing` goes to the size, other keywords to the flow."""
    fields = {"ports": {CITY: 1.0}, "costs": {"fuel": fuel}} | fields
    return (
        size(f"{name}.heat", bounds, capex, **sizing or {}),
        Flow(name, name, size=f"{name}.heat", **fields),
    )


def store(name, energy, capex=0.0, *, power=None, power_capex=0.0, bus=CITY, **fields):
    """A store with its sizes."""
    sizes = [size(f"{name}.energy", energy, capex)]
    if power is not None:
        sizes.append(size(f"{name}.power", power, power_capex))
        fields["power"] = f"{name}.power"
    return (*sizes, Store(name, name, bus, f"{name}.energy", **fields))


def grid(price, fee=0.0, co2=0.0, *, demand=None):
    """The power bus, with unlimited imports and exports."""
    buying = {"costs": {"imports": price, "fees": fee}, "co2": co2, "buys": {"grid": 1.0}}
    return (
        Bus("power", POWER, demand=demand),
        Flow("grid.import", "grid", {"power": 1.0}, "import", limit=np.inf, **buying),
        Flow(
            "grid.export", "grid", {"power": -1.0}, "export", None, np.inf, costs={"sales": -price}
        ),
    )


def pipe(name, start, end, bounds, capex=0.0, *, loss=0.0, two_way=False, **fields):
    """A link between two buses, rated at the sending end."""
    rating = size(f"{name}.heat", bounds, capex)
    there = Flow(name, name, {start: -1.0, end: 1 - loss}, "link", rating.name, **fields)
    if not two_way:
        return rating, there
    back = replace(there, name=f"{name}.back", ports={end: -1.0, start: 1 - loss}, opposite=name)
    return rating, replace(there, opposite=back.name), back


def as_case(system, warnings=()):
    """As much of a case as results need."""
    return SimpleNamespace(
        name="test",
        currency="EUR",
        system=system,
        warnings=warnings,
        years=None,
        failures=None,
        refuse_risks=lambda engine: None,
    )


def dispatched(system, sizes=None):
    """The audited result of the rules, by default at the largest sizes."""
    design = [(sizes or {}).get(each.name, each.maximum) for each in system.sizes]
    return summarise(as_case(system), Simulator(system).operate(np.array(design, dtype=float)))


def random_system(
    seed, steps=48, *, nodes=1, carriers=False, commitment=False, caps=False, discrete=False
):
    """A generated system whose largest design meets all demand, and whose least size is zero.

    Every node has a boiler and some of: a heat pump, an electric boiler, a CHP, waste heat and
    up to two cyclic stores. Pipes join the `nodes` in a tree. `carriers` adds a power demand,
    wind, a battery and a hydrogen bus; `commitment` minimum loads and start costs; `caps` a
    yearly limit on a cheap fuel; `discrete` steps, catalogues and curved investments.
    """
    rng = np.random.default_rng(seed)
    step_hours = float(rng.choice([0.25, 1.0, 1.0, 3.0]))
    hours = np.arange(steps) * step_hours
    between = rng.uniform

    def sometimes(chance=0.5):
        return rng.random() < chance

    def wave(mean, swing):
        daily = np.sin(2 * np.pi * (hours / 24 + rng.random()))
        slow = np.sin(2 * np.pi * (np.arange(steps) / steps + rng.random()))
        return mean + swing * (0.35 * daily + 0.45 * slow + 0.2 * between(-1, 1, steps))

    def committed():
        if not (commitment and sometimes(0.7)):
            return {}
        return {
            "min_load": between(0.1, 0.6),
            "start_cost": between(0, 200) * sometimes(),
            "start_cost_per_size": between(0, 20) * sometimes(),
        }

    def burner(name, price, efficiency, co2, bounds, capex, fuel="gas", **fields):
        fields |= {"co2": co2 / efficiency, "buys": {fuel: 1 / efficiency}}
        return plant(name, price / efficiency, bounds, capex, **fields)

    def random_store(name, bus, peak):
        fields = {"loss_per_hour": between(0, 0.01) * sometimes(0.7)}
        if sometimes():
            fields |= {
                "charge_efficiency": between(0.8, 1),
                "discharge_efficiency": between(0.8, 1),
            }
        if sometimes(0.3):
            fields["variable_om"] = between(0, 3)
        limits = rng.choice(["power", "c_rate", "both"])
        if limits != "c_rate":
            fields |= {"power": (0.0, peak * between(0.2, 1)), "power_capex": between(1e3, 2e4)}
        if limits != "power":
            fields["c_rate"] = between(0.05, 1)
        return store(name, (0.0, peak * between(1, 20)), between(50, 3e3), bus=bus, **fields)

    gas = between(20, 80)
    price = wave(between(20, 90), between(20, 120))
    power_demand = wave(5, 4) if carriers else None
    parts = [grid(price, between(0, 20), between(0, 0.4), demand=power_demand)]
    buses = [CITY] + [f"node{n}.heat" for n in range(1, nodes)]
    demands = [np.maximum(wave(1, between(0.3, 1.3)), 0) * between(5, 50) for _ in buses]
    for n, (bus, demand) in enumerate(zip(buses, demands, strict=True)):
        peak, heat = float(demand.max()) + 1, {bus: 1.0}
        full, part = (0.0, 1.2 * peak), (0.0, peak * between(0.3, 1))
        efficiency = between(0.8, 1)
        parts.append(
            burner(f"boiler{n}", gas, efficiency, 0.2, full, 2e4, ports=heat, role="backup")
        )
        if sometimes(0.7):
            cop = wave(3, 1) if sometimes() else between(2, 4)
            fields = {"ports": heat | {"power": -1 / cop}, "costs": {"variable_om": between(0, 3)}}
            parts.append(plant(f"pump{n}", 0.0, part, between(5e4, 2e5), **fields, **committed()))
        if sometimes():
            ports = heat | {"power": -1 / between(0.9, 1)}
            parts.append(plant(f"e_boiler{n}", 0.0, part, between(1e4, 5e4), ports=ports))
        if sometimes(0.7):
            fields = {"ports": {bus: between(0.7, 2), "power": 1.0}} | committed()
            rating, flow = burner(f"chp{n}", gas, between(0.3, 0.5), 0.2, part, 1e5, **fields)
            name = f"chp{n}.electric"
            parts.append((replace(rating, name=name), replace(flow, size=name)))
        if sometimes(0.3):
            fields = {"limit": np.clip(wave(0.5, 0.8), 0, 1), "ceiling": 0.4 * peak}
            parts.append(plant(f"waste{n}", between(0, 15), part, 6e4, ports=heat, **fields))
        parts += [random_store(f"store{n}_{k}", bus, peak) for k in range(rng.integers(3))]
        if n:
            fields = {"loss": between(0, 0.1) * sometimes(0.8), "two_way": sometimes()}
            parts.append(Bus(bus, HEAT, f"node{n}", demand))
            parts.append(pipe(f"pipe{n}", buses[rng.integers(n)], bus, full, 1e4, **fields))
    if carriers:
        wind = {"ports": {"power": 1.0}, "limit": np.clip(wave(0.4, 0.8), 0, 1)}
        split = {"hydrogen": 1.0, "power": -1.5, CITY: 0.2 * sometimes()}
        parts += [
            plant("wind", 0.0, (0.0, 40.0), between(5e4, 2e5), **wind),
            random_store("battery", "power", 10.0),
            Bus("hydrogen", "hydrogen", demand=wave(2, 1)),
            plant("electrolyser", 0.0, (0.0, 8.0), 8e4, ports=split),
            burner("reformer", gas, 0.5, 0.2, (0.0, 4.0), 5e4, ports={"hydrogen": 1.0}),
            random_store("cavern", "hydrogen", 4.0),
        ]
    if caps:
        bounds = (0.0, float(demands[0].max()) + 1)
        parts.append(burner("wood", between(5, 18), 0.85, 0.0, bounds, 3e4, "wood", **committed()))
        allowed = between(0.05, 0.6) * float(demands[0].mean()) * 8760
        parts.append(Cap("wood", allowed, {"wood": 1 / 0.85}))
    system = build(demands[0], *parts, step_hours=step_hours, years=steps * step_hours / 8760)
    if discrete:
        system = replace(system, sizes=tuple(_discrete(rng, each) for each in system.sizes))
    return system


def _discrete(rng, plain):
    top, per_unit = plain.maximum, plain.investment.per_unit
    money = per_unit * top
    domains = [{}, {"step": top / 4}, {"catalogue": (0.0, 0.3 * top, top)}]
    domains.append({"minimum": 0.25 * top, "optional": True})
    investments = [
        plain.investment,
        Investment(per_unit, fixed=0.1 * money),
        Investment(money / top**0.7, 0.7),
        Investment(money / top**1.3, 1.3),
        Investment(points=((0.0, 0.0), (0.5 * top, rng.uniform(0.2, 0.8) * money), (top, money))),
    ]
    return replace(plain, investment=investments[rng.integers(5)], **domains[rng.integers(4)])


def random_sizes(system, seed, *, adequate=False):
    """A generated design, often with sizes on their bounds. The system must have no choices.

    With `adequate`, the backup plant is at its largest, so a `random_system` can meet its demand.
    """
    rng = np.random.default_rng(seed)
    backup = {flow.size for flow in system.flows if flow.role == "backup"} | {"reformer.heat"}
    design = {}
    for each in system.sizes:
        share = float(np.clip(rng.uniform(-0.15, 1.15), 0, 1))
        if adequate and each.name in backup:
            share = 1.0
        if each.optional and share == 0:
            value = 0.0
        elif each.catalogue:
            entries = catalogue_entries(each)
            value = entries[round(share * (len(entries) - 1))]
        elif each.step:
            least, most = step_range(each)
            value = each.step * round(least + share * (most - least))
        else:
            value = each.minimum + share * (each.maximum - each.minimum)
        design[each.name] = float(value)
    return design


def whole_case(system, **settings):
    """A system as a case that can be simulated and sized."""
    defaults = {"path": "test.yaml", "dispatch": Dispatch(), "search": SearchSettings()}
    return SimpleNamespace(**vars(as_case(system)), **defaults | settings)
