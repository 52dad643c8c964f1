"""Runs of one design at different prices on its caps and limits on its peaks; and blends."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dispatch.arrays.layout import COMMIT, FREE, NONE, OFF, Plant, Work
from dispatch.arrays.packing import own_copy
from dispatch.parts import Array, Cap, Totals
from dispatch.vectors.lanes import STEPS

FOLLOWED = 1e3
"""Up to this many times its natural price, a cap's price also raises that of unmet demand."""
_WORST = ("peak_unmet", "used")  # a blend needs no more than the most of its parts


class Hours(NamedTuple):
    """An operation, with a row for each column, store or switch, padded to whole blocks."""

    rates: Array
    net_charge: Array
    level: Array
    switches: Array


class Run(NamedTuple):
    """`cost` is what the merit order minimises, less the caps' prices. `excess` is by cap."""

    prices: Array
    cost: float
    penalty: float  # for unmet demand, in multiples of the dearest offer
    excess: Array
    totals: Totals
    hours: Hours
    to_pass: Array  # by cap, the price of passing it; infinite if nothing may
    shaved: Array  # under a demand charge: the MW that it is paid on, and those that are unmet

    @property
    def keeps_caps(self) -> bool:
        return not ((self.excess > 0) & np.isinf(self.to_pass)).any()

    @property
    def fee(self) -> float:
        """What it pays for passing caps."""
        passed = (self.excess > 0) & np.isfinite(self.to_pass)
        return float(self.excess[passed] @ self.to_pass[passed])

    @property
    def regret(self) -> float:
        """If it keeps the caps, the most that a run at any other prices could save."""
        return self.fee - float(self.prices @ self.excess)


def hours_in(plant: Plant, work: Work) -> Hours:
    """Views of the memory in which the last design was run."""
    parts = (work.meters.rates, work.plans.net_charge, work.plans.level, work.design.switches)
    rates, *others = (rows.flat.reshape(-1, plant.blocks * STEPS) for rows in parts)
    return Hours(rates[: plant.flows + len(plant.demand)], *others)


class Terms(NamedTuple):
    """A plant with caps or a demand charge, packed as it is and with series to write them into."""

    plain: Plant
    plant: Plant
    caps: Sequence[Cap]
    shaved: int | None  # the flow under the demand charge


class Runner:
    """`dispatch` runs the design on a plant for a task, in `work`, and returns its totals.

    Copying a run's rates takes as long as making it, so it is done only if it `keeps_rates`.
    """

    def __init__(
        self,
        terms: Terms,
        work: Work,
        sizes: Array,
        carbon_weight: float,
        dispatch: Callable[[Plant, int], Totals],
        *,
        keeps_rates: bool,
    ) -> None:
        self._plain, self.plant, self.caps, self._shaved = terms
        plant, caps = self.plant, self.caps
        self.work, self.carbon_weight = work, carbon_weight
        self._dispatch, self._keeps_rates = dispatch, keeps_rates
        self._flows = sorted({flow for cap in caps for flow in cap.usage})
        self._usage = np.zeros((len(caps), len(self._flows), plant.steps))
        for rows, cap in zip(self._usage, caps, strict=True):
            for flow, use in cap.usage.items():
                rows[self._flows.index(flow)] = use
        self._peaks = np.abs(self._usage).max(axis=2, initial=0.0)
        heaviest = self._peaks.max(axis=1, initial=0.0)
        self._heaviest = np.where(heaviest > 0, heaviest, 1.0)
        self.most = np.array([c.most * (1 if c.size is None else sizes[c.size]) for c in caps])
        self.to_pass = np.array([cap.price for cap in caps])
        self._unmet_prices = plant.columns["steering"][plant.flows :][: len(plant.demand)]
        self.priced = own_copy(plant)
        self._limits: Array | None = None
        self.latest: Run | None = None  # if its hours are still in `work`
        self.scale = 0.0  # the dearest offer, as the first run finds it

    @property
    def commits(self) -> bool:
        """Whether any plant with a minimum load is built. It is known after the first run."""
        return bool((self.plant.columns["committed"] * self.work.design.capacity).any())

    def tolerance(self, share: float, cost: float) -> float:
        """A share of a cost. Where sales nearly cancel that, of a low price for the peak."""
        peak = self.plant.peak_demand * self.plant.steps * self.plant.step_hours
        return share * max(abs(cost), 0.02 * self.scale * peak)

    @property
    def natural_prices(self) -> Array:
        """At which each cap makes its heaviest user dearer by as much as the dearest offer."""
        return (self.scale or 1.0) / self._heaviest

    def used(self, hours: Hours) -> Array:
        """Of each cap in each step."""
        rates = hours.rates[self._flows, : self.plant.steps]
        return np.einsum("cfs,fs->cs", self._usage, rates) * self.plant.step_hours

    def limit(self, limits: Array) -> None:
        """Hold the flow under the demand charge to so many MW in each step, from now on."""
        self._limits = limits
        self._write_limits(self.priced)

    def _write_limits(self, plant: Plant) -> None:
        if self._limits is not None:
            first = plant.columns["ceiling"][self._shaved]
            series(plant, first)[:] = np.minimum(
                series(self.plant, first), self._in_blocks(self._limits, np.inf)
            )

    def _in_blocks(self, values: Array, padding: float = 0.0) -> Array:
        padded = np.full(self.plant.blocks * STEPS, padding)
        padded[: self.plant.steps] = values
        return padded.reshape(-1, STEPS)

    def rolled(self, roll: Callable[[Plant], Totals]) -> Run:
        """A run with limited foresight, which prices the caps as it goes."""
        plant = own_copy(self.plant)
        plant.caps["most"] = self.most
        self._write_limits(plant)
        return self._read(np.zeros(len(self.caps)), roll(plant))

    def run(self, prices: Array, task: int, given: Hours | None = None) -> Run:
        """`prices` has a row for each cap, and may have a column for each step."""
        if not (self.scale or prices.any()) and self._shaved is None and task == COMMIT:
            return self._read(prices, self._dispatch(self._plain, task))  # which is quicker
        by_step = self.set_prices(prices)
        for memory, rows in zip(
            hours_in(self.plant, self.work)[1:], (given or ())[1:], strict=False
        ):
            memory[:] = rows
        return self._read(by_step.mean(axis=1), self.again(task))

    def again(self, task: int) -> Totals:
        """Run at the prices and limits as they stand. The hours are left in `work`."""
        self.latest = None
        return self._dispatch(self.priced, task)

    def set_prices(self, prices: Array) -> Array:
        plant, by_step = self.priced, prices if prices.ndim > 1 else prices[:, None]
        every_step = np.broadcast_to(by_step, (len(by_step), plant.steps))
        surcharges = np.einsum("cfs,cs->fs", self._usage, every_step)
        for flow, surcharge in zip(self._flows, surcharges, strict=True):
            first = plant.columns["merit"][flow]
            series(plant, first)[:] = series(self.plant, first) + self._in_blocks(surcharge)
        followed = np.minimum(by_step.max(axis=1), FOLLOWED * self.natural_prices)
        dearest = self.plant.columns["peak_merit"][self._flows] + followed @ self._peaks
        plant.columns["peak_merit"][self._flows] = dearest
        return by_step

    def _read(self, prices: Array, totals: Totals) -> Run:
        self.scale = self.scale or float(self.work.design.state["price_scale"][0])
        plant, hours = self.plant, hours_in(self.plant, self.work)
        used = self.used(hours).sum(axis=1)
        shaved = np.zeros(0)
        if self._shaved is not None:
            rates = hours.rates[:, : plant.steps]
            shaved = np.array([rates[self._shaved], rates[plant.flows :].sum(axis=0)])
        kept = hours.rates if self._keeps_rates or plant.two_way else hours.rates[:0]
        hours = Hours(*map(np.array, (kept, *hours[1:])))
        # Within rounding, a cap is kept.
        excess = used - self.most - 1e-11 * (np.abs(used) + np.abs(self.most))
        cost = float(totals.cost[0] + self.carbon_weight * totals.co2[0])
        penalty = float(totals.unmet[0] @ self._unmet_prices)
        self.latest = Run(prices, cost, penalty, excess, totals, hours, self.to_pass, shaved)
        return self.latest


