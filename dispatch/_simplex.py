"""Merit order for coupled buses: a bounded dual simplex, on 16 steps at once.

On one bus, each pivot moves one place along the merit order. With more buses the same move
also trades cogeneration against heat pumps, or one route through a network against another.
Lanes share the matrix's pattern, and each has a basis of its own.
"""

from dispatch._compiling import inlined, kernel
from dispatch._gathers import gather, scatter
from dispatch._lanes import Lanes, count, each_step, where
from dispatch._layout import SHORTAGE, Records, Simplex

PIVOT_TOLERANCE = 1e-9
_PINNED = 1e-100  # the side of a column whose bounds meet: not basic, and never a candidate
_SAFE_PIVOT = 0.05


@inlined
def start_cold(lp: Simplex, active: int) -> None:
    for row in range(lp.buses):
        lp.basic[row] = lp.width - lp.buses + row
        for bus in range(lp.buses):
            lp.inverse[row * lp.buses + bus] = 1.0 if bus == row else 0.0
    for place in range(active):
        lp.side[lp.active[place]] = 1.0


@inlined
def copy_basis(lp: Simplex, active: int, keep: bool) -> None:
    """Keep the basis, or return to the one that was kept."""
    square = lp.buses * lp.buses
    for entry in range(square):
        _copy(lp.inverse, entry, lp.kept, entry, keep)
    for row in range(lp.buses):
        _copy(lp.basic, row, lp.kept, square + row, keep)
    for place in range(active):
        _copy(lp.side, lp.active[place], lp.kept, square + lp.buses + place, keep)


@inlined
def _copy(live: Lanes, row: int, kept: Lanes, place: int, keep: bool) -> None:
    if keep:
        kept[place] = live[row]
    else:
        live[row] = kept[place]


@inlined
def with_two_buses(lp: Simplex) -> Simplex:
    """The same, for the compiler to unroll: heat and power are by far the commonest system."""
    return Simplex(2, *lp[1:])


@inlined
def _weigh(lp: Simplex, columns: Records, ports: Records, index: int, weights: Lanes) -> Lanes:
    if lp.buses == 2:
        return weights[0] * lp.matrix[index] + weights[1] * lp.matrix[lp.width + index]
    total = each_step(0.0)
    for port in range(columns[index].first_port, columns[index].end_port):
        total += weights[ports[port].bus] * lp.matrix[ports[port].entry]
    return total


@inlined
def _pick_row(lp: Simplex, row: Lanes) -> None:
    """Put each lane's own row of the inverse into `across`."""
    for bus in range(lp.buses):
        picked = each_step(0.0)
        for other in range(lp.buses):
            picked = where(row == other, lp.inverse[other * lp.buses + bus], picked)
        lp.across[bus] = picked


@inlined
def _pick_column(lp: Simplex, column: Lanes) -> None:
    """Put each lane's own column, in terms of the basis, into `down`."""
    for bus in range(lp.buses):
        lp.entries[bus] = gather(lp.matrix, column + bus * lp.width)
    for row in range(lp.buses):
        total = lp.inverse[row * lp.buses] * lp.entries[0]
        for bus in range(1, lp.buses):
            total += lp.inverse[row * lp.buses + bus] * lp.entries[bus]
        lp.down[row] = total


@inlined
def _update_inverse(lp: Simplex, row: Lanes, reciprocal: Lanes) -> None:
    for other in range(lp.buses):
        share = (lp.down[other] - where(row == other, 1.0, 0.0)) * reciprocal
        for bus in range(lp.buses):
            lp.inverse[other * lp.buses + bus] -= share * lp.across[bus]


@kernel
def follow_change(lp: Simplex, column: int) -> bool:
    """Carry the basis over a change in a column's entries, if that is numerically safe."""
    row = each_step(-1.0)
    for other in range(lp.buses):
        row = where(lp.basic[other] == column, other, row)
    if not count(row >= 0):
        return True
    _pick_row(lp, row)
    _pick_column(lp, each_step(column))
    pivot = each_step(1.0)
    for other in range(lp.buses):
        pivot = where(row == other, lp.down[other], pivot)
    if count(max(pivot, -pivot) < _SAFE_PIVOT):
        return False
    _update_inverse(lp, row, 1.0 / pivot)
    return True


