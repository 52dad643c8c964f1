"""The layouts that a network can have when some of its branches may be left out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.network import kernel
from sizing_ga.network.design import Network
from sizing_ga.network.loads import Load
from sizing_ga.network.run import doubts
from sizing_ga.system import Array

MOST_LAYOUTS = 32
_LEVELS = 256


@dataclass(frozen=True, eq=False)
class Variant:
    """What stays of a network without some segments, and what it leaves unconnected."""

    without: tuple[str, ...]
    network: Network
    share: float  # of the whole network's demand, left out
    peak_mw: float  # of the buildings left out
    buildings: tuple[str, ...]


def variants(network: Network, segments: Mapping[str, Sequence[str]]) -> list[Variant]:
    """Every distinct layout, the whole network first. Each has its pipes sized anew."""
    starts: dict[str, int] = {}
    problems = []
    for name, members in segments.items():
        try:
            start = _start(network, members)
            if same := [other for other, node in starts.items() if node == start]:
                raise InputError(f"is the same branch as '{same[0]}'; remove one")
            starts[name] = start
        except InputError as error:
            problems.append(f"segment '{name}': {error}")
    if problems:
        raise InputError(problems)
    routes = {name: set(network._tree.route(node)) for name, node in starts.items()}
    cuts: list[tuple[str, ...]] = [()]
    for name, node in starts.items():
        # Leaving out a segment leaves out those beyond it, so no layout names both.
        cuts += [
            (*cut, name)
            for cut in cuts
            if not any(node in routes[other] or starts[other] in routes[name] for other in cut)
        ]
        if len(cuts) > MOST_LAYOUTS:
            raise InputError(
                f"the segments allow over {MOST_LAYOUTS} layouts, as six separate branches do; "
                "name fewer, or settle some first"
            )
    found, whole = [], network.buildings
    for cut in cuts:
        rest = network._without([starts[name] for name in cut]) if cut else network
        out = whole.drop(rest.buildings.index)
        share = float(out["annual_mwh"].sum() / whole["annual_mwh"].sum())
        found.append(Variant(cut, rest, share, out["peak_kw"].sum() / 1000, tuple(out.index)))
    return found


def _start(network: Network, members: Sequence[str]) -> int:
    """The first node of the smallest branch that holds all these pipes and buildings."""
    tree = network._tree
    nodes = {name: node for node, name in enumerate(network.pipes.index, 1)}
    houses = dict(zip(network.buildings.index, tree.nodes.tolist(), strict=True))
    for name in members:
        if name in nodes and nodes[name] != houses.get(name, nodes[name]):
            raise InputError(f"'{name}' is both a pipe and a building; rename one")
        if name not in nodes and name not in houses:
            raise InputError(f"'{name}' is no pipe or building; {suggest(name, nodes | houses)}")
    routes = [tree.route((houses | nodes)[name]) for name in members]
    node = [steps[0] for steps in zip(*routes, strict=False) if len(set(steps)) == 1][-1]
    served = tree.downstream(np.ones(len(tree.nodes)))
    if not served[node]:
        raise InputError("leads to no building; remove it from the layout")
    return next(each for each in tree.route(node) if served[each] == served[node])


def losses(variant: Variant, whole: Network, demand: Array) -> tuple[Array, Array, list[str]]:
    """MW of heat loss and of pumping, and any doubts, when the whole network would take `demand`.

    All buildings follow one profile, so a long series is read off a few hundred levels of it.
    """
    network, levels = variant.network, np.unique(demand)
    if len(levels) > 2 * _LEVELS:
        evenly = np.linspace(0, 1, _LEVELS)
        levels = np.union1d(np.quantile(demand, evenly), evenly * levels[-1])
    weights = network.buildings["annual_mwh"].to_numpy() / whole.buildings["annual_mwh"].sum()
    totals, (_, peak), _ = network._solve(Load.shared(levels, weights))
    by_step = np.column_stack([np.interp(demand, levels, column) for column in totals.T])
    loss, pumping = (by_step[:, at].clip(min=0) / 1e6 for at in (kernel.LOSS, kernel.PUMPING))
    return loss, pumping, list(doubts(network, by_step, peak))


def describe(found: Sequence[Variant], fate: str) -> Iterator[str]:
    for each in found:
        if len(each.without) == 1:
            names = ", ".join(each.buildings[:6]) + ", ..." * (len(each.buildings) > 6)
            yield (
                f"without segment '{each.without[0]}', {len(each.buildings)} building(s) with "
                f"{100 * each.share:.3g} % of the demand are {fate}: {names}"
            )
