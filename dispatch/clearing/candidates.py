"""Find the column that is next in merit, which is most of a pivot's work on a large system.

Columns on the same buses are listed as a group, so that the buses' figures stay in registers.
Single ones differ in their cost alone, so only the best of them is compared with the rest.
"""

import math

from dispatch.arrays.layout import PAIRED, SHORTAGE, SINGLE, Records, Simplex
from dispatch.vectors.compiling import inlined
from dispatch.vectors.lanes import Lanes, count, each_step, where

PIVOT_TOLERANCE = 1e-9

Candidate = tuple[Lanes, Lanes, Lanes]
"""A column, the gap between its cost and its worth, and its reach into the row. The least
gap / reach is next."""


@inlined
def weigh(lp: Simplex, column: Records, ports: Records, weights: Lanes) -> Lanes:
    total = each_step(0.0)
    for port in range(column.first_port, column.end_port):
        total += weights[ports[port].bus] * lp.matrix[ports[port].entry]
    return total


@inlined
def _nearer(best: Candidate, column: Lanes, gap: Lanes, reach: Lanes) -> Candidate:
    nearer = (reach > PIVOT_TOLERANCE) & (gap * best[2] < best[1] * reach)
    return (
        where(nearer, column, best[0]),
        where(nearer, gap, best[1]),
        where(nearer, reach, best[2]),
    )


@inlined
def _among_singles(lp: Simplex, group: Records, sign: Lanes, best: Candidate) -> Candidate:
    entry, price = lp.across[group.low] * sign, lp.price[group.low]
    wanted, column, gap = where(entry > 0, 1.0, -1.0), each_step(0.0), each_step(math.inf)
    for place in range(group.first, group.end):
        index, listed = lp.active[place], lp.listed[place]
        side = lp.side[index]
        gives = side * listed.sign
        its_gap = side * lp.cost[index] - gives * price
        nearer = (gives == wanted) & (its_gap < gap)
        column, gap = where(nearer, listed.number, column), where(nearer, its_gap, gap)
    return _nearer(best, column, gap, where(gap < math.inf, entry * wanted, 0.0))


@inlined
def _among_pairs(lp: Simplex, group: Records, sign: Lanes, best: Candidate) -> Candidate:
    low, high = lp.across[group.low] * sign, lp.across[group.high] * sign
    low_price, high_price = lp.price[group.low], lp.price[group.high]
    for place in range(group.first, group.end):
        index = lp.active[place]
        one, other = (
            lp.matrix[group.low * lp.width + index],
            lp.matrix[group.high * lp.width + index],
        )
        side, gap = lp.side[index], lp.cost[index] - one * low_price - other * high_price
        best = _nearer(best, lp.listed[place].number, gap * side, (one * low + other * high) * side)
    return best


@inlined
def _far_from_penalties(lp: Simplex, state: Records, row: Lanes, best: Candidate) -> bool:
    """Whether all prices are real ones and stay so, so that no penalty column can be next."""
    bound, highest = 0.1 * SHORTAGE * state.price_scale, each_step(0.0)
    _, gap, reach = best
    for bus in range(lp.buses):
        highest = max(highest, max(lp.price[bus], -lp.price[bus]))
    return not count((row >= 0) & ((highest > bound) | (gap > bound * reach) | (reach == 0)))


@inlined
def next_in_merit(
    lp: Simplex, columns: Records, ports: Records, state: Records, row: Lanes, sign: Lanes
) -> Candidate:
    """For the row in `across`, which is too high where `sign` is 1. Without any, no reach."""
    best = (each_step(0.0), each_step(1.0), each_step(0.0))
    for number in range(state.groups):
        group = lp.groups[number]
        if number == state.unpenalised and _far_from_penalties(lp, state, row, best):
            break
        if group.form == SINGLE:
            best = _among_singles(lp, group, sign, best)
        elif group.form == PAIRED:
            best = _among_pairs(lp, group, sign, best)
        else:
            for place in range(group.first, group.end):
                index = lp.active[place]
                column, side = columns[index], lp.side[index]
                gap = (lp.cost[index] - weigh(lp, column, ports, lp.price)) * side
                reach = weigh(lp, column, ports, lp.across) * sign * side
                best = _nearer(best, lp.listed[place].number, gap, reach)
    return best
