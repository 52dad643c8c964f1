"""The MILP of a case, as users call it."""

import math
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from sizing_ga.accounting import economics
from sizing_ga.accounting.expectation import expected_result
from sizing_ga.accounting.result import Result, json_number, lpsp, summarise
from sizing_ga.cores import count_jobs
from sizing_ga.errors import InputError, SolveError
from sizing_ga.milp.optimum import optimise
from sizing_ga.milp.reduction import Method, Reduction, rerun
from sizing_ga.milp.request import Limits
from sizing_ga.milp.solving import Effort
from sizing_ga.system import HEAT

if TYPE_CHECKING:
    from sizing_ga.case import Case


@dataclass(frozen=True, eq=False)
class MilpResult(Result):
    """A result, and how near to the optimum it is proven to be.

    Attributes:
        status: "optimal" if the gap is within 0.01 %, or 0.06 % with a power-law cost. Else
            "time_limit" for the best solution found by then, "feasible" if the method could prove
            no more, or "reduced" if the sizes come from a reduced model, which proves nothing.
        bound: Money a year below which no solution lies. Minus infinity if none was proven.
        gap: (annual_cost - bound) / |annual_cost|.
        seconds: The time taken to build, solve and check.
        reduction: The reduced model's own figures, if there was one. All others are those of
            its design on the full series.
        solver: "piqp" or "highs", whichever found the answer.
        marginal_costs: By step and bus, what one more MWh of demand would add to the annual cost.
            None unless the program is an LP that meets its demand.
        shadow_prices: By cap, what one more tonne or MWh a year would save. None likewise.
    """

    status: Literal["optimal", "time_limit", "feasible", "reduced"]
    bound: float
    gap: float
    seconds: float
    reduction: Reduction | None = None
    solver: str = field(default="highs", kw_only=True)
    marginal_costs: pd.DataFrame | None = field(default=None, kw_only=True, repr=False)
    shadow_prices: pd.Series | None = field(default=None, kw_only=True, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, fit for strict JSON.

        Returns:
            What `Result.to_dict` gives, with `status`, `bound`, `gap`, `seconds`, `solver`,
            `shadow_prices` and any `reduction`.
        """
        reduction = {} if self.reduction is None else {"reduction": asdict(self.reduction)}
        return super().to_dict() | {
            "status": self.status,
            "bound": json_number(self.bound),
            "gap": json_number(self.gap),
            "seconds": self.seconds,
            "solver": self.solver,
            "shadow_prices": None if self.shadow_prices is None else self.shadow_prices.to_dict(),
            **reduction,
        }


def solve_milp(
    case: "Case",
    sizes: Mapping[str, float | str] | None = None,
    *,
    max_emissions: float | None = None,
    max_lpsp: float | Mapping[str, float] | None = None,
    time_limit: float | None = None,
    period: tuple[Any, Any] | None = None,
    exclusive: bool = False,
    typical_days: int | None = None,
    seed: int | None = None,
    masked: bool = False,
    peak_days: int | None = None,
    coarse_hours: float | None = None,
    solver: str = "auto",
    jobs: int | None = None,
) -> MilpResult:
    """The design and operation with the least annual cost, over the case's years and failures.

    Args:
        case: The case, from `load_case`.
        sizes: Sizes to pin, in MW and MWh or as text with a unit. The others are free.
        max_emissions: A ceiling in tonnes a year.
        max_lpsp: A ceiling on the unmet share of the heat demand, or ceilings by carrier. All
            other demand is met. Without any, pinned sizes meet as much as they can, with a warning.
        time_limit: Seconds, after which the best solution so far is returned with its gap.
        period: (start, end) as dates or step numbers, the end excluded. It is scaled to a year.
        exclusive: Forbid stores to charge and discharge, and links to flow both ways, at once.
        typical_days: Size on so many k-means days, then run the design on the full series.
        seed: Of the k-means; 0 by default.
        masked: Size on long steps outside the peak days, then run the design on the full series.
        peak_days: The days with the most heat demand, which `masked` keeps whole; 15 by default.
        coarse_hours: The length of the other steps of `masked`; 6 by default.
        solver: "piqp", "highs", or "auto" for PIQP on long series and HiGHS on short ones.
        jobs: Cores for branching on the investments of a long series, which uses two at most.

    Returns:
        The best design found, its yearly figures and operation, and its `gap` to the optimum.

    Raises:
        InputError: A size or an option is not valid.
        SolveError: A limit cannot be met, or the time ran out with no solution.
    """
    method = Method(typical_days, seed, masked, peak_days, coarse_hours)
    if problems := list(method.problems()):
        raise InputError(problems)
    if method.reduces or period is not None:
        case.refuse_risks("a time reduction" if method.reduces else "the MILP of a period")
    if period is not None:
        if not isinstance(period, tuple | list) or len(period) != 2:
            raise InputError(f"period: {period!r} is not a pair. Give (start, end)")
        case = case.during(*period)
    if max_lpsp is not None and not isinstance(max_lpsp, Mapping):
        max_lpsp = {HEAT: max_lpsp}
    effort = Effort(solver, jobs=count_jobs(jobs))
    limits = Limits(max_emissions, max_lpsp, time_limit, exclusive)
    if method.reduces:
        return _solve_reduced(case, sizes, method, limits, effort)
    return solve_whole(case, sizes, limits, effort)


def solve_whole(
    case: "Case", sizes: Mapping[str, float | str] | None, limits: Limits, effort: Effort
) -> MilpResult:
    """On all steps of all runs."""
    started = time.perf_counter()
    optimum = optimise(case.system, sizes, **vars(limits), years_of=case, effort=effort)
    if case.years or case.failures:
        request = optimum.request
        runs = zip(request.systems, optimum.operations, strict=True)
        result = expected_result(case, request.weighting, runs, optimum.warnings, told=(HEAT,))
    else:
        result = summarise(case, optimum.operation, optimum.warnings)
    marginal = shadow = None
    if optimum.marginal_costs is not None:
        shown = 0 if result.years is None else int(result.years["shown"].argmax())
        marginal = pd.DataFrame(dict(optimum.marginal_costs[shown]), index=result.hourly.index)
        shadow = pd.Series(optimum.shadow_prices, dtype=float).rename_axis("cap")
    return MilpResult(
        **vars(result),
        status=optimum.status,
        bound=optimum.bound,
        gap=optimum.gap,
        seconds=time.perf_counter() - started,
        solver=optimum.solver,
        marginal_costs=marginal,
        shadow_prices=shadow,
    )


def _solve_reduced(
    case: "Case",
    sizes: Mapping[str, float | str] | None,
    method: Method,
    limits: Limits,
    effort: Effort,
) -> MilpResult:
    started, max_emissions, max_lpsp = time.perf_counter(), limits.max_emissions, limits.max_lpsp
    timeline = method.timeline(case.system)
    solving = time.monotonic()
    try:
        optimum = optimise(case.system, sizes, **vars(limits), timeline=timeline, effort=effort)
    except SolveError as error:
        raise SolveError(f"In the reduced model, whose series are means: {error}") from None
    sized = time.perf_counter()
    effort = replace(effort, deadline=solving + (limits.time_limit or math.inf))
    operation, engine, warnings = rerun(case, optimum.operation.sizes, limits, effort)

    smoothed = timeline.smoothed(case.system)
    own = {HEAT: 0.0}
    for carrier in dict.fromkeys(bus.carrier for bus in smoothed.buses if bus.demand is not None):
        buses = [bus for bus in smoothed.buses if bus.carrier == carrier]
        own[carrier] = lpsp(smoothed, optimum.operation, buses)
        true = lpsp(case.system, operation, [b for b in case.system.buses if b.carrier == carrier])
        if true > max(own[carrier], (max_lpsp or {}).get(carrier, 0.0)) + 1e-8:
            warnings.append(
                f"On the full series the LPSP of {carrier} is {true:.3g}, where the reduced model "
                f"had {own[carrier]:.3g}. Reduce less, or add capacity."
            )
    emitted = economics.emissions(case.system, operation)
    if max_emissions is not None and emitted > max_emissions + 1e-6 * (1 + abs(max_emissions)):
        warnings.append(
            f"On the full series the design emits {emitted:.7g} t a year, above max_emissions of "
            f"{max_emissions:.7g}. Reduce less, or lower the ceiling."
        )
    warnings += [f"In the reduced model: {warning}" for warning in optimum.warnings]
    warnings = [warning for warning in warnings if warning not in case.warnings]
    reduction = Reduction(
        method="masked" if method.masked else "typical_days",
        settings=method.settings,
        steps=len(timeline.counts),
        status=optimum.status,
        annual_cost=optimum.annual_cost,
        emissions_t=economics.emissions(smoothed, optimum.operation),
        lpsp=own.pop(HEAT),
        lpsp_by_carrier=own,
        seconds=sized - started,
        rerun=engine,
    )
    # Means can make a system cheaper or dearer, and the rerun bounds only these sizes.
    return MilpResult(
        **vars(summarise(case, operation, warnings)),
        status="reduced",
        bound=-math.inf,
        gap=math.inf,
        seconds=time.perf_counter() - started,
        reduction=reduction,
        solver=optimum.solver,
    )
