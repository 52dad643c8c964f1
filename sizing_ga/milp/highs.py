"""Running HiGHS: silently, on one thread, within a deadline and open to Ctrl-C."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from sizing_ga.errors import SolveError
from sizing_ga.milp.program import Program
from sizing_ga.milp.solving import AIMED_GAP, POLL_SECONDS, Effort, OutOfTime, Point, Unbounded
from sizing_ga.system import Array

Method = Literal["simplex", "ipm"]


def solve(
    program: Program,
    effort: Effort,
    method: Method = "simplex",
    start: Array | None = None,
    **options: float,
) -> Point | None:
    """The best point found by the deadline; None if there can be none.

    `start` is a feasible point to improve on, and `options` are HiGHS's own.
    """
    started = time.monotonic()
    point = _solve(program, effort, method, start, **options)
    if point is None or not program.integer.any():
        return point
    # A binary of 1e-6 passes as zero, yet lets a millionth of a large plant run for nothing.
    # Solving again with the integers rounded removes that, and is worth a short overrun.
    effort = effort.lasting(max(effort.seconds_left, 1.0, 0.1 * (time.monotonic() - started)))
    try:
        exact = _solve(program.with_integers_at(point.values), effort, method)
    except OutOfTime:
        return point
    if exact is None or exact.timed_out:
        return point
    return replace(point, values=exact.values, objective=exact.objective)


def _solve(
    program: Program, effort: Effort, method: Method, start: Array | None = None, **options: float
) -> Point | None:
    import highspy

    known = highspy.HighsModelStatus
    mixed = bool(program.integer.any())
    highs = _run(program, effort, start, solver="choose" if mixed else method, **options)
    if not mixed and highs.getModelStatus() in (known.kUnknown, known.kSolveError, known.kNotset):
        # Programs on the edge of feasibility can defeat one method and not the other.
        highs = _run(program, effort, None, solver="ipm" if method == "simplex" else "simplex")
    status, info = highs.getModelStatus(), highs.getInfo()

    if status == known.kInfeasible:
        return None
    if status in (known.kUnbounded, known.kUnboundedOrInfeasible):
        if not program.cost.any() or _solve(program.minimising([]), effort, method) is None:
            return None
        raise Unbounded(
            "The annual cost has no lower limit: something unlimited earns money, such as "
            "exports that pay more than imports cost, or a lossy store with no power limit at "
            "a negative price. Check the prices and fees, or give it a limit."
        )
    if status not in (known.kOptimal, known.kTimeLimit, known.kSolutionLimit):
        raise SolveError(
            f"HiGHS stopped with the status '{highs.modelStatusToString(status)}'. "
            "Look for sizes or prices that are many orders of magnitude apart."
        )
    optimal = status == known.kOptimal
    if not optimal and info.primal_solution_status != highspy.kSolutionStatusFeasible:
        raise OutOfTime
    objective = info.objective_function_value
    bound = info.mip_dual_bound if mixed else objective if optimal else -math.inf
    solution = highs.getSolution()
    values = np.clip(solution.col_value, program.lower, program.upper)
    duals = np.array(solution.row_dual) if optimal and not mixed else None
    return Point(values, objective, bound, "highs", status == known.kTimeLimit, duals)


def _run(program: Program, effort: Effort, start: Array | None, **given: float | str) -> Any:
    import highspy

    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": AIMED_GAP,
        "time_limit": effort.seconds_left,
        **given,
    }
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolveError(f"HiGHS refused the option {name} = {value}. Upgrade highspy.")
    matrix = program.matrix
    passed = highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        program.integer.astype(np.int32),
    )
    if passed == highspy.HighsStatus.kError:
        raise SolveError("HiGHS refused the model. Look for sizes or prices of 1e15 or more.")
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start
        highs.setSolution(solution)

    def run() -> None:
        highs.run()
        # As highspy does, against a deadlock on Windows. Version 1.15 has only the global name.
        (getattr(highs, "resetThreadScheduler", None) or highs.resetGlobalScheduler)(False)

    # Python handles signals only in the main thread, and only while that is not inside HiGHS.
    # highspy's own handler prints, and swallows the KeyboardInterrupt.
    highs.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(run)
            while not wait([running], timeout=POLL_SECONDS).done:
                effort.check_cancelled()
        except BaseException:
            highs.cancelSolve()
            raise
    running.result()
    return highs
