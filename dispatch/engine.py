"""Dispatch populations of designs on all cores."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from dispatch.arrays.layout import COMMIT, NONE, Foresight, Plant
from dispatch.arrays.packing import pack, window_on
from dispatch.memory import Memory, borrowed
from dispatch.parts import Array, Bus, Cap, DemandCharge, Flow, Outlook, Store, Totals, Trace
from dispatch.population import run_any, run_plain
from dispatch.rules.caps.prices import BUDGET_PRICES, draw_budgets
from dispatch.rules.caps.runs import Hours, Runner, Terms, hours_in
from dispatch.rules.caps.terms import keep_terms
from dispatch.rules.foresight.seasons import blur
from dispatch.vectors.lanes import PRICES

_BATCHES_PER_THREAD = 6  # designs differ in their cost, so threads take several small batches
_LARGEST_BATCH = 64  # a batch cannot be interrupted


class Engine:
    """A system, ready to dispatch. A design's result depends on nothing but that design."""

    def __init__(
        self,
        buses: Sequence[Bus],
        flows: Sequence[Flow],
        stores: Sequence[Store] = (),
        caps: Sequence[Cap] = (),
        charges: Sequence[DemandCharge] = (),
        *,
        steps: int,
        step_hours: float = 1.0,
    ) -> None:
        # Kernels check no bounds, so every index is checked here.
        sizes = [flow.size for flow in flows] + [s for st in stores for s in (st.energy, st.power)]
        sizes += [cap.size for cap in caps]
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
        capped = {flow for cap in caps for flow in cap.usage}
        if not capped <= {index for index, flow in enumerate(flows) if flow.merit is None}:
            raise ValueError("a cap must be on flows that exist, and that run by their cost")
        shaved = {charge.flow for charge in charges}
        if len(shaved) > 1 or not shaved <= set(range(len(flows))):
            raise ValueError("all demand charges must be on one flow, which exists")
        self._plant = pack(buses, flows, stores, steps, step_hours)
        self._caps, self._charges, self._terms = caps, charges, None
        if caps or charges:
            charged = next(iter(shaved), None)
            written = pack(buses, flows, stores, steps, step_hours, caps, charged)
            self._terms = Terms(self._plant, written, caps, charged)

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
            rows = range(first, min(first + batch, count))
            with borrowed(self._plant, limited=bool(outlook), records=bool(self._terms)) as memory:
                if not self._terms:
                    _run(self._plant, memory, sizes, weights, totals, rows, outlook)
                for row in rows if self._terms else ():
                    self._run_one(memory, sizes, weights, totals, row, outlook, hourly=False)

        _in_threads(run, range(0, count, batch), jobs)
        return self._ended(_checked(totals), sizes, outlook)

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
        budgets = np.zeros((len(sizes), len(self._caps), BUDGET_PRICES, days + 2))

        def run(rows: Array) -> None:
            with borrowed(plant, records=True, days=days) as memory:
                for row in rows:
                    memory[0].curves.daily[:] = 0
                    self._run_one(memory, sizes, weights, totals, row, None, budgets)
                    curves[row] = memory[0].curves.daily

        _in_threads(run, np.array_split(np.arange(len(sizes)), jobs), jobs)
        for index, start_share in enumerate(plant.stores["start_share"]):
            curves[:, index, :days] = blur(curves[:, index, :days], cyclic=np.isnan(start_share))
        return Outlook(horizon_hours, curves, _checked(totals).last_level, budgets)

    def trace(
        self, sizes: Array, carbon_weight: float = 0.0, *, outlook: Outlook | None = None
    ) -> Trace:
        """The same run for one design, with every step's flows."""
        plant = self._plant
        design, weights, totals = self._prepare(np.atleast_2d(sizes), carbon_weight, outlook)
        with borrowed(plant, limited=bool(outlook), records=True) as memory:
            hours = self._run_one(memory, design, weights, totals, 0, outlook)
            rates, net_charge, level, switches = (rows[:, : plant.steps].copy() for rows in hours)
        running = (rates[: plant.flows] > 0).astype(np.int64)
        committed = np.flatnonzero(plant.columns["committed"])
        running[committed] = switches[plant.columns["switch"][committed]]
        totals = self._ended(_checked(totals), design, outlook)
        return Trace(totals, rates[: plant.flows], running, rates[plant.flows :], net_charge, level)

    def _run_one(
        self,
        memory: Memory,
        sizes: Array,
        weights: Array,
        totals: Totals,
        row: int,
        outlook: Outlook | None,
        budgets: Array | None = None,
        *,
        hourly: bool = True,
    ) -> Hours:
        """Fill a row of the totals, keeping the caps, and on request a row of their `budgets`.

        The hours, which have no rates unless `hourly`, last until the memory is used again.
        """
        work, plant = memory[0], self._plant

        def dispatch(plant: Plant, task: int = COMMIT, outlook: Outlook | None = None) -> Totals:
            for figure in totals:
                figure[row] = 0.0
            _run(plant, memory, sizes, weights, totals, range(row, row + 1), outlook, task)
            return _checked(Totals(*(figure[row : row + 1].copy() for figure in totals)))

        if self._terms is None:
            dispatch(plant, outlook=outlook)
            return hours_in(plant, work)
        runner = Runner(self._terms, work, sizes[row], weights[row], dispatch, keeps_rates=hourly)
        roll = partial(dispatch, outlook=outlook) if outlook else None
        run = keep_terms(runner, self._charges, roll)
        if budgets is not None:
            budgets[row] = draw_budgets(runner, run, budgets.shape[-1] - 2)
        for figure, found in zip(totals, run.totals, strict=True):
            figure[row] = found[0]
        return run.hours

    def _ended(self, totals: Totals, sizes: Array, outlook: Outlook | None) -> Totals:
        """What stores lack of their final level is an imbalance, if the end could be foreseen."""
        stores = self._plant.stores
        if not outlook and stores["end_share"].any():
            full = sizes[:, stores["energy"]] * stores["per_size"]
            lacking = full * stores["end_share"] - totals.last_level
            totals.imbalance[:] += np.where(lacking > 1e-9 * full, lacking, 0.0).sum(axis=1)
        return totals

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
        if outlook and outlook.budgets.shape[:2] != (count, len(self._caps)):
            raise ValueError("the outlook is of other caps")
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


