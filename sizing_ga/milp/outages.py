"""The columns and rows of failures that depend on the design.

A size in steps decides how many units there are to fail, and all sizes decide which is the largest.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sizing_ga.accounting.indicators import heat_capacities
from sizing_ga.case.exposure import can_fail
from sizing_ga.milp.capacities import Capacity
from sizing_ga.milp.program import Builder, Columns, Mask, Terms, scaled
from sizing_ga.system import Array, Flow, System

if TYPE_CHECKING:
    from sizing_ga.uncertainty.failures import OpenFailures

_MARGIN = 1e-6  # of the largest unit's heat: by which it must lead for rounding not to decide


@dataclass(frozen=True, eq=False)
class Derating:
    """The steps in which some of a flow may be out, and the size that is left in those steps."""

    exposed: Mask
    left: Terms

    def add_rows(self, builder: Builder, rate: Columns, limit: Array) -> None:
        if self.left and self.exposed.any():
            left = [(column, -limit[self.exposed] * share) for column, share in self.left]
            builder.rows([(rate[self.exposed], 1.0), *left], upper=0.0)


class Outages:
    """Adds the columns that all runs share, and gives each run's deratings."""

    def __init__(self, builder: Builder, capacities: Mapping[str, Capacity]) -> None:
        self._builder, self._capacities = builder, capacities
        self._built: dict[str, Columns] = {}  # by size in steps, a binary for each of its units
        self._largest: dict[str, Columns] = {}  # by year, a binary for each rival

    def deratings(self, system: System, failures: "OpenFailures", year: str) -> dict[str, Derating]:
        """By flow. Draws of one `year` lose the same largest unit."""
        if failures.rivals and year not in self._largest:
            self._largest[year] = self._add_contest(failures)
        return {
            flow.name: self._derating(flow, failures, year)
            for flow in system.flows
            if flow.asset in failures.down and can_fail(flow)
        }

    def _derating(self, flow: Flow, failures: "OpenFailures", year: str) -> Derating:
        down = failures.down[flow.asset]
        in_week = np.zeros(down.shape[1], dtype=bool)
        in_week[failures.week] = flow.asset in failures.rivals
        exposed = down.any(axis=0) | in_week
        if failures.stepped.get(flow.asset, flow.size) != flow.size:
            return Derating(exposed, [])  # its share of each unit is not linear, so none is out
        units, most = self._units(flow.asset, flow.size, failures)
        left = [
            (column, each * ~out[exposed]) for (column, each), out in zip(units, down, strict=True)
        ]
        if flow.asset in failures.rivals:
            largest = self._largest[year][[failures.rivals.index(flow.asset)]]
            lost = self._builder.columns(1, 0.0, most)
            self._builder.total([(lost, -1.0), units[0], (largest, most)], upper=most)
            left.append((lost, -1.0 * (in_week & ~down[0])[exposed]))
        return Derating(exposed, left)

    def _units(self, asset: str, size: str | None, failures: "OpenFailures") -> tuple[Terms, float]:
        """Each unit's part of one of the asset's sizes, and the most that the first can be."""
        builder, count = self._builder, len(failures.down[asset])
        if size is None:
            return [(builder.columns(1, 1.0, 1.0), 1 / count)] * count, 1 / count
        capacity = self._capacities[size]
        if asset not in failures.stepped:
            return [(capacity.column, 1 / count)] * count, capacity.high / count
        step = capacity.size.step or 0.0
        if size not in self._built:
            built = self._built[size] = builder.binaries(count)
            builder.total([(capacity.column, -1.0), (built, step)], 0.0, 0.0)
            builder.rows([(built[:-1], 1.0), (built[1:], -1.0)], lower=0.0)
        return [(self._built[size][[unit]], step) for unit in range(count)], step

    def _add_contest(self, failures: "OpenFailures") -> Columns:
        """Binaries for the rivals, of which that with the most heat from one unit is 1."""
        builder = self._builder
        largest = builder.binaries(len(failures.rivals))
        builder.total([(largest, 1.0)], 1.0, 1.0)
        heats = [self._unit_heat(asset, failures) for asset in failures.rivals]
        most = max(heat.most for heat in heats)
        for one, winner in enumerate(heats):
            for other, loser in enumerate(heats):
                if one != other:
                    # Of two exactly equal units, dispatch loses the first.
                    lead = _MARGIN * most * (other < one or winner.smooth or loser.smooth)
                    terms = [*winner.at_most, *scaled(loser.at_least, -1.0)]
                    builder.total([*terms, (largest[[one]], -most - lead)], lower=-most)
        return largest

    def _unit_heat(self, asset: str, failures: "OpenFailures") -> "_UnitHeat":
        highs = {name: each.high for name, each in self._capacities.items()}
        free = [c for c in self._capacities.values() if c.size.asset == asset and not c.pinned]

        def heat(sizes: Mapping[str, float]) -> float:
            return float(heat_capacities(failures.week_system, highs | dict(sizes))[asset].mean())

        one = self._builder.columns(1, 1.0, 1.0)
        most = heat({}) / (1 if asset in failures.stepped else len(failures.down[asset]))
        if not free:
            return _UnitHeat([(one, most)], [(one, most)], most, smooth=False)
        size, high = free[0].size, free[0].high
        if len(free) > 1 or heat({size.name: 0.0}):
            return _UnitHeat([], [(one, most)], most, smooth=True)
        # A ceiling can make heat grow less than the size, but never more.
        small = size.step or _MARGIN * high
        least_rate, most_rate = heat({}) / high, heat({size.name: small}) / small
        units, largest = self._units(asset, size.name, failures)
        at_least, at_most = scaled(units[:1], least_rate), scaled(units[:1], most_rate)
        smooth = not (size.step or size.catalogue)
        return _UnitHeat(at_least, at_most, least_rate * largest, smooth)


@dataclass(frozen=True, eq=False)
class _UnitHeat:
    """Bounds on the mean heat of an asset's unit; `most` is the highest that the lower can be."""

    at_least: Terms
    at_most: Terms
    most: float
    smooth: bool  # whether it can lie arbitrarily near another's
