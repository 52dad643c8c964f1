"""What each step costs under each pattern of a group, by the net charge of its buffer.

The buffer is one store that stands for all those on the group's bus. A store that lasts for days
lends it only a part of its energy; the rest keeps to the plan that it had without minimum loads.
"""

import math

from dispatch.arrays.layout import NONE, TO_ADD_UP, Plant, Work, clip, lane_sum, read, to_level
from dispatch.clearing.steps import unit_size
from dispatch.rules.commitment.units import Units, in_group, set_switches
from dispatch.rules.stores.passes import survey
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.gathers import row_or_lane
from dispatch.vectors.lanes import STEPS, Lanes, count, each_level, each_step, where

BARRED = 1e20  # a cost that stands for impossible, and that sums of it keep finite
_LENT_HOURS = 72.0  # of the units' output: room for long runs, on levels that are still fine enough
_ALIKE = 0.2  # between the hours that stores last, up to which they are as good as one
_ROUNDING = 4e-6  # of the buffer's power and energy, which single precision may miss a limit by


@inlined
def _group_output(plant: Plant, work: Work, units: Units) -> float:
    total = 0.0
    for place in range(units.group[0].size):
        number = in_group(units, place)
        member = units.members[number]
        size = unit_size(plant, work.design, member.column)
        column, running = plant.columns[member.column], units.running[number, member.settings - 1]
        total += running * size * column.peak_limit * column.peak_port
    return total


@kernel
def pool_buffer(plant: Plant, work: Work, units: Units) -> None:
    """Of the open stores. If all are cyclic and lend all they have, its opening level is free."""
    group, plans, hours = units.group[0], work.plans, plant.step_hours
    output, kept, gain, drain, upkeep = _group_output(plant, work, units), 0.0, 0.0, 0.0, 0.0
    group.energy = group.power = group.opening = group.closing = 0.0
    closes, whole, group.exact = False, True, True
    for block in range(plant.blocks):
        units.drift[block] = 0.0
    for place in range(work.design.state[0].stores):
        index = work.design.order[place]
        store, sized = plant.stores[index], work.design.stores[index]
        group.exact = group.exact and sized.open
        if not sized.open:
            continue
        lent = min(
            sized.energy, min(_LENT_HOURS, plant.steps * hours / 2) * min(sized.power, output)
        )
        alike = abs(lent * group.power - group.energy * sized.power) <= _ALIKE * lent * group.power
        alike = alike and abs(store.drain / store.charge_efficiency * gain - drain) <= 0.01 * drain
        group.exact = group.exact and alike
        share, first = lent / sized.energy, index * plant.blocks
        group.energy, group.power = group.energy + lent, group.power + sized.power
        kept, upkeep = kept + lent * store.retention, upkeep + sized.power * store.variable_om
        gain, drain = (
            gain + sized.power * store.charge_efficiency,
            drain + sized.power * store.drain,
        )
        last = plans.level.flat[first * STEPS + plant.steps - 1]
        group.opening += share * (last if math.isnan(sized.start) else sized.start)
        group.closing += share * last
        closes = closes or math.isnan(sized.start) or store.end_share > 0
        whole = whole and math.isnan(sized.start)
        for block in range(plant.blocks if share < 1 else 0):
            change = to_level(store, plans.net_charge[first + block], hours)
            units.drift[block] += change * (1 - share)
    group.opening = math.nan if whole else group.opening
    group.closing = group.closing if closes or work.design.state[0].rolling else math.nan
    group.retention, group.charge_efficiency, group.drain, group.variable_om = 1.0, 1.0, 1.0, 0.0
    group.shifts = 0
    if group.energy > 0:
        group.retention, group.variable_om = kept / group.energy, upkeep / group.power
        group.charge_efficiency, group.drain = gain / group.power, drain / group.power
        fastest = group.power * group.drain * hours / group.energy
        group.shifts = min(int(fastest * (STEPS - 1)), STEPS - 1)


