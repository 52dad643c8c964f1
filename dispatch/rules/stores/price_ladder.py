"""Place a store's 32 prices where the offers within its reach are dense.

The lowest rung takes only what must be taken. The two highest take all real plant, and then
also what other stores would rather keep against a shortage.
"""

import math

from dispatch.arrays.layout import (
    LADDER,
    PRICE_BINS,
    SAMPLED_STEPS,
    SHORTAGE,
    Curves,
    Design,
    Offers,
    Plans,
    Plant,
)
from dispatch.rules.stores.supply import power_of_sharers
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import PRICES, STEPS, Rows

LAST_PLACED = PRICES - 3
_EVEN_SHARE = 0.2  # of the rungs, spread evenly so that no range is without one
_HEADROOM = PRICE_BINS // 32  # standing loss makes stored energy worth more than any offer
_ENOUGH_OFFERS = 1500
_GOLDEN = (math.sqrt(5) - 1) / 2  # samples that fall into no daily or weekly rhythm


@inlined
def _note(curves: Curves, found: int, price: float, amount: float, bound: float) -> int:
    if amount <= 0 or abs(price) > bound:
        return found
    curves.sample[found, 0], curves.sample[found, 1] = price, amount
    return found + 1


@inlined
def _sample_offers(
    plant: Plant,
    design: Design,
    offers: Offers,
    curves: Curves,
    plans: Plans,
    index: int,
    shared: bool,
) -> int:
    """List offers that the store could take or displace, priced per MWh of its level.

    For a `shared` table they keep the prices of the bus.
    """
    store = plant.stores[index]
    power = design.stores[index].power + power_of_sharers(plant, design, index)
    gain, drain, upkeep = store.charge_efficiency, store.drain, store.variable_om
    if shared:
        gain, drain, upkeep = 1.0, 1.0, 0.0
    bound, found = 0.1 * SHORTAGE * design.state[0].price_scale, 0
    for draw in range(min(plant.steps, SAMPLED_STEPS)):
        if found > _ENOUGH_OFFERS and plant.steps > SAMPLED_STEPS:
            break
        step = int(draw * _GOLDEN % 1 * plant.steps) if plant.steps > SAMPLED_STEPS else draw
        taken = 0.0
        for place in range(design.state[0].stores):
            other = design.order[place]
            if other != index and plant.stores[other].bus == store.bus:
                at = other * plant.blocks * STEPS + step
                taken += plans.net_charge.flat[at] if design.stores[other].planned else 0.0
                if design.stores[other].stands_in:
                    bid = plans.bid.flat[at] / gain
                    ask = (plans.ask.flat[at] - upkeep) / drain
                    found = _note(curves, found, bid, min(power, plans.can_charge.flat[at]), bound)
                    found = _note(
                        curves, found, ask, min(power, plans.can_discharge.flat[at]), bound
                    )
        for segment in range(offers.first[step // STEPS], offers.first[step // STEPS + 1]):
            at = segment * STEPS + step % STEPS
            price, position = offers.price.flat[at], offers.start.flat[at] - taken
            end = position + offers.amount.flat[at]
            charged, displaced = (
                min(end, power) - max(position, 0),
                min(end, 0) - max(position, -power),
            )
            found = _note(curves, found, price / gain, charged, bound)
            saved = (price - upkeep) / drain
            found = _note(curves, found, saved, displaced, bound)
    return found


@inlined
def _fill_bins(curves: Curves, found: int, typical: float) -> tuple[int, int]:
    """Weigh bins of price / (|price| + typical), a scale that is finest near typical prices."""
    bins = curves.bins
    for slot in range(PRICE_BINS):
        bins[slot] = 0.0
    first, last = PRICE_BINS // 2, PRICE_BINS // 2
    for offer in range(found):
        price = curves.sample[offer, 0]
        slot = int((price / (abs(price) + typical) + 1) / 2 * PRICE_BINS)
        slot = min(max(slot, 1), PRICE_BINS - 2)
        bins[slot] += curves.sample[offer, 1]
        first, last = (min(first, slot), max(last, slot)) if offer else (slot, slot)
    first, last = max(first - 2, 1), min(last + _HEADROOM, PRICE_BINS - 2)
    # The cost of confusing two offers grows with their amounts and with the gap between rungs;
    # rungs as dense as the root of the amount make the sum least.
    total = 1e-30
    for slot in range(first, last + 1):
        bins[slot] = math.sqrt(bins[slot])
        total += bins[slot]
    for slot in range(first, last + 1):
        bins[slot] = (1 - _EVEN_SHARE) * bins[slot] / total + _EVEN_SHARE / (last + 1 - first)
    return first, last


@inlined
def close_ladder(ladders: Rows, row: int, scale: float) -> None:
    """Add the end rungs, and in the next row a copy whose ends are near enough to interpolate."""
    prices, first, copy = ladders.flat, row * PRICES, (row + 1) * PRICES
    prices[first] = -SHORTAGE * scale
    prices[first + PRICES - 2], prices[first + PRICES - 1] = (
        0.25 * SHORTAGE * scale,
        SHORTAGE * scale,
    )
    ladders[row + 1] = ladders[row]
    beyond = abs(prices[first + (PRICES - 2) // 2]) + 1e-4 * scale
    prices[copy] = prices[first + 1] - beyond
    prices[copy + PRICES - 2] = prices[first + LAST_PLACED] + beyond
    prices[copy + PRICES - 1] = prices[first + LAST_PLACED] + 2 * beyond


@kernel
def place_prices(
    plant: Plant,
    design: Design,
    offers: Offers,
    curves: Curves,
    plans: Plans,
    index: int,
    shared: bool,
) -> None:
    found = _sample_offers(plant, design, offers, curves, plans, index, shared)
    scale, money, amount = design.state[0].price_scale, 0.0, 1e-30
    for offer in range(found):
        money += abs(curves.sample[offer, 0]) * curves.sample[offer, 1]
        amount += curves.sample[offer, 1]
    typical = max(money / amount, 1e-4 * scale)
    slot, last = _fill_bins(curves, found, typical)
    prices, below = curves.prices.flat, 0.0
    for rung in range(1, LAST_PLACED + 1):
        share = (rung - 1) / (LAST_PLACED - 1)
        while slot < last and below + curves.bins[slot] < share:
            below += curves.bins[slot]
            slot += 1
        squeezed = 2 * (slot + min((share - below) / curves.bins[slot], 1.0)) / PRICE_BINS - 1
        prices[rung] = min(typical * squeezed / (1 - abs(squeezed)), 0.1 * SHORTAGE * scale)
    # However far the prices have drifted, the lowest stays under all offers.
    prices[1] = min(prices[1], prices[1] / curves.drift.flat[design.state[0].period - 1])
    close_ladder(curves.prices, LADDER, scale)
