"""The dispatch rules for one node, in plain Python: read them here, and try new ones here first.

    boiler = Plant("boiler", capacity=[10, 10], cost=[50, 50])
    pump = Plant("pump", capacity=[6, 6], cost=[10, 70])
    dispatch(Node(demand=[2, 5], plants=[boiler, pump], store=Store(energy=3))).cost  # 150

There are four rules, each built on those before: merit order, guide curves, commitment and caps.
Units are MW, MWh, hours and money. The series is a circle: its last step precedes its first.
Tests hold the compiled engine to this module, which needs no compiler.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

PENALTY = 1e5  # money per MWh that is unmet, or that nothing takes: far above any real price
LAPS = 100  # at most; guide curves repeat after two or three, unless the store is seldom full
LEVELS = 41  # at which commitment values the store
SPLITS = 8  # steps at which a cap's surcharge may change from high to low

Array = NDArray[np.float64]
Offers = list[tuple[float, float]]  # (money per MWh, MWh)
Pattern = list[tuple[bool, ...]]  # by step and plant: whether it may run
State = tuple[tuple[bool, int], ...]  # by plant: whether it is on, and for how many more steps


@dataclass(frozen=True)
class Plant:
    """One unit. With a `min_load` it is switched on and off; list alike units one by one."""

    name: str
    capacity: Sequence[float]  # MW of heat in each step
    cost: Sequence[float]  # per MWh of heat in each step, with any power bought or sold
    must_run: bool = False
    min_load: float = 0.0  # share of the capacity
    start_cost: float = 0.0
    min_up: int = 1  # steps
    min_down: int = 1
    cap_use: float = 0.0  # what a MWh of heat counts towards the cap, such as its fuel or CO2

    @property
    def switches(self) -> bool:
        return self.min_load > 0 and not self.must_run


@dataclass(frozen=True)
class Store:
    """It ends the series at the level at which it began."""

    energy: float = 0.0  # MWh
    power: float = math.inf  # MW, in and out
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    loss_per_hour: float = 0.0  # share of the level


@dataclass(frozen=True)
class Node:
    demand: Sequence[float]  # MW in each step
    plants: Sequence[Plant]
    store: Store = Store()
    step_hours: float = 1.0
    cap: float = math.inf  # on the plants' `cap_use` over the whole series

    @property
    def kept(self) -> float:
        """The share of the store's level that outlasts a step."""
        return (1 - self.store.loss_per_hour) ** self.step_hours


@dataclass(frozen=True)
class Run:
    """How a node ran, with a row per step."""

    running: Pattern
    output: Array  # MW, with a column per plant
    unmet: Array  # MW
    surplus: Array  # MW that had to be made and found no taker
    level: Array  # MWh at the end of the step
    cost: float  # of running and starting the plant
    penalty: float  # for what is unmet or surplus; it only ranks runs
    cap_used: float


# Merit order


def merit_order(
    node: Node, step: int, on: Sequence[bool], surcharge: float
) -> tuple[list[float], list[tuple[float, float, int]]]:
    """The MW that must run, and all further offers as (price, MW, column), the cheapest first.

    The columns are the plants, then unmet demand, and then the surplus, as negative MW.
    """
    forced, offers = [], []
    for column, plant in enumerate(node.plants):
        capacity = plant.capacity[step] * on[column]
        forced.append(capacity if plant.must_run else capacity * plant.min_load)
        price = plant.cost[step] + surcharge * plant.cap_use
        offers.append((price, capacity - forced[column], column))
    offers += [(PENALTY, node.demand[step], len(forced)), (-PENALTY, sum(forced), len(forced) + 1)]
    return [*forced, 0.0, -sum(forced)], sorted(offers)


def clear(node: Node, step: int, on: Sequence[bool], surcharge: float, load: float) -> list[float]:
    """The MW in each column of the merit order that meet a load."""
    output, offers = merit_order(node, step, on, surcharge)
    for _, mw, column in offers:
        taken = min(mw, max(load, 0.0))
        output[column] += taken
        load -= taken
    return output


