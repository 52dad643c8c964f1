"""Generated one-node plants for the reference rule, and the same plants as systems."""

import math
from dataclasses import replace

import numpy as np

from dispatch.reference import Node, Plant, Store, dispatch
from sizing_ga.system import Cap
from tests import systems


def random_node(seed, steps=48, *, store=False, units=0, cap=False, short=False):
    """A boiler that can meet the peak unless `short`, plant at changing prices, and `units`
    engines with a minimum load. A `cap` allows part of the fuel that the engines would else
    burn, or the wood boiler if there are none.
    """
    rng = np.random.default_rng(seed)
    between, step_hours = rng.uniform, float(rng.choice([0.5, 1.0, 1.0, 2.0]))

    def wave(mean, swing):
        daily = np.sin(2 * np.pi * (np.arange(steps) * step_hours / 24 + rng.random()))
        return mean + swing * (0.7 * daily + 0.3 * between(-1, 1, steps))

    def flat(value):
        return np.full(steps, value)

    demand, power = wave(10, between(3, 9)), wave(60, between(20, 50))
    plants = [
        Plant("boiler", flat(2.0 if short else 20.0), flat(between(60, 80))),
        Plant("pump", wave(between(2, 5), 1), power / between(2, 3) + 10),
        Plant("wood", flat(between(2, 6)), flat(between(15, 30)), cap_use=0.0 if units else 1.2),
        Plant("waste", wave(0.5, 0.4), flat(between(0, 90)), must_run=rng.random() < 0.5),
    ]
    for unit in range(units):
        up, down = rng.integers(1, 5, 2).tolist()
        switching = {"min_load": between(0.4, 0.9), "start_cost": between(0, 150)}
        switching |= {"min_up": up, "min_down": down, "cap_use": 2.0}
        cost = between(115, 135) - power * between(0.8, 1)
        plants.append(Plant(f"engine{unit}", flat(between(3, 7)), cost, **switching))
    node = Node(demand, plants, step_hours=step_hours)
    if store:
        efficiencies = between(0.85, 1, 2) if rng.random() < 0.5 else (1.0, 1.0)
        loss = between(0, 0.01) * (rng.random() < 0.7)
        node = replace(node, store=Store(between(5, 60), between(2, 10), *efficiencies, loss))
    return replace(node, cap=between(0.3, 0.9) * dispatch(node).cap_used) if cap else node


def as_system(node):
    """Its steps count as a year, so that yearly figures are the node's totals."""
    hours, parts = node.step_hours, []
    for plant in node.plants:
        keys = {key: getattr(plant, key) for key in ("must_run", "min_load", "start_cost")}
        if plant.min_load:
            keys |= {"min_up": plant.min_up * hours, "min_down": plant.min_down * hours}
        size = float(max(plant.capacity))
        limit, cost = systems.array(*plant.capacity) / size, systems.array(*plant.cost)
        parts.append(systems.plant(plant.name, cost, size, limit=limit, **keys))
    if node.store.energy:
        physics = dict(vars(node.store))
        power = physics.pop("power")
        parts.append(systems.store("tank", power=power if power < math.inf else None, **physics))
    if node.cap < math.inf:
        parts.append(Cap("fuel", node.cap, {p.name: p.cap_use for p in node.plants if p.cap_use}))
    return systems.build(node.demand, *parts, step_hours=hours)


def sizes_of(system):
    return {size.name: size.maximum for size in system.sizes}
