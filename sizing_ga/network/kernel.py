"""Steady flows, temperatures and pressures in a branched network, step by step.

Equation numbers are those of the Zurich study (Energies 2021, 14, 1184). Units are SI and °C.
All compiled code is in this file, since Numba's cache watches no other.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from sizing_ga.system import Array

LAMINAR_BELOW = 2300.0  # Reynolds number
_SETTLED = 1e-7  # the share by which a building's feed-in may miss what is given
_MOST_ROUNDS = 200
_NO_FLOW = 1e-12  # kg/s

# Columns of the totals, and rows of the state.
PLANT, FED, DELIVERED, LOSS, PUMPING, PLANT_PUMP, HEAD, MISSED, TOTALS = range(9)
FLOW, SUPPLY, RETURN, SUPPLY_DROP, RETURN_DROP, PIPE_LOSS, SHOWN = range(7)
_SUPPLY_MEAN, _RETURN_MEAN, _DRAWN, _GIVEN, _KEPT, _MASS, _HEAT, _ROWS = range(SHOWN, SHOWN + 8)


class Pipes(NamedTuple):
    """Pipe k runs from node `parents[k]` to node k + 1."""

    parents: NDArray[np.int64]
    length: Array
    diameter: Array
    conductance: Array  # W/K to the ground, of the supply or the return pipe


class Loads(NamedTuple):
    """Building b takes `weights[b] * table[step, columns[b]]` W, and feeds in if it is negative."""

    table: Array
    columns: NDArray[np.int64]
    weights: Array
    nodes: NDArray[np.int64]


class Physics(NamedTuple):
    supply: float
    back: float
    ground: float
    heat_capacity: float
    roughness: float
    substation_drop: float
    substation_efficiency: float
    pump_efficiency: float


def _compiled(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # nowhere to write a cache
        return numba.njit(nogil=True, error_model="numpy")(function)


_inlined = numba.njit(inline="always", error_model="numpy")


def density(celsius: Any) -> Any:
    """kg/m3, by Thiesen's form."""
    return 1000 - (celsius + 288.9414) * (celsius - 3.9863) ** 2 / 508.9292 / (celsius + 68.12963)


def viscosity(celsius: Any) -> Any:
    """Pa s, by Vogel's form."""
    return 2.414e-5 * 10 ** (247.8 / (celsius + 133.15))


_PER_KELVIN = 4
_DENSITY, _VISCOSITY = (of(np.arange(0, 181, 1 / _PER_KELVIN)) for of in (density, viscosity))


@_inlined
def _entry(celsius: float) -> int:
    return int(min(max(celsius, 0.0), 180.0) * _PER_KELVIN + 0.5)


@_inlined
def _gradient(mass: float, diameter: float, roughness: float, celsius: float) -> float:
    """Pa/m by Darcy and Weisbach, with Swamee and Jain's friction factor: equations 4 to 6."""
    entry = _entry(celsius)
    reynolds = 4 * mass / (math.pi * diameter * _VISCOSITY[entry])
    if reynolds < LAMINAR_BELOW:
        friction = 64 / reynolds
    else:
        friction = 0.25 / math.log10(roughness / diameter / 3.7 + 5.74 * reynolds**-0.9) ** 2
    return friction * 8 * mass * mass / (_DENSITY[entry] * math.pi**2 * diameter**5)


@_inlined
def _balance_mass(parents: NDArray[np.int64], state: Array) -> None:
    """Equations 2 and 3. A node's flow is what its pipe brings; node 0 has the plant's."""
    for node in range(len(parents) + 1):
        state[FLOW, node] = state[_DRAWN, node] - state[_GIVEN, node]
    for pipe in range(len(parents) - 1, -1, -1):
        state[FLOW, parents[pipe]] += state[FLOW, pipe + 1]


