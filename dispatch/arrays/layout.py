"""The memory that kernels read and work in.

docs/engine.md defines the terms. The last block is padded. A series is a row number in
`Plant.table`: the constants come first there, and then, block by block, a row for each other.
"""

from typing import Any, NamedTuple

import numpy as np

from dispatch.vectors.compiling import inlined
from dispatch.vectors.lanes import STEPS, Lanes, Rows, where

Records = Any
"""A structured array, whose fields kernels read as attributes."""

NONE = -1

# Kinds of column. A slack balances a bus that nothing else can; a store that is not being
# scheduled may stand in as a pair of charge and discharge columns.
FLOW, UNMET, SLACK, CHARGE, DISCHARGE = range(5)

# Forms of column: 1 MW into or out of one bus, any MW on two buses, and all others.
SINGLE, PAIRED, OTHER = range(3)

# The switch of a flow with a minimum load is the number of its units that run in a step. If it is
# free, the flow has no minimum load. Each direction of a two-way link is free or off.
FREE, OFF = -1.0, 0.0

# Tasks: decide when units run; ignore minimum loads; keep the switches that are given; or keep the
# stores' plans too, and only clear the steps.
COMMIT, RELAX, KEEP, CLEAR = range(4)

# The price of power in a radial network's surveys: not yet found, fixed, or tracked by the simplex.
NOT_YET, FIXED, TRACKED = range(3)

# Steering prices, in multiples of the dearest real offer. Each is far enough from the next that
# no chain of efficiencies lets them change places.
TIE_BREAK = 1e-7
SHORTAGE = 3e2
UNMET_PRICE = 1e4
CRITICAL_UNMET_PRICE = 1e5
IMPOSSIBLE = 3e6
SLACK_PRICE = 1e8

# Rows of `Meters.sums`: the two that are metered; and those in which a kernel leaves a vector, to
# read its lanes one by one.
COST, CO2, TO_ADD_UP, TOP_LEVEL, TOP_POWER, SUM_ROWS = range(6)
# Rows of `Curves.prices`: the price ladder; the same with ends near enough to interpolate on; a
# value at each price, to be read lane by lane; and the same after the prices have drifted.
LADDER, NEAR_LADDER, BY_PRICE, DRIFTED, PRICE_ROWS = range(5)
# A store's rows of `Design.endings` are its two ladders, then the curves on which a window ends.
END_CURVES, ENDING_ROWS = 2, 3
# Rows of `Tree.error`, and of `Folded.pipe`.
LOST, OPERATING_COST = range(2)
LOWEST, HIGHEST = range(2)

PRICE_BINS = 512
SAMPLED_STEPS = 256
LONGEST_SPAN = 32 * STEPS


def record(integers: str, numbers: str = "", *, indices: str = "") -> np.dtype:
    """Indices are unsigned, which spares each use the check for counting from the end."""
    fields = [(name, "u4") for name in indices.split()] + [
        (name, "i8") for name in integers.split()
    ]
    return np.dtype(fields + [(name, "f8") for name in numbers.split()], align=True)


