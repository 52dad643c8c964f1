"""Firm capacity: a design with no unmet heat has enough of it for the peak, and seldom more."""

import numpy as np

from sizing_ga.economics import yearly_cost
from sizing_ga.search.space import Space
from sizing_ga.system import HEAT, Array, Flow, Hourly, Store

_LONGEST_SPELL_HOURS = 336
_LEVELS = 400  # of supply, from none to the peak, at which to look for the hardest spell


class FirmCapacity:
    """Counts heat at the peak and through cold spells, as if networks were free and stores full.

    A store covers a spell only as far as its energy lasts. What a design has to spare in its
    hardest spell, added to the peak, is its firm capacity.
    """

    def __init__(self, space: Space) -> None:
        self.space, system = space, space.system
        self._index = {size.name: place for place, size in enumerate(system.sizes)}
        heat = {bus.name for bus in system.buses if bus.carrier == HEAT}
        demands = [b.demand for b in system.buses if b.name in heat and b.demand is not None]
        demand = np.sum([np.zeros(system.steps), *demands], axis=0)
        self._step, self.peak = int(demand.argmax()), float(demand.max())
        spells = _cold_spells(demand, system.step_hours)
        self._below_peak = self.peak - np.array([[demand[spell].mean()] for spell in spells])
        self._ratings = np.zeros((len(spells), len(space.low)))
        for flow in system.flows:
            if flow.size and flow.role != "link":
                shares = sum(np.maximum(flow.ports.get(bus, 0.0), 0.0) for bus in heat)
                made = np.where(shares > 0, flow.limit, np.zeros(system.steps)) * shares
                rating = self._ratings[:, self._index[flow.size]]
                np.maximum(rating, [made[spell].mean() for spell in spells], out=rating)
        self.per_size = self._ratings[0]
        # Heat from a flow without a size of its own goes uncounted, so the peak is then no floor.
        feeding = [flow for flow in system.flows if any(self._gives(flow, bus) for bus in heat)]
        self.counts_all = all(
            flow.ports.keys() <= heat if flow.role == "link" else flow.size for flow in feeding
        )
        hours = system.step_hours * np.array([[spell.stop - spell.start] for spell in spells])
        self._stores = [
            (store, _mw_per_mwh(store, hours)) for store in system.stores if store.bus in heat
        ]
        self._prices = np.array(
            [float(yearly_cost(s, s.maximum)) / (s.maximum or 1.0) for s in system.sizes]
        )
        savings = [self._index[f.size] for f in system.flows if f.size and f.role == "saving"]
        self.plant = [
            index for index in self._cheapest_first(self.per_size) if index not in savings
        ]
        self._by_bus = [self._for_bus(bus.name) for bus in system.buses]

    def _at_peak(self, values: Hourly) -> float:
        return float(np.broadcast_to(values, self.space.system.steps)[self._step])

    def _gives(self, flow: Flow, bus: str) -> float:
        share = self._at_peak(flow.ports.get(bus, 0.0))
        return share * self._at_peak(flow.limit) if share > 0 else 0.0

    def _cheapest_first(self, per_size: Array) -> list[int]:
        sizes = [int(index) for index in self.space.free_sizes if per_size[index] > 0]
        return sorted(sizes, key=lambda index: self._prices[index] / per_size[index])

    def _for_bus(self, bus: str) -> tuple[Array, list[int]]:
        """What each size gives to a bus, and the sizes to enlarge when it falls short."""
        per_size = np.zeros(len(self.space.low))
        for flow in self.space.system.flows:
            if flow.size and flow.role != "saving" and self._gives(flow, bus):
                per_size[self._index[flow.size]] = self._gives(flow, bus)
        return per_size, self._cheapest_first(per_size)

    def of(self, points: Array) -> Array:
        total = self._ratings @ points.T + self._below_peak
        for store, per_energy in self._stores:
            power = per_energy * points[:, self._index[store.energy]]
            total += (
                np.minimum(power, points[:, self._index[store.power]]) if store.power else power
            )
        return total.min(axis=0)

    def adjust(self, points: Array, wanted: Array | float, order: list[int] | None = None) -> Array:
        """Resize plant, the cheapest first, until each design has the wanted firm capacity."""
        return self._add(
            points, wanted - self.of(points), self.per_size, self.plant if order is None else order
        )

    def repair(self, points: Array, shortfall: Array, rng: np.random.Generator) -> Array:
        """Add each bus's largest shortfall to plant that feeds it, mostly the cheapest."""
        for bus, (per_size, order) in enumerate(self._by_bus):
            if not shortfall[:, bus].any():
                continue
            if rng.random() < 0.3:
                order = list(rng.permutation(order))
            if not order or rng.random() < 0.2:
                per_size, order = self.per_size, self.plant
            points = self._add(points, shortfall[:, bus] * (1 + 1e-6), per_size, order)
        return points

    def _add(self, points: Array, missing: Array, per_size: Array, order: list[int]) -> Array:
        points, (low, high) = points.copy(), self.space.bounds(points)
        for index in order:
            if not missing.any():
                break
            wanted = points[:, index] + missing / per_size[index]
            points[:, index] = np.minimum(np.maximum(wanted, low[:, index]), high[:, index])
            missing = (wanted - points[:, index]) * per_size[index]
        return points


def _cold_spells(demand: Array, step_hours: float) -> list[slice]:
    """The peak, then each run of steps that is the hardest on stores at some level of supply."""
    running = np.concatenate([[0.0], np.cumsum(demand)])
    longest = min(max(int(_LONGEST_SPELL_HOURS / step_hours), 1), len(demand))
    lengths = np.unique(np.geomspace(1, longest, 200).round().astype(int))
    starts = np.array([(running[length:] - running[:-length]).argmax() for length in lengths])
    starts[0] = demand.argmax()
    supply = np.linspace(0, demand.max(), _LEVELS)[:, None] * lengths
    hardest = (running[starts + lengths] - running[starts] - supply).argmax(axis=1)
    return [slice(starts[each], starts[each] + lengths[each]) for each in np.union1d(hardest, 0)]


def _mw_per_mwh(store: Store, hours: Array) -> Array:
    """What a full store can give evenly for so many hours. Its heat waits half of them."""
    kept = (1 - store.loss_per_hour) ** ((hours + 1) / 2)
    return np.minimum(store.discharge_efficiency * kept / hours, store.c_rate or np.inf)
