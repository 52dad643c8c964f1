"""Hold a solver's answer against the system itself, cost it exactly, and say how good it is."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sizing_ga.accounting import audit, economics
from sizing_ga.errors import SolveError
from sizing_ga.milp.capacities import CURVE_TOLERANCE
from sizing_ga.milp.infeasible import SPECK, describe_unmet, unmet_shares
from sizing_ga.milp.model import Model
from sizing_ga.milp.program import total
from sizing_ga.milp.request import Request
from sizing_ga.milp.solving import OPTIMAL_GAP, Point, Status
from sizing_ga.system import Array, Operation


class Untrusted(SolveError):
    """A solver's answer failed the audit."""


@dataclass(frozen=True, eq=False)
class Optimum:
    """An audited operation in each run, at its exact cost. None costs less than `bound`.

    An LP has `marginal_costs` by run and bus, per MWh, and `shadow_prices` by cap, per unit.
    """

    request: Request
    operations: Sequence[Operation]
    annual_cost: float
    bound: float
    status: Status
    solver: str
    warnings: tuple[str, ...]
    marginal_costs: Sequence[Mapping[str, Array]] | None = None
    shadow_prices: Mapping[str, float] | None = None

    @property
    def operation(self) -> Operation:
        return self.operations[0]

    @property
    def gap(self) -> float:
        above = self.annual_cost - self.bound
        if not above:
            return 0.0
        return above / abs(self.annual_cost) if self.annual_cost else math.inf


def checked(
    model: Model, point: Point, *, fell_short: bool, sized: tuple[Model, Point] | None = None
) -> Optimum:
    """`sized` is the solve that chose the sizes, if another did. The bound and prices are its."""
    request, operations = model.request, model.operations(point)
    runs, weighting = list(zip(request.systems, operations, strict=True)), request.weighting
    faults = [fault for run in runs for fault in audit.faults(*run)]
    short = [
        carrier
        for carrier, columns in model.shortfall.items()
        if fell_short and point.values[columns].sum() > 20 * SPECK
    ]
    faults += _broken_limits(request, operations, short)
    items = [list(economics.cost_items(*run)) for run in runs]
    cost = float(weighting.expected([math.fsum(item[2] for item in each) for each in items]))
    gross = float(weighting.expected([sum(abs(item[2]) for item in each) for each in items]))

    # Runs for reliability alone are in the objective, and not in the annual cost.
    uncounted = sum(
        money
        for weight, each in zip(weighting.weights, items, strict=True)
        for _, category, money in each
        if not weight and category not in economics.OF_CAPACITY
    )
    prover, proof = sized or (model, point)
    bound, rounding = proof.bound - (0.0 if sized else uncounted), 1e-6 * (1 + gross)
    if cost < bound - rounding and not (sized and short):
        faults.append(f"the annual cost of {cost:.10g} is below the bound of {bound:.10g}")
    if faults:
        name = "PIQP" if point.solver == "piqp" else "HiGHS"
        raise Untrusted(f"{name} gave a solution that cannot be trusted:\n" + "\n".join(faults))

    curved = any(size.investment.exponent != 1 for size in request.system.sizes)
    tolerance = (OPTIMAL_GAP + CURVE_TOLERANCE * curved) * abs(cost) + rounding
    status: Status = "time_limit" if point.timed_out or proof.timed_out else "feasible"
    if cost - bound <= tolerance and not (sized and short):
        status = "optimal"
    warnings = [
        f"The {'chosen' if sized else 'pinned'} sizes cannot meet the demand. This is the cheapest "
        f"operation that comes nearest: {describe_unmet(request, operations, carrier)}."
        for carrier in short
    ]
    optimum = Optimum(request, operations, cost, min(bound, cost), status, proof.solver, ())
    optimum = replace(optimum, warnings=(*warnings, *_gap_warnings(optimum, prover, proof)))
    return _priced(optimum, prover, proof)


def _broken_limits(
    request: Request, operations: Sequence[Operation], excused: Sequence[str]
) -> Iterator[str]:
    for carrier in dict.fromkeys(bus.carrier for bus in request.system.buses):
        share = request.weighting.lpsp(unmet_shares(request, operations, carrier))
        if share > request.max_lpsp.get(carrier, 0.0) + 1e-6 and carrier not in excused:
            yield f"the LPSP of {carrier} is {share:.6g}, above its limit"
    if (most := request.max_emissions) is not None:
        runs = zip(request.systems, operations, strict=True)
        emitted = request.weighting.expected([economics.emissions(*run) for run in runs])
        if audit.above_cap(request.system, float(emitted), most):
            yield f"the emissions of {emitted:.8g} t a year are above their limit"


def _gap_warnings(optimum: Optimum, model: Model, point: Point) -> Iterator[str]:
    above = f"up to {100 * optimum.gap:.3g} %" if math.isfinite(optimum.gap) else "any amount"
    if optimum.status == "time_limit":
        yield f"The time limit passed. The annual cost may be {above} above the least."
    elif optimum.status == "feasible":
        cure = "Lower any max that is thousands of times the size chosen, which costs precision."
        if model.request.open_failures:
            cure = "The bound leaves out part of what failures cost. Pin the sizes to close it."
        elif point.interior and model.program.switches.any():
            cure = (
                "The bound lets plant run below its minimum load, so the true gap is likely "
                "smaller. The solver `highs` goes on to close it, which can take hours."
            )
        yield f"The annual cost may be {above} above the least. {cure}"


def _priced(optimum: Optimum, model: Model, point: Point) -> Optimum:
    # With a shortfall, the duals price the hair's breadth by which it may grow.
    if point.duals is None or model.shortfall or model.request.timeline:
        return optimum
    marginal = [
        {
            bus: costs / (weight or math.nan) + 0.0
            for bus, costs in run.marginal_costs(point.duals).items()
        }
        for run, weight in zip(model.runs, model.request.weighting.weights, strict=True)
    ]
    shadow = dict.fromkeys((limit.name for limit in model.limits), 0.0)
    for limit in model.limits:
        if total(limit.usage, point.values) >= limit.per_year - 1e-6 * (1 + abs(limit.per_year)):
            shadow[limit.name] += max(-float(point.duals[limit.row]), 0.0)
    return replace(optimum, marginal_costs=marginal, shadow_prices=shadow)
