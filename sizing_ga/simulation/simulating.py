"""Simulate one design, or a table of them, as a user gives it."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any, overload

import numpy as np
import pandas as pd

from sizing_ga.accounting.result import Result
from sizing_ga.accounting.shortages import table_warnings
from sizing_ga.case import Case
from sizing_ga.cores import count_jobs
from sizing_ga.errors import InputError, SolveError
from sizing_ga.simulation.ensemble import Ensemble, Foresight
from sizing_ga.simulation.simulator import CARBON_WEIGHT, figure_names
from sizing_ga.system import Array, System
from sizing_ga.system.allowed_sizes import in_choices, resolve_column, resolve_sizes

Sizes = Mapping[str, float | str] | pd.Series


@overload
def simulate(
    case: Case,
    sizes: pd.DataFrame,
    *,
    carbon_weight: float | None = None,
    dispatch: str | None = None,
    foresight: Foresight | None = None,
    jobs: int | None = None,
) -> pd.DataFrame: ...
@overload
def simulate(
    case: Case,
    sizes: Sizes | None = None,
    *,
    carbon_weight: float | None = None,
    dispatch: str | None = None,
    foresight: Foresight | None = None,
    jobs: int | None = None,
) -> Result: ...
def simulate(
    case: Case,
    sizes: Sizes | pd.DataFrame | None = None,
    *,
    carbon_weight: float | None = None,
    dispatch: str | None = None,
    foresight: Foresight | None = None,
    jobs: int | None = None,
) -> Result | pd.DataFrame:
    """Dispatch a design through the case's series, or through its `years` and `failures`.

    Args:
        case: The case, from `load_case`.
        sizes: Every size that the case leaves open, by name, in MW and MWh or as text with a unit.
            A row of a front will do. A DataFrame holds a design in each row.
        carbon_weight: Money per tonne that steers the merit order and is never charged. By default
            the design's own `carbon_weight`, or else 0.
        dispatch: "guide_curves" or "priority", instead of the case's rule.
        foresight: The hours that the operator sees ahead; by default "perfect".
        jobs: Cores to use for a table; by default all.

    Returns:
        A `Result` for one design. For a DataFrame, a table with each design's yearly figures and
        sizes, whose `attrs` hold the `foresight` and the `warnings`.

    Raises:
        InputError: A size is missing, unknown or not allowed, or an option is not valid.
        SolveError: A design cannot be run, as when output that must run has nowhere to go.
    """
    simulator, threads = Ensemble(case, dispatch, foresight), count_jobs(jobs)
    if not isinstance(sizes, pd.DataFrame):
        design, weight = read_design(case.system, {} if sizes is None else sizes, carbon_weight)
        return simulator.result(design, weight)
    designs, weights = read_designs(case.system, sizes, carbon_weight)
    evaluation = simulator.evaluate(designs, weights, threads)
    if evaluation.totals.imbalance.any():
        rows = ", ".join(str(row) for row in sizes.index[evaluation.totals.imbalance > 0])
        raise SolveError(f"These designs cannot be run: {rows}. Simulate one alone to see why")
    table = simulator.table(designs, weights, evaluation.figures).set_axis(sizes.index)
    warnings = [*simulator.warnings, *table_warnings(table)]
    table.attrs = {"foresight": simulator.foresight, "warnings": warnings}
    return table


def read_design(system: System, given: Sizes, weight: float | None = None) -> tuple[Array, float]:
    """A design's sizes and carbon weight. The figures in a row of a front are passed over."""
    if not isinstance(given, Mapping | pd.Series):
        raise InputError("sizes: give a mapping of names to sizes, or a DataFrame of designs")
    figures = figure_names(system)
    entries: dict[Any, Any] = {name: value for name, value in given.items() if name not in figures}
    if isinstance(given, pd.Series) and given.index.has_duplicates:
        raise InputError(
            f"size {given.index[given.index.duplicated()][0]}: given twice; remove one"
        )
    own = entries.pop(CARBON_WEIGHT, 0.0)
    chosen = own if weight is None else weight
    if (
        isinstance(chosen, bool)
        or not isinstance(chosen, Real)
        or not 0 <= float(chosen) < math.inf
    ):
        raise InputError(f"carbon_weight: {chosen!r} is not allowed; give a number of 0 or more")
    sizes = resolve_sizes(system, entries, complete=True)
    return np.array(list(sizes.values()), dtype=float), float(chosen)


def read_designs(
    system: System, table: pd.DataFrame, weight: float | None = None
) -> tuple[Array, Array]:
    if table.columns.has_duplicates:
        raise InputError(
            f"size {table.columns[table.columns.duplicated()][0]}: given twice; remove one"
        )
    designs, weights = _read_columns(system, table, weight)
    unread = np.flatnonzero(np.isnan(weights))
    rows_by_problem: dict[str, list[str]] = {}
    for place, (label, row) in zip(unread, _rows(table.iloc[unread]), strict=True):
        try:
            designs[place], weights[place] = read_design(system, row, weight)
        except InputError as error:
            for problem in error.problems:
                rows_by_problem.setdefault(problem, []).append(str(label))
    if rows_by_problem:
        raise InputError(
            f"design {rows[0]}{f' and {len(rows) - 1} more' if rows[1:] else ''}: {problem}"
            for problem, rows in rows_by_problem.items()
        )
    return designs, weights


def _read_columns(system: System, table: pd.DataFrame, weight: float | None) -> tuple[Array, Array]:
    """The rows that are plain, valid numbers. The weight is NaN in all the others."""
    columns, chosen = dict(table.items()), in_choices(system)
    designs = np.zeros((len(table), len(system.sizes)))
    given = np.array([size.name in columns for size in system.sizes], dtype=bool)
    for place in np.flatnonzero(given).tolist():
        size = system.sizes[place]
        values = _numbers(columns[size.name])
        designs[:, place] = resolve_column(size, values, may_be_zero=size.name in chosen)
    has_own = weight is None and CARBON_WEIGHT in columns
    own = _numbers(columns[CARBON_WEIGHT]) if has_own else np.zeros(len(table))
    plain = np.flatnonzero(~np.isnan(designs).any(axis=1) & (own >= 0) & (own < np.inf))

    # All else that `read_design` checks or fills in is the same for rows that build the same
    # members of the choices, so the first of them answers for all.
    kinds = np.zeros(len(plain), np.intp)
    for place, size in enumerate(system.sizes):
        if size.name in chosen:
            kinds = pd.factorize(2 * kinds + (designs[plain, place] > 0))[0]
    firsts = plain[np.unique(kinds, return_index=True)[1]]
    samples = np.full((len(firsts), len(system.sizes)), np.nan)
    common, weights = np.full(len(firsts), np.nan), np.full(len(table), np.nan)
    for kind, (_, row) in enumerate(_rows(table.iloc[firsts])):
        with suppress(InputError):
            samples[kind], common[kind] = read_design(system, row, weight)
    designs[np.ix_(plain, ~given)] = samples[:, ~given][kinds]
    weights[plain] = common[kinds]
    return designs, np.where(has_own & ~np.isnan(weights), own, weights)


def _numbers(column: pd.Series) -> Array:
    """All NaN unless the column's type holds only real numbers."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu":
        return column.to_numpy(dtype=float)
    return np.full(len(column), np.nan)


def _rows(table: pd.DataFrame) -> Iterator[tuple[Any, dict[Any, Any]]]:
    for label, *values in table.itertuples(name=None):
        yield label, dict(zip(table.columns, values, strict=True))
