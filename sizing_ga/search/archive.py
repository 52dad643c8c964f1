"""Every design that a search has simulated, and which of them no other beats."""

import moocore
import numpy as np
from numpy.typing import NDArray

from sizing_ga.search.checkpoint import Checkpoint
from sizing_ga.search.goals import Goals
from sizing_ga.search.space import Space
from sizing_ga.simulation.ensemble import Ensemble
from sizing_ga.simulation.simulator import figure_names
from sizing_ga.system import Array

Rows = NDArray[np.intp]

_IDLE = 0.01  # the share of a size that must go unused before it is worth trimming


class Archive:
    """Designs by row, in the order of their simulation. None is simulated twice."""

    def __init__(
        self, simulator: Ensemble, space: Space, goals: Goals, jobs: int, checkpoint: Checkpoint
    ) -> None:
        self._checkpoint = checkpoint
        self.simulator, self.space, self.goals, self.jobs = simulator, space, goals, jobs
        self._rows: dict[bytes, int] = {}
        self._columns: dict[str, Array] = {}
        self.figures: dict[str, Array] = {}
        peaks = [bus.demand.max() for bus in space.system.buses if bus.demand is not None]
        self._speck = 1e-6 * min(max(peaks, default=0.0), 1e3)  # what single precision stirs up
        self.front: Rows = np.zeros(0, np.intp)

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def points(self) -> Array:
        return self._columns["points"]

    @property
    def trimmed(self) -> Array:
        """Each point without the capacity that it left unused."""
        return self._columns["trimmed"]

    @property
    def idle_cost(self) -> Array:
        """What that capacity costs a year."""
        return self._columns["idle_cost"]

    @property
    def shortfall(self) -> Array:
        """The most MW that each bus lacked."""
        return self._columns["shortfall"]

    @property
    def delivered(self) -> Array:
        """MWh of heat a year."""
        return self._columns["delivered"]

    @property
    def unfit(self) -> Array:
        """Zero if a design can be run; otherwise a measure of how far it is from that."""
        return self._columns["unfit"]

    @property
    def violation(self) -> Array:
        """Zero if it also keeps every cap."""
        return self._columns["violation"]

    def add(self, points: Array) -> Rows:
        """The rows of these points, after simulating those that are new."""
        known = len(self)
        rows = np.array(
            [self._rows.setdefault(p.tobytes(), len(self)) for p in points + 0.0], np.intp
        )
        unique, first = np.unique(rows, return_index=True)
        if len(self) > known:
            self._keep(points[first[unique >= known]] + 0.0)
            self.front = self.best_of(np.concatenate([self.front, np.arange(known, len(self))]))
        return rows

    def best_of(self, rows: Rows) -> Rows:
        """Those that keep the caps and that no other dominates. Of equals, the cheapest."""
        rows = rows[self.violation[rows] == 0]
        rows = rows[np.argsort(self.figures["annual_cost"][rows], kind="stable")]
        scores = self.scores(rows)
        order, first = np.lexsort(scores.T), np.ones(len(rows), dtype=bool)
        first[order[1:]] = (scores[order[1:]] != scores[order[:-1]]).any(axis=1)
        rows, scores = rows[first], scores[first]
        if scores.shape[1] == 1 or not len(rows):
            return rows[np.argsort(scores[:, 0])[:1]]
        return rows[moocore.is_nondominated(scores)]

    def scores(self, rows: Rows) -> Array:
        return self.goals.scores({name: values[rows] for name, values in self.figures.items()})

    def _simulate(self, points: Array) -> Array:
        """A row per point: its figures, heat delivered, imbalance, used sizes and shortfalls."""
        space = self.space
        run = self.simulator.evaluate(points[:, : space.sizes], points[:, space.sizes], self.jobs)
        figures = [run.figures[name] for name in figure_names(space.system)]
        used, shortfall = run.totals.used[:, : space.sizes], run.totals.peak_unmet
        return np.column_stack([*figures, run.delivered, run.totals.imbalance, used, shortfall])

    def _keep(self, points: Array) -> None:
        space, names = self.space, figure_names(self.space.system)
        results = self._checkpoint.results(points, self._simulate)
        head, used, shortfall = np.hsplit(results, [len(names) + 2, len(names) + 2 + space.sizes])
        *values, delivered, imbalance = head.T
        figures = dict(zip(names, values, strict=True))
        sizes, trimmed = points[:, : space.sizes], points.copy()
        used = np.where(used > self._speck, used * (1 + 1e-6), 0.0)
        trimmed[:, : space.sizes] = np.where(used < (1 - _IDLE) * sizes, used, sizes)
        trimmed = np.minimum(space.snap(trimmed, up=True), points)
        saved = space.cost(points) - space.cost(trimmed)
        unfit = imbalance / (1 + imbalance) + np.isinf(figures["lcoh"])
        columns = {
            "points": points,
            "trimmed": np.where(saved[:, None] >= 0, trimmed, points),
            "idle_cost": np.maximum(saved, 0.0),
            "shortfall": shortfall,
            "unfit": unfit,
            "delivered": delivered,
            "violation": unfit + sum(self.goals.excess(figures).values()),
        }
        for kept, new in ((self._columns, columns), (self.figures, figures)):
            for name, rows in new.items():
                kept[name] = np.concatenate([kept[name], rows]) if name in kept else rows
