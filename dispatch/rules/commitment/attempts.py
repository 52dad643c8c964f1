"""Commit a design's units, which is to decide when each of them runs, and then operate it.

The program that decides sees a group's stores as one buffer, so the true stores may fail to keep
up with it. Further attempts are then more careful, and the best is kept.
"""

import math

from dispatch.arrays.layout import (
    CO2,
    COMMIT,
    COST,
    KEEP,
    NONE,
    SLACK_PRICE,
    TO_ADD_UP,
    UNMET_PRICE,
    Design,
    Plant,
    Work,
    lane_sum,
    read,
)
from dispatch.rules.commitment.run_program import decide_group
from dispatch.rules.commitment.step_costs import cost_patterns, pool_buffer
from dispatch.rules.commitment.units import (
    Units,
    form_group,
    in_group,
    list_members,
    set_switches,
    setting_of,
    start_costs,
)
from dispatch.rules.stores.schedule import free_switches, idle_stores, operate, unmet_energy
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import each_step

# Attempts. All stores of a bus buffer its units, with mild penalties and then with harsher ones.
# Then one store does, and the others keep their plans. With none, the plans cannot clash.
_MILD, _HARSH, _ONE_STORE, _NEXT_STORE, _NO_STORE = range(5)
_CARE = 100.0
_SURPRISE = 5e-3  # of the cost: more than the program's levels and the stores' prices would explain
_BUFFER_HOURS = 4.0  # a store helps a unit as far as it can take its output for this long


@inlined
def _nearest_store(plant: Plant, design: Design, column: int, other_than: int) -> int:
    """Of the stores nearest to a flow, the one that can take the most."""
    best, nearest, most = NONE, math.inf, 0.0
    for place in range(design.state[0].stores):
        index = design.order[place]
        distance, sized = plant.distances[plant.columns[column].switch, index], design.stores[index]
        takes = min(sized.power, sized.energy / _BUFFER_HOURS)
        nearer = distance < nearest or (distance == nearest < math.inf and takes > most)
        if nearer and takes > 0 and index != other_than:
            best, nearest, most = index, distance, takes
    return best


@inlined
def _buffer_of(plant: Plant, design: Design, column: int, attempt: int) -> int:
    store = NONE if attempt == _NO_STORE else _nearest_store(plant, design, column, NONE)
    second = _nearest_store(plant, design, column, store) if attempt == _NEXT_STORE else NONE
    return store if second == NONE else second


@inlined
def _order_members(plant: Plant, design: Design, units: Units, attempt: int) -> None:
    """By the bus of their buffer, since a group shares one."""
    for number in range(units.group[0].members):
        member, place = units.members[number], number
        store = _buffer_of(plant, design, member.column, attempt)
        member.bus = NONE if store == NONE else plant.stores[store].bus
        while place and units.members[units.order[place - 1]].bus > member.bus:
            units.order[place], place = units.order[place - 1], place - 1
        units.order[place] = number


