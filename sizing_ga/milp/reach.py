"""Solve within a sensible reach of the demand, and prove that nothing beyond it is cheaper.

A binary that switches plant of up to 1e9 MW passes as zero while it builds 1,000 MW. So such a
`max` never enters a program with integers.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from sizing_ga.accounting.economics import yearly_cost
from sizing_ga.milp import mixed
from sizing_ga.milp.linear import solve_linear
from sizing_ga.milp.model import Model, peak_demand
from sizing_ga.milp.request import Request
from sizing_ga.milp.solving import AIMED_GAP, Effort, OutOfTime, Point, Unbounded
from sizing_ga.system import Investment, Size, System
from sizing_ga.system.allowed_sizes import in_choices

_REACH = 30.0  # times the peak demand, at first; it grows by this factor while it must
_HUGE = 10.0  # times the reach, from which a max is replaced
_STORED_HOURS = 100.0  # with the reach, a third of a year at the peak


def solve_within_reach(request: Request, effort: Effort) -> tuple[Model, Point | None]:
    """The best point and the model that it is of. No point means that there can be none."""
    request = _narrowed(request, dict(_most_useful(request)))
    reach, best, bound = _REACH, None, -math.inf
    while True:
        ceilings = _ceilings(request, reach)
        model = Model(_narrowed(request, ceilings))
        try:
            bounds = (_beyond(request, ceilings, name, effort) for name in ceilings)
            beyond = min(bounds, default=math.inf)
            point = mixed.solve(model, model.program, effort)
        except OutOfTime:
            if best is None:
                raise
            return best[0], replace(best[1], bound=bound, timed_out=True)
        if point and (best is None or point.objective < best[1].objective):
            best = model, point
        within = point.bound if point else math.inf
        bound = max(bound, min(within, beyond))
        if best is None and beyond == math.inf:
            return model, None
        if best and (beyond >= within or replace(best[1], bound=bound).within(AIMED_GAP)):
            return best[0], replace(best[1], bound=bound)
        reach *= _REACH


def _ceilings(request: Request, reach: float) -> dict[str, float]:
    """For each size whose max is both huge and in a row with an integer."""
    system, ceilings = request.system, {}
    for size in system.sizes:
        rated = [flow for flow in system.flows if flow.size == size.name]
        if size.name in request.pinned or size.catalogue or math.isinf(size.maximum):
            continue
        switched = (
            request.exclusive
            or request.open_failures
            or size.name in in_choices(system)
            or (size.optional and size.minimum)
            or not size.is_linear
            or any(f.min_load or (f.must_run and np.isfinite(f.ceiling).any()) for f in rated)
        )
        gives = [np.max(np.abs(f.limit * mw)) for f in rated for mw in f.ports.values()]
        held = [store.per_size for store in system.stores if store.energy == size.name]
        mw_each = max(held) / _STORED_HOURS if held else max(gives, default=1.0) or 1.0
        ceiling = max(reach * peak_demand(system) / mw_each, 2 * size.minimum, size.step or 0.0)
        if switched and size.maximum > _HUGE * ceiling:
            ceilings[size.name] = ceiling
    return ceilings


def _most_useful(request: Request) -> Iterator[tuple[str, float]]:
    """Of huge sizes, those that would only add cost beyond what their buses can take."""
    sizes = {size.name: size for size in request.system.sizes}
    for name in {} if request.open_failures else _ceilings(request, _REACH):
        size, needed = sizes[name], max(_needed(system, name) for system in request.systems)
        ever_dearer = np.all(np.diff([money for _, money in size.investment.points]) >= 0)
        if ever_dearer and needed < size.maximum:
            yield name, min(max(needed, size.minimum) + (size.step or 0.0), size.maximum)


def _needed(system: System, name: str) -> float:
    largest = {size.name: size.maximum for size in system.sizes}
    rated = [flow for flow in system.flows if flow.size == name]
    if any(name in (s.energy, s.power) for s in system.stores) or any(f.must_run for f in rated):
        return math.inf
    if any(allowance.size == name for allowance in system.allowances):
        return math.inf
    takes = {
        b.name: np.zeros(system.steps) + (0 if b.demand is None else b.demand) for b in system.buses
    }
    with np.errstate(invalid="ignore", divide="ignore"):  # 0 x infinity, and limits of 0
        for flow in system.flows:
            most = np.fmin(flow.limit * largest.get(flow.size or "", 1.0), flow.ceiling)
            for bus, mw in flow.ports.items():
                takes[bus] += np.where(np.less(mw, 0), -most * mw, 0.0)
        for store in system.stores:
            full = store.capacity(largest) / store.charge_efficiency / system.step_hours
            lossless = store.charge_efficiency * store.discharge_efficiency == 1
            takes[store.bus] += min(store.rating(largest), full if lossless else math.inf)
        needs = [0.0]
        for flow in rated:
            most = np.zeros(system.steps) + flow.ceiling
            for bus, mw in flow.ports.items():
                most = np.minimum(most, np.where(np.greater(mw, 0), takes[bus] / mw, np.inf))
            needs.append(np.where(np.greater(flow.limit, 0), most / flow.limit, 0.0).max())
    return float(max(needs))


def _narrowed(request: Request, ceilings: Mapping[str, float]) -> Request:
    sizes = [replace(s, maximum=ceilings.get(s.name, s.maximum)) for s in request.system.sizes]
    systems = tuple(replace(system, sizes=tuple(sizes)) for system in request.systems)
    return replace(request, systems=systems)


def _beyond(request: Request, ceilings: Mapping[str, float], name: str, effort: Effort) -> float:
    """A bound on all designs with one size above its ceiling, from an LP with no switch in it."""
    sizes, offset = [], 0.0
    for size in request.system.sizes:
        if size.name in ceilings:
            size, rest = _underestimate(size, ceilings[name] if size.name == name else 0.0)
            offset += rest
        elif size.name in in_choices(request.system):
            size = replace(size, optional=True)
        sizes.append(size)
    systems = []
    for run, system in enumerate(request.systems):
        failing = request.open_failures[run].down if run in request.open_failures else {}
        flows = [
            replace(flow, min_load=0.0, must_run=False)
            if flow.size in ceilings or flow.asset in failing
            else flow
            for flow in system.flows
        ]
        systems.append(replace(system, sizes=tuple(sizes), flows=tuple(flows), choices=()))
    model = Model(replace(request, systems=tuple(systems), exclusive=False, open_failures={}))
    try:
        point = solve_linear(model, model.program.relaxed(), effort)
    except Unbounded:
        return -math.inf
    return math.inf if point is None else point.bound + offset


def _underestimate(size: Size, least: float) -> tuple[Size, float]:
    """The size from `least` up, at a straight cost that never exceeds its own; and its constant."""
    corners = [corner for corner, _ in size.investment.points if least < corner < size.maximum]
    values = np.append(np.geomspace(least * 1.001 or 1e-6, size.maximum, 200), corners)
    start = float(yearly_cost(size, least))
    slope = float(((yearly_cost(size, values) - start) / (values - least)).min())
    straight = Size(size.name, size.asset, least, size.maximum, size.unit, Investment(slope), 1.0)
    return straight, start - slope * least
