"""Clear every step in merit order, with the stores' plans as they stand."""

from dispatch.arrays.layout import (
    CHARGE,
    CO2,
    COST,
    DISCHARGE,
    FLOW,
    FREE,
    NONE,
    OFF,
    SLACK,
    UNMET,
    Design,
    Meters,
    Plans,
    Plant,
    Records,
    Simplex,
    read,
)
from dispatch.clearing.basis import follow_change, keep_basis, recall_basis, start_cold
from dispatch.clearing.simplex import price_basis, rate_of, solve, with_two_buses
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import Lanes, count, each_step, where

_ALL_BUT_ROUNDING = 1 - 1e-15
_BLOCKS_PER_BASIS = 32  # a fresh basis now and then keeps rounding errors from piling up


@inlined
def _list_column(lp: Simplex, state: Records, column: Records, index: int, opens: bool) -> None:
    """Add a column to the last group, or with `opens` to a new one."""
    if opens:
        group = lp.groups[state.groups]
        group.form, group.low, group.high = column.form, column.low, column.high
        group.first, state.groups = state.active, state.groups + 1
    lp.active[state.active], listed = index, lp.listed[state.active]
    listed.number, listed.sign = index, column.sign
    state.active += 1
    lp.groups[state.groups - 1].end = state.active


@kernel
def choose_columns(plant: Plant, design: Design, lp: Simplex) -> None:
    """List the columns that can run, in groups, those with a penalty last."""
    state, last = design.state[0], (NONE, NONE, NONE, False)
    state.active = state.groups = state.unpenalised = 0
    for index in plant.grouped:
        column, runs = plant.columns[index], design.capacity[index] > 0
        if column.kind >= CHARGE:
            sized = design.stores[column.owner]
            runs = sized.stands_in > sized.open
            sized.stood_in |= runs
        if runs:
            penalised = column.kind in (UNMET, SLACK)
            shape = (column.form, column.low, column.high, penalised)
            _list_column(lp, state, column, index, shape != last)
            last, state.unpenalised = shape, state.unpenalised if penalised else state.groups


@inlined
def open_power(design: Design) -> float:
    """The MW that the open stores can take or give together."""
    power = 0.0
    for place in range(design.state[0].stores):
        if design.stores[design.order[place]].open:
            power += design.stores[design.order[place]].power
    return power


@inlined
def cost_of(plant: Plant, design: Design, plans: Plans, index: int, block: int) -> Lanes:
    """A column's cost in the merit order."""
    state, column = design.state[0], plant.columns[index]
    cost = each_step(column.steering * state.price_scale)
    if column.kind == FLOW:
        cost += read(plant, column.merit, block)
        cost += read(plant, column.co2, block) * state.carbon_weight
    elif column.kind == CHARGE:
        cost -= plans.bid[column.owner * plant.blocks + block]
    elif column.kind == DISCHARGE:
        cost += plans.ask[column.owner * plant.blocks + block]
    return cost


@inlined
def unit_size(plant: Plant, design: Design, index: int) -> float:
    """The size of what switches on and off in a flow."""
    return plant.columns[index].unit_size or design.capacity[index]


@inlined
def load_bounds(
    plant: Plant, design: Design, lp: Simplex, plans: Plans, index: int, block: int
) -> tuple[Lanes, Lanes]:
    """Set and return a column's bounds. Unmet demand must come after all savings."""
    column, upper = plant.columns[index], each_step(design.state[0].unlimited)
    if column.kind == FLOW:
        upper = min(upper, read(plant, column.ceiling, block))
        upper = min(upper, read(plant, column.limit, block) * design.capacity[index])
    elif column.kind == UNMET:
        upper = max(lp.upper[index], 0.0)
    elif column.kind == CHARGE:
        upper = plans.can_charge[column.owner * plant.blocks + block]
    elif column.kind == DISCHARGE:
        upper = plans.can_discharge[column.owner * plant.blocks + block]
    lower = upper if column.must_run else each_step(0.0)
    if column.switch != NONE:
        switch = design.switches[column.switch * plant.blocks + block]
        upper = where(switch == OFF, 0.0, upper)
        if column.committed:
            running = read(plant, column.limit, block) * unit_size(plant, design, index) * switch
            upper = where(switch > OFF, min(upper, running), upper)
            lower = max(lower, where(switch == FREE, 0.0, min(running * column.min_load, upper)))
    lp.lower[index], lp.upper[index] = lower, upper
    if column.relieves != NONE:
        saved = upper * read(plant, plant.ports[column.first_port].series, block)
        lp.upper[column.relieves] -= saved
    return lower, upper


@inlined
def load_needs(plant: Plant, design: Design, lp: Simplex, plans: Plans, block: int) -> None:
    for bus in range(lp.buses):
        lp.need[bus] = read(plant, plant.demand[bus], block)
        lp.upper[plant.flows + bus] = lp.need[bus]
    for place in range(design.state[0].stores):
        store = design.order[place]
        sized = design.stores[store]
        if sized.planned and not (sized.open or sized.stands_in):
            lp.need[plant.stores[store].bus] += plans.net_charge[store * plant.blocks + block]


@inlined
def _withdraw_offers(plant: Plant, design: Design, lp: Simplex, plans: Plans, block: int) -> None:
    """A store that stands in no more keeps its prices, so that a kept basis is still near."""
    for store in range(len(plant.stores)):
        sized, charge = design.stores[store], len(plant.columns) - 2 * (len(plant.stores) - store)
        if sized.stood_in and sized.stands_in <= sized.open:
            for index in range(charge, charge + 2):
                lp.cost[index], lp.upper[index] = cost_of(plant, design, plans, index, block), 0.0


