"""Mend a shortage, or a surplus with no taker, that only several stores together can.

Each store is scheduled alone, so one may be empty at a peak because it gave, hours before, what
another had to spare. A detour is a chain of such changes: this store gives more now, so it gave
less then, so that one gave more, so it took more the night before, when a boiler stood idle.

Detours are the augmenting paths of a network flow. Its places are each bus and each store in each
step, and they are searched breadth first, so the nearest cure is taken.
"""

import math

from dispatch._clearing import load_bounds
from dispatch._compiling import inlined, kernel
from dispatch._lanes import STEPS, Rows
from dispatch._layout import FLOW, NONE, SLACK, UNMET, Plant, Records, Work, element

_RATE, _NET_CHARGE, _LEVEL = range(3)  # the kinds of value that a detour changes
_END = -2  # in place of a place: the change needs nothing from anywhere else
_WASTEFUL = 1e4  # MW for each MW mended: beyond it, a detour would only stir up rounding
_SIDE_STREAM = 0.1  # of a flow's main port: third ports up to this are left to the clearing
_VISITS_PER_PLACE = 30  # bounds the time, since one search may visit every place


@inlined
def _values(work: Work, kind: int) -> Rows:
    if kind == _RATE:
        return work.meters.rates
    return work.plans.net_charge if kind == _NET_CHARGE else work.plans.level


@kernel
def _reach(
    work: Work,
    origin: int,
    place: int,
    kind: int,
    value: int,
    ports: tuple[float, float],
    bounds: tuple[float, float],
) -> float:
    """Meet the need at `origin` by changing a value, which moves the need on to `place`.

    `ports` are what a unit of that value puts into the two. If the detour ends here, it is carried
    out. Returns the MW that it mended.
    """
    state, before = work.design.state[0], work.detours[origin]
    change, now = before.need / ports[0], _values(work, kind).flat[value]
    room = bounds[1] - now if change > 0 else now - bounds[0]
    most = min(before.most, room / abs(change))
    if not (min(room, most) > state.tolerance and abs(change) < _WASTEFUL):
        return 0.0
    if place == _END:
        _values(work, kind).flat[value] += change * most
        while origin != NONE:
            link = work.detours[origin]
            _values(work, link.kind).flat[link.value] += link.change * most
            origin, link.visit = link.parent, 0
        return most
    link = work.detours[place]
    if link.visit != state.visit and link.visit != -state.round:
        link.visit, link.parent, link.kind, link.value = state.visit, origin, kind, value
        link.change, link.need, link.most = change, -change * ports[1], most
        work.queue[state.queued], state.queued = place, state.queued + 1
    return 0.0


@inlined
def _ports(plant: Plant, column: Records, bus: int, step: int) -> tuple[float, int, float]:
    """A column's MW into this bus, its other bus, and its MW into that. Zero if it has no use."""
    own, other_bus, other, third = 0.0, NONE, 0.0, 0.0
    for index in range(column.first_port, column.end_port):
        port = plant.ports[index]
        share = plant.table.flat[element(plant, port.series, step)]
        if port.bus == bus:
            own = share
        elif abs(share) > abs(other):
            other_bus, other, third = int(port.bus), share, max(third, abs(other))
        else:
            third = max(third, abs(share))
    return own if third <= _SIDE_STREAM * abs(own) else 0.0, other_bus, other


