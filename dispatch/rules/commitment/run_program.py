"""Decide when a group's units run, by dynamic programming.

Going backwards, it works out the cost to come for each state of the group, at 16 levels of its
buffer, a lane each. Going forwards from the true level, it then takes the cheapest move in each
step. Costs between the 16 levels are interpolated; without a buffer the program is exact.

The series is cyclic. A first short run across its end shows the state and the level there, and the
whole must then return to them.
"""

import math

from dispatch.arrays.layout import (
    NONE,
    SLACK_PRICE,
    UNMET_PRICE,
    Plant,
    Records,
    Work,
    clip,
    to_level,
)
from dispatch.rules.commitment.step_costs import BARRED, step_cost
from dispatch.rules.commitment.units import (
    INSIDE,
    MOST_SHIFTS,
    Units,
    in_group,
    next_state,
    setting_of,
    settled_state,
)
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.gathers import load_at
from dispatch.vectors.lanes import STEPS, Lanes, bits, each_level, first_lane, floor, lowest, where
from dispatch.vectors.recurrences import after

_TOP = STEPS - 1  # the highest node of the buffer's level
_GUARD = 2  # rows before the first values, into which a shifted vector may reach
# In multiples of the dearest offer. Interpolation spreads a penalty over the levels next to it, so
# the true ones would scare the program away from an empty or a full buffer.
_MILD_SHORTAGE, _MILD_EXCESS = 20.0, 100.0
_ENDS_LOWER, _ENDS_HIGHER = 1.5, 0.3
_EVERY_CLOSING = 2**14  # steps x patterns x states, up to which each pattern is tried at the end


@inlined
def _to_charge(group: Records, change: Lanes, hours: float) -> Lanes:
    per_gain, per_drain = 1 / (group.charge_efficiency * hours), 1 / (group.drain * hours)
    return max(change, 0.0) * per_gain + min(change, 0.0) * per_drain


@inlined
def _nodes_per_mwh(group: Records) -> float:
    return _TOP / group.energy if group.energy > 0 else 0.0


@inlined
def _bend(units: Units, curve: int, row: int) -> Lanes:
    """A net charge at which the cost bends: the two rows before the offers' are zero and floor."""
    if row >= units.first[curve]:
        return units.bend[row]
    return units.floor[curve] if row + 1 == units.first[curve] else each_level(0.0)


@kernel
def _list_moves(plant: Plant, units: Units, block: int) -> None:
    """The best move ends on a node or on a bend of the step's cost, so only those are tried."""
    group, hours = units.group[0], plant.step_hours
    node, per_mwh, drift = group.energy / _TOP, _nodes_per_mwh(group), units.drift[block]
    for pattern in range(group.patterns):
        curve, move = pattern * plant.blocks + block, pattern * units.most_moves
        units.move_cost[move] = units.base[curve]
        base = units.move_cost[move]
        for shift in range(-group.shifts, group.shifts + 1):
            charge = _to_charge(group, drift + shift * node, hours)
            units.move_cost[move + shift + _TOP] = base + step_cost(
                units, curve, None, charge, hours
            )
        move += MOST_SHIFTS
        for row in range(units.first[curve] - 2, units.first[curve + 1]):
            charge = _bend(units, curve, row)
            nodes = clip((to_level(group, charge, hours) - drift) * per_mwh, -STEPS, _TOP)
            units.move_nodes[move], units.move_share[move] = floor(nodes), nodes - floor(nodes)
            units.move_cost[move] = base + step_cost(units, curve, None, charge, hours)
            move += 1


@inlined
def _best_moves(plant: Plant, units: Units, pattern: int, step: int, row: int) -> Lanes:
    """The cost from each node on, through this step and then the values in `row`."""
    group, lane, best = units.group[0], step % STEPS, each_level(BARRED)
    curve, move = pattern * plant.blocks + step // STEPS, pattern * units.most_moves
    costs, first, bars = units.move_cost.flat, row * STEPS, INSIDE * STEPS
    for shift in range(-group.shifts, group.shifts + 1):
        onward = load_at(units.values, first + shift) + load_at(units.bars, bars + shift)
        best = min(best, onward + costs[(move + shift + _TOP) * STEPS + lane])
    at = (move + MOST_SHIFTS) * STEPS + lane
    for _ in range(units.first[curve + 1] - units.first[curve] + 2):
        shift, share = int(units.move_nodes.flat[at]), units.move_share.flat[at]
        low, high = load_at(units.values, first + shift), load_at(units.values, first + shift + 1)
        barred = load_at(units.bars, bars + shift) + load_at(units.bars, bars + shift + 1)
        best = min(best, low + (high - low) * share + (barred + costs[at]))
        at += STEPS
    return best


