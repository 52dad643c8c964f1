"""One exact point: PIQP's solve of a case's whole year, with on/off decisions relaxed."""

import time

import numpy as np
import piqp
from scipy import sparse

import sizing_ga
from sizing_ga.milp.model import Model
from sizing_ga.milp.request import Request


def solve(case: sizing_ga.Case) -> tuple[float, float]:
    """The seconds of the bare solve, without building the program, and the annual cost."""
    program = Model(Request((case.system,))).program
    matrix, equal = program.matrix.tocsr(), program.row_lower == program.row_upper
    ranged = ~equal & (np.isfinite(program.row_lower) | np.isfinite(program.row_upper))
    solver = piqp.SparseSolver()
    solver.settings.max_iter = 400
    solver.settings.eps_abs = 1e-6
    solver.settings.eps_duality_gap_rel = 1e-7
    # With its defaults for these two, it calls a network of several nodes infeasible.
    solver.settings.eps_primal_inf = solver.settings.eps_dual_inf = 1e-14
    parts = (
        sparse.csc_matrix((len(program.cost),) * 2),
        program.cost / 100,
        sparse.csc_matrix(matrix[equal]),
        program.row_lower[equal],
        sparse.csc_matrix(matrix[ranged]),
        program.row_lower[ranged],
        program.row_upper[ranged],
        program.lower,
        program.upper,
    )
    started = time.perf_counter()
    solver.setup(*parts)
    status = solver.solve()
    seconds = time.perf_counter() - started
    if status != piqp.PIQP_SOLVED:
        raise SystemExit(f"PIQP did not solve {case.name}: {status}")
    return seconds, float(program.cost @ solver.result.x + program.offset)
