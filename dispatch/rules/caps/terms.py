"""Run one design on all the terms that span its steps: caps, and demand charges."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from dispatch.arrays.layout import COMMIT, RELAX, SLACK_PRICE, Plant
from dispatch.parts import Array, DemandCharge, Totals
from dispatch.rules.caps.peaks import PeakSearch, bill, by_step
from dispatch.rules.caps.prices import first_prices, keep_caps, refuse_excess, relaxed_within_caps
from dispatch.rules.caps.runs import Run, Runner

_SHORT = 1500  # steps: in so few, limits are tried with minimum loads, as each start matters
_ROUNDS = 3  # limits move the caps' prices, and those move the best limits
_SAME = 2e-3  # a share of the cost by which the prices may move without another round
_ROUNDING = 1e-9


def keep_terms(
    runner: Runner, charges: Sequence[DemandCharge], roll: Callable[[Plant], Totals] | None
) -> Run:
    """The best run, with fees and charges in its cost. With `roll`, foresight is limited."""

    def settle(prices: Array) -> Run:
        if roll:
            return refuse_excess(runner, runner.rolled(roll))
        return keep_caps(runner, runner.run(prices, COMMIT))

    prices = first_prices(runner)
    if charges:
        free = _relaxed(runner, prices)
        limits, prices = _best_limits(runner, charges, free)
        run = _without_shortage(runner, charges, limits, free, partial(settle, prices))
    elif prices.any() and runner.plant.columns["committed"].any() and not roll:
        run = settle(_relaxed(runner, prices).prices)  # far sooner found without minimum loads
    else:
        run = settle(prices)
    run.totals.cost[0] += run.fee + bill(charges, run.shaved)
    for cap, excess, most in zip(runner.caps, run.excess, runner.most, strict=True):
        if cap.size is not None and cap.most > 0:  # capacity that earns hours is not idle
            needed = (most + min(excess, 0.0)) / cap.most
            run.totals.used[0, cap.size] = max(run.totals.used[0, cap.size], needed)
    return run


def _relaxed(runner: Runner, prices: Array) -> Run:
    first = runner.run(prices, RELAX)
    return relaxed_within_caps(runner, first) or first


def _whole(runner: Runner, charges: Sequence[DemandCharge], run: Run) -> float:
    penalty = run.penalty + float(run.totals.imbalance[0]) * SLACK_PRICE
    return run.cost + run.fee + bill(charges, run.shaved) + penalty * runner.scale


def _best_limits(runner: Runner, charges: Sequence[DemandCharge], free: Run) -> tuple[Array, Array]:
    """The limit in each step, and the caps' prices under those. `free` has no limits."""
    task = COMMIT if runner.plant.steps < _SHORT and runner.commits else RELAX
    prices, found = free.prices, []
    for done in range(_ROUNDS):
        in_memory = free.totals if task == RELAX and free is runner.latest else None
        limits = PeakSearch(runner, charges, prices, task).best_limits(in_memory)
        if not runner.caps:
            return limits, prices
        runner.limit(limits)
        run = _relaxed(runner, prices)
        found.append((_whole(runner, charges, run), limits, run.prices))
        if np.abs(run.prices - prices) @ np.abs(run.excess + runner.most) <= runner.tolerance(
            _SAME, run.cost
        ):
            break
        prices = (prices + run.prices) / 2 if done else run.prices
    return min(found, key=lambda each: each[0])[1:]


def _without_shortage(
    runner: Runner,
    charges: Sequence[DemandCharge],
    limits: Array,
    free: Run,
    settle: Callable[[], Run],
) -> Run:
    """No demand goes unmet to save a charge: limits are lifted where it does, or else all are."""

    def lacks(run: Run) -> bool:
        more = run.penalty > free.penalty * (1 + 1e-6) + _ROUNDING * runner.plant.peak_demand
        return more or run.totals.imbalance[0] > free.totals.imbalance[0]

    runner.limit(limits)
    runs = [settle()]
    if lacks(runs[0]):
        finest = max(charges, key=lambda charge: len(charge.first))
        extra = np.add.reduceat(runs[0].shaved[1] - free.shaved[1], finest.first)
        short = by_step(finest, extra > _ROUNDING * runner.plant.peak_demand, len(limits))
        for lifted in (short, np.True_) if short.any() and not short.all() else (np.True_,):
            if lacks(runs[-1]):
                runner.limit(np.where(lifted, np.inf, limits))
                runs.append(settle())
    return min(runs, key=lambda run: _whole(runner, charges, run))
