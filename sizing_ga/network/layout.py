"""A short branched network that joins every building to the plant."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import dist
from typing import Any

import networkx as nx
import numpy as np
import shapely
from numpy.typing import NDArray

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import first_few
from sizing_ga.network.layers import Feature
from sizing_ga.network.site import Site

Spot = tuple[float, float]  # rounded to the millimetre, so that it can name a node
_GAP = 1.0  # m; a line that ends this near another is meant to meet it
_ON_LINE = 0.05  # m; a building this near a line needs no pipe to it
_TOUCH = 0.002  # m; what rounding leaves between lines that were drawn to meet
_LONG_SERVICE = 200.0  # m


@dataclass(frozen=True)
class Trench:
    """A supply and a return pipe side by side, from the plant's end to the far end."""

    name: str
    path: tuple[Spot, ...]
    along: Feature | None  # the street or given pipe
    ground: str | None
    diameter_mm: float | None

    @property
    def length(self) -> float:
        return sum(dist(*ends) for ends in pairwise(self.path))


@dataclass(frozen=True, eq=False)
class Tree:
    """Node 0 is the plant. Trench k runs from node `parents[k]` to node k + 1, which is later."""

    parents: NDArray[np.int64]
    trenches: tuple[Trench, ...]
    nodes: NDArray[np.int64]  # of each building

    def downstream(self, by_building: NDArray[Any]) -> NDArray[np.float64]:
        """For each node, the sum over the buildings at or beyond it, along the first axis."""
        sums = np.zeros((len(self.parents) + 1, *by_building.shape[1:]))
        np.add.at(sums, self.nodes, by_building)
        for trench in range(len(self.parents) - 1, -1, -1):
            sums[self.parents[trench]] += sums[trench + 1]
        return sums

    def route(self, node: int) -> list[int]:
        """The nodes from the plant to this one."""
        nodes = [node]
        while nodes[-1]:
            nodes.append(int(self.parents[nodes[-1] - 1]))
        return nodes[::-1]

    def beyond(self, starts: Sequence[int]) -> NDArray[np.bool_]:
        """By node, whether it is one of `starts` or is fed through one."""
        inside = np.zeros(len(self.parents) + 1, dtype=bool)
        inside[list(starts)] = True
        for trench, parent in enumerate(self.parents):
            inside[trench + 1] |= inside[parent]
        return inside

    def without(self, gone: NDArray[np.bool_]) -> "Tree":
        """Less these nodes, their buildings, and the trenches that served only those."""
        stays = ~gone[self.nodes]
        idle = self.downstream(np.ones(len(self.nodes))) == 0
        dropped = gone | ((self.downstream(stays) == 0) & ~idle)
        kept = ~self.beyond(np.flatnonzero(dropped).tolist())
        kept[0] = True
        number = np.cumsum(kept) - 1
        trenches = tuple(t for t, keep in zip(self.trenches, kept[1:], strict=True) if keep)
        return Tree(number[self.parents[kept[1:]]], trenches, number[self.nodes[stays]])


def lay_out(site: Site, *, given: bool) -> tuple[Tree, list[str]]:
    """The tree and any doubts. The site's lines are the pipes if `given`, and else streets."""
    spots = [_spot(site.plant), *(_spot(each.shape.coords[0]) for each in site.buildings)]
    if not site.lines:
        return _rooted(_across_country(spots), spots, site, given), []
    graph = _line_graph(site.lines, given)
    places = ["plant", *(each.place for each in site.buildings)]
    feet = _connect(graph, spots)
    kind = "pipe" if given else "street"
    doubts = first_few(
        [
            f"{place}: lies {dist(spot, foot):,.0f} m from the nearest {kind}, and is joined "
            "to it in a straight line; check its position"
            for place, spot, foot in zip(places, spots, feet, strict=True)
            if dist(spot, foot) > _LONG_SERVICE
        ]
    )
    reached = nx.node_connected_component(graph, feet[0])
    problems = list(_loops(graph, site.lines)) if given else []
    for piece in nx.connected_components(graph):
        if feet[0] not in piece:
            line = site.lines[min(n for *_, n in graph.edges(piece, data="line"))]
            gap = shapely.MultiPoint(list(piece)).distance(_drawn(graph, reached))
            fault = f"{line.place}: is cut off from the plant's {kind}s by about {gap:,.0f} m"
            if cut := [place for place, foot in zip(places, feet, strict=True) if foot in piece]:
                more = f" and {len(cut) - 1} more" * (len(cut) > 1)
                problems.append(f"{fault}, and with it {cut[0]}{more}; join it, or remove it")
            elif given:
                problems.append(f"{fault}; join it, or remove it")
            else:
                doubts.append(f"{fault}; no building needs it, so it is not used")
    if problems:
        raise InputError(first_few(problems))
    graph = graph.subgraph(reached).copy()
    if not given:
        graph = _steiner_tree(graph, feet)
    return _rooted(graph, _add_services(graph, spots, feet), site, given), doubts[:10]


