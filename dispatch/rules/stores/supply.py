"""What a store can take in each step: its limits, and a table of the supply below each price.

Standing loss makes stored energy dearer with time, so the table's prices drift up by
1 / retention each step, and drop back after a few per cent.

Stores of one bus that are about alike share a table, so that their passes cost the same however
much plant there is. The offer of their own pool shrinks as each of them is scheduled, and is
therefore kept beside the table.

A store that loses energy in charging or discharging, or has an upkeep, sells at a higher price
than it buys at. It gets a table of its own that joins the two: from the shared one if there is any.
"""

import math

from dispatch.arrays.layout import (
    LADDER,
    NEAR_LADDER,
    NONE,
    Curves,
    Design,
    Offers,
    Plans,
    Plant,
    Records,
    clip,
    to_level,
)
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.gathers import rearranged
from dispatch.vectors.lanes import PRICES, STEPS, Lanes, each_price, where

_DRIFT, _MOST_DRIFT = 0.04, 0.25
_FEW = 3  # stores, up to which those with two prices keep to tables that are exact for them
_ALIKE = 0.1  # of a price, between what stores ask for a round trip
_SHORTEST_SHARED = 4 * STEPS  # steps in which a store may drift that far from a shared table


@inlined
def drift_period(retention: float, steps: int, coarse: bool) -> int:
    """The steps over which prices drift by a few per cent, as whole blocks if there are any.

    If `coarse`, they drift further for a store that leaks fast, since short spans are slow to run.
    """
    leak = max(abs(math.log(retention)), 1e-300)
    period = max(_DRIFT / leak, min(_MOST_DRIFT / leak, STEPS) * coarse)
    if period >= steps:
        return steps
    return int(period) // STEPS * STEPS if period >= STEPS else max(int(period), 1)


@inlined
def has_one_price(store: Records) -> bool:
    return store.charge_efficiency == store.discharge_efficiency == 1 and store.variable_om == 0


@inlined
def can_share(plant: Plant, design: Design, owner: int, index: int) -> bool:
    """Whether a store can be guided by a table that was made for `owner`."""
    if owner == NONE or not design.state[0].foresees:
        return False
    one, other = plant.stores[owner], plant.stores[index]
    round_trips = one.charge_efficiency * other.drain / (other.charge_efficiency * one.drain)
    return (
        one.bus == other.bus
        and (design.state[0].stores > _FEW or (has_one_price(one) and has_one_price(other)))
        and abs(math.log(other.retention / one.retention)) * _SHORTEST_SHARED < _DRIFT
        and abs(math.log(round_trips)) < _ALIKE
        and abs(one.variable_om - other.variable_om) < _ALIKE * design.state[0].price_scale
    )


@inlined
def power_of_sharers(plant: Plant, design: Design, index: int) -> float:
    """Of the other stores that can share its table, and are not being scheduled as one with it."""
    power = 0.0
    for place in range(design.state[0].stores):
        other = design.order[place]
        if other != index and design.stores[other].pool != index:
            power += design.stores[other].power * can_share(plant, design, index, other)
    return power


@inlined
def list_neighbours(plant: Plant, design: Design, index: int) -> bool:
    """List the stores that stand in on its bus, its pool apart. Returns whether any changed."""
    state, listed, changed = design.state[0], 0, False
    for place in range(state.stores):
        other = design.order[place]
        near = plant.stores[other].bus == plant.stores[index].bus
        if near and design.stores[other].stands_in and other != design.stores[index].pool:
            changed = changed or design.neighbours[listed] != other
            design.neighbours[listed] = other
            listed += 1
    changed, state.neighbours = changed or listed != state.neighbours, listed
    return changed


@kernel
def count_plan(plant: Plant, curves: Curves, plans: Plans, index: int, sign: float) -> None:
    """Add a store's plan to what the others on its bus must allow for, or with -1 take it out."""
    for block in range(plant.blocks):
        curves.others[block] += plans.net_charge[index * plant.blocks + block] * sign


@kernel
def find_limits(
    plant: Plant, design: Design, offers: Offers, curves: Curves, plans: Plans, index: int
) -> None:
    """The least and the most that the store can take in each step, beside its neighbours."""
    store, sized, state = plant.stores[index], design.stores[index], design.state[0]
    power, share, pool = sized.power, state.pool_share, sized.pool * plant.blocks
    for block in range(plant.blocks):
        fewest = most = curves.others[block]
        for place in range(state.neighbours):
            plan = design.neighbours[place] * plant.blocks + block
            fewest, most = fewest - plans.can_discharge[plan], most + plans.can_charge[plan]
        if share:
            charge = plans.can_charge[pool + block] * share
            discharge = plans.can_discharge[pool + block] * share
            fewest, most = fewest - discharge, most + charge
            curves.pool_charge[block], curves.pool_discharge[block] = charge, discharge
        curves.taken[block] = most
        least = clip(offers.floor[block] - most, -power, power)
        most = clip(offers.top[block] - fewest, least, power)
        curves.least[block] = to_level(store, least, plant.step_hours)
        curves.most[block] = to_level(store, most, plant.step_hours)


@kernel
def price_pool(plant: Plant, curves: Curves, plans: Plans, pool: int) -> None:
    """State its bid and its ask without the table's drift."""
    for block in range(plant.blocks):
        curves.pool_bid[block] = plans.bid[pool * plant.blocks + block]
        curves.pool_ask[block] = plans.ask[pool * plant.blocks + block]
        curves.pool_bid[block] /= curves.drift[block]
        curves.pool_ask[block] /= curves.drift[block]


