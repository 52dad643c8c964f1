"""The memory that kernels read and work in.

Time is cut into blocks of 16 steps, one vector each; the last block is padded. A column is a
variable of the hourly clearing. A series is a row number in `Plant.table`: the constants come
first there, and then, block by block, a row for each of the others.
"""

from typing import Any, NamedTuple

import numpy as np

from dispatch._compiling import inlined
from dispatch._lanes import STEPS, Lanes, Rows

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

# Steering prices, in multiples of the dearest real offer. Each is far enough from the next that
# no chain of efficiencies lets them change places.
TIE_BREAK = 1e-7
SHORTAGE = 3e2
UNMET_PRICE = 1e4
CRITICAL_UNMET_PRICE = 1e5
IMPOSSIBLE = 3e6
SLACK_PRICE = 1e8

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
PORT = record("series", indices="bus entry")
# A store loses `drain` MWh of its level for each that it gives. Its `network` is the first bus
# of its carrier.
STORE = record(
    "bus network energy power threshold threshold_co2",
    "c_rate charge_efficiency discharge_efficiency drain retention variable_om start_share",
)
# What is `left` of a cap, and its `stage`, change as an operator with limited foresight goes on.
CAP = record("stage longest_run", "most left")
USE = record("cap column series")
SURPRISE = record("limit planned share notice")
# An open store is left out of the clearing. A cyclic one starts at NaN. `pool` is the store whose
# offer stands in for this one. One that `stood_in` may still be in a kept basis.
SIZED_STORE = record(
    "stands_in stood_in open planned pool",
    "energy power pool_power pool_left duration start first_drift",
)
DESIGN = record(
    "active groups stores failed rolling task "
    "overdrawn "  # whether the last schedule left a shortage while a store held back
    "visit round queued "  # numbers of the last search for a detour and of its column; its places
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
# How a search reached a place: from which other, and by changing which value of which `kind`.
# For each MW that is mended, that value takes `change`, the place needs `need`, and the path so far
# allows at most `most` MW.
DETOUR = record("visit parent kind value", "change need most")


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
    caps: Records
    uses: Records
    distances: Any  # [switch, store]: links between a unit and a store that can buffer it
    two_way: bool  # whether any link is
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
    endings: Rows  # [store, (two ladders, curves)]: on which a window ends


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
    key: Rows  # scratch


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
    prices: Rows  # the ladder; the same with near ends, to interpolate on; two rows of scratch
    sample: Any  # [offer, (price, amount)]
    bins: Any
    readings: Records  # by price: where its curve is read off after a span
    supply: Rows  # [step, price]: the net charge of all the bus's stores
    own: Rows  # the same as the rate at which the level changes, for a store with two prices
    selling: Rows  # by the price at which such a store buys, the rung at which it sells
    marks: Rows  # [step, (curves at the top, curves above the bottom)], a bit for each
    daily: Any  # [store, day, price]: the last curves as shares, then their ladder; on request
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

    sums: Rows  # cost, CO2, and three rows of scratch
    energy: Rows  # [column]
    peak: Rows  # [column], per unit of limit
    records: bool
    rates: Rows  # [column, block]


class Work(NamedTuple):
    """One thread's memory."""

    design: Design
    simplex: Simplex
    hub: Hub
    crossings: Crossings
    offers: Offers
    curves: Curves
    plans: Plans
    meters: Meters
    detours: Records  # [step, bus or store]: of DETOUR
    queue: Any  # of places among the detours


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
