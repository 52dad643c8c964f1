"""Run a store forwards through time, and turn its levels into a plan."""

import math

from dispatch.arrays.layout import NONE, SHORTAGE, Curves, Design, Plans, Plant, clip
from dispatch.rules.stores.spans import draw_bounds, follow_rungs, note_worth, run_span
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import STEPS, each_step, lane_numbers, where
from dispatch.vectors.recurrences import after, run_forwards

_CLOSED = 1e-11  # of the store's size, between its first and its last level
_LAPS = 80
_LOOSE_LAPS = 2  # later ones bracket the start, so rounding must not make their end level jump


@kernel
def _guided_lap(
    plant: Plant,
    design: Design,
    curves: Curves,
    index: int,
    span: int,
    level: float,
    valued: bool,
    repeats: bool,
    strict: bool,
) -> float:
    """One lap from `level`. A repeated lap stops where it joins the last. Returns the end level."""
    store, energy, spans = plant.stores[index], design.stores[index].energy, design.state[0].spans
    pooled = design.state[0].pool_share > 0
    for _ in range(spans):
        opening, before = level, curves.level.flat[curves.cuts[span + 1] - 1]
        rung = follow_rungs(curves, span, level, pooled)
        draw_bounds(
            curves, span, rung, 1 / store.retention, energy, plant.step_hours, pooled, strict
        )
        level = run_span(curves, span, level, store.retention, energy)
        if valued:
            note_worth(curves, span, opening)
        if repeats and level == before:
            return curves.level.flat[plant.steps - 1]
        span = span + 1 if span + 1 < spans else 0
    return level


@inlined
def _greedy_lap(
    plant: Plant, curves: Curves, retention: float, energy: float, level: float, repeats: bool
) -> float:
    """The same for a store that takes the most it can."""
    for block in range(plant.blocks):
        before = curves.level.flat[block * STEPS + STEPS - 1]
        curves.level[block] = run_forwards(level, retention, curves.most[block], 0.0, energy)
        level = curves.level.flat[block * STEPS + STEPS - 1]
        if repeats and level == before:
            break
    return curves.level.flat[plant.steps - 1]


@kernel
def run_store(
    plant: Plant, design: Design, curves: Curves, index: int, empty_at: int, valued: bool
) -> float:
    """Fill `curves.level`, and return the level before the first step.

    A cyclic store's end level rises with its start level, and never faster. The start that
    returns to itself is usually the end of a first lap; otherwise it is bracketed.
    """
    store, energy = plant.stores[index], design.stores[index].energy
    guided, cyclic = store.threshold == NONE, math.isnan(design.stores[index].start)
    start, first = (0.0 if cyclic else design.stores[index].start), max(empty_at, 0)
    low, high, last_start, last_gain = 0.0, energy, 0.0, 0.0
    for lap in range(_LAPS):
        repeats = lap > 0 and empty_at == NONE and lap != _LOOSE_LAPS
        if guided:
            end = _guided_lap(
                plant, design, curves, index, first, start, valued, repeats, lap >= _LOOSE_LAPS
            )
        else:
            end = _greedy_lap(plant, curves, store.retention, energy, start, repeats)
        gain = end - start
        if not cyclic:
            return start
        if abs(gain) <= _CLOSED * energy:
            break
        if lap >= _LOOSE_LAPS:
            low, high = (end, high) if gain > 0 else (low, end)
        secant = start - gain * (start - last_start) / (gain - last_gain)
        last_start, last_gain = start, gain
        if lap == 0:
            start = end
        else:
            start = secant if lap % 3 and low <= secant <= high else (low + high) / 2
    return curves.level.flat[plant.steps - 1]


@kernel
def adopt_plan(
    plant: Plant,
    design: Design,
    curves: Curves,
    plans: Plans,
    index: int,
    start: float,
    valued: bool,
    spread: float,
) -> None:
    """Work out the store's flows and, if `valued`, the terms on which it would change them.

    Its bid and its ask lie a `spread`, as a share, below and above what it would need.
    """
    store, sized = plant.stores[index], design.stores[index]
    energy, power = sized.energy, sized.power
    per_gain = 1 / (store.charge_efficiency * plant.step_hours)
    per_drain, retention = store.discharge_efficiency / plant.step_hours, store.retention
    scale = design.state[0].worth_per_price
    dearest = 0.5 * SHORTAGE * design.state[0].price_scale
    for block in range(plant.blocks):
        plan, real = index * plant.blocks + block, lane_numbers() < plant.steps - block * STEPS
        level = where(real, curves.level[block], 0.0)
        held = where(real, after(start, level) * retention, 0.0)
        change, start = level - held, curves.level.flat[block * STEPS + STEPS - 1]
        plans.level[plan] = level
        net_charge = change * where(change > 0, per_gain, per_drain)
        plans.net_charge[plan] = clip(net_charge, -power, power)
        if valued:
            worth = where(real, curves.worth[block] * curves.drift[block], each_step(0.0)) * scale
            ask = min(worth * store.drain + store.variable_om, dearest)
            bid, margin = min(worth * store.charge_efficiency, ask), max(ask, -ask) * spread
            plans.ask[plan], plans.bid[plan] = ask + margin, bid - margin
            plans.can_charge[plan] = min((energy - held) * per_gain, power)
            plans.can_discharge[plan] = min(held * per_drain, power)
