"""The merit order of a radial network, at a given price of power.

Each node's offers are folded into those of the next node on the way to a goal. A pipe lets through
only the middle of a merit order: the cheapest offers must run for the demand that it cannot bring,
and the dearest have no way out. Time grows with the square of the offers, not with the cube of the
buses, as the simplex's does.

One other bus, the market, may touch the network, if it can always buy and sell all that it needs.
"""

from dispatch.arrays.layout import (
    FLOW,
    HIGHEST,
    LOWEST,
    NONE,
    SINGLE,
    SLACK,
    UNMET,
    Folded,
    Plant,
    Records,
    Tree,
    Work,
    clip,
    read,
)
from dispatch.clearing.steps import choose_columns, cost_of, load_bounds, load_needs
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import Lanes, count, each_step, where

_LEAST_PORT = 1e-7


@inlined
def _ports(plant: Plant, index: int) -> tuple[int, int, int, int]:
    """A column's node and its series there, and the same of another bus. A pipe has neither."""
    node, own, bus, other = NONE, plant.zero, NONE, plant.zero
    for place in range(plant.columns[index].first_port, plant.columns[index].end_port):
        port = plant.ports[place]
        if plant.nodes[port.bus].number == NONE:
            bus, other = int(port.bus) if bus == NONE else len(plant.nodes), port.series
        elif node == NONE:
            node, own = int(port.bus), port.series
        else:
            return NONE, plant.zero, NONE, plant.zero
    return node, own, bus, other


@inlined
def _find_market(plant: Plant, work: Work) -> bool:
    """Whether at most one other bus is in use. Its largest source and sink are the market's."""
    state, lp, bought, sold = work.tree.state[0], work.simplex, 0.0, 0.0
    state.market = state.source = state.sink = NONE
    for place in range(work.design.state[0].active):
        index = lp.active[place]
        column, bus = plant.columns[index], _ports(plant, index)[2]
        if bus == NONE or column.kind == SLACK:
            continue
        if bus == len(plant.nodes) or state.market not in (NONE, bus):
            return False
        state.market = bus
        most = min(column.peak_limit * work.design.capacity[index], column.peak_ceiling)
        if (
            column.kind == FLOW
            and column.form == SINGLE
            and not (column.must_run or column.committed)
        ):
            if column.sign > 0 and most > bought:
                state.source, bought = index, most
            elif column.sign < 0 and most > sold:
                state.sink, sold = index, most
    for place in range(work.design.state[0].stores):
        bus = plant.stores[work.design.order[place]].bus
        if plant.nodes[bus].number == NONE and bus != state.market:
            return False
    return True


@inlined
def _list_at(plant: Plant, work: Work, node: int, kind: int) -> None:
    """The active columns of a node, or with NONE those on the market alone."""
    tree, state = work.tree, work.tree.state[0]
    for place in range(work.design.state[0].active):
        index = work.simplex.active[place]
        column = plant.columns[index]
        at, own, bus, other = _ports(plant, index)
        wanted = column.kind == UNMET if kind == UNMET else column.kind not in (UNMET, SLACK)
        if (
            wanted
            and at == node
            and max(at, bus) != NONE
            and index not in (state.source, state.sink)
        ):
            offer = tree.offers[state.offers]
            offer.column, offer.node, offer.own, offer.other = index, node, own, other
            offer.own = other if node == NONE else own
            state.offers += 1


@kernel
def list_offers(plant: Plant, work: Work, goal: int, unmet: bool) -> bool:
    """In the order of the route to a node, then the market's. Returns whether the design suits."""
    tree, state = work.tree, work.tree.state[0]
    choose_columns(plant, work.design, work.simplex)
    if not _find_market(plant, work):
        return False
    state.route, state.offers = goal, 0
    for bus in range(len(plant.nodes)):
        tree.spans[bus].first = NONE
    for place in range(len(plant.routes)):
        stop = plant.routes[goal, place]
        span = tree.spans[stop.node]
        span.own, span.first = state.offers, state.offers if span.first == NONE else span.first
        _list_at(plant, work, stop.node, FLOW)
        if unmet:
            _list_at(plant, work, stop.node, UNMET)
        span.end = state.offers
        if stop.onward != NONE and tree.spans[stop.onward].first == NONE:
            tree.spans[stop.onward].first = span.first
    state.on_nodes = state.offers
    _list_at(plant, work, NONE, FLOW)
    return True


@inlined
def capacity_of(plant: Plant, work: Work, index: int, block: int) -> Lanes:
    """The most rate of a column that may be NONE, or not built."""
    if index == NONE or work.design.capacity[index] == 0:
        return each_step(0.0)
    if plant.columns[index].steady_bounds and block:
        return work.simplex.upper[index]
    return load_bounds(plant, work.design, work.simplex, work.plans, index, block)[1]


