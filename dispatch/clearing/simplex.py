"""Merit order for coupled buses: a bounded dual simplex, on 16 steps at once.

On one bus, each pivot moves one place along the merit order. With more buses the same move
also trades cogeneration against heat pumps, or one route through a network against another.
Lanes share the matrix's pattern, and each has a basis of its own.
"""

from numba import int64, uintp

from dispatch.arrays.layout import SINGLE, Records, Simplex
from dispatch.clearing.basis import multiply, pick_row, update_inverse
from dispatch.clearing.candidates import next_in_merit, weigh
from dispatch.vectors.compiling import inlined
from dispatch.vectors.lanes import STEPS, Lanes, bits, count, each_step, first_lane, where

_PINNED = 1e-100  # the side of a column whose bounds meet: not basic, and never a candidate
# Rows of `lp.moves`: of the column that leaves, and of the one that enters.
_ROW, _NEW_SIDE, _COLUMN, _OLD_SIDE, _LOWER, _UPPER = range(6)


@inlined
def with_two_buses(lp: Simplex) -> Simplex:
    """The same, for the compiler to unroll: heat and power are by far the commonest system."""
    return Simplex(2, *lp[1:])


@inlined
def _look_up_basis(lp: Simplex, active: int) -> None:
    """Mark the basic columns, and fetch their bounds, and into `across` their costs."""
    for place in range(active):
        lp.side[lp.active[place]] = 1.0
    for row in range(lp.buses):
        for lane in range(STEPS):
            to = row * STEPS + lane
            at = int(lp.basic.flat[to]) * STEPS + lane
            lp.side.flat[at], lp.across.flat[to] = 0.0, lp.cost.flat[at]
            lp.basic_lower.flat[to], lp.basic_upper.flat[to] = lp.lower.flat[at], lp.upper.flat[at]


@inlined
def _take_side(lp: Simplex, index: int, worth: Lanes) -> Lanes:
    """Put a column on the bound at which it pays best. Returns its rate, or 0 if it is basic."""
    pays, basic = lp.cost[index] < worth, lp.side[index] == 0
    lower, upper = lp.lower[index], lp.upper[index]
    lp.side[index] = where(basic, 0.0, where(upper > lower, where(pays, -1.0, 1.0), _PINNED))
    return where(basic, 0.0, where(pays, upper, lower))


@inlined
def price_basis(lp: Simplex, columns: Records, ports: Records, state: Records) -> None:
    """Run in full what pays at the basis's prices, and leave the rest to the basic columns."""
    _look_up_basis(lp, state.active)
    multiply(lp, lp.across, lp.price, 1, lp.buses)
    for bus in range(lp.buses):
        lp.down[bus] = lp.need[bus]
    for number in range(state.groups):
        group = lp.groups[number]
        if group.form == SINGLE:
            price, left = lp.price[group.low], lp.down[group.low]
            for place in range(group.first, group.end):
                sign = lp.listed[place].sign
                left -= _take_side(lp, lp.active[place], price * sign) * sign
            lp.down[group.low] = left
            continue
        for place in range(group.first, group.end):
            column = columns[lp.active[place]]
            rate = _take_side(lp, lp.active[place], weigh(lp, column, ports, lp.price))
            for port in range(column.first_port, column.end_port):
                lp.down[ports[port].bus] -= rate * lp.matrix[ports[port].entry]
    multiply(lp, lp.down, lp.value, lp.buses, 1)


@inlined
def _swap(lp: Simplex, columns: Records, ports: Records, lanes: int) -> None:
    """In each of these lanes, change the two columns' sides and fetch the one that enters.

    Some processors gather and scatter far more slowly than this loop, which also skips idle lanes.
    """
    moves, sides = lp.moves.flat, lp.side.flat
    for bus in range(lp.buses):
        lp.entries[bus] = 0.0
    while lanes:
        lane, lanes = int64(first_lane(lanes)), lanes & (lanes - 1)
        leaving = int(lp.basic.flat[int(moves[_ROW * STEPS + lane]) * STEPS + lane])
        entering = int(moves[_COLUMN * STEPS + lane])
        column, at = columns[uintp(entering)], entering * STEPS + lane
        sides[leaving * STEPS + lane] = moves[_NEW_SIDE * STEPS + lane]
        moves[_OLD_SIDE * STEPS + lane], sides[at] = sides[at], 0.0
        moves[_LOWER * STEPS + lane] = lp.lower.flat[at]
        moves[_UPPER * STEPS + lane] = lp.upper.flat[at]
        for place in range(lp.most_ports):
            port = ports[uintp(min(column.first_port + place, column.end_port - 1))]
            lp.entries.flat[port.bus * STEPS + lane] = lp.matrix.flat[port.entry * STEPS + lane]


@inlined
def pivot(
    lp: Simplex, columns: Records, ports: Records, state: Records, row: Lanes, excess: Lanes
) -> Lanes:
    """Put a row's column on the bound that it passes by `excess`; the next in merit steps in.

    Lanes whose row is negative are left alone. Returns the lanes in which a column stepped in.
    """
    pick_row(lp, row)
    sign = where(excess > 0, 1.0, -1.0)
    entering, gap, reach = next_in_merit(lp, columns, ports, state, row, sign)
    found = reach > 0
    row, reciprocal = where(found, row, -1.0), where(found, sign / reach, 0.0)
    lp.moves[_ROW], lp.moves[_NEW_SIDE], lp.moves[_COLUMN] = row, -sign, entering
    _swap(lp, columns, ports, int64(bits(found)))
    multiply(lp, lp.entries, lp.down, lp.buses, 1)
    side, lower, upper = lp.moves[_OLD_SIDE], lp.moves[_LOWER], lp.moves[_UPPER]
    price_step, reciprocal = gap * reciprocal, reciprocal * side
    step = excess * reciprocal
    for other in range(lp.buses):
        here = row == other
        moved = lp.value[other] - step * lp.down[other]
        lp.value[other] = where(here, where(side < 0, upper, lower) + step, moved)
        lp.basic[other] = where(here, entering, lp.basic[other])
        lp.basic_lower[other] = where(here, lower, lp.basic_lower[other])
        lp.basic_upper[other] = where(here, upper, lp.basic_upper[other])
        lp.price[other] += price_step * lp.across[other]
    update_inverse(lp, row, reciprocal)
    return found


@inlined
def solve(lp: Simplex, columns: Records, ports: Records, state: Records) -> bool:
    """Pivot until every basic column is within its bounds."""
    for _ in range(20 * lp.width):
        row, worst, excess = each_step(-1.0), each_step(state.tolerance), each_step(0.0)
        for other in range(lp.buses):
            above = lp.value[other] - lp.basic_upper[other]
            below = lp.basic_lower[other] - lp.value[other]
            worse = max(above, below) > worst
            row, worst = where(worse, other, row), max(worst, max(above, below))
            excess = where(worse, where(above > below, above, -below), excess)
        if not count(row >= 0):
            return True
        if not count(pivot(lp, columns, ports, state, row, excess)):
            break
    return False


@inlined
def rate_of(lp: Simplex, column: int) -> Lanes:
    side, lower, upper = lp.side[column], lp.lower[column], lp.upper[column]
    rate = where(side < 0, upper, lower)
    if lp.buses == 2 or count(side == 0):
        for row in range(lp.buses):
            rate = where(lp.basic[row] == column, lp.value[row], rate)
    return min(max(rate, lower), upper)