# A varying column has hourly ports. What is steady is the same in every step. `low` and `high` are
# the buses of a single or paired column, and `sign` is a single one's MW.
COLUMN = record(
    "kind owner size limit ceiling cost merit co2 must_run relieves varying "
    "switch committed min_up min_down opposite steady_cost steady_bounds form",
    "min_load unit_size start_cost start_cost_per_size steering sign "
    "peak_limit peak_ceiling peak_merit peak_co2 peak_port",
    indices="first_port end_port low high",
)
# Active columns of one form on the same buses, as a range of places in their list.
GROUP = record("", indices="form low high first end")
LISTED = record("", "number sign")
PORT = record("series gives takes", indices="bus entry")
# A bus's `number` among the nodes of a radial network, if it is one. A stop on a route is a node,
# the next one, the pipes from and to that, and the MW at the first node that their rates stand for.
NODE = record("number", "factor offset")
STOP = record("node onward inlet outlet", "inlet_mw outlet_mw")
TREE = record("route market source sink offers on_nodes")
TREE_OFFER = record("column node own other")
SPAN = record("first own end")  # of a node's offers: those from beyond it, and then its own
# A store loses `drain` MWh of its level for each that it gives. Its `network` is the first bus
# of its carrier.
STORE = record(
    "bus network energy power threshold threshold_co2 enclosed",
    "c_rate charge_efficiency discharge_efficiency drain retention variable_om start_share "
    "per_size end_share",
)
# What is `left` of a cap, and its `stage`, change as an operator with limited foresight goes on.
CAP = record("stage longest_run passable", "most left")
USE = record("cap column series")
SURPRISE = record("limit planned share notice")
# An open store is left out of the clearing. A cyclic one starts at NaN. `pool` is the store whose
# offer stands in for this one. One that `stood_in` may still be in a kept basis. A twin
# has `joined` another store.
SIZED_STORE = record(
    "stands_in stood_in open planned pool joined",
    "energy power pool_power pool_left duration start first_drift",
)
DESIGN = record(
    "active groups stores failed rolling task "
    "power_price misled "  # how a radial network's stores see it; whether that has cost too much
    "overdrawn "  # whether the last schedule left a shortage while a store held back
    "unpenalised "  # groups
    "cleared "  # blocks whose basis is kept
    "foresees "  # neither in a window nor drawing an outlook, where each store needs its own curves
    "surveyed stand_ins "  # whether the hub's record still holds; stores that stood in for it
    "tabled period neighbours spans",  # `tabled`: the store for which the supply was made
    "carbon_weight price_scale unlimited tolerance imbalance "
    "dearest "  # the price of unmet demand at the hub
    "retention pool_share worth_per_price",  # of the table; of the pool that is left; of its ladder
    indices="hub singles units",
)
# Its series of MW into the hub and into the other bus; whether it is priced and bounded anew for
# each block; and whether it is out of its listed order.
UNIT = record("own other repriced rebounded strays", indices="column")
# How a search reached a place: from which other, and by changing which value of which `kind`. For
# each MW that the other needs, that value takes `change`, of which it has `room` for so much, and
# this place needs `gain`. Its `need` is the same for each MW that is mended.
DETOUR = record("visit waits parent kind value", "change room gain need")
# The numbers of the last search and of its shortage's column, and the places that it has `seen`,
# `queued` and `done`. It looks for ways that lose less by `saving`; `lost` is the most they could.
SEARCH = record("visit round seen queued done", "saving lost")


class Plant(NamedTuple):
    """A system, packed. Columns are the flows, then the engine's own."""

    table: Rows
    constants: int  # rows of the table that hold a constant
    hourly: int  # series that vary
    zero: int  # the series that is 0
    real: int  # the series that is 1 in real steps and 0 in padding
    demand: Any  # a series per bus
    columns: Records
    grouped: Any  # their numbers, by form and buses, those with a penalty last
    ports: Records
    stores: Records
    surprises: Records
    nodes: Records  # by bus; none unless there is a radial network
    routes: Records  # [goal, stop]
    caps: Records
    uses: Records
    distances: Any  # [switch, store]: links between a unit and a store that can buffer it
    two_way: bool  # whether any link is
    values_stores: bool  # whether each store's `ask` is wanted, even if it never stands in
    flows: int
    steps: int
    blocks: int
    step_hours: float
    peak_demand: float


class Design(NamedTuple):
    """What follows from one vector of sizes."""

    state: Records  # a single DESIGN
    capacity: Any  # per column: its size, or 1
    stores: Records
    order: Any  # the stores that are built, in the order of their scheduling
    neighbours: Any  # those that stand in on the bus of the one being scheduled
    switches: Rows  # [switch, block]
    endings: Rows  # [store, (LADDER, NEAR_LADDER, END_CURVES)]