@inlined
def load_offers(plant: Plant, work: Work, block: int) -> bool:
    """State each offer in MW at the first node, or on the market. Returns whether all can be."""
    design, lp, tree, state = work.design, work.simplex, work.tree, work.tree.state[0]
    load_needs(plant, design, lp, work.plans, block)
    for place in range(state.offers):
        offer = tree.offers[place]
        column, port = plant.columns[offer.column], read(plant, offer.own, block)
        factor, offset, anew = 1.0, 0.0, column.varying or not block
        if offer.node != NONE:
            factor, offset = plant.nodes[offer.node].factor, plant.nodes[offer.node].offset
        if anew:
            if count(max(port, -port) < _LEAST_PORT):
                return False
            tree.rate_per_mw[place] = 1.0 / (port * factor)
            tree.power[place] = read(plant, offer.other, block) * tree.rate_per_mw[place]
        if anew or not column.steady_bounds:
            lower, upper = load_bounds(plant, design, lp, work.plans, offer.column, block)
            lower, upper = lower * port * factor, upper * port * factor
            tree.least[place], tree.amount[place] = (
                min(lower, upper),
                max(upper - lower, lower - upper),
            )
        if anew or not column.steady_cost:
            cost = cost_of(plant, design, work.plans, offer.column, block) - port * offset
            tree.cost[place] = cost * tree.rate_per_mw[place]
    for place in range(len(plant.routes)):
        stop = plant.routes[state.route, place]
        spare = lp.need[stop.node] * -plant.nodes[stop.node].factor
        for own in range(tree.spans[stop.node].own, tree.spans[stop.node].end):
            spare += tree.least[own]
        tree.spare[stop.node] = spare
        tree.inlet[stop.node] = capacity_of(plant, work, stop.inlet, block) * stop.inlet_mw
        tree.outlet[stop.node] = capacity_of(plant, work, stop.outlet, block) * stop.outlet_mw
    return True


@inlined
def _merge(folded: Folded, first: int, middle: int, end: int) -> None:
    """Two merit orders into one. Of equal prices, that of the first goes first."""
    for one in range(middle, end):
        price, open_mw, ahead = folded.price[one], folded.open[one], folded.ahead[one]
        for other in range(first, middle):
            before = folded.price[other] <= price
            ahead += where(before, folded.open[other], 0.0)
            folded.ahead[other] += where(before, 0.0, open_mw)
        folded.ahead[one] = ahead


@kernel
def fold(route: Records, tree: Tree, folded: Folded, power_price: Lanes, forces: bool) -> Lanes:
    """Returns what the goal has to spare before it takes any offer.

    What is `forced` is worked out only on request.
    """
    floor, pipe = each_step(0.0), folded.pipe
    for place in range(tree.state[0].offers):
        folded.price[place] = tree.cost[place] - tree.power[place] * power_price
        folded.open[place], folded.ahead[place], folded.forced[place] = tree.amount[place], 0.0, 0.0
    for place in range(len(route)):
        tree.floor[route[place].node] = tree.spare[route[place].node]
    for place in range(len(route)):
        stop = route[place]
        span, floor = tree.spans[stop.node], tree.floor[stop.node]
        for own in range(span.own, span.end):
            _merge(folded, span.first, own, own + 1)
        if stop.onward == NONE:
            break
        passed = clip(floor, -tree.inlet[stop.node], tree.outlet[stop.node])
        # The part of the merit order that gets through, in the precision of the offers.
        pipe[LOWEST], pipe[HIGHEST] = (
            passed - floor,
            max(tree.outlet[stop.node] - floor, passed - floor),
        )
        low, high = pipe[LOWEST], pipe[HIGHEST]
        for offer in range(span.first, span.end):
            start, width = folded.ahead[offer], folded.open[offer]
            if forces:
                folded.forced[offer] += clip(low - start, 0.0, width)
            start, end = clip(start, low, high), clip(start + width, low, high)
            folded.open[offer], folded.ahead[offer] = end - start, start - low
        tree.floor[stop.onward] += passed
        _merge(folded, tree.spans[stop.onward].first, span.first, span.end)
    return floor


@inlined
def most_to_spare(route: Records, tree: Tree, power_price: Lanes, dearest: float) -> Lanes:
    """At the goal, with all offers up to a price."""
    spare = each_step(0.0)
    for place in range(len(route)):
        tree.floor[route[place].node] = tree.spare[route[place].node]
    for place in range(len(route)):
        stop = route[place]
        spare = tree.floor[stop.node]
        for own in range(tree.spans[stop.node].own, tree.spans[stop.node].end):
            price = tree.cost[own] - tree.power[own] * power_price
            spare += where(price < dearest, tree.amount[own], 0.0)
        if stop.onward != NONE:
            tree.floor[stop.onward] += clip(spare, -tree.inlet[stop.node], tree.outlet[stop.node])
    return spare
