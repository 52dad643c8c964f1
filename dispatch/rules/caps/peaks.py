"""Shave the peaks on which a demand charge is paid, by a limit in each of its periods.

Under a limit, the merit order and the stores do the shaving by themselves. The cost of operation is
convex in the limit, so the best one is found by closing in on it, for all periods in the same
runs. Energy that a store hands from one period to the next counts at its marginal value.
"""

from collections.abc import Sequence

import numpy as np

from dispatch.arrays.layout import COMMIT, NONE, SLACK, UNMET
from dispatch.parts import Array, DemandCharge, Totals
from dispatch.rules.caps.runs import Runner, hours_in, series
from dispatch.vectors.lanes import STEPS

_GAP = 2e-3  # of the cost: a bound on what is left to gain, and several times the true gain
_MOST_RUNS = 12
_INSIDE = 0.15  # of an interval: how far a new limit stays from those that were tried
_STRIDE = 0.375  # of the peak without a limit: two strides down come near zero
_NEARLY_NONE = 0.3  # of that peak: below it, the next limit to try is zero


def bill(charges: Sequence[DemandCharge], shaved: Array) -> float:
    """What a run pays, given its `shaved` rows."""
    return sum(float(np.maximum.reduceat(shaved[0], c.first) @ c.prices) for c in charges)


def by_step(charge: DemandCharge, values: Array, steps: int) -> Array:
    return np.repeat(values, np.diff(charge.first, append=steps))


class PeakSearch:
    """Runs for a `task`, at fixed `prices` on the caps."""

    def __init__(
        self, runner: Runner, charges: Sequence[DemandCharge], prices: Array, task: int
    ) -> None:
        self._runner, self._task = runner, task
        self._charges = sorted(charges, key=lambda charge: -len(charge.first))
        runner.set_prices(prices)
        plant = runner.priced
        self._merit = np.empty((plant.flows, plant.blocks, STEPS))
        for rows, column in zip(self._merit, plant.columns, strict=False):
            rows[:] = series(plant, column["merit"]) + runner.carbon_weight * series(
                plant, column["co2"]
            )
        self._first: tuple[Array, Array] | None = None  # its stores' levels, and their values
        self._money = 0.0  # its cost, without penalties

    def best_limits(self, free: Totals | None) -> Array:
        """In MW for each step. Shorter periods are settled first, and longer ones then cut them.

        `free` is a run with no limit, if the runner's memory still holds one.
        """
        limits = np.full(self._runner.plant.steps, np.inf)
        for done, charge in enumerate(self._charges):
            first = free if free and not done else self._run(limits)
            limits = self._settle(charge, self._charges[:done], limits, first)
        return limits

    def _settle(
        self, charge: DemandCharge, paid: Sequence[DemandCharge], most: Array, first: Totals
    ) -> Array:
        steps, self._first = len(most), None
        costs, peaks = self._read(charge, paid, first)
        peaks = np.maximum(peaks, 1e-9 * self._runner.plant.peak_demand)
        # Above the peak a limit changes nothing, which bounds the gain below it.
        tried, costs = np.array([2 * peaks, peaks]), np.array([costs, costs])
        for _ in range(_MOST_RUNS):
            wholes = costs + tried * charge.prices
            limits, gains = _next_limits(tried, wholes, peaks)
            if gains.sum() <= self._runner.tolerance(
                _GAP, self._money + float(limits @ charge.prices)
            ):
                break
            totals = self._run(np.minimum(most, by_step(charge, limits, steps)))
            found, _ = self._read(charge, paid, totals)
            tried, costs = np.vstack([tried, limits]), np.vstack([costs, found])
        best = (costs + tried * charge.prices).argmin(axis=0)
        return np.minimum(most, by_step(charge, tried[best, np.arange(len(best))], steps))

    def _run(self, limits: Array) -> Totals:
        self._runner.limit(limits)
        return self._runner.again(self._task)

    def _read(
        self, charge: DemandCharge, paid: Sequence[DemandCharge], totals: Totals
    ) -> tuple[Array, Array]:
        """By period, the cost without this charge, and the peak."""
        runner, plant = self._runner, self._runner.plant
        hours, steps = hours_in(plant, runner.work), plant.steps
        merit = self._merit.reshape(plant.flows, -1)
        cost = np.einsum("fs,fs->s", hours.rates[: plant.flows], merit)[:steps]
        if plant.stores["variable_om"].any():
            cost -= plant.stores["variable_om"] @ np.minimum(hours.net_charge[:, :steps], 0.0)
        cost *= plant.step_hours
        if self._task == COMMIT:
            cost += self._starts(hours.switches[:, :steps])
        drawn = hours.rates[charge.flow, :steps]
        for other in paid:
            cost[other.first] += np.maximum.reduceat(drawn, other.first) * other.prices
        if self._first is None:
            self._money = float(cost.sum())
        if totals.unmet.any() or totals.imbalance.any():
            rates = runner.work.meters.rates.flat.reshape(-1, plant.blocks * STEPS)
            kinds = (UNMET, SLACK) if totals.imbalance.any() else (UNMET,)
            short = np.flatnonzero(np.isin(plant.columns["kind"], kinds))
            penalties = plant.columns["steering"][short] * runner.scale * plant.step_hours
            cost += penalties @ rates[short, :steps]
        costs = np.add.reduceat(cost, charge.first) + self._handed_over(charge, hours.level)
        return costs, np.maximum.reduceat(drawn, charge.first)

    def _starts(self, switches: Array) -> Array:
        plant, cost = self._runner.plant, np.zeros(switches.shape[1])
        for index in np.flatnonzero(plant.columns["committed"]):
            column = plant.columns[index]
            size = column["unit_size"] or self._runner.work.design.capacity[index]
            running = switches[column["switch"]].clip(min=0)
            starts = (running - np.roll(running, 1)).clip(min=0)
            cost += starts * (column["start_cost"] + column["start_cost_per_size"] * size)
        return cost

    def _handed_over(self, charge: DemandCharge, level: Array) -> Array:
        """By period, the value of what it takes from the stores beyond what the first run took."""
        plant, work = self._runner.plant, self._runner.work
        ends, joined = np.append(charge.first[1:], plant.steps) - 1, work.design.stores["joined"]
        asks = work.plans.ask.flat.reshape(-1, plant.blocks * STEPS)[:, ends][: len(joined)]
        asks = asks[np.where(joined == NONE, np.arange(len(joined)), joined)]
        values = (asks - plant.stores["variable_om"][:, None]) / plant.stores["drain"][:, None]
        levels = level[: len(joined), ends]
        values = np.where(work.design.stores["planned"][:, None], values, 0.0)
        self._first = self._first or (levels, values)
        left = (levels - self._first[0]) * (values + self._first[1]) / 2
        left[:, -1] *= np.isnan(plant.stores["start_share"])
        return (np.roll(left, 1, axis=1) - left).sum(axis=0)


