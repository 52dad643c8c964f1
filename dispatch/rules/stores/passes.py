"""One pass: schedule a store, or a pool of them as one, on what the rest of the system leaves."""

from dispatch.arrays.layout import ENDING_ROWS, LADDER, NEAR_LADDER, NONE, Curves, Plant, Work
from dispatch.clearing.merit_order import survey_hub
from dispatch.clearing.offers import collect_offers
from dispatch.clearing.radial_clearing import survey_tree
from dispatch.rules.stores.guide_curves import draw_curves, keep_daily
from dispatch.rules.stores.levels import adopt_plan, run_store
from dispatch.rules.stores.price_ladder import place_prices
from dispatch.rules.stores.priority import follow_threshold
from dispatch.rules.stores.supply import (
    can_share,
    count_plan,
    derive_own,
    fill_drift,
    find_limits,
    has_one_price,
    list_neighbours,
    power_of_sharers,
    price_pool,
    tabulate_bus,
    tabulate_own,
)
from dispatch.vectors.compiling import inlined, kernel


@kernel
def survey(plant: Plant, work: Work, bus: int, costed: bool) -> None:
    """Collect the offers to the open stores of a bus, by the quickest way that can."""
    if survey_hub(plant, work, bus, NONE, costed):
        return
    if costed or not survey_tree(plant, work, work.tree, bus):
        collect_offers(plant, work.design, work.simplex, work.plans, work.offers, bus, costed)


@inlined
def _turn_to_bus(plant: Plant, work: Work, bus: int) -> None:
    design, curves = work.design, work.curves
    survey(plant, work, bus, False)
    design.state[0].tabled = NONE
    for block in range(plant.blocks):
        curves.others[block] = 0.0
    for index in range(len(plant.stores)):
        sized = design.stores[index]
        if sized.open and sized.planned and not sized.stands_in:
            count_plan(plant, curves, work.plans, index, 1.0)


@inlined
def _take_turn(plant: Plant, work: Work, index: int) -> None:
    """Withdraw the store's plan, or its part of the offer that its pool's longest store holds."""
    sized, state = work.design.stores[index], work.design.state[0]
    if sized.planned and not sized.stands_in:
        count_plan(plant, work.curves, work.plans, index, -1.0)
    sized.stands_in, holder, state.pool_share = 0, work.design.stores[sized.pool], 0.0
    if holder.stands_in:
        holder.pool_left -= sized.power
        state.pool_share = max(holder.pool_left, 0.0) / holder.pool_power


@inlined
def _prepare_table(plant: Plant, work: Work, index: int, pools: bool) -> Curves:
    """Returns the curves with the table that guides the store."""
    design, offers, curves, plans = work.design, work.offers, work.curves, work.plans
    state, one_price = design.state[0], has_one_price(plant.stores[index])
    changed = list_neighbours(plant, design, index)
    find_limits(plant, design, offers, curves, plans, index)
    state.worth_per_price = 1.0
    if changed or not can_share(plant, design, state.tabled, index):
        shared = one_price or pools or power_of_sharers(plant, design, index) > 0
        fill_drift(plant, design, curves, index)
        if state.rolling:
            curves.prices[LADDER] = design.endings[ENDING_ROWS * index + LADDER]
            curves.prices[NEAR_LADDER] = design.endings[ENDING_ROWS * index + NEAR_LADDER]
        else:
            place_prices(plant, design, offers, curves, plans, index, shared)
        state.tabled = index if shared else NONE
        if shared:
            tabulate_bus(plant, design, offers, curves, plans)
        else:
            tabulate_own(plant, design, offers, curves, plans, index)
    if state.pool_share:
        price_pool(plant, curves, plans, design.stores[index].pool)
    if state.tabled != NONE and not one_price:
        derive_own(plant, design, curves, index)
    return Curves(curves.supply if one_price else curves.own, *curves[1:])


@kernel
def guide_stores(
    plant: Plant, work: Work, first: int, end: int, valued: bool, spread: float, offered: int
) -> int:
    """Schedule the stores at these places of the order as one, by guide curves.

    If `valued`, they then stand in, a `spread` to either side of their value. Offers are collected
    unless they are for this bus already. Returns the bus.
    """
    design, index = work.design, work.design.order[first]
    bus, sized = plant.stores[index].bus, design.stores[index]
    for other in range(len(plant.stores)):
        design.stores[other].open = plant.stores[other].bus == bus
    if bus != offered:
        _turn_to_bus(plant, work, bus)
    _take_turn(plant, work, index)
    own_energy, own_power = sized.energy, sized.power
    for place in range(first + 1, end):
        member = design.stores[design.order[place]]
        sized.energy, sized.power = sized.energy + member.energy, sized.power + member.power
        member.pool = index
    curves = _prepare_table(plant, work, index, end > first + 1)
    empty_at = draw_curves(plant, design, curves, index)
    keep_daily(plant, design, curves, index)
    noted = valued or plant.values_stores
    start = run_store(plant, design, curves, index, empty_at, noted)
    adopt_plan(plant, design, curves, work.plans, index, start, noted, spread)
    sized.stands_in, sized.planned, sized.pool = valued, 1, index
    sized.pool_power = sized.pool_left = sized.power
    sized.energy, sized.power = own_energy, own_power
    if not valued:
        count_plan(plant, curves, work.plans, index, 1.0)
    return bus


@kernel
def prioritise_store(plant: Plant, work: Work, index: int) -> None:
    design, curves = work.design, work.curves
    for other in range(len(plant.stores)):
        design.stores[other].open = other == index
    if not survey_hub(plant, work, plant.stores[index].bus, index, False):
        follow_threshold(plant, design, work.simplex, curves, work.plans, index)
    start = run_store(plant, design, curves, index, NONE, False)
    adopt_plan(plant, design, curves, work.plans, index, start, False, 0.0)
    design.stores[index].planned = 1
