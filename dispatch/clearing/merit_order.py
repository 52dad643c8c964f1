"""Merit order without the simplex, for one bus or two and no two-way link.

A survey lists what the units offer to the hub, and every step is then cleared from that record.
Whatever is out of the ordinary, such as a bus that cannot be balanced, is left to the simplex:
each kernel returns whether it did the job.
"""

from dispatch.arrays.layout import (
    NONE,
    SHORTAGE,
    SLACK_PRICE,
    Crossings,
    Hub,
    Offers,
    Plant,
    Records,
    Work,
    clip,
    read,
    to_level,
)
from dispatch.clearing.crossings import MOST_COUPLED, replay, walk
from dispatch.clearing.hub import least_spare, list_units, load_units, rank
from dispatch.clearing.steps import (
    close_meters,
    meter,
    open_meters,
    open_power,
)
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import Lanes, count, each_step, where


@inlined
def _segments_under(record: Crossings, block: int, price: Lanes) -> Lanes:
    supply, first = each_step(0.0), record.first[block]
    for segment in range(first, record.first[block + 1]):
        cheaper = record.price[segment - first] < price
        supply = where(cheaper, supply + record.amount[segment], supply)
    return supply


@inlined
def _supply_under(hub: Hub, record: Crossings, state: Records, block: int, price: Lanes) -> Lanes:
    """The MW of all offers that are cheaper than a price."""
    supply = _segments_under(record, block, price)
    for place in range(state.singles):
        supply = where(hub.price[place] < price, supply + hub.amount[place], supply)
    return supply


@inlined
def _rank_all(hub: Hub, record: Crossings, state: Records, block: int) -> None:
    """Set `hub.ahead` to the MW of all offers that go before each single."""
    rank(hub, hub.price, 0, state.singles)
    for place in range(state.singles if state.units > state.singles else 0):
        hub.ahead[place] += record.ahead[block * state.singles + place]


@inlined
def add_offer(
    offers: Offers, row: int, price: Lanes, start: Lanes, end: Lanes, reach: float
) -> int:
    """List the part of an offer that the stores can reach. Returns the next row."""
    start, end = max(start, -reach), min(end, reach)
    offers.price[row], offers.start[row], offers.amount[row] = price, start, max(end - start, 0.0)
    return row + (count(end > start) > 0)


@inlined
def _list_offers(
    hub: Hub,
    record: Crossings,
    state: Records,
    offers: Offers,
    block: int,
    floor: Lanes,
    reach: float,
) -> None:
    row, start = offers.first[block], floor
    _rank_all(hub, record, state, block)
    for place in range(state.singles):
        below = floor + hub.ahead[place]
        row = add_offer(offers, row, hub.price[place], below, below + hub.amount[place], reach)
    for segment in range(record.first[block], record.first[block + 1]):
        price, below = record.price[segment - record.first[block]], start
        for place in range(state.singles):
            below = where(hub.price[place] <= price, below + hub.amount[place], below)
        row = add_offer(offers, row, price, below, below + record.amount[segment], reach)
        start += record.amount[segment]
    top = floor + _supply_under(hub, record, state, block, each_step(SHORTAGE * state.price_scale))
    offers.floor[block], offers.top[block] = clip(floor, -reach, reach), clip(top, -reach, reach)
    offers.first[block + 1] = row


@inlined
def _cost_at_floor(
    hub: Hub, record: Crossings, state: Records, block: int, floor: Lanes, reach: float
) -> Lanes:
    """What the step costs when the stores take the least that they can. Offers must be ranked."""
    wanted, cost = max(-reach - floor, 0.0), max(floor - reach, 0.0) * SLACK_PRICE
    cost, left = cost * state.price_scale, wanted
    for place in range(state.singles):
        taken = clip(wanted - hub.ahead[place], 0.0, hub.amount[place])
        taken = where(hub.price[place] < state.dearest, taken, 0.0)
        cost, left = cost + (hub.least[place] + taken) * hub.price[place], left - taken
    if state.units > state.singles:
        cost += record.cost[0]
        for segment in range(record.first[block], record.first[block + 1]):
            taken = clip(left, 0.0, record.amount[segment])
            cost, left = cost + taken * record.price[segment - record.first[block]], left - taken
    return cost + where(left > state.tolerance, left, 0.0) * state.dearest


