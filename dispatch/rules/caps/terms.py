"""Run one design on all the terms that span its steps: caps, and demand charges."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from dispatch.arrays.layout import COMMIT, RELAX, SLACK_PRICE, Plant
from dispatch.parts import Array, DemandCharge, Totals
from dispatch.rules.caps.peaks import PeakSearch, bill, by_step
from dispatch.rules.caps.prices import first_prices, keep_caps, refuse_excess, relaxed_within_caps
from dispatch.rules.caps.runs import Run, Runner

_SHORT = 1500  # steps: in so few, limits are tried with minimum loads, as each start matters
_SAME = 1e-3  # a share of the cost that is not worth finding the limits again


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
        run = min(_shaved_runs(runner, charges, settle), key=lambda r: _whole(runner, charges, r))
    else:
        # Prices are found far sooner without minimum loads.
        if prices.any() and runner.plant.columns["committed"].any() and not roll:
            prices = _relaxed(runner).prices
        run = settle(prices)
    run.totals.cost[0] += run.fee + bill(charges, run.shaved)
    for cap, excess, most in zip(runner.caps, run.excess, runner.most, strict=True):
        if cap.size is not None and cap.most > 0:  # capacity that earns hours is not idle
            needed = (most + min(excess, 0.0)) / cap.most
            run.totals.used[0, cap.size] = max(run.totals.used[0, cap.size], needed)
    return run


def _relaxed(runner: Runner) -> Run:
    free = runner.run(first_prices(runner), RELAX)
    return relaxed_within_caps(runner, free) or free


def _whole(runner: Runner, charges: Sequence[DemandCharge], run: Run) -> float:
    penalty = run.penalty + float(run.totals.imbalance[0]) * SLACK_PRICE
    return run.cost + run.fee + bill(charges, run.shaved) + penalty * runner.scale


def _shaved_runs(
    runner: Runner, charges: Sequence[DemandCharge], settle: Callable[[Array], Run]
) -> Iterator[Run]:
    """The run under the best limits, and others if that one turns out worse than expected."""
    free, steps = _relaxed(runner), runner.plant.steps
    task = COMMIT if steps < _SHORT and runner.commits else RELAX
    prices = free.prices
    search = PeakSearch(runner, charges, prices, task, free)
    limits = search.best_limits()
    runner.limit(limits)
    yield (run := settle(prices))

    slack = runner.tolerance(_SAME, search.least)
    if run.prices.any() and np.abs(run.prices - prices) @ np.abs(runner.most) > slack:
        # The limits have moved the caps' prices, and those move the best limits.
        runner.limit(PeakSearch(runner, charges, run.prices, task, None).best_limits())
        yield settle(run.prices)
    lacks = (
        run.shaved[1]
        > free.shaved[1].max() * (free.shaved[1] > 0) + 1e-9 * runner.plant.peak_demand
    )
    if (
        run.totals.imbalance[0] > free.totals.imbalance[0]
        or run.penalty > free.penalty * (1 + 1e-6) + 1e-6
    ):
        # No demand goes unmet to save a charge.
        finest = search.charges[0]
        lifted = by_step(finest, np.logical_or.reduceat(lacks, finest.first), steps)
        if lifted.any() and not lifted.all():
            runner.limit(np.where(lifted, np.inf, limits))
            yield (run := settle(prices))
            if run.penalty <= free.penalty and run.totals.imbalance[0] <= free.totals.imbalance[0]:
                return
        runner.limit(np.full(steps, np.inf))
        yield settle(prices)
