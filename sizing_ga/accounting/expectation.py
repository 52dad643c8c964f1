"""One design's result over all the years of a case."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sizing_ga.accounting.result import Result, summarise
from sizing_ga.accounting.shortages import Shortage, find_shortages, warning_over_runs
from sizing_ga.accounting.weighting import Weighting
from sizing_ga.system import Operation, System

if TYPE_CHECKING:
    from sizing_ga.case import Case

_FIGURES = ("lcoh", "emissions_t", "lpsp", "annual_cost", "heat_delivered")
_TABLES = ("costs", "assets", "fuel_use", "purchases", "indicators")


def expected_result(
    case: "Case",
    weighting: Weighting,
    operations: Iterable[tuple[System, Operation]],
    warnings: Iterable[str],
    *,
    told: Collection[str],
) -> Result:
    """As `summarise`, with an operation for each run. Only the worst one's hours are kept."""
    runs: list[dict[str, Any]] = []
    shown, shown_place = None, 0
    carriers = {bus.carrier for bus in case.system.buses}
    short: dict[str, list[tuple[str, Shortage]]] = {}
    for place, (system, operation) in enumerate(operations):
        result = summarise(replace(case, system=system), operation, told=carriers)
        for carrier, shortage in find_shortages(system, operation).items():
            if carrier not in told:
                short.setdefault(carrier, []).append((weighting.names[place], shortage))
        runs.append({k: v for k, v in vars(result).items() if k not in ("hourly", "operation")})
        if shown is None or result.lpsp > shown.lpsp + 1e-12:
            shown, shown_place = replace(result, _system=system), place
    assert shown is not None

    def each(name: str) -> list[Any]:
        return [run[name] for run in runs]

    totals: dict[str, Any] = {
        name: float(weighting.expected(each(name)))
        for name in ("annual_cost", "emissions_t", "heat_delivered")
    }
    for name in _TABLES:
        weighted = [w * run[name] for w, run in zip(weighting.weights, runs, strict=True) if w]
        # A category, such as `refill`, may be missing from some years.
        totals[name] = pd.concat(weighted).groupby(level=0, sort=False).sum(min_count=1)
    indicators = pd.DataFrame(each("indicators"))
    for key in totals["indicators"].index:
        if key.startswith(("firm_capacity", "grid_peak")):
            totals["indicators"][key] = indicators[key].agg("min" if "firm" in key else "max")
    for name in ("lpsp_by_node", "lpsp_by_carrier"):
        shares = weighting.lpsp([values.to_numpy() for values in each(name)])
        totals[name] = pd.Series(shares, index=runs[0][name].index)
    table = pd.DataFrame(
        {
            "year": weighting.names,
            "weight": weighting.weights,
            **{name: each(name) for name in _FIGURES},
            "shown": np.arange(len(runs)) == shown_place,
        }
    )
    noted = [
        f"{year}: {warning}"
        for year, own in zip(weighting.names, each("warnings"), strict=True)
        for warning in own
        if warning not in case.warnings
    ]
    noted += [warning_over_runs(found, len(runs)) for found in short.values()]
    return replace(
        shown,
        **totals,
        lcoh=totals["annual_cost"] / totals["heat_delivered"]
        if totals["heat_delivered"]
        else math.inf,
        lpsp=float(weighting.lpsp(each("lpsp"))),
        years=table.rename_axis("run"),
        warnings=tuple(dict.fromkeys([*case.warnings, *warnings, *noted])),
    )
