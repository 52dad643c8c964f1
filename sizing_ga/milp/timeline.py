"""Fewer steps that stand for all of a system's, and the system as they see it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sizing_ga.errors import InputError
from sizing_ga.system import HEAT, Array, Hourly, System

Indices = NDArray[np.intp]

PEAK_DAYS = 15
COARSE_HOURS = 6.0


@dataclass(frozen=True, eq=False)
class Timeline:
    """`stand_in` gives, for each step of a system, the reduced step that stands for it.

    With `day_steps`, days of that many steps share the steps of typical days, which are numbered
    day after day. Without, each reduced step stands for a run of neighbours, in order.
    """

    stand_in: Indices
    day_steps: int | None = None

    @cached_property
    def counts(self) -> Indices:
        return np.bincount(self.stand_in)

    @cached_property
    def _firsts(self) -> Indices:
        return np.unique(self.stand_in, return_index=True)[1]

    def smoothed(self, system: System) -> System:
        """The whole system, with each value replaced by the mean over its reduced step."""

        def mean(values: Array) -> Array:
            return (np.bincount(self.stand_in, values) / self.counts)[self.stand_in]

        return with_series(system, mean)

    def shortened(self, smoothed: System) -> System:
        """One step for each reduced step. Its `step_hours` and `years` stay the whole system's."""
        short = with_series(smoothed, lambda values: values[self._firsts])
        return replace(short, time=smoothed.time[self._firsts])


def with_series(system: System, change: Callable[[Array], Array]) -> System:
    """The system with `change` applied to all that is given per step."""

    def one(value: Hourly) -> Hourly:
        return change(np.asarray(value, dtype=float)) if np.ndim(value) else value

    def each(values: Mapping[str, Hourly]) -> dict[str, Hourly]:
        return {name: one(value) for name, value in values.items()}

    buses = [b if b.demand is None else replace(b, demand=change(b.demand)) for b in system.buses]
    flows = [
        replace(
            flow,
            ports=each(flow.ports),
            limit=one(flow.limit),
            ceiling=one(flow.ceiling),
            costs=each(flow.costs),
            co2=one(flow.co2),
            buys=each(flow.buys),
            surprise=None,  # it is in the limit, and nothing surprises the MILP
        )
        for flow in system.flows
    ]
    caps = [replace(cap, usage=each(cap.usage)) for cap in system.caps]
    allowances = tuple(replace(a, usage=each(a.usage)) for a in system.allowances)
    # Demand charges keep their periods, which are of the real steps.
    return replace(
        system, buses=tuple(buses), flows=tuple(flows), caps=tuple(caps), allowances=allowances
    )


def steps_in(system: System, hours: float) -> int | None:
    """The number of steps in so many hours, if that is whole and one or more."""
    count = hours / system.step_hours
    whole = math.isfinite(count) and count > 0.5 and math.isclose(count, round(count))
    return round(count) if whole else None


def steps_in_day(system: System, option: str) -> int:
    if count := steps_in(system, 24.0):
        return count
    raise InputError(
        f"{option}: a day is not a whole number of the case's steps of {system.step_hours:g} h. "
        "Use steps that divide 24 h, or solve without a reduction"
    )


def masked_timeline(system: System, peak_days: int, coarse_hours: float) -> Timeline:
    """The days with the most heat demand as they are, and the rest in longer steps."""
    steps = np.arange(system.steps)
    problems = []
    coarse = steps_in(system, coarse_hours)
    if coarse is None:
        problems.append(
            f"coarse_hours: {coarse_hours:g} is not a whole number of the case's steps. "
            f"Give a multiple of {system.step_hours:g}"
        )
    kept = np.zeros(system.steps, dtype=bool)
    if peak_days:
        try:
            day = steps // steps_in_day(system, "peak_days")
        except InputError as error:
            raise InputError([*problems, *error.problems]) from None
        if peak_days > day[-1] + 1:
            problems.append(
                f"peak_days: {peak_days} is more than there are. Give 0 to {day[-1] + 1}"
            )
        heat = np.zeros(system.steps)
        for bus in system.buses:
            if bus.carrier == HEAT and bus.demand is not None:
                heat += bus.demand
        kept = np.isin(day, np.argsort(-np.bincount(day, heat), kind="stable")[:peak_days])
    if problems or coarse is None:
        raise InputError(problems)
    begins = kept | np.roll(kept, 1) | (steps % min(coarse, system.steps) == 0)
    return Timeline(np.cumsum(begins) - 1)
