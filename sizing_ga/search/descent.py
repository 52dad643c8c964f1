"""Improve one design: probe each size, fit a quadratic, step to its minimum, and repair."""

from typing import NamedTuple

import numpy as np

from sizing_ga.search.aims import Aim
from sizing_ga.search.archive import Archive
from sizing_ga.search.firm import Mask
from sizing_ga.search.probes import Centre, Probes, Switch, draw_probes
from sizing_ga.search.steps import Steps
from sizing_ga.search.tasks import Rows, Task
from sizing_ga.system import Array

_UNDERCUT = 0.1  # of the peak, times the radius: about the firm capacity that a probe moves
_ROUNDS_FITTED = 4  # older probes lie too far away to tell anything
_MOST_ROUNDS = 40  # bounds a descent that crawls; most take under 10
_REPAIRED, _REPAIRS = 2, 4  # designs a round, since only the best is kept; and attempts for each
_REPAIRABLE = 0.05  # of the peak: a switch that lacks more has gained by leaving demand unmet
_WORTH_A_RUN = 2e-5  # of the cost: the least that a repair or a trim must promise
# The next probes are this share of the longest move, so that they stay as long while steps use
# their whole reach. A round that finds nothing may be unlucky, so they shrink by no more than this.
_NARROWING, _QUICKEST_NARROWING = 0.6, 0.4
_DEAR_REPAIR = 1e-3  # of the cost: a repair that adds more is worth trying smaller
_LESS = np.array([[0.15], [0.3], [0.6]])  # of the repair
_RIDGE = 0.05  # probes that move only the backup say little, and must not set a slope


class Patience(NamedTuple):
    """A descent ends after so many `rounds` in a row that gain less than this `share` of cost.

    Dispatch makes cost a little rough, so only probes of some `radius` show a gentle slope.
    """

    share: float
    rounds: int = 1
    radius: float = 0.1


