"""One call of PIQP. It holds Python's lock and heeds no signal, so long calls get a process.

This file runs as a script, and imports nothing of the package, which would slow its start.
"""

import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

_SETTINGS = {
    "max_iter": 400,  # a year of hours takes 100 to 200
    "eps_abs": 1e-7,
    "eps_duality_gap_rel": 1e-9,  # a few iterations more than 1e-7, for sizes that end at zero
    # With its defaults for these two, it calls a network of several nodes infeasible.
    "eps_primal_inf": 1e-14,
    "eps_dual_inf": 1e-14,
}


def solve(given: Mapping[str, Any]) -> dict[str, Any]:
    """The last iterate, whatever PIQP thinks of it: a value per column and a dual per row."""
    import piqp
    from scipy.sparse import csc_matrix

    cost, low, high = given["cost"], given["row_lower"], given["row_upper"]
    parts = given["data"], given["indices"], given["indptr"]
    matrix, equal = csc_matrix(parts, shape=(len(low), len(cost))).tocsr(), low == high
    solver = piqp.SparseSolver()
    for name, value in _SETTINGS.items():
        setattr(solver.settings, name, value)
    solver.settings.iterative_refinement_always_enabled = bool(given["refined"])
    solver.setup(
        csc_matrix((len(cost), len(cost))),
        cost,
        matrix[equal].tocsc(),
        low[equal],
        matrix[~equal].tocsc(),
        low[~equal],
        high[~equal],
        given["lower"],
        given["upper"],
    )
    solver.solve()
    result, duals = solver.result, np.zeros(len(low))
    duals[equal], duals[~equal] = -result.y, result.z_l - result.z_u
    return {"values": np.array(result.x), "duals": duals}


if __name__ == "__main__":
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)  # so that nothing which PIQP prints gets into the answer
        np.savez(answer, **solve(np.load(sys.stdin.buffer)))
