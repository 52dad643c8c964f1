"""Clear and survey a radial network without the simplex. Each kernel returns whether it could.

The price of power is what exports earn if the network has power to spare at that price, and what
imports cost if it lacks power at that. Otherwise it lies between, where the network needs neither.
"""

from dispatch.arrays.layout import (
    FIXED,
    HIGHEST,
    LOST,
    LOWEST,
    NONE,
    NOT_YET,
    OPERATING_COST,
    SHORTAGE,
    TRACKED,
    UNMET_PRICE,
    Folded,
    Plant,
    Records,
    Tree,
    Work,
    clip,
    lane_sum,
    read,
)
from dispatch.clearing.merit_order import add_offer
from dispatch.clearing.radial_offers import (
    capacity_of,
    fold,
    list_offers,
    load_offers,
    most_to_spare,
)
from dispatch.clearing.steps import (
    close_meters,
    cost_of,
    load_bounds,
    meter,
    open_meters,
    open_power,
)
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import Lanes, count, each_step, where

_ROUGH_TURNS, _MOST_TURNS = 1, 40
# With stores on so few nodes the simplex is quick enough, and it follows the price of power.
_FEW_NODES = 3
# The most, as a share of the cost of operation, that a fixed price of power may be shown to lose.
# On generated networks the true loss was a third to a half of that.
_MISLED = 5e-3
_ROUNDING = 1e-3  # of the peak demand: far more than a merit order in single precision is off


@inlined
def _run_at(route: Records, tree: Tree, folded: Folded, power_price: Lanes) -> tuple[Lanes, Lanes]:
    """Fill `tree.taken`. Returns its cost, and the power that it gives."""
    state, floor = tree.state[0], fold(route, tree, folded, power_price, True)
    cost, power = each_step(0.0), each_step(0.0)
    for place in range(state.offers):
        taken = folded.forced[place] + clip(-floor - folded.ahead[place], 0.0, folded.open[place])
        if place >= state.on_nodes:
            taken = where(folded.price[place] < 0, tree.amount[place], 0.0)
        tree.taken[place] = taken
        cost, power = cost + taken * tree.cost[place], power + taken * tree.power[place]
    return cost, power


@inlined
def _market(plant: Plant, work: Work, block: int) -> tuple[Lanes, Lanes, Lanes, bool]:
    """The power to spare before any offer is taken, the lowest price and the highest.

    Last, whether the market can buy and sell all that it may have to.
    """
    tree, state, design = work.tree, work.tree.state[0], work.design
    if state.market == NONE:
        return each_step(0.0), each_step(0.0), each_step(0.0), True
    spare, more, less = -work.simplex.need[state.market], each_step(0.0), each_step(0.0)
    for place in range(state.offers):
        swing = tree.amount[place] * tree.power[place]
        spare += tree.least[place] * tree.power[place]
        more, less = more + max(swing, 0.0), less + min(swing, 0.0)
    high = (
        each_step(0.0)
        if state.source == NONE
        else cost_of(plant, design, work.plans, state.source, block)
    )
    low = high if state.sink == NONE else -cost_of(plant, design, work.plans, state.sink, block)
    high = low if state.source == NONE else high
    beyond = max(
        spare + more - capacity_of(plant, work, state.sink, block),
        -spare - less - capacity_of(plant, work, state.source, block),
    )
    dearest = SHORTAGE * design.state[0].price_scale
    return (
        spare,
        low,
        high,
        not count((beyond > design.state[0].tolerance) | (low > high) | (high > dearest)),
    )


