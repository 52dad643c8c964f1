"""The reserve: firm capacity that designs turn out to need beyond what can be counted."""

from collections.abc import Mapping

import numpy as np

from sizing_ga.search.archive import Archive
from sizing_ga.search.firm import FirmCapacity, Mask
from sizing_ga.search.goals import score
from sizing_ga.search.tasks import Rows
from sizing_ga.system import HEAT, Array

_AIM = 0.998  # of a cap on LPSP, so that a repair lands just inside it
_TIGHT = 0.01  # of the peak: a region with less to spare limits the design


class Reserves:
    """Tells from simulated designs how many MW each region lacks, given the caps on LPSP.

    Where demand may go unmet, only all of a carrier's buses together have a reserve, which is
    below zero.
    """

    def __init__(self, firm: FirmCapacity, caps: Mapping[str, float]) -> None:
        self.firm, system = firm, firm.space.system
        self.caps = {name: cap for name, cap in caps.items() if name.startswith("lpsp")}
        self._names = ["lpsp" if r.carrier == HEAT else f"lpsp_{r.carrier}" for r in firm.regions]
        self.lax = np.array([self.caps[name] > 0 for name in self._names], dtype=bool)
        self.graded = self.lax & np.array([region.whole for region in firm.regions], dtype=bool)
        self.least = np.where(self.lax, -2 * firm.peaks, 0.0)
        self.first = self.least.copy()  # a guess to start from
        self._curves: dict[int, tuple[Array, Array]] = {}
        for index, region in enumerate(firm.regions):
            if self.graded[index]:
                buses = [bus for bus in system.buses if bus.name in region.worth]
                self._curves[index] = _unmet_by_depth(
                    np.sum([bus.demand for bus in buses if bus.demand is not None], axis=0)
                )
                self.first[index] = -self.depth(index, _AIM * self.caps[self._names[index]])
        carriers = np.array([bus.carrier for bus in system.buses])
        own = np.array([carriers == region.carrier for region in firm.regions], dtype=bool)
        self._own = firm.worth * own.reshape(firm.worth.shape) * ~self.lax[:, None]

    def depth(self, region: int, lpsp: Array | float) -> Array:
        """The MW by which a steady supply lies below the peak, if it leaves this share unmet."""
        return np.asarray(np.interp(lpsp, *self._curves[region]))

    def shortage(self, archive: Archive, rows: Rows) -> Array:
        """Zero for designs that can be run and keep the caps on LPSP; else how far they miss."""
        above = (score(name, archive.figures[name][rows]) - cap for name, cap in self.caps.items())
        return archive.unfit[rows] + sum(np.maximum(each, 0.0) for each in above)

    def tight(self, margins: Array, reserve: Array) -> Mask:
        return margins - reserve < _TIGHT * self.firm.peaks

    def lacking(
        self, archive: Archive, rows: Rows, reserve: Array, *, everywhere: bool = False
    ) -> Array:
        """MW by design and region: below zero where more demand may go unmet than does.

        A bus's shortfall is put down to its region with the least to spare, or else `everywhere`.
        """
        firm = self.firm
        lacking = np.zeros((len(rows), len(firm.regions)))
        shortfall = archive.shortfall[rows] * (self.shortage(archive, rows) > 0)[:, None]
        if everywhere:
            lacking = shortfall @ self._own.T
        elif shortfall.any():
            # Of regions that are equally tight, the widest is the likeliest.
            spare = np.maximum(firm.margins(archive.points[rows]) - reserve, 0.0)
            spare += 1e-3 * (firm.peaks.max(initial=0.0) - firm.peaks)
            for bus in np.flatnonzero(shortfall.any(axis=0) & self._own.any(axis=0)):
                blamed = np.where(self._own[:, bus] > 0, spare, np.inf).argmin(axis=1)
                lacking[np.arange(len(rows)), blamed] += shortfall[:, bus] * self._own[blamed, bus]
        for region in self._curves:
            lpsp = score("lpsp", archive.figures[self._names[region]][rows])
            lacking[:, region] = self.depth(region, lpsp) + self.first[region]
        return lacking


def _unmet_by_depth(demand: Array) -> tuple[Array, Array]:
    """The share of demand that lies above each level, and that level's MW below the peak."""
    levels = np.append(np.sort(demand)[::-1], 0.0)
    above = np.cumsum(levels) - levels * np.arange(1, len(levels) + 1)
    shares, last = np.unique((above / (above[-1] or 1.0)).round(14), return_index=True)
    return shares, levels[0] - levels[last]
