"""The supply curve that the rest of the system offers to the stores of one bus."""

from dispatch.arrays.layout import (
    IMPOSSIBLE,
    SHORTAGE,
    Design,
    Offers,
    Plans,
    Plant,
    Records,
    Simplex,
)
from dispatch.clearing.candidates import PIVOT_TOLERANCE
from dispatch.clearing.simplex import pivot, rate_of, with_two_buses
from dispatch.clearing.steps import choose_columns, clear_block, open_power
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import Lanes, count, each_step, where

_NUDGE = 1e-200  # tells a pivot which bound was reached, without moving anything


@inlined
def _next_bound(lp: Simplex, bus: int, left: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """How much more the bus can give at its price, and which row then reaches which bound."""
    row, space, speed, excess = each_step(-1.0), left, each_step(1.0), each_step(0.0)
    for other in range(lp.buses):
        change, value = lp.inverse[other * lp.buses + bus], lp.value[other]
        rises, its_speed = change > 0, max(change, -change)
        its_space = where(rises, lp.basic_upper[other] - value, value - lp.basic_lower[other])
        its_space = max(its_space, 0.0)
        sooner = (its_speed > PIVOT_TOLERANCE) & (its_space * speed < space * its_speed)
        row, excess = (
            where(sooner, other, row),
            where(sooner, where(rises, _NUDGE, -_NUDGE), excess),
        )
        space, speed = where(sooner, its_space, space), where(sooner, its_speed, speed)
    return space / speed, row, excess


@inlined
def _walk_up(
    plant: Plant,
    state: Records,
    lp: Simplex,
    offers: Offers,
    block: int,
    bus: int,
    reach: float,
    costed: bool,
) -> None:
    floor, top, left = each_step(-reach), each_step(-reach), each_step(2 * reach)
    segment, cost = offers.first[block], each_step(0.0)
    for place in range(state.active if costed else 0):
        cost += rate_of(lp, lp.active[place]) * lp.cost[lp.active[place]]
    for _ in range(20 * lp.width):
        price = lp.price[bus]
        left = where(price < SHORTAGE * state.price_scale, left, 0.0)
        amount, row, excess = _next_bound(lp, bus, left)
        top, left = top + amount, left - amount
        forced = price < -IMPOSSIBLE * state.price_scale
        floor, cost = where(forced, top, floor), where(forced, cost + amount * price, cost)
        if count((amount > 0) & ~forced):
            if segment - offers.first[block] < offers.most:
                offers.start[segment], offers.amount[segment] = top - amount, 0.0
                segment += 1
            offers.price[segment - 1] = price
            offers.amount[segment - 1] += where(forced, 0.0, amount)
        if not count(row >= 0):
            break
        for other in range(lp.buses):
            lp.value[other] += amount * lp.inverse[other * lp.buses + bus]
        found = pivot(lp, plant.columns, plant.ports, state, row, excess)
        left = where(found, left, 0.0)
    offers.floor[block], offers.top[block], offers.cost[block] = floor, top, cost
    offers.first[block + 1] = segment


@kernel
def collect_offers(
    plant: Plant, design: Design, lp: Simplex, plans: Plans, offers: Offers, bus: int, costed: bool
) -> None:
    """Walk up each step's merit order, from all the open stores emptying to all filling."""
    state, reach = design.state[0], open_power(design)
    choose_columns(plant, design, lp)
    for block in range(plant.blocks):
        clear_block(plant, design, lp, plans, block, bus, -reach)
        if lp.buses == 2:
            _walk_up(plant, state, with_two_buses(lp), offers, block, bus, reach, costed)
        else:
            _walk_up(plant, state, lp, offers, block, bus, reach, costed)
