"""Generators of years. Year k of a stream depends on nothing but the stream and k."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from sizing_ga.case.model import cut_to
from sizing_ga.system import HEAT, Array, System
from sizing_ga.system.axis import Axis

Stream = tuple[int, ...]
"""The seed of a sequence of draws, and what they are for."""
Steps = NDArray[np.intp]

DAYS = 365
_SCORES = np.linspace(-5, 5, 401)  # standard normal scores at which quantiles are tabulated
_STRATA = 20  # years over which the bootstrap spreads its draws evenly


def anniversaries(axis: Axis) -> list[int]:
    """The steps at which the years since the start of the series begin."""
    dates = (axis.clock[0] + pd.DateOffset(years=n) for n in range(int(axis.years) + 2))
    return [round((date - axis.clock[0]) / axis.step) for date in dates]


def heat_demands(system: System) -> dict[str, Array]:
    return {b.name: b.demand for b in system.buses if b.carrier == HEAT and b.demand is not None}


class Generator:
    """The source in whole days. A generated year has 365, from the date on which it starts.

    The heat demand of `scheduled` buses follows a calendar, and is not generated.
    """

    def __init__(self, system: System, axis: Axis, scheduled: Collection[str]) -> None:
        self._system, self._axis = system, axis
        self._per_day = per_day = round(24 / axis.step_hours)
        days = system.steps // per_day
        self._month = axis.clock[per_day // 2 :: per_day][:days].month.to_numpy() - 1
        demands = heat_demands(system)
        free = {bus: mw for bus, mw in demands.items() if bus not in scheduled}
        self._demands = {
            bus: mw[: days * per_day].reshape(days, per_day)
            for bus, mw in (free or demands).items()
        }
        self._totals: Array = np.sum([mw.sum(axis=1) for mw in self._demands.values()], axis=0)

    def year(self, stream: Stream, number: int) -> tuple[System, Axis, Steps]:
        """The year, its calendar, and the steps of the source whose prices and weather it has."""
        raise NotImplementedError


class Daily(Generator):
    """Heat demand from monthly day shapes, a kernel density of daily totals, and persistence.

    After the Utrecht study's section 4.6.1. That draws each day's total from the high or the low
    side of the density, by a Markov chain. Here a normal score with lag-one memory picks the
    quantile, which changes sides as often and also lets a very cold day follow a very cold one.
    """

    def __init__(self, system: System, axis: Axis, scheduled: Collection[str] = ()) -> None:
        super().__init__(system, axis, scheduled)
        by_month = [self._totals[self._month == month] for month in range(12)]
        means = np.array([totals.mean() for totals in by_month])
        self._quantiles = np.array([_quantiles(totals) for totals in by_month])
        self._shapes = {
            bus: np.array([mw[self._month == m].mean(axis=0) / (means[m] or 1) for m in range(12)])
            for bus, mw in self._demands.items()
            if bus not in scheduled
        }
        self._memory = self._fit_memory(means)
        length = DAYS * self._per_day
        spans = [slice(a, a + length) for a in anniversaries(axis) if a + length <= system.steps]
        self._bases = [
            (cut_to(system, span).on(axis.cut(span), 1.0), axis.cut(span), span) for span in spans
        ]

    def _fit_memory(self, means: Array) -> float:
        """The correlation of scores at which days change sides as often as in the source."""
        high = self._totals > means[self._month] * (1 + 1e-12)
        observed = np.mean(high[1:] != high[:-1])
        borders = _SCORES[(self._quantiles <= means[:, None] * (1 + 1e-9)).sum(axis=1) - 1]
        memories = np.linspace(-0.999, 0.999, 1000)
        slopes = np.sqrt((1 - memories) / (1 + memories))
        # Two such scores lie on either side of z with chance 4 T(z, slope), T being Owen's.
        changes = 4 * special.owens_t(borders[:, None], slopes).mean(axis=0)
        return float(memories[np.abs(changes - observed).argmin()])

    def year(self, stream: Stream, number: int) -> tuple[System, Axis, Steps]:
        # Years come in mirrored pairs, so that a few of them already have the source's mean.
        pair, mirrored = divmod(number, 2)
        base, axis, span = self._bases[pair % len(self._bases)]
        noise = np.random.default_rng([pair, *stream]).standard_normal(DAYS) * (-1) ** mirrored
        memory, fresh = self._memory, (1 - self._memory**2) ** 0.5
        scores = list(accumulate(noise.tolist(), lambda last, new: memory * last + fresh * new))
        place = np.interp(scores, _SCORES, np.arange(len(_SCORES)))
        below = np.minimum(place.astype(np.intp), len(_SCORES) - 2)
        month = self._month[span.start // self._per_day :][:DAYS]
        low, high = self._quantiles[month, below], self._quantiles[month, below + 1]
        totals = (low + (place - below) * (high - low))[:, None]
        demands = {bus: (totals * shapes[month]).ravel() for bus, shapes in self._shapes.items()}
        return _with_demands(base, demands), axis, np.arange(span.start, span.stop)


def _quantiles(totals: Array) -> Array:
    """A Gaussian kernel density with Scott's bandwidth, at `_SCORES`: not negative, same mean."""
    width = totals.std(ddof=1) * len(totals) ** -0.2
    if width <= 1e-9 * totals.mean():
        return np.full(len(_SCORES), totals.mean())
    grid = np.linspace(totals.min() - 6 * width, totals.max() + 6 * width, 600)
    shares = special.ndtr((grid[:, None] - totals) / width).mean(axis=1)
    values = np.interp(special.ndtr(_SCORES), shares, grid).clip(min=0)
    return values * totals.mean() / np.average(values, weights=np.exp(-(_SCORES**2) / 2))


