"""`study`."""

from pathlib import Path
from typing import Any

import pandas as pd

from sizing_ga.case import load_case
from sizing_ga.cli.study_block import run_plan
from sizing_ga.cli.tables import number
from sizing_ga.cli.terminal import Answer, Rows, progress_bar, warn
from sizing_ga.studies.store import TABLE, WORKBOOK

_MOST_ROWS = 40
_HEADLINES = ("status", "lcoh", "emissions_t", "lpsp", "annual_cost")
_FILES_ONLY = ("regret/runs", "appraisal/cash-flow", "near-optimal/designs", "stages/table")


def run_study(
    path: Path,
    out: Path,
    *,
    seed: int,
    foresight: str | None,
    jobs: int | None,
    scheduler: str | None,
    overwrite: bool,
) -> Answer:
    case = load_case(path)
    warn(case.warnings)
    with progress_bar("Studying") as advance:
        found = run_plan(
            case,
            out,
            {
                "seed": seed,
                "foresight": foresight,
                "jobs": jobs,
                "scheduler": scheduler,
                "overwrite": overwrite,
                "progress": lambda done, total, failed: advance(
                    done, total, f"{done:,} of {total:,} scenarios, {failed:,} failed"
                ),
            },
        )
    warnings = list(dict.fromkeys(found.warnings))
    warn(warning for warning in warnings if warning not in case.warnings)
    table = found.study.table
    blocks: list[str | Rows] = [
        f"{case.name}: {len(table):,} scenarios, {len(found.study.failed):,} failed.",
        _rows(table[[name for name in _HEADLINES if name in table]]),
    ]
    for name, each in found.tables.items():
        if name == "regret/regret":
            each = each.max(axis=1).to_frame(f"largest regret ({case.currency}/year)")
        if name not in _FILES_ONLY:
            blocks += [f"{out / name}.csv", _rows(each)]
    if found.least_regret:
        blocks.append(f"Least regret: the design of '{found.least_regret}'")
    blocks.append(f"Table:    {out / TABLE}\nWorkbook: {out / WORKBOOK}")
    content = {
        "folder": out,
        "scenarios": _records(table),
        "failed": len(found.study.failed),
        "tables": {name: _records(each) for name, each in found.tables.items()},
        "least_regret": found.least_regret,
        "warnings": warnings,
    }
    return Answer(content, blocks, found.errors)


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.reset_index(allow_duplicates=True).to_dict("records")


def _rows(table: pd.DataFrame) -> Rows:
    rows = [[str(table.index.name), *map(str, table.columns)]]
    for name, *cells in table.head(_MOST_ROWS).itertuples(name=None):
        rows.append([str(name), *(c if isinstance(c, str) else number(c) for c in cells)])
    if len(table) > _MOST_ROWS:
        rows.append([f"and {len(table) - _MOST_ROWS:,} more", *[""] * table.shape[1]])
    return rows
