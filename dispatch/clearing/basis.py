"""The simplex's basis: in each lane a column for every bus, and the inverse of their matrix.

Each block's basis is kept. When a store on another bus has had its turn, the block is then a few
pivots from its new optimum.
"""

from dispatch.arrays.layout import Records, Simplex
from dispatch.vectors.compiling import inlined
from dispatch.vectors.lanes import Lanes, count, each_step, where

_SAFE_PIVOT = 0.05


@inlined
def start_cold(lp: Simplex) -> None:
    for row in range(lp.buses):
        lp.basic[row] = lp.width - lp.buses + row
        for bus in range(lp.buses):
            lp.inverse[row * lp.buses + bus] = 1.0 if bus == row else 0.0


@inlined
def _slot(lp: Simplex, block: int) -> int:
    slot = block if block < lp.own_slots else lp.own_slots + block % lp.lag
    return slot * (lp.buses + 1) * lp.buses


@inlined
def keep_basis(lp: Simplex, block: int) -> None:
    first, square = _slot(lp, block), lp.buses * lp.buses
    for entry in range(square):
        lp.kept[first + entry] = lp.inverse[entry]
    for row in range(lp.buses):
        lp.kept[first + square + row] = lp.basic[row]


@inlined
def recall_basis(lp: Simplex, block: int) -> None:
    first, square = _slot(lp, block), lp.buses * lp.buses
    for entry in range(square):
        lp.inverse[entry] = lp.kept[first + entry]
    for row in range(lp.buses):
        lp.basic[row] = lp.kept[first + square + row]


@inlined
def pick_row(lp: Simplex, row: Lanes) -> None:
    """Put each lane's own row of the inverse into `across`, or zeros if its row is negative."""
    for bus in range(0, lp.buses, 2):
        second = min(bus + 1, lp.buses - 1)
        one = two = number = each_step(0.0)
        for other in range(lp.buses):
            here, number = row == number, number + 1.0
            one = where(here, lp.inverse[other * lp.buses + bus], one)
            two = where(here, lp.inverse[other * lp.buses + second], two)
        lp.across[bus], lp.across[second] = one, two


@inlined
def multiply(lp: Simplex, given: Lanes, product: Lanes, by_row: int, by_term: int) -> None:
    """The inverse times a vector, or with the strides exchanged its transpose.

    Two rows at a time share each load of the vector, and do not wait on each other's sums.
    """
    for row in range(0, lp.buses, 2):
        second = min(row + 1, lp.buses - 1)
        one = two = each_step(0.0)
        for term in range(lp.buses):
            one += lp.inverse[row * by_row + term * by_term] * given[term]
            two += lp.inverse[second * by_row + term * by_term] * given[term]
        product[row], product[second] = one, two


@inlined
def update_inverse(lp: Simplex, row: Lanes, reciprocal: Lanes) -> None:
    """Exchange a row's column for the one in `down`. That row of the inverse is in `across`."""
    for other in range(lp.buses):
        share = (lp.down[other] - where(row == other, 1.0, 0.0)) * reciprocal
        for bus in range(lp.buses):
            lp.inverse[other * lp.buses + bus] -= share * lp.across[bus]


@inlined
def follow_change(lp: Simplex, columns: Records, ports: Records, index: int) -> bool:
    """Carry the basis over a change in a column's entries, if that is numerically safe."""
    row, pivot = each_step(-1.0), each_step(1.0)
    for other in range(lp.buses):
        row = where(lp.basic[other] == index, other, row)
    if not count(row >= 0):
        return True
    pick_row(lp, row)
    for other in range(lp.buses):
        total = each_step(0.0)
        for port in range(columns[index].first_port, columns[index].end_port):
            total += lp.inverse[other * lp.buses + ports[port].bus] * lp.matrix[ports[port].entry]
        lp.down[other], pivot = total, where(row == other, total, pivot)
    if count(max(pivot, -pivot) < _SAFE_PIVOT):
        return False
    update_inverse(lp, row, 1.0 / pivot)
    return True
