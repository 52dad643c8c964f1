"""What the exact reference is asked: the runs to get through, the sizes held, and the limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from sizing_ga.accounting.weighting import Weighting
from sizing_ga.errors import InputError
from sizing_ga.milp.timeline import Timeline
from sizing_ga.system import System

if TYPE_CHECKING:
    from sizing_ga.case import Case
    from sizing_ga.uncertainty.failures import OpenFailures

_MOST_STEPS = 1_000_000  # in all runs: a year of hours takes PIQP about 0.15 GB


@dataclass(frozen=True)
class Limits:
    """The options of `solve_milp` that hold for each of its solves."""

    max_emissions: float | None = None
    max_lpsp: Mapping[str, float] | None = None
    time_limit: float | None = None
    exclusive: bool = False


@dataclass(frozen=True, eq=False)
class Request:
    """`systems` has one for each run. They share their sizes, and each keeps its own caps.

    `max_lpsp` is by carrier, and one that it leaves out has no unmet demand. `max_emissions`
    limits the expected tonnes, and `carbon_price` adds them to the objective.
    """

    systems: tuple[System, ...]
    pinned: Mapping[str, float] = field(default_factory=dict)
    max_emissions: float | None = None
    max_lpsp: Mapping[str, float] = field(default_factory=dict)
    exclusive: bool = False
    carbon_price: float = 0.0
    timeline: Timeline | None = None  # of a reduction, which the system is smoothed by
    weighting: Weighting = field(default_factory=Weighting)
    open_failures: Mapping[int, "OpenFailures"] = field(default_factory=dict)  # by run

    @property
    def system(self) -> System:
        return self.systems[0]

    @property
    def is_final(self) -> bool:
        """Whether the operation that solves it is the one to report."""
        free = len(self.pinned) < len(self.system.sizes)
        return not self.open_failures and (all(self.weighting.weights) or not free)

    @property
    def cost_weights(self) -> tuple[float, ...]:
        """A run for reliability alone must sway no size, but is run cheaply once all are known."""
        return tuple(weight or float(self.is_final) for weight in self.weighting.weights)

    def where(self, run: int) -> str:
        return f" in the year '{self.weighting.names[run]}'" if len(self.systems) > 1 else ""

    def over_years(self, case: "Case") -> "Request":
        """The same request in each run of the case's `years` and `failures`, if it has any."""
        if not (case.years or case.failures):
            return self
        from sizing_ga.uncertainty.failures import Draw
        from sizing_ga.uncertainty.years import declared_years, weighting_of

        years, systems = declared_years(case), []
        still_open: dict[int, OpenFailures] = {}
        for run, year in enumerate(years):
            system, axis = year.make()
            if case.failures:
                draw = Draw(system, axis, case.failures, year.stream)
                system, failures = draw.as_far_as_known(self.pinned)
                still_open |= {run: failures} if failures else {}
            systems.append(system)
            if sum(each.steps for each in systems) > _MOST_STEPS:
                raise InputError(
                    f"{case.path}: its {len(years)} runs have over {_MOST_STEPS:,} steps in all, "
                    "too many for one program; give fewer `years` or `draws`, or a longer `step`"
                )
        weighting = weighting_of(case, years)
        return replace(self, systems=tuple(systems), weighting=weighting, open_failures=still_open)