class Simplex(NamedTuple):
    """The clearing of one block: a small linear programme in each lane, with a row per bus."""

    buses: int
    width: int  # columns, and after them an empty one per bus from which a basis starts
    active: Any  # the columns that can run
    listed: Records  # the same, as numbers for vectors
    groups: Records
    matrix: Rows  # [bus, column]
    lower: Rows
    upper: Rows
    cost: Rows
    side: Rows  # 1 at the lower bound, -1 at the upper, 0 in the basis
    need: Rows  # [bus], as are the rest
    price: Rows
    basic: Rows
    value: Rows
    basic_lower: Rows
    basic_upper: Rows
    across: Rows
    down: Rows
    entries: Rows
    inverse: Rows  # [bus, bus]
    moves: Rows  # what a pivot passes between whole vectors and single lanes
    most_ports: int  # of a column
    lag: int  # blocks back to the same time of day
    own_slots: int  # blocks with a slot of their own; later ones take turns in `lag` more
    kept: Rows  # [slot, the inverse and then the basic columns]


class Hub(NamedTuple):
    """One block's merit order on one or two buses, with a row per unit.

    Figures are per MW of the hub for a unit on it alone, and else per MW of the other bus.
    """

    units: Records
    number: Rows  # a power of two of its own
    rate_per_mw: Rows
    price: Rows
    slope: Rows  # MW into the hub
    least: Rows  # MW that it gives at the least
    amount: Rows  # and beyond that
    ahead: Rows  # MW that are offered before it
    side: Rows  # 1 if it gives the least, -1 if the most
    sort_key: Rows  # the price by which it is ranked
    taken: Rows  # MW that it gives beyond its least


class Crossings(NamedTuple):
    """What the units that touch the other bus offer to the hub, as ascending segments."""

    # By block, at the hub's lowest price:
    floor: Rows  # MW into the hub
    cost: Rows  # of the block in hand alone
    first_full: Rows
    first_marginal: Rows
    first: Any  # its first row of segments
    ahead: Rows  # [block, single]: the MW of segments that are cheaper
    price: Rows  # of the segments of the block in hand
    # By segment:
    amount: Rows
    full: Rows  # the sum of the numbers of the units that give the other bus their most
    marginal: Rows
    entering: Rows  # the unit that gives the other bus `trade` more, for each MW taken
    trade: Rows
    most: int  # segments per step


class Folded(NamedTuple):
    """A radial network's offers, as one of its nodes sees them."""

    price: Rows
    forced: Rows  # MW that demand behind a pipe takes anyway
    open: Rows  # MW that can reach the node
    ahead: Rows  # the open MW that are cheaper
    pipe: Rows  # the LOWEST and HIGHEST MW that get through a pipe, or that the node can have


class Tree(NamedTuple):
    """One block's merit order on a radial network, in MW and prices at its first node."""

    state: Records  # a single TREE
    offers: Records
    spans: Records  # by bus
    # By offer:
    rate_per_mw: Rows
    cost: Rows  # if power were free
    power: Rows  # MW into the market
    least: Rows
    amount: Rows
    taken: Rows
    at_low: Rows  # what is taken at a price at which power is lacking
    at_high: Rows
    # By bus:
    spare: Rows  # when its own offers give their least
    floor: Rows  # the same with all beyond it
    inlet: Rows  # the most from the next node
    outlet: Rows
    power_price: Rows  # by block
    error: Rows  # the cost LOST by a fixed price of power, and the OPERATING_COST
    exact: Folded
    rough: Folded  # in single precision, which is twice as quick


class Offers(NamedTuple):
    """Each step's supply curve for the stores of one bus. The simplex lists it in order."""

    floor: Rows  # the least net charge that the system can follow
    top: Rows  # the most that leaves no further demand unmet
    cost: Rows  # of the whole step at the floor, on request
    first: Any  # per block, its first row of segments
    price: Rows
    start: Rows  # the net charge at which a segment begins
    amount: Rows
    most: int  # segments per step


