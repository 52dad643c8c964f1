"""The program of a request: the sizes, each run's operation, and the limits over all runs."""

from dataclasses import dataclass, replace

import numpy as np

from sizing_ga.accounting.economics import yearly_cost
from sizing_ga.milp.capacities import add_capacities
from sizing_ga.milp.outages import Outages
from sizing_ga.milp.program import Builder, Columns, Terms, scaled
from sizing_ga.milp.reduced_model import ReducedModel
from sizing_ga.milp.request import Request
from sizing_ga.milp.run_model import RunModel
from sizing_ga.milp.solving import Point
from sizing_ga.system import Array, Operation, Size, System

MAX_EMISSIONS = "max_emissions"

# What stands for a size of zero. An interior point's is a share of the peak demand.
_SPECK, _INTERIOR_SPECK = 1e-9, 1e-6


@dataclass(frozen=True, eq=False)
class Limit:
    """A cap in one run, or the ceiling on emissions over all of them."""

    name: str
    where: str
    per_year: float
    usage: Terms
    row: int


class Model:
    """A request's program, and where each quantity is in it.

    To explain an infeasible request, `short` lets each carrier's unmet demand pass its limit by
    a `shortfall`, and `spill` lets each bus shed a surplus.
    """

    def __init__(self, request: Request, *, short: bool = False, spill: bool = False) -> None:
        self.request, builder = request, Builder()
        self.capacities = add_capacities(builder, request.system, request.pinned)
        outages, kind = Outages(builder, self.capacities), request.timeline and ReducedModel
        self.runs: list[RunModel] = []
        for run, system in enumerate(request.systems):
            deratings = {}
            if failures := request.open_failures.get(run):
                deratings = outages.deratings(system, failures, request.weighting.names[run])
            parts = builder, request, system, self.capacities, deratings
            weight = request.cost_weights[run]
            self.runs.append((kind or RunModel)(*parts, weight=weight, short=short, spill=spill))

        self.shortfall: dict[str, Columns] = {}
        for carrier, service in self.runs[0].service.items():
            if service.unmet:
                self._limit_unmet(builder, carrier, short)
        weighted = zip(self.runs, request.weighting.weights, strict=True)
        self.emissions = [term for run, w in weighted for term in scaled(run.emissions, w)]
        limits = [
            (cap.name, request.where(number), cap.per_year, run.usage(place))
            for number, run in enumerate(self.runs)
            for place, cap in enumerate(run.system.caps)
        ]
        if request.max_emissions is not None:
            limits.append((MAX_EMISSIONS, "", request.max_emissions, self.emissions))
        self.limits = [Limit(*each, builder.total(each[3], upper=each[2])) for each in limits]
        self.shortfall_row = builder.total([(column, 1.0) for column in self.shortfall.values()])
        self.program = builder.finish().charging(self.emissions, request.carbon_price)

    @property
    def has_free_sizes(self) -> bool:
        return not all(each.pinned for each in self.capacities.values())

    def sizes(self, values: Array, *, interior: bool) -> dict[str, float]:
        speck = _INTERIOR_SPECK * peak_demand(self.request.system) if interior else _SPECK
        return {name: each.read(values, speck) for name, each in self.capacities.items()}

    def operations(self, point: Point) -> list[Operation]:
        """One for each run."""
        sizes = self.sizes(point.values, interior=point.interior)
        operations = [run.operation(point.values, sizes) for run in self.runs]
        if point.interior:
            # A size that costs nothing lies anywhere above its use, often halfway to its max.
            for name, each in self.capacities.items():
                if not each.pinned and _may_shrink(self.request, each.size):
                    pairs = zip(self.request.systems, operations, strict=True)
                    used = max(_used(name, *pair) for pair in pairs)
                    sizes[name] = min(sizes[name], max(used, each.size.minimum))
        return [replace(operation, sizes=sizes) for operation in operations]

    def _limit_unmet(self, builder: Builder, carrier: str, short: bool) -> None:
        """unmet <= max_lpsp x (demand - savings), as the mean share in each group of runs."""
        share, groups = self.request.max_lpsp.get(carrier, 0.0), self.request.weighting.groups
        if short:
            self.shortfall[carrier] = builder.columns(len(groups))
        for number, group in enumerate(groups):
            services = [(self.runs[run].service[carrier], weight) for run, weight in group.items()]
            demand = sum(weight * service.demand for service, weight in services)
            terms: Terms = [(self.shortfall[carrier][[number]], -1.0)] if short else []
            for service, weight in services:
                factor = weight * demand / service.demand if service.demand else weight
                terms = [*terms, *scaled([*service.unmet, *scaled(service.saved, share)], factor)]
            builder.total(terms, upper=share * demand)


def peak_demand(system: System) -> float:
    """In MW, of all carriers and nodes together."""
    return sum(float(np.abs(b.demand).max()) for b in system.buses if b.demand is not None) or 1.0


def _may_shrink(request: Request, size: Size) -> bool:
    """Whether it costs nothing, and only ever acts as a ceiling."""
    system = request.system
    rated = [flow for flow in system.flows if flow.size == size.name]
    return not (
        yearly_cost(size, size.maximum)
        or size.step
        or size.catalogue
        or request.open_failures
        or any(flow.must_run or flow.committed for flow in rated)
        or any(s.energy == size.name and (s.start_share or s.end_share) for s in system.stores)
        or any(allowance.size == size.name for allowance in system.allowances)
    )


def _used(size: str, system: System, operation: Operation) -> float:
    """The least that a size could be in an operation."""
    needs = [0.0]
    for flow in system.flows:
        if flow.size == size:
            rate, limit = operation.rates[flow.name], np.broadcast_to(flow.limit, system.steps)
            needs.append((rate[limit > 0] / limit[limit > 0]).max(initial=0.0))
    for store in system.stores:
        power = max(operation.charge[store.name].max(), operation.discharge[store.name].max())
        if store.power == size:
            needs.append(power)
        if store.energy == size:
            mwh = max(operation.level[store.name].max(), power / (store.c_rate or np.inf))
            needs.append(mwh / store.per_size)
    return float(max(needs))
