"""Choose the designs that a front shows: lean ones, well spread, and not too many."""

import numpy as np

from sizing_ga.search.aims import money
from sizing_ga.search.archive import Archive
from sizing_ga.search.edge import edge_of, money_and_tonnes, places_along
from sizing_ga.search.front import AS_CLEAN, named_places
from sizing_ga.search.tasks import Rows
from sizing_ga.system import Array

EDGE_SHARE = 2 / 3  # of the designs, where LPSP is an objective: planners choose among these
# The last tonnes, as a share of the range of emissions, and the share of cost that they may add.
_LAST_TONNES, _DEAR = AS_CLEAN / 2, 0.005
_TRIM_ROUNDS = 6  # a trimmed design is dispatched a little differently, and may be idle again


def select(archive: Archive, most: int, known: Rows, barred: Rows, share: float) -> Rows:
    """At most so many, unless it takes more to be no worse than each `known` design.

    Idle capacity is taken out unless it buys reliability, within that `share` of the effort.
    """
    dropped, tried = barred, np.zeros(0, np.intp)
    front = archive.best_of(np.setdiff1d(np.arange(len(archive)), barred))
    front = _spread(archive, _without_dear_tonnes(archive, front), most)
    with archive.effort.stage(share, counted=False):
        for _ in range(_TRIM_ROUNDS):
            idle = front[(archive.trimmed[front] != archive.points[front]).any(axis=1)]
            if not len(idle := np.setdiff1d(idle, tried)):
                break
            lean, lpsp = archive.add(archive.trimmed[idle]), archive.figures["lpsp"]
            as_good = (lpsp[lean] <= lpsp[idle] * (1 + 1e-3) + 1e-9) & (
                archive.violation[lean] == 0
            )
            dropped, tried = np.union1d(dropped, idle[as_good]), np.union1d(tried, idle)
            front = np.union1d(np.setdiff1d(front, dropped), np.setdiff1d(lean[as_good], barred))
            front = archive.best_of(front)
    return _covering(archive, front, known[archive.violation[known] == 0], barred, most)


def _without_dear_tonnes(archive: Archive, front: Rows) -> Rows:
    """Near the least emissions the front rises like a wall, and nobody would build on it.

    A design that emits nothing at all stays, since that can be an aim in itself.
    """
    goals, lpsp = archive.goals, archive.figures["lpsp"][front]
    if not (len(front) and {goals.money, "emissions_t"} <= set(goals.objectives)):
        return front
    cost, tonnes = money(archive, front), archive.figures["emissions_t"][front]
    edge = lpsp <= max(goals.edge_lpsp, lpsp.min())
    clean = edge & (tonnes <= tonnes[edge].min() + _LAST_TONNES * np.ptp(tonnes[edge]))
    foot = np.lexsort((cost, ~clean))[0]
    wall = (tonnes < tonnes[foot]) & (cost > cost[foot] + _DEAR * abs(cost[foot]))
    return front[~wall | (edge & (tonnes == 0))]


def _spread(archive: Archive, front: Rows, most: int) -> Rows:
    if len(front) <= most:
        return front
    goals, lpsp = archive.goals, archive.figures["lpsp"][front]
    edge = front[lpsp <= max(goals.edge_lpsp, lpsp.min())]
    trades = "emissions_t" in goals.objectives
    edge = edge_of(archive, edge) if trades else edge[np.argsort(money(archive, edge))]
    rest, values = np.setdiff1d(front, edge), money_and_tonnes(archive, edge)
    places = places_along(values) if trades else np.linspace(0, 1, len(edge))
    named = list(named_places(*values.T).values())
    count = max(most - len(rest), int(np.ceil(EDGE_SHARE * most)))
    kept = edge[_evenly(places, [*named[:2], len(edge) - 1, named[2]], count)]
    others = np.concatenate([kept, rest])
    along = np.interp(-archive.figures["emissions_t"][others], -values[:, 1], places) * trades
    depth = np.sqrt(archive.figures["lpsp"][others] / (lpsp.max() or 1.0))
    return others[_farthest(np.column_stack([along, depth]), len(kept), most)]


def _evenly(places: Array, first: list[int], count: int) -> Rows:
    """Those `first`; of the others, whichever leaves the least gap is left out, in turn."""
    kept, fixed = np.arange(len(places)), list(dict.fromkeys(first))[:count]
    needed = np.isin(kept, fixed)
    while len(kept) > count:
        padded = np.concatenate([[-1.0], places[kept], [2.0]])
        kept = np.delete(kept, np.where(needed[kept], np.inf, padded[2:] - padded[:-2]).argmin())
    return kept


def _farthest(places: Array, given: int, count: int) -> list[int]:
    """The first so many, and then in turn whichever lies farthest from all that are taken."""
    taken, distances = list(range(given)), np.full(len(places), np.inf)
    for number in range(min(count, len(places))):
        if number >= given:
            taken.append(int(distances.argmax()))
        distances = np.minimum(distances, ((places - places[taken[number]]) ** 2).sum(axis=1))
        distances[taken[number]] = -1.0
    return taken


def _covering(archive: Archive, front: Rows, known: Rows, barred: Rows, most: int) -> Rows:
    """With a design for each known one that is as good in every objective."""
    best = archive.best_of(np.setdiff1d(np.arange(len(archive)), barred))
    scores, needed = archive.scores(best), np.zeros(len(best), dtype=bool)
    shown = np.isin(best, front)
    for score in archive.scores(known):
        covers = (scores <= score).all(axis=1)
        needed[(covers * (1 + shown + 2 * needed)).argmax()] = True
    front = archive.best_of(np.union1d(front, best[needed]))
    if len(front) <= most:
        return front
    room = max(most - int(needed.sum()), min(most, 3))
    return np.union1d(best[needed], _spread(archive, np.setdiff1d(front, best[needed]), room))
