"""Limited foresight: plan a window ahead, carry out its first half, and plan again.

A window ends on the curves of an outlook, which stand for the season beyond it. A surprise in
a flow's availability cuts a plan short, and is then taken to last.
"""

from dispatch.arrays.layout import END_CURVES, ENDING_ROWS, NONE, Plant, Work, element
from dispatch.parts import Array
from dispatch.rules.caps.budgets import BY_BUDGET, affordable, price_window, spend
from dispatch.rules.commitment.attempts import dispatch_design
from dispatch.rules.commitment.units import Units, carry_over
from dispatch.rules.stores.price_ladder import close_ladder
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import PRICES, STEPS


@inlined
def _look_ahead(plant: Plant, window: Plant, now: int) -> int:
    """Fill the window with what is known at `now`. Returns the steps for which that will hold."""
    interval = max(window.steps // 2, 1)
    holds = min(interval - now % interval, plant.steps - now)
    known, actual = window.table.flat, plant.table.flat
    for ahead in range(window.blocks * STEPS):
        # Past its end, the series is expected to begin again.
        step = (now + min(ahead, window.steps - 1)) % plant.steps
        to, source = element(window, plant.constants, ahead), element(plant, plant.constants, step)
        for offset in range(0, plant.hourly * STEPS, STEPS):
            known[to + offset] = actual[source + offset]
        for index in range(len(plant.surprises)):
            surprise = plant.surprises[index]
            told = min(now + min(ahead, surprise.notice), plant.steps - 1)
            share = actual[element(plant, surprise.share, told)]
            planned = actual[element(plant, surprise.planned, step)]
            known[element(window, surprise.limit, ahead)] = planned * share
            if share != actual[element(plant, surprise.share, step)]:
                holds = min(holds, ahead)
    for ahead in range(window.blocks * STEPS):
        known[element(window, plant.real, ahead)] = ahead < window.steps
    return holds


@inlined
def _end_on_outlook(
    plant: Plant, window: Plant, ahead: Work, outlook: Array, row: int, now: int
) -> None:
    days, end = outlook.shape[2] - 1, now + window.steps
    for place in range(ahead.design.state[0].stores):
        index = ahead.design.order[place]
        store, sized = plant.stores[index], ahead.design.stores[index]
        day = int(end * plant.step_hours / 24) % days
        if store.start_share >= 0:
            day = (
                days - 1 if end >= plant.steps else max(min(end * days // plant.steps, days - 2), 0)
            )
        ends, first = ahead.design.endings.flat, ENDING_ROWS * index * PRICES
        for rung in range(PRICES):
            ends[first + rung] = outlook[row, index, days, rung] * sized.first_drift
            ends[first + END_CURVES * PRICES + rung] = outlook[row, index, day, rung] * sized.energy
        close_ladder(ahead.design.endings, ENDING_ROWS * index, ahead.design.state[0].price_scale)


@kernel
def roll(
    plant: Plant,
    work: Work,
    window: Plant,
    ahead: Work,
    units: Units,
    outlook: Array,
    budgets: Array,
    row: int,
    checked: bool,
) -> None:
    """Fill `work` with plans and switches. Stores start at the levels in `work.design`."""
    design, now = ahead.design, 0
    for index in range(len(plant.stores)):
        design.stores[index].start = work.design.stores[index].start
        design.stores[index].first_drift = plant.stores[index].retention ** (window.steps - 1)
    for place in range(design.state[0].stores):
        last = (design.order[place] + 1) * plant.blocks - 1  # the block that holds any padding
        work.plans.level[last], work.plans.net_charge[last] = 0.0, 0.0
        work.design.stores[design.order[place]].planned = 1
    design.state[0].rolling, design.state[0].task, holds = 1, work.design.state[0].task, 0
    for number in range(len(plant.caps)):
        plant.caps[number].left, plant.caps[number].stage = plant.caps[number].most, BY_BUDGET
    while now < plant.steps:
        carry_over(units, holds, plant.steps - now)
        known, holds = _look_ahead(plant, window, now), 0
        _end_on_outlook(plant, window, ahead, outlook, row, now)
        while not holds:
            price_window(plant, window, budgets[row], now)
            dispatch_design(window, ahead, units, checked or len(plant.caps) > 0)
            holds = affordable(plant, window, ahead, budgets[row], now, known)
        spend(plant, window, ahead, now, holds)
        for place in range(design.state[0].stores):
            index = design.order[place]
            to, source = index * plant.blocks * STEPS + now, index * window.blocks * STEPS
            for step in range(holds):
                work.plans.level.flat[to + step] = ahead.plans.level.flat[source + step]
                work.plans.net_charge.flat[to + step] = ahead.plans.net_charge.flat[source + step]
            design.stores[index].start = ahead.plans.level.flat[source + holds - 1]
        for index in range(plant.flows):
            switch = plant.columns[index].switch
            if switch != NONE:
                to, source = switch * plant.blocks * STEPS + now, switch * window.blocks * STEPS
                for step in range(holds):
                    work.design.switches.flat[to + step] = design.switches.flat[source + step]
        now += holds
    work.design.state[0].failed |= design.state[0].failed