@inlined
def _breaks_a_ceiling(plant: Plant, work: Work, units: Units, block: int) -> Lanes:
    """Where the minimum load of the units that run is more than their flow may give."""
    broken = each_step(0.0)
    for place in range(units.group[0].size):
        index = units.members[in_group(units, place)].column
        column = plant.columns[index]
        least = work.design.switches[column.switch * plant.blocks + block] * column.min_load
        least *= read(plant, column.limit, block) * unit_size(plant, work.design, index)
        broken = max(broken, least - read(plant, column.ceiling, block))
    return broken > work.design.state[0].tolerance


@inlined
def _keep_offers(plant: Plant, work: Work, units: Units, curve: int, block: int) -> None:
    """Each offer as the point at which it ends. Where one has no amount, another fills in."""
    offers, row = work.offers, units.first[curve]
    first, end = offers.first[block], offers.first[block + 1]
    floor, top = offers.floor[block], offers.top[block]
    units.floor[curve], units.top[curve] = floor, top
    barred = _breaks_a_ceiling(plant, work, units, block)
    units.base[curve] = where(barred, math.inf, offers.cost[block] * plant.step_hours)
    filler = (units.floor[curve], each_level(0.0), each_level(0.0))
    for offer in range(first, end):
        bend = min(offers.start[offer] + offers.amount[offer], units.top[curve])
        cost, within = each_level(0.0), min(offers.amount[offer], bend - offers.start[offer]) > 0
        for other in range(first, end):
            taken = clip(bend - offers.start[other], 0.0, offers.amount[other])
            cost += taken * offers.price[other]
        if count(within):
            cost, price = cost * plant.step_hours, offers.price[offer] * plant.step_hours
            units.bend[row], units.bend_cost[row] = where(within, bend, math.inf), cost
            units.bend_price[row], row = price, row + 1
            filler = (
                where(within, bend, filler[0]),
                where(within, cost, filler[1]),
                where(within, price, filler[2]),
            )
    for kept in range(units.first[curve], row):
        within = units.bend[kept] < math.inf
        units.bend[kept] = where(within, units.bend[kept], filler[0])
        units.bend_cost[kept] = where(within, units.bend_cost[kept], filler[1])
        units.bend_price[kept] = where(within, units.bend_price[kept], filler[2])
    units.first[curve + 1] = row


@kernel
def cost_patterns(plant: Plant, work: Work, units: Units) -> None:
    """Survey the group's bus under each pattern. Bases are left as the excess over the least.

    The sum of those is what the group has `foreseen` so far.
    """
    group, blocks = units.group[0], plant.blocks
    bus = units.members[in_group(units, 0)].bus
    for pattern in range(group.patterns):
        set_switches(plant, work.design, units, pattern)
        survey(plant, work, 0 if bus == NONE else bus, True)
        for block in range(blocks):
            _keep_offers(plant, work, units, pattern * blocks + block, block)
    total = each_step(0.0)
    for block in range(blocks):
        least = each_step(BARRED)
        for curve in range(block, group.patterns * blocks, blocks):
            least = min(least, units.base[curve])
        for curve in range(block, group.patterns * blocks, blocks):
            units.base[curve] = min(units.base[curve] - least, BARRED)
        total += least * read(plant, plant.real, block)
    work.meters.sums[TO_ADD_UP] = total
    group.foreseen = lane_sum(work.meters.sums, TO_ADD_UP)


@inlined
def step_cost(units: Units, curve: int, lane: int | None, charge: Lanes, hours: float) -> Lanes:
    """The cost above the base: in one step at 16 net charges, or with no `lane` in 16 steps.

    Going past the floor or the top is charged as the group's `excess` or `shortage`.
    """
    group = units.group[0]
    within = min(
        max(charge, row_or_lane(units.floor, curve, lane)), row_or_lane(units.top, curve, lane)
    )
    cost = each_level(-BARRED if units.first[curve + 1] > units.first[curve] else 0.0)
    for row in range(units.first[curve], units.first[curve + 1]):
        beyond = within - row_or_lane(units.bend, row, lane)
        cost = max(
            cost,
            beyond * row_or_lane(units.bend_price, row, lane)
            + row_or_lane(units.bend_cost, row, lane),
        )
    rounding = _ROUNDING * (group.power + group.energy / hours)
    cost += max(within - charge - rounding, 0.0) * (group.excess * hours)
    cost += max(charge - within - rounding, 0.0) * (group.shortage * hours)
    return cost + max(-charge, 0.0) * (group.variable_om * hours)
