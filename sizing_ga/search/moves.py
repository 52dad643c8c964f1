"""Ways to draw new designs from good ones."""

import numpy as np

from sizing_ga.search.archive import Archive, Rows
from sizing_ga.search.firm import FirmCapacity
from sizing_ga.search.goals import NO_UNMET_HEAT
from sizing_ga.system import Array

_NUDGED_SHARE = 0.5
_TOGGLED_SHARE = 0.12  # of the nudges
_SHAVED_SHARE = 0.3


class Moves:
    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        self.archive, self.space, self.rng = archive, archive.space, rng
        self.firm = FirmCapacity(self.space)
        self._median, self._median_at = self.space.low, 0

    def starters(self, count: int) -> Array:
        """Random designs, most of them scaled to about the firm capacity that the peak needs."""
        space, rng, sizes = self.space, self.rng, self.space.sizes
        genes = rng.random((count, len(space.free)))
        points = space.from_genes(np.clip(1.3 * genes - 0.15, 0, 1))
        points[:, :sizes] = np.clip(points[:, :sizes], *space.bounds(points))
        wanted = self.firm.peak * rng.uniform(1.0, 1.4, count)
        shrink = np.minimum(wanted / np.maximum(self.firm.of(points), 1e-300), 1.0)
        scaled = points.copy()
        scaled[:, :sizes] *= shrink[:, None]
        scaled = self.firm.adjust(np.maximum(scaled, space.low), wanted)
        points = np.where(rng.random((count, 1)) < 0.75, scaled, points)
        largest = max(count // 4 if space.system.choices else 1, 1)  # the surest to meet demand
        points[:largest, :sizes], points[:largest, sizes] = space.high[:sizes], 0.0
        return space.snap(points)

    def about(self, best: Array, weight: float, count: int) -> Array:
        """Half by the spread of the best designs, half by changing one size of the very best."""
        space, rng, firm = self.space, self.rng, self.firm
        merit = np.log(len(best) + 0.5) - np.log(np.arange(1, len(best) + 1))
        mean = merit / merit.sum() @ best
        centre = mean + rng.uniform(0, 1.5, (count, 1)) * (best[0] - mean)
        mix = rng.standard_normal((count, len(best))) * rng.uniform(0.2, 1.5, (count, 1))
        points = np.clip(centre + mix @ (best - mean) / np.sqrt(len(best)), space.low, space.high)
        nudged = np.flatnonzero(rng.random(count) < _NUDGED_SHARE)
        near_best = best[0] + rng.uniform(0, 0.5, (len(nudged), 1)) * (mean - best[0])
        points[nudged] = self._nudge(near_best)
        points[:, space.sizes] = weight
        if self.archive.goals.edge_lpsp == NO_UNMET_HEAT:
            least = firm.peak * (1 + 1e-6) if firm.counts_all else 0.97 * firm.of(best).min()
            spare = np.maximum(firm.of(points) - least, 0.0)
            shaved = rng.random(count) < _SHAVED_SHARE
            kept = np.where(shaved, rng.uniform(-0.5, 1, count).clip(0), 1.0)
            points = firm.adjust(points, least + spare * kept)
        return space.snap(points)

    def other_alternative(self, point: Array, ranked: Array) -> Array:
        """The point with one choice changed, and the new assets sized as in the best with them."""
        space, changed = self.space, point[None].copy()
        place = self.rng.integers(space.sizes + 1, len(point))
        changed[0, place] = self.rng.integers(round(space.high[place]) + 1)
        donors = ranked[ranked[:, place] == changed[0, place]]
        freed = np.flatnonzero(space.bounds(changed)[1][0] > space.bounds(point[None])[1][0])
        changed[0, freed] = (donors[0] if len(donors) else space.high)[freed]
        return space.snap(changed)

    def repaired(self, rows: Rows) -> Array:
        """Designs without their idle capacity, and with their shortfalls made up."""
        shortfall = self.archive.shortfall[rows, : len(self.space.system.buses)]
        return self.firm.repair(self.archive.trimmed[rows], shortfall, self.rng)

    def _usual(self) -> Array:
        """The median of the latest designs."""
        if self._median_at != len(self.archive):
            self._median = np.median(self.archive.trimmed[-500:], axis=0)
            self._median_at = len(self.archive)
        return self._median

    def _nudge(self, points: Array) -> Array:
        """Change one size of each, and let other plant make up the change in firm capacity."""
        space, rng, firm, count = self.space, self.rng, self.firm, len(points)
        if not len(space.free_sizes):
            return points
        before, which = firm.of(points), rng.choice(space.free_sizes, count)
        now = points[np.arange(count), which]
        scale = now + 0.1 * self._usual()[which] + 0.01 * space.high[which]
        scale = np.maximum(scale * 10 ** rng.uniform(-1.3, 0, count), space.grain[which])
        # Fixed costs and economies of scale make not building a basin of its own.
        elsewhere = self.archive.trimmed[rng.integers(len(self.archive), size=count), which]
        points[np.arange(count), which] = np.where(
            rng.random(count) < _TOGGLED_SHARE,
            np.where(now > 0, 0.0, elsewhere),
            now + scale * rng.standard_normal(count),
        )
        points = np.clip(points, space.low, space.high)
        order = firm.plant if rng.random() < 0.5 else list(rng.permutation(firm.plant))
        return firm.adjust(points, before, order)
