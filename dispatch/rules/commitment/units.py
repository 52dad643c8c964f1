"""The units that switch on and off, and the states through which each of them passes.

A member is what one decision switches. It has settings, the first being off, and states:

- Plain plant has two settings, and so two states.
- With least times, it has a state for each step of its least stop, then one for each of its least
  run. It may switch only from the last of either.
- Alike units without least times are one member, whose setting says how many of them run.
- Alike units with least times are a member each.

Members are decided together in groups. A group's pattern is a setting for each of its members,
and its state is a state for each.
"""

from typing import Any, NamedTuple

import numpy as np

from dispatch.arrays.layout import FREE, NONE, OFF, Design, Plant, Records, record
from dispatch.clearing.steps import unit_size
from dispatch.vectors.compiling import inlined, kernel
from dispatch.vectors.lanes import STEPS, Rows

_MOST_SETTINGS = 9  # beyond eight alike units, they switch several at a time
# Time grows with steps times patterns or states. These keep a year under about 50 ms a group.
_PATTERN_STEPS, _STATE_STEPS = 2**18, 2**19
_MOST_PATTERNS, _MOST_STATES = 32, 256
_VALUE_ROWS = 2**19  # 32 MB of costs to come; a longer series is decided in overlapping parts
_LOOK_AHEAD_HOURS = 168
INSIDE = 1
MOST_SHIFTS = 2 * STEPS - 1

# `bus` is that of the stores that buffer it. `before` is its state before the first step.
MEMBER = record("column bus up down settings states before decided stride pattern_stride", "start")
# The group is the members from place `first` of their order on, round its end. `left` is the steps
# up to the end of the whole series. The rest is the buffer, which is `exact` if it can do just what
# the design's stores can.
GROUP = record(
    "members first size patterns states carried left shifts exact",
    "energy power retention charge_efficiency drain variable_om opening closing shortage excess "
    "foreseen",
)


class Units(NamedTuple):
    """One thread's memory for commitment. Costs are for a whole step, in single precision."""

    group: Records  # a single GROUP
    members: Records
    order: Any
    running: Any  # [member, setting]: units
    states: Any  # [member, step]
    best: Any  # the same, of the best attempt
    path: Any  # [step]: the group's state, in the attempt in hand
    pattern_of: Any  # [the group's state]
    onward: Any  # [pattern]: the state to which it leads from the one in hand
    starting: Any  # and the cost of its starts
    most_patterns: int
    most_states: int
    look_ahead: int  # steps
    # A step's cost by the buffer's net charge, [pattern, block]:
    floor: Rows  # the least net charge that leaves no surplus
    top: Rows  # the most that leaves no further shortage
    base: Rows  # the cost at the floor, in double precision
    first: Any  # its first row of bends
    bend: Rows  # the net charge at which an offer ends
    bend_cost: Rows  # above the base
    bend_price: Rows
    drift: Rows  # [block]: MWh that the stores' plans put aside, beyond the buffer
    # The moves of the block in hand, [pattern, move]:
    move_cost: Rows
    move_nodes: Rows  # whole nodes of the buffer's level
    move_share: Rows  # and the share of one more
    most_moves: int
    numbers: Rows  # of the buffer's levels, 0 to 15
    bars: Rows  # costs that bar moves out of the buffer; the row at INSIDE is free
    values: Rows  # two rounds of scratch, then [step, state]: costs to come, by the buffer's level
    value_rows: int


