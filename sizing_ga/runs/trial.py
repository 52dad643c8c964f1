"""Run one design through numbered years, keeping a few numbers of each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sizing_ga.simulation.ensemble import Ensemble, in_order
from sizing_ga.simulation.simulator import Simulator, figure_names
from sizing_ga.system import Array
from sizing_ga.uncertainty.years import Year

_SHORTFALLS = ("unmet_mwh", "hours_short", "largest_shortfall_mw", "longest_shortfall_hours")


@dataclass(frozen=True)
class Trial:
    ensemble: Ensemble
    year: Callable[[int], Year]
    count: int
    jobs: int

    def run(
        self,
        sizes: Array,
        weight: float,
        numbers: Sequence[int] | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> pd.DataFrame:
        """A row for each of the years `numbers`, by default all."""
        ensemble = self.ensemble
        numbers = range(self.count) if numbers is None else numbers
        outlook = ensemble.outlook(sizes[None], np.array([weight]))
        figures = figure_names(ensemble.case.system)

        # Built on this thread, a batch at a time: workers that build years keep trading the GIL.
        years_ahead = (run for n in numbers for _, run in ensemble.runs(self.year(n), sizes[None]))

        def one(simulator: Simulator) -> list[float]:
            evaluation, unmet = simulator.shortfalls(sizes, weight, outlook)
            system, short = simulator.system, unmet > 0
            edges = np.flatnonzero(np.diff(short, prepend=False, append=False))
            return [
                *(evaluation.figures[name][0] for name in figures),
                evaluation.delivered[0],
                system.per_year(unmet),
                np.count_nonzero(short) * system.step_hours / system.years,
                unmet.max(),
                (edges[1::2] - edges[::2]).max(initial=0) * system.step_hours,
            ]

        columns = [*figures, "heat_delivered", *_SHORTFALLS]
        table = np.empty((len(numbers), len(columns)))
        for place, row in enumerate(in_order(one, years_ahead, self.jobs)):
            table[place] = row
            if progress:
                progress(place + 1, len(numbers))
        years = pd.DataFrame(table, index=pd.Index(numbers, name="year"), columns=columns)
        years.loc[years["hours_short"] == 0, "lpsp"] = 0.0  # rounding is no shortage
        return years