@inlined
def price_basis(lp: Simplex, columns: Records, ports: Records, active: int) -> None:
    """Run in full what pays at the basis's prices, and leave the rest to the basic columns."""
    for bus in range(lp.buses):
        lp.price[bus], lp.down[bus] = 0.0, lp.need[bus]
    for row in range(lp.buses):
        cost = gather(lp.cost, lp.basic[row])
        lp.basic_lower[row] = gather(lp.lower, lp.basic[row])
        lp.basic_upper[row] = gather(lp.upper, lp.basic[row])
        for bus in range(lp.buses):
            lp.price[bus] += cost * lp.inverse[row * lp.buses + bus]
    for place in range(active):
        index = lp.active[place]
        column, basic = columns[index], lp.side[index] == 0
        reduced_cost = lp.cost[index] - _weigh(lp, columns, ports, index, lp.price)
        pays, lower, upper = reduced_cost < 0, lp.lower[index], lp.upper[index]
        lp.side[index] = where(basic, 0.0, where(upper > lower, where(pays, -1.0, 1.0), _PINNED))
        rate = where(basic, 0.0, where(pays, upper, lower))
        for port in range(column.first_port, column.end_port):
            lp.down[ports[port].bus] -= rate * lp.matrix[ports[port].entry]
    for row in range(lp.buses):
        value = each_step(0.0)
        for bus in range(lp.buses):
            value += lp.inverse[row * lp.buses + bus] * lp.down[bus]
        lp.value[row] = value


@inlined
def _far_from_penalties(lp: Simplex, state: Records, row: Lanes, gap: Lanes, reach: Lanes) -> bool:
    """Whether all prices are real ones and stay so, so that no penalty column can be next."""
    bound, highest = 0.1 * SHORTAGE * state.price_scale, each_step(0.0)
    for bus in range(lp.buses):
        highest = max(highest, max(lp.price[bus], -lp.price[bus]))
    return not count((row >= 0) & ((highest > bound) | (gap > bound * reach) | (reach == 0)))


@inlined
def pivot(
    lp: Simplex, columns: Records, ports: Records, state: Records, row: Lanes, excess: Lanes
) -> Lanes:
    """Put a row's column on the bound that it passes by `excess`; the next in merit steps in.

    Lanes whose row is negative are left alone. Returns the lanes in which a column stepped in.
    """
    _pick_row(lp, row)
    sign = where(excess > 0, 1.0, -1.0)
    entering, gap, reach, side = each_step(0.0), each_step(1.0), each_step(0.0), each_step(1.0)
    for place in range(state.active):
        if place == state.unpenalised and _far_from_penalties(lp, state, row, gap, reach):
            break
        index = lp.active[place]
        entry = _weigh(lp, columns, ports, index, lp.across)
        reduced_cost = lp.cost[index] - _weigh(lp, columns, ports, index, lp.price)
        its_side = lp.side[index]
        its_reach, its_gap = entry * sign * its_side, reduced_cost * its_side
        nearer = (its_reach > PIVOT_TOLERANCE) & (its_gap * reach < gap * its_reach)
        entering, side = where(nearer, index, entering), where(nearer, its_side, side)
        gap, reach = where(nearer, its_gap, gap), where(nearer, its_reach, reach)
    found = (reach > 0) & (row >= 0)
    row = where(found, row, -1.0)
    reciprocal = where(found, sign * side / reach, 0.0)
    price_step, step = gap * side * reciprocal, excess * reciprocal
    lower, upper = gather(lp.lower, entering), gather(lp.upper, entering)
    _pick_column(lp, entering)
    leaving = each_step(-1.0)
    for other in range(lp.buses):
        here = row == other
        leaving = where(here, lp.basic[other], leaving)
        moved = lp.value[other] - step * lp.down[other]
        lp.value[other] = where(here, where(side < 0, upper, lower) + step, moved)
        lp.basic[other] = where(here, entering, lp.basic[other])
        lp.basic_lower[other] = where(here, lower, lp.basic_lower[other])
        lp.basic_upper[other] = where(here, upper, lp.basic_upper[other])
        lp.price[other] += price_step * lp.across[other]
    _update_inverse(lp, row, reciprocal)
    scatter(lp.side, leaving, -sign, found)
    scatter(lp.side, entering, each_step(0.0), found)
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
