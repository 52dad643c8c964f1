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
# Limits move the caps' prices, and those move the best limits. A longer series gets two rounds.
_ROUNDS = 3
_SAME = 2e-2  # a share of the cost by which the prices may move without another round
_PRICE_GAP = 5e-4  # of the cost: prices need be no finer than the limits, or than commitment
_ROUNDING = 1e-9


def keep_terms(
    runner: Runner, charges: Sequence[DemandCharge], roll: Callable[[Plant], Totals] | None
) -> Run:
    """The best run, with fees and charges in its cost. With `roll`, foresight is limited."""

    def settle(prices: Array) -> Run:
        if roll:
            return refuse_excess(runner, runner.rolled(roll))
        first = runner.run(prices, COMMIT)
        return keep_caps(runner, first, _PRICE_GAP) if charges else keep_caps(runner, first)

    prices = first_prices(runner)
    if charges:
        free = runner.run(prices, RELAX)
        free = free if free.keeps_caps else _fitted(runner, free)
        # Prices are found far sooner without minimum loads, and with perfect foresight.
        linear = not (runner.commits or roll)
        limits, run = _best_limits(runner, charges, free, settle if linear else None)
        again = partial(settle, run.prices)
        run = _without_shortage(runner, charges, limits, free, run if linear else again(), again)
    elif prices.any() and runner.plant.columns["committed"].any() and not roll:
        run = settle(_fitted(runner, runner.run(prices, RELAX)).prices)
    else:
        run = settle(prices)
    run.totals.cost[0] += run.fee + bill(charges, run.shaved)
    for cap, excess, most in zip(runner.caps, run.excess, runner.most, strict=True):
        if cap.size is not None and cap.most > 0:  # capacity that earns hours is not idle
            needed = (most + min(excess, 0.0)) / cap.most
            run.totals.used[0, cap.size] = max(run.totals.used[0, cap.size], needed)
    return run


def _fitted(runner: Runner, relaxed: Run) -> Run:
    return relaxed_within_caps(runner, relaxed, _PRICE_GAP) or relaxed


def _whole(runner: Runner, charges: Sequence[DemandCharge], run: Run) -> float:
    penalty = run.penalty + float(run.totals.imbalance[0]) * SLACK_PRICE
    return run.cost + run.fee + bill(charges, run.shaved) + penalty * runner.scale


def _best_limits(
    runner: Runner,
    charges: Sequence[DemandCharge],
    free: Run,
    settle: Callable[[Array], Run] | None,
) -> tuple[Array, Run]:
    """Set and return the limit in each step, and a run with the caps' prices under those limits.

    That run is the final one if there is a `settle`. `free` is a run with no limits.
    """
    short = runner.plant.steps < _SHORT
    task = COMMIT if short and runner.commits else RELAX
    run, prices, found = free, free.prices, []
    for done in range(_ROUNDS if short else 2):
        in_memory = free.totals if task == RELAX and free is runner.latest else None
        limits = PeakSearch(runner, charges, prices, task).best_limits(in_memory)
        runner.limit(limits)
        if not settle and (not runner.caps or (done and not short)):
            return limits, run
        run = settle(prices) if settle else _fitted(runner, runner.run(prices, RELAX))
        found.append((limits, run))
        moved = np.abs(run.prices - prices) @ np.abs(run.excess + runner.most)
        if moved <= runner.tolerance(_SAME, run.cost):
            break
        prices = (prices + run.prices) / 2 if done else run.prices
    limits, run = min(found, key=lambda each: _whole(runner, charges, each[1]))
    runner.limit(limits)
    return limits, run


def _without_shortage(
    runner: Runner,
    charges: Sequence[DemandCharge],
    limits: Array,
    free: Run,
    shaved: Run,
    settle: Callable[[], Run],
) -> Run:
    """No demand goes unmet to save a charge: limits are lifted where it does, or else all are."""

    def lacks(run: Run) -> bool:
        more = run.penalty > free.penalty * (1 + 1e-6) + _ROUNDING * runner.plant.peak_demand
        return more or run.totals.imbalance[0] > free.totals.imbalance[0]

    runs = [shaved]
    if lacks(runs[0]):
        finest = max(charges, key=lambda charge: len(charge.first))
        extra = np.add.reduceat(runs[0].shaved[1] - free.shaved[1], finest.first)
        short = by_step(finest, extra, len(limits)) > _ROUNDING * runner.plant.peak_demand
        for lifted in (short, np.True_) if short.any() and not short.all() else (np.True_,):
            if lacks(runs[-1]):
                runner.limit(np.where(lifted, np.inf, limits))
                runs.append(settle())
    return min(runs, key=lambda run: _whole(runner, charges, run))
