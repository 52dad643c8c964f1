"""The least-cost design and operation of a bare system, cleaned and audited."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from sizing_ga.errors import InputError
from sizing_ga.milp.checking import Optimum, Untrusted, checked
from sizing_ga.milp.infeasible import SPECK, fall_short
from sizing_ga.milp.linear import solve_linear
from sizing_ga.milp.model import Model
from sizing_ga.milp.reach import solve_within_reach
from sizing_ga.milp.request import Request
from sizing_ga.milp.solving import AIMED_GAP, SOLVERS, Effort, OutOfTime, Point, Unbounded
from sizing_ga.milp.timeline import Timeline
from sizing_ga.system import System
from sizing_ga.system.allowed_sizes import resolve_sizes

if TYPE_CHECKING:
    from sizing_ga.case import Case

_SIZING_SHARE = 0.7  # of the time, if the design must be run again afterwards
_WORTHLESS = 1e-6  # of the highest cost in a step


def optimise(
    system: System,
    sizes: Mapping[str, float | str] | None = None,
    *,
    max_emissions: float | None = None,
    max_lpsp: float | Mapping[str, float] | None = None,
    time_limit: float | None = None,
    exclusive: bool = False,
    timeline: Timeline | None = None,
    nearest: bool = False,
    years_of: "Case | None" = None,
    effort: Effort | None = None,
) -> Optimum:
    """As `solve_milp`, on a system. `max_lpsp` may be by carrier; those left out get zero.

    With a `timeline`, all of the answer holds only for the system as that smooths it. With
    `nearest`, a `max_lpsp` that cannot be met is passed by as little as can be. `years_of` is
    the system's case, whose years and failures then count.
    """
    effort = effort or Effort()
    carriers = list(dict.fromkeys(bus.carrier for bus in system.buses if bus.demand is not None))
    problems = [*_option_problems(carriers, max_emissions, max_lpsp)]
    problems += effort_problems(effort.solver, time_limit)
    try:
        pinned = resolve_sizes(system, {} if sizes is None else sizes, complete=False)
    except InputError as error:
        raise InputError([*error.problems, *problems]) from None
    if problems:
        raise InputError(problems)

    effort = effort.lasting(time_limit)
    shares = max_lpsp if isinstance(max_lpsp, Mapping) else dict.fromkeys(carriers, max_lpsp or 0.0)
    systems = (timeline.smoothed(system) if timeline else system,)
    request = Request(systems, pinned, max_emissions, shares, exclusive, timeline=timeline)
    any_pinned = (sizes is not None and len(sizes) > 0) or len(pinned) == len(system.sizes)
    may_fall_short = nearest or (max_lpsp is None and any_pinned)
    request = request.over_years(years_of) if years_of else request
    if request.is_final:
        return _audited(request, effort, may_fall_short)

    # Only now is it known what fails, so the design is run again, and that run is reported.
    assert years_of is not None
    model, point, _ = _best(request, effort.share(_SIZING_SHARE), may_fall_short)
    design = model.operations(point)[0].sizes
    eased = max_emissions and max_emissions + 1e-7 * abs(max_emissions)  # for rounded sizes
    again = replace(request, pinned=design, max_emissions=eased).over_years(years_of)
    return _audited(again, effort, True, sized=(model, point))


def effort_problems(solver: object, time_limit: object) -> Iterator[str]:
    if solver not in SOLVERS:
        yield f"solver: {solver!r} is unknown. Give one of: {', '.join(SOLVERS)}"
    if time_limit is not None and not _number(time_limit) > 0:
        yield f"time_limit: {time_limit} is not a number above 0. Give seconds"


def _number(value: object) -> float:
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan


def _option_problems(carriers: list[str], max_emissions: object, max_lpsp: object) -> Iterator[str]:
    if max_emissions is not None and not math.isfinite(_number(max_emissions)):
        yield f"max_emissions: {max_emissions} is not a finite number. Give tonnes a year"
    shares = [] if max_lpsp is None else [max_lpsp]
    if isinstance(max_lpsp, Mapping):
        shares = list(max_lpsp.values())
        for carrier in sorted(max_lpsp.keys() - set(carriers)):
            yield f"max_lpsp: {carrier} has no demand. Give one of: {', '.join(carriers)}"
    for share in shares:
        if not 0 <= _number(share) <= 1:
            yield f"max_lpsp: {share} is not a share from 0 to 1. For 1 %, give 0.01"


def _audited(
    request: Request, effort: Effort, may_fall_short: bool, sized: tuple[Model, Point] | None = None
) -> Optimum:
    model, point, fell_short = _best(request, effort, may_fall_short)
    try:
        optimum = checked(model, point, fell_short=fell_short, sized=sized)
    except Untrusted:
        if not point.interior:
            raise
        optimum = _audited(request, replace(effort, solver="highs"), may_fall_short, sized)
    if effort.solver == "piqp" and optimum.solver != "piqp":
        warning = "PIQP gave no answer that could be proven, so HiGHS solved the program."
        return replace(optimum, warnings=(*optimum.warnings, warning))
    return optimum


def _best(request: Request, effort: Effort, may_fall_short: bool) -> tuple[Model, Point, bool]:
    """The best point, its model, and whether it may leave more unmet than was asked."""
    if request.exclusive:
        # Most optima waste nothing, and an LP proves that far sooner than a binary per step.
        model = Model(replace(request, exclusive=False))
        with suppress(Unbounded):
            linear = not model.program.integer.any()
            if linear and (point := solve_linear(model, model.program, effort)):
                point = _untied(model, point, effort)
                pairs = [pair for run in model.runs for pair in run.two_ways]
                both = (np.minimum(point.values[one], point.values[two]) for one, two, _ in pairs)
                if all(each.max() <= SPECK for each in both):
                    return model, point, False
    model, point = solve_within_reach(request, effort)
    if point is not None:
        return model, _untied(model, point, effort), False
    return *fall_short(model.request, effort, allowed=may_fall_short), may_fall_short


def _untied(model: Model, point: Point, effort: Effort) -> Point:
    """Where energy is worth nothing, an interior point wastes some. Find one that does not."""
    if not point.interior or point.duals is None:
        return point
    values, duals, shut = point.values, point.duals, np.zeros(len(point.values), dtype=bool)
    worthless = _WORTHLESS * (np.abs(model.program.cost[model.program.step >= 0]).max() or 1.0)
    for run in model.runs:
        for one, other, bus in run.two_ways:
            free = np.abs(duals[run.balances[bus]]) <= worthless
            if np.minimum(values[one], values[other])[free].any():
                shut[np.where(values[one] < values[other], one, other)[free]] = True
    if shut.any():
        with suppress(OutOfTime):
            other_point = solve_linear(model, model.program.holding(shut, 0 * values), effort)
            if other_point and replace(other_point, bound=point.bound).within(AIMED_GAP):
                return replace(point, values=other_point.values, objective=other_point.objective)
    return point
