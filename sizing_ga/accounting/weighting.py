"""How the runs of a case's years and failures count towards one set of figures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sizing_ga.system import Array


@dataclass(frozen=True)
class Weighting:
    """Each run's year and weight. The weights add up to 1; 0 counts for reliability alone."""

    names: tuple[str, ...] = ("",)
    weights: tuple[float, ...] = (1.0,)
    worst: bool = False  # whether the LPSP is that of the worst run

    @property
    def groups(self) -> list[dict[int, float]]:
        """Runs and their weights, by group. The LPSP is the highest of the groups' means."""
        if self.worst:
            return [{run: 1.0} for run in range(len(self.names))]
        apart: dict[str, list[int]] = {}
        for run, (name, weight) in enumerate(zip(self.names, self.weights, strict=True)):
            if not weight:
                apart.setdefault(name, []).append(run)
        counted = {run: weight for run, weight in enumerate(self.weights) if weight}
        return [counted, *(dict.fromkeys(runs, 1 / len(runs)) for runs in apart.values())]

    def expected(self, values: Sequence[Array] | Sequence[float]) -> Array:
        """The weighted mean of a value for each run."""
        return np.asarray(sum(w * values[run] for run, w in enumerate(self.weights) if w))

    def lpsp(self, values: Sequence[Array] | Sequence[float]) -> Array:
        means = [sum(w * values[run] for run, w in group.items()) for group in self.groups]
        return np.minimum(np.max(np.array(means), axis=0), 1.0)
