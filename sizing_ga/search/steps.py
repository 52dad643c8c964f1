"""Where the probes about a design point to: the minimum of a fit, with all demand met."""

import numpy as np

from sizing_ga.search.aims import Aim
from sizing_ga.search.archive import Archive
from sizing_ga.search.firm import Mask
from sizing_ga.search.probes import Probes, Switch
from sizing_ga.search.quadratic import fit, lowest
from sizing_ga.search.tasks import Rows
from sizing_ga.system import Array

_REACH = 2.0  # probe lengths, up to which the fit is trusted: one more than it has seen
_STRIDES = np.array([[1.0], [0.5]])  # of the step to its minimum, in case that overshoots


class Steps:
    """Capital is known exactly, so only what comes of operation is fitted to the `known` rows.

    Moves are in probe lengths. With each, a region's `reserve` grows by its `rises`.
    """

    def __init__(
        self,
        archive: Archive,
        aim: Aim,
        row: int,
        probes: Probes,
        known: Rows,
        reserve: Array,
        rises: Array,
    ) -> None:
        self.archive, self.aim, self.row, self.probes = archive, aim, row, probes
        self.space, self.reserves, self.firm = archive.space, aim.reserves, aim.reserves.firm
        self.reserve = np.where(self.reserves.lax, self.reserves.least, reserve)
        self.rises, self.centre = rises, archive.points[row]
        self.sizes = self.centre[: self.space.sizes]
        self._fit(known)

    def _fit(self, known: Rows) -> None:
        archive, space, probes, graded = self.archive, self.space, self.probes, self.reserves.graded
        alike = space.choices(archive.points[known]) == space.choices(self.centre[None])
        sound = (archive.unfit[known] == 0) & (known != self.row)
        rows = np.append(self.row, known[alike.all(axis=1) & sound])
        points = archive.points[rows]
        running = self.aim.plain(archive, rows) - space.cost(points)
        lacking = self.reserves.lacking(archive, rows, self.reserve)[:, graded]
        # A step along a cap on LPSP bends with it, and the backup must make up the difference.
        bent = running + lacking @ self.firm.backup_prices[graded]
        values = np.column_stack([bent, running, archive.figures["emissions_t"][rows], lacking])
        moves = (points[:, : space.sizes] - self.sizes) / probes.lengths
        first = int(archive.unfit[self.row] > 0 and len(rows) > 1)
        stakes = space.prices * probes.lengths
        slopes, self._curvature = fit(moves[first:], values[first:] - values[first], stakes)
        ends = np.clip(self.sizes + np.outer([-1, 1], probes.lengths), probes.low, probes.high)
        capital = np.diff(space.costs(ends), axis=0)[0] / np.maximum(ends[1] - ends[0], 1e-300)
        self._slope = slopes[:, 1] + capital * probes.lengths
        self._tonnes, self._lacks, self._lacking = slopes[:, 2], slopes[:, 3:].T, lacking[0]

    def _limits(self) -> tuple[Array, Array, Array]:
        """Rows, the least that each must give for a move, and the fine for falling short."""
        per_size, needed, region = self.firm.planes(self.centre)
        spare, per_move = per_size @ self.sizes - needed, per_size * self.probes.lengths
        learnt = np.abs(self.rises).sum(axis=1) > 0
        floor, again = np.where(learnt, 0.0, self.reserve), learnt[region]
        rows = [per_move, (per_move - self.rises[region])[again], -self._lacks]
        least = [floor[region] - spare, (self.reserve[region] - spare)[again], self._lacking]
        fines = [np.full(sum(map(len, least)), np.inf)]
        if self.aim.fine:
            tonnes = self.archive.figures["emissions_t"][self.row]
            rows.append(np.outer([1, -1], self._tonnes))
            least.append(np.array([self.aim.band[0] - tonnes, tonnes - self.aim.band[1]]))
            fines.append(np.full(2, self.aim.fine))
        return np.vstack(rows), np.concatenate(least), np.concatenate(fines)

    def _moves(self) -> Array:
        space, sizes, lengths, limits = self.space, self.sizes, self.probes.lengths, self._limits()
        low = np.maximum((self.probes.low - sizes) / lengths, -_REACH)
        high = np.minimum((self.probes.high - sizes) / lengths, _REACH)
        best = lowest(self._slope, self._curvature, low, high, *limits)
        stepped = (high > low) & (space.grain > 0)
        if not (np.abs(best[stepped]) > 1e-3).any():
            return _STRIDES * best
        # Each way of rounding is tried, with the other sizes fitted to it.
        exact = (sizes + best * lengths)[None]
        options = [space.allowed(exact)[0], space.allowed(exact * (1 - 1e-4), up=True)[0], sizes]
        moves = []
        for rounded in dict.fromkeys(tuple((each - sizes) * stepped / lengths) for each in options):
            box = np.where(stepped, rounded, low), np.where(stepped, rounded, high)
            moves.append(lowest(self._slope, self._curvature, *box, *limits))
        return np.array([*moves, moves[-1] / 2])

    def points(self, paid: list[tuple[Switch, int]], held: Mask) -> Array:
        """Towards the minimum, and on from there with the best switch that `paid`, and with all."""
        space, moves = self.space, self._moves()
        counts = sorted({min(len(paid), 1), len(paid)} - {0})
        moves = np.vstack([moves, moves[[0] * len(counts)]])
        points = np.tile(self.centre, (len(moves), 1))
        points[:, : space.sizes] += moves * self.probes.lengths
        for point, count in zip(points[::-1], counts, strict=False):
            for switch, row in reversed(paid[:count]):
                point[switch.columns] = self.archive.points[row, switch.columns]
        reserve = np.maximum(self.reserve + moves @ self.rises.T, self.reserves.least)
        unbuilt = (points[:, : space.sizes] == 0) & space.lumpy
        points = self.firm.fill(points, reserve, held | unbuilt)
        if counts:
            tight = self.probes.tight & ~self.reserves.lax
            points = self.firm.shave(points, reserve, tight, held)
        return points

    def regraded(self, points: Array, lacking: Array) -> tuple[Array, Array]:
        """The nearest designs that should just keep the caps on LPSP, and what that costs."""
        space, probes, points = self.space, self.probes, points.copy()
        added = np.zeros(len(points))
        for lacks, lack in zip(self._lacks, lacking.T, strict=True):
            sizes = points[:, : space.sizes]
            way = -lacks * np.sign(lack)[:, None]
            room = np.where(way > 0, probes.high - sizes, sizes - probes.low) / probes.lengths
            way *= (room > 0) & (space.grain == 0) & (sizes > 0)
            moves = way * (np.abs(lack) / np.maximum((way**2).sum(axis=1), 1e-300))[:, None]
            moves = np.sign(moves) * np.minimum(np.abs(moves), np.clip(room, 0, _REACH))
            sizes += moves * probes.lengths
            added += moves @ self._slope
        return space.snap(points), added
