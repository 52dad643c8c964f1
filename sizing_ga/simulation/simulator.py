"""A system on the dispatch engine: designs in, yearly figures or hourly operation out."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

import dispatch
from dispatch import Outlook
from sizing_ga.accounting.economics import capacity_cost
from sizing_ga.errors import InputError, SolveError
from sizing_ga.simulation.engine_input import lower
from sizing_ga.simulation.priority import priorities
from sizing_ga.system import HEAT, Array, Flow, Operation, System
from sizing_ga.system.suppliers import refill_price

RULES = ("guide_curves", "priority")
FIGURES = ("lcoh", "emissions_t", "lpsp", "annual_cost")
PROFIT = "profit"
CARBON_WEIGHT = "carbon_weight"
_ROUNDING = 1e-6  # of the peak demand: a shortfall that single precision stirs up


@dataclass(frozen=True)
class Evaluation:
    """Yearly figures by name, and the engine's totals, each with a row per design."""

    figures: dict[str, Array]
    delivered: Array  # MWh of heat
    totals: dispatch.Totals


def other_carriers(system: System) -> list[str]:
    """The carriers besides heat that have a demand."""
    return list(
        dict.fromkeys(b.carrier for b in system.buses if b.demand is not None and b.carrier != HEAT)
    )


def figure_names(system: System) -> tuple[str, ...]:
    """The figures of a design, as they head a table."""
    profit = (PROFIT,) if system.accounting.tariff else ()
    return (*FIGURES, *profit, *(f"lpsp_{carrier}" for carrier in other_carriers(system)))


@contextmanager
def _engine_errors() -> Iterator[None]:
    try:
        yield
    except ArithmeticError as error:
        raise SolveError(f"Dispatch failed: {error}") from None


