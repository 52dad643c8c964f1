"""Runs of one design at different prices on its caps, and blends of them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dispatch.arrays.layout import FREE, NONE, OFF, Plant, Work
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

    @property
    def keeps_caps(self) -> bool:
        return bool((self.excess <= 0).all())


def hours_in(plant: Plant, work: Work) -> Hours:
    """Views of the memory in which the last design was run."""
    parts = (work.meters.rates, work.plans.net_charge, work.plans.level, work.design.switches)
    rates, *others = (rows.flat.reshape(-1, plant.blocks * STEPS) for rows in parts)
    return Hours(rates[: plant.flows + len(plant.demand)], *others)


class Runner:
    """`dispatch` runs the design on a plant for a task, in `work`, and returns its totals.

    Copying a run's rates takes as long as making it, so it is done only if it `keeps_rates`.
    """

    def __init__(
        self,
        plant: Plant,
        caps: Sequence[Cap],
        work: Work,
        carbon_weight: float,
        dispatch: Callable[[Plant, int], Totals],
        *,
        keeps_rates: bool,
    ) -> None:
        self.plant, self.caps, self.work = plant, caps, work
        self._carbon_weight, self._dispatch, self._keeps_rates = (
            carbon_weight,
            dispatch,
            keeps_rates,
        )
        self._flows = sorted({flow for cap in caps for flow in cap.usage})
        self._usage = np.zeros((len(caps), len(self._flows), plant.steps))
        for rows, cap in zip(self._usage, caps, strict=True):
            for flow, use in cap.usage.items():
                rows[self._flows.index(flow)] = use
        self._peaks = np.abs(self._usage).max(axis=2)
        self._most = np.array([cap.most for cap in caps])
        self._unmet_prices = plant.columns["steering"][plant.flows :][: len(plant.demand)]
        self._priced = own_copy(plant)
        self.scale = 1.0

    @property
    def natural_prices(self) -> Array:
        """At which each cap makes its heaviest user dearer by as much as the dearest offer."""
        heaviest = self._peaks.max(axis=1, initial=0.0)
        return self.scale / np.where(heaviest > 0, heaviest, 1.0)

    def used(self, hours: Hours) -> Array:
        """Of each cap in each step."""
        rates = hours.rates[self._flows, : self.plant.steps]
        return np.einsum("cfs,fs->cs", self._usage, rates) * self.plant.step_hours

    def unpriced(self, totals: Totals) -> Run:
        """The run that has just been made in `work`, with no prices from here."""
        self.scale = float(self.work.design.state["price_scale"][0])
        return self._read(np.zeros(len(self.caps)), totals)

    def run(self, prices: Array, task: int, given: Hours | None = None) -> Run:
        """`prices` has a row for each cap, and may have a column for each step."""
        plant, by_step = self._priced, np.reshape(prices, (len(self.caps), -1))
        every_step = np.broadcast_to(by_step, (len(by_step), plant.steps))
        surcharges = np.einsum("cfs,cs->fs", self._usage, every_step)
        for flow, surcharge in zip(self._flows, surcharges, strict=True):
            padded = np.zeros(plant.blocks * STEPS)
            padded[: plant.steps] = surcharge
            first = plant.columns["merit"][flow]
            own, plain = (p.table.flat.reshape(-1, STEPS) for p in (plant, self.plant))
            own[first :: plant.hourly] = plain[first :: plant.hourly] + padded.reshape(-1, STEPS)
        followed = np.minimum(by_step.max(axis=1), FOLLOWED * self.natural_prices)
        dearest = self.plant.columns["peak_merit"][self._flows] + followed @ self._peaks
        plant.columns["peak_merit"][self._flows] = dearest
        for memory, rows in zip(hours_in(plant, self.work)[1:], (given or ())[1:], strict=False):
            memory[:] = rows
        return self._read(by_step.mean(axis=1), self._dispatch(plant, task))

    def _read(self, prices: Array, totals: Totals) -> Run:
        hours = hours_in(self.plant, self.work)
        used = self.used(hours).sum(axis=1)
        kept = hours.rates if self._keeps_rates or self.plant.two_way else hours.rates[:0]
        hours = Hours(*map(np.array, (kept, *hours[1:])))
        # Within rounding, a cap is kept.
        excess = used - self._most - 1e-11 * (np.abs(used) + np.abs(self._most))
        cost = float(totals.cost[0] + self._carbon_weight * totals.co2[0])
        return Run(prices, cost, float(totals.unmet[0] @ self._unmet_prices), excess, totals, hours)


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
    return Run(
        prices,
        float(mixed([run.cost for run in runs])),
        float(mixed([run.penalty for run in runs])),
        np.minimum(mixed([run.excess for run in runs]), 0.0),
        Totals(*totals),
        Hours(rates, net_charge, level, runs[0].hours.switches),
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
