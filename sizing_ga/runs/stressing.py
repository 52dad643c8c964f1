"""Stress tests: designs run through many years, by an operator who does not know them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from numbers import Real
from typing import Any, overload

import numpy as np
import pandas as pd
from scipy import special

from sizing_ga.accounting.result import json_number
from sizing_ga.case import Case
from sizing_ga.cores import count_jobs
from sizing_ga.errors import InputError
from sizing_ga.runs.reinforcement import Reinforcement, reinforce
from sizing_ga.runs.trial import Trial
from sizing_ga.search.goals import DEFAULT_LPSP_CAP
from sizing_ga.simulation.ensemble import Ensemble, Foresight
from sizing_ga.simulation.simulating import Sizes, read_design, read_designs
from sizing_ga.simulation.simulator import CARBON_WEIGHT
from sizing_ga.system import Array
from sizing_ga.uncertainty.years import (
    METHODS,
    default_method,
    measured_years,
    option_problems,
    stress_years,
)

HORIZON_HOURS = 48.0
_FEW = 10  # years with a shortfall, below which the interval is rough
_SPREAD = {"min": 0.0, "p5": 0.05, "median": 0.5, "p95": 0.95, "max": 1.0}
Progress = Callable[[int, int], None]


@dataclass(frozen=True, eq=False)
class Stress:
    """One design over many years. Figures are means per year, unless said otherwise.

    Attributes:
        lpsp: Unmet heat as a share of demand, from 0 to 1.
        lpsp_interval: The 95 % confidence interval of `lpsp`; NaN for one year.
        lpsp_worst_year: The highest LPSP of any year.
        lpsp_by_carrier: The unmet share of each other carrier with a demand.
        years_short: How many years have any unmet heat.
        hours_short: Hours a year with unmet heat.
        unmet_mwh: MWh of unmet heat a year.
        largest_shortfall_mw: The most heat that lacked in any step of any year, in MW.
        longest_shortfall_hours: The longest unbroken shortfall of any year, in hours.
        lcoh: Mean annual cost over mean heat delivered, in money per MWh.
        lcoh_spread: The `min`, `p5`, `median`, `p95` and `max` of the years' own LCOH.
        annual_cost: Money a year.
        emissions_t: Tonnes of CO2 a year.
        reinforcement: The capacity to add for the `target` LPSP: whether that is `met`, what is
            `added` by size, its `added_cost` a year, and the `lpsp` and `annual_cost` with it.
        sizes: The design that was run, by name, in base units such as MW and MWh.
        years: How many years were run.
        seed: Of the generated years and the failures.
        method: Where the years came from: "daily", "bootstrap" or "measured".
        foresight: Hours, "perfect", or "none" under priority dispatch.
        warnings: Doubts about the case and the test.
        by_year: A row of figures for each year.
    """

    lpsp: float
    lpsp_interval: tuple[float, float]
    lpsp_worst_year: float
    lpsp_by_carrier: dict[str, float]
    years_short: int
    hours_short: float
    unmet_mwh: float
    largest_shortfall_mw: float
    longest_shortfall_hours: float
    lcoh: float
    lcoh_spread: dict[str, float]
    annual_cost: float
    emissions_t: float
    reinforcement: Reinforcement
    sizes: dict[str, float]
    years: int
    seed: int
    method: str
    foresight: Foresight
    warnings: tuple[str, ...]
    by_year: pd.DataFrame = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The outcome as plain data, fit for strict JSON.

        Returns:
            Every attribute but `by_year`, by name. What is not finite is None.
        """
        return {name: _plain(value) for name, value in vars(self).items() if name != "by_year"}