@inlined
def _balance_power(
    plant: Plant, work: Work, folded: Folded, block: int, turns: int
) -> tuple[Lanes, Lanes, bool]:
    """Fill `tree.taken`. Returns the price of power, and the MW that are sold.

    The price between is where two runs, one short of power and one not, cost the same. A run at
    that price takes the place of one of them, until it gains nothing; the two are then blended.
    """
    tree, offers = work.tree, work.tree.state[0].offers
    route = plant.routes[tree.state[0].route]
    spare, low, high, suits = _market(plant, work, block)
    low_cost, low_power = _run_at(route, tree, folded, low)
    if not (suits and count((low_power < -spare) & (low < high))):
        return low, spare + low_power, suits
    for place in range(offers):
        tree.at_low[place] = tree.taken[place]
    high_cost, high_power = _run_at(route, tree, folded, high)
    for place in range(offers):
        tree.at_high[place] = tree.taken[place]
    between = (low_power < -spare) & (high_power > -spare)
    price, searching = where(low_power < -spare, high, low), between
    for turn in range(turns + 1):
        price = where(between, (high_cost - low_cost) / (high_power - low_power), price)
        if turn == turns or not count(searching):
            break
        cost, power = _run_at(route, tree, folded, price)
        gain, size = low_cost - cost - price * (low_power - power), max(low_cost, -low_cost)
        searching = searching & (gain > 1e-12 * (size + max(high_cost, -high_cost)))
        lacks, spares = searching & (power < -spare), searching & (power >= -spare)
        low_cost, low_power = where(lacks, cost, low_cost), where(lacks, power, low_power)
        high_cost, high_power = where(spares, cost, high_cost), where(spares, power, high_power)
        for place in range(offers):
            tree.at_low[place] = where(lacks, tree.taken[place], tree.at_low[place])
            tree.at_high[place] = where(spares, tree.taken[place], tree.at_high[place])
    share = where(low_power < -spare, 1.0, 0.0)
    share = where(between, (-spare - low_power) / (high_power - low_power), share)
    for place in range(offers):
        tree.taken[place] = tree.at_low[place] + share * (tree.at_high[place] - tree.at_low[place])
    return price, spare + low_power + share * (high_power - low_power), True


@inlined
def _meter_one(plant: Plant, work: Work, index: int, block: int, rate: Lanes) -> None:
    if index != NONE and work.design.capacity[index] > 0:
        rate = clip(rate, work.simplex.lower[index], work.simplex.upper[index])
        rate *= read(plant, plant.real, block)
        meter(plant, work.meters, work.design.state[0], index, block, rate)


@inlined
def _meter_block(plant: Plant, work: Work, block: int, sold: Lanes, unmet: bool) -> bool:
    """Returns whether every node balances."""
    tree, state, beyond = work.tree, work.tree.state[0], each_step(0.0)
    for bus in range(len(plant.nodes)):
        tree.floor[bus] = tree.spare[bus]
    for place in range(state.offers):
        offer, taken = tree.offers[place], tree.taken[place]
        rate = (tree.least[place] + taken) * tree.rate_per_mw[place]
        _meter_one(plant, work, offer.column, block, rate)
        if offer.node != NONE:
            tree.floor[offer.node] += taken
        if not unmet:  # a cap's price may make plant dearer than a shortage
            dear = tree.cost[place] > 0.1 * UNMET_PRICE * work.design.state[0].price_scale
            beyond = max(beyond, where(dear, taken, 0.0))
    for place in range(len(plant.routes)):
        stop = plant.routes[state.route, place]
        spare = tree.floor[stop.node]
        beyond = max(beyond, max(spare - tree.outlet[stop.node], -spare - tree.inlet[stop.node]))
        if stop.onward != NONE:
            tree.floor[stop.onward] += spare
            _meter_one(plant, work, stop.outlet, block, spare / stop.outlet_mw)
            _meter_one(plant, work, stop.inlet, block, -spare / stop.inlet_mw)
    for index in range(plant.flows):
        if plant.columns[index].first_port == plant.columns[index].end_port:  # a demand outside
            rate = load_bounds(plant, work.design, work.simplex, work.plans, index, block)[0]
            _meter_one(plant, work, index, block, rate)
    _meter_one(plant, work, state.sink, block, sold)
    _meter_one(plant, work, state.source, block, -sold)
    return not count(beyond * read(plant, plant.real, block) > work.design.state[0].tolerance)


@inlined
def _add_error(plant: Plant, work: Work, block: int, price: Lanes, sold: Lanes) -> None:
    """By how much the steps cost more than at the price of power that the stores were shown.

    At that price their plans were the best, and no plans can cost less than those did there.
    """
    tree, shown, real = work.tree, work.tree.power_price[block], read(plant, plant.real, block)
    cost, least, power = each_step(0.0), each_step(0.0), each_step(0.0)
    for place in range(tree.state[0].offers):
        cost, least = (
            cost + tree.taken[place] * tree.cost[place],
            least + tree.least[place] * tree.cost[place],
        )
        power += tree.taken[place] * tree.power[place]
    whole = cost + least - price * sold
    tree.error[OPERATING_COST] += max(whole, -whole) * real
    if count(~(price == shown)):
        its_cost, its_power = _run_at(plant.routes[0], tree, tree.exact, shown)
        tree.error[LOST] += (
            cost - price * sold - its_cost + shown * (sold - power + its_power)
        ) * real


