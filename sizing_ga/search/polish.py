"""A pattern search at the cheap end of the front, which must gain no more before a search stops.

The spread of the best designs can collapse in a narrow valley. These probes do not depend on it.
"""

import numpy as np

from sizing_ga.search.archive import Rows
from sizing_ga.search.goals import NO_UNMET_HEAT, score
from sizing_ga.search.moves import Moves
from sizing_ga.system import Array

# Of a size, by which it is probed. Dispatch makes cost a little rough, and the best design is
# often a lucky one, so only long steps show a gentle slope.
_SHARES = (0.8, 0.25, 0.06)
_UNDERCUT = 0.1  # of the peak, times the share
_STRIDES = np.array([[0.25], [0.5], [1.0], [2.0], [4.0]])  # times a move that has paid
_NO_GAIN = 1e-4  # of the cost
_ELSEWHERE = 5e-3  # of the cost: a gain that leaves the designs nearby behind
_REPAIRS = 2


class Polish:
    def __init__(self, moves: Moves, budget: int) -> None:
        self.moves, self.budget = moves, budget
        self.archive, self.space, self.firm = moves.archive, moves.space, moves.firm
        sizes, free = self.space.system.sizes, self.space.free_sizes.tolist()
        assets: dict[str, tuple[int, ...]] = {}
        for index in free:
            assets[sizes[index].asset] = (*assets.get(sizes[index].asset, ()), index)
        self._assets = [list(group) for group in assets.values()]
        # A store's energy may be worth nothing without its power, so they also move together.
        self._groups = [[index] for index in free] + [g for g in self._assets if len(g) > 1]

    def settle(self) -> bool:
        """Polish until nothing gains. False if the budget ran out, or if the end moved far."""
        goals, money = self.archive.goals, self._money()
        applies = goals.edge_lpsp == NO_UNMET_HEAT and goals.money in goals.objectives
        if not (applies and self._groups and np.isfinite(money).any()):
            return True
        scale = abs(money.min()) + 0.1 * np.ptp(self._figure()[self.archive.front])
        path, fruitless = [int(money.argmin())], 0
        while fruitless < len(_SHARES):
            self._round(path, _SHARES[(len(path) - 1) % len(_SHARES)])
            if len(self.archive) >= self.budget:
                return False
            money = self._money()
            path.append(int(money.argmin()))
            gained = money[path[-2]] - money[path[-1]] > _NO_GAIN * scale
            fruitless = 0 if gained else fruitless + 1
        return bool(money[path[0]] - money[path[-1]] <= _ELSEWHERE * scale)

    def _figure(self) -> Array:
        name = self.archive.goals.money
        return score(name, self.archive.figures[name])

    def _money(self) -> Array:
        """By row; infinite unless the design keeps the caps and meets all heat."""
        met = self.archive.figures["lpsp"] <= NO_UNMET_HEAT
        return np.where(met & (self.archive.violation == 0), self._figure(), np.inf)

    def _least(self, start: Array) -> float:
        """The firm capacity below which a design need not be simulated."""
        firm = self.firm
        return min(firm.peak * (1 + 1e-6), firm.of(start[None])[0]) if firm.counts_all else 0.0

    def _round(self, path: list[int], share: float) -> None:
        """Probe about the path's end; then stride on, by all that paid and along the path."""
        start = self.archive.points[path[-1]].copy()
        if "emissions_t" not in self.archive.goals.caps:
            start[self.space.sizes] = 0.0
        rows = self._try(self._probes(start, share), path[-1])
        if len(self.archive) >= self.budget:
            return
        money, points = self._money(), self.archive.points
        best = points[money.argmin()]
        rows = rows[np.argsort(money[rows], kind="stable")]
        paid = np.count_nonzero(money[rows] < money[path[-1]])
        sums = np.cumsum(points[rows[: max(paid, 3)]] - start, axis=0)
        ahead = [start + _STRIDES * step for step in sums[[0, len(sums) // 2, -1]]]
        ahead += [best + _STRIDES * (best - points[row]) for row in path[-3:-1]]
        strides = np.clip(np.concatenate(ahead), self.space.low, self.space.high)
        strides[:, self.space.sizes :] = start[self.space.sizes :]
        wanted = np.maximum(self.firm.of(strides), self._least(start))
        self._try(self.firm.adjust(strides, wanted), path[-1])

    def _probes(self, start: Array, share: float) -> Array:
        """Each group up and down, and each asset built or left out; alone, and against plant."""
        space, firm, archive = self.space, self.firm, self.archive
        step = share * (start + 0.2 * archive.points.mean(axis=0))[: space.sizes]
        step = np.maximum(step, space.grain)
        changes = [(g, start[g] + sign * step[g]) for g in self._groups for sign in (1, -1)]
        if share == _SHARES[0]:
            ranked = archive.trimmed[np.argsort(self._money(), kind="stable")]
            for group in self._assets:
                built = (ranked[:, group] >= step[group]).all(axis=1)
                other = ranked[built.argmax(), group] * (not start[group].all())
                changes.append((group, other))
        now = float(firm.of(start[None])[0])
        least = self._least(start)
        # If firm capacity is to spare, something else binds. A repair then finds where.
        under = max(now - _UNDERCUT * share * firm.peak, least)
        wanted = [now, under] if now - under > 1e-3 * firm.peak else [now]
        probes = [start[None], firm.adjust(start[None], least or now)]
        for group, values in changes:
            point = start[None].copy()
            point[0, group] = values
            point = np.repeat(space.snap(point), len(wanted) + 1, axis=0)
            alone = max(firm.of(point)[0], least)
            others = [index for index in firm.plant if index not in group]
            probes.append(firm.adjust(point, np.array([*wanted, alone]), others))
        return np.concatenate(probes)

    def _try(self, points: Array, rival: int) -> Rows:
        """Simulate points. Those that may beat the rival are repaired or trimmed, and replaced."""
        archive, space = self.archive, self.space
        rows = self._simulate(space.snap(points))
        for _ in range(_REPAIRS if len(rows) else 0):
            mended = space.snap(self.moves.repaired(rows), up=True)
            added = space.cost(mended) - space.cost(archive.points[rows])
            if archive.goals.money == "lcoh":
                added /= np.maximum(archive.delivered[rows], 1e-30)
            hopeful = np.flatnonzero(self._figure()[rows] + added < self._figure()[rival])
            better = self._simulate(mended[hopeful])
            rows[hopeful[: len(better)]] = better
        return np.unique(rows)

    def _simulate(self, points: Array) -> Rows:
        """The rows of as many of the points as the budget allows. Known ones cost none of it."""
        rows = np.zeros(0, np.intp)
        while len(rows) < len(points) and (room := self.budget - len(self.archive)) > 0:
            rows = np.concatenate([rows, self.archive.add(points[len(rows) :][:room])])
        return rows
