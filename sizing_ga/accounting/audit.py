"""The audit: whether an operation obeys its system. It shares no code with either engine."""

from collections.abc import Iterator

import numpy as np

from sizing_ga.errors import InputError
from sizing_ga.system import Array, Bus, Flow, Hourly, Operation, Store, System, whole_steps
from sizing_ga.system.allowed_sizes import resolve_sizes

# Shares of the largest term in an equation. They admit an engine that works in single precision.
_FLOW_TOLERANCE = 1e-5
_LEVEL_TOLERANCE = 1e-6
_FLOOR = 1e-6  # MW or MWh: ten times the solver's feasibility tolerance


def faults(system: System, operation: Operation) -> list[str]:
    """Each balance, limit or level equation that the operation breaks, at its worst step."""
    found = list(_malformed(system, operation))
    if found:
        return found
    try:
        resolve_sizes(system, operation.sizes, complete=True)
    except InputError as error:
        return list(error.problems)
    slack = _slack(system, operation)
    for bus in system.buses:
        found.extend(_bus_faults(system, operation, bus, slack[bus.name]))
    for flow in system.flows:
        own = _FLOOR + _FLOW_TOLERANCE * float(np.abs(operation.rates[flow.name]).max())
        allowed = max((slack[bus] for bus in flow.ports), default=own)
        found.extend(_flow_faults(system, operation, flow, allowed))
    for store in system.stores:
        found.extend(_store_faults(system, operation, store, slack[store.bus]))
    for cap in system.caps:
        used = sum(system.per_year(operation.rates[name] * w) for name, w in cap.usage.items())
        if above_cap(system, used, cap.per_year):
            found.append(f"cap {cap.name}: {used:.8g} a year is above its {cap.per_year:.8g}")
    return found


def above_cap(system: System, used: float, most: float) -> bool:
    """Whether a yearly total passes its ceiling by more than rounding."""
    return used > most + _FLOW_TOLERANCE * abs(most) + system.per_year(_FLOOR)


def cautions(system: System, operation: Operation) -> list[str]:
    """What is within the rules but flatters the result, in an operation without faults."""
    slack = _slack(system, operation)
    carriers = {bus.name: bus.carrier for bus in system.buses}
    cure = "Solve the MILP with `exclusive` to forbid it."
    found = []
    for store in system.stores:
        both = np.minimum(operation.charge[store.name], operation.discharge[store.name])
        steps = np.count_nonzero(both > slack[store.bus])
        if steps and not lossless_store(store):
            found.append(
                f"{store.name} charges and discharges at once in {steps} of {system.steps} steps, "
                f"which wastes {carriers[store.bus]}. {cure}"
            )
        if store.start_share is not None:
            start = store.start_share * store.capacity(operation.sizes)
            last = max(
                operation.level[store.name][-1], store.end_share * store.capacity(operation.sizes)
            )
            gained = start - float(last)
            if gained > slack[store.bus] * system.step_hours + _LEVEL_TOLERANCE * start:
                found.append(
                    f"{store.name} is not cyclic and ends {gained:.6g} MWh below its start level. "
                    f"Nothing was paid or emitted for that {carriers[store.bus]}. "
                    "Make the store cyclic to count it."
                )
    for one, other in two_way_links(system):
        both = np.minimum(operation.rates[one.name], operation.rates[other.name])
        steps = np.count_nonzero(both > max(slack[bus] for bus in one.ports))
        lossless = lossless_link(one, other)
        if steps and (one.min_load or other.min_load or not lossless):
            effect = "evades its minimum load" if lossless else "wastes energy"
            found.append(
                f"{one.asset} flows both ways at once in {steps} of {system.steps} steps, "
                f"which {effect}. {cure}"
            )
    return found


def two_way_links(system: System) -> list[tuple[Flow, Flow]]:
    flows = {flow.name: flow for flow in system.flows}
    return [(f, flows[f.opposite]) for f in system.flows if f.opposite and f.name < f.opposite]


def lossless_store(store: Store) -> bool:
    return store.charge_efficiency == 1 and store.discharge_efficiency == 1


def lossless_link(one: Flow, other: Flow) -> bool:
    """Whether equal rates in both directions cancel at every bus."""
    return not any(
        np.any(one.ports.get(bus, 0.0) + other.ports.get(bus, 0.0))
        for bus in {*one.ports, *other.ports}
    )


def saved(system: System, operation: Operation, bus: Bus) -> Array:
    """The MW by which savings lower a bus's demand."""
    total = np.zeros(system.steps)
    for flow in system.flows:
        if flow.role == "saving" and bus.name in flow.ports:
            total += operation.rates[flow.name] * np.maximum(flow.ports[bus.name], 0.0)
    return total


def _malformed(system: System, operation: Operation) -> Iterator[str]:
    stores = [store.name for store in system.stores]
    expected = {
        "rates": [flow.name for flow in system.flows],
        "running": [flow.name for flow in system.flows if flow.committed],
        "unmet": [bus.name for bus in system.buses if bus.demand is not None],
        "charge": stores,
        "discharge": stores,
        "level": stores,
    }
    for kind, names in expected.items():
        for name in names:
            values = getattr(operation, kind).get(name)
            if np.shape(values) != (system.steps,) or not np.isfinite(values).all():
                yield f"{name}: `{kind}` lacks a finite value for every step"
    for size in system.sizes:
        if size.name not in operation.sizes:
            yield f"size {size.name}: missing"


