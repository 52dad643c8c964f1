"""Firm capacity: a design that meets all demand has enough for each peak, and seldom more."""

import numpy as np
from numpy.typing import NDArray

from sizing_ga.search.regions import regions_of
from sizing_ga.search.space import Space
from sizing_ga.search.spells import spells_of
from sizing_ga.system import HEAT, Array, Store

Mask = NDArray[np.bool_]

_HAIR = 1e-6  # of the peak: kept to spare, since guide curves are drawn in single precision
_ROUNDING = 1e-10  # of the peak: no reason to build another step


class FirmCapacity:
    """What a design has to spare in each region, at the peak and through cold spells.

    Stores count as full at the start of a spell, and cover it as far as their energy lasts. The
    count is optimistic, so a design may need a `reserve` beyond it, in MW by region.
    """

    def __init__(self, space: Space) -> None:
        self.space, system = space, space.system
        index = {size.name: place for place, size in enumerate(system.sizes)}
        found = [each for region in regions_of(system) for each in spells_of(system, region)]
        self.regions = [each.region for each in found]
        self.peaks = np.array([each.demand.max() or 1.0 for each in found])
        self.worth = np.array(
            [[region.worth.get(bus.name, 0.0) for bus in system.buses] for region in self.regions]
        ).reshape(len(found), len(system.buses))
        counts = np.array([len(each.hours) for each in found], np.intp)
        self._first = np.cumsum(counts) - counts
        self.region_of = np.repeat(np.arange(len(found)), counts)  # by spell
        # The narrowest region is filled first, since its plant also serves those around it.
        widest_first = np.lexsort((np.array([not r.whole for r in self.regions]), -self.peaks))
        self._urgency = 10.0 * np.argsort(widest_first)[self.region_of]
        self._needed = np.concatenate([[], *(each.needed for each in found)])
        self._per_size = np.vstack([np.zeros((0, space.sizes)), *(e.per_size for e in found)])
        hours = np.concatenate([[], *(each.hours for each in found)])
        buses = [bus.name for bus in system.buses]
        self._stores: list[tuple[int, Array, int, Array]] = []
        self._linear = self._per_size.copy()
        for store in system.stores:
            worth = self.worth[self.region_of, buses.index(store.bus)]
            per_energy = worth * _mw_per_mwh(store, hours) * store.per_size
            if store.power:
                self._stores.append((index[store.energy], per_energy, index[store.power], worth))
            else:
                self._linear[:, index[store.energy]] += per_energy
        self._plant = self._cheapest_first(self._per_size.max(axis=0, initial=0.0))
        self._find_backup()

    def _find_backup(self) -> None:
        """Heat `plant` in the order of its price, and what the first in each region costs."""
        system, at_peak = self.space.system, self._per_size[self._first]
        credits = at_peak[:, self._plant]
        prices = self.space.prices[self._plant] / np.maximum(credits, 1e-9)
        cheapest = np.where(credits > 1e-9, prices, np.inf).min(axis=1, initial=np.inf)
        self.backup_prices = np.where(np.isinf(cheapest), 0.0, cheapest)  # for a MW a year
        heat = np.array([each.whole and each.carrier == HEAT for each in self.regions], dtype=bool)
        savings = {flow.size for flow in system.flows if flow.role == "saving"}
        order = self._cheapest_first(at_peak[heat].sum(axis=0))
        self.plant = [index for index in order if system.sizes[index].name not in savings]
        backup = [system.sizes[index].name for index in self.plant[:1]]
        flows = [flow for flow in system.flows if flow.size in backup]
        self.backup_co2 = max((float(np.mean(flow.co2)) for flow in flows), default=0.0)  # per MWh

    def _cheapest_first(self, per_size: Array) -> list[int]:
        sizes = [int(index) for index in self.space.free_sizes if per_size[index] > 1e-9]
        return sorted(sizes, key=lambda index: self.space.prices[index] / per_size[index])

    def spare(self, points: Array) -> Array:
        """MW by design and spell."""
        total = points[:, : self.space.sizes] @ self._linear.T - self._needed
        for energy, per_energy, power, per_power in self._stores:
            total += np.minimum(points[:, [energy]] * per_energy, points[:, [power]] * per_power)
        return total

    def margins(self, points: Array) -> Array:
        """MW by design and region, in its hardest spell."""
        if not self.regions:
            return np.zeros((len(points), 0))
        return np.minimum.reduceat(self.spare(points), self._first, axis=1)

    def planes(self, point: Array) -> tuple[Array, Array, NDArray[np.intp]]:
        """Linear bounds from above on what is to spare: MW per size, MW needed, and the region.

        A store is limited by its energy or by its power, so each spell comes with the limits
        that hold at this point, and again with each store's other limit.
        """
        versions = []
        for other in range(-1, len(self._stores)):
            rows = self._linear.copy()
            for number, (energy, per_energy, power, per_power) in enumerate(self._stores):
                by_energy = point[energy] * per_energy <= point[power] * per_power
                by_energy ^= number == other
                rows[:, energy] += per_energy * by_energy
                rows[:, power] += per_power * ~by_energy
            versions.append(rows)
        count = len(versions)
        return np.vstack(versions), np.tile(self._needed, count), np.tile(self.region_of, count)

    def fill(self, points: Array, reserve: Array, held: Mask | bool = False) -> Array:
        """Enlarge the cheapest plant that is not `held`, until each region has its reserve."""
        space = self.space
        points = space.snap(points)
        if not self._plant:
            return points
        wanted = np.broadcast_to(reserve, (len(points), len(self.peaks)))[:, self.region_of]
        peaks, every = self.peaks[self.region_of], np.arange(len(points))
        most = np.where(held, 0.0, space.bounds(points)[1])
        hopeless = np.zeros(wanted.shape, dtype=bool)
        for _ in range(len(self._plant) + len(self.regions)):
            lacks = np.where(hopeless, -np.inf, wanted - self.spare(points))
            spell = (lacks / peaks + self._urgency * (lacks > _ROUNDING * peaks)).argmax(axis=1)
            lack, peak = lacks[every, spell, None], peaks[spell, None]
            if not (short := lack > -0.5 * _HAIR * peak).any():
                break
            sizes, credit = points[:, : space.sizes], self._per_size[spell]
            smooth = (space.grain == 0) & (sizes > 0)
            useful = short & (credit > 1e-9) & (sizes < most) & (smooth | (lack > _ROUNDING * peak))
            credit = np.maximum(credit, 1e-9)
            larger = sizes + (lack + _HAIR * peak * (space.grain == 0)).clip(0) / credit
            larger = np.minimum(space.allowed(larger, up=True), most)
            covered = np.minimum((larger - sizes) * credit, np.maximum(lack, _HAIR * peak))
            added = space.costs(larger) - space.costs(sizes)
            price = added / np.where(useful & (covered > 0), covered, 1e-30)
            chosen = np.where(useful, price, np.inf).argmin(axis=1)
            helped = useful.any(axis=1)
            points[every[helped], chosen[helped]] = larger[every[helped], chosen[helped]]
            hopeless[~helped] |= self.region_of == self.region_of[spell[~helped], None]
        return points

    def shave(self, points: Array, reserve: Array, tight: Mask, held: Mask | bool = False) -> Array:
        """Shrink plant that serves a `tight` region, the cheapest first, down to the reserve.

        The cheapest plant is the backup, which is built for the peak and earns nothing.
        """
        space, points = self.space, points.copy()
        if not self._plant:
            return points
        wanted = (reserve + _HAIR * self.peaks)[..., self.region_of]
        slack = self.spare(points) - wanted
        serves = np.atleast_2d(tight) @ (self._per_size[self._first] > 1e-9)
        may = serves & ~np.asarray(held) & (space.grain == 0) & (points[:, : space.sizes] > 0)
        least = space.bounds(points)[0]
        for index in self._plant:
            if may[:, index].any():
                credit = self._per_size[:, index]
                room = (slack[:, credit > 1e-9] / credit[credit > 1e-9]).min(axis=1)
                taken = np.clip(room, 0, points[:, index] - least[:, index]) * may[:, index]
                points[:, index] -= taken
                slack -= taken[:, None] * credit
        return space.snap(points, up=True)


def _mw_per_mwh(store: Store, hours: Array) -> Array:
    """What a full store can give evenly for so many hours. Its heat waits half of them."""
    kept = (1 - store.loss_per_hour) ** ((hours + 1) / 2)
    return np.minimum(store.discharge_efficiency * kept / hours, store.c_rate or np.inf)
