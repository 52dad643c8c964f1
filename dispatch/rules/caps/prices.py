"""Keep caps by putting a price on what they limit.

A design is first run as if there were no caps, and if it keeps them, that is all. Otherwise the
capped fuel, or CO2, gets the surcharge at which the cap just holds, so it is spent where it saves
most. Runs at prices to either side are blended to use it in full. A cap that may be passed at a
price, as the full-load hours of a subsidy may, never gets a higher surcharge than that.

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
_HELD_GAP = 3e-3  # to a bound, which other units would close by a third or so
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
        highest = np.minimum(np.where(guess > 0, 1.5 * guess, natural), FOLLOWED * natural)
        self.firm = np.isinf(runner.to_pass)
        self._highest = np.where(self.firm, highest, runner.to_pass)

    def cost(self, run: Run) -> float:
        """With penalties that stay above any price that can still spare demand."""
        followed = np.clip((self._highest / self.runner.natural_prices).max(), 1, FOLLOWED)
        penalty = run.penalty + float(run.totals.imbalance[0]) * SLACK_PRICE
        return run.cost + penalty * self.runner.scale * float(followed)

    def whole(self, run: Run) -> float:
        return self.cost(run) + run.fee

    def best(self) -> Blend:
        costs = np.array([self.cost(run) for run in self.runs])
        return cheapest_blend(costs, np.array([run.excess for run in self.runs]), self._highest)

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
            if (raises := (best.over > 0) & np.isfinite(raised) & self.firm).any():
                self._highest = np.where(raises, raised, highest)
                best = self.best()
            elif gain <= self.runner.tolerance(gap, best.cost):
                return


def _fit(
    runner: Runner,
    runs: list[Run],
    task: int,
    given: Hours | None,
    *,
    sheds: bool,
    gap: float = _LINEAR_GAP,
) -> Run | None:
    """The cheapest blend of linear runs that keeps the caps, if there is one."""
    prices = _Prices(runner, runs, runs[-1].prices)
    list(prices.search(task, given, gap, sheds=sheds))
    best = prices.best()
    if best.over[prices.firm].any():
        return None
    mix = blend(runs, best.shares, best.prices)
    plans = None if task == RELAX else without_waste(runner.plant, runs, best.shares, mix)
    if plans is None:
        return mix
    others = [run for run in runs if run.keeps_caps]
    if task != CLEAR:
        cleared = [runner.run(best.prices, CLEAR, plans)]
        others += filter(None, [_fit(runner, cleared, CLEAR, plans, sheds=True)])
    return min(others, key=prices.whole, default=None)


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
        relaxed = relaxed_within_caps(runner, free)
        self._sheds = relaxed is None or relaxed.penalty > free.penalty * (1 + 1e-3) + 1e-3
        self.guess = (relaxed or free).prices
        self.prices = _Prices(runner, [first], self.guess)
        self._bound = -math.inf

    def fit(self, run: Run, *, bounds: bool) -> None:
        """Raises StopIteration once no more patterns are worth trying.

        A run at one price throughout `bounds` the cost of all patterns from below.
        """
        pattern, cost, self.left = run.hours.switches.tobytes(), self.prices.whole, self.left - 1
        if pattern not in self._seen or run.keeps_caps:
            found = [run] if run.keeps_caps else []
            if pattern not in self._seen:
                sheds = self._sheds or self.best is None
                found += filter(None, [_fit(self.runner, [run], KEEP, run.hours, sheds=sheds)])
            self.best = min([*found, *filter(None, [self.best])], key=cost, default=None)
        self._seen.add(pattern)
        if bounds:
            self._bound = max(self._bound, self.prices.cost(run) + float(run.prices @ run.excess))
        if self.best is not None:
            least = cost(self.best)
            if self.left <= 0 or least - self._bound <= self.runner.tolerance(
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


def _will_do(runner: Runner, run: Run, gap: float) -> bool:
    return run.keeps_caps and run.regret <= runner.tolerance(gap, run.cost)


def relaxed_within_caps(runner: Runner, free: Run, gap: float = _LINEAR_GAP) -> Run | None:
    """From a run that ignores minimum loads, the best such run that keeps the caps, if any does."""
    if _will_do(runner, free, gap):
        return free
    return _fit(runner, [free], RELAX, None, sheds=True, gap=gap)


def first_prices(runner: Runner) -> Array:
    """Firm caps may be slack. The others are mostly passed, or they would not have been set."""
    return np.where(np.isinf(runner.to_pass), 0.0, runner.to_pass)


def _with_units_held(runner: Runner, first: Run) -> Run | None:
    """A run at about the right prices seldom needs other units. None if this one may."""
    if _will_do(runner, first, _HELD_GAP):
        return first
    held = _fit(runner, [first], KEEP, first.hours, sheds=False, gap=_COMMITTED_GAP) or first
    least = first.cost + first.fee - first.regret
    near = held.cost + held.fee - least <= runner.tolerance(_HELD_GAP, least)
    return held if near and held.penalty <= first.penalty else None


def keep_caps(runner: Runner, first: Run, gap: float = _LINEAR_GAP) -> Run:
    """From any run, the best that keeps the caps. If none can, it has an imbalance."""
    if _will_do(runner, first, gap):
        return first
    if runner.commits:
        if first.keeps_caps and (held := _with_units_held(runner, first)):
            return held
        patterns = _Patterns(runner, first)
        with suppress(StopIteration):
            patterns.try_all()
        found = patterns.best
    else:
        found = _fit(runner, [first], COMMIT, None, sheds=True, gap=gap)
    return found or refuse_excess(runner, runner.run(_HIGHEST[-1] * runner.natural_prices, COMMIT))


def refuse_excess(runner: Runner, run: Run) -> Run:
    """Count what a run uses beyond its caps as imbalance, in MWh of their heaviest users."""
    beyond = np.maximum(run.excess - 1e-9 * np.abs(runner.most), 0.0) * np.isinf(runner.to_pass)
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
        highest = np.minimum(LAST_RESORT * natural, runner.to_pass)
        prices = budgets[:, level, -1] = np.minimum(prices, highest)
        run = runner.run(prices, COMMIT)
        used = runner.used((best if _ABOUT_ITS_OWN[level] == 1 else run).hours)
        to_come = np.cumsum(used[:, ::-1], axis=1)[:, ::-1] / (plant.steps * plant.step_hours)
        budgets[:, level, :days] = to_come[:, np.arange(days) * plant.steps // days]
    return budgets