# Guide curves


def offers_to_store(
    node: Node, step: int, on: Sequence[bool], surcharge: float
) -> tuple[float, Offers]:
    """The most MWh by which the level can fall in a step, and the offers that raise it from there.

    The first offers serve demand that the store would else serve. The later ones charge it.
    """
    store, offers = node.store, []
    net = -node.demand[step]  # MW into the store, once the offers so far have run
    fall = min(-net, store.power) * node.step_hours / store.discharge_efficiency
    dearest = -math.inf
    for price, mw, _ in merit_order(node, step, on, surcharge)[1]:
        spares = min(net + mw, 0.0) - max(net, -store.power)
        charges = min(net + mw, store.power) - max(net, 0.0)
        net += mw
        for part, gain in (
            (spares, 1 / store.discharge_efficiency),
            (charges, store.charge_efficiency),
        ):
            if part > 0:
                # At a negative price charging looks the cheaper, but it cannot come first.
                dearest = max(dearest, price / gain)
                offers.append((dearest, part * gain * node.step_hours))
    return fall, offers


def curve(layers: Offers, price: float) -> float:
    """The guide curve of a price: the level up to which stored heat is worth more than that."""
    return sum(mwh for worth, mwh in layers if worth > price)


def layers_before(node: Node, layers: Offers, fall: float, offers: Offers) -> Offers:
    """The store's layers, as (worth, MWh) from the bottom up, one step earlier.

    Each curve comes down by what the offers cheaper than its price can add in the step. Standing
    loss makes earlier heat worth less, and takes more of it.
    """
    before = []
    bottom = fall - sum(mwh for _, mwh in offers)
    for worth, mwh in sorted(layers + offers, reverse=True):
        inside = min(bottom + mwh, node.store.energy * node.kept) - max(bottom, 0.0)
        bottom += mwh
        if inside > 1e-12:
            before.append((worth * node.kept, inside / node.kept))
    return before


def guide_curves(node: Node, steps: list[tuple[float, Offers]]) -> list[Offers]:
    """The layers at the end of each step, drawn backwards round the series until they repeat."""
    layers = [(0.0, node.store.energy)]
    for _ in range(LAPS):
        drawn = []
        for fall, offers in reversed(steps):
            drawn.append(layers)
            layers = layers_before(node, layers, fall, offers)
        if all(abs(curve(layers, p) - curve(drawn[0], p)) < 1e-9 for p, _ in layers + drawn[0]):
            break
    return drawn[::-1]


def store_levels(node: Node, steps: list[tuple[float, Offers]]) -> list[float]:
    """While the store is below the curve of an offer's price, it takes that offer."""
    curves = guide_curves(node, steps)
    low, high, opening = 0.0, node.store.energy, 0.0
    for lap in range(LAPS):
        level, levels = opening, []
        for (fall, offers), layers in zip(steps, curves, strict=True):
            level = level * node.kept - fall
            for price, mwh in offers:
                level += min(max(curve(layers, price) - level, 0.0), mwh)
            levels.append(level)
        if abs(level - opening) < 1e-9:
            break
        # Most stores forget within a lap where they began. For the others, halve the range.
        low, high = (opening, high) if level > opening else (low, opening)
        opening = level if lap == 0 else (low + high) / 2
    return levels


