"""Draw a store's guide curves: while it is below curve k, run all that is cheaper than price k.

Time is cut into spans, and the curves are kept only where a span begins and ends. In between it
is enough to know which of them are at the store's top or bottom, since only there does a store
pass from one curve to another. Where the prices of the table drop back, each curve is read off
the price that it had drifted to.
"""

import math

from dispatch.arrays.layout import (
    BY_PRICE,
    DRIFTED,
    END_CURVES,
    ENDING_ROWS,
    LADDER,
    LONGEST_SPAN,
    NEAR_LADDER,
    NONE,
    Curves,
    Design,
    Plant,
    clip,
)
from dispatch.rules.stores.price_ladder import LAST_PLACED
from dispatch.rules.stores.supply import drift_period, left_over
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.gathers import load_at
from dispatch.vectors.lanes import (
    PRICES,
    STEPS,
    Lanes,
    bits,
    count,
    each_price,
    each_step,
    lane_numbers,
    where,
)
from dispatch.vectors.recurrences import run_backwards

_SETTLED = 1e-3  # of the store's size, between a lap's curves and those of the lap before
_LAPS = 3
_NEARLY_LOSSLESS = 0.9  # retained over the whole series
_NO_DRIFT = 1e-5


@inlined
def _surplus(curves: Curves, step: int, fastest: float, pooled: bool) -> Lanes:
    """The rate at which the level changes, if stored energy is worth each of the prices."""
    return clip(left_over(curves, step, pooled), -fastest, fastest)


@inlined
def _place_readings(curves: Curves, ratio: float) -> None:
    """Find each price times `ratio` on the ladder: the rung below it, and the way to the next."""
    ladder, near, rung = curves.prices.flat, NEAR_LADDER * PRICES, 0
    for own in range(1, LAST_PLACED + 1):
        price = ladder[near + own] * ratio
        while rung < LAST_PLACED and ladder[near + rung + 1] <= price:
            rung += 1
        low, high = ladder[near + rung], ladder[near + rung + 1]
        curves.readings[own].rung = rung
        curves.readings[own].share = clip((price - low) / (high - low + 1e-30), 0.0, 1.0)


@inlined
def _read_off(curves: Curves, target: Lanes) -> Lanes:
    curves.prices[BY_PRICE], curves.prices[DRIFTED] = target, target
    rows = curves.prices.flat
    for own in range(1, LAST_PLACED + 1):
        reading = curves.readings[own]
        low, high = (
            rows[BY_PRICE * PRICES + reading.rung],
            rows[BY_PRICE * PRICES + 1 + reading.rung],
        )
        rows[DRIFTED * PRICES + own] = low + reading.share * (high - low)
    return curves.prices[DRIFTED]


@inlined
def _lowest_point(curves: Curves, steps: int, fastest: float, pooled: bool, lasts: float) -> int:
    """Where a store that is never full is empty, at the one price that balances it; else NONE."""
    total = each_price(0.0)
    for step in range(steps):
        total += _surplus(curves, step, fastest, pooled)
    curves.prices[BY_PRICE] = total
    row, above = curves.prices.flat, count(total < 0)
    if row[BY_PRICE * PRICES] > 0:
        return NONE
    low, high = BY_PRICE * PRICES + max(above - 1, 0), BY_PRICE * PRICES + min(above, PRICES - 1)
    share = row[low] / (row[low] - row[high]) if row[high] > row[low] else 0.0
    level, lowest, highest, place = 0.0, 0.0, 0.0, 0
    for step in range(steps):
        curves.prices[BY_PRICE] = _surplus(curves, step, fastest, pooled)
        level += (1 - share) * row[low] + share * row[high]
        highest = max(highest, level)
        if level < lowest:
            lowest, place = level, (step + 1) % steps
        if highest - lowest >= lasts:
            return NONE
    return place


@inlined
def _day_start(plant: Plant, day: int) -> int:
    return max(min(int(day * 24 / plant.step_hours), plant.steps), 1)


