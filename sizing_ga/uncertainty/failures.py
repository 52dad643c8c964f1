"""Take plant and the grid out of service, by draws that no design has a say in."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sizing_ga.accounting.indicators import heat_capacities
from sizing_ga.case.exposure import GRID_IMPORT, can_fail, unit_size
from sizing_ga.case.model import cut_to
from sizing_ga.case.risks import Failures, NonFirmGrid, Outage
from sizing_ga.system import Array, Flow, Hourly, Surprise, System
from sizing_ga.system.axis import HOURS_PER_YEAR, Axis
from sizing_ga.uncertainty.generators import Stream, heat_demands

Mask = NDArray[np.bool_]
_NOTICE_HOURS = 24.0
_WEEK_HOURS = 168
_SPELLS = 64  # drawn at a time; even, so that each batch starts in the same state


def maintained(system: System, axis: Axis, failures: Failures | None) -> System:
    """The system with its planned stops, which the operator knows of."""
    if failures is None or not failures.maintenance:
        return system
    days = axis.clock.to_numpy().astype("datetime64[D]")
    left = {asset: np.ones(system.steps) for asset in failures.maintenance}
    for asset, stops in failures.maintenance.items():
        for stop in stops:
            for year in range(axis.clock[0].year - 1, axis.clock[-1].year + 1):
                start = np.datetime64(f"{year}-{stop.start}")
                left[asset][(days >= start) & (days < start + stop.days)] -= stop.share
    flows = (
        replace(flow, limit=flow.limit * left[flow.asset].clip(min=0))
        if flow.asset in left and can_fail(flow)
        else flow
        for flow in system.flows
    )
    return replace(system, flows=tuple(flows))


@dataclass(frozen=True, eq=False)
class OpenFailures:
    """The failures of one year that depend on sizes which are not yet known.

    `down` has, by asset, a row for each unit that it has or may have. The assets in `stepped`
    have as many units as the size named there has steps. If the largest unit is lost in `week`,
    `rivals` are the assets that it may belong to, as they stand in that week in `week_system`.
    """

    down: Mapping[str, Mask]
    stepped: Mapping[str, str]
    week: slice
    week_system: System
    rivals: tuple[str, ...]


class Draw:
    """One year's failures. Unit n of an asset is down at the same times in every design."""

    def __init__(self, system: System, axis: Axis, failures: Failures, stream: Stream) -> None:
        self._failures, self._stream = failures, stream
        self._system = maintained(system, axis, failures)
        self._down: dict[tuple[str, int], Mask] = {}
        if contract := failures.non_firm_grid:
            cut = _cuts(contract, axis, np.random.default_rng([*stream, 0, 1]))
            share = np.where(cut, contract.firm_share, 1.0)
            flows = (
                _surprised(flow, _connection(system, flow), share, _NOTICE_HOURS)
                if flow.name == GRID_IMPORT
                else flow
                for flow in self._system.flows
            )
            self._system = replace(self._system, flows=tuple(flows))

    def systems(self, sizes: Array) -> Iterator[tuple[list[int], System]]:
        """The designs that have the same units, and the system that they face."""
        groups: dict[tuple[tuple[int, ...], tuple[str, int] | None], list[int]] = {}
        names = [size.name for size in self._system.sizes]
        for row, values in enumerate(sizes):
            design = dict(zip(names, values.tolist(), strict=True))
            counts = tuple(self._units(asset, design) for asset in self._failures.outages)
            groups.setdefault((counts, self._largest(design)), []).append(row)
        for (counts, lost), rows in groups.items():
            units = dict(zip(self._failures.outages, counts, strict=True))
            shares = {
                asset: self._share(asset, count, lost=(asset, count) == lost)
                for asset, count in (units | dict([lost] if lost else [])).items()
            }
            yield rows, self._derated(shares)

    def as_far_as_known(self, pinned: Mapping[str, float]) -> tuple[System, OpenFailures | None]:
        """The system with the failures that the `pinned` sizes settle, and the other failures."""
        system, failures, (week, week_system) = self._system, self._failures, self._coldest_week
        largest = {size.name: pinned.get(size.name, size.maximum) for size in system.sizes}
        unknown = {size.asset for size in system.sizes if size.name not in pinned}
        rivals = tuple(self._unit_heat(largest))
        contested = len(rivals) > 1 and not unknown.isdisjoint(rivals)
        stepped, down, shares = {}, {}, {}
        for asset in dict.fromkeys([*failures.outages, *rivals]):
            size, units = unit_size(system, asset), self._units(asset, largest)
            if size and size.name not in pinned and asset not in failures.units:
                stepped[asset] = size.name
            if asset in stepped or (contested and asset in rivals):
                down[asset] = np.array([self._unit_down(asset, unit) for unit in range(units)])
            else:
                lost = not contested and (asset, units) == self._largest(largest)
                shares[asset] = self._share(asset, units, lost=lost)
        rivals = () if down.keys().isdisjoint(rivals) else rivals
        still_open = OpenFailures(down, stepped, week, week_system, rivals) if down else None
        return self._derated(shares), still_open

    def _derated(self, shares: Mapping[str, Array]) -> System:
        flows = (
            _surprised(flow, flow.limit, shares[flow.asset], 0.0)
            if flow.asset in shares and can_fail(flow)
            else flow
            for flow in self._system.flows
        )
        return replace(self._system, flows=tuple(flows))

    def _units(self, asset: str, design: dict[str, float]) -> int:
        if asset in self._failures.units:
            return self._failures.units[asset]
        size = unit_size(self._system, asset)
        return max(round(design[size.name] / size.step), 1) if size and size.step else 1

    @cached_property
    def _coldest_week(self) -> tuple[slice, System]:
        """The seven days of most heat demand."""
        system = self._system
        length = min(max(round(_WEEK_HOURS / system.step_hours), 1), system.steps)
        total = np.cumsum(np.append(0.0, sum(heat_demands(system).values())))
        first = int(np.argmax(total[length:] - total[:-length]))
        week = slice(first, first + length)
        return week, replace(cut_to(system, week), time=system.time[week])

    def _unit_heat(self, design: dict[str, float]) -> dict[str, float]:
        """By asset that may be lost in that week, the mean MW of heat from one of its units."""
        if not self._failures.largest_unit:
            return {}
        week = self._coldest_week[1]
        plant = {flow.asset for flow in week.flows if can_fail(flow)}
        return {
            asset: mw.mean() / self._units(asset, design)
            for asset, mw in heat_capacities(week, design).items()
            if asset in plant and mw.any()
        }

    def _largest(self, design: dict[str, float]) -> tuple[str, int] | None:
        """The asset whose one unit gives most heat in that week, and its number of units."""
        heat = self._unit_heat(design)
        asset = max(heat, key=heat.__getitem__, default=None)
        return None if asset is None else (asset, self._units(asset, design))

    def _unit_down(self, asset: str, unit: int) -> Mask:
        if asset not in self._failures.outages:
            return np.zeros(self._system.steps, dtype=bool)
        if (asset, unit) not in self._down:
            rng = np.random.default_rng([*self._stream, zlib.crc32(asset.encode()), unit + 2])
            self._down[asset, unit] = _outages(self._failures.outages[asset], self._system, rng)
        return self._down[asset, unit]

    def _share(self, asset: str, units: int, *, lost: bool) -> Array:
        down = np.zeros(self._system.steps)
        for unit in range(units if asset in self._failures.outages else 0):
            down += self._unit_down(asset, unit)
        if lost:
            week = self._coldest_week[0]
            down[week] += ~self._unit_down(asset, 0)[week]
        return 1 - down / units


