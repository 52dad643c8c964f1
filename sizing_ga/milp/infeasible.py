"""A request that cannot be met: how near it can come, or the limit that stands in its way."""

import math
from collections.abc import Sequence
from dataclasses import replace

from sizing_ga.accounting.result import lpsp
from sizing_ga.errors import SolveError
from sizing_ga.milp import mixed
from sizing_ga.milp.linear import by_highs
from sizing_ga.milp.model import Model
from sizing_ga.milp.program import Program
from sizing_ga.milp.request import Request
from sizing_ga.milp.solving import Effort, OutOfTime, Point
from sizing_ga.system import Operation

SPECK = 1e-8  # MW summed over steps: below HiGHS's feasibility tolerance


def fall_short(request: Request, effort: Effort, *, allowed: bool) -> tuple[Model, Point]:
    """The cheapest point with the least unmet demand if `allowed`, else SolveError with why not."""
    try:
        return _fall_short(request, effort, allowed)
    except OutOfTime:
        raise SolveError(
            "The demand and the limits cannot all be met, and the time limit passed before "
            "HiGHS found how near it can come. Raise the time limit."
        ) from None


def _least(model: Model, program: Program, effort: Effort) -> Point | None:
    """A proven minimum: one that the time limit cut short would blame the wrong limit."""
    point = by_highs(model, program, effort)
    if point is not None and point.timed_out:
        raise OutOfTime
    return point


def _fall_short(request: Request, effort: Effort, allowed: bool) -> tuple[Model, Point]:
    model = Model(request, short=True)
    # Caps stay off while the least shortfall is found, so that shedding load never meets one.
    uncapped = model.program.with_ceilings({limit.row: math.inf for limit in model.limits})
    shortfall = [(columns, 1.0) for columns in model.shortfall.values()]
    nearest = _least(model, uncapped.minimising(shortfall), effort)
    if nearest is None:
        raise SolveError(_surplus(request, effort))
    if nearest.objective > SPECK and not allowed:
        raise SolveError(_unmet(model, nearest))

    # The margin keeps rounding from cutting off the very point that was just found.
    ceilings = {model.shortfall_row: nearest.objective * (1 + 1e-9) + 10 * SPECK}
    if point := mixed.solve(model, model.program.with_ceilings(ceilings), effort):
        return model, point

    for number, limit in enumerate(model.limits):
        least = _least(model, uncapped.with_ceilings(ceilings).minimising(limit.usage), effort)
        if least is not None and least.objective > limit.per_year:
            earlier = dict.fromkeys(other.name for other in model.limits[:number])
            others = "".join(f" and the limit {name}" for name in earlier if name != limit.name)
            raise SolveError(
                f"The limit {limit.name} of {limit.per_year:.10g} a year cannot be met"
                f"{limit.where}: given the demand{others}, the least is {least.objective:.10g}. "
                "Raise the limit, or allow other plant or some unmet demand."
            )
        ceilings[limit.row] = limit.per_year
    raise SolveError("The limits are too close to the edge of what is feasible. Loosen them a bit.")


def _unmet(model: Model, nearest: Point) -> str:
    request, operations = model.request, model.operations(nearest)
    lines = [
        f"The limit of {request.max_lpsp.get(carrier, 0.0):.6g} on the LPSP of {carrier} cannot "
        f"be met: at best, {describe_unmet(request, operations, carrier)}."
        for carrier, columns in model.shortfall.items()
        if nearest.values[columns].any()
    ]
    return "\n".join([*lines, "Allow larger sizes, or raise max_lpsp."])


def unmet_shares(request: Request, operations: Sequence[Operation], carrier: str) -> list[float]:
    """The carrier's LPSP in each run."""
    return [
        lpsp(system, operation, [bus for bus in system.buses if bus.carrier == carrier])
        for system, operation in zip(request.systems, operations, strict=True)
    ]


def describe_unmet(request: Request, operations: Sequence[Operation], carrier: str) -> str:
    """In the run that lacks the most."""
    shares = unmet_shares(request, operations, carrier)
    run = shares.index(max(shares))
    system, operation = request.systems[run], operations[run]
    buses = [bus for bus in system.buses if bus.carrier == carrier and bus.demand is not None]
    worst = max(buses, key=lambda bus: operation.unmet[bus.name].max())
    unmet = operation.unmet[worst.name]
    total = sum(system.per_year(operation.unmet[bus.name]) for bus in buses)
    return (
        f"{total:.6g} MWh of {carrier} a year is unmet (LPSP {shares[run]:.6g}), with "
        f"{unmet.max():.6g} MW on {worst.name} at step {system.time[int(unmet.argmax())]}"
        f"{request.where(run)}"
    )


def _surplus(request: Request, effort: Effort) -> str:
    uncapped = tuple(replace(system, caps=()) for system in request.systems)
    model = Model(replace(request, systems=uncapped, max_emissions=None), short=True, spill=True)
    surplus = [(n, *item) for n, run in enumerate(model.runs) for item in run.surplus.items()]
    program = model.program.minimising([(columns, 1.0) for *_, columns in surplus])
    if (point := _least(model, program, effort)) is None:
        return (
            "No operation is possible, even with all demand unmet. Check that must-run plant can "
            "get its input and reach its minimum load, and that savings stay below the demand."
        )
    run, bus, columns = max(surplus, key=lambda item: point.values[item[2]].max())
    spilt = point.values[columns]
    return (
        f"{bus} cannot be balanced: {spilt.max():.6g} MW at step "
        f"{request.systems[run].time[int(spilt.argmax())]}{request.where(run)} has nowhere to go. "
        "Make the must-run plant smaller, or add a dump or a store."
    )