def _terms(system: System, operation: Operation, bus: Bus) -> Array:
    """A row for everything that puts MW into a bus, negative where it draws."""
    rows = [np.zeros(system.steps)]
    rows += [
        operation.rates[flow.name] * flow.ports[bus.name]
        for flow in system.flows
        if bus.name in flow.ports
    ]
    for store in system.stores:
        if store.bus == bus.name:
            rows += [operation.discharge[store.name], -operation.charge[store.name]]
    if bus.demand is not None:
        rows += [operation.unmet[bus.name], -bus.demand]
    return np.array(rows)


def _slack(system: System, operation: Operation) -> dict[str, float]:
    """The MW that count as rounding, by bus."""
    return {
        bus.name: _FLOOR + _FLOW_TOLERANCE * float(np.abs(_terms(system, operation, bus)).max())
        for bus in system.buses
    }


def _excess(system: System, what: str, excess: Hourly, slack: float) -> Iterator[str]:
    values = np.broadcast_to(excess, system.steps)
    worst = int(np.argmax(values))
    if not values[worst] <= slack:
        yield f"{what} by {values[worst]:.6g} at step {system.time[worst]}"


def _bus_faults(system: System, operation: Operation, bus: Bus, slack: float) -> Iterator[str]:
    imbalance = np.abs(_terms(system, operation, bus).sum(axis=0))
    yield from _excess(system, f"{bus.name} is out of balance", imbalance, slack)
    if bus.demand is not None:
        unmet = operation.unmet[bus.name]
        beyond = unmet + saved(system, operation, bus) - np.maximum(bus.demand, 0.0)
        for flow in system.flows:
            if flow.overhead and bus.name in flow.ports:
                beyond = beyond + operation.rates[flow.name] * flow.ports[bus.name]
        yield from _excess(system, f"{bus.name}: unmet demand is negative", -unmet, slack)
        yield from _excess(system, f"{bus.name}: unmet and saved exceed the demand", beyond, slack)


def _flow_faults(system: System, operation: Operation, flow: Flow, slack: float) -> Iterator[str]:
    rate = operation.rates[flow.name]
    size = operation.sizes[flow.size] if flow.size else 1.0
    capacity = flow.limit * size if size else 0.0
    most = np.minimum(capacity, flow.ceiling)
    yield from _excess(system, f"{flow.name} is negative", -rate, slack)
    yield from _excess(system, f"{flow.name} exceeds its limit", rate - most, slack)
    if flow.must_run:
        yield from _excess(system, f"{flow.name} must run but falls short", most - rate, slack)
    if flow.committed:
        yield from _commitment_faults(system, operation, flow, size, slack)


def _commitment_faults(
    system: System, operation: Operation, flow: Flow, size: float, slack: float
) -> Iterator[str]:
    name, rate, units = flow.name, operation.rates[flow.name], flow.units(size)
    running = np.asarray(operation.running[name], dtype=float)
    if (odd := ~np.isin(running, np.arange(units + 1))).any():
        step = int(odd.argmax())
        yield f"{name} runs {running[step]:g} of its {units} unit(s) at step {system.time[step]}"
        return
    each = flow.limit * (flow.unit_size or size) if size else 0.0
    capacity = np.multiply(running, each, out=np.zeros(system.steps), where=running > 0)
    idle_rate = np.where(running > 0, 0.0, rate)
    yield from _excess(system, f"{name} is idle yet exceeds zero", idle_rate, slack)
    if flow.unit_size is not None:
        above = np.where(running > 0, rate - capacity, 0.0)
        yield from _excess(system, f"{name} exceeds the units that run", above, slack)
    if flow.min_load:
        short = flow.min_load * capacity - rate
        yield from _excess(system, f"{name} is below its minimum load", short, slack)
    change = running - np.roll(running, 1)
    for what, hours, switched, still in (
        ("stops within its min_up", flow.min_up, change.clip(min=0), running),
        ("starts within its min_down", flow.min_down, (-change).clip(min=0), units - running),
    ):
        steps = min(whole_steps(hours, system.step_hours), system.steps)
        total = np.cumsum(np.tile(switched, 2))  # twice, to count round the end
        lately = total[system.steps :] - total[system.steps - steps : 2 * system.steps - steps]
        if (early := lately > still).any():
            yield f"{name} {what} of {hours:g} h at step {system.time[int(early.argmax())]}"


def _store_faults(
    system: System, operation: Operation, store: Store, slack: float
) -> Iterator[str]:
    name, hours = store.name, system.step_hours
    energy, power = store.capacity(operation.sizes), store.rating(operation.sizes)
    charge, discharge = operation.charge[name], operation.discharge[name]
    level = np.asarray(operation.level[name], dtype=float)
    for verb, rate in (("charge", charge), ("discharge", discharge)):
        yield from _excess(system, f"{name}: {verb} is negative", -rate, slack)
        yield from _excess(system, f"{name}: {verb} exceeds its limit", rate - power, slack)

    level_slack = slack * hours + _LEVEL_TOLERANCE * energy
    yield from _excess(system, f"{name}: the level is negative", -level, level_slack)
    yield from _excess(system, f"{name}: the level exceeds its size", level - energy, level_slack)
    lacking = store.end_share * energy - level[-1]
    if store.end_share and name not in operation.opening and lacking > level_slack:
        yield f"{name} ends {lacking:.6g} MWh below its final level"
    before = np.roll(level, 1)
    if store.start_share is not None:
        before[0] = store.start_share * energy
    before[0] = operation.opening.get(name, before[0])
    moved = hours * (charge * store.charge_efficiency - discharge / store.discharge_efficiency)
    error = level - before * (1 - store.loss_per_hour) ** hours - moved
    yield from _excess(system, f"{name}: the level equation is off", np.abs(error), level_slack)
    # In a large store, errors that each pass as rounding could add up to real energy.
    if abs(error.sum()) > level_slack + slack * hours * system.steps:
        yield f"{name}: the level drifts by {error.sum():.6g} MWh over all steps"