def _add_services(graph: nx.Graph, spots: list[Spot], feet: list[Spot]) -> list[Spot]:
    """Join each spot to its foot, and give their nodes. Those in a row share one trench."""
    pairs = list(zip(spots, feet, strict=True))
    joined: dict[Spot, list[Spot]] = defaultdict(list)
    for length, spot, foot in sorted((dist(*pair), *pair) for pair in pairs):
        if length > _ON_LINE and spot not in graph:
            on_the_way = [
                other
                for other in joined[foot]
                if dist(foot, other) + dist(other, spot) <= length + _TOUCH
            ]
            graph.add_edge([foot, *on_the_way][-1], spot, line=None)
            joined[foot].append(spot)
    return [spot if dist(spot, foot) > _ON_LINE else foot for spot, foot in pairs]


def _spot(point: Any) -> Spot:
    return round(float(point[0]), 3) + 0.0, round(float(point[1]), 3) + 0.0


def _drawn(graph: nx.Graph, nodes: set[Spot]) -> Any:
    return shapely.MultiLineString(list(graph.edges(nodes)))


def _join(graph: nx.Graph, start: Spot, end: Spot, line: int | None) -> None:
    if start != end:
        graph.add_edge(start, end, weight=dist(start, end), line=line)


def _across_country(spots: list[Spot]) -> nx.Graph:
    """The minimum spanning tree, which lies within the Delaunay triangulation."""
    graph = nx.Graph()
    graph.add_nodes_from(spots)
    sides = shapely.delaunay_triangles(shapely.MultiPoint(list(graph)), only_edges=True)
    ends = [_spot(point) for point in shapely.get_coordinates(sides)]
    # Points in a row make no triangles, and are joined in their order.
    for start, end in [*zip(ends[::2], ends[1::2], strict=True), *pairwise(sorted(graph))]:
        _join(graph, start, end, None)
    return nx.minimum_spanning_tree(graph)


def _line_graph(lines: Sequence[Feature], given: bool) -> nx.Graph:
    graph, twice = nx.Graph(), []
    for number, line in enumerate(lines):
        for part in shapely.get_parts(line.shape):
            for start, end in pairwise(map(_spot, part.coords)):
                if given and graph.has_edge(start, end):
                    other = lines[graph.edges[start, end]["line"]].place
                    twice.append(f"{line.place}: forms a loop with {other}; draw each trench once")
                _join(graph, start, end, number)
    if twice or not graph:
        raise InputError(first_few(twice) or f"{lines[0].place}: has no length; draw a line")
    edges = list(graph.edges)
    drawn = shapely.linestrings(edges)
    first, second = shapely.STRtree(drawn).query(drawn, "intersects" if given else "crosses")
    first, second = first[first < second], second[first < second]
    if given:
        shared = shapely.length(shapely.intersection(drawn[first], drawn[second])) > _GAP
        for pair in zip(first[shared], second[shared], strict=True):
            one, other = (lines[graph.edges[edges[edge]]["line"]].place for edge in pair)
            twice.append(f"{other}: forms a loop with {one}; draw each trench once")
        if twice:
            raise InputError(first_few(twice))
    else:  # streets meet where they cross, but pipes may pass over each other
        crossings = shapely.centroid(shapely.intersection(drawn[first], drawn[second]))
        spots = [_spot(point) for point in shapely.get_coordinates(crossings)]
        _cut(graph, edges, [*first, *second], spots * 2)
    _close_gaps(graph, given)
    return graph


def _cut(
    graph: nx.Graph, edges: list[tuple[Spot, Spot]], hit: Sequence[int], spots: Sequence[Spot]
) -> None:
    """Put a node at each spot, on the edge that it hit."""
    cuts: dict[int, set[Spot]] = defaultdict(set)
    for edge, spot in zip(hit, spots, strict=True):
        cuts[edge].add(spot)
    for edge, inner in cuts.items():
        start, end = edges[edge]
        line = graph.edges[start, end]["line"]
        graph.remove_edge(start, end)
        between = sorted((dist(start, spot), spot) for spot in inner - {start, end})
        for ends in pairwise([start, *(spot for _, spot in between), end]):
            _join(graph, *ends, line)


def _foot(spot: Spot, edge: tuple[Spot, Spot]) -> Spot:
    start, end = np.array(edge)
    share = np.dot(spot - start, end - start) / np.dot(end - start, end - start)
    foot = _spot(start + np.clip(share, 0, 1) * (end - start))
    return next((corner for corner in edge if dist(corner, foot) <= _ON_LINE), foot)


