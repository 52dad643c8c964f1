"""Warnings about the named designs of a front."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from sizing_ga.search.goals import NO_UNMET_HEAT, Goals
from sizing_ga.simulation.ensemble import Ensemble
from sizing_ga.simulation.simulator import CARBON_WEIGHT
from sizing_ga.system import Array, System

_ON_BOUND = 0.005  # of the size's range


def unmet_heat_warnings(
    simulator: Ensemble, goals: Goals, table: pd.DataFrame, named: Mapping[str, int]
) -> Iterator[str]:
    """For each named design that leaves heat unmet: how much, its worst step, and the cure."""
    if table["lpsp"].min() > goals.edge_lpsp:
        cure = "every design found leaves heat unmet; raise a `max`, or ease a cap"
    else:
        cure = (
            f"the cap on LPSP allows {100 * goals.caps['lpsp']:.3g} %; to meet all heat, give "
            "--cap lpsp=0 (caps={'lpsp': 0} in Python)"
        )
    sizes = [size.name for size in simulator.case.system.sizes]
    for row in dict.fromkeys(named.values()):
        design = table.iloc[row]
        if design["lpsp"] > NO_UNMET_HEAT:
            mw, when = _worst_step(simulator, design[sizes].to_numpy(float), design[CARBON_WEIGHT])
            names = [name for name, at in named.items() if at == row]
            yield (
                f"{_designs(names, named)} leaves {100 * design['lpsp']:.3g} % of the heat unmet, "
                f"and its worst step lacks {mw:.4g} MW, at {when}; {cure}"
            )


def _worst_step(simulator: Ensemble, sizes: Array, weight: float) -> tuple[float, str]:
    outlook = simulator.outlook(sizes[None], np.array([weight]))
    runs = (
        (f" in run '{year.name}'", run)
        for year in simulator.years
        for _, run in simulator.runs(year, sizes[None])
    )
    steps = []
    for where, run in runs if simulator.years else [("", simulator.planner)]:
        unmet = run.shortfalls(sizes, weight, outlook)[1]
        # Of steps that differ only by rounding, the first is named.
        time = run.system.time[int(np.argmax(unmet >= unmet.max() * (1 - 1e-6)))]
        when = f"{time:%Y-%m-%d %H:%M}" if isinstance(time, pd.Timestamp) else f"step {time}"
        steps.append((float(unmet.max()), when + where))
    return max(steps, key=lambda step: step[0])


def bound_warnings(system: System, table: pd.DataFrame, named: Mapping[str, int]) -> Iterator[str]:
    """A size on a bound says that the bound decided, not the costs. Zero is no such bound."""
    shares = {flow.size for flow in system.flows if flow.role == "saving"}  # all of it is no limit
    for size in system.sizes:
        margin = _ON_BOUND * (size.maximum - size.minimum)
        for key, bound in (("max", size.maximum), ("min", size.minimum)):
            values = table[size.name]
            names = [
                n
                for n, row in named.items()
                if abs(values[row] - bound) <= min(margin, _ON_BOUND * bound)
            ]
            if names and margin > 0 and bound > 0 and size.name not in shares:
                yield (
                    f"{size.name} sits on its {key} of {bound:g} {size.unit} in "
                    f"{_designs(names, named)}; a wider range may give a better one"
                )


def _designs(names: list[str], named: Mapping[str, int]) -> str:
    """Each design once, however many names it has."""
    by_row: dict[int, list[str]] = {}
    for name in names:
        by_row.setdefault(named[name], []).append(name)
    return " and ".join(
        f"the {first} design" + (f" (also the {' and the '.join(others)})" if others else "")
        for first, *others in by_row.values()
    )
