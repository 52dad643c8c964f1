"""A case's years and failures on the dispatch engine, with one set of figures for them all."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice
from numbers import Real
from typing import TYPE_CHECKING, TypeVar

import numpy as np
import pandas as pd

from dispatch import Outlook, Totals
from sizing_ga.accounting.expectation import expected_result
from sizing_ga.accounting.result import Result, summarise
from sizing_ga.case import Case
from sizing_ga.errors import InputError
from sizing_ga.simulation.simulator import Evaluation, Simulator
from sizing_ga.system import HEAT, Array, System

if TYPE_CHECKING:
    from sizing_ga.uncertainty.years import Year

PERFECT, NONE = "perfect", "none"
Foresight = float | str
"""Hours, or `PERFECT`; `NONE` under a rule that never looks ahead."""

_WORST = ("peak_unmet", "used", "imbalance")  # the totals by which designs are trimmed and repaired
_TASKS_PER_THREAD = 8  # queued at a time
_ROOMY_BYTES = 30 * 2**20
_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")


def read_foresight(given: Foresight | None, rule: str, system: System) -> Foresight:
    if rule == "priority":
        if given not in (None, NONE):
            raise InputError("foresight: priority dispatch never looks ahead; remove one of them")
        return NONE
    if given is None or given == PERFECT:
        return PERFECT
    hours = float(given) if isinstance(given, Real) and not isinstance(given, bool) else math.nan
    if isinstance(given, str) and (digits := given.removesuffix("h").strip()):
        hours = float(digits) if digits.replace(".", "", 1).isdecimal() else math.nan
    if not system.step_hours <= hours < math.inf:
        raise InputError(
            f"foresight: {given!r} is not allowed; give {PERFECT}, or a number of hours from "
            f"{system.step_hours:g} up"
        )
    return hours


def describe_foresight(foresight: Foresight) -> str:
    return foresight if isinstance(foresight, str) else f"{foresight:g} h"


def in_order(
    work: Callable[[_Task], _Outcome], tasks: Iterable[_Task], jobs: int
) -> Iterator[_Outcome]:
    """`map` on threads, holding only a few outcomes at a time."""
    waiting = iter(tasks)
    # Once it has freed a block this large, glibc keeps threads' memory between tasks. Otherwise
    # each year faults its work arrays in anew, which takes as long as dispatching it.
    np.empty(_ROOMY_BYTES, np.uint8)
    with ThreadPoolExecutor(jobs) as pool:
        while batch := list(islice(waiting, jobs * _TASKS_PER_THREAD)):
            yield from (pool.map if jobs > 1 else map)(work, batch)


def of_rows(outlook: Outlook | None, rows: list[int]) -> Outlook | None:
    return outlook and outlook.of(rows)


class Ensemble:
    """Stands in for a `Simulator`. `years` is empty if the case declares no years or failures."""

    def __init__(
        self, case: Case, rule: str | None, foresight: Foresight | None, *, stressed: bool = False
    ) -> None:
        self.case, self.rule = case, rule or case.dispatch.rule
        self._simplify: Callable[[System], System] = lambda system: system
        self.years: Sequence[Year] = ()
        system = case.system
        if stressed or case.years or case.failures:
            from sizing_ga.uncertainty.years import declared_years, design_year, weighting_of

            system = design_year(case, whole=not (stressed or case.years))
            self.years = () if stressed else declared_years(case)
            self.weighting = weighting_of(case, self.years)
        try:
            self.planner = self.simulator(system)
        except InputError as error:
            raise InputError(f"{case.path}: {problem}" for problem in error.problems) from None
        self.foresight = read_foresight(foresight, self.rule, system)
        self.weighs_carbon, self.table = self.planner.weighs_carbon, self.planner.table

    def simulator(self, system: System) -> Simulator:
        return Simulator(self._simplify(system), self.rule, self.case.dispatch.order)

    def simplified(self, simplify: Callable[[System], System]) -> "Ensemble":
        """The same years and failures, with each year's system made simpler before it is run."""
        other = copy.copy(self)
        other._simplify = simplify
        other.planner = other.simulator(self.planner.system)
        return other

    @property
    def warnings(self) -> list[str]:
        failures = self.case.failures
        if failures and self.foresight == PERFECT and (failures.is_random or failures.largest_unit):
            return [
                "with perfect foresight the operator knows of every failure beforehand, which "
                "flatters stores; set the foresight to 48 hours to have them come unannounced"
            ]
        if not isinstance(self.foresight, str) and (caps := self.case.system.caps):
            return [
                f"with limited foresight, {' and '.join(cap.name for cap in caps)} can be used up "
                "before the year ends; demand then goes unmet while plant stands idle"
            ]
        return []

    def hardest_system(self) -> System:
        """That of the year with the highest peak of heat demand, before any failure."""

        def peak(system: System) -> float:
            heat = (b.demand for b in system.buses if b.carrier == HEAT and b.demand is not None)
            return float(np.max(sum(heat)))

        return max((year.make()[0] for year in self.years), key=peak, default=self.case.system)

    def outlook(self, sizes: Array, weights: Array, jobs: int = 1) -> Outlook | None:
        if isinstance(self.foresight, str):
            return None
        return self.planner.outlook(sizes, weights, self.foresight, jobs)

    def runs(self, year: "Year", sizes: Array) -> Iterator[tuple[list[int], Simulator]]:
        """Rows of `sizes`, and the simulator of what those designs face in a year."""
        for rows, system in year.systems(self.case, sizes):
            if not isinstance(self.foresight, str):
                self._check_season(year.name, system)
            yield rows, self.simulator(system)

    def _check_season(self, name: str, system: System) -> None:
        known = self.planner.system
        starts = [pd.Timestamp(each.time[0]).day_of_year for each in (known, system)]
        apart = abs(starts[0] - starts[1])
        if min(apart, 365 - apart) > 7 or known.years < min(system.years, 1) - 0.01:
            raise InputError(
                f"{self.case.path}: years: '{name}' covers other seasons than the first measured "
                "year, by whose curves limited foresight steers; give them the same dates "
                "(synthetic years begin on the date on which the case's series do)"
            )

    def evaluate(self, sizes: Array, weights: Array, jobs: int = 1) -> Evaluation:
        """Expected figures and totals; the largest shortfall and use of capacity in any year."""
        outlook = self.outlook(sizes, weights, jobs)
        if not self.years or not len(sizes):
            return self.planner.evaluate(sizes, weights, jobs, outlook)
        outer = jobs if len(self.years) >= 2 * jobs else 1

        def run(year: "Year") -> Evaluation:
            order, parts = [], []
            for rows, simulator in self.runs(year, sizes):
                order += rows
                ahead = of_rows(outlook, rows)
                parts.append(simulator.evaluate(sizes[rows], weights[rows], jobs // outer, ahead))
            back = np.argsort(order)
            return _merged(parts, lambda _, values: np.concatenate(values)[back])

        def over_years(name: str, values: Sequence[Array]) -> Array:
            if name.startswith("lpsp"):
                return self.weighting.lpsp(values)
            return np.max(values, axis=0) if name in _WORST else self.weighting.expected(values)

        joint = _merged(list(in_order(run, self.years, outer)), over_years)
        figures, delivered = joint.figures, joint.delivered
        figures["lcoh"] = np.full(len(sizes), np.inf)
        np.divide(figures["annual_cost"], delivered, out=figures["lcoh"], where=delivered > 1e-6)
        return joint

    def result(self, sizes: Array, weight: float) -> Result:
        """One design in full, audited in every run."""
        outlook = self.outlook(sizes[None], np.array([weight]))
        if self.years:
            simulators = (each for y in self.years for _, each in self.runs(y, sizes[None]))
            runs = ((each.system, each.operate(sizes, weight, outlook)) for each in simulators)
            result = expected_result(self.case, self.weighting, runs, self.warnings, told=())
        else:
            operation = self.planner.operate(sizes, weight, outlook)
            result = summarise(self.case, operation, self.warnings, told=())
        return replace(result, foresight=self.foresight)


def _merged(
    parts: Sequence[Evaluation], merge: Callable[[str, Sequence[Array]], Array]
) -> Evaluation:
    return Evaluation(
        {name: merge(name, [part.figures[name] for part in parts]) for name in parts[0].figures},
        merge("delivered", [part.delivered for part in parts]),
        Totals(*(merge(n, [getattr(part.totals, n) for part in parts]) for n in Totals._fields)),
    )
