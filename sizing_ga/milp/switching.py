"""Settle what runs in each step of a long series, once the investments are chosen."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from sizing_ga.errors import InputError, SolveError
from sizing_ga.milp import highs
from sizing_ga.milp.linear import solve_linear
from sizing_ga.milp.model import MAX_EMISSIONS, Model
from sizing_ga.milp.program import Mask, Program
from sizing_ga.milp.solving import AIMED_GAP, OPTIMAL_GAP, Effort, OutOfTime, Point
from sizing_ga.system import Array, Cap

_WINDOW = 96  # steps, which HiGHS settles in about a second
_NODES = 100  # in a window: its best schedule is found early, and the rest is only proof


def first_schedule(model: Model, program: Program, relaxed: Point, effort: Effort) -> Point | None:
    """A point with the investments of `relaxed`, and whole switches; None if none is found."""
    for whole in (_by_the_rule, _window_by_window):
        values = whole(model, program, relaxed, effort)
        if values is not None and (point := _at_switches(model, program, values, effort)):
            return point
    return None


def improved(model: Model, program: Program, point: Point, effort: Effort) -> Point:
    """Choose each window's switches anew with all else held, while that pays and time lasts."""
    values, steps, half = point.values.copy(), program.step.max() + 1, _WINDOW // 2
    windows, gain, timed_out = effort.share(0.85), np.inf, False
    starts = np.arange(0, steps, _WINDOW)
    worthwhile = AIMED_GAP * abs(point.objective) / len(starts)
    while gain > OPTIMAL_GAP * abs(point.objective) and not timed_out:
        before = program.value(values)
        for first in starts:
            free = _between(program, first, first + _WINDOW)
            part = program.part(free, values)[0]
            options = {"mip_max_nodes": _NODES, "mip_rel_gap": 0.0, "mip_abs_gap": worthwhile}
            with suppress(OutOfTime):
                found = highs.solve(part, windows, "simplex", values[free], **options)
                if found is not None and found.objective < part.value(values[free]):
                    values[free] = found.values
            if timed_out := not windows.seconds_left:
                break
        gain, starts = before - program.value(values), starts + half
    best = replace(point, values=values, objective=program.value(values))
    with suppress(OutOfTime):  # the levels between the windows, and sizes, may now move too
        best = _at_switches(model, program, values, effort) or best
    return replace(best, timed_out=timed_out)


def _at_switches(model: Model, program: Program, values: Array, effort: Effort) -> Point | None:
    return solve_linear(model, program.with_integers_at(values).tightened(), effort)


def _between(program: Program, first: int, end: int) -> Mask:
    """The columns of some steps, counted round the end."""
    return (program.step >= 0) & ((program.step - first) % (program.step.max() + 1) < end - first)


def _by_the_rule(model: Model, program: Program, relaxed: Point, effort: Effort) -> Array | None:
    """The switches of the dispatch rule, at the same sizes."""
    from sizing_ga.simulation.simulator import Simulator

    values, request = relaxed.values.copy(), model.request
    sizes = np.array(list(model.sizes(values, interior=True).values()))
    for run in model.runs:
        system = run.system
        if request.max_emissions is not None:
            usage = {flow.name: flow.co2 for flow in system.flows}
            emissions = Cap(MAX_EMISSIONS, request.max_emissions, usage)
            system = replace(system, caps=(*system.caps, emissions))
        try:
            run.set_switches(values, Simulator(system).operate(sizes))
        except (InputError, SolveError):
            return None
    return values


def _window_by_window(
    model: Model, program: Program, relaxed: Point, effort: Effort
) -> Array | None:
    """Make each window's switches whole in turn, with the next still free to make up for it."""
    values, steps = relaxed.values.copy(), program.step.max() + 1
    values[program.investments] = np.round(values[program.investments])
    settled = np.zeros_like(program.integer)
    for first in range(0, steps, _WINDOW):
        for windows in (0, 1, 3):  # earlier ones, to reopen if they leave no way on
            start = first - windows * _WINDOW
            whole = _between(program, max(start, 0), min(first + _WINDOW, steps))
            free = _between(program, start, first + 2 * _WINDOW)
            free &= whole | ~settled
            if windows:  # a little more plant may serve, too
                free |= (program.step < 0) & ~program.integer
            part = replace(program, integer=program.integer & whole).part(free, values)[0]
            if found := highs.solve(part, effort, mip_max_nodes=_NODES):
                values[free] = found.values
                settled |= whole & program.integer
                break
        else:
            return None
    return values
