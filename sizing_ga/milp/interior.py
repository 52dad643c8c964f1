"""An LP by the interior-point solver PIQP, whose answer is checked here and never believed."""

import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from typing import Any

import numpy as np

from sizing_ga.milp import piqp_process
from sizing_ga.milp.program import Program
from sizing_ga.milp.solving import AIMED_GAP, POLL_SECONDS, Effort, OutOfTime, Point
from sizing_ga.system import Array

LARGE = 30_000  # entries of the matrix, from which PIQP in a process of its own beats HiGHS

_PEAK = 100.0  # what the largest demand is scaled to, so that a village fares as a city does
_BOUNDLESS = 1e6  # times the largest demand: a bound beyond it only hampers the solver
_REACH = 100.0  # times the solution's largest value: what an unlimited column is taken to reach
_THIN = 1e-8  # of the largest demand, in each step
_SLACK = 1e-8  # of the largest demand: by how much a row may be broken, and what counts as zero


class Undecided(Exception):
    """PIQP's answer proves neither an optimum nor that there is none."""


def solve(program: Program, effort: Effort) -> Point | None:
    """The optimum, proven by its duals; or None, if the duals prove that there is none.

    PIQP can stall with or without refining each linear solve, but seldom both ways. Refining takes
    70 % longer, so it comes second, unless the program is of the kind that needs it.
    """
    first = _is_thin(program)
    with suppress(Undecided):
        return _attempt(program, effort, refined=first)
    return _attempt(program, effort, refined=not first)


def _is_thin(program: Program) -> bool:
    """Whether a sum over all steps is held next to zero, as by an LPSP of 1e-9."""
    terms = np.bincount(program.matrix.indices, minlength=len(program.row_upper))
    each = program.row_upper / np.maximum(terms, 1) / _largest_demand(program)
    return bool(((terms > program.step.max()) & (np.abs(each) < _THIN)).any())


def _attempt(program: Program, effort: Effort, *, refined: bool) -> Point | None:
    free = program.lower < program.upper
    smaller, rows = program.part(free, program.lower)
    if not rows.any():
        raise Undecided
    peak = _largest_demand(program)
    values, duals = program.lower.copy(), np.zeros(len(rows))
    values[free], duals[rows] = _last_iterate(smaller, peak, effort, refined)
    if not (np.isfinite(values).all() and np.isfinite(duals).all()):
        raise Undecided
    values = np.clip(values, program.lower, program.upper)
    reach = _REACH * max(peak, float(np.abs(values).max()))

    excess = _excess(program, values, peak)
    if excess.any():
        # Where no point fits, the duals grow along a ray that bounds even a cost of zero above it.
        ray = np.where(rows, duals / max(np.abs(duals).max(), 1e-300), 0.0)
        if excess[~rows].any() or dual_bound(program.minimising([]), ray, reach) > 1e-6 * peak:
            return None
        raise Undecided
    objective, bound = program.value(values), dual_bound(program, duals, reach)
    gross = float(np.abs(program.cost) @ np.abs(values))
    if not abs(objective - bound) <= AIMED_GAP * abs(objective) + 1e-8 * (1 + gross):
        raise Undecided
    for end in (program.upper, program.lower, 0.0):
        values = np.where(np.abs(values - end) < _SLACK * peak, end, values)
    return Point(values, objective, min(bound, objective), "piqp", duals=duals, interior=True)


def dual_bound(program: Program, duals: Array, reach: float) -> float:
    """A bound on the objective of all feasible points that lie within `reach` of zero.

    It holds for any `duals`: price the rows by them, and put each column at its cheaper end.
    """
    ends = np.where(duals > 0, program.row_lower, program.row_upper)
    duals, ends = (np.where(np.isfinite(ends), each, 0.0) for each in (duals, ends))
    reduced = program.cost - program.matrix.T @ duals
    cheaper = np.where(reduced > 0, program.lower, program.upper).clip(-reach, reach)
    return float(program.offset + duals @ ends + reduced @ cheaper)


def _largest_demand(program: Program) -> float:
    balances = program.row_lower == program.row_upper
    return float(np.abs(program.row_lower[balances]).max(initial=0.0)) or 1.0


def _excess(program: Program, values: Array, peak: float) -> Array:
    """By how much each row is broken beyond rounding."""
    sums, gross = program.matrix @ values, abs(program.matrix) @ np.abs(values)
    broken = np.maximum(program.row_lower - sums, sums - program.row_upper)
    return np.where(broken > _SLACK * (peak + gross), broken, 0.0)


def _last_iterate(
    program: Program, peak: float, effort: Effort, refined: bool
) -> tuple[Array, Array]:
    costs = np.abs(program.cost[program.cost != 0])
    money, unit = float(np.median(costs)) if len(costs) else 1.0, peak / _PEAK
    matrix, far = program.matrix, _BOUNDLESS * peak
    given = {
        "cost": program.cost / money,
        "lower": np.where(program.lower < -far, -np.inf, program.lower / unit),
        "upper": np.where(program.upper > far, np.inf, program.upper / unit),
        "row_lower": program.row_lower / unit,
        "row_upper": program.row_upper / unit,
        "refined": refined,
        "data": matrix.data,
        "indices": matrix.indices,
        "indptr": matrix.indptr,
    }
    if not effort.seconds_left:
        raise OutOfTime
    found = piqp_process.solve(given) if matrix.nnz < LARGE else _in_a_process(given, effort)
    return unit * found["values"], money * found["duals"]


def _in_a_process(given: dict[str, Any], effort: Effort) -> dict[str, Array]:
    # It finds its modules where this process does, and none in the user's folder.
    paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    try:
        with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as answer:
            np.savez(question, **given)
            question.seek(0)
            with subprocess.Popen(
                [sys.executable, "-P", piqp_process.__file__],
                stdin=question,
                stdout=answer,
                stderr=subprocess.DEVNULL,
                env=os.environ | paths,
            ) as process:
                try:
                    _wait(process, effort)
                finally:
                    process.kill()
            if process.returncode:
                raise Undecided
            answer.seek(0)
            return dict(np.load(answer))
    except (OSError, TypeError):  # a full disk, or an embedded Python with no executable
        raise Undecided from None


def _wait(process: "subprocess.Popen[bytes]", effort: Effort) -> None:
    while process.returncode is None:
        if not effort.seconds_left:
            raise OutOfTime
        with suppress(subprocess.TimeoutExpired):
            process.wait(POLL_SECONDS)
        effort.check_cancelled()
