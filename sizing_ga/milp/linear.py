"""An LP, by the solver that suits it."""

from contextlib import suppress

from sizing_ga.milp import highs, interior
from sizing_ga.milp.model import Model
from sizing_ga.milp.program import Program
from sizing_ga.milp.solving import Effort, Point


def solve_linear(model: Model, program: Program, effort: Effort) -> Point | None:
    """`program` is the model's, perhaps with other bounds or costs. None if it is infeasible."""
    large = program.matrix.nnz >= interior.LARGE
    if effort.solver == "piqp" or (effort.solver == "auto" and large):
        with suppress(interior.Undecided):
            return interior.solve(program, effort)
    return by_highs(model, program, effort)


def by_highs(model: Model, program: Program, effort: Effort) -> Point | None:
    # Simplex is the faster, until it has to size stores of several carriers. See docs/milp.md.
    system = model.request.system
    stored = {store.bus for store in system.stores}
    carriers = {bus.carrier for bus in system.buses if bus.name in stored}
    tangled = model.has_free_sizes and len(carriers) > 1
    return highs.solve(program, effort, "ipm" if tangled else "simplex")