@inlined
def _through_flows(
    plant: Plant, work: Work, place: int, step: int, bus: int, worth: float
) -> float:
    """Demand that is `worth` less than what is being mended may go unmet for it."""
    lp, rates, length = work.simplex, work.meters.rates.flat, plant.blocks * STEPS
    for index in range(plant.flows + len(plant.demand)):
        column, value = plant.columns[index], index * length + step
        if column.must_run or work.design.capacity[index] == 0:
            continue
        own, other_bus, other = _ports(plant, column, bus, step)
        if own == 0 or (column.opposite != NONE and rates[column.opposite * length + step] > 0):
            continue
        if column.kind == FLOW:
            load_bounds(plant, work.design, lp, work.plans, index, step // STEPS)
            at = index * STEPS + step % STEPS
            bounds = (lp.lower.flat[at], lp.upper.flat[at])
        else:
            demand = plant.table.flat[element(plant, plant.demand[bus], step)]
            bounds = (0.0, demand if column.steering < worth else 0.0)
        onward = _END if other_bus == NONE else place + other_bus - bus
        mended = _reach(work, place, onward, _RATE, value, (own, other), bounds)
        if mended:
            return mended
    return 0.0


@inlined
def _through_store(
    plant: Plant, work: Work, origin: int, place: int, index: int, step: int
) -> None:
    """Between a store and its bus. A change stops where charging would turn into discharging."""
    store, power = plant.stores[index], work.design.stores[index].power
    value, into = index * plant.blocks * STEPS + step, place > origin
    now, tolerance = work.plans.net_charge.flat[value], work.design.state[0].tolerance
    rises = (work.detours[origin].need > 0) != into
    charging = now >= -tolerance if rises else now > tolerance
    gain = plant.step_hours * (store.charge_efficiency if charging else store.drain)
    ports, bounds = (
        (-1.0, gain) if into else (gain, -1.0),
        (0.0, power) if charging else (-power, 0.0),
    )
    _reach(work, origin, place, _NET_CHARGE, value, ports, bounds)


@inlined
def _through_time(plant: Plant, work: Work, place: int, index: int, step: int) -> float:
    """A store may hold more or less before the step, or after it."""
    sized, retention = work.design.stores[index], plant.stores[index].retention
    width, first = len(plant.demand) + len(plant.stores), index * plant.blocks * STEPS
    cyclic, bounds = math.isnan(sized.start), (0.0, sized.energy)
    if step or cyclic:
        before = (step or plant.steps) - 1
        earlier = place + (before - step) * width
        _reach(work, place, earlier, _LEVEL, first + before, (retention, -1.0), bounds)
    later = place + ((step + 1) % plant.steps - step) * width
    later = later if cyclic or step + 1 < plant.steps else _END
    return _reach(work, place, later, _LEVEL, first + step, (-1.0, retention), bounds)


@kernel
def _search(plant: Plant, work: Work, start: int, value: int, need: float, worth: float) -> float:
    """Carry out one detour for the shortage in `rates` at `value`. Returns the MW mended."""
    design, state, buses = work.design, work.design.state[0], len(plant.demand)
    width, link = buses + len(plant.stores), work.detours[start]
    state.visit += 1
    link.visit, link.parent, link.kind, link.value = state.visit, NONE, _RATE, value
    link.change, link.need, link.most = -1.0, need, work.meters.rates.flat[value]
    work.queue[0], state.queued, done = start, 1, 0
    while done < state.queued:
        place, done = work.queue[done], done + 1
        step, own = place // width, place % width
        if own < buses:
            mended = _through_flows(plant, work, place, step, own, worth)
            for built in range(0 if mended else state.stores):
                index = design.order[built]
                if plant.stores[index].bus == own:
                    _through_store(plant, work, place, step * width + buses + index, index, step)
        else:
            bus = step * width + plant.stores[own - buses].bus
            _through_store(plant, work, place, bus, own - buses, step)
            mended = _through_time(plant, work, place, own - buses, step)
        if mended:
            return mended
    # Later detours cannot pass through here either.
    for visited in range(state.queued):
        work.detours[work.queue[visited]].visit = -state.round
    return 0.0


@kernel
def find_detours(plant: Plant, work: Work) -> float:
    """Change the stores' plans, given the last clearing's rates. Returns the sum of MW mended."""
    state, rates, length = work.design.state[0], work.meters.rates.flat, plant.blocks * STEPS
    width, total = len(plant.demand) + len(plant.stores), 0.0
    visits = _VISITS_PER_PLACE * max(len(work.queue), 10_000)
    for index in range(len(plant.columns) - 1, plant.flows - 1, -1):
        column, state.round = plant.columns[index], state.round + 1
        for step in range(plant.steps if column.kind in (UNMET, SLACK) else 0):
            start, value = step * width + column.low, index * length + step
            while rates[value] > state.tolerance and visits > 0:
                if work.detours[start].visit == -state.round:
                    break
                total += _search(plant, work, start, value, column.sign, column.steering)
                visits -= state.queued
    return total
