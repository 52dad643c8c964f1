"""One design's result over all the years of a case."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sizing_ga.result import Result, summarise
from sizing_ga.shortages import Shortage, find_shortages, warning_over_runs
from sizing_ga.simulation.ensemble import Ensemble
from sizing_ga.simulation.simulator import FIGURES
from sizing_ga.system import Array

_TABLES = ("costs", "assets", "fuel_use", "purchases", "indicators")


def run_design(ensemble: Ensemble, sizes: Array, weight: float) -> Result:
    case, years = ensemble.case, ensemble.years
    outlook = ensemble.outlook(sizes[None], np.array([weight]))
    if not years:
        operation = ensemble.planner.operate(sizes, weight, outlook)
        result = summarise(case, operation, ensemble.warnings, told=())
        return replace(result, foresight=ensemble.foresight)

    runs: list[dict[str, Any]] = []
    shown, shown_place = None, 0
    carriers = {bus.carrier for bus in case.system.buses}
    short: dict[str, list[tuple[str, Shortage]]] = {}
    for place, year in enumerate(years):
        ((_, simulator),) = ensemble.runs(year, sizes[None])
        operation = simulator.operate(sizes, weight, outlook)
        result = summarise(replace(case, system=simulator.system), operation, told=carriers)
        for carrier, shortage in find_shortages(simulator.system, operation).items():
            short.setdefault(carrier, []).append((year.name, shortage))
        runs.append({k: v for k, v in vars(result).items() if k not in ("hourly", "operation")})
        if shown is None or result.lpsp > shown.lpsp + 1e-12:
            shown, shown_place = replace(result, _system=simulator.system), place
    assert shown is not None

    def each(name: str) -> list[Any]:
        return [run[name] for run in runs]

    totals: dict[str, Any] = {
        name: float(ensemble.expected(each(name)))
        for name in ("annual_cost", "emissions_t", "heat_delivered")
    }
    for name in _TABLES:
        weighted = [
            year.weight * run[name] for year, run in zip(years, runs, strict=True) if year.weight
        ]
        # A category, such as `refill`, may be missing from some years.
        totals[name] = pd.concat(weighted).groupby(level=0, sort=False).sum(min_count=1)
    indicators = pd.DataFrame(each("indicators"))
    for key in totals["indicators"].index:
        if key.startswith(("firm_capacity", "grid_peak")):
            totals["indicators"][key] = indicators[key].agg("min" if "firm" in key else "max")
    for name in ("lpsp_by_node", "lpsp_by_carrier"):
        shares = ensemble.lpsp([values.to_numpy() for values in each(name)])
        totals[name] = pd.Series(shares, index=runs[0][name].index)
    table = pd.DataFrame(
        {
            "year": [year.name for year in years],
            "weight": [year.weight for year in years],
            **{name: each(name) for name in (*FIGURES, "heat_delivered")},
            "shown": np.arange(len(years)) == shown_place,
        }
    )
    noted = [
        f"{year.name}: {warning}"
        for year, warnings in zip(years, each("warnings"), strict=True)
        for warning in warnings
        if warning not in case.warnings
    ]
    noted += [warning_over_runs(found, len(years)) for found in short.values()]
    return replace(
        shown,
        **totals,
        lcoh=totals["annual_cost"] / totals["heat_delivered"]
        if totals["heat_delivered"]
        else math.inf,
        lpsp=float(ensemble.lpsp(each("lpsp"))),
        foresight=ensemble.foresight,
        years=table.rename_axis("run"),
        warnings=tuple(dict.fromkeys([*case.warnings, *ensemble.warnings, *noted])),
    )
