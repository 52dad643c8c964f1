"""Mend a shortage, or a surplus with no taker, that only several stores together can.

Each store is scheduled alone, so one may be empty at a peak because it gave, hours before, what
another had to spare. A detour is a chain of such changes: this store gives more now, so it gave
less then, so that one gave more, so it took more the night before, when a boiler stood idle.

Detours are the augmenting paths of a network flow. Its places are each bus and each store in each
step, and they are searched breadth first, so the nearest cure is taken. Where no plant has anything
to spare, a detour may still end in a loop that loses less, as by sparing the leakier store.
"""

import math

from dispatch.arrays.layout import (
    FLOW,
    NONE,
    SLACK,
    UNMET,
    Detours,
    Plant,
    Records,
    Work,
    element,
    lane_sum,
)
from dispatch.clearing.steps import load_bounds
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import STEPS, Rows

_RATE, _NET_CHARGE, _LEVEL = range(3)  # the kinds of value that a detour changes
_END = -2  # in place of a place: the change needs nothing from anywhere else
_WASTEFUL = 1e4  # MW for each MW mended: beyond it, a detour would only stir up rounding
_SIDE_STREAM = 0.5  # of a flow's main port: third ports up to this are left to the clearing
# The least share that counts as losing less: at first none does, and large savings go before small.
_SAVINGS = (math.inf, 5e-3, 1e-4, 1e-7)
_PIPE_LOSS = 0.05  # of what stores move: about what other routes through a network could save
# A search for designs meets many that are plainly too small, so mending must earn its time. It has
# a millisecond's visits to places, and more in proportion to the shortage that it has mended.
_FIRST_VISITS, _EARNED_VISITS = 2**14, 2**20


@inlined
def _values(work: Work, kind: int) -> Rows:
    if kind == _RATE:
        return work.meters.rates
    return work.plans.net_charge if kind == _NET_CHARGE else work.plans.level


@inlined
def _queue(detours: Detours, place: int) -> None:
    search, link = detours.state[0], detours.places[place]
    if link.visit != search.visit:
        link.visit, link.waits = search.visit, 0
        detours.seen[search.seen], search.seen = place, search.seen + 1
    if not link.waits:
        detours.queue[search.queued % len(detours.queue)] = place
        link.waits, search.queued = 1, search.queued + 1


@inlined
def _leads_to(places: Records, place: int, origin: int) -> bool:
    while origin not in (NONE, place):
        origin = places[origin].parent
    return origin == place


@kernel
def _carry_out(
    work: Work, origin: int, closes: int, returned: float, most: float
) -> tuple[float, float]:
    """Make the changes that lead to `origin`, for as many MW there as all allow, up to `most`.

    A loop has `returned` some of each MW to the place at which it `closes`. Returns the MW, and
    what they mended.
    """
    places, need = work.detours.places, 0.0
    for applies in (False, True):
        place, need = origin, math.copysign(1.0, places[origin].need)
        while place != NONE:
            link = places[place]
            if place == closes and (need - returned) / need < 0.5 * _SAVINGS[-1]:
                return 0.0, 0.0
            need = (need - returned * (place == closes)) / link.gain
            most = min(most, link.room / abs(link.change * need)) if not applies else most
            _values(work, link.kind).flat[link.value] += link.change * need * most * applies
            place = link.parent
        if not most * need > 0:
            return 0.0, 0.0
    return most, most * need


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
    search, places, values = work.detours.state[0], work.detours.places, _values(work, kind).flat
    wanted, change, gain = places[origin].need, 1 / ports[0], -ports[1] / ports[0]
    room = bounds[1] - values[value] if wanted * change > 0 else values[value] - bounds[0]
    if not (room > work.design.state[0].tolerance and abs(wanted * change) < _WASTEFUL):
        return 0.0
    link, sign = places[max(place, 0)], math.copysign(1.0, wanted)
    known = place != _END and link.visit == search.visit
    if known and not wanted * gain / link.need < 1 - search.saving:
        return 0.0
    if place == _END or (known and _leads_to(places, place, origin)):
        moved, mended = _carry_out(work, origin, place, sign * gain, room / abs(change))
        values[value] += sign * change * moved
        return mended
    if link.visit == -search.round or (known and wanted * gain / link.need < 0):
        return 0.0
    link.parent, link.kind, link.value = origin, kind, value
    link.change, link.room, link.gain, link.need = change, room, gain, wanted * gain
    _queue(work.detours, place)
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
        against = 0.0 if column.opposite == NONE else rates[column.opposite * length + step]
        if own == 0 or against > work.design.state[0].tolerance:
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
) -> float:
    """Between a store and its bus. A change stops where charging would turn into discharging."""
    store, power = plant.stores[index], work.design.stores[index].power
    value, into = index * plant.blocks * STEPS + step, place > origin
    now, tolerance = work.plans.net_charge.flat[value], work.design.state[0].tolerance
    rises = (work.detours.places[origin].need > 0) != into
    charging = now >= -tolerance if rises else now > tolerance
    gain = plant.step_hours * (store.charge_efficiency if charging else store.drain)
    ports, bounds = (
        (-1.0, gain) if into else (gain, -1.0),
        (0.0, power) if charging else (-power, 0.0),
    )
    return _reach(work, origin, place, _NET_CHARGE, value, ports, bounds)