def allocate_units(plant: Plant, segments: int) -> Units:
    """A step has at most `segments` offers."""
    columns = plant.columns[plant.columns["committed"] == 1]
    phases = int((columns["min_up"] + columns["min_down"]).max(initial=0))
    members = int(np.where(columns["unit_size"] > 0, _MOST_SETTINGS - 1, 1).sum())
    patterns = int(np.clip(_PATTERN_STEPS // plant.steps, 16, _MOST_PATTERNS))
    patterns = patterns if plant.steps < _PATTERN_STEPS // 4 else 4
    patterns *= len(columns) > 0
    grouped = int(np.clip(_STATE_STEPS // plant.steps, patterns, _MOST_STATES * (patterns > 0)))
    states, look_ahead = max(grouped, phases), int(_LOOK_AHEAD_HOURS / plant.step_hours) + phases
    rows = max(min(_VALUE_ROWS, plant.steps * states), 3 * look_ahead * states)
    curves, moves = patterns * plant.blocks, MOST_SHIFTS + segments + 2
    numbers, bars = Rows(1, dtype=np.float32), Rows(4, dtype=np.float32)
    numbers.flat[:], bars.flat[:] = np.arange(STEPS), 1e30
    bars[INSIDE] = 0.0

    def single(count: int) -> Rows:
        return Rows(count, dtype=np.float32)

    return Units(
        group=np.zeros(1, GROUP),
        members=np.zeros(members, MEMBER),
        order=np.zeros(members, np.int64),
        running=np.zeros((members, _MOST_SETTINGS)),
        states=np.zeros((members, plant.steps), np.int32),
        best=np.zeros((members, plant.steps), np.int32),
        path=np.zeros(plant.steps, np.int32),
        pattern_of=np.zeros(states, np.int64),
        onward=np.zeros(patterns, np.int64),
        starting=np.zeros(patterns),
        most_patterns=patterns,
        most_states=grouped,
        look_ahead=look_ahead,
        floor=single(curves),
        top=single(curves),
        base=Rows(curves),
        first=np.zeros(curves + 1, np.int64),
        bend=single(curves * segments),
        bend_cost=single(curves * segments),
        bend_price=single(curves * segments),
        drift=single(plant.blocks),
        move_cost=single(patterns * moves),
        move_nodes=single(patterns * moves),
        move_share=single(patterns * moves),
        most_moves=moves,
        numbers=numbers,
        bars=bars,
        values=single(rows + 2 * states + 5),
        value_rows=rows,
    )


@inlined
def setting_of(member: Records, state: int) -> int:
    return max(min(state - member.down + 1, member.settings - 1), 0)


@inlined
def settled_state(member: Records, setting: int) -> int:
    """The state of a member that has had this setting for as long as it must."""
    return setting + member.down - 1 + (member.up - 1 if setting else 0)


@inlined
def next_state(member: Records, state: int, setting: int) -> int:
    """NONE if the member cannot take that setting yet. It may begin, from NONE, with any."""
    now = setting_of(member, state)
    if state != NONE and setting == now:
        return min(state + 1, settled_state(member, now))
    if state != NONE and state != settled_state(member, now):
        return NONE
    return setting + member.down - 1 if setting else 0


@inlined
def _count_running(setting: int, settings: int, count: int) -> int:
    """Many units go in equal ratios, since k of them can give any share of k units' output."""
    spaced = round(count ** (setting / (settings - 1))) if setting else 0
    return setting if settings > count else max(spaced, setting)


@kernel
def list_members(plant: Plant, design: Design, units: Units) -> int:
    """Returns their number."""
    listed = 0
    for index in range(plant.flows):
        column = plant.columns[index]
        if not (column.committed and design.capacity[index] > 0):
            continue
        size = unit_size(plant, design, index)
        count = max(round(design.capacity[index] / size), 1)
        settings = min(count + 1, _MOST_SETTINGS, units.most_patterns)
        timed = column.min_up > 1 or column.min_down > 1
        for layer in range(settings - 1 if timed else 1):
            member, below = units.members[listed], _count_running(layer, settings, count)
            member.column, member.up, member.down = index, column.min_up, column.min_down
            member.settings, member.decided = 2 if timed else settings, 0
            member.states = member.settings + member.up + member.down - 2
            member.start = column.start_cost + column.start_cost_per_size * size
            member.before = member.before if units.group[0].carried else NONE
            for setting in range(member.settings):
                running = _count_running(layer + setting, settings, count)
                units.running[listed, setting] = running - below
            listed += 1
    units.group[0].members = listed
    return listed


@inlined
def carry_over(units: Units, steps: int, left: int) -> None:
    """Let the next window begin after so many `steps` of the last, or with none begin afresh."""
    group = units.group[0]
    group.carried, group.left = steps > 0, left
    for number in range(group.members if steps else 0):
        units.members[number].before = units.states[number, steps - 1]


@inlined
def in_group(units: Units, place: int) -> int:
    """The member at this place of the group."""
    return units.order[(units.group[0].first + place) % units.group[0].members]


@kernel
def form_group(units: Units, first: int, most: int) -> int:
    """Of the members from place `first` of the order on, as many as fit. Returns their number."""
    group = units.group[0]
    group.first, group.size, group.patterns, group.states = first, 0, 1, 1
    bus = units.members[in_group(units, 0)].bus
    while group.size < most:
        member = units.members[in_group(units, group.size)]
        patterns, states = group.patterns * member.settings, group.states * member.states
        if group.size and (
            patterns > units.most_patterns or states > units.most_states or member.bus != bus
        ):
            break
        member.pattern_stride, member.stride = group.patterns, group.states
        group.size, group.patterns, group.states = group.size + 1, patterns, states
    for state in range(group.states):
        units.pattern_of[state] = 0
        for place in range(group.size):
            member = units.members[in_group(units, place)]
            setting = setting_of(member, state // member.stride % member.states)
            units.pattern_of[state] += setting * member.pattern_stride
    return group.size


@kernel
def set_switches(plant: Plant, design: Design, units: Units, pattern: int) -> None:
    """As the members' states say; but unless it is NONE, the group has one `pattern` throughout.

    A flow none of whose members is decided is free. Otherwise its undecided ones are off.
    """
    group, switches, length = units.group[0], design.switches.flat, plant.blocks * STEPS
    column, written = NONE, False
    for number in range(group.members):
        member, held = units.members[number], NONE
        for place in range(0 if pattern == NONE else group.size):
            if in_group(units, place) == number:
                held = pattern // member.pattern_stride % member.settings
        column, written = member.column, written and member.column == column
        switch, known = plant.columns[column].switch, held != NONE or member.decided
        for row in range(switch * plant.blocks, (switch + 1) * plant.blocks):
            if not written:
                design.switches[row] = OFF if known else FREE
            if held != NONE:
                design.switches[row] += units.running[number, held]
        for step in range(length if held == NONE and known else 0):
            state = units.states[number, min(step, plant.steps - 1)]
            switches[switch * length + step] += units.running[number, setting_of(member, state)]
        written = written or known
    design.state[0].surveyed = 0


@kernel
def start_costs(plant: Plant, design: Design) -> float:
    total, switches = 0.0, design.switches.flat
    for index in range(plant.flows):
        column = plant.columns[index]
        if column.committed and design.capacity[index] > 0:
            first = column.switch * plant.blocks * STEPS
            starts, before = 0.0, switches[first + plant.steps - 1]
            for at in range(first, first + plant.steps):
                starts, before = starts + max(switches[at] - before, 0.0), switches[at]
            size = unit_size(plant, design, index)
            total += starts * (column.start_cost + column.start_cost_per_size * size)
    return total