@kernel
def _commit_groups(plant: Plant, work: Work, units: Units, attempt: int) -> None:
    """Each group given the others. If there are several, once more, and grouped otherwise."""
    design, members = work.design, units.group[0].members
    _order_members(plant, design, units, attempt)
    size = form_group(units, 0, members)
    bus, laps = units.members[in_group(units, 0)].bus, 1 if size == members else 2
    for lap in range(laps):
        done, offset = 0, lap * (size // 2)
        while done < members:
            done += form_group(units, done + offset, members - done)
            first = units.members[in_group(units, 0)]
            if first.bus != bus:  # the last bus's stores must take up what its units now do
                operate(plant, work, False, False)
            bus, store = first.bus, _buffer_of(plant, design, first.column, attempt)
            for index in range(len(plant.stores)):
                pooled = attempt < _ONE_STORE and plant.stores[index].bus == bus
                design.stores[index].open = design.stores[index].power > 0 and (
                    pooled or index == store
                )
            pool_buffer(plant, work, units)
            cost_patterns(plant, work, units)
            decide_group(plant, work, units, 1.0 if attempt == _MILD else _CARE)
            set_switches(plant, design, units, NONE)


@inlined
def _score(plant: Plant, work: Work) -> float:
    """What the operation costs in the merit order, with its penalties."""
    design, meters, state, rest = work.design, work.meters, work.design.state[0], each_step(0.0)
    for index in range(plant.flows if len(plant.caps) else 0):
        column = plant.columns[index]
        for block in range(plant.blocks if column.merit != column.cost else 0):
            surcharge = read(plant, column.merit, block) - read(plant, column.cost, block)
            rest += meters.rates[index * plant.blocks + block] * surcharge
    for place in range(state.stores):
        index = design.order[place]
        for row in range(index * plant.blocks, (index + 1) * plant.blocks):
            rest += max(-work.plans.net_charge[row], 0.0) * plant.stores[index].variable_om
    meters.sums[TO_ADD_UP] = meters.sums[COST] + meters.sums[CO2] * state.carbon_weight + rest
    penalty = unmet_energy(plant, work) * UNMET_PRICE + state.imbalance * SLACK_PRICE
    money = lane_sum(meters.sums, TO_ADD_UP) * plant.step_hours + start_costs(plant, design)
    return money + penalty * state.price_scale


@inlined
def _other_starts(units: Units) -> float:
    """What the members outside the last group pay to start."""
    total = 0.0
    for place in range(units.group[0].size, units.group[0].members):
        number = in_group(units, place)
        member, states = units.members[number], units.states[number]
        before = units.running[number, setting_of(member, states[-1])]
        for state in states:
            now = units.running[number, setting_of(member, state)]
            total, before = total + member.start * max(now - before, 0.0), now
    return total


@inlined
def _copy_states(units: Units, keeps: bool) -> None:
    source, target = (units.states, units.best) if keeps else (units.best, units.states)
    for number in range(units.group[0].members):
        for step in range(source.shape[1]):
            target[number, step] = source[number, step]


@kernel
def _take_best(plant: Plant, work: Work, units: Units) -> None:
    _copy_states(units, False)
    set_switches(plant, work.design, units, NONE)
    operate(plant, work, True, False)


@kernel
def _commit(plant: Plant, work: Work, units: Units) -> None:
    """The design has just been operated without minimum loads, which no commitment can beat."""
    state, least, is_best = work.design.state[0], math.inf, True
    unavoidable = unmet_energy(plant, work) * (1 + 1e-4) + plant.steps * state.tolerance
    imbalance, balanced, meets, as_foreseen = state.imbalance * (1 + 1e-4), False, False, False
    for attempt in range(_NO_STORE + 1 if state.stores else 1):
        if attempt == _HARSH and meets:
            continue
        if _HARSH < attempt < _NO_STORE and (state.stores == 1 or (meets and as_foreseen)):
            continue
        if attempt == _NO_STORE and balanced:
            break
        if attempt == _NO_STORE:
            idle_stores(plant, work)
        elif attempt > _HARSH and not is_best:
            _take_best(plant, work, units)
        _commit_groups(plant, work, units, attempt)
        operate(plant, work, True, attempt == _NO_STORE)
        score = _score(plant, work)
        is_best = score < least or attempt == _MILD
        if is_best:
            least, balanced = score, state.imbalance <= imbalance
            meets = balanced and unmet_energy(plant, work) <= unavoidable
            foreseen = units.group[0].foreseen + _other_starts(units)
            near = units.group[0].exact or score - foreseen < _SURPRISE * abs(score)
            as_foreseen = attempt <= _HARSH and near
            _copy_states(units, True)
    if not is_best:
        _take_best(plant, work, units)


@kernel
def dispatch_design(plant: Plant, work: Work, units: Units | None, checked: bool) -> None:
    design, state = work.design, work.design.state[0]
    if units is not None:
        if state.task != KEEP:
            free_switches(plant, design, True)
        if not state.rolling:
            units.group[0].carried = 0
        if state.task == COMMIT and list_members(plant, design, units):
            operate(plant, work, True, False)
            _commit(plant, work, units)
            return
    operate(plant, work, checked, False)