def _close_gaps(graph: nx.Graph, given: bool) -> None:
    """Join each loose end, and each corner that lies on another line, to the line beside it."""
    edges, nodes = list(graph.edges), list(graph)
    tree = shapely.STRtree(shapely.linestrings(edges))
    near = []
    for node, edge in tree.query(shapely.points(nodes), "dwithin", _GAP).T:
        if (spot := nodes[node]) not in edges[edge]:
            foot = _foot(spot, edges[edge])
            if dist(spot, foot) <= (_GAP if graph.degree[spot] == 1 else _ON_LINE):
                near.append((dist(spot, foot), spot, int(edge), foot))
    links, hit = nx.Graph(), []
    pieces = nx.utils.UnionFind()
    for ends in edges:
        pieces.union(*ends)
    for gap, spot, edge, foot in sorted(near):
        # A given pipe that is connected already may well end beside another.
        if given and gap > _TOUCH and pieces[spot] == pieces[edges[edge][0]]:
            continue
        # What is joined within a few steps already would only gain a tiny loop.
        around = nx.single_source_dijkstra_path_length(graph, spot, cutoff=3 * _GAP)
        joined = spot in links and (foot in links[spot] or given)
        if around.keys().isdisjoint(edges[edge]) and not joined:
            links.add_edge(spot, foot, line=graph.edges[edges[edge]]["line"])
            hit.append((edge, foot))
            pieces.union(spot, edges[edge][0])
    _cut(graph, edges, [edge for edge, _ in hit], [foot for _, foot in hit])
    for spot, foot, line in links.edges(data="line"):
        _join(graph, spot, foot, line)


def _connect(graph: nx.Graph, spots: list[Spot]) -> list[Spot]:
    """The nearest point of the lines to each spot, made a node."""
    edges = list(graph.edges)
    hit = shapely.STRtree(shapely.linestrings(edges)).nearest(shapely.points(spots)).tolist()
    feet = [_foot(spot, edges[edge]) for spot, edge in zip(spots, hit, strict=True)]
    _cut(graph, edges, hit, feet)
    return feet


def _loops(graph: nx.Graph, lines: Sequence[Feature]) -> Iterator[str]:
    for cycle in nx.cycle_basis(graph):
        numbers = sorted({graph.edges[ends]["line"] for ends in pairwise([*cycle, cycle[0]])})
        others = ", ".join(f"'{lines[number].name}'" for number in numbers[:-1][:12]) or "itself"
        yield (
            f"{lines[numbers[-1]].place}: closes a loop with {others}; remove one, or give the "
            "lines as streets to have a branched network chosen"
        )


def _steiner_tree(graph: nx.Graph, feet: list[Spot]) -> nx.Graph:
    wanted = dict.fromkeys(feet)
    if len(wanted) == 1:
        return graph.subgraph(wanted).copy()
    found = nx.approximation.steiner_tree(graph, list(wanted), method="mehlhorn")
    # All streets between the nodes found may give a shorter tree than the paths that found them.
    tree = nx.minimum_spanning_tree(graph.subgraph(sorted(found)))
    loose = list(tree)
    while loose:
        if (node := loose.pop()) in tree and node not in wanted and tree.degree[node] == 1:
            loose += tree[node]
            tree.remove_node(node)
    return tree


def _rooted(graph: nx.Graph, spots: list[Spot], site: Site, given: bool) -> Tree:
    """Number the nodes outwards, and make one trench of each run with no branch or building."""
    stops = set(spots)
    grounds = {spot: each.ground for spot, each in zip(spots[1:], site.buildings, strict=True)}
    number, parents = {spots[0]: 0}, []
    trenches: list[Trench] = []
    names: Counter[str] = Counter()
    waiting = [(spots[0], spot) for spot in sorted(graph[spots[0]], reverse=True)]
    while waiting:
        path = list(waiting.pop())
        line = graph.edges[path]["line"]
        while True:
            onward = sorted((spot for spot in graph[path[-1]] if spot != path[-2]), reverse=True)
            if path[-1] in stops or len(onward) != 1:
                break
            if graph.edges[path[-1], onward[0]]["line"] != line:
                break
            path.append(onward[0])
        along = None if line is None else site.lines[line]
        name = stem = along.name if along and given else f"p{len(trenches) + 1}"
        while names[name]:
            names[stem] += 1
            name = f"{stem}-{names[stem]}"
        names[name] += 1
        ground = along.ground if along else grounds.get(path[-1])
        diameter = along.figures.get("diameter_mm") if along and given else None
        trenches.append(Trench(name, tuple(path), along, ground, diameter))
        parents.append(number[path[0]])
        number[path[-1]] = len(trenches)
        waiting += [(path[-1], spot) for spot in onward]
    nodes = np.array([number[spot] for spot in spots[1:]], dtype=np.int64)
    return Tree(np.array(parents, dtype=np.int64), tuple(trenches), nodes)