class Simulator:
    """Sizes are arrays with a column per `system.sizes`."""

    def __init__(self, system: System, rule: str = RULES[0], order: Sequence[str] = ()) -> None:
        if rule not in RULES:
            raise InputError(f"dispatch: '{rule}' is not a rule; choose {' or '.join(RULES)}")
        self.system, self.rule = system, rule
        order = order if rule == "priority" else ()
        self.weighs_carbon = not order and any(np.any(flow.co2) for flow in system.flows)
        self._has_order = bool(order)
        self._lowered = lower(
            system, priorities(system, order) if rule == "priority" else None, order
        )
        self._engine = self._lowered.engine

    def outlook(
        self, sizes: Array, weights: Array, horizon_hours: float, jobs: int = 1
    ) -> Outlook | None:
        """What this design year teaches of the seasons; None if the rule never looks ahead."""
        if self.rule == "priority":
            return None
        with _engine_errors():
            return self._engine.outlook(sizes, weights, horizon_hours=horizon_hours, jobs=jobs)

    def evaluate(
        self, sizes: Array, weights: Array, jobs: int = 1, outlook: Outlook | None = None
    ) -> Evaluation:
        """With an `outlook` on the same designs, from any series, foresight is limited."""
        self._check_weights(weights)
        with _engine_errors():
            totals = self._engine.evaluate(sizes, weights, outlook=outlook, jobs=jobs)
        return self._evaluation(sizes, self._refilled(sizes, totals, outlook))

    def shortfalls(
        self, sizes: Array, weight: float, outlook: Outlook | None
    ) -> tuple[Evaluation, Array]:
        """One design's figures, and the MW of heat that it lacks in each step."""
        trace = self._trace(sizes, weight, outlook)
        unmet, peak = np.zeros(self.system.steps), 0.0
        for index, bus in enumerate(self.system.buses):
            if bus.carrier == HEAT and bus.demand is not None:
                unmet += trace.unmet[index]
                peak += bus.demand.max()
        unmet[unmet < _ROUNDING * peak] = 0.0
        totals = self._refilled(sizes[None], trace.totals, outlook)
        return self._evaluation(sizes[None], totals), unmet

    def _refilled(
        self, sizes: Array, totals: dispatch.Totals, outlook: Outlook | None
    ) -> dispatch.Totals:
        for index, store in enumerate(self._lowered.stores):
            if outlook and (store.start_share is None or store.end_share):
                due = outlook.levels[:, index]
                if store.end_share:
                    place = [size.name for size in self.system.sizes].index(store.energy)
                    due = store.end_share * store.per_size * sizes[:, place]
                drawn = np.maximum(due - totals.last_level[:, index], 0.0)
                cost, co2 = refill_price(self.system, store)
                totals = totals._replace(
                    cost=totals.cost + drawn * cost, co2=totals.co2 + drawn * co2
                )
        return totals

    def _trace(self, sizes: Array, weight: float, outlook: Outlook | None) -> dispatch.Trace:
        self._check_weights(np.array([weight]))
        with _engine_errors():
            trace = self._engine.trace(sizes[None], weight, outlook=outlook)
        if trace.totals.imbalance[0]:
            raise SolveError(
                f"This design cannot be run: {trace.totals.imbalance[0]:.4g} MWh that must flow "
                "finds no taker or no supply. Check that pumps and individual heating always get "
                "their power or fuel, that yearly caps allow for them and for outside demands, and "
                "that plant which must run has a dump or a store"
                + ". A store must also be able to reach its `end`"
                * any(s.end_share for s in self.system.stores)
            )
        return trace

    def operate(
        self, sizes: Array, weight: float = 0.0, outlook: Outlook | None = None
    ) -> Operation:
        system, trace = self.system, self._trace(sizes, weight, outlook)
        stores = [store.name for store in self._lowered.stores]
        design = {each.name: float(mw) for each, mw in zip(system.sizes, sizes, strict=True)}
        opening = {
            s.name: level if s.start_share is None else s.start_share * s.capacity(design)
            for s, level in zip(
                self._lowered.stores, outlook.levels[0] if outlook else (), strict=False
            )
            if s.start_share is None or s.end_share
        }
        return Operation(
            sizes=design,
            rates={flow.name: trace.rates[index] for index, flow in enumerate(system.flows)},
            running={f.name: trace.running[i] for i, f in enumerate(system.flows) if f.committed},
            unmet={
                b.name: trace.unmet[i] for i, b in enumerate(system.buses) if b.demand is not None
            },
            charge=dict(zip(stores, np.maximum(trace.net_charge, 0.0), strict=False)),
            discharge=dict(zip(stores, np.maximum(-trace.net_charge, 0.0) + 0.0, strict=False)),
            level=dict(zip(stores, trace.level, strict=False)),
            opening=opening,
        )

    def table(self, sizes: Array, weights: Array, figures: dict[str, Array]) -> pd.DataFrame:
        """A row per design: its figures, its sizes and its carbon weight."""
        columns = {size.name: sizes[:, index] for index, size in enumerate(self.system.sizes)}
        return pd.DataFrame({**figures, **columns, CARBON_WEIGHT: weights})

    def _check_weights(self, weights: Array) -> None:
        if self._has_order and weights.any():
            raise InputError(
                "carbon_weight: a fixed dispatch.order leaves nothing to weigh; remove one of them"
            )

    def _evaluation(self, sizes: Array, totals: dispatch.Totals) -> Evaluation:
        system = self.system
        demand, unmet = self._demand_and_unmet(sizes, totals, HEAT)
        annual_cost = capacity_cost(system, sizes) + totals.cost / system.years
        delivers = demand - unmet > 1e-6 * demand
        lcoh = np.full(len(sizes), np.inf)
        np.divide(annual_cost, demand - unmet, out=lcoh, where=delivers)
        values = (lcoh, totals.co2 / system.years, _share(unmet, demand), annual_cost)
        figures = dict(zip(FIGURES, values, strict=True))
        if tariff := system.accounting.tariff:
            figures[PROFIT] = (
                tariff.fixed + tariff.energy * (demand - unmet) * delivers - annual_cost
            )
        for carrier in other_carriers(system):
            figures[f"lpsp_{carrier}"] = _share(
                *self._demand_and_unmet(sizes, totals, carrier)[::-1]
            )
        return Evaluation(figures, np.maximum(demand - unmet, 0.0), totals)

    def _demand_and_unmet(
        self, sizes: Array, totals: dispatch.Totals, carrier: str
    ) -> tuple[Array, Array]:
        system = self.system
        demand, unmet = np.zeros((2, len(totals.cost)))
        for index, bus in enumerate(system.buses):
            if bus.carrier == carrier and bus.demand is not None:
                demand += system.per_year(bus.demand)
                unmet += totals.unmet[:, index] / system.years
                for flow in system.flows:
                    if flow.role == "saving" and bus.name in flow.ports:
                        demand -= self._saved(flow, bus.name, sizes)
        return demand, unmet

    def _saved(self, flow: Flow, bus: str, sizes: Array) -> Array:
        names = [size.name for size in self.system.sizes]
        built = sizes[:, names.index(flow.size)] if flow.size else np.ones(len(sizes))
        rates = (np.minimum(flow.limit * size, flow.ceiling) for size in built)
        return np.array([self.system.per_year(rate * flow.ports[bus]) for rate in rates])


def _share(unmet: Array, demand: Array) -> Array:
    return np.minimum(np.divide(unmet, demand, out=np.zeros(len(unmet)), where=demand > 0), 1.0)
