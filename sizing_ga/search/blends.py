"""Fill the front with blends of the designs that have been settled.

Cost and unmet heat are about convex in the sizes, so a blend is as good as the straight line
between its two designs, or better.
"""

import numpy as np

from sizing_ga.search.archive import Archive
from sizing_ga.search.descent import Descent
from sizing_ga.search.easing import Layer
from sizing_ga.search.edge import corners, edge_of, money_and_tonnes, places_along
from sizing_ga.search.goals import score
from sizing_ga.search.reserves import Reserves
from sizing_ga.search.tasks import Rows, Task
from sizing_ga.system import Array

_REPAIRS = 3  # nearly all need none, and the rest one
_WIDEST_GAPS = (2.0, 3.0)  # times the even spacing: what a second and a third pass fill
_NEAR_A_CAP = np.array([-0.1, -0.01, 0.01, 0.1])  # of a gap, about where a straight line meets it
_CAP_ROUNDS = 4  # each narrows the gap to a cap about tenfold
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly from 0 to 1, however many are taken


class Blends:
    def __init__(self, archive: Archive, reserves: Reserves, anchors: list[Descent]) -> None:
        self.archive, self.reserves, self.anchors = archive, reserves, anchors
        self.space, self.firm = archive.space, reserves.firm
        self._reserve = np.max([reserves.first, *(anchor.reserve for anchor in anchors)], axis=0)

    def _edge(self) -> Rows:
        rows = np.arange(len(self.archive))
        return edge_of(self.archive, rows[self.reserves.shortage(self.archive, rows) == 0])

    def along_edge(self, count: int) -> Task[None]:
        """Between the corners of the edge, and then in the gaps that are left."""
        archive, edge = self.archive, self._edge()
        if len(edge) < 2:
            return
        settled = np.isin(edge, [anchor.row for anchor in self.anchors])
        settled[corners(money_and_tonnes(archive, edge))] = True
        yield from self._fill(edge[settled], count, 1.0)
        for widest in _WIDEST_GAPS:
            yield from self._fill(self._edge(), count, widest)

    def _fill(self, edge: Rows, count: int, widest: float) -> Task[None]:
        """Gaps wider than `widest` times the even spacing of `count` designs."""
        kept = self.archive.violation[edge] == 0
        gaps = np.diff(places_along(money_and_tonnes(self.archive, edge))) * (kept[1:] | kept[:-1])
        spacings = count * gaps / (gaps.sum() or 1.0)
        parts = np.where(spacings > widest, np.rint(spacings), 1).astype(int)
        first = np.repeat(np.arange(len(parts)), parts - 1)
        shares = np.array([step / each for each in parts for step in range(1, each)])
        order = np.argsort(np.arange(len(first)) * _GOLDEN % 1)  # a search may stop halfway
        if len(order):
            yield from self._between(edge[first[order]], edge[first[order] + 1], shares[order])

    def up_to_caps(self) -> Task[None]:
        """Close in on each place where the edge crosses a cap on cost or emissions."""
        archive, caps = self.archive, self.archive.goals.caps
        for name in [name for name in caps if name not in self.reserves.caps] * _CAP_ROUNDS:
            edge = self._edge()
            above = score(name, archive.figures[name][edge]) - caps[name]
            for at in np.flatnonzero((above[1:] > 0) != (above[:-1] > 0))[:1]:
                share = above[at] / (above[at] - above[at + 1])
                shares = np.clip(share + _NEAR_A_CAP, 0, 1)
                places = np.full(len(shares), at)
                yield from self._between(edge[places], edge[places + 1], shares)

    def _between(self, first: Rows, second: Rows, shares: Array) -> Task[None]:
        archive, firm, shares = self.archive, self.firm, shares[:, None]
        ends = archive.trimmed[first], archive.trimmed[second]
        exact = (1 - shares) * ends[0] + shares * ends[1]
        exact[:, self.space.sizes] = self._weights(first, second, shares[:, 0])
        margins = (1 - shares) * firm.margins(ends[0]) + shares * firm.margins(ends[1])
        tight = self.reserves.tight(margins, self._reserve)
        # Both ends have their hair to spare already.
        reserve = np.where(tight, margins - 2e-6 * firm.peaks, self._reserve)
        reserve = np.maximum(reserve, self.reserves.least)
        points = firm.fill(exact, reserve)
        # Only what rounding has added is shaved off again.
        rounded = np.abs(points - exact)[:, : self.space.sizes] > 1e-3 * self.space.peak_sizes
        rows = yield firm.shave(points, reserve, tight & rounded.any(axis=1, keepdims=True))
        for attempt in range(_REPAIRS):
            if not len(rows := rows[self.reserves.shortage(archive, rows) > 0]):
                return
            lacking = self.reserves.lacking(archive, rows, self._reserve, everywhere=attempt > 0)
            points = archive.points[rows]
            wanted = firm.margins(points) + lacking * (1 + attempt)
            rows = yield firm.fill(points, np.where(lacking > 0, wanted, self.reserves.least))

    def _weights(self, first: Rows, second: Rows, shares: Array) -> Array:
        """Blended so that one far above the slope between the two designs does not prevail."""
        rise, fall = np.abs(
            money_and_tonnes(self.archive, first) - money_and_tonnes(self.archive, second)
        ).T
        slopes = np.maximum(rise / np.maximum(fall, 1e-30), 1e-9)
        one, other = (self.archive.points[rows, self.space.sizes] for rows in (first, second))
        pulls = (1 - shares) / (one + slopes), shares / (other + slopes)
        return (pulls[0] * one + pulls[1] * other) / (pulls[0] + pulls[1])

    def within(self, anchors: list[Descent], layers: list[Layer], count: int) -> Task[None]:
        """Designs with some unmet heat, between the anchors and layers of their eased versions."""
        rows = np.array([anchor.row for anchor in anchors])
        cost, tonnes = money_and_tonnes(self.archive, rows).T
        steady = np.column_stack([np.maximum.accumulate(cost), np.minimum.accumulate(tonnes)])
        places, strict = places_along(steady), self.archive.points[rows]
        along = np.arange(count, dtype=np.float64) * _GOLDEN % 1
        depths = np.linspace(len(layers), 0, count, endpoint=False)
        points, settled = _interpolated(along, places, strict), []
        before = np.zeros_like(points)
        for depth, layer in enumerate(layers):
            eased = {at: layer[each.aim] for at, each in enumerate(anchors) if each.aim in layer}
            if found := [at for at in eased if eased[at].row >= 0]:
                settled.append(np.array([eased[at].point for at in found]))
                change = _interpolated(along, places[found], settled[-1] - strict[found])
                points += np.clip(depths - depth, 0, 1)[:, None] * (change - before)
                before = change
        yield self.space.snap(np.concatenate([*settled, points]))


def _interpolated(at: Array, places: Array, points: Array) -> Array:
    return np.column_stack([np.interp(at, places, column) for column in points.T])