@kernel
def _clear(plant: Plant, work: Work) -> bool:
    """Unmet demand is offered only if some step needs it."""
    design, state, errors = work.design, work.design.state[0], work.tree.error
    for store in range(len(plant.stores)):
        design.stores[store].open = 0
    for unmet in (False, True):
        if not (len(plant.routes) and list_offers(plant, work, 0, unmet)):
            return False
        open_meters(plant, design, work.meters)
        balanced, block, fixed = True, 0, state.power_price == FIXED
        if fixed:
            errors[LOST], errors[OPERATING_COST] = 0.0, 0.0
        while balanced and block < plant.blocks:
            if not load_offers(plant, work, block):
                return False
            price, sold, suits = _balance_power(plant, work, work.tree.exact, block, _MOST_TURNS)
            if not suits:
                return False
            balanced, block = _meter_block(plant, work, block, sold, unmet), block + 1
            if fixed:
                _add_error(plant, work, block - 1, price, sold)
        if balanced:
            state.misled = fixed and lane_sum(errors, LOST) > _MISLED * lane_sum(
                errors, OPERATING_COST
            )
            close_meters(plant, design, work.simplex, work.meters)
            return True
    return False


@inlined
def _has_many_stores(plant: Plant, work: Work) -> bool:
    design, nodes = work.design, 0
    for place in range(design.state[0].stores):
        bus = plant.stores[design.order[place]].bus
        new = plant.nodes[bus].number != NONE
        for before in range(place):
            new = new and plant.stores[design.order[before]].bus != bus
        nodes += new
    return nodes > _FEW_NODES


@inlined
def _find_power_prices(plant: Plant, work: Work) -> bool:
    for block in range(plant.blocks):
        if not load_offers(plant, work, block):
            return False
        work.tree.power_price[block], _, suits = _balance_power(
            plant, work, work.tree.rough, block, _ROUGH_TURNS
        )
        if not suits:
            return False
    return True


@kernel
def _survey(plant: Plant, work: Work, bus: int) -> bool:
    """Power keeps the price that it had at the first survey since the stores were last idle."""
    design, tree, offers = work.design, work.tree, work.offers
    state, reach = design.state[0], open_power(design)
    if not (
        len(plant.routes) and plant.nodes[bus].number != NONE and _has_many_stores(plant, work)
    ):
        return False
    if state.power_price == TRACKED or not list_offers(plant, work, plant.nodes[bus].number, False):
        return False
    if state.power_price == NOT_YET:
        state.power_price = FIXED if _find_power_prices(plant, work) else TRACKED
    factor, offset = plant.nodes[bus].factor, plant.nodes[bus].offset
    route, rough, per_mw = plant.routes[tree.state[0].route], tree.rough, 1 / factor
    dearest = SHORTAGE * state.price_scale
    for block in range(plant.blocks):
        if state.power_price == TRACKED or not load_offers(plant, work, block):
            return False
        power_price, row = tree.power_price[block], offers.first[block]
        floor = fold(route, tree, rough, power_price, False) * per_mw
        rough.pipe[LOWEST] = rough.pipe[HIGHEST] = floor
        for place in range(tree.state[0].on_nodes):
            start = rough.pipe[LOWEST] + rough.ahead[place] * per_mw
            end, price = start + rough.open[place] * per_mw, rough.price[place] * factor + offset
            row = add_offer(offers, row, price, start, end, reach)
            cheap = rough.price[place] < dearest
            rough.pipe[HIGHEST] = max(rough.pipe[HIGHEST], where(cheap, end, rough.pipe[LOWEST]))
        top = each_step(reach)
        # Only where a shortage may be near is the top worked out in full precision.
        if count(rough.pipe[HIGHEST] < reach + _ROUNDING * plant.peak_demand):
            top = most_to_spare(route, tree, power_price, dearest) * per_mw
        offers.floor[block], offers.top[block] = (
            clip(floor, -reach, reach),
            clip(top, -reach, reach),
        )
        offers.first[block + 1] = row
    return True


@inlined
def clear_tree(plant: Plant, work: Work, tree: Tree | None) -> bool:
    """Clear every step and add up the meters."""
    if tree is None:
        return False
    return _clear(plant, work)


@inlined
def survey_tree(plant: Plant, work: Work, tree: Tree | None, bus: int) -> bool:
    """Collect the offers to the open stores of a node."""
    if tree is None:
        return False
    return _survey(plant, work, bus)