@inlined
def _switch_member(units: Units, number: int, source: int, target: int) -> None:
    """From costs by a member's state in a step, to costs by its state in the step before."""
    member, values = units.members[number], units.values
    stride, block = member.stride, member.stride * member.states
    for state in range(member.states):
        now, written = units.running[number, setting_of(member, state)], False
        for setting in range(member.settings):
            onward = next_state(member, state, setting)
            start = each_level(member.start * max(units.running[number, setting] - now, 0.0))
            for first in range(0, 0 if onward == NONE else units.group[0].states, block):
                to, of = target + first + state * stride, source + first + onward * stride
                for other in range(stride):
                    cost = values[of + other] + start
                    values[to + other] = min(values[to + other], cost) if written else cost
            written = written or onward != NONE


@inlined
def _row(units: Units, time: int) -> int:
    """Of the costs after a step, counted from the first that is being decided, in state 0."""
    return _GUARD + (2 + time) * units.group[0].states


@kernel
def _go_back(plant: Plant, work: Work, units: Units, first: int, end: int, care: float) -> None:
    """From the costs after step `end` - 1 to those after `first`. Steps go round the series."""
    group, values, scale = units.group[0], units.values, work.design.state[0].price_scale * care
    group.shortage, group.excess = _MILD_SHORTAGE * scale, _MILD_EXCESS * scale
    # Standing loss draws each node towards the one below, by at most the whole way at a time.
    leaks = min(math.ceil(-math.log(group.retention) * _TOP), 64)
    leak, block = units.numbers[0] * min(1 - group.retention ** (1 / max(leaks, 1)), 1 / _TOP), NONE
    for time in range(end - 1, first, -1):
        step, row, least = time % plant.steps, _row(units, time - first), 0.0
        if step // STEPS != block:
            block, lows = step // STEPS, each_level(BARRED)
            _list_moves(plant, units, block)
            for state in range(group.states):
                lows = min(lows, values[row + state])
            least = lowest(lows)  # small numbers keep their precision
        source, target = _GUARD, _GUARD + group.states
        for state in range(group.states):
            best = _best_moves(plant, units, units.pattern_of[state], step, row + state) - least
            for _ in range(leaks):
                best += (after(0.0, best) - best) * leak
            values[source + state] = best
        for place in range(group.size):
            target = row - group.states if place == group.size - 1 else target
            _switch_member(units, in_group(units, place), source, target)
            source, target = target, source


@inlined
def _follow(units: Units, state: int, pattern: int, left: int) -> tuple[int, float]:
    """The state to which a pattern leads, or NONE, and what its starts cost.

    Before a window, `state` is NONE. A run or a stop must fit into the steps that are `left`.
    """
    onward, cost = 0, 0.0
    for place in range(units.group[0].size):
        number = in_group(units, place)
        member = units.members[number]
        own = member.before if state == NONE else state // member.stride % member.states
        now, setting = setting_of(member, own), pattern // member.pattern_stride % member.settings
        its_next = next_state(member, own, setting)
        if own != NONE and setting != now:
            its_next = NONE if left < (member.up if setting else member.down) else its_next
            cost += member.start * max(
                units.running[number, setting] - units.running[number, now], 0
            )
        if its_next == NONE:
            return NONE, 0.0
        onward += its_next * member.stride
    return onward, cost


@inlined
def _best_move(
    plant: Plant, units: Units, curve: int, step: int, held: float, row: int
) -> tuple[float, float]:
    """The least cost from a level on, and the level to which it leads."""
    group, hours, lane = units.group[0], plant.step_hours, step % STEPS
    node, per_mwh, values = group.energy / _TOP, _nodes_per_mwh(group), units.values.flat
    charge = _to_charge(group, units.numbers[0] * node - held, hours)
    costs = step_cost(units, curve, lane, charge, hours) + units.values[row]
    best = lowest(costs) + 0.0
    level = first_lane(bits(costs == best)) * node
    for bend in range(units.first[curve] - 1, units.first[curve + 1]):
        charge, cost = units.floor.flat[curve * STEPS + lane] + 0.0, 0.0
        if bend >= units.first[curve]:
            at = bend * STEPS + lane
            charge, cost = units.bend.flat[at] + 0.0, units.bend_cost.flat[at] + 0.0
        to = held + charge * hours * (group.charge_efficiency if charge > 0 else group.drain)
        if 0 < to < group.energy:
            below = min(int(to * per_mwh), _TOP - 1)
            low, high = values[row * STEPS + below], values[row * STEPS + below + 1]
            cost += low + (high - low) * (to * per_mwh - below)
            cost += max(-charge, 0.0) * group.variable_om * hours
            best, level = min(best, cost), to if cost < best else level
    return best + units.base.flat[curve * STEPS + lane], level


