"""The years that designs are run through: those of a case, and those of a stress test."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sizing_ga.accounting.weighting import Weighting
from sizing_ga.case import Case
from sizing_ga.case.exposure import too_little_data
from sizing_ga.case.loading import swap_series
from sizing_ga.case.reordering import reordered, scheduled_heat
from sizing_ga.case.risks import BLOCK_DAYS, MeasuredYear
from sizing_ga.errors import InputError
from sizing_ga.system import Array, System
from sizing_ga.system.axis import Axis
from sizing_ga.uncertainty.failures import Draw, maintained
from sizing_ga.uncertainty.generators import (
    Bootstrap,
    Daily,
    Generator,
    Stream,
    anniversaries,
    heat_demands,
)

if TYPE_CHECKING:
    Make = Callable[[], tuple[System, Axis]]

METHODS = ("daily", "bootstrap", "measured")
# Separate streams, so that a stress test never meets the years that a design was sized on.
_SIZING_YEARS, _SIZING_FAILURES, _STRESS_YEARS, _STRESS_FAILURES = 1, 2, 3, 4
_LEAST_RUNS = 10


@dataclass(frozen=True)
class Year:
    """One run. Its arrays are made when needed, so that many years take no more memory than one.

    Runs of one `name` differ only in their failures. A `weight` of 0 counts for reliability alone.
    """

    name: str
    weight: float
    make: "Make"
    stream: Stream = ()

    def systems(self, case: Case, sizes: Array) -> Iterator[tuple[list[int], System]]:
        """Rows of `sizes`, and the system that those designs face."""
        system, axis = self.make()
        if case.failures is None:
            yield list(range(len(sizes))), system
        else:
            yield from Draw(system, axis, case.failures, self.stream).systems(sizes)


def declared_years(case: Case) -> list[Year]:
    """The runs of `simulate` and `size`, with weights that add up to 1."""
    years = _listed(case) if case.years else [_year("series", 1.0, case)]
    if case.years and (synthetic := case.years.synthetic):
        source = _generator(case, synthetic.method, synthetic.block_days)
        make = partial(_generated, source, (synthetic.seed, _SIZING_YEARS))
        years += [
            Year(f"synthetic {number + 1}", synthetic.counted, partial(make, number))
            for number in range(synthetic.count)
        ]
    draws, seed = 1, 0
    if case.failures and case.failures.is_random:
        draws = case.failures.draws or math.ceil(_LEAST_RUNS / len(years))
        seed = case.failures.seed
    total = draws * sum(year.weight for year in years)
    return [
        replace(year, weight=year.weight / total, stream=(seed, _SIZING_FAILURES, place, draw))
        for place, year in enumerate(years)
        for draw in range(draws)
    ]


def weighting_of(case: Case, years: Sequence[Year]) -> Weighting:
    names, weights = tuple(year.name for year in years), tuple(year.weight for year in years)
    return Weighting(names, weights, worst=case.years is not None and case.years.lpsp == "worst")


def measured_years(case: Case) -> list[Year]:
    """Those that the case lists, or else each year of its series."""
    return _listed(case) or _each_year(case)


def stress_years(case: Case, method: str, seed: int) -> Callable[[int], Year]:
    """Gives the year of each number."""
    if method == "measured":
        measured = measured_years(case)
        return lambda number: replace(
            measured[number % len(measured)], stream=(seed, _STRESS_FAILURES, number, 0)
        )
    make = partial(_generated, _stress_generator(case, method), (seed, _STRESS_YEARS))
    return lambda number: Year(
        f"synthetic {number + 1}", 1.0, partial(make, number), (seed, _STRESS_FAILURES, number, 0)
    )


def design_year(case: Case, *, whole: bool) -> System:
    """What the operator knows of the seasons: the first measured year, with its planned stops.

    With `whole`, the series count as one, however long they are.
    """
    years = [year for year in _listed(case) if year.weight]
    first = _year("series", 1.0, case) if whole else (years or _each_year(case, exact=False))[0]
    return maintained(*first.make(), case.failures)


def synthetic_years(
    case: Case, *, years: int, seed: int = 0, method: str | None = None
) -> Iterator[pd.DataFrame]:
    """The generated years that `stress` runs with the same arguments, one at a time.

    Args:
        case: The case, from `load_case`.
        years: How many years to generate.
        seed: The same seed gives the same years.
        method: "daily" or "bootstrap". By default that of the case's synthetic years, or else
            "daily".

    Returns:
        An iterator with a DataFrame for each year. It has a column `BUS:demand` for each heat bus,
        in MW, and `source_time`: the step of the case's series whose prices and weather go with it.

    Raises:
        InputError: An option is not valid, or the series lack 365 days in steps that divide a day.
    """
    method = method or default_method(case)
    if problems := list(option_problems(years, seed, method, METHODS[:2])):
        raise InputError(problems)
    source = _stress_generator(case, method)

    def frame(number: int) -> pd.DataFrame:
        system, _, steps = source.year((seed, _STRESS_YEARS), number)
        columns = {f"{bus}:demand": mw for bus, mw in heat_demands(system).items()}
        return pd.DataFrame({**columns, "source_time": case.system.time[steps]}, index=system.time)

    return map(frame, range(years))


def default_method(case: Case) -> str:
    return case.years.synthetic.method if case.years and case.years.synthetic else METHODS[0]


def option_problems(years: int, seed: int, method: str, known: tuple[str, ...]) -> Iterator[str]:
    for name, value, least in (("years", years, 1), ("seed", seed, 0)):
        if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
            yield f"{name}: {value!r} is not allowed; give a whole number of {least} or more"
    if method not in known:
        yield f"method: {method!r} is unknown; choose from {', '.join(known)}"


def _stress_generator(case: Case, method: str) -> Generator:
    synthetic = case.years.synthetic if case.years else None
    return _generator(case, method, synthetic.block_days if synthetic else BLOCK_DAYS)


def _generator(case: Case, method: str, block_days: int) -> Generator:
    if fault := too_little_data(case._axis):
        raise InputError(f"{case.path}: {fault}, or stress the series by the method `measured`")
    if method == "daily":
        return Daily(case.system, case._axis, scheduled_heat(case))
    reorder = partial(reordered, case) if case._sources.scheduled else None
    return Bootstrap(case.system, case._axis, block_days, scheduled_heat(case), reorder)


def _generated(source: Generator, stream: Stream, number: int) -> tuple[System, Axis]:
    return source.year(stream, number)[:2]


def _year(name: str, weight: float, part: Case) -> Year:
    return Year(name, weight, lambda: (part.system, part._axis))


def _listed(case: Case) -> list[Year]:
    entries = case.years.measured if case.years else {}
    return [_year(name, entry.counted, _part(case, entry)) for name, entry in entries.items()]


def _part(case: Case, entry: MeasuredYear) -> Case:
    swapped = swap_series(case, entry.series) if entry.series else case
    return swapped.during(entry.period.start, entry.period.end) if entry.period else swapped


def _each_year(case: Case, *, exact: bool = True) -> list[Year]:
    """The series year by year; as one if they are too short, or if `exact` and a rest is left."""
    edges = [step for step in anniversaries(case._axis) if step <= case.system.steps]
    if len(edges) < 2 or (exact and edges[-1] < case.system.steps):
        return [_year("series", 1.0, case)]
    return [
        _year(str(case._axis.clock[a].year), 1.0, case.during(a, b)) for a, b in pairwise(edges)
    ]
