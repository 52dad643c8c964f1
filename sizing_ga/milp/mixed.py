"""A program with or without integers, by the method that suits it."""

import math
from contextlib import suppress
from dataclasses import replace

from sizing_ga.milp.branching import Branching
from sizing_ga.milp.linear import by_highs, solve_linear
from sizing_ga.milp.model import Model
from sizing_ga.milp.program import Program
from sizing_ga.milp.solving import AIMED_GAP, OPTIMAL_GAP, Effort, OutOfTime, Point
from sizing_ga.milp.switching import first_schedule, improved

_LONG = 1500  # steps in all runs: two months of hours, beyond which HiGHS seldom closes a gap
_BRANCHING_SHARE = 0.6  # of the time that is left, if switches are still to be settled


def solve(model: Model, program: Program, effort: Effort) -> Point | None:
    """The best point found; None if there can be none."""
    if effort.bound_only:
        program = replace(program, integer=program.investments)
    if not program.integer.any():
        return solve_linear(model, program, effort)
    if not _in_stages(model, program, effort):
        return by_highs(model, program, effort)
    tree, switched = Branching(model, program, effort), program.switches.any()
    if effort.bound_only:
        if math.isfinite(effort.deadline):  # else it could branch for an hour unasked
            tree.close(OPTIMAL_GAP, effort)
        return tree.lowest
    tree.close(math.inf if switched else AIMED_GAP, effort)
    if tree.best is None:
        if tree.timed_out:
            raise OutOfTime
        return None
    if not switched:
        return replace(tree.best, bound=tree.bound, timed_out=tree.timed_out, duals=None)

    # A first answer comes before a better bound, since time may run out.
    first = tree.best
    points = [first_schedule(model, program, first, effort)]
    tree.close(OPTIMAL_GAP, effort.share(_BRANCHING_SHARE))
    if tree.best.objective < first.objective - AIMED_GAP * abs(first.objective):
        with suppress(OutOfTime):
            points.append(first_schedule(model, program, tree.best, effort))
    point = min(filter(None, points), key=lambda each: each.objective, default=None)
    if point is None:
        point = by_highs(model, program, effort)
        return point and replace(point, bound=max(point.bound, tree.bound))
    if not replace(point, bound=tree.bound).within(OPTIMAL_GAP):
        point = improved(model, program, point, effort)
    timed_out = tree.timed_out or point.timed_out
    return replace(point, bound=tree.bound, timed_out=timed_out, duals=None)


def _in_stages(model: Model, program: Program, effort: Effort) -> bool:
    if effort.solver == "highs" or (model.request.timeline and program.switches.any()):
        return False  # the steps of a reduction form no windows
    return effort.solver == "piqp" or program.step.max() >= _LONG
