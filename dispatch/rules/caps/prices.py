"""Keep caps by putting a price on what they limit.

A design is first run as if there were no caps, and if it keeps them, that is all. Otherwise the
capped fuel, or CO2, gets the surcharge at which the cap just holds, so it is spent where it saves
most. Runs at prices to either side are blended to use it in full.

Runs in which different units are on cannot be blended. So each pattern that some price leads to is
fitted to the caps with its units held, and the cheapest is taken.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from dispatch.arrays.layout import CLEAR, COMMIT, KEEP, RELAX, SLACK_PRICE
from dispatch.parts import Array
from dispatch.rules.caps.blends import Blend, cheapest_blend
from dispatch.rules.caps.budgets import BEYOND_SHORTAGE, LAST_RESORT
from dispatch.rules.caps.runs import FOLLOWED, Hours, Run, Runner, blend, without_waste

# Shares of the cost of operation that are not worth another run: about a tenth of what the rules
# themselves lose, on stores and on commitment.
_LINEAR_GAP, _COMMITTED_GAP = 1e-4, 1e-3
_RUNS_PER_CAP = 16
# The highest price to try, in multiples of the natural one, rises by these steps while it is too
# low. At the last two demand goes unmet, even where it would use next to nothing of the cap.
_HIGHEST = (1.0, 30.0, FOLLOWED, BEYOND_SHORTAGE, 1e13)
# One start matters less the longer the series is, so a year gets few patterns and a week many.
_PATTERN_STEPS, _FEWEST_PATTERNS, _MOST_PATTERNS = 2**16, 8, 60
_SWINGS = (0.05, 0.25, 1.0)  # of the price, before and after the step at which it changes
_HALVINGS = 6
# The prices of a budget: about that of a cap that binds, and else as shares of its natural one.
_ABOUT_ITS_OWN, _OF_NATURAL = (
    (0.0, 0.8, 1.0, 1.25, 2.5, math.inf),
    (0.0, 0.0, 0.0, 0.1, 1.0, math.inf),
)
BUDGET_PRICES = len(_OF_NATURAL)


class _Prices:
    """Runs of one kind, and the prices at which to make the next."""

    def __init__(self, runner: Runner, runs: list[Run], guess: Array) -> None:
        self.runner, self.runs, natural = runner, runs, runner.natural_prices
        self._highest = np.minimum(np.where(guess > 0, 1.5 * guess, natural), FOLLOWED * natural)

    def cost(self, run: Run) -> float:
        """With penalties that stay above any price that can still spare demand."""
        followed = np.clip((self._highest / self.runner.natural_prices).max(), 1, FOLLOWED)
        penalty = run.penalty + float(run.totals.imbalance[0]) * SLACK_PRICE
        return run.cost + penalty * self.runner.scale * float(followed)

    def best(self) -> Blend:
        costs = np.array([self.cost(run) for run in self.runs])
        return cheapest_blend(costs, np.array([run.excess for run in self.runs]), self._highest)

    def tolerance(self, share: float, cost: float) -> float:
        """A share of a cost. Where sales nearly cancel that, of a low price for the peak."""
        plant = self.runner.plant
        peak = plant.peak_demand * plant.steps * plant.step_hours
        return share * max(abs(cost), 0.02 * self.runner.scale * peak)

    def search(self, task: int, given: Hours | None, gap: float, *, sheds: bool) -> Iterator[Run]:
        """Make runs until no better blend is to be had. If it `sheds`, demand may give way."""
        natural, best = self.runner.natural_prices, self.best()
        for _ in range(_RUNS_PER_CAP * (len(natural) + 1)):
            yield (run := self.runner.run(best.prices, task, given))
            self.runs.append(run)
            gain = best.cost - self.cost(run) - best.prices @ run.excess
            best, highest = self.best(), self._highest
            steps = natural * np.array(_HIGHEST if sheds else _HIGHEST[:-2])[:, None]
            raised = np.where(steps > highest, steps, np.inf).min(axis=0)
            if (raises := (best.over > 0) & np.isfinite(raised)).any():
                self._highest = np.where(raises, raised, highest)
                best = self.best()
            elif gain <= self.tolerance(gap, best.cost):
                return


def _fit(
    runner: Runner, runs: list[Run], task: int, given: Hours | None, *, sheds: bool
) -> Run | None:
    """The cheapest blend of linear runs that keeps the caps, if there is one."""
    prices = _Prices(runner, runs, runs[-1].prices)
    list(prices.search(task, given, _LINEAR_GAP, sheds=sheds))
    best = prices.best()
    if best.over.any():
        return None
    mix = blend(runs, best.shares, best.prices)
    plans = None if task == RELAX else without_waste(runner.plant, runs, best.shares, mix)
    if plans is None:
        return mix
    others = [run for run in runs if run.keeps_caps]
    if task != CLEAR:
        cleared = [runner.run(best.prices, CLEAR, plans)]
        others += filter(None, [_fit(runner, cleared, CLEAR, plans, sheds=True)])
    return min(others, key=prices.cost, default=None)


class _Patterns:
    """The best operation so far that keeps the caps, of all the patterns that were fitted."""

    def __init__(self, runner: Runner, first: Run) -> None:
        self.runner = runner
        self.best: Run | None = None
        self.left = int(
            np.clip(_PATTERN_STEPS / runner.plant.steps, _FEWEST_PATTERNS, _MOST_PATTERNS)
        )
        self._seen: set[bytes] = set()
        free = runner.run(first.prices, RELAX)
        relaxed = free if free.keeps_caps else _fit(runner, [free], RELAX, None, sheds=True)
        self._sheds = relaxed is None or relaxed.penalty > free.penalty * (1 + 1e-3) + 1e-3
        self.guess = (relaxed or free).prices
        self.prices = _Prices(runner, [first], self.guess)
        self._bound = -math.inf

    def fit(self, run: Run, *, bounds: bool) -> None:
        """Raises StopIteration once no more patterns are worth trying.

        A run at one price throughout `bounds` the cost of all patterns from below.
        """
        pattern, cost, self.left = run.hours.switches.tobytes(), self.prices.cost, self.left - 1
        if pattern not in self._seen or run.keeps_caps:
            found = [run] if run.keeps_caps else []
            if pattern not in self._seen:
                sheds = self._sheds or self.best is None
                found += filter(None, [_fit(self.runner, [run], KEEP, run.hours, sheds=sheds)])
            self.best = min([*found, *filter(None, [self.best])], key=cost, default=None)
        self._seen.add(pattern)
        if bounds:
            self._bound = max(self._bound, cost(run) + float(run.prices @ run.excess))
        if self.best is not None:
            least = cost(self.best)
            if self.left <= 0 or least - self._bound <= self.prices.tolerance(
                _COMMITTED_GAP, least
            ):
                raise StopIteration

    def try_all(self) -> None:
        if self.guess.any():
            self.prices.runs.append(self.runner.run(self.guess, COMMIT))
            self.fit(self.prices.runs[-1], bounds=True)
        for run in self.prices.search(COMMIT, None, _COMMITTED_GAP, sheds=True):
            self.fit(run, bounds=True)
        best = self.prices.best()
        for run, share in zip(self.prices.runs, best.shares, strict=True):
            if share > 0:
                self.fit(run, bounds=False)
        for swing in _SWINGS:
            for direction in (1, -1):
                self._splice(best.prices, swing, direction)

    def _splice(self, prices: Array, swing: float, direction: int) -> None:
        """A higher price in one part of the series and a lower in the rest, split to fit."""
        places = np.arange(self.runner.plant.steps)[::direction]
        low, high = 0, len(places)
        for _ in range(_HALVINGS):
            split = (low + high) // 2
            factor = np.where(places < split, 1 + swing, 1 / (1 + swing))
            run = self.runner.run(prices[:, None] * factor, COMMIT)
            self.fit(run._replace(prices=prices), bounds=False)
            low, high = (split, high) if prices @ run.excess > 0 else (low, split)
            if high - low <= 1:
                break


def keep_caps(runner: Runner, first: Run, *, commits: bool) -> Run:
    """From the run without caps, one that keeps them. If none can, it has an imbalance."""
    if first.keeps_caps:
        return first
    if commits:
        patterns = _Patterns(runner, first)
        with suppress(StopIteration):
            patterns.try_all()
        found = patterns.best
    else:
        found = _fit(runner, [first], COMMIT, None, sheds=True)
    return found or refuse_excess(runner, runner.run(_HIGHEST[-1] * runner.natural_prices, COMMIT))


def refuse_excess(runner: Runner, run: Run) -> Run:
    """Count what a run uses beyond its caps as imbalance, in MWh of their heaviest users."""
    beyond = np.maximum(run.excess - 1e-9 * np.abs(runner.plant.caps["most"]), 0.0)
    run.totals.imbalance[0] += beyond @ runner.natural_prices / runner.scale
    return run


def draw_budgets(runner: Runner, best: Run, days: int) -> Array:
    """[cap, price, day]: what is still to be used, per hour of the series; then the price.

    The last run is at the best prices, so that the stores' curves are left as they are at those.
    """
    plant, natural = runner.plant, runner.natural_prices
    budgets = np.zeros((len(natural), BUDGET_PRICES, days + 2))
    for level in np.argsort(np.equal(_ABOUT_ITS_OWN, 1), kind="stable"):
        own = np.where(best.prices > 0, best.prices, 1.0) * _ABOUT_ITS_OWN[level]
        prices = np.where(best.prices > 0, own, natural * _OF_NATURAL[level])
        prices = budgets[:, level, -1] = np.minimum(prices, LAST_RESORT * natural)
        run = runner.run(prices, COMMIT)
        used = runner.used((best if _ABOUT_ITS_OWN[level] == 1 else run).hours)
        to_come = np.cumsum(used[:, ::-1], axis=1)[:, ::-1] / (plant.steps * plant.step_hours)
        budgets[:, level, :days] = to_come[:, np.arange(days) * plant.steps // days]
    return budgets
