"""Operate a design whose switches are set: schedule its stores, then clear every step."""

import math

from dispatch.arrays.layout import (
    FREE,
    NONE,
    NOT_YET,
    OFF,
    SLACK,
    TO_ADD_UP,
    TRACKED,
    Design,
    Plant,
    Work,
    lane_sum,
    read,
)
from dispatch.clearing.merit_order import clear_hub
from dispatch.clearing.radial_clearing import clear_tree
from dispatch.clearing.steps import clear_all
from dispatch.rules.stores.detours import find_detours
from dispatch.rules.stores.passes import guide_stores, prioritise_store
from dispatch.rules.stores.supply import can_share
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import count, each_step, where

# Ways to schedule several stores. By value: from the longest to the shortest, each standing in
# for the shorter ones as an offer at the value of its energy, then back up on what is left.
# Stores that share a table are valued together, as a pool.
# In turn: each on what the others leave, which never makes a plan worse or impossible.
BY_VALUE, IN_TURN = range(2)
_MENDS = 3
_TRIFLE = 1e-4  # of the peak demand for all steps: detours too small to be worth replanning
_LAPS_UP = 4
# One value hides how prices swing about it when stores are full or empty. Offered at that very
# value, a pool would leave its short members nothing to gain, and a store those on other nodes.
_SPREAD = 0.07
_OUTWEIGHS, _DWARFS = 2.5, 20.0  # times the power; beyond the second, the longest hardly matters


@inlined
def _overdrawn(plant: Plant, work: Work) -> float:
    """The shortage at the bus last scheduled, in steps in which one of its stores holds back."""
    total, tolerance = each_step(0.0), work.design.state[0].tolerance
    for block in range(plant.blocks):
        short = work.curves.others[block] - work.offers.top[block]
        short *= read(plant, plant.real, block)
        if not count(short > tolerance):
            continue
        spare = each_step(0.0)
        for index in range(len(plant.stores)):
            if work.design.stores[index].open and work.design.stores[index].planned:
                net_charge = work.plans.net_charge[index * plant.blocks + block]
                level = work.plans.level[index * plant.blocks + block]
                spare += min(net_charge + work.design.stores[index].power, level)
        total += where(min(short, spare) > tolerance, short, 0.0)
    work.meters.sums[TO_ADD_UP] = total
    return lane_sum(work.meters.sums, TO_ADD_UP)


@inlined
def _gather_pool(plant: Plant, design: Design, first: int) -> int:
    """Move the stores that can be valued with the one at `first` up to it. Returns their end."""
    order, leader, end = design.order, design.order[first], first + 1
    for place in range(end, design.state[0].stores):
        other = order[place]
        cyclic = math.isnan(design.stores[leader].start) and math.isnan(design.stores[other].start)
        if cyclic and can_share(plant, design, leader, other):
            for later in range(place, end, -1):
                order[later] = order[later - 1]
            order[end], end = other, end + 1
    return end


@inlined
def _outweighed(plant: Plant, design: Design, pooled: int) -> bool:
    """Whether shorter stores on its bus outweigh the first pool, whose value then misleads them."""
    own, power = 0.0, 0.0
    for place in range(design.state[0].stores):
        if place < pooled:
            own += design.stores[design.order[place]].power
        elif plant.stores[design.order[place]].bus == plant.stores[design.order[0]].bus:
            power += design.stores[design.order[place]].power
    return _OUTWEIGHS * own < power < _DWARFS * own


@inlined
def _spread(plant: Plant, design: Design, first: int, end: int) -> float:
    own, swings = plant.stores[design.order[first]], end > first + 1
    for place in range(design.state[0].stores):
        other = plant.stores[design.order[place]]
        swings = swings or (other.network == own.network and other.bus != own.bus)
    return _SPREAD if swings else 0.0


@inlined
def _can_wait(plant: Plant, design: Design, first: int, end: int) -> bool:
    """Whether a pool is alone on its bus, and a longer store on another node stands in.

    Valuing it would clear the whole network once more, for about 0.1 % of the cost of operation.
    """
    own, valued = plant.stores[design.order[first]], False
    for place in range(design.state[0].stores):
        other = plant.stores[design.order[place]]
        if other.bus == own.bus and not first <= place < end:
            return False
        if other.network == own.network and design.stores[design.order[place]].stands_in:
            valued = True
    return valued


@inlined
def _first_waiting(plant: Plant, design: Design, place: int) -> int:
    """The place at which the pool that ends here begins, if it is still to be valued."""
    bus = plant.stores[design.order[place]].bus
    while place and plant.stores[design.order[place - 1]].bus == bus:
        index = design.order[place - 1]
        if design.stores[index].planned or design.stores[index].pool != index:
            break
        place -= 1
    return place


