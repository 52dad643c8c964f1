"""When to stop: once neither the front nor its edge gains any more."""

import moocore
import numpy as np
import pandas as pd

from sizing_ga.search.archive import Archive, Rows
from sizing_ga.search.goals import score
from sizing_ga.system import Array

_FRONT_GAIN = 2e-3  # of its hypervolume
_EDGE_GAIN = 5e-4  # of its cost, on average along it and at its cheap end
_PLACES = 50


class Convergence:
    """Compares the front with what it was `patience` generations before."""

    def __init__(self, archive: Archive, patience: int) -> None:
        self.archive, self.patience = archive, patience
        self._fronts: list[tuple[int, Rows]] = []

    def note(self) -> None:
        """Keep the front as it stands at the end of a generation."""
        self._fronts.append((len(self.archive), self.archive.front))

    def reached(self) -> bool:
        """Whether the generation that is about to be noted may be the last."""
        if len(self._fronts) < 2 * self.patience:
            return False
        (simulated, before), now = self._fronts[-self.patience], self.archive.front
        if simulated == len(self.archive):
            return True
        if not len(before):
            violation = self.archive.violation
            return not len(now) and violation.min() > 0.999 * violation[:simulated].min()
        if self._edge_gain(before, now) > _EDGE_GAIN:
            return False
        return self._volume(before, now) >= (1 - _FRONT_GAIN) * self._volume(now, now)

    def history(self) -> pd.DataFrame:
        """The hypervolume after each generation, on the scale of the last front."""
        final = self._fronts[-1][1]
        rows = [(count, self._volume(front, final)) for count, front in self._fronts]
        return pd.DataFrame(rows, columns=["evaluations", "hypervolume"])

    def _volume(self, rows: Rows, scale: Rows) -> float:
        """The share that `rows` dominate of a box a tenth larger than `scale` spans."""
        if not len(rows):
            return 0.0
        known = self.archive.scores(scale)
        span = np.maximum(np.ptp(known, axis=0), 0.1 * np.abs(known).max(axis=0) + 1e-12)
        scores = (self.archive.scores(rows) - known.min(axis=0)) / (1.1 * span)
        if scores.shape[1] == 1:
            return max(1 - float(scores.min()), 0.0)
        return float(moocore.hypervolume(scores, ref=np.ones(scores.shape[1])))

    def _edge_gain(self, before: Rows, now: Rows) -> float:
        old, new = self._edge(before), self._edge(now)
        if not len(old) or not len(new):
            return np.inf if len(new) else 0.0
        # The cleanest tenth is left out: there a few tonnes cost any amount of money.
        places = np.linspace(0.9 * old[0, 1] + 0.1 * old[-1, 1], old[-1, 1], _PLACES)
        gains = np.interp(places, old[:, 1], old[:, 0]) - np.interp(places, new[:, 1], new[:, 0])
        scale = np.abs(new[:, 0]).min() + 0.1 * np.ptp(new[:, 0]) + 1e-300
        return float(max(np.median(gains), old[:, 0].min() - new[:, 0].min()) / scale)

    def _edge(self, rows: Rows) -> Array:
        figures, goals = self.archive.figures, self.archive.goals
        rows = rows[figures["lpsp"][rows] <= goals.edge_lpsp]
        rows = rows[np.argsort(figures["emissions_t"][rows], kind="stable")]
        return np.column_stack(
            [score(goals.money, figures[goals.money][rows]), figures["emissions_t"][rows]]
        )
