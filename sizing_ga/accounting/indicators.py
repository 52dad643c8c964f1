"""Indicators: figures that describe an operation and steer none. See docs/indicators.md."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from sizing_ga.accounting import economics
from sizing_ga.accounting.assets import GRID, fuels, main_product, private_buses
from sizing_ga.accounting.audit import saved
from sizing_ga.errors import InputError
from sizing_ga.system import HEAT, POWER, Array, Flow, Operation, System

# Separate production that the efficiency method compares with, unless the case gives its own.
_REFERENCES = {"heat_efficiency": 0.9, "electric_efficiency": 0.525}
_NOTHING = 1e-6  # MWh a year


def indicators(
    system: System,
    operation: Operation,
    *,
    annual_cost: float,
    demand: float,
    delivered: float,
    purchases: Mapping[str, float],
) -> dict[str, float]:
    """Those that apply to the system. `demand` and `delivered` are MWh of heat a year."""
    found: dict[str, float] = {}
    accounting, energy = system.accounting, _Energy(system, operation)
    if tariff := accounting.tariff:
        found["revenue"] = tariff.fixed + tariff.energy * delivered
        found["profit"] = found["revenue"] - annual_cost
    found |= _other_lcohs(system, operation, annual_cost, delivered)
    factors = accounting.primary_energy
    if factors and not unrated_purchases(system, operation):
        found["primary_energy_mwh"] = sum(purchases.get(n, 0.0) * f for n, f in factors.items())
    found |= _heat_shares(energy, demand, delivered)
    found |= _firm_capacity(energy)
    found |= _grid_peaks(energy)
    if committed := [flow for flow in system.flows if flow.committed]:
        found["starts"] = sum(economics.starts_per_year(system, operation, f) for f in committed)
    return found | _chp_emissions(energy)


def _other_lcohs(
    system: System, operation: Operation, annual_cost: float, heat: float
) -> dict[str, float]:
    """The cost of heat without support, and when other carriers bear their part of the cost."""
    costs, met = {}, defaultdict[str, float](float)
    items = economics.cost_items(system, operation)
    if support := [money for _, category, money in items if category in economics.SUPPORT]:
        costs["lcoh_without_support"] = annual_cost - sum(support)
    for bus in system.buses:
        if bus.demand is not None and bus.carrier != HEAT:
            served = bus.demand - saved(system, operation, bus) - operation.unmet[bus.name]
            met[bus.carrier] += system.per_year(served)
    if credits := system.accounting.credits:
        costs["lcoh_after_credits"] = annual_cost - sum(credits[c] * met[c] for c in met)
    elif met and heat:
        costs["lcoh_by_energy"] = annual_cost * heat / (heat + sum(met.values()))
    return {name: cost / heat for name, cost in costs.items() if heat}


def unrated_purchases(system: System, operation: Operation) -> list[str]:
    """What is bought without a primary energy factor."""
    names: list[str] = []
    for flow in system.flows:
        if system.per_year(operation.rates[flow.name]) > _NOTHING:
            # A demand outside the model buys something, even if it names no fuel.
            bought = flow.buys or ({} if flow.ports else [flow.asset])
            names += [name for name in bought if name not in system.accounting.primary_energy]
    return list(dict.fromkeys(names))


class _Energy:
    """An operation's flows, read by carrier."""

    def __init__(self, system: System, operation: Operation) -> None:
        self.system, self.operation = system, operation
        self.carriers = {bus.name: bus.carrier for bus in system.buses}
        self.private = private_buses(system)
        # Pipes, dumps and savings move or remove heat, and make none.
        self.makers = [f for f in system.flows if f.role in ("plant", "backup", "import")]

    def per_rate(self, flow: Flow, carrier: str) -> Array:
        """Net MW into a carrier, per MW of rate."""
        ports = (np.asarray(mw) for b, mw in flow.ports.items() if self.carriers[b] == carrier)
        return sum(ports, np.zeros(self.system.steps))

    def product(self, flow: Flow) -> str | None:
        bus = main_product(flow)
        return None if bus is None else self.carriers[bus]

    def net(self, flow: Flow, carrier: str) -> Array:
        return self.operation.rates[flow.name] * self.per_rate(flow, carrier)

    def made(self, flows: list[Flow], carrier: str = HEAT) -> Array:
        return sum((self.net(f, carrier).clip(min=0) for f in flows), np.zeros(self.system.steps))

    def yearly(self, flow: Flow) -> dict[str, float]:
        """MWh into each of a flow's buses, negative where it draws."""
        rate = self.operation.rates[flow.name]
        return {bus: self.system.per_year(rate * mw) for bus, mw in flow.ports.items()}