@inlined
def _reprice(plant: Plant, lp: Simplex, state: Records) -> bool:
    price_basis(lp, plant.columns, plant.ports, state)
    return solve(lp, plant.columns, plant.ports, state)


@kernel
def clear_block(
    plant: Plant, design: Design, lp: Simplex, plans: Plans, block: int, bus: int, draw: float
) -> None:
    """Clear 16 steps, with `draw` taken from `bus`.

    They start from the basis with which they were last cleared, or else from an earlier block's.
    """
    state = design.state[0]
    load_needs(plant, design, lp, plans, block)
    for place in range(state.active):
        index = lp.active[place]
        if not (plant.columns[index].steady_cost and block):
            lp.cost[index] = cost_of(plant, design, plans, index, block)
        if not (plant.columns[index].steady_bounds and block):
            load_bounds(plant, design, lp, plans, index, block)
    lp.need[bus] += draw
    _withdraw_offers(plant, design, lp, plans, block)
    again, since_cold = block < min(state.cleared, lp.own_slots), block % _BLOCKS_PER_BASIS
    warm = again or since_cold > 0
    if warm:
        recall_basis(lp, block if again else block - (lp.lag if since_cold >= lp.lag else 1))
    for place in range(state.active):
        index = lp.active[place]
        if plant.columns[index].varying or block == 0:
            for port in range(plant.columns[index].first_port, plant.columns[index].end_port):
                lp.matrix[plant.ports[port].entry] = read(plant, plant.ports[port].series, block)
            warm = warm and (again or follow_change(lp, plant.columns, plant.ports, index))
    while True:
        if not warm:
            start_cold(lp)
        if (
            _reprice(plant, with_two_buses(lp), state)
            if lp.buses == 2
            else _reprice(plant, lp, state)
        ):
            keep_basis(lp, block)
            state.cleared = max(state.cleared, block + 1)
            return
        if not warm:
            state.failed = 1
            return
        warm = False


@inlined
def _stop_counterflow(plant: Plant, design: Design, lp: Simplex, block: int, always: bool) -> bool:
    """Where a link runs both ways, which would waste energy, close its weaker direction."""
    closed = False
    for index in range(plant.flows):
        one = plant.columns[index]
        if one.opposite > index and design.capacity[index] * design.capacity[one.opposite] > 0:
            there, back = rate_of(lp, index), rate_of(lp, one.opposite)
            both = min(there, back) > (-1.0 if always else design.state[0].tolerance)
            if count(both):
                closed = True
                first = one.switch * plant.blocks + block
                second = plant.columns[one.opposite].switch * plant.blocks + block
                design.switches[first] = where(both & (there < back), OFF, design.switches[first])
                design.switches[second] = where(
                    both & (there >= back), OFF, design.switches[second]
                )
    return closed


@inlined
def open_meters(plant: Plant, design: Design, meters: Meters) -> None:
    """Every rate of a flow that is built is written anew, so only the others' are wiped."""
    meters.sums[COST], meters.sums[CO2] = 0.0, 0.0
    for index in range(len(plant.columns)):
        meters.energy[index], meters.peak[index], kind = 0.0, 0.0, plant.columns[index].kind
        wiped = index >= plant.flows or design.capacity[index] == 0
        for block in range(plant.blocks if meters.records and wiped and kind < CHARGE else 0):
            meters.rates[index * plant.blocks + block] = 0.0


@inlined
def meter(
    plant: Plant, meters: Meters, state: Records, index: int, block: int, rate: Lanes
) -> None:
    column, rate = plant.columns[index], where(rate > state.tolerance, rate, 0.0)
    meters.energy[index] += rate
    if meters.records:
        meters.rates[index * plant.blocks + block] = rate
    if column.kind == FLOW and not column.steady_cost:
        meters.sums[COST] += rate * read(plant, column.cost, block)
        meters.sums[CO2] += rate * read(plant, column.co2, block)
    if column.size == NONE or column.steady_bounds:
        meters.peak[index] = max(meters.peak[index], rate)
        return
    limit = read(plant, column.limit, block)
    if count(rate * _ALL_BUT_ROUNDING > meters.peak[index] * limit):
        meters.peak[index] = max(meters.peak[index], where(rate > 0, rate / limit, 0.0))


@inlined
def close_meters(plant: Plant, design: Design, lp: Simplex, meters: Meters) -> None:
    """What is steady is applied once, to the totals."""
    for place in range(design.state[0].active):
        index = lp.active[place]
        column = plant.columns[index]
        if column.steady_cost:
            meters.sums[COST] += meters.energy[index] * read(plant, column.cost, 0)
            meters.sums[CO2] += meters.energy[index] * read(plant, column.co2, 0)
        if column.steady_bounds and column.size != NONE:
            meters.peak[index] /= read(plant, column.limit, 0)


@kernel
def clear_all(
    plant: Plant, design: Design, lp: Simplex, plans: Plans, meters: Meters, fix_directions: bool
) -> None:
    """Clear every step and add up the meters."""
    state = design.state[0]
    for store in range(len(plant.stores)):
        design.stores[store].open = 0
    choose_columns(plant, design, lp)
    open_meters(plant, design, meters)
    for block in range(plant.blocks):
        always, unsettled = fix_directions, True
        while unsettled:
            clear_block(plant, design, lp, plans, block, 0, 0.0)
            unsettled = plant.two_way and _stop_counterflow(plant, design, lp, block, always)
            always = False
        real = read(plant, plant.real, block)
        for place in range(state.active):
            index = lp.active[place]
            meter(plant, meters, state, index, block, rate_of(lp, index) * real)
    close_meters(plant, design, lp, meters)