def _with_demands(system: System, demands: dict[str, Array]) -> System:
    """Savings, and the heating of unconnected buildings, stay the same share of the demand."""
    flows = list(system.flows)
    for place, flow in enumerate(flows):
        follows = flow.role == "saving" or flow.name.endswith(".individual")
        if follows and (bus := next(iter(flow.ports))) in demands:
            old = heat_demands(system)[bus]
            usual = np.full(len(old), np.sum(flow.limit) / (old.sum() or 1))
            share = np.divide(flow.limit, old, out=usual, where=old > 0)
            flows[place] = replace(flow, limit=share * demands[bus])
    buses = (replace(b, demand=demands[b.name]) if b.name in demands else b for b in system.buses)
    return replace(system, buses=tuple(buses), flows=tuple(flows))


class Bootstrap(Generator):
    """Blocks of days from the same month of any year, with all their series together.

    A block that passes the end of its month goes on at the start, so all days are equally likely.
    Where some series must keep their dates, `reorder` gives the system for the chosen steps.
    """

    def __init__(
        self,
        system: System,
        axis: Axis,
        block_days: int,
        scheduled: Collection[str] = (),
        reorder: Callable[[Steps], System] | None = None,
    ) -> None:
        super().__init__(system, axis, scheduled)
        self._reorder = reorder or partial(cut_to, system)
        edges = [0, *(np.flatnonzero(np.diff(self._month)) + 1), len(self._month)]
        pools: dict[int, list[Steps]] = {}
        for first, end in pairwise(edges):
            days = np.add.outer(np.arange(end - first), np.arange(block_days)) % (end - first)
            pools.setdefault(self._month[first], []).append(first + days)
        self._blocks: list[Steps] = []  # for each place in the year, its candidates by demand
        for first, end in pairwise(min(edge, DAYS) for edge in edges):
            for start in range(first, end, block_days):
                pool = np.concatenate(pools[self._month[first]])[:, : end - start]
                self._blocks.append(pool[np.argsort(self._totals[pool].sum(axis=1), kind="stable")])
        self._calendar = axis.cut(slice(0, DAYS * self._per_day))

    def year(self, stream: Stream, number: int) -> tuple[System, Axis, Steps]:
        # A Latin hypercube: within a group, each place takes mild and cold blocks alike.
        group, member = divmod(number, _STRATA)
        rng, shape = np.random.default_rng([group, *stream]), (_STRATA, len(self._blocks))
        ranks = rng.random(shape).argsort(axis=0)[member] + rng.random(shape)[member]
        chosen = zip(self._blocks, ranks / _STRATA, strict=True)
        days = np.concatenate([pool[int(share * len(pool))] for pool, share in chosen])
        steps = np.add.outer(days * self._per_day, np.arange(self._per_day)).ravel()
        system = self._reorder(steps).on(self._calendar, 1.0)
        return system, self._calendar, steps