def _heat_shares(energy: _Energy, demand: float, delivered: float) -> dict[str, float]:
    system, found = energy.system, {}
    supply = energy.made(energy.makers)
    dumped = np.zeros(system.steps)
    for flow in system.flows:
        if flow.role == "dump":
            dumped -= energy.net(flow, HEAT)
    dumped = np.minimum(dumped, supply)  # the rest came out of a store

    if collectors := [flow for flow in energy.makers if flow.solar]:
        solar = energy.made(collectors)
        lost = np.minimum(dumped, solar)
        auxiliary = system.per_year(supply - solar - (dumped - lost))
        # A store that ends below its start level gave heat that was not the sun's either.
        covered = min(delivered - auxiliary, system.per_year(solar - lost))
        found["solar_fraction"] = max(covered, 0.0) / demand if demand > 0 else 0.0

    if electric := [flow for flow in energy.makers if _is_power_to_heat(energy, flow)]:
        kept = 1 - np.divide(dumped, supply, out=np.zeros(system.steps), where=supply > 0)
        part, whole = (system.per_year(mw * kept) for mw in (energy.made(electric), supply))
        found["power_to_heat_share"] = part / whole if whole > _NOTHING else 0.0
    return found


def _is_power_to_heat(energy: _Energy, flow: Flow) -> bool:
    """Whether heat is the flow's main product, and its asset runs on more power than fuel."""
    heat = energy.per_rate(flow, HEAT).mean()
    if flow.solar or flow.tapped or heat <= 0 or energy.product(flow) != HEAT:
        return False
    burnt = {"hydrogen", *fuels(energy.system)}
    power = fuel = 0.0
    for part in _with_feeders(energy, flow):
        drawn = [(energy.carriers[bus], -np.mean(mw)) for bus, mw in part.ports.items()]
        for name, mw in (*drawn, *((name, np.mean(mw)) for name, mw in part.buys.items())):
            power += max(float(mw), 0.0) * (name in (POWER, GRID))
            fuel += max(float(mw), 0.0) * (name in burnt)
    return power > fuel


def _with_feeders(energy: _Energy, flow: Flow) -> list[Flow]:
    """A flow, and those that feed it through its asset's private buses."""
    chain = [flow]
    for part in chain:
        for bus in part.ports.keys() & energy.private:
            if np.min(part.ports[bus]) < 0:
                feeders = (f for f in energy.system.flows if np.max(f.ports.get(bus, 0.0)) > 0)
                chain += [feeder for feeder in feeders if feeder not in chain]
    return chain


def heat_capacities(system: System, sizes: Mapping[str, float]) -> dict[str, Array]:
    """By asset, the MW of heat that it can keep up in each step. The sun is not counted on."""
    energy = _Energy(system, Operation(sizes, {}, {}, {}, {}, {}, {}))
    by_asset: dict[str, list[Flow]] = defaultdict(list)
    for flow in energy.makers:
        if not flow.solar:
            by_asset[flow.asset].append(flow)
    return {asset: _most_heat(energy, flows) for asset, flows in by_asset.items()}


def _firm_capacity(energy: _Energy) -> dict[str, float]:
    system, sizes = energy.system, energy.operation.sizes
    heat, lost = [np.zeros(system.steps)], [0.0]
    for asset, mw in heat_capacities(system, sizes).items():
        heat.append(mw)
        stepped = (s for s in system.sizes if s.asset == asset and s.unit == "MW")
        units = min((round(sizes[s.name] / s.step) if s.step else 1 for s in stepped), default=1)
        lost.append(1 / max(units, 1))
    most = np.array(heat)
    one_unit = most * np.where(np.isinf(most), 1.0, np.array(lost)[:, None])
    largest = one_unit.argmax(axis=0), np.arange(system.steps)
    rest = most.copy()
    rest[largest] = np.nan_to_num(most[largest], posinf=0) - np.nan_to_num(
        one_unit[largest], posinf=0
    )
    return {
        "firm_capacity_mw": float(most.sum(axis=0).min()),
        "firm_capacity_n_minus_1_mw": float(rest.sum(axis=0).min()),
    }


