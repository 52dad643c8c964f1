"""Propose designs along the edge with no unmet heat, where NSGA-II alone is slow.

On that edge, cost is close to convex in the sizes. So the mean of some good designs is better
than they are, and their spread shows in which directions the peak stays covered. Each proposal
is drawn about the best designs at one price of carbon, which is also its carbon weight.
"""

import moocore
import numpy as np

from sizing_ga.search.archive import Archive, Rows
from sizing_ga.search.goals import score
from sizing_ga.search.moves import Moves
from sizing_ga.search.space import WEIGHT_RANGE
from sizing_ga.search.surrogate import designs_to_fit, predict
from sizing_ga.system import Array

_DIRECTIONS = 6  # prices of carbon per generation
_CANDIDATES = 12  # drawn for each design that is simulated
_UNSCREENED_SHARE = 0.3
_GAP_SHARE = 0.16
_FOLLOW_UP_SHARE = 0.2
_REPAIRABLE = 1e-3  # LPSP


class Edge:
    def __init__(self, archive: Archive, moves: Moves) -> None:
        self.archive, self.space, self.goals = archive, archive.space, archive.goals
        self.moves, self.rng = moves, moves.rng
        self._followed = 0  # rows before this one have had their chance of a follow-up

    def propose(self, count: int) -> Array:
        archive, shortage = self.archive, self._shortage()
        rows, values = np.flatnonzero(shortage == 0), self._money_and_tonnes()
        if len(rows) < 2:
            nearest = np.argsort(shortage, kind="stable")[: max(count // 2, 1)]
            drawn = self.moves.about(archive.points[nearest[:12]], 0.0, count - len(nearest))
            return np.concatenate([self.space.snap(self.moves.repaired(nearest), up=True), drawn])
        edge = rows[moocore.is_nondominated(values[rows])]
        edge = edge[np.argsort(values[edge, 0], kind="stable")]
        proposals = [self._follow_ups(values, shortage, edge, int(_FOLLOW_UP_SHARE * count))]
        if self.goals.minds_emissions and len(edge) > 1:
            proposals.append(self._fill_gaps(values[edge], edge, int(_GAP_SHARE * count) + 1))
        each = max((count - sum(map(len, proposals))) // _DIRECTIONS, 1)
        money, tonnes = values[rows].T
        span, cleanest = np.ptp(values[edge, 1]) or np.inf, values[edge[-1], 1]
        fitted = designs_to_fit(len(self.space.free_sizes))
        for place, weight in zip(*self._carbon_prices(values[edge], edge), strict=True):
            # Where the edge is straight, one price suits all of it; the pull keeps to the place.
            pull = (tonnes - place) ** 2 / span if place > cleanest else 0.0
            scores = money + weight * (tonnes + pull)
            if self.space.system.choices:
                order = np.argsort(scores, kind="stable")
                ranked = archive.trimmed[rows[order]]
                proposals.append(self.moves.other_alternative(ranked[0], ranked))
                best = order[self._one_niche(ranked)][:fitted]
            else:
                best = _lowest(scores, fitted)
            proposals.append(
                self._promising(archive.trimmed[rows[best]], scores[best], weight, each)
            )
        return np.concatenate(proposals)

    def _shortage(self) -> Array:
        """How far each design is from the edge, in LPSP of any carrier."""
        figures, caps = self.archive.figures, self.goals.caps | {"lpsp": self.goals.edge_lpsp}
        above = (
            score(name, figures[name]) - cap
            for name, cap in caps.items()
            if name.startswith("lpsp")
        )
        return self.archive.unfit + sum(np.maximum(each, 0.0) for each in above)

    def _money_and_tonnes(self) -> Array:
        """What each design would score without its idle capacity, in money and tonnes a year."""
        archive, figure = self.archive, self.goals.money
        if figure == "lcoh":
            delivered = archive.delivered
            money = (
                (archive.figures["annual_cost"] - archive.idle_cost)
                * delivered.max()
                / np.maximum(delivered, 1e-30)
            )
        else:
            money = score(figure, archive.figures[figure]) - archive.idle_cost
        return np.column_stack([money, archive.figures["emissions_t"]])

    def _one_niche(self, ranked: Array) -> Rows:
        """The designs of one set of alternatives: not always the best, so others can catch up."""
        _, first, niche = np.unique(
            self.space.choices(ranked), axis=0, return_index=True, return_inverse=True
        )
        chance = 1 / np.arange(1, len(first) + 1) ** 1.5
        return np.flatnonzero(
            niche.ravel() == self.rng.choice(np.argsort(first), p=chance / chance.sum())
        )

    def _wanted(self, edge: Rows) -> Rows:
        """The places along the edge whose designs can be on the front."""
        kept = np.flatnonzero(self.archive.violation[edge] == 0)
        if not len(kept):
            return np.array([self.archive.violation[edge].argmin()])
        if "emissions_t" not in self.goals.objectives:
            return kept[:1]
        return kept if self.goals.money in self.goals.objectives else kept[-1:]

    def _carbon_prices(self, values: Array, edge: Rows) -> tuple[Array, Array]:
        """Places on the edge, by emissions, and its slope there: at both ends and in between."""
        if not self.goals.minds_emissions:
            return np.zeros(_DIRECTIONS), np.zeros(_DIRECTIONS)
        rng, highest = self.rng, WEIGHT_RANGE * self.space.typical_weight or 1e4
        money, tonnes = values[::-1].T
        cheap, clean = values[self._wanted(edge)[[0, -1]], 1]
        places = cheap + (clean - cheap) * np.clip(rng.uniform(-0.3, 1.08, _DIRECTIONS), 0, 1)
        reach = (tonnes[-1] - tonnes[0]) * rng.uniform(0.02, 0.15, _DIRECTIONS)
        left, right = np.maximum(places - reach, tonnes[0]), np.minimum(places + reach, tonnes[-1])
        rise = np.interp(left, tonnes, money) - np.interp(right, tonnes, money)
        slopes = np.minimum(rise / np.maximum(right - left, 1e-300), highest)
        slopes[places >= tonnes[-1]] = 0.0
        if clean == tonnes[0]:
            steep = np.maximum(slopes, self.space.typical_weight) * 10 ** rng.uniform(
                0, 1.5, _DIRECTIONS
            )
            cleanest = (places <= clean) & (
                rng.random(_DIRECTIONS) < (1.0 if cheap > clean else 0.7)
            )
            slopes = np.where(cleanest, np.minimum(steep, highest), slopes)
        return places, slopes

    def _promising(self, best: Array, scores: Array, weight: float, count: int) -> Array:
        """Of many candidates, those that a fit to the best designs likes, and a few others."""
        sizes, fewest = self.space.sizes, 6 + len(self.space.free)
        parents = int(fewest * max(len(best) / fewest, 1) ** self.rng.random())
        candidates = self.moves.about(best[:parents], weight, _CANDIDATES * count)
        unscreened = int(_UNSCREENED_SHARE * count)
        expected = predict(best[:, :sizes], scores, candidates[unscreened:, :sizes])
        liked = unscreened + np.argsort(expected, kind="stable")[: count - unscreened]
        return np.concatenate([candidates[:unscreened], candidates[liked]])

    def _fill_gaps(self, values: Array, edge: Rows, count: int) -> Array:
        """Blends of the designs around a gap or a bump in the edge, which beat their chord."""
        rng, (money, tonnes) = self.rng, values.T
        corners = _lower_hull(values)
        # Just left of each design, the front is as dear as the next: that far above the chord.
        bumps = money[1:] - np.interp(-tonnes[:-1], -tonnes[corners], money[corners])
        wanted = np.isin(np.arange(len(edge)), self._wanted(edge))
        chance = -np.diff(tonnes) * np.maximum(bumps, 0) ** 2 * ((wanted[:-1] | wanted[1:]) + 1e-9)
        chance = chance + 1e-9 * (chance.max() or 1.0)
        first = rng.choice(len(chance), count, p=chance / chance.sum())
        aim = rng.uniform(tonnes[first + 1], tonnes[first])
        corner, bridged = np.searchsorted(corners, first, side="right"), rng.random(count) < 0.8
        near = np.where(bridged, corners[corner - 1], first)
        far = np.where(bridged, corners[corner], first + 1)
        share = ((tonnes[near] - aim) / (tonnes[near] - tonnes[far]))[:, None]
        points = self.archive.trimmed
        return self.space.snap((1 - share) * points[edge[near]] + share * points[edge[far]])

    def _follow_ups(self, values: Array, shortage: Array, edge: Rows, count: int) -> Array:
        """New designs that would beat the edge once trimmed, or once their shortfall is made up."""
        archive = self.archive
        new, self._followed = np.arange(self._followed, len(archive)), len(archive)
        new = new[shortage[new] <= _REPAIRABLE]
        short = shortage[new, None] > 0
        points = np.where(short, self.moves.repaired(new), archive.trimmed[new])
        points = self.space.snap(points, up=True)
        added = self.space.cost(points) - self.space.cost(archive.trimmed[new])
        money, tonnes = values[edge[::-1]].T
        gain = np.interp(values[new, 1], tonnes, money, left=np.inf) - values[new, 0] - added
        worthwhile = np.flatnonzero((gain >= 0) & (points != archive.points[new]).any(axis=1))
        return points[worthwhile[np.argsort(-gain[worthwhile], kind="stable")[:count]]]


def _lowest(scores: Array, count: int) -> Rows:
    """The start of a stable `argsort`, without sorting the rest."""
    last = min(count, len(scores)) - 1
    low = np.flatnonzero(scores <= np.partition(scores, last)[last])
    return low[np.argsort(scores[low], kind="stable")[:count]]


def _lower_hull(values: Array) -> Rows:
    """The corners of the convex hull under an edge of money and tonnes, cheapest first."""
    corners: list[tuple[int, float, float]] = []
    for place, (money, tonnes) in enumerate(values.tolist()):
        while len(corners) > 1:
            (_, first_money, first_tonnes), (_, last_money, last_tonnes) = corners[-2:]
            rise, fall = last_money - first_money, first_tonnes - last_tonnes
            if rise * (first_tonnes - tonnes) < (money - first_money) * fall:
                break
            corners.pop()
        corners.append((place, money, tonnes))
    return np.array([place for place, _, _ in corners])