@kernel
def _go_on(
    plant: Plant, work: Work, units: Units, first: int, end: int, state: int, level: float
) -> tuple[int, float, float]:
    """Fill `units.path`. Returns the last state and level, and the cost of those steps."""
    group, scale = units.group[0], work.design.state[0].price_scale
    group.shortage, group.excess = UNMET_PRICE * scale, 0.1 * SLACK_PRICE * scale
    known, chosen, paid, rolling = NONE - 1, 0, 0.0, work.design.state[0].rolling
    for time in range(first, end):
        step, left = time % plant.steps, group.left - time if rolling else units.look_ahead
        if state != known or left < units.look_ahead:
            for pattern in range(group.patterns):
                units.onward[pattern], units.starting[pattern] = _follow(
                    units, state, pattern, left
                )
            known = state
        held, best = level * group.retention - units.drift.flat[step], math.inf
        for pattern in range(group.patterns):
            if units.onward[pattern] == NONE:
                continue
            curve, row = pattern * plant.blocks + step // STEPS, _row(units, time - first)
            cost, to = _best_move(plant, units, curve, step, held, row + units.onward[pattern])
            if cost + units.starting[pattern] < best:
                best, state, level = cost + units.starting[pattern], units.onward[pattern], to
                chosen = row + state
        below = min(int(level * _nodes_per_mwh(group)), _TOP - 1)
        low, high = (
            units.values.flat[chosen * STEPS + below],
            units.values.flat[chosen * STEPS + below + 1],
        )
        paid += best - low - (high - low) * (level * _nodes_per_mwh(group) - below)
        units.path[step] = state
    return state, level, paid


@inlined
def _end_on(units: Units, row: int, state: int, level: float, under: float, over: float) -> None:
    """The costs after the last step: any other state is barred, and other levels have a price."""
    group = units.group[0]
    above = units.numbers[0] * (group.energy / _TOP) - level
    missed = where(above > 0, above * over, above * -under)
    for other in range(group.states):
        units.values[row + other] = missed if state in (NONE, other) else each_level(BARRED)


@kernel
def _run_through(
    plant: Plant, work: Work, units: Units, state: int, level: float, care: float
) -> float:
    """Decide all steps, from a state and a level before the first. Returns what that costs."""
    group, rolling = units.group[0], work.design.state[0].rolling
    scale = 0.0 if math.isnan(group.closing) else care * work.design.state[0].price_scale
    closes, target, paid = NONE if rolling else state, group.closing, 0.0
    under, over = _ENDS_LOWER * scale, 0.0 if rolling else _ENDS_HIGHER * scale
    target = level if math.isnan(group.opening) else (0.0 if math.isnan(target) else target)
    span, first = units.value_rows // group.states, 0
    while first < plant.steps:
        end = min(first + span, plant.steps)
        if end == plant.steps:
            _end_on(units, _row(units, end - 1 - first), closes, target, under, over)
        else:
            _end_on(units, _row(units, end - 1 - first), NONE, 0.0, 0.0, 0.0)
        _go_back(plant, work, units, first, end, care)
        end -= 0 if end == plant.steps else units.look_ahead
        state, level, cost = _go_on(plant, work, units, first, end, state, level)
        first, paid = end, paid + cost
    if closes not in (NONE, state):
        return math.inf
    return paid + max(level - target, 0.0) * over + max(target - level, 0.0) * under


@inlined
def _settled(units: Units, pattern: int) -> int:
    state = 0
    for place in range(units.group[0].size):
        member = units.members[in_group(units, place)]
        state += (
            settled_state(member, pattern // member.pattern_stride % member.settings)
            * member.stride
        )
    return state


@kernel
def decide_group(plant: Plant, work: Work, units: Units, care: float) -> None:
    """Set its members' states. Penalties to come are `care` times the mildest."""
    group, state, level = units.group[0], NONE, units.group[0].opening
    if not work.design.state[0].rolling:
        reach = min(units.look_ahead, max(plant.steps, units.look_ahead // 4))
        _end_on(units, _row(units, 2 * reach - 1), NONE, 0.0, 0.0, 0.0)
        _go_back(plant, work, units, -reach, reach, care)
        state, found, _ = _go_on(
            plant, work, units, -reach, 0, _settled(units, 0), group.energy / 2
        )
        if math.isnan(level):
            level = round(found * _nodes_per_mwh(group)) * group.energy / _TOP
    elif math.isnan(level):
        level = 0.0
    short = plant.steps * group.patterns * group.states <= _EVERY_CLOSING and state != NONE
    least = math.inf
    for pattern in range(-1, group.patterns):
        if pattern == 0 and not short and least < BARRED / 2:
            break
        start = state if pattern < 0 else _settled(units, pattern)
        if pattern >= 0 and (start == state or state == NONE):
            continue
        cost = _run_through(plant, work, units, start, level, care)
        if cost < least or pattern < 0:
            least = cost
            for place in range(group.size):
                number = in_group(units, place)
                member = units.members[number]
                member.decided = 1
                for step in range(plant.steps):
                    units.states[number, step] = units.path[step] // member.stride % member.states
    group.foreseen += least