@inlined
def _through_time(plant: Plant, work: Work, place: int, index: int, step: int) -> float:
    """A store may hold more or less before the step, or after it."""
    sized, retention = work.design.stores[index], plant.stores[index].retention
    width, first = len(plant.demand) + len(plant.stores), index * plant.blocks * STEPS
    cyclic, bounds = math.isnan(sized.start), (0.0, sized.energy)
    if step or cyclic:
        before = (step or plant.steps) - 1
        earlier = place + (before - step) * width
        mended = _reach(work, place, earlier, _LEVEL, first + before, (retention, -1.0), bounds)
        if mended:
            return mended
    later = place + ((step + 1) % plant.steps - step) * width
    if not cyclic and step + 1 == plant.steps:
        least = 0.0 if work.design.state[0].rolling else plant.stores[index].end_share
        later, bounds = _END, (least * sized.energy, sized.energy)
    return _reach(work, place, later, _LEVEL, first + step, (-1.0, retention), bounds)


@inlined
def _give_up(plant: Plant, work: Work) -> None:
    """Later detours cannot pass through these places either. Note what the stores lose in them."""
    search, buses = work.detours.state[0], len(plant.demand)
    for number in range(search.seen):
        place = work.detours.seen[number]
        work.detours.places[place].visit = -search.round
        step, own = divmod(place, buses + len(plant.stores))
        if own >= buses:
            store, at = plant.stores[own - buses], (own - buses) * plant.blocks * STEPS + step
            share = store.drain - store.charge_efficiency + _PIPE_LOSS * (buses > 2)
            search.lost += abs(work.plans.net_charge.flat[at]) * share
            search.lost += work.plans.level.flat[at] * (1 - store.retention) / plant.step_hours


@kernel
def _search(plant: Plant, work: Work, index: int, step: int, visits: int) -> float:
    """Carry out one detour for a column's shortage in a step. Returns the MW mended."""
    design, detours, column = work.design, work.detours, plant.columns[index]
    search, buses, width = (
        detours.state[0],
        len(plant.demand),
        len(plant.demand) + len(plant.stores),
    )
    link, value = detours.places[step * width + column.low], index * plant.blocks * STEPS + step
    link.parent, link.kind, link.value, link.room = (
        NONE,
        _RATE,
        value,
        work.meters.rates.flat[value],
    )
    link.change, link.gain, link.need = -1.0, column.sign, column.sign
    search.visit, search.seen, search.queued, search.done = search.visit + 1, 0, 0, 0
    _queue(detours, step * width + column.low)
    while search.done < min(search.queued, visits):
        place = detours.queue[search.done % len(detours.queue)]
        search.done, detours.places[place].waits = search.done + 1, 0
        step, own = divmod(place, width)
        if own < buses:
            mended = _through_flows(plant, work, place, step, own, column.steering)
            for built in range(design.state[0].stores):
                store = design.order[built]
                if plant.stores[store].bus == own and not mended:
                    mended = _through_store(
                        plant, work, place, step * width + buses + store, store, step
                    )
        else:
            bus = step * width + plant.stores[own - buses].bus
            mended = _through_store(plant, work, place, bus, own - buses, step)
            mended = mended or _through_time(plant, work, place, own - buses, step)
        if mended:
            return mended
    _give_up(plant, work)
    return 0.0


@kernel
def find_detours(plant: Plant, work: Work) -> float:
    """Change the stores' plans, given the last clearing's rates. Returns the sum of MW mended.

    Losing less is slow to find, so it is tried only if that could mend all that is left.
    """
    search, rates, length = work.detours.state[0], work.meters.rates.flat, plant.blocks * STEPS
    width, tolerance = len(plant.demand) + len(plant.stores), work.design.state[0].tolerance
    visits, total, search.lost = _FIRST_VISITS, 0.0, 0.0
    for saving in _SAVINGS:
        search.saving, left = saving, 0.0
        for index in range(len(plant.columns) - 1, plant.flows - 1, -1):
            column, search.round = plant.columns[index], search.round + 1
            short = lane_sum(work.meters.energy, index) if column.kind in (UNMET, SLACK) else 0.0
            for step in range(plant.steps if short else 0):
                start = work.detours.places[step * width + column.low]
                while rates[index * length + step] > tolerance and visits > 0:
                    if start.visit == -search.round:
                        break
                    mended = _search(plant, work, index, step, visits)
                    total += mended
                    visits += int(_EARNED_VISITS * mended / short) - search.done
                left += rates[index * length + step]
        if not tolerance < left < search.lost:
            break
    return total
