"""Prove the floor under a front, by solves that put a price on carbon."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sizing_ga.accounting.floor import Floor, Line, gaps_above, highest
from sizing_ga.cores import count_jobs
from sizing_ga.errors import InputError, SolveError
from sizing_ga.milp.model import Model
from sizing_ga.milp.optimum import effort_problems
from sizing_ga.milp.program import total
from sizing_ga.milp.reach import solve_within_reach
from sizing_ga.milp.request import Request
from sizing_ga.milp.solving import Effort, OutOfTime
from sizing_ga.runs.verification import unmet_shares
from sizing_ga.search.goals import NO_UNMET_HEAT
from sizing_ga.system import HEAT, Array
from sizing_ga.system.allowed_sizes import resolve_sizes

if TYPE_CHECKING:
    from sizing_ga.search import Front

# Solves in each round. They do not depend on the cores, so neither does the floor.
_ROUNDS = (6, 2, 2)
_WORTH_A_SOLVE = 3e-4  # of the cost: the least by which another line might raise the floor
_BELOW = 1e-4  # of the cost: the rounding of a front's figures, which dispatch sums in 32 bits


def find_floor(
    front: "Front",
    *,
    time_limit: float | None,
    solver: str,
    jobs: int | None,
    progress: Callable[[int, int], None] | None,
) -> Floor:
    """As `prove_floor`, without any file."""
    if problems := list(effort_problems(solver, time_limit)):
        raise InputError(problems)
    effort = Effort(solver, jobs=count_jobs(jobs), bound_only=True)
    started, table, system = time.perf_counter(), front.table, front.case.system
    edge = table[table["lpsp"] <= table["lpsp"].min() + NO_UNMET_HEAT]
    cost, tonnes = edge["annual_cost"].to_numpy(float), edge["emissions_t"].to_numpy(float)
    shares = unmet_shares(front, edge.max(), pinned=False)
    fixed = resolve_sizes(system, {}, complete=False)
    request = Request((system,), fixed, max_lpsp=shares).over_years(front.case)

    def solve(price: float) -> Line | None:
        own = replace(effort.lasting(time_limit), jobs=1)
        return _line(replace(request, carbon_price=price), own)

    lines: list[Line] = []
    tried: list[float] = []
    for count in _ROUNDS:
        prices = [price for price in _next_prices(cost, tonnes, lines, count) if price not in tried]
        for price, line in zip(prices, effort.map(solve, prices), strict=True):
            tried.append(price)
            lines += [line] if line else []
            if progress:
                progress(len(tried), sum(_ROUNDS))
    if not lines:
        raise OutOfTime
    gaps = pd.Series(gaps_above(lines, cost, tonnes), edge.index, name="gap")
    if gaps.min() < -_BELOW:
        raise SolveError(
            f"Design {gaps.idxmin()} costs {-100 * gaps.min():.3g} % less than the proven floor, "
            "so its figures do not fit its case. Size the case again with this version."
        )
    notes = tuple(_notes(front, request, shares[HEAT], len(tried) - len(lines)))
    return Floor(tuple(sorted(lines)), gaps.clip(0), shares, notes, time.perf_counter() - started)


def _line(request: Request, effort: Effort) -> Line | None:
    try:
        model, point = solve_within_reach(request, effort)
    except OutOfTime:
        return None
    if point is None:
        raise SolveError(
            "The exact reference finds no design that serves the demand as the front's do. "
            "Run `milp` on the case to see which limit stands in the way."
        )
    if not np.isfinite(point.bound):
        return None
    return Line(request.carbon_price, point.bound, total(model.emissions, point.values))


def _next_prices(cost: Array, tonnes: Array, lines: Sequence[Line], count: int) -> Iterator[float]:
    """The prices of the lines that should touch the true front where the gap is now widest.

    The designs' lower hull stands in for that front, with the points that solves have ended at.
    """
    ends = np.array([line.emissions_t for line in lines])
    hull_t, hull_cost = _lower_hull(
        np.append(tonnes, ends), np.append(cost, highest(lines, ends) if lines else [])
    )
    prices = np.append(-np.diff(hull_cost) / np.diff(hull_t), 0.0)  # from each corner on
    planned = list(lines)
    for _ in range(count):
        corner = len(hull_t) - 1
        if planned:
            room = gaps_above(planned, np.interp(tonnes, hull_t, hull_cost), tonnes)
            if room.max() < _WORTH_A_SOLVE:
                return
            widest = np.where(room < _WORTH_A_SOLVE, -np.inf, gaps_above(planned, cost, tonnes))
            corner = max(int(np.searchsorted(hull_t, tonnes[widest.argmax()], "right")) - 1, 0)
        price = float(prices[corner])
        planned.append(Line(price, hull_cost[corner] + price * hull_t[corner], hull_t[corner]))
        yield price


def _lower_hull(tonnes: Array, cost: Array) -> tuple[Array, Array]:
    """Its corners, from the cleanest to the cheapest."""
    corners: list[tuple[float, float]] = []
    for t, money in sorted(zip(tonnes, cost, strict=True)):
        if corners and (money >= corners[-1][1] or t - corners[-1][0] <= 1e-9 * np.ptp(tonnes)):
            corners[-1] = (corners[-1][0], min(money, corners[-1][1]))
            continue
        while len(corners) > 1:
            (t0, money0), (t1, money1) = corners[-2:]
            if (money1 - money0) * (t - t0) < (money - money0) * (t1 - t0):
                break
            corners.pop()
        corners.append((t, money))
    return np.array([t for t, _ in corners]), np.array([money for _, money in corners])


def _notes(front: "Front", request: Request, lpsp: float, unfinished: int) -> Iterator[str]:
    if lpsp:
        yield (
            "Every design leaves heat unmet, so the floor is for those that leave the least: "
            f"{100 * lpsp:.3g} %."
        )
    program = Model(request).program
    causes = {
        "lets plant run below its minimum load": program.switches.any(),
        "may build a share of what comes only whole": program.investments.any(),
        "knows the whole series, which this front's dispatch does not": front.foresight
        != "perfect",
    }
    if found := [cause for cause, holds in causes.items() if holds]:
        yield (
            f"The floor {', and '.join(found)}. So part of the gap may be the relaxation's, and "
            "not the design's: `verify --design` measures one design more closely."
        )
    if unfinished:
        yield f"{unfinished} solves ran out of time, so the floor is lower than it need be."
