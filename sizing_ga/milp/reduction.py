"""Sizing on fewer steps, and running the design that comes of it on all of them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

from sizing_ga.errors import SolveError
from sizing_ga.milp.checking import Optimum
from sizing_ga.milp.clustering import count_problems, seed_problems, typical_timeline
from sizing_ga.milp.optimum import optimise
from sizing_ga.milp.request import Limits
from sizing_ga.milp.solving import Effort, OutOfTime, Status
from sizing_ga.milp.timeline import COARSE_HOURS, PEAK_DAYS, Timeline, masked_timeline
from sizing_ga.system import Operation, System

if TYPE_CHECKING:
    from sizing_ga.case import Case

Engine = Literal["milp", "dispatch"]


@dataclass(frozen=True)
class Reduction:
    """What a reduced model made of its own design. None of it is a bound, or true of the case.

    Attributes:
        method: "typical_days" or "masked".
        settings: The options of that method, with their defaults filled in.
        steps: The steps of the reduced model.
        status: How its solve ended: "optimal", "time_limit" or "feasible".
        lpsp: That of heat. `lpsp_by_carrier` has the other demands.
        seconds: The time taken to reduce and size, without the run on the full series.
        rerun: What ran the design on the full series: the "milp", or the "dispatch" rules.
    """

    method: Literal["typical_days", "masked"]
    settings: dict[str, float]
    steps: int
    status: Status
    annual_cost: float
    emissions_t: float
    lpsp: float
    lpsp_by_carrier: dict[str, float]
    seconds: float
    rerun: Engine


@dataclass(frozen=True)
class Method:
    """The options of `solve_milp` that ask for a reduction."""

    typical_days: int | None
    seed: int | None
    masked: bool
    peak_days: int | None
    coarse_hours: float | None

    @property
    def reduces(self) -> bool:
        return self.masked or self.typical_days is not None

    @property
    def settings(self) -> dict[str, Any]:
        if self.typical_days is not None:
            return {"typical_days": int(self.typical_days), "seed": int(self.seed or 0)}
        return {
            "peak_days": PEAK_DAYS if self.peak_days is None else int(self.peak_days),
            "coarse_hours": float(self.coarse_hours or COARSE_HOURS),
        }

    def problems(self) -> Iterator[str]:
        if not isinstance(self.masked, bool):
            yield f"masked: {self.masked!r} is not True or False. Give the days as peak_days"
        if self.typical_days is not None:
            yield from count_problems("typical_days", self.typical_days, 1)
            if self.masked:
                yield "typical_days: cannot be combined with masked. Choose one reduction"
        if self.seed is not None:
            yield from seed_problems(self.seed)
            if self.typical_days is None:
                yield "seed: only typical days are drawn at random. Give typical_days, or drop it"
        if self.peak_days is not None:
            yield from count_problems("peak_days", self.peak_days, 0)
        hours: Any = self.coarse_hours
        if hours is not None and not (
            isinstance(hours, Real) and not isinstance(hours, bool) and 0 < float(hours) < math.inf
        ):
            yield f"coarse_hours: {hours!r} is not a number above 0. Give hours"
        for name in ("peak_days", "coarse_hours"):
            if getattr(self, name) is not None and not self.masked:
                yield f"{name}: belongs to masked resolution. Add masked, or drop it"

    def timeline(self, system: System) -> Timeline:
        if self.masked:
            return masked_timeline(system, **self.settings)
        return typical_timeline(system, self.settings["typical_days"], self.settings["seed"])


def rerun(
    case: "Case", sizes: Mapping[str, float], limits: Limits, effort: Effort
) -> tuple[Operation, Engine, list[str]]:
    """A design on the full series: within the limits if it can be, and else with a warning."""
    system = case.system
    warnings: list[str] = []

    def operated(ceiling: float | None) -> Optimum:
        if not (left := effort.seconds_left):
            raise OutOfTime
        eased = replace(limits, max_emissions=ceiling, time_limit=left)
        return optimise(system, sizes, **vars(eased), nearest=True, effort=effort)

    if any(flow.min_load > 0 and (not flow.size or sizes[flow.size]) for flow in system.flows):
        reason = "minimum loads would need a binary in every step"
    else:
        failures: list[str] = []
        for ceiling in dict.fromkeys([limits.max_emissions, None]):
            try:
                optimum = operated(ceiling)
            except OutOfTime:
                reason = "the time limit passed"
                break
            except SolveError as error:
                failures.append(str(error))
                reason = "the MILP found no operation within the case's limits"
            else:
                for failure in failures:
                    warnings.append(
                        f"On the full series the design was run without max_emissions. {failure}"
                    )
                return optimum.operation, "milp", [*warnings, *optimum.warnings]
        warnings += [f"On the full series: {failure}" for failure in failures[-1:]]

    from sizing_ga.simulation import simulate

    warnings.append(
        f"The dispatch rules ran the design on the full series, since {reason}. They do not steer "
        "by max_emissions or max_lpsp, and the best operation may cost less or leave less unmet."
    )
    try:
        result = simulate(case, sizes)
    except SolveError as error:
        lines = ["The reduced model's design cannot run on the full series.", *warnings[:-1]]
        raise SolveError("\n".join([*lines, str(error)])) from None
    return result.operation, "dispatch", [*warnings, *result.warnings]
