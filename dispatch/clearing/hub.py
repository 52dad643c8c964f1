"""The units of a system of one bus or two, as the hub sees them.

The hub is the bus whose stores are being scheduled. A single is a unit on the hub alone, and is
an offer as it stands. The others are coupled: they touch the other bus.
"""

import math

from dispatch.arrays.layout import (
    CHARGE,
    IMPOSSIBLE,
    SLACK,
    Design,
    Hub,
    Plans,
    Plant,
    Records,
    Simplex,
    read,
)
from dispatch.clearing.steps import (
    choose_columns,
    cost_of,
    load_bounds,
    load_needs,
)
from dispatch.vectors.compiling import inlined
from dispatch.vectors.lanes import Lanes, count, each_step, where

_LEAST_PORT = 1e-7


@inlined
def _ports(plant: Plant, index: int, bus: int) -> tuple[int, int]:
    """A column's series of MW into the hub, and into the other bus."""
    own = other = plant.zero
    for port in range(plant.columns[index].first_port, plant.columns[index].end_port):
        if plant.ports[port].bus == bus:
            own = plant.ports[port].series
        else:
            other = plant.ports[port].series
    return own, other


@inlined
def at_lowest_price(cost: Lanes, into_hub: Lanes, state: Records) -> Lanes:
    """What the other bus must pay for a coupled unit to break even."""
    return cost + into_hub * (IMPOSSIBLE * state.price_scale)


@inlined
def _sort_units(plant: Plant, design: Design, lp: Simplex, hub: Hub, plans: Plans) -> None:
    """Put the active columns in their first step's order, which most of them keep.

    Singles go by their price, steady ones first, and the coupled by that at the hub's lowest.
    """
    state, keys = design.state[0], hub.sort_key.flat
    for end in range(state.active):
        index, place = lp.active[end], end
        own, other = _ports(plant, index, state.hub)
        cost = cost_of(plant, design, plans, index, 0)
        if other == plant.zero:
            hub.taken[0] = cost / read(plant, own, 0)
            hub.taken[0] += 0.0 if plant.columns[index].steady_cost else state.dearest
        else:
            hub.taken[0] = at_lowest_price(cost, read(plant, own, 0), state) / read(plant, other, 0)
        key = hub.taken.flat[0]  # nothing is taken yet, so that row is free
        while place and keys[place - 1] > key:
            lp.active[place], keys[place] = lp.active[place - 1], keys[place - 1]
            place -= 1
        lp.active[place], keys[place] = index, key


@inlined
def list_units(plant: Plant, design: Design, lp: Simplex, hub: Hub, plans: Plans, bus: int) -> None:
    """List the singles, then the coupled. The hub's unmet demand is neither."""
    state = design.state[0]
    state.hub, state.units, state.stand_ins = bus, 0, 0
    state.dearest = plant.columns[plant.flows + bus].steering * state.price_scale
    choose_columns(plant, design, lp)
    _sort_units(plant, design, lp, hub, plans)
    for coupled in (False, True):
        state.singles = state.units
        for place in range(state.active):
            index, unit = lp.active[place], hub.units[state.units]
            column, unit.column = plant.columns[index], index
            unit.own, unit.other = _ports(plant, index, bus)
            listed = column.kind != SLACK and index != plant.flows + bus
            if listed and (unit.other != plant.zero) == coupled:
                unit.repriced = column.varying or not column.steady_cost
                unit.rebounded = column.varying or not column.steady_bounds
                hub.number[state.units] = 2.0 ** (state.units - state.singles)
                state.units += 1
                state.stand_ins += column.kind >= CHARGE


@inlined
def load_units(
    plant: Plant, design: Design, lp: Simplex, hub: Hub, plans: Plans, block: int, priced: int
) -> bool:
    """Restate each unit per MW of a bus: the hub for a single, and else the other.

    Only the first `priced` units get a price. Returns whether all reach that bus in every step.
    """
    state, reaches = design.state[0], True
    load_needs(plant, design, lp, plans, block)
    for place in range(state.units):
        unit = hub.units[place]
        if unit.rebounded or not block:
            port = read(plant, unit.own if place < state.singles else unit.other, block)
            if plant.columns[unit.column].varying or not block:
                reaches = reaches and not count(max(port, -port) < _LEAST_PORT)
                hub.rate_per_mw[place] = 1.0 / port
                hub.slope[place] = read(plant, unit.own, block) * hub.rate_per_mw[place]
            lower, upper = load_bounds(plant, design, lp, plans, unit.column, block)
            least, most = min(lower * port, upper * port), max(lower * port, upper * port)
            hub.least[place], hub.amount[place] = least, most - least
        if (unit.repriced or not block) and place < priced:
            cost = cost_of(plant, design, plans, unit.column, block)
            hub.price[place] = cost * hub.rate_per_mw[place]
    return reaches


@inlined
def least_spare(hub: Hub, lp: Simplex, state: Records) -> Lanes:
    """What the hub has to spare when the singles give their least, and the rest nothing."""
    spare = -lp.need[state.hub]
    for place in range(state.singles):
        spare += hub.least[place]
    return spare


@inlined
def rank(hub: Hub, prices: Lanes, first: int, end: int) -> None:
    """Set `hub.ahead` of each of these units to the MW of those among them that go before it.

    Most keep to the order in which they are listed. Only strays are compared with all the others.
    """
    total, price = each_step(0.0), each_step(-math.inf)
    for place in range(first, end):
        hub.units[place].strays = count(prices[place] < price)
        if not hub.units[place].strays:
            hub.ahead[place], total, price = total, total + hub.amount[place], prices[place]
    for place in range(first, end):
        if not hub.units[place].strays:
            continue
        total, price = each_step(0.0), prices[place]
        for other in range(first, end):
            before = prices[other] <= price if other < place else prices[other] < price
            total = where(before, total + hub.amount[other], total)
            if not hub.units[other].strays:
                hub.ahead[other] += where(before, 0.0, hub.amount[place])
        hub.ahead[place] = total
