"""Designs of a front against the MILP at the same emissions and LPSP, and the better of the two."""

import itertools
import math
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from sizing_ga.cores import count_jobs
from sizing_ga.errors import InputError, SolveError
from sizing_ga.files import check_writable_file, csv_text, read_text, write_atomically
from sizing_ga.milp.optimum import effort_problems
from sizing_ga.milp.reference import MilpResult, solve_whole
from sizing_ga.milp.request import Limits
from sizing_ga.milp.solving import Effort
from sizing_ga.runs.folder import VERIFY, load_front
from sizing_ga.search.goals import NO_UNMET_HEAT, PROFIT, Goals
from sizing_ga.system import HEAT

if TYPE_CHECKING:
    from sizing_ga.search import Front

MODES = ("pinned", "free")
_FIGURES = ("lcoh", "emissions_t", "lpsp", "annual_cost")
_OUTCOME = ("gap", "annual_cost", "lcoh", "bound", "status", "seconds")
SEARCH = "search"

# The front's figures are rounded sums. Without this slack, a design that already emits the least
# its sizes allow could be infeasible under its own figure. It can only widen a gap.
_RELATIVE_SLACK = 1e-6
_LEAST_GAIN = 1e-5  # of the annual cost: less may come from that slack, or from a solver's own gap