def _surprised(flow: Flow, planned: Hourly, share: Array, notice_hours: float) -> Flow:
    return replace(flow, limit=planned * share, surprise=Surprise(planned, share, notice_hours))


def _outages(outage: Outage, system: System, rng: np.random.Generator) -> Mask:
    """Whether a unit is down in the middle of each step. Spells are exponential."""
    up = HOURS_PER_YEAR / outage.per_year - outage.repair
    starts_down = rng.random() < outage.repair / (up + outage.repair)
    means = np.tile([outage.repair, up] if starts_down else [up, outage.repair], _SPELLS // 2)
    ends = np.cumsum(rng.exponential(means))
    while ends[-1] < system.steps * system.step_hours:
        ends = np.append(ends, ends[-1] + np.cumsum(rng.exponential(means)))
    edges = np.minimum(np.rint(ends / system.step_hours), system.steps).astype(np.intp)
    return np.repeat(np.arange(len(edges)) % 2 != starts_down, np.diff(edges, prepend=0))


def _cuts(contract: NonFirmGrid, axis: Axis, rng: np.random.Generator) -> Mask:
    """Exactly the contract's share of the steps, in blocks at random places in its months."""
    steps, length = len(axis.time), max(round(contract.duration / axis.step_hours), 1)
    months = axis.clock.to_numpy().astype("datetime64[M]").astype(np.intp) % 12 + 1
    allowed = np.flatnonzero(np.isin(months, contract.months))
    order = rng.permutation(-(-len(allowed) // length))
    places = np.add.outer(order * length, np.arange(length)).ravel()
    cut = np.zeros(steps, dtype=bool)
    cut[allowed[places[places < len(allowed)][: round(contract.share * steps)]]] = True
    return cut


def _connection(system: System, bought: Flow) -> Hourly:
    """The import's limit; without one, more than the largest design could ever draw."""
    if np.isfinite(bought.limit).all():
        return bought.limit
    (name,) = bought.ports
    largest = {size.name: size.maximum for size in system.sizes}
    most = sum(b.demand.max() for b in system.buses if b.name == name and b.demand is not None)
    for flow in system.flows:
        draw = -float(np.min(flow.ports.get(name, 0.0)))
        if draw > 0 and flow.role != "export":
            # An unrated mode is fed by a rated one of its asset; the doubling below covers losses.
            own = (size.maximum for size in system.sizes if size.asset == flow.asset)
            rate = float(np.max(flow.limit)) * (largest[flow.size] if flow.size else 1.0)
            most += draw * (rate if np.isfinite(rate) else max(own, default=0.0))
    for store in system.stores:
        if store.bus == name:
            most += store.capacity(largest) / store.charge_efficiency / system.step_hours
    return 2 * float(most)
