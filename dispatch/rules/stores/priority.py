"""The textbook rule: fill a store while cheaper plant is idle, and empty it before dearer runs."""

from dispatch.arrays.layout import SHORTAGE, Curves, Design, Plans, Plant, Simplex, read, to_level
from dispatch.clearing.simplex import rate_of
from dispatch.clearing.steps import choose_columns, clear_block
from dispatch.vectors.compiling import kernel


@kernel
def follow_threshold(
    plant: Plant, design: Design, lp: Simplex, curves: Curves, plans: Plans, index: int
) -> None:
    """Set `curves.most` to what the store would trade at its threshold price, by the simplex."""
    store, sized = plant.stores[index], design.stores[index]
    sized.stands_in, sized.open = 1, 0
    choose_columns(plant, design, lp)
    charge = len(plant.columns) - 2 * (len(plant.stores) - index)
    dearest = SHORTAGE * design.state[0].price_scale
    for block in range(plant.blocks):
        plan, threshold = index * plant.blocks + block, read(plant, store.threshold, block)
        threshold += read(plant, store.threshold_co2, block) * design.state[0].carbon_weight
        plans.bid[plan], plans.ask[plan] = min(threshold, dearest), min(threshold, dearest)
        plans.can_charge[plan], plans.can_discharge[plan] = sized.power, sized.power
        clear_block(plant, design, lp, plans, block, 0, 0.0)
        wanted = to_level(store, rate_of(lp, charge) - rate_of(lp, charge + 1), plant.step_hours)
        curves.most[block] = wanted
    sized.stands_in = 0