@overload
def stress(
    case: Case,
    sizes: pd.DataFrame,
    *,
    years: int = 100,
    seed: int = 0,
    method: str | None = None,
    foresight: Foresight | None = None,
    target: float | None = None,
    carbon_weight: float | None = None,
    dispatch: str | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame: ...
@overload
def stress(
    case: Case,
    sizes: Sizes | None = None,
    *,
    years: int = 100,
    seed: int = 0,
    method: str | None = None,
    foresight: Foresight | None = None,
    target: float | None = None,
    carbon_weight: float | None = None,
    dispatch: str | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Stress: ...
def stress(
    case: Case,
    sizes: Sizes | pd.DataFrame | None = None,
    *,
    years: int = 100,
    seed: int = 0,
    method: str | None = None,
    foresight: Foresight | None = None,
    target: float | None = None,
    carbon_weight: float | None = None,
    dispatch: str | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Stress | pd.DataFrame:
    """Run a design through many years, each with its own draw of the case's failures.

    Args:
        case: The case, from `load_case`.
        sizes: One design in MW and MWh, or a DataFrame of designs, as for `simulate`.
        years: How many years to run. "measured" runs each at most once if no failure is random.
        seed: The same seed gives the same years, for every design and any number of `jobs`.
        method: "daily" or "bootstrap" generates years; "measured" repeats the measured ones. By
            default that of the case's synthetic years, or else "daily".
        foresight: The hours that the operator sees ahead, or "perfect". By default 48, or one step
            if that is longer. Priority dispatch never looks ahead.
        target: The LPSP for which to find the cheapest added capacity. For one design it is by
            default the case's cap on LPSP, or else 0.01; a table gets no additions without it.
        carbon_weight: Money per tonne that steers the merit order, as for `simulate`.
        dispatch: "guide_curves" or "priority", instead of the case's rule.
        jobs: Cores to use; by default all.
        progress: Called with the years run and the years in all.

    Returns:
        A `Stress` for one design. For a DataFrame, a table with a row of figures per design, whose
        `attrs` hold the settings and the warnings.

    Raises:
        InputError: A size or an option is not valid, or the series cannot give generated years.
        SolveError: A design cannot be run in one of the years.
    """
    method = method or default_method(case)
    problems = list(option_problems(years, seed, method, METHODS))
    if target is not None and (
        isinstance(target, bool) or not isinstance(target, Real) or not 0 <= target < 1
    ):
        problems.append(f"target: {target!r} is not allowed; give an LPSP from 0 to below 1")
    if problems:
        raise InputError(problems)
    if foresight is None and (dispatch or case.dispatch.rule) != "priority":
        foresight = max(HORIZON_HOURS, case.system.step_hours)
    ensemble = Ensemble(case, dispatch, foresight, stressed=True)
    warnings = [*case.warnings, *ensemble.warnings, *_scope_warnings(case, method)]
    if method == "measured" and not (case.failures and case.failures.is_random):
        years = min(years, len(measured_years(case)))  # a repeat would only narrow the interval
    trial = Trial(ensemble, stress_years(case, method, int(seed)), int(years), count_jobs(jobs))
    settings: dict[str, Any] = {"years": trial.count, "seed": int(seed), "method": method}
    settings["foresight"] = ensemble.foresight
    if isinstance(sizes, pd.DataFrame):
        designs, weights = read_designs(case.system, sizes, carbon_weight)
        table = _table(trial, designs, weights, target, progress).set_axis(sizes.index)
        table.attrs.update(settings, warnings=warnings)
        return table

    design, weight = read_design(case.system, {} if sizes is None else sizes, carbon_weight)
    by_year = trial.run(design, weight, progress=progress)
    aim = case.search.caps.get("lpsp", DEFAULT_LPSP_CAP) if target is None else float(target)
    figures, added = _figures(by_year), reinforce(trial, design, weight, by_year, aim, progress)
    return Stress(
        **figures,
        **settings,
        reinforcement=added,
        sizes=_by_name(case, design),
        warnings=(*warnings, *_outcome_warnings(figures, trial.count, added)),
        by_year=by_year,
    )


def _by_name(case: Case, design: Array) -> dict[str, float]:
    return {size.name: mw for size, mw in zip(case.system.sizes, design.tolist(), strict=True)}


def _figures(years: pd.DataFrame) -> dict[str, Any]:
    mean = {str(name): float(value) for name, value in years.mean().items()}
    count, lpsp = len(years), mean["lpsp"]
    reach = float(special.stdtrit(count - 1, 0.975) * years["lpsp"].std() / math.sqrt(count))
    low, high = np.clip([lpsp - reach, lpsp + reach], 0.0, 1.0).tolist()
    spread = np.quantile(years["lcoh"], list(_SPREAD.values()), method="nearest").tolist()
    delivered = mean["heat_delivered"]
    return {
        "lpsp": lpsp,
        "lpsp_interval": (low, high),
        "lpsp_worst_year": float(years["lpsp"].max()),
        "lpsp_by_carrier": {n[5:]: share for n, share in mean.items() if n.startswith("lpsp_")},
        "years_short": int(np.count_nonzero(years["hours_short"])),
        "hours_short": mean["hours_short"],
        "unmet_mwh": mean["unmet_mwh"],
        "largest_shortfall_mw": float(years["largest_shortfall_mw"].max()),
        "longest_shortfall_hours": float(years["longest_shortfall_hours"].max()),
        "lcoh": mean["annual_cost"] / delivered if delivered > 1e-6 else math.inf,
        "lcoh_spread": dict(zip(_SPREAD, spread, strict=True)),
        "annual_cost": mean["annual_cost"],
        "emissions_t": mean["emissions_t"],
    }


def _table(
    trial: Trial, designs: Array, weights: Array, target: float | None, progress: Progress | None
) -> pd.DataFrame:
    rows = []
    for place, (design, weight) in enumerate(zip(designs, weights.tolist(), strict=True)):
        by_year = trial.run(design, weight)
        row: dict[str, Any] = {}
        for name, value in _figures(by_year).items():
            if name == "lpsp_interval":
                row |= {"interval_low": value[0], "interval_high": value[1]}
            elif isinstance(value, dict):
                row |= {f"{name[:4]}_{key}": each for key, each in value.items()}
            else:
                row["worst_year_lpsp" if name == "lpsp_worst_year" else name] = value
        sizes = _by_name(trial.ensemble.case, design)
        row |= {**sizes, CARBON_WEIGHT: weight}
        if target is not None:
            more = reinforce(trial, design, weight, by_year, float(target), None)
            row |= {"target_met": more.met, "added_cost": more.added_cost}
            row |= {f"added:{name}": more.added.get(name, 0.0) for name in sizes}
        rows.append(row)
        if progress:
            progress((place + 1) * trial.count, len(designs) * trial.count)
    return pd.DataFrame(rows)


def _scope_warnings(case: Case, method: str) -> Iterator[str]:
    listed = case.years.measured.values() if case.years else ()
    if method != "measured" and any(year.series for year in listed):
        yield "years with swapped series are not among those generated; use the method `measured`"
    if method == "measured" and len({year.counted for year in listed}) > 1:
        yield "a stress test counts each measured year alike, whatever its weight"
    if method == "bootstrap" and case.system.years < 2:
        yield "a bootstrap of one year holds no hour colder than that year's; try `daily` too"


def _outcome_warnings(figures: dict[str, Any], count: int, added: Reinforcement) -> Iterator[str]:
    short = figures["years_short"]
    if not short:
        yield (
            f"none of {count} years fell short; at 95 % confidence, up to "
            f"{100 * (1 - 0.05 ** (1 / count)):.2g} % of such years still may"
        )
    elif short < _FEW:
        yield f"{short} of {count} years fell short, too few for a firm interval; run more years"
    for carrier, share in figures["lpsp_by_carrier"].items():
        if share > 1e-9:
            yield f"{100 * share:.3g} % of the {carrier} demand is unmet, which is not in `lpsp`"
    if not added.met:
        yield (
            f"no addition within the sizes' ranges was found for an LPSP of {added.target:g}; "
            "raise a `max`, add plant, or ease the target"
        )


def _plain(value: Any) -> Any:
    if isinstance(value, Reinforcement):
        value = asdict(value)
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    return json_number(value) if isinstance(value, float) else value
