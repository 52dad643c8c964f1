"""Dispatch populations of designs on all cores."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from dispatch._lanes import PRICES, STEPS, Rows
from dispatch._layout import NONE, ON, Foresight, Work
from dispatch._memory import allocate, borrowed
from dispatch._packing import pack, window_on
from dispatch._population import run_designs
from dispatch._seasons import blur
from dispatch.parts import Array, Bus, Flow, Outlook, Store, Totals, Trace

_BATCHES_PER_THREAD = 6  # designs differ in their cost, so threads take several small batches
_LARGEST_BATCH = 64  # a batch cannot be interrupted


class Engine:
    """A system, ready to dispatch. A design's result depends on nothing but that design."""

    def __init__(
        self,
        buses: Sequence[Bus],
        flows: Sequence[Flow],
        stores: Sequence[Store] = (),
        *,
        steps: int,
        step_hours: float = 1.0,
    ) -> None:
        # Kernels check no bounds, so every index is checked here.
        sizes = [flow.size for flow in flows] + [s for st in stores for s in (st.energy, st.power)]
        used_buses = [store.bus for store in stores] + [bus for flow in flows for bus in flow.ports]
        indices = [size for size in sizes if size is not None]
        if min(indices + used_buses, default=0) < 0 or max(used_buses, default=0) >= len(buses):
            raise ValueError("a flow or store refers to a bus or size that does not exist")
        if len({store.threshold is None for store in stores}) > 1:
            raise ValueError("give every store a threshold, or none")
        for index, flow in enumerate(flows):
            other = flow.opposite
            if other is not None and not (
                0 <= other < len(flows) and flows[other].opposite == index
            ):
                raise ValueError("opposite flows must name each other")
        if steps < 1 or not step_hours > 0:
            raise ValueError("there must be at least one step, of positive length")
        self._sizes = max(indices, default=-1) + 1
        self._plant = pack(buses, flows, stores, steps, step_hours)

    def evaluate(
        self,
        sizes: Array,
        carbon_weights: Array | float = 0.0,
        *,
        outlook: Outlook | None = None,
        jobs: int = 1,
    ) -> Totals:
        """Totals for each row of `sizes`. A carbon weight steers the merit order, at no cost.

        With an `outlook` on the same designs, foresight is limited and no store is cyclic.
        """
        sizes, weights, totals = self._prepare(sizes, carbon_weights, outlook)
        count = len(sizes)
        batches = jobs * _BATCHES_PER_THREAD if jobs > 1 else 1
        batch = min(max(count // batches, 1), _LARGEST_BATCH)

        def run(first: int) -> None:
            with borrowed(self._plant) as work:
                self._run(
                    work, sizes, weights, totals, range(first, min(first + batch, count)), outlook
                )

        _in_threads(run, range(0, count, batch), jobs)
        return _checked(totals)

    def outlook(
        self,
        sizes: Array,
        carbon_weights: Array | float = 0.0,
        *,
        horizon_hours: float,
        jobs: int = 1,
    ) -> Outlook:
        """What these series teach of the seasons, for running the designs through other series."""
        plant = self._plant
        sizes, weights, totals = self._prepare(sizes, carbon_weights, None)
        days = max(round(plant.steps * plant.step_hours / 24), 1)
        curves = np.zeros((len(sizes), len(plant.stores), days + 1, PRICES), np.float32)

        def run(rows: Array) -> None:
            work = allocate(plant, days=days)
            for row in rows:
                work.curves.daily[:] = 0
                self._run(work, sizes, weights, totals, range(row, row + 1), None)
                curves[row] = work.curves.daily

        _in_threads(run, np.array_split(np.arange(len(sizes)), jobs), jobs)
        for index, start_share in enumerate(plant.stores["start_share"]):
            curves[:, index, :days] = blur(curves[:, index, :days], cyclic=np.isnan(start_share))
        return Outlook(horizon_hours, curves, _checked(totals).last_level)

    def trace(
        self, sizes: Array, carbon_weight: float = 0.0, *, outlook: Outlook | None = None
    ) -> Trace:
        """The same run for one design, with every step's flows."""
        plant = self._plant
        design, weights, totals = self._prepare(np.atleast_2d(sizes), carbon_weight, outlook)

        def by_step(rows: Rows, count: int) -> Array:
            return rows.flat.reshape(-1, plant.blocks * STEPS)[:count, : plant.steps].copy()

        with borrowed(plant, records=True) as work:
            self._run(work, design, weights, totals, range(1), outlook)
            rates = by_step(work.meters.rates, plant.flows + len(plant.demand))
            switches = by_step(work.design.switches, len(plant.distances))
            net_charge = by_step(work.plans.net_charge, len(plant.stores))
            level = by_step(work.plans.level, len(plant.stores))
        running, committed = rates[: plant.flows] > 0, np.flatnonzero(plant.columns["committed"])
        running[committed] = switches[plant.columns["switch"][committed]] == ON
        return Trace(
            _checked(totals), rates[: plant.flows], running, rates[plant.flows :], net_charge, level
        )

    def _run(
        self,
        work: Work,
        sizes: Array,
        weights: Array,
        totals: Totals,
        rows: range,
        outlook: Outlook | None,
    ) -> None:
        plant, designs = self._plant, (sizes, weights, totals, rows.start, rows.stop)
        if outlook is None:
            unlimited = Foresight(
                False, plant, work, np.zeros((0,) * 4, np.float32), np.zeros((0, 0))
            )
            run_designs(plant, work, unlimited, *designs)
            return
        steps = min(max(int(outlook.horizon_hours / plant.step_hours), 1), plant.steps)
        window = window_on(plant, steps)
        curves = np.ascontiguousarray(outlook.curves, np.float32)
        levels = np.ascontiguousarray(outlook.levels, np.float64)
        with borrowed(window, window=True) as ahead:
            run_designs(plant, work, Foresight(True, window, ahead, curves, levels), *designs)

    def _prepare(
        self, sizes: Array, weights: Array | float, outlook: Outlook | None
    ) -> tuple[Array, Array, Totals]:
        sizes = np.array(sizes, dtype=np.float64, order="C")
        if sizes.ndim != 2 or sizes.shape[1] < self._sizes:
            raise ValueError(f"sizes need a row per design and at least {self._sizes} columns")
        count, buses = len(sizes), len(self._plant.demand)
        weights = np.array(np.broadcast_to(weights, count), dtype=np.float64)
        if not all(np.isfinite(given).all() and (given >= 0).all() for given in (sizes, weights)):
            raise ValueError("sizes and carbon weights must be finite and not negative")
        stores = self._plant.stores
        if outlook and not outlook.curves.shape[:2] == outlook.levels.shape == (count, len(stores)):
            raise ValueError("the outlook is of other designs or other stores")
        if outlook and (outlook.curves.shape[3:] != (PRICES,) or outlook.curves.shape[2] < 2):
            raise ValueError("the outlook does not come from an engine")
        if outlook and (stores["threshold"] != NONE).any():
            raise ValueError("the priority rule looks no way ahead, so it takes no outlook")
        totals = Totals(
            cost=np.zeros(count),
            co2=np.zeros(count),
            energy=np.zeros((count, self._plant.flows)),
            unmet=np.zeros((count, buses)),
            peak_unmet=np.zeros((count, buses)),
            used=np.zeros(sizes.shape),
            last_level=np.zeros((count, len(stores))),
            imbalance=np.zeros(count),
        )
        return sizes, weights, totals


def _in_threads(run: Callable[[Any], None], tasks: Iterable[Any], jobs: int) -> None:
    with ThreadPoolExecutor(jobs) as pool:
        list((pool.map if jobs > 1 else map)(run, tasks))


def _checked(totals: Totals) -> Totals:
    if np.isnan(totals.imbalance).any():
        raise ArithmeticError("the merit order of some step did not settle")
    if not np.isfinite(totals.cost).all():
        raise ArithmeticError("some flow earns money without limit")
    return totals