@_inlined
def _carry(pipes: Pipes, physics: Physics, state: Array, row: int, sign: float) -> None:
    """Equations 7 to 9 for one line, given the water that enters each node from outside it.

    Water that runs towards the plant never comes from water that runs away from it, so one sweep
    inwards and one outwards visit every node after all that feed it. Temperatures are above the
    ground's.
    """
    count, mean = len(pipes.parents), _SUPPLY_MEAN + row - SUPPLY
    for turn in range(2 * count):
        inwards = turn < count
        pipe = count - 1 - turn if inwards else turn - count
        mass = sign * state[FLOW, pipe + 1] * (-1.0 if inwards else 1.0)
        if mass > _NO_FLOW:
            near, far = pipes.parents[pipe], pipe + 1
            start, end = (far, near) if inwards else (near, far)
            inlet = state[_HEAT, start] / max(state[_MASS, start], _NO_FLOW)
            outlet = inlet * state[_KEPT, far]
            state[_MASS, end] += mass
            state[_HEAT, end] += mass * outlet
            state[PIPE_LOSS, far] += mass * physics.heat_capacity * (inlet - outlet)
            state[mean, far] = physics.ground + (inlet + outlet) / 2
    for node in range(count + 1):
        state[row, node] = physics.ground + state[_HEAT, node] / max(state[_MASS, node], _NO_FLOW)


@numba.njit(error_model="numpy")
def _temperatures(pipes: Pipes, physics: Physics, state: Array) -> None:
    count, ground = len(pipes.parents), physics.ground
    for pipe in range(count):
        rate = max(abs(state[FLOW, pipe + 1]), _NO_FLOW) * physics.heat_capacity
        state[_KEPT, pipe + 1] = math.exp(-pipes.conductance[pipe] / rate)
        state[PIPE_LOSS, pipe + 1] = 0.0
    sent, taken = max(state[FLOW, 0], 0.0), max(-state[FLOW, 0], 0.0)
    for node in range(count + 1):
        state[_MASS, node] = state[_GIVEN, node] + (0.0 if node else sent)
        state[_HEAT, node] = state[_MASS, node] * (physics.supply - ground)
    _carry(pipes, physics, state, SUPPLY, 1.0)
    for node in range(count + 1):
        cooled = state[SUPPLY, node] - (physics.supply - physics.back)
        state[_MASS, node] = state[_DRAWN, node]
        state[_HEAT, node] = state[_DRAWN, node] * (cooled - ground)
    state[_MASS, 0] += taken
    state[_HEAT, 0] += taken * (physics.back - ground)
    _carry(pipes, physics, state, RETURN, -1.0)


@_inlined
def _settle(pipes: Pipes, physics: Physics, state: Array, offered: Array) -> None:
    """Find the flow at which each feeder lifts the return water it gets to the supply's heat."""
    for round_ in range(_MOST_ROUNDS):
        _balance_mass(pipes.parents, state)
        _temperatures(pipes, physics, state)
        miss = 0.0
        for node in range(len(offered)):
            if offered[node] > 0:
                lift = physics.heat_capacity * (physics.supply - state[RETURN, node])
                miss = max(miss, abs(state[_GIVEN, node] * lift / offered[node] - 1))
        if miss < _SETTLED or round_ == _MOST_ROUNDS - 1:
            break
        stride = 1.0 if round_ < 10 else 10 / (round_ + 10)  # shorter, to end any swinging
        for node in range(len(offered)):
            if offered[node] > 0:
                lift = physics.heat_capacity * (physics.supply - state[RETURN, node])
                state[_GIVEN, node] += stride * (offered[node] / lift - state[_GIVEN, node])


@_inlined
def _pressures(pipes: Pipes, physics: Physics, state: Array, totals: Array) -> None:
    """Equations 22 and 23: the pumps leave the worst-placed taker its substation's drop.

    The drops are summed from the plant, along each line in the direction of its normal flow.
    """
    head = physics.substation_drop if state[FLOW, 0] < 0 or state[_DRAWN, 0] > 0 else -math.inf
    for pipe in range(len(pipes.parents)):
        node, flow = pipe + 1, state[FLOW, pipe + 1]
        for line in range(2):
            drop = 0.0
            if abs(flow) > _NO_FLOW:
                celsius = state[_SUPPLY_MEAN + line, node]
                slope = _gradient(abs(flow), pipes.diameter[pipe], physics.roughness, celsius)
                drop = math.copysign(slope * pipes.length[pipe], flow)
            state[SUPPLY_DROP + line, node] = state[SUPPLY_DROP + line, pipes.parents[pipe]] + drop
        if state[_DRAWN, node] > 0:
            head = max(
                head, state[SUPPLY_DROP, node] + state[RETURN_DROP, node] + physics.substation_drop
            )
    totals[HEAD] = head = head if head > -math.inf else 0.0
    for node in range(len(pipes.parents) + 1):
        if state[_GIVEN, node] > 0 or node == 0:
            lift = max(head - state[SUPPLY_DROP, node] - state[RETURN_DROP, node], 0.0)
            per_kg = lift / _DENSITY[_entry(state[RETURN, node])] / physics.pump_efficiency
            totals[PUMPING] += per_kg * state[_GIVEN, node]
            if node == 0:
                totals[PLANT_PUMP] = per_kg * max(state[FLOW, 0], 0.0)
                totals[PUMPING] += totals[PLANT_PUMP]


