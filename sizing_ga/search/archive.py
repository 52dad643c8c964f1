"""Every design that a search has simulated on one model, and which of them no other beats."""

import moocore
import numpy as np

from sizing_ga.search.checkpoint import Checkpoint
from sizing_ga.search.effort import Effort, Pace
from sizing_ga.search.goals import Goals
from sizing_ga.search.space import Space
from sizing_ga.search.tasks import Outcome, Rows, Task
from sizing_ga.simulation.ensemble import Ensemble
from sizing_ga.simulation.simulator import figure_names
from sizing_ga.system import HEAT, Array

_IDLE = 0.01  # the share of a size that must go unused before it is worth trimming
_BETWEEN_LOOKS = 0.02  # of a time limit: about how long a batch may take


class Archive:
    """Designs by row, in the order of their simulation. None is simulated twice.

    Archives that share a checkpoint tell their designs apart by the number of their `model`.
    """

    def __init__(
        self,
        simulator: Ensemble,
        space: Space,
        goals: Goals,
        jobs: int,
        checkpoint: Checkpoint,
        effort: Effort,
        model: int = 0,
    ) -> None:
        self._checkpoint, self._model = checkpoint, model
        self.simulator, self.space, self.goals, self.jobs = simulator, space, goals, jobs
        self.effort, self.pace = effort, Pace()
        self.money = goals.money  # the figure by which its designs are being made cheaper
        names = [bus.name for bus in space.system.buses]
        system = simulator.planner.system
        self._buses = [names.index(bus.name) for bus in system.buses]
        # A rough model may lack the pipes, and cannot tell then whether they are idle.
        metered = {flow.size for flow in system.flows}
        metered |= {name for store in system.stores for name in (store.energy, store.power)}
        self._unmetered = [bool(model) and size.name not in metered for size in system.sizes]
        self._rows: dict[bytes, int] = {}
        self._columns: dict[str, Array] = {}
        self.figures: dict[str, Array] = {}
        peaks = [bus.demand.max() for bus in space.system.buses if bus.demand is not None]
        self._speck = 1e-6 * min(max(peaks, default=0.0), 1e3)  # what single precision stirs up
        heat = [b.demand for b in space.system.buses if b.carrier == HEAT and b.demand is not None]
        self.heat_demand = sum(map(space.system.per_year, heat)) or 1.0  # MWh a year
        self.front: Rows = np.zeros(0, np.intp)
        self.fronts: list[tuple[int, Rows]] = []  # after each batch, with the designs done by then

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
    def unfit(self) -> Array:
        """Zero if a design can be run; otherwise a measure of how far it is from that."""
        return self._columns["unfit"]

    @property
    def violation(self) -> Array:
        """Zero if it also keeps every cap."""
        return self._columns["violation"]

    def on(self, simulator: Ensemble, model: int) -> "Archive":
        """An empty archive of the same search, on another model."""
        shared = self.space, self.goals, self.jobs, self._checkpoint, self.effort
        return Archive(simulator, *shared, model)

    def run(self, task: Task[Outcome]) -> Outcome:
        try:
            points = next(task)
            while True:
                points = task.send(self.add(points))
        except StopIteration as end:
            return end.value

    def add(self, points: Array) -> Rows:
        """The rows of these points, after simulating those that are new.

        Raises `Spent` if the effort does not reach for all. Those before that are kept.
        """
        points, effort = points + 0.0, self.effort
        keys = [point.tobytes() for point in points]
        new = list({key: at for at, key in enumerate(keys) if key not in self._rows}.values())
        while new:
            in_time = _BETWEEN_LOOKS * effort.seconds / (self.pace.seconds_each or 1.0)
            room = min(effort.room(), max(in_time, 2 * self.jobs), len(new))
            batch, new, known = new[: int(room)], new[int(room) :], len(self)
            started = effort.elapsed
            self._keep(points[batch])
            self._rows.update((keys[at], row) for row, at in enumerate(batch, known))
            effort.note(self.pace, len(batch), effort.elapsed - started)
            if not self._model:
                self.front = self.best_of(np.concatenate([self.front, np.arange(known, len(self))]))
                self.fronts.append((effort.done, self.front))
            effort.report()
        return np.array([self._rows[key] for key in keys], np.intp)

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
        """A row per point: its figures, imbalance, used sizes and shortfalls."""
        space = self.space
        run = self.simulator.evaluate(points[:, : space.sizes], points[:, space.sizes], self.jobs)
        figures = [run.figures[name] for name in figure_names(space.system)]
        used = run.totals.used[:, : space.sizes]
        shortfall = np.zeros((len(points), len(space.system.buses)))
        shortfall[:, self._buses] = run.totals.peak_unmet[:, : len(self._buses)]
        return np.column_stack([*figures, run.totals.imbalance, used, shortfall])

    def _keep(self, points: Array) -> None:
        space, names = self.space, figure_names(self.space.system)
        marked = np.column_stack([points, np.full(len(points), self._model)])
        results = self._checkpoint.results(marked, self._simulate)
        head, used, shortfall = np.hsplit(results, [len(names) + 1, len(names) + 1 + space.sizes])
        *values, imbalance = head.T
        figures = dict(zip(names, values, strict=True))
        sizes, trimmed = points[:, : space.sizes], points.copy()
        used = np.where(used > self._speck, used * (1 + 1e-6), 0.0)
        used[:, self._unmetered] = np.inf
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
            "violation": unfit + sum(self.goals.excess(figures).values()),
        }
        for kept, new in ((self._columns, columns), (self.figures, figures)):
            for name, rows in new.items():
                kept[name] = np.concatenate([kept[name], rows]) if name in kept else rows