def verify(
    front: "Front | str | os.PathLike[str]",
    *,
    designs: Iterable[str | int] | str | int | None = None,
    time_limit: float | None = None,
    progress: Callable[[int, int], None] | None = None,
    solver: str = "auto",
    jobs: int | None = None,
) -> pd.DataFrame:
    """Re-solve designs with the MILP, with their sizes pinned and with sizes free.

    Each solve is capped at the design's own emissions and LPSP.

    Args:
        front: A Front, or a result folder, which gets each finished row added to its verify.csv.
        designs: Names such as "knee", or row numbers; by default the named designs.
        time_limit: Seconds for each solve; by default no limit.
        progress: Called with the solves done and the solves in all.
        solver: "auto", "piqp" or "highs", as for `solve_milp`.
        jobs: Solves that run at once; by default one on each core.

    Returns:
        A row per design, with the columns of verify.csv. `pinned_gap` and `free_gap` are the
        design's annual cost above the MILP's, as a share of the MILP's. A solve without an answer
        leaves NaN, and its reason as the status. `best` says whose design is the better: "search",
        "milp_pinned" or "milp_free". Its figures are in `best_annual_cost` and so on, and its sizes
        in `best:SIZE`.

    Raises:
        InputError: An option or the folder is not valid, or a design is not on the front.
    """
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"time limit: is {time_limit}; give a number of seconds above zero")
    if problems := list(effort_problems(solver, None)):
        raise InputError(problems)
    effort, record = Effort(solver, jobs=count_jobs(jobs)), None
    if isinstance(front, str | os.PathLike):
        record = Path(front) / VERIFY
        front = load_front(front)
        check_writable_file(record)
        _earlier_rows(front, record)
    chosen = chosen_rows(front, designs)
    report = progress or (lambda done, total: None)
    total = len(chosen) * len(MODES)
    shown = {number: front.table.loc[[number]].iloc[0] for number in chosen}
    alone = replace(effort, jobs=max(effort.jobs // total, 1))

    def solve(task: tuple[int, str]) -> MilpResult | SolveError:
        try:
            return _solve(front, shown[task[0]], task[1], time_limit, alone)
        except SolveError as error:
            return error

    rows: dict[int, dict[str, Any]] = {}
    with closing(effort.map(solve, itertools.product(chosen, MODES))) as outcomes:
        for number, design in shown.items():
            row: dict[str, Any] = {key: float(design[key]) for key in _FIGURES}
            row["name"] = " ".join(name for name, at in front.named.items() if at == number)
            solved = {}
            for done, mode in enumerate(MODES):
                report(len(rows) * len(MODES) + done, total)
                if isinstance(result := next(outcomes), SolveError):
                    row[f"{mode}_status"] = "failed: " + " ".join(str(result).split())
                else:
                    solved[mode] = result
                    outcome = _outcome(row["annual_cost"], result)
                    row |= {f"{mode}_{key}": value for key, value in outcome.items()}
            rows[number] = row | _best(front, design, solved)
            if record is not None:
                added = csv_text(_table(front, {number: rows[number]}), header=False)
                write_atomically(record, _earlier_rows(front, record) + added)
    report(total, total)
    return _table(front, rows)


def chosen_rows(front: "Front", designs: Iterable[str | int] | str | int | None) -> list[int]:
    """The rows that names and numbers stand for; by default the named ones."""
    if designs is None:
        designs = front.named
    if isinstance(designs, str) or not isinstance(designs, Iterable):
        designs = [designs]
    cure = f"give {', '.join(front.named)} or a row from 0 to {len(front.table) - 1}"
    rows, problems = [], []
    for design in designs:
        row = front.named.get(design, design) if isinstance(design, str) else design
        whole = row.isdecimal() if isinstance(row, str) else isinstance(row, Integral)
        if whole and int(row) in front.table.index:
            rows.append(int(row))
        else:
            problems.append(f"design {design!r}: is not on the front; {cure}")
    if problems or not rows:
        raise InputError(problems or f"designs: is empty; {cure}")
    return list(dict.fromkeys(rows))


def unmet_shares(front: "Front", design: pd.Series, *, pinned: bool) -> dict[str, float]:
    """By carrier, so that the MILP may shed no power on account of the design's unmet heat."""
    shares = {}
    for bus in front.case.system.buses:
        if bus.demand is not None:
            share = float(design.get("lpsp" if bus.carrier == HEAT else f"lpsp_{bus.carrier}", 0))
            eased = min(share * (1 + _RELATIVE_SLACK) + NO_UNMET_HEAT * pinned, 1.0)
            # Free sizes make up for rounding, and a program with no unmet demand is quicker.
            shares[bus.carrier] = eased if pinned or share > NO_UNMET_HEAT else 0.0
    return shares


def _solve(
    front: "Front", design: pd.Series, mode: str, time_limit: float | None, effort: Effort
) -> MilpResult:
    pinned = {size.name: float(design[size.name]) for size in front.case.system.sizes}
    emitted = float(design["emissions_t"])
    most = emitted + abs(emitted) * _RELATIVE_SLACK
    limits = Limits(most, unmet_shares(front, design, pinned=mode == "pinned"), time_limit)
    return solve_whole(front.case, pinned if mode == "pinned" else None, limits, effort)


def _outcome(annual_cost: float, result: MilpResult) -> dict[str, Any]:
    # An unfinished solve may lie far above the optimum, which would flatter the design.
    least = result.annual_cost if result.status == "optimal" else result.bound
    gap = (annual_cost - least) / abs(least) if least else math.nan
    return {key: gap if key == "gap" else getattr(result, key) for key in _OUTCOME}


def _best(front: "Front", design: pd.Series, solved: Mapping[str, MilpResult]) -> dict[str, Any]:
    """The columns of the best design. A tie stays with the search, and then with its sizes."""
    source, best, warnings = SEARCH, design.to_dict(), []
    for mode, result in solved.items():
        if _beats(front, result, best):
            source = f"milp_{mode}"
            best = result.indicators.to_dict() | result.sizes.to_dict()
            best |= {key: getattr(result, key) for key in _FIGURES}
            warnings = [each for each in result.warnings if each not in front.case.warnings]
    return (
        {"best": source, "best_warnings": " ".join(warnings)}
        | {f"best_{key}": float(best[key]) for key in _FIGURES}
        | {f"best:{size.name}": float(best[size.name]) for size in front.case.system.sizes}
    )


def _beats(front: "Front", result: MilpResult, other: Mapping[Any, float]) -> bool:
    """The MILP can lower the annual cost by serving less heat, and worsen LCOH or profit by it."""
    if not result.annual_cost < other["annual_cost"] - _LEAST_GAIN * abs(other["annual_cost"]):
        return False
    money = Goals(front.objectives, {}, default_money="annual_cost").money
    if money == PROFIT:
        return result.indicators[PROFIT] >= other[PROFIT]
    return getattr(result, money) <= other[money]


def _table(front: "Front", rows: Mapping[int, Mapping[str, Any]]) -> pd.DataFrame:
    columns = [
        "name",
        *_FIGURES,
        *(f"{mode}_{key}" for mode in MODES for key in _OUTCOME),
        "best",
        *(f"best_{key}" for key in (*_FIGURES, "warnings")),
        *(f"best:{size.name}" for size in front.case.system.sizes),
    ]
    index = pd.Index(list(rows), name="design")
    return pd.DataFrame(list(rows.values()), index=index, columns=columns)


def _earlier_rows(front: "Front", record: Path) -> str:
    header = csv_text(_table(front, {}))
    text = read_text(record) if record.exists() else header
    if text.splitlines()[: len(header.splitlines())] != header.splitlines():
        raise InputError(f"{record}:1: has other columns than verify writes; move the file away")
    return text if text.endswith("\n") else text + "\n"
