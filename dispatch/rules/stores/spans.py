"""Run a store along its guide curves through one span.

Between two curves, a store takes all that is cheaper than the lower price, and more only to
stay above the lower curve. Those two curves are drawn again here, in double precision.
"""

import math

from dispatch.arrays.layout import NEAR_LADDER, NONE, Curves, clip
from dispatch.rules.stores.guide_curves import guard_before, step_back
from dispatch.vectors.compiling import inlined
from dispatch.vectors.gathers import load_at, store_at
from dispatch.vectors.lanes import PRICES, STEPS, Lanes, bits, count, each_step, lane_numbers, where
from dispatch.vectors.recurrences import after, run_forwards

_ROUNDING = 2e-15  # of the store's size


@inlined
def follow_rungs(curves: Curves, span: int, level: float, pooled: bool) -> int:
    """Note how many curves lie above the store in each step, and the supply to either side."""
    start, marks, supply = curves.cuts[span], curves.marks.flat, curves.table.flat
    above, rung = bits(curves.opening[span] > level), 0
    for at in range(curves.cuts[span + 1] - start):
        step = start + at
        above = (above | marks[2 * step]) & marks[2 * step + 1] if at else above
        rung = count(above)
        curves.rung.flat[STEPS + at] = rung
        curves.under.flat[at] = supply[step * PRICES + max(rung - 1, 0)]
        curves.over.flat[at] = supply[step * PRICES + min(rung, PRICES - 1)]
        if pooled:
            curves.under_price.flat[at] = curves.prices.flat[max(rung - 1, 0)]
            curves.over_price.flat[at] = curves.prices.flat[min(rung, PRICES - 1)]
    curves.rung.flat[STEPS - 1] = curves.rung.flat[STEPS]
    return rung


@inlined
def _left_over(curves: Curves, supply: Lanes, price: Lanes, at: int, pooled: bool) -> Lanes:
    """What the other stores leave of the table's supply at a price, from a step on."""
    supply -= load_at(curves.taken, at)
    if pooled:
        charge, discharge = load_at(curves.pool_charge, at), load_at(curves.pool_discharge, at)
        supply = where(price > load_at(curves.pool_bid, at), supply + charge, supply)
        supply = where(price > load_at(curves.pool_ask, at), supply + discharge, supply)
    return each_step(1.0) * supply  # in double precision


@inlined
def draw_bounds(
    curves: Curves,
    span: int,
    rung: int,
    growth: float,
    energy: float,
    hours: float,
    pooled: bool,
    strict: bool,
) -> None:
    """The curves below and above the store before each step. It is full or empty as they change.

    But for rounding, a store keeps under the upper curve by itself. That one is therefore drawn
    only if `strict`, or where the store must leave room.
    """
    start, closing, room = curves.cuts[span], curves.closing.flat, curves.room[span]
    steps, reserve = curves.cuts[span + 1] - start, curves.reserve[span]
    low = clip(closing[span * PRICES + min(rung, PRICES - 1)], reserve, room)
    high = clip(closing[span * PRICES + max(rung - 1, 0)], reserve, room) if strict else room
    curves.low.flat[steps], curves.high.flat[steps] = low, high
    for row in range((steps - 1) // STEPS, -1, -1):
        at, inside = start + row * STEPS, lane_numbers() < steps - row * STEPS
        least, most = load_at(curves.least, at), load_at(curves.most, at)
        under = _left_over(curves, curves.under[row], curves.under_price[row], at, pooled)
        over = _left_over(curves, curves.over[row], curves.over_price[row], at, pooled)
        under, over = clip(under * hours, least, most), clip(over * hours, least, most)
        change = curves.rung[row + 1] - load_at(curves.rung, (row + 1) * STEPS - 1)
        curves.cheap[row] = under
        floor = where(change > 0, energy, 0.0)
        curves.low[row] = step_back(low, over, floor, energy, inside, growth)
        if strict:
            ceiling = where(change < 0, 0.0, energy)
            curves.high[row] = step_back(high, under, 0.0, ceiling, inside, growth)
        else:
            curves.high[row] = guard_before(high, least, inside, growth, energy)
        low, high = curves.low.flat[row * STEPS], curves.high.flat[row * STEPS]


@inlined
def _within_limits(curves: Curves, start: int, at: int, level: float, retention: float) -> float:
    """One step of a span, for a store that cannot keep to its bounds."""
    held, step = level * retention, start + at
    level = clip(held + curves.cheap.flat[at], curves.low.flat[at + 1], curves.high.flat[at + 1])
    return clip(level, held + curves.least.flat[step], held + curves.most.flat[step])


@inlined
def run_span(curves: Curves, span: int, level: float, retention: float, energy: float) -> float:
    start, end = curves.cuts[span], curves.cuts[span + 1]
    for at in range(start, end, STEPS):
        own, inside, steps = at - start, lane_numbers() < end - at, min(end - at, STEPS)
        low, high = load_at(curves.low, own + 1), load_at(curves.high, own + 1)
        levels = run_forwards(level, retention, curves.cheap[own // STEPS], min(low, high), high)
        change = levels - after(level, levels) * retention
        beyond = max(change - load_at(curves.most, at), load_at(curves.least, at) - change)
        store_at(curves.level, at, where(inside, levels, load_at(curves.level, at)))
        for lane in range(steps if count(inside & (beyond > _ROUNDING * energy)) else 0):
            level = clip(_within_limits(curves, start, own + lane, level, retention), 0.0, energy)
            curves.level.flat[at + lane] = level
        level = curves.level.flat[at + steps - 1]
    return level


@inlined
def note_worth(curves: Curves, span: int, level: float) -> None:
    """Stored energy is worth a price between those of the two curves."""
    start, values, first = curves.cuts[span], curves.prices.flat, int(curves.rung.flat[STEPS])
    share, needed = 0.5, curves.opening.flat
    if 0 < first < PRICES:
        above, below = needed[span * PRICES + first - 1], needed[span * PRICES + first]
        share = (above - level) / (above - below) if above > below else share
    last, worth = NONE, 0.0
    for step in range(start, curves.cuts[span + 1]):
        rung = int(curves.rung.flat[STEPS + step - start])
        if rung != last:
            low, high = (
                values[NEAR_LADDER * PRICES + max(rung - 1, 0)],
                values[NEAR_LADDER * PRICES + min(rung, PRICES - 1)],
            )
            worth, last, share = low + clip(share, 0.0, 1.0) * (high - low), rung, 0.5
            worth = math.inf if rung == PRICES else worth
        curves.worth.flat[step] = worth
