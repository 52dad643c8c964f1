"""Recognise a radial network: nodes of one carrier that pipes join without any ring.

There, the price at every node follows from that at the first as long as no pipe is at a limit:
price = `factor` x the first node's + `offset`. So all offers can be stated at the first node.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dispatch.arrays.layout import NODE, NONE, STOP, Records
from dispatch.parts import Bus, Flow


class _Pipe(NamedTuple):
    column: int
    sender: int
    taken: float  # MW from the sender, per MW of its rate
    given: float
    cost: float


def _pipes(flows: Sequence[Flow], nodes: list[int]) -> dict[tuple[int, int], _Pipe] | None:
    """By sender and receiver. None unless all are plain and steady, and none has a twin."""
    pipes = {}
    for column, flow in enumerate(flows):
        if len(flow.ports.keys() & nodes) < 2:
            continue
        figures = [*flow.ports.values(), flow.cost if flow.merit is None else flow.merit]
        steady = len(figures) == 3 and not any(np.ptp(figure) for figure in figures)
        if not steady or flow.committed or flow.must_run or np.any(flow.co2):
            return None
        (taken, sender), (given, receiver) = sorted((np.max(mw), b) for b, mw in flow.ports.items())
        if not taken < 0 < given or (sender, receiver) in pipes:
            return None
        pipes[sender, receiver] = _Pipe(column, sender, -taken, given, np.max(figures[-1]))
    for (sender, receiver), there in pipes.items():
        back = pipes.get((receiver, sender))
        if back and (
            there.given * back.given != there.taken * back.taken or there.cost or back.cost
        ):
            return None  # the way round would be a ring
    return pipes


def _towards(neighbours: dict[int, list[int]], node: int, parent: int) -> Iterator[tuple[int, int]]:
    """Each node with the next on its way to `node`, those beyond it coming just before it."""
    for other in neighbours[node]:
        if other != parent:
            yield from _towards(neighbours, other, node)
    yield node, parent


def radial_network(
    buses: Sequence[Bus], flows: Sequence[Flow], capped: set[int]
) -> tuple[Records, Records]:
    """A NODE for each bus, and for each node the STOPs on the way to it. None of either if the
    largest network is not radial."""
    nothing = np.zeros(0, NODE), np.zeros((0, 0), STOP)
    carriers = Counter(bus.carrier for bus in buses if bus.carrier is not None)
    nodes = [
        n for n, bus in enumerate(buses) if [bus.carrier] == [c for c, _ in carriers.most_common(1)]
    ]
    pipes = _pipes(flows, nodes) if len(buses) > 2 and 1 < len(nodes) < 500 else None
    if pipes is None or capped & {pipe.column for pipe in pipes.values()}:
        return nothing
    if not all(flow.ports or flow.must_run for flow in flows):  # no node would offer it
        return nothing
    neighbours: dict[int, list[int]] = {node: [] for node in nodes}
    part = {node: node for node in nodes}
    # Parts that no pipe joins hang on the first node, by a link that carries nothing.
    pairs = sorted({(min(pair), max(pair)) for pair in pipes})
    for number, (one, other) in enumerate(pairs + [(nodes[0], node) for node in nodes]):
        if part[one] != part[other]:
            part = {node: part[one] if own == part[other] else own for node, own in part.items()}
            neighbours[one].append(other)
            neighbours[other].append(one)
        elif number < len(pairs):
            return nothing
    terms = np.zeros(len(buses), NODE)
    terms["number"] = NONE
    terms["number"][nodes], terms["factor"] = range(len(nodes)), 1.0
    for node, parent in reversed(list(_towards(neighbours, nodes[0], NONE))[:-1]):
        factor, offset = terms["factor"][parent], terms["offset"][parent]
        if pipe := pipes.get((parent, node)):
            factor, offset = (
                factor * pipe.taken / pipe.given,
                (offset * pipe.taken + pipe.cost) / pipe.given,
            )
        elif pipe := pipes.get((node, parent)):
            factor, offset = (
                factor * pipe.given / pipe.taken,
                (offset * pipe.given - pipe.cost) / pipe.taken,
            )
        terms["factor"][node], terms["offset"][node] = factor, offset

    def carries(pipe: _Pipe | None) -> tuple[int, float]:
        return (pipe.column, pipe.taken * terms["factor"][pipe.sender]) if pipe else (NONE, 0.0)

    routes = np.zeros((len(nodes), len(nodes)), STOP)
    for route, goal in zip(routes, nodes, strict=True):
        for place, (node, onward) in enumerate(_towards(neighbours, goal, NONE)):
            inlet, outlet = (carries(pipes.get(pair)) for pair in ((onward, node), (node, onward)))
            route[place] = (node, onward, inlet[0], outlet[0], inlet[1], outlet[1])
    return terms, routes