@inlined
def _cut_spans(plant: Plant, design: Design, curves: Curves, index: int, origin: int) -> int:
    """Returns the span that begins at the step `origin`."""
    state, cuts, day, days = design.state[0], curves.cuts, 0, curves.daily.shape[1] - 1
    apart = plant.stores[index].retention / state.retention
    longest = min(drift_period(apart, plant.steps, False), LONGEST_SPAN)
    state.spans, first = 0, 0
    while cuts[state.spans] < plant.steps:
        start = cuts[state.spans]
        end = min(start + longest, (start // state.period + 1) * state.period, plant.steps)
        while day < days and _day_start(plant, day) <= start:
            day += 1
        end = min(end, _day_start(plant, day)) if day < days else end
        first = state.spans if start == origin else first
        state.spans += 1
        cuts[state.spans] = min(end, origin) if start < origin else end
    return first


@inlined
def step_back(
    level: float, moves: Lanes, low: Lanes, high: Lanes, inside: Lanes, growth: float
) -> Lanes:
    """The levels before 16 steps, that `moves` take to `level`. Steps not `inside` pass it on."""
    low, high = where(inside, low, level), where(inside, high, level)
    return run_backwards(level, growth, moves * -growth, low, high)


@inlined
def guard_before(level: float, moves: Lanes, inside: Lanes, growth: float, energy: float) -> Lanes:
    """The same within the whole store, for moves that mostly leave it at its top or bottom."""
    if (level > 0 or count(moves < 0)) and (level < energy or count(moves > 0)):
        return step_back(level, moves, 0.0, energy, inside, growth)
    return each_step(level)


@inlined
def _guard(
    curves: Curves, moves: Lanes, start: int, end: int, level: float, growth: float, energy: float
) -> float:
    """The level at the start of a span from which `moves` just lead to `level` at its end."""
    for at in range(start + (end - start - 1) // STEPS * STEPS, start - 1, -STEPS):
        inside = lane_numbers() < end - at
        curves.passing[0] = guard_before(level, load_at(moves, at), inside, growth, energy)
        level = curves.passing.flat[0]
    return level


@inlined
def _draw_span(
    curves: Curves,
    span: int,
    target: Lanes,
    energy: float,
    growth: float,
    per_rate: float,
    fastest: float,
    pooled: bool,
) -> Lanes:
    """Mark each step, and return the curves before the first. Levels are in units of surplus."""
    needed, top = target * (1 / per_rate), each_price(energy / per_rate)
    for step in range(curves.cuts[span + 1] - 1, curves.cuts[span] - 1, -1):
        needed = clip(needed, 0.0, top) * growth - _surplus(curves, step, fastest, pooled)
        curves.marks.flat[2 * step] = bits(needed > top)
        curves.marks.flat[2 * step + 1] = bits(needed > 0)
    return needed * per_rate


@kernel
def draw_curves(plant: Plant, design: Design, curves: Curves, index: int) -> int:
    """Draw the curves backwards. Returns a span at which the store starts empty, if one is known.

    A cyclic store's curves go round until they repeat. Those of a store that is never full and
    loses little would take many laps, so they are drawn once, back from its lowest point.
    """
    store, sized, state = plant.stores[index], design.stores[index], design.state[0]
    energy, cyclic, growth = sized.energy, math.isnan(sized.start), 1 / store.retention
    fastest, pooled = sized.power * store.drain, state.pool_share > 0
    empty_at = NONE
    if cyclic and store.retention**plant.steps > _NEARLY_LOSSLESS:
        empty_at = _lowest_point(curves, plant.steps, fastest, pooled, energy / plant.step_hours)
    span = first = _cut_spans(plant, design, curves, index, empty_at)
    target, reserve, room = each_price(0.0), 0.0, (energy if empty_at == NONE else 0.0)
    if state.rolling:
        target = design.endings[ENDING_ROWS * index + END_CURVES]
        reserve = min(design.endings.flat[ENDING_ROWS * (index + 1) * PRICES - 1], energy)
    elif not cyclic:
        reserve = store.end_share * energy
        target = where(curves.prices[LADDER] < 0, energy, target + reserve)
    drift, per_rate = curves.drift.flat, plant.step_hours * growth
    steps, grown, placed = 0, 1.0, 0.0  # most spans are like the last
    for done in range(state.spans * (_LAPS if cyclic and empty_at == NONE else 1)):
        span = (span if span else state.spans) - 1
        start, end = curves.cuts[span], curves.cuts[span + 1]
        if end - start != steps:
            steps, grown = end - start, growth ** (end - start)
        ratio = drift[start] * grown / drift[end if end < plant.steps else 0]
        if abs(ratio - 1) > _NO_DRIFT and not state.rolling:
            if abs(ratio - placed) > _NO_DRIFT:
                _place_readings(curves, ratio)
                placed = ratio
            target = _read_off(curves, target)
        if done >= state.spans and reserve == curves.reserve[span] and room == curves.room[span]:
            change = target - curves.closing[span]
            if not count(max(change, -change) > _SETTLED * energy):
                break
        curves.closing[span], curves.reserve[span], curves.room[span] = target, reserve, room
        curves.opening[span] = _draw_span(
            curves, span, target, energy, growth, per_rate, fastest, pooled
        )
        target = clip(curves.opening[span], 0.0, energy)
        reserve = _guard(curves, curves.most, start, end, reserve, growth, energy)
        room = _guard(curves, curves.least, start, end, room, growth, energy)
    return NONE if empty_at == NONE else first


@inlined
def keep_daily(plant: Plant, design: Design, curves: Curves, index: int) -> None:
    """Note the curves as each day begins, and their prices at the mean of their drift."""
    days, sized, span = curves.daily.shape[1] - 1, design.stores[index], 0
    drift = plant.stores[index].retention ** (-(design.state[0].period - 1) / 2)
    for day in range(days):
        end = plant.steps if day == days - 1 and sized.start >= 0 else _day_start(plant, day)
        while curves.cuts[span + 1] < end:
            span += 1
        for rung in range(PRICES):
            curves.daily[index, day, rung] = (
                curves.closing.flat[span * PRICES + rung] / sized.energy
            )
            curves.daily[index, days, rung] = curves.prices.flat[rung] * drift