@kernel
def survey_hub(plant: Plant, work: Work, bus: int, store: int, costed: bool) -> bool:
    """Collect the offers to the open stores of a bus, and if `costed` the cost at their floor.

    For a `store` under the priority rule, set `curves.most` to what it trades at its threshold.
    """
    design, lp, hub, record = work.design, work.simplex, work.hub, work.crossings
    state, reach = design.state[0], open_power(design)
    state.surveyed = 0
    if lp.buses > 2 or plant.two_way:
        return False
    list_units(plant, design, lp, hub, work.plans, bus)
    if state.units - state.singles > MOST_COUPLED:
        return False
    for block in range(plant.blocks):
        if not load_units(plant, design, lp, hub, work.plans, block, state.units):
            return False
        floor, record.first[block + 1] = least_spare(hub, lp, state), 0
        if state.units > state.singles:
            if not walk(hub, lp, record, state, block, reach - floor):
                return False
            floor += record.floor[block]
            for place in range(state.singles):
                ahead = _segments_under(record, block, hub.price[place])
                record.ahead[block * state.singles + place] = ahead
        elif lp.buses == 2 and count(max(lp.need[1 - bus], -lp.need[1 - bus]) > 0):
            return False
        if store != NONE:
            fixed, power = plant.stores[store], design.stores[store].power
            price = read(plant, fixed.threshold, block)
            price += read(plant, fixed.threshold_co2, block) * state.carbon_weight
            price = min(price, SHORTAGE * state.price_scale)
            wanted = clip(floor + _supply_under(hub, record, state, block, price), -power, power)
            work.curves.most[block] = to_level(fixed, wanted, plant.step_hours)
        elif reach > 0 or costed:
            _list_offers(hub, record, state, work.offers, block, floor, reach)
        if costed:
            work.offers.cost[block] = _cost_at_floor(hub, record, state, block, floor, reach)
    state.surveyed = not state.stand_ins
    return True


@kernel
def clear_hub(plant: Plant, work: Work) -> bool:
    """Clear every step and add up the meters, from the last survey if it still holds."""
    design, lp, hub, record = work.design, work.simplex, work.hub, work.crossings
    state, meters = design.state[0], work.meters
    for store in range(len(plant.stores)):
        design.stores[store].open = 0
    if not (state.surveyed or survey_hub(plant, work, 0, NONE, False)):
        return False
    open_meters(plant, design, meters)
    unmet, coupled = plant.flows + state.hub, state.units > state.singles
    for block in range(plant.blocks):
        load_units(plant, design, lp, hub, work.plans, block, state.singles)
        wanted, real = -least_spare(hub, lp, state), read(plant, plant.real, block)
        wanted -= record.floor[block] if coupled else each_step(0.0)
        left = wanted
        _rank_all(hub, record, state, block)
        for place in range(state.singles):
            taken = clip(wanted - hub.ahead[place], 0.0, hub.amount[place])
            hub.taken[place] = where(hub.price[place] < state.dearest, taken, 0.0)
            left -= hub.taken[place]
        if coupled:
            left = replay(hub, lp, record, state, block, max(left, 0.0))
        beyond = max(left - max(lp.upper[unmet], 0.0), -wanted)
        if count(beyond * real > state.tolerance):
            return False
        for place in range(state.units):
            index = hub.units[place].column
            rate = (hub.least[place] + hub.taken[place]) * hub.rate_per_mw[place]
            rate = clip(rate, lp.lower[index], lp.upper[index])
            meter(plant, meters, state, index, block, rate * real)
        if count(left > state.tolerance):
            meter(plant, meters, state, unmet, block, min(left, lp.upper[unmet]) * real)
    close_meters(plant, design, lp, meters)
    return True