def _most_heat(energy: _Energy, flows: list[Flow]) -> Array:
    """The MW of heat that one asset can keep up in each step, with nothing from a store."""
    zero = np.zeros(energy.system.steps)

    def times(rate: Array, factor: Array) -> Array:
        return np.multiply(rate, factor, out=zero.copy(), where=(rate > 0) & (factor > 0))

    def inlets(flow: Flow) -> list[str]:
        return [bus for bus, mw in flow.ports.items() if bus in energy.private and np.min(mw) < 0]

    def merit(flow: Flow) -> tuple[int, float]:
        draw = sum(-float(np.mean(flow.ports[bus])) for bus in inlets(flow)) or 1.0
        return len(_with_feeders(energy, flow)), -float(energy.per_rate(flow, HEAT).mean()) / draw

    # Feeders run first. Modes that share a private bus take from it, best for heat first.
    on_offer: dict[str, Array] = defaultdict(zero.copy)
    heat = zero.copy()
    for flow in sorted(flows, key=merit):
        size = energy.operation.sizes[flow.size] if flow.size else 1.0
        rate = np.minimum(times(zero + flow.limit, zero + size), flow.ceiling)
        for bus in inlets(flow):
            draw = zero - flow.ports[bus]
            rate = np.minimum(rate, np.divide(on_offer[bus], draw, out=rate.copy(), where=draw > 0))
        for bus in flow.ports.keys() & energy.private:
            mw = zero + flow.ports[bus]
            taken = np.where(np.isinf(on_offer[bus]), 0.0, times(rate, -mw))
            on_offer[bus] = (on_offer[bus] - taken).clip(min=0) + times(rate, mw)
        # Heat recovered from making hydrogen, say, is there only while that is wanted.
        if energy.product(flow) in (HEAT, POWER):
            heat += times(rate, energy.per_rate(flow, HEAT))
    return heat


def _grid_peaks(energy: _Energy) -> dict[str, float]:
    trade = [
        energy.net(flow, POWER)
        for flow in energy.system.flows
        if flow.role in ("import", "export") and energy.per_rate(flow, POWER).any()
    ]
    if not trade:
        return {}
    net = np.sum(trade, axis=0)
    return {
        "grid_peak_import_mw": max(0.0, float(net.max())),
        "grid_peak_export_mw": max(0.0, -float(net.min())),
    }


def _chp_emissions(energy: _Energy) -> dict[str, float]:
    system = energy.system
    units = [
        flow
        for flow in energy.makers
        if all(energy.per_rate(flow, carrier).max() > 0 for carrier in (HEAT, POWER))
    ]
    if not units:
        return {}
    emitted = dict(_traced_emissions(energy))
    total = to_power = 0.0
    for flow in units:
        heat, power = (system.per_year(energy.made([flow], carrier)) for carrier in (HEAT, POWER))
        total += emitted[flow.name]
        to_power += _power_part(system, emitted[flow.name], heat, power) if power > 0 else 0.0
    return {
        "chp_emissions_t": total,
        "chp_emissions_heat_t": total - to_power,
        "chp_emissions_power_t": to_power,
    }


def _power_part(system: System, tonnes: float, heat: float, power: float) -> float:
    method = system.accounting.chp_allocation
    references = _REFERENCES | dict(system.accounting.chp_references)
    if method == "power_bonus" and "power_co2" in references:
        return min(power * references["power_co2"], max(tonnes, 0.0))
    if method == "efficiency":
        heat /= references["heat_efficiency"]
        power /= references["electric_efficiency"]
    elif method != "energy":
        raise InputError(
            f"CHP allocation {method}: choose energy, efficiency, or power_bonus with a power_co2"
        )
    return tonnes * power / (heat + power)


def _traced_emissions(energy: _Energy) -> Iterator[tuple[str, float]]:
    """Each flow's tonnes a year, with those of the fuel that reaches it through buses.

    All that is taken from a bus carries the same tonnes per MWh, so the takers bear a store's
    losses. Heat and power carry none, since they are what the tonnes are allocated to.
    """
    system, operation = energy.system, energy.operation
    buses = [bus for bus in system.buses if bus.carrier not in (HEAT, POWER)]
    own = np.array([system.per_year(operation.rates[f.name] * f.co2) for f in system.flows])
    yearly = [energy.yearly(flow) for flow in system.flows]
    moved = np.array([[mwh.get(bus.name, 0.0) for bus in buses] for mwh in yearly])
    made = np.array([sum(max(each, 0.0) for each in mwh.values()) for mwh in yearly])
    draws = (-moved).clip(min=0)
    taken = draws.sum(axis=0)
    for place, bus in enumerate(buses):
        if bus.demand is not None:
            taken[place] += system.per_year(bus.demand - operation.unmet[bus.name])
    if buses:
        feeds = moved.clip(min=0) / np.where(made > 0, made, 1.0)[:, None]
        per_mwh = np.linalg.lstsq(np.diag(taken) - feeds.T @ draws, feeds.T @ own, rcond=None)[0]
        own = own + draws @ per_mwh
    return zip((flow.name for flow in system.flows), own.tolist(), strict=True)
