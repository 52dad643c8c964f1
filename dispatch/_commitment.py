"""Decide when a unit with a minimum load is on, by dynamic programming.

The state is whether the unit runs, and the level of the one store that best takes up its surplus:
16 levels, a lane each, with costs interpolated between them. The unit and that store then take
turns as they would in a control room. Without a store, the programme is exact.
"""

import math

from dispatch._compiling import inlined, kernel
from dispatch._gathers import gather
from dispatch._lanes import PRICES, STEPS, Lanes, Rows, count, each_step, floor, where
from dispatch._layout import (
    NONE,
    OFF,
    ON,
    SLACK_PRICE,
    UNMET_PRICE,
    Design,
    Offers,
    Plant,
    Records,
    Work,
    clip,
    read,
)
from dispatch._offers import collect_offers
from dispatch._supply import to_level

_WEEK = 168.0
_BUFFER_HOURS = 4.0  # a store helps a unit as far as it can take its output for this long
_WARM_UP = 30  # times as long as the store lasts, after which its first level is forgotten
# Interpolation would spread true penalties over all levels, so the future's are milder.
_MILD_SHORTAGE, _MILD_EXCESS = 20.0, 100.0


@inlined
def choose_buffer(plant: Plant, design: Design, switch: int) -> int:
    """Of the nearest cyclic stores, the one that can take the most."""
    best, nearest, most = NONE, math.inf, 0.0
    for place in range(design.state[0].stores):
        index = design.order[place]
        distance, sized = plant.distances[switch, index], design.stores[index]
        takes = min(sized.power, sized.energy / _BUFFER_HOURS)
        if distance < nearest or (distance == nearest < math.inf and takes > most):
            best, nearest, most = index, distance, takes
    return best


@kernel
def _best_move(
    offers: Offers,
    buffer: Records,
    hours: float,
    step: int,
    level: Lanes,
    values: Rows,
    row: int,
    shortage: float,
    excess: float,
) -> tuple[Lanes, Lanes]:
    """The least cost from each level on, over the net charges at which the step's cost bends."""
    held, block = level * buffer.retention, step // STEPS
    fewest = max(held * (-1 / (buffer.drain * hours)), -buffer.power)
    most = min((buffer.energy - held) * (1 / (buffer.charge_efficiency * hours)), buffer.power)
    per_level = (STEPS - 1) / buffer.energy if buffer.energy else 0.0
    lowest, top, first = offers.floor.flat[step], offers.top.flat[step], offers.first[block]
    end = offers.first[block + 1]
    best, best_level, bend = each_step(math.inf), held, lowest
    for candidate in range(first - 2, end):
        if candidate >= first:
            if offers.amount.flat[candidate * STEPS + step % STEPS] == 0:
                continue
            bend += offers.amount.flat[candidate * STEPS + step % STEPS]
        charge = clip(each_step(0.0 if candidate == first - 2 else min(bend, top)), fewest, most)
        cost = max(lowest - charge, 0.0) * excess + max(charge - top, 0.0) * shortage
        cost += max(-charge, 0.0) * buffer.variable_om
        beyond = charge - lowest
        for segment in range(first, end):
            at = segment * STEPS + step % STEPS
            cost += clip(beyond, 0.0, offers.amount.flat[at]) * offers.price.flat[at]
            beyond -= offers.amount.flat[at]
        after = clip(held + to_level(buffer, charge, hours), 0.0, buffer.energy)
        node = min(floor(after * per_level), STEPS - 2)
        low, high = (
            gather(values, node + row * STEPS),
            gather(values, node + (row * STEPS + 1)),
        )
        total = cost * hours + low + (after * per_level - node) * (high - low)
        best_level, best = where(total < best, after, best_level), min(total, best)
    return best, best_level


