"""Keep caps with limited foresight, when their prices cannot be found on the series itself.

The design year tells how much of a cap the rest of the year uses at each of a few prices. The
operator takes the price at which that is just what is left. A plan that would eat into what coming
peaks need is cut short and made again at the highest price, or else without the capped plant.
"""

from dispatch.arrays.layout import Plant, Work, element
from dispatch.parts import Array
from dispatch.vectors.compiling import inlined
from dispatch.vectors.lanes import STEPS

# Prices, in multiples of a cap's natural one. At the first, capped plant still fills stores for a
# peak. At the second, all demand would rather go unmet.
LAST_RESORT, BEYOND_SHORTAGE = 25.0, 3e8
BY_BUDGET, SPARING, STOPPED = range(3)


@inlined
def _still_to_use(plant: Plant, budget: Array, step: int, between_days: bool) -> float:
    """A `budget` is by day and per hour of the series, and then has a zero and its price."""
    place = step * (len(budget) - 2) / plant.steps
    day = min(int(place), len(budget) - 3)
    share = place - day if between_days or step == plant.steps else 0.0
    return (budget[day] + share * (budget[day + 1] - budget[day])) * plant.steps * plant.step_hours


@inlined
def _price(plant: Plant, budgets: Array, left: float, now: int) -> float:
    above, price = 0.0, 0.0
    for level in range(len(budgets)):
        use, its_price = _still_to_use(plant, budgets[level], now, True), budgets[level, -1]
        if use <= left:
            return price + (its_price - price) * (above - left) / (above - use) if level else 0.0
        above, price = use, its_price
    return price


@inlined
def price_window(plant: Plant, window: Plant, budgets: Array, now: int) -> None:
    """Set the merit of the window's capped flows, by each cap's `stage`."""
    table = window.table.flat
    for index in range(len(plant.uses)):
        column = plant.columns[plant.uses[index].column]
        for step in range(window.blocks * STEPS):
            table[element(window, column.merit, step)] = table[element(window, column.cost, step)]
    for index in range(len(plant.uses)):
        use = plant.uses[index]
        cap, merit = plant.caps[use.cap], plant.columns[use.column].merit
        price = budgets[use.cap, -1, -1] * (
            BEYOND_SHORTAGE / LAST_RESORT if cap.stage == STOPPED else 1
        )
        if cap.stage == BY_BUDGET:
            price = _price(plant, budgets[use.cap], cap.left, now)
        for step in range(window.blocks * STEPS):
            table[element(window, merit, step)] += price * table[element(window, use.series, step)]


@inlined
def _used(window: Plant, ahead: Work, cap: int, step: int) -> float:
    total = 0.0
    for index in range(len(window.uses)):
        use = window.uses[index]
        if use.cap == cap:
            rate = ahead.meters.rates.flat[use.column * window.blocks * STEPS + step]
            total += rate * window.table.flat[element(window, use.series, step)]
    return total * window.step_hours


@inlined
def affordable(
    plant: Plant, window: Plant, ahead: Work, budgets: Array, now: int, holds: int
) -> int:
    """The steps of a plan that the caps allow. If there are none, a cap goes to its next stage."""
    for number in range(len(plant.caps)):
        cap = plant.caps[number]
        left = cap.left
        for step in range(0 if cap.stage == STOPPED or cap.passable else window.steps):
            used, real = _used(window, ahead, number, step), now + step < plant.steps
            kept, left = 0.0, left - used
            if cap.stage == BY_BUDGET and real:
                kept = _still_to_use(plant, budgets[number, -1], now + step + 1, False)
            if real and used > 0 and left < kept - 1e-11 * abs(cap.most):
                # A run that has begun cannot be stopped before its least time.
                holds = min(holds, max(step - cap.longest_run + 1, 0))
                cap.stage += holds == 0
                break
        if not holds:
            break
    return holds


@inlined
def spend(plant: Plant, window: Plant, ahead: Work, now: int, holds: int) -> None:
    """Book the steps that are carried out, and keep their merit order for the final clearing."""
    for number in range(len(plant.caps)):
        plant.caps[number].stage = BY_BUDGET
        for step in range(holds):
            plant.caps[number].left -= _used(window, ahead, number, step)
    for index in range(len(plant.uses)):
        merit = plant.columns[plant.uses[index].column].merit
        for step in range(holds):
            at = element(plant, merit, now + step)
            plant.table.flat[at] = window.table.flat[element(window, merit, step)]