def series(plant: Plant, number: int) -> Array:
    """A view of a series with a row for each block, or a single row if it is constant."""
    rows = plant.table.flat.reshape(-1, STEPS)
    return rows[number :: plant.hourly] if number >= plant.constants else rows[number : number + 1]


def blend(runs: Sequence[Run], shares: Array, prices: Array) -> Run:
    """Runs with the same units on are all linear, so any mix of them can be run too."""
    runs, shares = [run for run, s in zip(runs, shares, strict=True) if s > 0], shares[shares > 0]

    def mixed(parts: Sequence[Array | float]) -> Array:
        return np.asarray(sum(s * part for s, part in zip(shares, parts, strict=True)))

    totals = (
        np.max(parts, axis=0) if name in _WORST else mixed(parts)
        for name, *parts in zip(Totals._fields, *(run.totals for run in runs), strict=True)
    )
    *flows, _ = zip(*(run.hours for run in runs), strict=True)
    rates, net_charge, level = map(mixed, flows)
    excess, to_pass = mixed([run.excess for run in runs]), runs[0].to_pass
    return Run(
        prices,
        float(mixed([run.cost for run in runs])),
        float(mixed([run.penalty for run in runs])),
        np.where(np.isinf(to_pass), np.minimum(excess, 0.0), excess),
        Totals(*totals),
        Hours(rates, net_charge, level, runs[0].hours.switches),
        to_pass,
        mixed([run.shaved for run in runs]),
    )


def without_waste(plant: Plant, runs: Sequence[Run], shares: Array, mix: Run) -> Hours | None:
    """Plans with a blend's levels, if it runs a store or a link both ways at once; else None."""
    net_charge, switches = mix.hours.net_charge.copy(), mix.hours.switches.copy()
    parts = [(run, share) for run, share in zip(runs, shares, strict=True) if share > 0]
    wastes = False
    for index, store in enumerate(plant.stores):
        charge = np.sum([s * np.maximum(r.hours.net_charge[index], 0) for r, s in parts], axis=0)
        discharge = np.sum([s * np.maximum(-r.hours.net_charge[index], 0) for r, s in parts], 0)
        gain, drain = store["charge_efficiency"], store["drain"]
        if (gain < drain or store["variable_om"]) and np.minimum(charge, discharge).any():
            change, wastes = charge * gain - discharge * drain, True
            net_charge[index] = change / np.where(change > 0, gain, drain)
    for index in np.flatnonzero(plant.columns["opposite"] != NONE).tolist():
        column = plant.columns[index]
        there, back = mix.hours.rates[[index, column["opposite"]]]
        wastes = wastes or np.minimum(there, back).any()
        weaker = there < back if index < column["opposite"] else there <= back
        if not column["committed"]:
            switches[column["switch"]] = np.where(weaker, OFF, FREE)
    return mix.hours._replace(net_charge=net_charge, switches=switches) if wastes else None
