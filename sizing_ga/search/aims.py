"""What one descent minimises: money, with emissions at a price."""

import math
from dataclasses import dataclass

import numpy as np

from sizing_ga.search.archive import Archive
from sizing_ga.search.goals import score
from sizing_ga.search.reserves import Reserves
from sizing_ga.search.tasks import Rows
from sizing_ga.system import Array

_SIDEWAYS = 0.2  # a gain of 1 % is also one that moves the front by 0.2 % of its range in tonnes


@dataclass(frozen=True)
class Aim:
    """The `price` of a tonne is also the carbon weight by which the design is dispatched.

    One price may suit a whole stretch of the front, or none of it where the front bulges. Each
    tonne outside the `band` therefore costs a `fine` too. `span` is the front's range in tonnes.
    """

    reserves: Reserves
    price: float = 0.0
    band: tuple[float, float] = (-math.inf, math.inf)
    fine: float = 0.0
    span: float = 0.0

    def scores(self, archive: Archive, rows: Rows) -> Array:
        tonnes = archive.figures["emissions_t"][rows]
        outside = np.abs(tonnes - np.clip(tonnes, *self.band))
        return self.plain(archive, rows) + self.fine * outside

    def plain(self, archive: Archive, rows: Rows) -> Array:
        """Without the fine. Heat that must be met counts as if the backup had made it."""
        figures = archive.figures
        scores = money(archive, rows) + self.price * figures["emissions_t"][rows]
        if self.reserves.caps["lpsp"] == 0:
            # LCOH is per MWh delivered already.
            spared = np.abs(figures["annual_cost"][rows]) * (archive.money != "lcoh")
            spared += self.price * self.reserves.firm.backup_co2 * archive.heat_demand
            scores += spared * score("lpsp", figures["lpsp"][rows])
        return scores

    def scale(self, archive: Archive, row: int) -> float:
        """The money of which a gain is a share. Sales may cancel the costs, but not the capital.

        Where the front is steep, a gain counts by how far it moves the front sideways.
        """
        cost = max(
            abs(archive.figures["annual_cost"][row]),
            archive.space.cost(archive.points[[row]])[0] / 2,
        )
        span = self.span or abs(archive.figures["emissions_t"][row])
        return float(cost + _SIDEWAYS * self.price * span) or 1.0


def money(archive: Archive, rows: Rows) -> Array:
    """The search's figure of money, lower being better. LCOH is taken times the heat demand."""
    name = archive.money
    values = score(name, archive.figures[name][rows])
    if name != "lcoh":
        return values
    return np.minimum(values, 1e30) * archive.heat_demand
