"""What a search minimises, and the limits that it keeps."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from sizing_ga.case import Case
from sizing_ga.errors import InputError
from sizing_ga.simulation.simulator import FIGURES, PROFIT, figure_names
from sizing_ga.system import Array

_MONEY = ("lcoh", "annual_cost", PROFIT)
DEFAULT_LPSP_CAP = 0.01
NO_UNMET_HEAT = 1e-9  # an LPSP that is rounding, not shortage


@dataclass(frozen=True)
class Goals:
    objectives: tuple[str, ...]
    caps: dict[str, float]
    default_money: str = "lcoh"

    @property
    def money(self) -> str:
        """The figure by which one design is cheaper than another."""
        return next((name for name in self.objectives if name in _MONEY), self.default_money)

    @property
    def other_money(self) -> list[str]:
        """Further objectives of money, such as profit beside LCOH."""
        return [name for name in self.objectives if name in _MONEY and name != self.money]

    @property
    def minds_emissions(self) -> bool:
        return "emissions_t" in self.objectives or "emissions_t" in self.caps

    @property
    def edge_lpsp(self) -> float:
        """The LPSP up to which a design lies on the edge that planners care most about."""
        return NO_UNMET_HEAT if "lpsp" in self.objectives else max(self.caps["lpsp"], NO_UNMET_HEAT)

    def scores(self, figures: Mapping[str, Array]) -> Array:
        """A column per objective, lower being better."""
        return np.column_stack([score(name, figures[name]) for name in self.objectives])

    def excess(self, figures: Mapping[str, Array]) -> dict[str, Array]:
        """By cap, how far each design is above it, relative to the cap and the figure."""
        above = {}
        for name, cap in self.caps.items():
            values = np.minimum(score(name, figures[name]), 1e300)
            span = 1.0 if name.startswith("lpsp") else np.abs(values) + abs(cap) + 1e-300
            above[name] = np.maximum(values - cap, 0.0) / span
        return above


def score(name: str, values: Array) -> Array:
    """A figure as the search sees it: lower is better, and rounding is no shortage."""
    if name.startswith("lpsp"):
        return np.where(values > NO_UNMET_HEAT, values, 0.0)
    return -values if name == PROFIT else values


def choose_goals(
    case: Case, objectives: Sequence[str] | None, caps: Mapping[str, float] | None
) -> Goals:
    """Arguments come before the case's `search` block, and that before the defaults."""
    figures = figure_names(case.system)
    # Insulation lowers the heat that LCOH divides by, so by LCOH it would never pay.
    money = "annual_cost" if any(flow.role == "saving" for flow in case.system.flows) else "lcoh"
    if objectives is None:
        objectives = case.search.objectives or (money, "emissions_t", "lpsp")
    names = (objectives,) if isinstance(objectives, str) else tuple(objectives)
    fully_met = {name: 0.0 for name in figures if name.startswith("lpsp_")}
    limits = {"lpsp": DEFAULT_LPSP_CAP, **fully_met, **case.search.caps, **(caps or {})}
    if problems := [*_objective_problems(names, figures), *_cap_problems(limits, figures)]:
        raise InputError(problems)
    return Goals(names, {name: float(cap) for name, cap in limits.items()}, money)


def _objective_problems(objectives: tuple[str, ...], figures: tuple[str, ...]) -> Iterator[str]:
    known = ", ".join([*FIGURES, PROFIT])
    if not objectives:
        yield f"objectives: none are given; choose from {known}"
    for name in dict.fromkeys(objectives):
        if name not in (*FIGURES, PROFIT):
            yield f"objectives: '{name}' is unknown; choose from {known}"
        elif name not in figures:
            yield "objectives: profit needs a tariff; add `tariff` to the case"
        elif objectives.count(name) > 1:
            yield f"objectives: '{name}' is listed twice; remove one"


def _cap_problems(caps: Mapping[str, float], figures: tuple[str, ...]) -> Iterator[str]:
    known = [name for name in figures if name != PROFIT]
    for name, cap in caps.items():
        if name not in known:
            yield f"caps: '{name}' cannot be capped; choose from {', '.join(known)}"
        elif isinstance(cap, bool) or not isinstance(cap, Real) or not math.isfinite(cap):
            yield f"caps: {name} is {cap!r}; give a finite number"
        elif name.startswith("lpsp") and not 0 <= cap < 1:
            yield f"caps: {name} is {cap:g}; give a share from 0 to below 1, such as 0.01 for 1 %"
