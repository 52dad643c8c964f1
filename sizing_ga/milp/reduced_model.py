"""The program of a system on fewer steps.

It is the whole program of the smoothed system, with equal rates in the steps that one reduced step
stands for. So its solution unfolds to every step, where it is audited and costed like any other.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sizing_ga.milp.program import Builder, Columns, Terms
from sizing_ga.milp.request import Request
from sizing_ga.milp.run_model import RunModel
from sizing_ga.system import Array, Operation, Store, System


class ReducedModel(RunModel):
    def __init__(
        self, builder: Builder, request: Request, system: System, *rest: Any, **options: Any
    ) -> None:
        assert request.timeline is not None
        self._timeline = timeline = request.timeline
        self._counts = timeline.counts.astype(float)
        self._opening: dict[str, tuple[int, float]] = {}  # a column, and a factor on it
        super().__init__(builder, request, timeline.shortened(system), *rest, **options)
        self.surplus = {bus: columns[timeline.stand_in] for bus, columns in self.surplus.items()}

    def operation(self, values: Array, sizes: Mapping[str, float]) -> Operation:
        from scipy.signal import lfilter

        def unfolded(series: Any) -> Any:
            return {name: each[self._timeline.stand_in] for name, each in series.items()}

        short = super().operation(values, sizes)
        charge, discharge, level = unfolded(short.charge), unfolded(short.discharge), {}
        for store in self.system.stores:
            name, kept = store.name, self._kept(store)
            column, factor = self._opening[name]
            added = self.system.step_hours * (
                charge[name] * store.charge_efficiency
                - discharge[name] / store.discharge_efficiency
            )
            level[name], _ = lfilter([1], [1, -kept], added, zi=[kept * factor * values[column]])
        return Operation(
            sizes=short.sizes,
            rates=unfolded(short.rates),
            running=unfolded(short.running),
            unmet=unfolded(short.unmet),
            charge=charge,
            discharge=discharge,
            level=level,
        )

    def _kept(self, store: Store) -> float:
        return (1 - store.loss_per_hour) ** self.system.step_hours

    def _add_levels(self, store: Store, taken: Terms) -> None:
        if self._timeline.day_steps:
            self._add_linked_days(store, taken, self._timeline.day_steps)
            return
        # Under a steady rate the level moves one way, so its bounds hold within a long step too.
        kept, counts = self._kept(store), self._timeline.counts
        # What goes in early in a long step has lost more by its end.
        steps_worth = np.cumsum(kept ** np.arange(counts.max()))[counts - 1]
        self._chain(
            store, kept ** counts.astype(float), [(rate, mwh * steps_worth) for rate, mwh in taken]
        )

    def _add_linked_days(self, store: Store, taken: Terms, length: int) -> None:
        """level = what is left of the real day's first level + the typical day's change so far."""
        builder, kept = self._builder, self._kept(store)
        energy, stand_in = self._capacities[store.energy], self._timeline.stand_in
        typical, step = np.divmod(np.arange(self._steps), length)
        change = builder.columns(self._steps, -np.inf)
        builder.rows(
            [(change, 1.0), (np.roll(change, 1), np.where(step > 0, -kept, 0.0)), *taken], 0.0, 0.0
        )

        firsts = np.arange(0, len(stand_in), length)
        lasts = stand_in[np.minimum(firsts + length, len(stand_in)) - 1]
        _, before, share = self._chain(store, kept ** (step[lasts] + 1), [(change[lasts], -1.0)])

        # The level rises with the day's first level. So its bounds hold in every step of every
        # day if they do from the emptiest and from the fullest morning of each typical day.
        most = energy.high * store.per_size
        emptiest, fullest = (builder.columns(typical[-1] + 1, 0.0, most) for _ in range(2))
        builder.rows([(before, share), (emptiest[typical[lasts]], -1.0)], lower=0.0)
        builder.rows([(before, share), (fullest[typical[lasts]], -1.0)], upper=0.0)
        left = kept ** (step + 1.0)
        builder.rows([(emptiest[typical], left), (change, 1.0)], lower=0.0)
        builder.rows(
            [(fullest[typical], left), (change, 1.0), (energy.column, -store.per_size)], upper=0.0
        )

    def _chain(self, store: Store, kept: Array, taken: Terms) -> tuple[Columns, Columns, Array]:
        level, before, share = super()._chain(store, kept, taken)
        self._opening[store.name] = (int(before[0]), float(share[0]))
        return level, before, share
