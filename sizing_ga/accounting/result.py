"""The result: one design's yearly figures, worked out the same way whichever engine ran it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sizing_ga.accounting import assets, audit, economics
from sizing_ga.accounting.indicators import indicators, unrated_purchases
from sizing_ga.accounting.shortages import find_shortages
from sizing_ga.errors import SolveError
from sizing_ga.system import HEAT, Bus, Operation, System
from sizing_ga.system.allowed_sizes import alternatives_taken

if TYPE_CHECKING:
    from sizing_ga.case import Case


@dataclass(frozen=True, eq=False)
class Result:
    """One design and how it ran. Totals are per year, in MWh, tonnes and the case's currency.

    Attributes:
        annual_cost: Money a year: the annuities of capital and all running costs, less sales.
        lcoh: Annual cost per MWh of `heat_delivered`; infinite if none is.
        emissions_t: Tonnes of CO2 a year.
        lpsp: Unmet heat as a share of the heat demand that savings leave, from 0 to 1.
        heat_delivered: MWh a year of heat demand that is met.
        sizes: Each size by name, in its base unit: MW, MWh, m2 or a share.
        lpsp_by_node: The same for each node with a heat demand.
        lpsp_by_carrier: The same for each other carrier with a demand.
        costs: Money by asset and category. Sales are negative, and all adds up to `annual_cost`.
        assets: By asset, `output_mwh` on the basis of its size (a store's discharge),
            `full_load_hours`, the net MWh put into each carrier, `emissions_t`, `starts`
            and `running_hours`.
        indicators: Profit, primary energy, solar fraction and so on, where they apply to the case.
        choices: The alternative taken in each choice.
        fuel_use: MWh by asset and fuel.
        purchases: MWh bought, by fuel and from the grid.
        hourly: Mean MW in each step: `FLOW@BUS` (negative where it draws), `BUS:demand` (before
            savings), `BUS:unmet`, `STORE:charge` and `STORE:discharge`. `STORE:level` is in MWh
            at the end of the step, and `FLOW:running` is the number of units that run.
        warnings: Doubts about the case and this run. They are never raised or printed.
        foresight: The hours that the operator saw ahead, "perfect", or "none".
        years: If the case has `years` or `failures`, the figures of each run. Totals are then
            expected values, and `hourly` is of the run with the highest LPSP, marked `shown`.
    """

    annual_cost: float
    lcoh: float
    emissions_t: float
    lpsp: float
    heat_delivered: float
    sizes: pd.Series = field(repr=False)
    lpsp_by_node: pd.Series = field(repr=False)
    lpsp_by_carrier: pd.Series = field(repr=False)
    indicators: pd.Series = field(repr=False)
    choices: pd.Series = field(repr=False)
    costs: pd.DataFrame = field(repr=False)
    assets: pd.DataFrame = field(repr=False)
    fuel_use: pd.DataFrame = field(repr=False)
    purchases: pd.Series = field(repr=False)
    hourly: pd.DataFrame = field(repr=False)
    operation: Operation = field(repr=False)
    warnings: tuple[str, ...]
    foresight: float | str = field(default="perfect", kw_only=True)
    years: pd.DataFrame | None = field(default=None, kw_only=True, repr=False)
    _system: System | None = field(default=None, kw_only=True, repr=False)  # of the run shown

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, fit for strict JSON.

        Returns:
            The figures and tables by attribute name, without `hourly`. What is not finite is None.
        """
        runs = [] if self.years is None else self.years.to_dict("records")
        return {
            "annual_cost": json_number(self.annual_cost),
            "lcoh": json_number(self.lcoh),
            "emissions_t": json_number(self.emissions_t),
            "lpsp": json_number(self.lpsp),
            "heat_delivered": json_number(self.heat_delivered),
            "sizes": _plain(self.sizes),
            "lpsp_by_node": _plain(self.lpsp_by_node),
            "lpsp_by_carrier": _plain(self.lpsp_by_carrier),
            "indicators": _plain(self.indicators),
            "choices": self.choices.to_dict(),
            "costs": {asset: _plain(row) for asset, row in self.costs.iterrows()},
            "assets": {asset: _plain(row) for asset, row in self.assets.iterrows()},
            "fuel_use": {asset: _plain(row) for asset, row in self.fuel_use.iterrows()},
            "purchases": _plain(self.purchases),
            "foresight": self.foresight,
            "years": [run | {"lcoh": json_number(run["lcoh"])} for run in runs],
            "warnings": list(self.warnings),
        }


def summarise(
    case: "Case",
    operation: Operation,
    warnings: Iterable[str] = (),
    *,
    told: Collection[str] = (HEAT,),
) -> Result:
    """The result of an operation, with the case's warnings. SolveError if it fails the audit.

    Unmet demand is warned of, apart from the carriers in `told`, which the caller answers for:
    the MILP leaves heat unmet only where it is asked to, or says why it must.
    """
    system = case.system
    if faults := audit.faults(system, operation):
        raise SolveError(
            "The operation breaks the rules of its system, so no result is given:\n"
            + "\n".join(faults)
        )
    nodes: dict[str, list[Bus]] = defaultdict(list)
    carriers: dict[str, list[Bus]] = defaultdict(list)
    for bus in system.buses:
        if bus.demand is not None:
            carriers[bus.carrier].append(bus)
            if bus.carrier == HEAT:
                nodes[bus.node or bus.name].append(bus)
    heat = carriers.pop(HEAT, [])
    demand, unmet = _demand_and_unmet(system, operation, heat)
    # With all demand unmet, rounding must not leave a speck of heat to divide by.
    delivered = demand - unmet if demand - unmet > 1e-6 * demand else 0.0
    annual_cost = economics.annual_cost(system, operation)
    purchases = _purchases(system, operation)
    figures = indicators(
        system,
        operation,
        annual_cost=annual_cost,
        demand=demand,
        delivered=delivered,
        purchases=purchases,
    )
    cautions = audit.cautions(system, operation)
    cautions += [
        s.warning for s in find_shortages(system, operation).values() if s.carrier not in told
    ]
    if system.accounting.primary_energy and (unrated := unrated_purchases(system, operation)):
        cautions.append(
            f"Primary energy is left out, since the case has no factor for {', '.join(unrated)}. "
            "Give `primary_energy` for the grid and each fuel, and a `fuel` to outside demands."
        )
    taken = alternatives_taken(system, operation.sizes)
    return Result(
        annual_cost=annual_cost,
        lcoh=annual_cost / delivered if delivered else math.inf,
        emissions_t=economics.emissions(system, operation),
        lpsp=lpsp(system, operation, heat),
        heat_delivered=delivered,
        sizes=_series({size.name: operation.sizes[size.name] for size in system.sizes}, "size"),
        lpsp_by_node=_series({n: lpsp(system, operation, b) for n, b in nodes.items()}, "node"),
        lpsp_by_carrier=_series(
            {name: lpsp(system, operation, buses) for name, buses in carriers.items()}, "carrier"
        ),
        indicators=_series(figures, "indicator"),
        choices=pd.Series(taken, dtype=object).rename_axis("choice"),
        costs=assets.asset_table(
            system, ["capital", "fixed_om"], economics.cost_items(system, operation)
        ),
        assets=assets.activity(system, operation),
        fuel_use=assets.fuel_use(system, operation),
        purchases=_series(purchases, "source"),
        hourly=_hourly(system, operation),
        operation=operation,
        warnings=tuple(dict.fromkeys([*case.warnings, *warnings, *cautions])),
    )


def lpsp(system: System, operation: Operation, buses: Iterable[Bus]) -> float:
    """The unmet share of these buses' demand, after savings; zero if they have none."""
    demand, unmet = _demand_and_unmet(system, operation, buses)
    return min(max(unmet / demand, 0.0), 1.0) if demand > 0 else 0.0


def json_number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _plain(values: pd.Series) -> dict[str, float | None]:
    return {str(name): json_number(value) for name, value in values.items()}


def _series(values: Mapping[str, float], index: str) -> pd.Series:
    return pd.Series(dict(values), dtype=float).rename_axis(index)


def _demand_and_unmet(
    system: System, operation: Operation, buses: Iterable[Bus]
) -> tuple[float, float]:
    demand = unmet = 0.0
    for bus in buses:
        if bus.demand is not None:
            demand += system.per_year(bus.demand - audit.saved(system, operation, bus))
            unmet += system.per_year(np.asarray(operation.unmet[bus.name], dtype=float))
    return demand, unmet


def _purchases(system: System, operation: Operation) -> dict[str, float]:
    bought: dict[str, float] = defaultdict(float)
    for flow in system.flows:
        for source, share in flow.buys.items():
            bought[source] += system.per_year(operation.rates[flow.name] * share)
    return dict(bought)


def _hourly(system: System, operation: Operation) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for bus in system.buses:
        if bus.demand is not None:
            columns[f"{bus.name}:demand"] = bus.demand
            columns[f"{bus.name}:unmet"] = operation.unmet[bus.name]
    for flow in system.flows:
        for name, mw in flow.ports.items():
            columns[f"{flow.name}@{name}"] = operation.rates[flow.name] * mw + 0.0  # no -0.0
        if flow.committed:
            columns[f"{flow.name}:running"] = operation.running[flow.name]
    for store in system.stores:
        columns[f"{store.name}:charge"] = operation.charge[store.name]
        columns[f"{store.name}:discharge"] = operation.discharge[store.name]
        columns[f"{store.name}:level"] = assets.held(store, operation)[0]
    return pd.DataFrame(columns, index=system.time, dtype=float)