class Descent:
    """Holds the best design for an aim so far, as its `row` in the archive.

    Probes change a size by about `radius` times itself. The `kept` switch is not undone.
    """

    def __init__(
        self,
        archive: Archive,
        aim: Aim,
        rng: np.random.Generator,
        reserve: Array,
        radius: float,
        kept: Switch | None = None,
    ) -> None:
        self.archive, self.aim, self.rng, self.space = archive, aim, rng, archive.space
        self.reserves, self.firm = aim.reserves, aim.reserves.firm
        self.reserve, self.radius, self.kept = reserve, radius, kept
        self.row = -1
        # Its shortage and its score: the lower the better, in that order.
        self.standing = self.first_standing = (np.inf, np.inf)
        self.switches: list[tuple[Switch, int]] = []  # those of the last round, with their rows
        self._rounds: list[Rows] = []
        self._steps: Steps | None = None

    @property
    def point(self) -> Array:
        return self.archive.points[self.row]

    @property
    def _held(self) -> Mask:
        return self.kept.held if self.kept else np.zeros(self.space.sizes, dtype=bool)

    def gain_on(self, before: tuple[float, float]) -> float:
        """As a share of cost, or of the shortage if there was one."""
        shortage, score = self.standing
        if before[0] > 0:
            return 1 - shortage / before[0]
        return -np.inf if shortage else (before[1] - score) / self.aim.scale(self.archive, self.row)

    def start(self, points: Array) -> Task[None]:
        """From the best of these points, once each has its reserve and has been repaired."""
        points = points.copy()
        points[:, self.space.sizes] = self.aim.price
        rows = yield self.firm.fill(points, self.reserve, self._held)
        yield from self._consider(rows)
        self.first_standing = self.standing

    def settle(self, patience: Patience, rounds: int = _MOST_ROUNDS) -> Task[None]:
        fruitless = 0
        for _ in range(rounds if len(self.space.free) else 0):
            self.radius = max(self.radius, patience.radius)
            gain = yield from self.round()
            fruitless = 0 if gain > patience.share else fruitless + 1
            if fruitless >= patience.rounds:
                return

    def round(self) -> Task[float]:
        """Returns its gain."""
        archive, reserves, before, point = self.archive, self.reserves, self.standing, self.point
        margins = self.firm.margins(point[None])[0]
        if before[0] == 0:
            self.reserve = np.minimum(self.reserve, np.maximum(margins, 0.0))
        self.reserve = np.where(reserves.graded, margins, np.maximum(self.reserve, reserves.least))
        # A design that meets all demand does not tell how much it has to spare; a short one does.
        undercut = np.minimum(self.reserve, _UNDERCUT * self.radius * self.firm.peaks)
        undercut *= ~reserves.lax
        cost = abs(archive.figures["annual_cost"][self.row])
        tight = reserves.tight(margins, self.reserve)
        centre = Centre(point, cost, self.radius, self.reserve - undercut, tight, self.kept)
        probes = draw_probes(self.firm, centre, self.rng)
        rows = yield probes.points
        plain, switched = np.split(rows, [len(rows) - len(probes.switches)])
        self.switches = list(zip(probes.switches, switched.tolist(), strict=True))
        self._rounds = [*self._rounds, np.append(rows, self.row)][-_ROUNDS_FITTED:]
        rises = self._learn_reserve(probes, plain, undercut, None if before[0] else margins)
        known = np.unique(np.concatenate(self._rounds))
        self._steps = Steps(archive, self.aim, self.row, probes, known, self.reserve, rises)
        tried = yield self._steps.points(self._paid(), self._held)
        self._rounds[-1] = np.concatenate([self._rounds[-1], tried])
        yield from self._consider(np.concatenate([rows, tried]))
        moved = np.abs(self.point - point)[: self.space.sizes] / probes.lengths
        self.radius *= float(np.clip(_NARROWING * moved.max(initial=0), _QUICKEST_NARROWING, 1.0))
        return self.gain_on(before)

    def _paid(self) -> list[tuple[Switch, int]]:
        """The switches that gained, the best first. None counts that leaves a region far short."""
        rows = np.array([row for _, row in self.switches], np.intp)
        gains = self.standing[1] - self.aim.scores(self.archive, rows)
        lacks = self.reserve - self.firm.margins(self.archive.points[rows])
        gains[(lacks > _REPAIRABLE * self.firm.peaks).any(axis=1)] = 0
        return [self.switches[at] for at in np.argsort(-gains, kind="stable") if gains[at] > 0]

    def _consider(self, rows: Rows) -> Task[None]:
        """Move to the best of these designs, or to one that is better once repaired or trimmed."""
        archive, reserves = self.archive, self.reserves
        self.take_best(rows)
        for attempt in range(_REPAIRS):
            shortage, score = self.standing
            rows = rows[archive.unfit[rows] == 0]
            scores = self.aim.scores(archive, rows) - archive.idle_cost[rows]
            lacking = reserves.lacking(archive, rows, self.reserve, everywhere=attempt >= 2)
            hopeful = (scores < score) | (shortage > 0) | (lacking < 0).any(axis=1)
            hopeful &= lacking.any(axis=1) | (archive.idle_cost[rows] > 0)
            if not hopeful.any():
                return
            rows, scores, lacking = rows[hopeful], scores[hopeful], lacking[hopeful]
            # Each attempt adds more, since plant may count for less than it was thought to.
            lacking = np.where(lacking > 0, lacking * (1 + attempt / 2), lacking)
            mended, added = self._mended(archive.trimmed[rows], lacking)
            worth = (mended != archive.points[rows]).any(axis=1)
            if shortage == 0:
                worth &= scores + added < score - _WORTH_A_RUN * self.aim.scale(archive, self.row)
            order = np.argsort(scores + added, kind="stable")
            if not len(order := order[worth[order]][:_REPAIRED]):
                return
            before, rows = rows[order], (yield mended[order])
            self.take_best(rows)
            for at in np.flatnonzero((rows == self.row) & (lacking[order] > 0).any(axis=1))[:1]:
                yield from self._repair_less(before[at])
                margins = np.maximum(self.firm.margins(self.point[None])[0], reserves.least)
                self.reserve = np.where(lacking[order[at]] > 0, margins, self.reserve)

    def _repair_less(self, short: int) -> Task[None]:
        """A store that runs empty lacks more in its last step than would have saved it."""
        start, space = self.archive.trimmed[short], self.space
        added = np.diff(space.cost(np.array([start, self.point])))[0]
        if self.standing[0] == 0 and added > _DEAR_REPAIR * self.aim.scale(self.archive, self.row):
            self.take_best((yield space.snap(start + _LESS * (self.point - start), up=True)))

    def _mended(self, points: Array, lacking: Array) -> tuple[Array, Array]:
        """Designs with what they lack made up, and about what that adds to their score."""
        firm, graded, added = self.firm, self.reserves.graded, np.zeros(len(points))
        if self._steps and graded.any():
            points, added = self._steps.regraded(points, lacking[:, graded])
            lacking = lacking * ~graded
        margins = firm.margins(points)
        enough = np.where(self.reserves.lax, self.reserves.least, np.minimum(self.reserve, margins))
        mended = firm.fill(points, np.where(lacking > 0, margins + lacking, enough), self._held)
        return mended, added + self.space.cost(mended) - self.space.cost(points)

    def take_best(self, rows: Rows) -> None:
        rows = rows if self.row < 0 else np.append(self.row, rows)
        scores = self.aim.scores(self.archive, rows)
        shortages = self.reserves.shortage(self.archive, rows)
        best = np.lexsort((scores, shortages))[0]
        self.row, self.standing = int(rows[best]), (float(shortages[best]), float(scores[best]))

    def _learn_reserve(
        self, probes: Probes, rows: Rows, undercut: Array, enough: Array | None
    ) -> Array:
        """Update the reserve, and return by how many MW it rises with a probe length of a size.

        `enough` is what the centre has to spare, if it meets all demand.
        """
        archive, reserves = self.archive, self.reserves
        lacking = reserves.lacking(archive, rows, self.reserve - undercut) * ~reserves.lax
        points = archive.points[rows]
        moves = (points - points[0])[:, : self.space.sizes] / probes.lengths
        rises = np.zeros((len(self.reserve), self.space.sizes))
        reserve = self.reserve - 2 * undercut  # with no shortfall, it is smaller than was thought
        for region in np.flatnonzero(lacking.any(axis=0)):
            lack, margin = lacking[:, region], self.firm.margins(points)[:, region]
            if lack[0] > 0 and enough is not None:
                # The undercut would have been enough, whatever its worst step lacked.
                lack = lack * np.clip((enough[region] - margin[0]) / lack[0], 0.1, 1.0)
            needs = margin + lack
            reserve[region] = needs[0] if lack[0] else min(margin[0], needs[lack > 0].max())
            more = needs - reserve[region]
            telling = (lack > 0) | (more < 0)
            known = moves[telling]
            ridge = _RIDGE * np.eye(len(known))
            rises[region] = known.T @ np.linalg.solve(known @ known.T + ridge, more[telling])
        self.reserve = np.maximum(reserve, reserves.least)
        return rises