@kernel
def _schedule_stores(plant: Plant, work: Work, way: int) -> None:
    design, bus, last = work.design, NONE, work.design.state[0].stores - 1
    first, pooled, settled, design.state[0].overdrawn = 0, 0, False, 0
    while first <= last:
        end = _gather_pool(plant, design, first) if way == BY_VALUE else first + 1
        if not (way == BY_VALUE and _can_wait(plant, design, first, end)):
            valued = way == BY_VALUE and first < last
            spread = _spread(plant, design, first, end) if way == BY_VALUE else 0.0
            bus, settled = guide_stores(plant, work, first, end, valued, spread, bus), not valued
        pooled, first = pooled or end, end
    before, outweighed = math.inf, _outweighed(plant, design, pooled)
    for lap in range(_LAPS_UP if way == BY_VALUE and last > 0 else 0):
        for place in range(last - (lap == 0 and settled), -1, -1):
            first = _first_waiting(plant, design, place)
            if first < place:
                bus = guide_stores(plant, work, first, place + 1, True, _SPREAD, bus)
            bus = guide_stores(plant, work, place, place + 1, False, 0.0, bus)
        # A short store may have counted on energy that the long one turned out not to have.
        short = _overdrawn(plant, work)
        design.state[0].overdrawn = short > 0
        if not (0 < short < 0.7 * before or (outweighed and not lap)):
            break
        before = short or math.inf


@inlined
def idle_stores(plant: Plant, work: Work) -> None:
    state = work.design.state[0]
    state.surveyed = state.cleared = state.misled = 0
    state.power_price = TRACKED if state.rolling else NOT_YET
    for index in range(len(plant.stores)):
        sized = work.design.stores[index]
        sized.planned, sized.stood_in, sized.pool = 0, 0, index


@kernel
def free_switches(plant: Plant, design: Design, committed: bool) -> None:
    """Those of the flows with a minimum load, or else those of the links."""
    for index in range(plant.flows):
        column, built = plant.columns[index], design.capacity[index] > 0
        chosen = column.switch != NONE and column.committed == committed
        for block in range(plant.blocks if chosen else 0):
            design.switches[column.switch * plant.blocks + block] = FREE if built else OFF


@inlined
def unmet_energy(plant: Plant, work: Work) -> float:
    """Of all buses, as last settled."""
    total = 0.0
    for bus in range(len(plant.demand)):
        total += lane_sum(work.meters.energy, plant.flows + bus)
    return total * plant.step_hours


@kernel
def settle(plant: Plant, work: Work) -> bool:
    """Clear every step on the plans as they stand. Returns whether every bus balances."""
    if not (clear_hub(plant, work) or clear_tree(plant, work, work.tree)):
        clear_all(plant, work.design, work.simplex, work.plans, work.meters, False)
    total = 0.0
    for index in range(plant.flows, len(plant.columns)):
        if plant.columns[index].kind == SLACK:
            total += lane_sum(work.meters.energy, index)
    work.design.state[0].imbalance = total * plant.step_hours
    return total == 0


@inlined
def _charges_into_shortage(plant: Plant, work: Work) -> bool:
    design = work.design
    for place in range(design.state[0].stores):
        index = design.order[place]
        unmet = (plant.flows + plant.stores[index].bus) * plant.blocks
        for block in range(plant.blocks):
            charge = work.plans.net_charge[index * plant.blocks + block]
            if count(min(charge, work.meters.rates[unmet + block]) > design.state[0].tolerance):
                return True
    return False


@kernel
def operate(plant: Plant, work: Work, checked: bool, cautious: bool) -> None:
    """Plans that clash are mended in turn. The last resort, from idle stores, cannot clash.

    If `cautious`, it starts with that. Unless `checked`, steps are cleared only to mend a shortage.
    """
    design, state = work.design, work.design.state[0]
    guided = state.stores > 0 and plant.stores[0].threshold == NONE
    state.foresees = not state.rolling and work.curves.daily.shape[1] == 0
    for attempt in range((_MENDS + 1) * cautious, _MENDS + 2):
        afresh, last_resort = attempt in (0, _MENDS + 1), attempt == _MENDS + 1
        if afresh or not guided:
            idle_stores(plant, work)
        if afresh:
            free_switches(plant, design, False)
        if last_resort:
            clear_all(plant, design, work.simplex, work.plans, work.meters, True)
        if guided:
            _schedule_stores(plant, work, IN_TURN if attempt else BY_VALUE)
        for place in range(0 if guided else state.stores):
            prioritise_store(plant, work, design.order[place])
        if not (checked or (guided and state.overdrawn)):
            return
        balanced = settle(plant, work)
        if state.misled and not attempt:
            idle_stores(plant, work)
            state.power_price = TRACKED
            _schedule_stores(plant, work, BY_VALUE)
            balanced = settle(plant, work)
        if guided and state.stores > 1 and not (balanced and unmet_energy(plant, work) == 0):
            mended = find_detours(plant, work)
            clashed = not balanced or mended > _TRIFLE * plant.peak_demand * plant.steps
            if clashed or _charges_into_shortage(plant, work):
                _schedule_stores(plant, work, IN_TURN)
                balanced = settle(plant, work)
            elif mended:
                balanced = settle(plant, work)
        if balanced or not state.stores:
            return