def _run(
    plant: Plant,
    memory: Memory,
    sizes: Array,
    weights: Array,
    totals: Totals,
    rows: range,
    outlook: Outlook | None,
    task: int = COMMIT,
) -> None:
    designs = (task, sizes, weights, totals, rows.start, rows.stop)
    if memory[1] is None:
        run_plain(plant, *memory, None, *designs)
        return
    if outlook is None:
        nothing = np.zeros((0,) * 4, np.float32), np.zeros((0, 0)), np.zeros((0,) * 4)
        run_any(plant, *memory, Foresight(False, plant, *memory, *nothing), *designs)
        return
    steps = min(max(int(outlook.horizon_hours / plant.step_hours), 1), plant.steps)
    window = window_on(plant, steps)
    curves = np.ascontiguousarray(outlook.curves, np.float32)
    levels = np.ascontiguousarray(outlook.levels, np.float64)
    budgets = np.ascontiguousarray(outlook.budgets, np.float64)
    with borrowed(window, limited=True, window=True) as ahead:
        run_any(plant, *memory, Foresight(True, window, *ahead, curves, levels, budgets), *designs)


def _in_threads(run: Callable[[Any], None], tasks: Iterable[Any], jobs: int) -> None:
    with ThreadPoolExecutor(jobs) as pool:
        list((pool.map if jobs > 1 else map)(run, tasks))


def _checked(totals: Totals) -> Totals:
    if np.isnan(totals.imbalance).any():
        raise ArithmeticError("the merit order of some step did not settle")
    if not np.isfinite(totals.cost).all():
        raise ArithmeticError("some flow earns money without limit")
    return totals