def operate(node: Node, running: Pattern, surcharge: float) -> Run:
    """Run the store and the merit order, once it is settled which units are on."""
    store, hours = node.store, node.step_hours
    steps = [offers_to_store(node, step, on, surcharge) for step, on in enumerate(running)]
    levels, rows = store_levels(node, steps), []
    cost = used = 0.0
    for step, on in enumerate(running):
        rise = (levels[step] - levels[step - 1] * node.kept) / hours
        charge = rise / store.charge_efficiency if rise > 0 else rise * store.discharge_efficiency
        rows.append(clear(node, step, on, surcharge, node.demand[step] + charge))
        for column, plant in enumerate(node.plants):
            cost += plant.cost[step] * rows[step][column] * hours
            cost += plant.start_cost * (on[column] and not running[step - 1][column])
            used += plant.cap_use * rows[step][column] * hours
    table = np.array(rows)
    unmet, surplus = table[:, -2], -table[:, -1]
    penalty = PENALTY * hours * (unmet + surplus).sum()
    return Run(running, table[:, :-2], unmet, surplus, np.array(levels), cost, penalty, used)


# Commitment


def moves(node: Node, state: State) -> list[tuple[State, float]]:
    """The states that may follow one, each with the cost of its starts."""
    options = []
    for plant, (on, wait) in zip(node.plants, state, strict=True):
        options.append([((on, max(wait - 1, 0)), 0.0)])
        if plant.switches and not wait:
            least = min(plant.min_down if on else plant.min_up, len(node.demand))
            options[-1].append(((not on, max(least - 1, 0)), 0.0 if on else plant.start_cost))
    return [(tuple(s for s, _ in each), sum(c for _, c in each)) for each in product(*options)]


def step_costs(node: Node, step: int, on: Sequence[bool], surcharge: float) -> tuple[Array, Array]:
    """The corners of a step's cost, against the MWh by which the store's level rises in it."""
    fall, offers = offers_to_store(node, step, on, surcharge)
    load = node.demand[step] - fall * node.store.discharge_efficiency / node.step_hours
    output = clear(node, step, on, surcharge, load)
    merit = merit_order(node, step, on, surcharge)[1]
    least = node.step_hours * sum(price * output[column] for price, _, column in merit)
    rises = np.cumsum([-fall, *(mwh for _, mwh in offers)])
    return rises, np.cumsum([least, *(price * mwh for price, mwh in offers)])


def cheapest_path(
    node: Node, surcharges: Sequence[float], cut: tuple[State, float] | None
) -> list[tuple[State, float]]:
    """The units' state and the store's level after each step, by dynamic programming.

    The path begins and ends at `cut`, and is empty if it cannot. With no cut, both ends are free.
    """
    grid = np.unique(np.linspace(0.0, node.store.energy, LEVELS))
    states = [tuple((True, 0) for _ in node.plants)]
    following: dict[State, list[tuple[State, float]]] = {}
    for state in states:
        following[state] = moves(node, state)
        states += [after for after, _ in following[state] if after not in states]
    corners = [
        {on: step_costs(node, step % len(node.demand), on, price) for on in set(map(_on, states))}
        for step, price in enumerate(surcharges)
    ]

    def best_move(step: int, state: State, levels: Array, later: Array) -> tuple[Array, Array]:
        """From each level: the least cost of this step and all later ones, and the next level."""
        rises, costs = corners[step][_on(state)]
        left = levels[:, None] * node.kept
        ends = np.hstack(
            [(left + rises).clip(0, grid[-1]), grid.clip(left + rises[0], left + rises[-1])]
        )
        total = np.interp(ends - left, rises, costs) + np.interp(ends, grid, later)
        return total.min(axis=1), ends[np.arange(len(levels)), total.argmin(axis=1)]

    # Backwards: the cost of all that follows each step, by state and level.
    to_come = [{cut[0]: PENALTY * abs(grid - cut[1])} if cut else dict.fromkeys(states, 0 * grid)]
    for step in reversed(range(len(surcharges))):
        entering = {s: best_move(step, s, grid, later)[0] for s, later in to_come[0].items()}
        ways = {
            s: [entering[a] + paid for a, paid in following[s] if a in entering] for s in states
        }
        to_come.insert(0, {s: np.min(costs, axis=0) for s, costs in ways.items() if costs})

    # Forwards: always the move after which least is left to pay.
    state, level = cut or (min(states, key=lambda s: to_come[0][s].min()), grid[-1] / 2)
    path = []
    for step, later in enumerate(to_come[1:] if state in to_come[0] else []):
        choices = []
        for after, paid in following[state]:
            if after in later:
                cost, end = best_move(step, after, np.array([level]), later[after])
                choices.append((cost[0] + paid, after, end[0]))
        _, state, level = min(choices)
        path.append((state, level))
    return path


