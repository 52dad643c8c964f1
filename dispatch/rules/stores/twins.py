"""Stores that differ in size alone are scheduled as one, and each then takes its share.

That is exact, and spares the guesswork of scheduling one while the other stands in.
"""

import math

from dispatch.arrays.layout import NONE, Design, Plans, Plant
from dispatch.vectors.compiling import inlined


@inlined
def _are_twins(plant: Plant, design: Design, one: int, other: int) -> bool:
    first, second = plant.stores[one], plant.stores[other]
    return (
        first.bus == second.bus
        and first.threshold == NONE
        and math.isnan(first.start_share)
        and math.isnan(second.start_share)
        and first.retention == second.retention
        and first.charge_efficiency == second.charge_efficiency
        and first.drain == second.drain
        and first.variable_om == second.variable_om
        and abs(design.stores[one].duration / design.stores[other].duration - 1) < 1e-12
    )


@inlined
def join_twins(plant: Plant, design: Design) -> None:
    """The first of them in the order grows by the others, which leave it."""
    state, kept = design.state[0], 0
    for place in range(state.stores):
        index = design.order[place]
        sized = design.stores[index]
        for before in range(kept):
            if sized.joined == NONE and _are_twins(plant, design, design.order[before], index):
                sized.joined, whole = design.order[before], design.stores[design.order[before]]
                whole.energy, whole.power = whole.energy + sized.energy, whole.power + sized.power
                sized.power = 0.0
        if sized.joined == NONE:
            design.order[kept], kept = index, kept + 1
    state.stores = kept


@inlined
def part_twins(plant: Plant, design: Design, plans: Plans) -> None:
    for index in range(len(plant.stores)):
        sized = design.stores[index]
        if sized.joined == NONE:
            continue
        whole = design.stores[sized.joined]
        share, whole.energy = sized.energy / whole.energy, whole.energy - sized.energy
        sized.planned = whole.planned
        for block in range(plant.blocks):
            own, joint = index * plant.blocks + block, sized.joined * plant.blocks + block
            plans.level[own] = plans.level[joint] * share
            plans.net_charge[own] = plans.net_charge[joint] * share
            plans.level[joint] *= 1 - share
            plans.net_charge[joint] *= 1 - share
