"""The work of one scenario. It arrives with its case and leaves as data, so it needs no file."""

import math
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import sizing_ga
from sizing_ga.accounting.result import Result
from sizing_ga.case import Case
from sizing_ga.errors import SolveError
from sizing_ga.search.goals import choose_goals
from sizing_ga.simulation.simulator import CARBON_WEIGHT, figure_names
from sizing_ga.studies.variants import fitted, fixed_sizes
from sizing_ga.system import HEAT

NO_SHORTAGE = 1e-6  # an LPSP that single precision stirs up


@dataclass(frozen=True)
class Outcome:
    """One scenario's design and figures, and the files of its front by relative path."""

    figures: dict[str, float]
    design: dict[str, float]
    indicators: dict[str, float]
    choices: dict[str, str]
    warnings: tuple[str, ...]
    files: dict[str, bytes] = field(default_factory=dict)


def figures_of(case: Case, result: Result) -> dict[str, float]:
    known: dict[Any, float] = {
        **result.indicators.to_dict(),
        **{f"lpsp_{carrier}": share for carrier, share in result.lpsp_by_carrier.items()},
    }
    return {
        name: float(known[name] if name in known else getattr(result, name))
        for name in figure_names(case.system)
    }


def shortages(figures: Any) -> dict[str, float]:
    """The LPSP of each carrier, from the figures of one design."""
    return {
        name: share
        for name, share in figures.items()
        if name.startswith("lpsp") and "." not in name and not math.isnan(share)
    }


def unmet_mwh(case: Case, result: Result) -> float:
    """A year's unmet demand, of all carriers."""
    system = case.system
    demand = dict.fromkeys((bus.carrier for bus in system.buses), 0.0)
    for bus in system.buses:
        if bus.demand is not None:
            demand[bus.carrier] += system.per_year(bus.demand)
    if result.heat_delivered:  # what is left after savings
        demand[HEAT] = result.heat_delivered / (1 - result.lpsp)
    shares = {HEAT: result.lpsp, **result.lpsp_by_carrier.to_dict()}
    return sum(share * demand[str(carrier)] for carrier, share in shares.items())


def run_scenario(
    case: Case,
    design: dict[str, Any] | None,
    find: str,
    seed: int,
    foresight: float | None,
    threads: int,
) -> Outcome:
    files: dict[str, bytes] = {}
    warnings: tuple[str, ...] = ()
    if design is None:
        if find == "front":
            front = sizing_ga.size(case, seed=seed, jobs=threads, foresight=foresight)
            files = _files_of(front)
        else:
            front = sizing_ga.size(
                case,
                seed=seed,
                jobs=threads,
                foresight=foresight,
                objectives=[choose_goals(case, None, None).money],
                caps={"lpsp": case.search.caps.get("lpsp", 0.0)},
            )
        design, warnings = {str(k): v for k, v in front.cheapest.items()}, front.warnings
    weight = float(design.get(CARBON_WEIGHT, 0.0))
    result = sizing_ga.simulate(case, design, foresight=foresight, jobs=threads)
    figures = figures_of(case, result)
    return Outcome(
        figures=figures,
        design={str(k): float(v) for k, v in result.sizes.items()} | {CARBON_WEIGHT: weight},
        indicators={"heat_delivered": result.heat_delivered}
        | {str(k): float(v) for k, v in result.indicators.items() if k not in figures},
        choices={str(name): taken for name, taken in result.choices.items()},
        warnings=tuple(dict.fromkeys((*warnings, *result.warnings))),
        files=files,
    )


def _files_of(front: "sizing_ga.Front") -> dict[str, bytes]:
    """A scenario's result folder has its plot, so it is saved as a user's script would."""
    with tempfile.TemporaryDirectory(prefix="sizing-ga-") as name:
        folder = sizing_ga.save_front(front, Path(name))
        return {
            path.relative_to(folder).as_posix(): path.read_bytes()
            for path in sorted(folder.rglob("*"))
            if path.is_file()
        }


def run_designs(
    case: Case,
    designs: list[tuple[dict[str, float], dict[str, float]]],
    foresight: float | None,
    threads: int,
) -> list[dict[str, float] | str]:
    """The figures of each design, given with its fixed sizes, or why it cannot be run here."""
    names = {size.name for size in case.system.sizes}
    unbuilt = dict.fromkeys(sorted(names - set(fixed_sizes(case.system))), 0.0)
    rows: list[dict[str, float] | str] = []
    for design, fixed in designs:
        sizes = {k: v for k, v in fitted(design, fixed, case).items() if v or k in names}
        try:
            result = sizing_ga.simulate(
                case, {**unbuilt, **sizes}, foresight=foresight, jobs=threads
            )
        except (sizing_ga.InputError, SolveError) as error:
            rows.append("; ".join(str(error).splitlines()))
        else:
            rows.append(figures_of(case, result) | {"unmet_mwh": unmet_mwh(case, result)})
    return rows