@inlined
def _offer_both_ways(plant: Plant, work: Work, index: int, bus: int) -> None:
    """Collect offers with the unit off and on, and keep what being on adds at their floors."""
    column, design, switches = plant.columns[index], work.design, work.design.switches
    first, size = column.switch * plant.blocks, design.capacity[index]
    for mode in (OFF, ON):
        for block in range(plant.blocks):
            switches[first + block] = mode
        offers = work.offers_on if mode == ON else work.offers
        collect_offers(plant, design, work.simplex, work.plans, offers, bus, True)
    for block in range(plant.blocks):
        least = read(plant, column.limit, block) * (column.min_load * size)
        extra = (work.offers_on.cost[block] - work.offers.cost[block]) * plant.step_hours
        work.offers_on.cost[block] = where(
            least > read(plant, column.ceiling, block), math.inf, extra
        )


@inlined
def _worth_at_end(design: Design, store: int, level: Lanes) -> Lanes:
    """A level's worth at the end of a window: each rung's rise, on all below its curve."""
    table, prices = design.endings.flat, (3 * store + 1) * PRICES
    worth = level * table[prices]
    for rung in range(prices + 1, prices + PRICES):
        worth += min(level, table[rung + PRICES]) * (table[rung] - table[rung - 1])
    return worth * (1 / design.stores[store].first_drift)


@kernel
def commit_unit(plant: Plant, work: Work, index: int, store: int) -> None:
    """Set the unit's switches, leaving `store`, unless NONE, free to take up the difference."""
    design, values, steps, hours = work.design, work.values, plant.steps, plant.step_hours
    column, buffer, scale = plant.columns[index], design.buffer[0], design.state[0].price_scale
    buffer.energy, buffer.power, buffer.variable_om = 0.0, 0.0, 0.0
    buffer.retention, buffer.charge_efficiency, buffer.drain = 1.0, 1.0, 1.0
    for other in range(len(plant.stores)):
        design.stores[other].open = other == store
    if store != NONE:
        fixed, sized = plant.stores[store], design.stores[store]
        buffer.energy, buffer.power, buffer.variable_om = (
            sized.energy,
            sized.power,
            fixed.variable_om,
        )
        buffer.retention, buffer.charge_efficiency = fixed.retention, fixed.charge_efficiency
        buffer.drain = fixed.drain
    lasts, rolling = buffer.energy / max(buffer.power, 1e-300), design.state[0].rolling
    warm_up = 0 if rolling else int(min((_WARM_UP * lasts + _WEEK) / hours + 1, steps))
    _offer_both_ways(plant, work, index, 0 if store == NONE else plant.stores[store].bus)
    off, on = work.offers, work.offers_on
    start = column.start_cost + column.start_cost_per_size * design.capacity[index]

    for lane in range(STEPS):
        values.flat[lane] = lane * buffer.energy / (STEPS - 1)
    nodes, after_off, after_on = values[0], each_step(0.0), each_step(0.0)
    if rolling and store != NONE:
        after_off = after_on = -_worth_at_end(design, store, nodes)
    mild, strict = _MILD_SHORTAGE * scale, _MILD_EXCESS * scale
    for time in range(steps + warm_up - 1, -1, -1):
        step = time % steps
        values[2 * step], values[2 * step + 1] = after_off, after_on
        shift = values.flat[2 * step * STEPS]
        idle, _ = _best_move(off, buffer, hours, step, nodes, values, 2 * step, mild, strict)
        runs, _ = _best_move(on, buffer, hours, step, nodes, values, 2 * step + 1, mild, strict)
        extra = on.cost.flat[step]
        idle, runs = idle + (max(-extra, 0.0) - shift), runs + (max(extra, 0.0) - shift)
        after_off, after_on = min(idle, runs + start), min(idle, runs)

    level, running = each_step(0.5 * buffer.energy), True
    if rolling:
        level = each_step(design.stores[store].start if store != NONE else 0.0)
        running = design.was_on[column.switch]
    mild, strict = UNMET_PRICE * scale, SLACK_PRICE * scale
    for time in range(steps - warm_up, 2 * steps):
        step = time % steps
        idle, rests = _best_move(off, buffer, hours, step, level, values, 2 * step, mild, strict)
        runs, works = _best_move(on, buffer, hours, step, level, values, 2 * step + 1, mild, strict)
        running = count(runs + (on.cost.flat[step] + (0.0 if running else start)) < idle) > 0
        level = works if running else rests
        design.switches.flat[column.switch * plant.blocks * STEPS + step] = ON if running else OFF
