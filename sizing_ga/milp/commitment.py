"""The columns and rows of commitment: how many units run, their starts and their least times."""

from dataclasses import dataclass

import numpy as np

from sizing_ga.milp.capacities import Capacity
from sizing_ga.milp.program import Builder, Columns, Terms
from sizing_ga.milp.timeline import Indices
from sizing_ga.system import Array, Flow, Hourly, System, whole_steps

# A row that lists the starts of a window grows with its length; one on running totals does not.
_LONGEST_LISTED = 72  # steps


@dataclass(frozen=True, eq=False)
class Commitment:
    """One flow with a minimum load. `stand_in` gives the program's step for each of the series.

    `limit` is its capacity per unit of size in each step, and `most` its highest rate.
    """

    builder: Builder
    system: System
    stand_in: Indices
    flow: Flow
    rate: Columns
    capacity: Capacity | None
    limit: Array
    most: Array
    min_load: Hourly

    def add(self) -> Columns:
        """Gives the columns of the number of units that run."""
        flow = self.flow
        on = self._one_unit() if flow.unit_size is None else self._alike_units(flow.unit_size)
        up, down = (
            min(whole_steps(hours, self.system.step_hours), len(self.stand_in))
            for hours in (flow.min_up, flow.min_down)
        )
        if not (flow.start_cost or flow.start_cost_per_size or max(up, down) > 1):
            return on
        starts, running = self._starts(on), on[self.stand_in]
        if up > 1:
            # What started in the last `up` steps still runs.
            self.builder.rows(self._within(starts, up, running, -1.0), upper=0.0)
        if down > 1:
            # What ran `down` steps ago cannot have both stopped and started since.
            terms = self._within(starts, down, np.roll(running, down), 1.0)
            if flow.unit_size is not None and self._free_size is not None:
                self.builder.rows([*terms, (self._free_size, -1 / flow.unit_size)], upper=0.0)
            else:
                self.builder.rows(terms, upper=self._most_units)
        return on

    @property
    def _range(self) -> tuple[float, float]:
        return (1.0, 1.0) if self.capacity is None else (self.capacity.low, self.capacity.high)

    @property
    def _free_size(self) -> Columns | None:
        return None if self.capacity is None or self.capacity.pinned else self.capacity.column

    @property
    def _most_units(self) -> int:
        return self.flow.units(self._range[1])

    def _one_unit(self) -> Columns:
        builder, rate, (low, high) = self.builder, self.rate, self._range
        floor = self.min_load * self.limit
        on = builder.binaries(len(rate))
        builder.rows([(rate, 1.0), (on, -self.most)], upper=0.0)
        builder.rows([(rate, 1.0), (on, -floor * low)], lower=0.0)
        if (size := self._free_size) is not None:
            builder.rows([(rate, 1.0), (size, -floor), (on, -floor * high)], lower=-floor * high)
        return on

    def _alike_units(self, unit_size: float) -> Columns:
        builder, rate, each = self.builder, self.rate, unit_size * self.limit
        on = builder.columns(len(rate), 0.0, self._most_units, integer=True)
        builder.rows([(rate, 1.0), (on, -np.minimum(each, self.most))], upper=0.0)
        builder.rows([(rate, 1.0), (on, -self.min_load * each)], lower=0.0)
        if (size := self._free_size) is not None:
            builder.rows([(on, unit_size), (size, -1.0)], upper=0.0)
        return on

    def _starts(self, on: Columns) -> Columns:
        """For each step of the series, the column of the units that start in it."""
        builder, flow, (low, high) = self.builder, self.flow, self._range
        successions = np.column_stack([self.stand_in, np.roll(self.stand_in, 1)])
        pairs, which = np.unique(successions, axis=0, return_inverse=True)
        now, before = on[pairs.T]
        times = np.bincount(which.ravel()).astype(np.float64)
        per_size = flow.start_cost_per_size / self.system.years if flow.size else 0.0
        cost = flow.start_cost / self.system.years + per_size * (flow.unit_size or low)
        start = builder.columns(len(now), 0.0, self._most_units * (now != before), cost * times)
        builder.rows([(start, 1.0), (now, -1.0), (before, 1.0)], lower=0.0)
        if per_size and flow.unit_size is None and (size := self._free_size) is not None:
            # The size above its least in a step with a start, and else nothing.
            started = builder.columns(len(now), cost=per_size * times)
            builder.rows([(started, 1.0), (size, -1.0), (start, low - high)], lower=-high)
        return start[which.ravel()]

    def _within(self, starts: Columns, steps: int, running: Columns, sign: float) -> Terms:
        """For each step, the starts of the `steps` that end with it, plus `sign` x `running`."""
        if steps <= _LONGEST_LISTED:
            rows = np.column_stack([running, *(np.roll(starts, back) for back in range(steps))])
            first, *window = np.unique(rows, axis=0).T  # typical days repeat theirs
            return [(first, sign), *((columns, 1.0) for columns in window)]
        so_far, step = self.builder.columns(len(starts)), np.arange(len(starts))
        earlier = (np.roll(so_far, 1), np.where(step > 0, -1.0, 0.0))
        self.builder.rows([(so_far, 1.0), earlier, (starts, -1.0)], 0.0, 0.0)
        round_the_end = (so_far[-1:], np.where(step < steps, 1.0, 0.0))
        return [(running, sign), (so_far, 1.0), (np.roll(so_far, steps), -1.0), round_the_end]


def needed_units(flow: Flow, on: Array, rate: Array) -> Indices:
    """The solver's count of running units, without those that run for no reason."""
    count = np.rint(on).astype(np.intp)
    if flow.start_cost or flow.start_cost_per_size or flow.min_up or flow.min_down:
        return count * (rate > 0).any()  # staying on at no output can save a start
    if flow.unit_size is None:
        return count * (rate > 0)
    each = flow.unit_size * np.broadcast_to(flow.limit, len(rate))
    needed = np.divide(rate, each, out=np.zeros(len(rate)), where=each > 0)
    return np.minimum(count, np.ceil(needed - 1e-6).astype(np.intp))