class Curves(NamedTuple):
    """The guide curves of the store that is being scheduled."""

    table: Rows  # whichever of `supply` and `own` guides it
    prices: Rows  # [LADDER, NEAR_LADDER, ...]
    sample: Any  # [offer, (price, amount)]
    bins: Any
    readings: Records  # by price: where its curve is read off after a span
    supply: Rows  # [step, price]: the net charge of all the bus's stores
    own: Rows  # the same as the rate at which the level changes, for a store with two prices
    selling: Rows  # by the price at which such a store buys, the rung at which it sells
    marks: Rows  # [step, (curves at the top, curves above the bottom)], a bit for each
    daily: Any  # [store, day, price]: the last curves as shares, then their ladder; on request
    passing: Rows  # one block of levels or MW, on its way to being read lane by lane
    # By block:
    drift: Rows  # of the table's prices
    others: Rows  # the net charge of the bus's other stores, as far as it is planned
    taken: Rows  # the part of the table's supply that goes to them all at the lowest price
    pool_bid: Rows  # the offer of the rest of the store's pool
    pool_ask: Rows
    pool_charge: Rows
    pool_discharge: Rows
    least: Rows  # changes of level
    most: Rows
    level: Rows
    worth: Rows  # the marginal value of stored energy, before its drift
    # By span:
    cuts: Any  # its first step
    opening: Rows  # the curves before it, not yet held within the store
    closing: Rows  # the curves at its end
    reserve: Any  # the lowest level at its end that meets coming demand
    room: Any  # the highest that leaves room for what must come
    # By step of the span that is being run:
    rung: Rows  # the number of curves above the store, from the second row on
    under: Rows  # the supply at the price below its worth
    over: Rows  # and at the one above
    under_price: Rows
    over_price: Rows
    cheap: Rows  # the change of level on all that is cheaper
    low: Rows  # the curves to either side, before the step
    high: Rows


class Plans(NamedTuple):
    """Every store's schedule, and the terms on which it stands in; all [store, block]."""

    level: Rows
    net_charge: Rows
    bid: Rows
    ask: Rows
    can_charge: Rows
    can_discharge: Rows


class Meters(NamedTuple):
    """Running sums per lane, and on request the rates themselves."""

    sums: Rows  # [COST, CO2, ...]
    energy: Rows  # [column]
    peak: Rows  # [column], per unit of limit
    records: bool
    rates: Rows  # [column, block]


class Detours(NamedTuple):
    """The search for ways to mend a shortage. A place is a bus or a store in a step."""

    state: Records  # a single SEARCH
    places: Records  # of DETOUR, by step
    seen: Any
    queue: Any  # a ring


class Work(NamedTuple):
    """One thread's memory."""

    design: Design
    simplex: Simplex
    hub: Hub
    crossings: Crossings
    tree: Any  # a Tree; None for a plain plant, whose kernels are compiled without it
    offers: Offers
    curves: Curves
    plans: Plans
    meters: Meters
    detours: Detours


class Foresight(NamedTuple):
    """If `limited`: a window on the plant, its memory, and each design's outlook."""

    limited: bool
    window: Plant
    work: Work
    units: Any
    curves: Any
    levels: Any
    budgets: Any


@inlined
def read(plant: Plant, series: int, block: int) -> Lanes:
    return plant.table[series + (block * plant.hourly if series >= plant.constants else 0)]


@inlined
def element(plant: Plant, series: int, step: int) -> int:
    """Where in `plant.table.flat` a series has its value for a step."""
    row = series + (step // STEPS * plant.hourly if series >= plant.constants else 0)
    return row * STEPS + step % STEPS


@inlined
def clip(value: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return min(max(value, low), high)


@inlined
def to_level(store: Records, net_charge: Lanes, step_hours: float) -> Lanes:
    gain = store.charge_efficiency * step_hours
    return net_charge * where(net_charge > 0, gain, store.drain * step_hours)


@inlined
def lane_sum(rows: Lanes, row: int) -> float:
    total = 0.0
    for lane in range(STEPS):
        total += rows.flat[row * STEPS + lane]
    return total
