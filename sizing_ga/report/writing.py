"""Run every design of a front again, and write its report."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from sizing_ga.errors import InputError, SolveError
from sizing_ga.files import Inputs, check_output, check_writable_file, write_atomically
from sizing_ga.report.checks import latest_checks, read_checks
from sizing_ga.report.design_content import DesignContent
from sizing_ga.report.packing import Packet
from sizing_ga.report.page import page_text
from sizing_ga.report.sheets import Sheets
from sizing_ga.report.workbook import write_workbook
from sizing_ga.runs.folder import PAGE, VERIFY, inputs_of, is_report, load_front
from sizing_ga.runs.verification import chosen_rows
from sizing_ga.simulation.ensemble import Ensemble
from sizing_ga.simulation.simulating import read_design

if TYPE_CHECKING:
    from sizing_ga.accounting.result import Result
    from sizing_ga.search import Front

_BUDGET = 14_000_000  # bytes of designs' data, up to which every design gets every step
# The search adds up in single precision, and a result in double.
_AGREEMENT = {"annual_cost": 1.0, "emissions_t": 0.01, "lpsp": 1e-6}
_RELATIVE_AGREEMENT = 1e-4


def write_report(
    front: "Front | str | os.PathLike[str]",
    path: str | os.PathLike[str] | None = None,
    *,
    designs: Iterable[str | int] | str | int | None = None,
    checks: pd.DataFrame | None = None,
    xlsx: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Path:
    """Write one HTML page that shows every design of a front, and works offline.

    Args:
        front: A Front, or a result folder.
        path: The page, ending in .html. Required for a Front; for a folder, by default its
            report.html.
        designs: Names or rows that keep every step even where the page cannot hold them for all
            designs. The named and the verified ones always do.
        checks: The table that `verify` returns; for a folder, by default its verify.csv.
        xlsx: Where to write the tables as a workbook too.
        progress: Called with the designs done and the designs in all.

    Returns:
        The path of the page.

    Raises:
        InputError: The folder, a path or a design is not valid, or `checks` are of another front.
    """
    return write_and_warn(front, path, designs, checks, xlsx, progress)[0]


def write_and_warn(
    front: "Front | str | os.PathLike[str]",
    path: str | os.PathLike[str] | None,
    designs: Iterable[str | int] | str | int | None,
    checks: pd.DataFrame | None,
    xlsx: str | os.PathLike[str] | None,
    progress: Callable[[int, int], None] | None,
) -> tuple[Path, list[str]]:
    """The page, and the warnings at its top."""
    source, inputs = "checks", Inputs()
    if isinstance(front, str | os.PathLike):
        folder, front = Path(front), load_front(front)
        inputs = inputs_of(front)
        path = _default_page(folder) if path is None else path
        if checks is None:
            checks, source = read_checks(folder / VERIFY), str(folder / VERIFY)
    if path is None:
        raise InputError("path: a Front has no folder; give the page's path, such as report.html")
    inputs += front.case._files
    problems = list(_refusals(Path(path), ".html", inputs))
    problems += _refusals(Path(xlsx), ".xlsx", inputs) if xlsx else ()
    if problems:
        raise InputError(problems)
    checks = latest_checks(checks, front.table, source)
    kept = {*front.named.values(), *checks.index, *chosen_rows(front, designs)}

    shared = list(dict.fromkeys([*front.case.warnings, *front.warnings]))
    warnings: dict[int | None, list[str]] = {None: shared}
    summaries: dict[int, str] = {}
    steps: dict[int, str] = {}
    sheets, used, astray = Sheets(front), 0, 0
    for done, (row, result) in enumerate(rerun(front, front.table.index), 1):
        if isinstance(result, SolveError):
            warnings[row] = faults = [f"This design could not be run again: {result}"]
            summaries[row] = Packet().seal({"warnings": faults})
        else:
            faults = list(_disagreements(front, row, result))
            warnings[row] = [*faults, *(text for text in result.warnings if text not in shared)]
            content = DesignContent(front.case, result)
            summaries[row] = content.summary(warnings[row])
            if row in kept or used <= _BUDGET:
                steps[row] = content.every_step()
            sheets.add(row, result)
        used += len(summaries[row]) + len(steps.get(row, ""))
        astray += bool(faults)
        if progress:
            progress(done, len(front.table))
    if used > _BUDGET:
        steps = {row: packet for row, packet in steps.items() if row in kept}
    if astray:
        shared.append(
            f"{astray:,} of {len(front.table):,} designs did not give the front's figures when "
            "they were run again for this report. Each says so on the page."
        )
    write_atomically(Path(path), page_text(front, checks, shared, summaries, steps))
    if xlsx:
        write_workbook(xlsx, sheets.tables(checks, warnings))
    return Path(path), shared


def _default_page(folder: Path) -> Path:
    path = folder / PAGE
    check_writable_file(path)
    if path.exists() and not is_report(path):
        raise InputError(
            f"{path}: is not a report of sizing-ga, so it is not replaced unasked; "
            "move it, or name the page with --out"
        )
    return path


def rerun(front: "Front", rows: Iterable[int]) -> Iterator[tuple[int, "Result | SolveError"]]:
    """Each design under the front's own rule and foresight."""
    ensemble = Ensemble(front.case, front.dispatch, front.foresight)
    for row in rows:
        design = read_design(front.case.system, front.table.loc[[row]].iloc[0])
        try:
            yield row, ensemble.result(*design)
        except SolveError as error:
            yield row, error


def _disagreements(front: "Front", row: int, result: "Result") -> Iterator[str]:
    for name, slack in _AGREEMENT.items():
        then, now = front.table[name][row], getattr(result, name)
        if not math.isclose(then, now, rel_tol=_RELATIVE_AGREEMENT, abs_tol=slack):
            yield (
                f"The front has {name} = {then:,.8g}, but running the design again gives "
                f"{now:,.8g}. The breakdowns are of the new run. Size the case again with this "
                "version of sizing-ga."
            )


def _refusals(path: Path, ending: str, inputs: Inputs) -> Iterator[str]:
    if path.suffix.lower() != ending:
        yield f"{path}: has the wrong ending; give a name that ends in {ending}"
    try:
        check_output(path, inputs)
    except InputError as error:
        yield from error.problems