def _next_limits(tried: Array, costs: Array, peaks: Array) -> tuple[Array, Array]:
    """By period, the limit to try next, and the most that any could still gain.

    Between two limits, a convex cost stays above the lines through their neighbours to each side.
    """
    order, periods = tried.argsort(axis=0), np.arange(len(peaks))
    x, y = tried[order, periods], costs[order, periods]
    widths = np.maximum(np.diff(x, axis=0), 1e-12 * peaks)
    slopes = np.diff(y, axis=0) / widths
    # The lowest interval has no neighbour to its left, and so only the line from its right.
    own, right = slopes[:-1], np.maximum(slopes[1:], slopes[:-1])
    left = np.vstack([np.full((1, len(peaks)), -1e30), np.minimum(slopes[:-2], slopes[1:-1])])[
        : len(own)
    ]
    shares = (right - own) / np.maximum(right - left, 1e-300)
    lowest = y[1:-1] - right * widths[:-1] * (1 - shares)
    shares[:1] = 0.5
    limits = x[:-2] + widths[:-1] * shares.clip(_INSIDE, 1 - _INSIDE)
    below = np.where(x[0] < _NEARLY_NONE * peaks, 0.0, x[0] - _STRIDE * peaks).clip(min=0)
    limits, lowest = np.vstack([below, limits]), np.vstack([y[0] - slopes[0] * x[0], lowest])
    lowest[0, x[0] == 0] = np.inf
    best = lowest.argmin(axis=0)
    return limits[best, periods], np.maximum(y.min(axis=0) - lowest[best, periods], 0.0)