@_inlined
def _take_loads(
    loads: Loads, step: int, physics: Physics, state: Array, offered: Array, totals: Array
) -> None:
    """Equations 16 and 17. A substation loses heat whichever way it passes."""
    per_kg = physics.heat_capacity * (physics.supply - physics.back)
    share = physics.substation_efficiency
    for node in range(len(offered)):
        state[_DRAWN, node] = state[_GIVEN, node] = offered[node] = 0.0
    for building, node in enumerate(loads.nodes):
        watts = loads.weights[building] * loads.table[step, loads.columns[building]]
        if watts > _NO_FLOW * per_kg:
            state[_DRAWN, node] += watts / share / per_kg
            totals[DELIVERED] += watts
            totals[LOSS] += watts / share - watts
        elif watts < -_NO_FLOW * per_kg:
            offered[node] -= watts * share
            state[_GIVEN, node] -= watts * share / per_kg


@_inlined
def _heat_totals(physics: Physics, state: Array, offered: Array, totals: Array) -> None:
    """Sources come from flows and temperatures, and losses from the pipes (equation 21)."""
    for node in range(len(offered)):
        lift = physics.heat_capacity * (physics.supply - state[RETURN, node])
        fed = state[_GIVEN, node] * lift
        totals[FED] += fed / physics.substation_efficiency
        totals[LOSS] += state[PIPE_LOSS, node] + fed / physics.substation_efficiency - fed
        totals[MISSED] += abs(fed - offered[node])
    flow = state[FLOW, 0]
    span = physics.supply - state[RETURN, 0] if flow > 0 else state[SUPPLY, 0] - physics.back
    totals[PLANT] = flow * physics.heat_capacity * span


@_compiled
def _run(
    pipes: Pipes,
    loads: Loads,
    physics: Physics,
    work: tuple[Array, Array, Array],
    totals: Array,
    states: Array,
) -> None:
    state, offered, by_pipe = work
    for step in range(len(totals)):
        row = totals[step]
        _take_loads(loads, step, physics, state, offered, row)
        _settle(pipes, physics, state, offered)
        _heat_totals(physics, state, offered, row)
        _pressures(pipes, physics, state, row)
        for pipe in range(len(pipes.parents)):
            by_pipe[0, pipe] += state[PIPE_LOSS, pipe + 1]
            by_pipe[1, pipe] = max(by_pipe[1, pipe], abs(state[FLOW, pipe + 1]))
        for shown in range(len(states)):
            for node in range(len(offered)):
                states[shown, step, node] = state[shown, node]


def solve(
    pipes: Pipes, loads: Loads, physics: Physics, *, detail: bool
) -> tuple[Array, Array, Array]:
    """Totals by step; each pipe's summed loss and peak flow; with `detail`, every state."""
    steps, nodes = len(loads.table), len(pipes.parents) + 1
    totals, by_pipe = np.zeros((steps, TOTALS)), np.zeros((2, nodes - 1))
    states = np.zeros((SHOWN if detail else 0, steps, nodes))
    work = np.zeros((_ROWS, nodes)), np.zeros(nodes), by_pipe
    arguments = pipes, loads, physics, work, totals, states
    try:
        _run(*arguments)
    except Exception:  # a damaged cache fails in any way, before anything has run
        _run.recompile()  # which empties it
        _run(*arguments)
    return totals, by_pipe, states