def commit(node: Node, surcharges: Sequence[float]) -> Pattern:
    """Which units run in each step, given the cap's surcharge in each."""
    if not any(plant.switches for plant in node.plants):
        return [(True,) * len(node.plants)] * len(node.demand)
    # Two laps with free ends show, where they meet, how things stand as the series begins.
    state, level = cheapest_path(node, [*surcharges] * 2, None)[len(surcharges) - 1]
    level = min(np.linspace(0.0, node.store.energy, LEVELS), key=lambda each: abs(each - level))
    # In a short series a unit that has just switched may be unable to return to that state.
    path = cheapest_path(node, surcharges, (state, level))
    path = path or cheapest_path(node, surcharges, (tuple((on, 0) for on in _on(state)), level))
    return [_on(state) for state, _ in path]


def _on(state: State) -> tuple[bool, ...]:
    return tuple(on for on, _ in state)


# Caps


def either_side(node: Node, run_at: Callable[[float], Run]) -> list[tuple[float, Run]]:
    """The surcharges and runs just over and just under the cap; only one if it is slack.

    There are none if no surcharge keeps the cap.
    """
    over = (0.0, run_at(0.0))
    if over[1].cap_used <= node.cap:
        return [over]
    prohibitive = 10 * PENALTY / min((p.cap_use for p in node.plants if p.cap_use > 0), default=1)
    under = (prohibitive, run_at(prohibitive))
    if under[1].cap_used > node.cap + 1e-9:
        return []
    for _ in range(LAPS):
        # Try the surcharge at which both runs cost the same, until no run beats them there.
        price = (_merit(under[1]) - _merit(over[1])) / (over[1].cap_used - under[1].cap_used)
        run = run_at(price)
        if _merit(run, price) > _merit(over[1], price) - 1e-6:
            break
        over, under = ((price, run), under) if run.cap_used > node.cap else (over, (price, run))
    return [over, under]


def within_cap(node: Node, running: Pattern) -> Run | None:
    """The cheapest run of a pattern that keeps the cap: a blend of those on either side of it."""
    sides = [run for _, run in either_side(node, lambda price: operate(node, running, price))]
    if len(sides) < 2:
        return sides[0] if sides else None
    over, under = sides
    share = (node.cap - under.cap_used) / (over.cap_used - under.cap_used)
    figures = (name for name in vars(over) if name != "running")
    return Run(running, *(share * vars(over)[f] + (1 - share) * vars(under)[f] for f in figures))


def dispatch(node: Node) -> Run:
    """Run a node by all the rules. Raises ValueError if what must run breaks the cap."""
    steps = len(node.demand)
    sides = either_side(node, lambda price: operate(node, commit(node, [price] * steps), price))
    if len(sides) == 1:
        return sides[0][1]
    patterns = [run.running for _, run in sides]
    if sides and patterns[0] != patterns[1]:
        # Whole runs of a unit come or go with the price, so also change it part of the way.
        (low, _), (high, _) = sides
        for split in sorted({steps * part // SPLITS for part in range(1, SPLITS)}):
            patterns.append(commit(node, [high] * split + [low] * (steps - split)))
    runs = [within_cap(node, list(each)) for each in dict.fromkeys(map(tuple, patterns))]
    if not any(runs):
        raise ValueError("the plant that must run breaks the cap; raise the cap")
    return min(filter(None, runs), key=_merit)


def _merit(run: Run, surcharge: float = 0.0) -> float:
    return run.cost + run.penalty + surcharge * run.cap_used