@inlined
def _offered(supply: Lanes, prices: Lanes, price: Lanes, amount: Lanes, at: int) -> Lanes:
    return where(prices > price.flat[at], supply + amount.flat[at], supply)


@inlined
def _supplies(
    plant: Plant,
    design: Design,
    offers: Offers,
    plans: Plans,
    block: int,
    lanes: tuple[int, int],
    prices: tuple[Lanes, Lanes],
    bases: tuple[float, float],
) -> tuple[Lanes, Lanes]:
    """The net charge that offers cheaper than each price make possible, for two ladders at once."""
    one, other = each_price(bases[0]), each_price(bases[1])
    for segment in range(offers.first[block], offers.first[block + 1]):
        one = _offered(one, prices[0], offers.price, offers.amount, segment * STEPS + lanes[0])
        other = _offered(other, prices[1], offers.price, offers.amount, segment * STEPS + lanes[1])
    for place in range(design.state[0].neighbours):
        row = (design.neighbours[place] * plant.blocks + block) * STEPS
        for price, amount in ((plans.bid, plans.can_charge), (plans.ask, plans.can_discharge)):
            one = _offered(one, prices[0], price, amount, row + lanes[0])
            other = _offered(other, prices[1], price, amount, row + lanes[1])
    return one, other


@kernel
def fill_drift(plant: Plant, design: Design, curves: Curves, index: int) -> None:
    state, drift, growth = design.state[0], curves.drift.flat, 1 / plant.stores[index].retention
    state.retention, state.period, factor = plant.stores[index].retention, plant.steps, 1.0
    if not state.rolling:
        state.period = drift_period(state.retention, plant.steps, state.foresees)
    for step in range(state.period):
        drift[step], factor = factor, factor * growth
    for step in range(state.period, plant.blocks * STEPS):
        drift[step] = drift[step - state.period]


@kernel
def tabulate_bus(
    plant: Plant, design: Design, offers: Offers, curves: Curves, plans: Plans
) -> None:
    ladder, drift, base = curves.prices[LADDER], curves.drift.flat, curves.passing
    for block in range(plant.blocks):
        base[0], first = offers.floor[block], block * STEPS
        for lane in range(0, STEPS, 2):
            prices = (ladder * drift[first + lane], ladder * drift[first + lane + 1])
            bases = (base.flat[lane], base.flat[lane + 1])
            curves.supply[first + lane], curves.supply[first + lane + 1] = _supplies(
                plant, design, offers, plans, block, (lane, lane + 1), prices, bases
            )


@inlined
def _level_rate(store: Records, power: float, buying: Lanes, selling: Lanes) -> Lanes:
    return (
        clip(buying, 0.0, power) * store.charge_efficiency
        + clip(selling, -power, 0.0) * store.drain
    )


@kernel
def tabulate_own(
    plant: Plant, design: Design, offers: Offers, curves: Curves, plans: Plans, index: int
) -> None:
    """The ladder is of the worth of stored energy."""
    store, power = plant.stores[index], design.stores[index].power
    ladder, base = curves.prices[LADDER], curves.passing
    for block in range(plant.blocks):
        base[0], curves.taken[block] = offers.floor[block] - curves.taken[block], 0.0
        for lane in range(STEPS):
            worth = ladder * curves.drift.flat[block * STEPS + lane]
            prices = (worth * store.charge_efficiency, worth * store.drain + store.variable_om)
            bases = (base.flat[lane], base.flat[lane])
            sides = _supplies(plant, design, offers, plans, block, (lane, lane), prices, bases)
            curves.own[block * STEPS + lane] = _level_rate(store, power, sides[0], sides[1])


@inlined
def left_over(curves: Curves, step: int, pooled: bool) -> Lanes:
    """What the other stores leave of the table's supply."""
    supply = curves.table[step] - curves.taken.flat[step]
    if pooled:
        supply = _offered(supply, curves.prices[LADDER], curves.pool_bid, curves.pool_charge, step)
        supply = _offered(
            supply, curves.prices[LADDER], curves.pool_ask, curves.pool_discharge, step
        )
    return supply


@kernel
def derive_own(plant: Plant, design: Design, curves: Curves, index: int) -> None:
    """The ladder is of the prices at which the store buys. It sells at the nearest rung."""
    store, power, state = plant.stores[index], design.stores[index].power, design.state[0]
    ladder, near, rung = curves.prices.flat, NEAR_LADDER * PRICES, 1
    for own in range(PRICES):
        price = ladder[near + own] * store.drain / store.charge_efficiency + store.variable_om
        while rung < PRICES - 2 and ladder[near + rung] + ladder[near + rung + 1] < 2 * price:
            rung += 1
        curves.selling.flat[own] = rung if 0 < own < PRICES - 2 else own
    for step in range(plant.steps):
        curves.own[step] = left_over(curves, step, state.pool_share > 0)
    for step in range(plant.steps):
        selling = rearranged(curves.own, step, curves.selling[0])
        curves.own[step] = _level_rate(store, power, curves.own[step], selling)
    for block in range(plant.blocks):
        curves.taken[block] = 0.0
    state.pool_share, state.worth_per_price = 0.0, 1 / store.charge_efficiency
