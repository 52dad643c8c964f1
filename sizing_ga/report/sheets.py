"""The tables of a front's workbook."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from sizing_ga.report.assumptions import assumptions
from sizing_ga.report.titles import figure_titles, indicator_title

if TYPE_CHECKING:
    from sizing_ga.accounting.result import Result
    from sizing_ga.search import Front


class Sheets:
    """Gathers each design's yearly tables, without holding on to its steps."""

    def __init__(self, front: "Front") -> None:
        self._front = front
        self._costs: dict[int, pd.DataFrame] = {}
        self._assets: dict[int, pd.DataFrame] = {}
        self._indicators: dict[int, pd.Series] = {}

    def add(self, row: int, result: "Result") -> None:
        self._costs[row], self._assets[row] = result.costs, result.assets
        self._indicators[row] = result.indicators

    def tables(
        self, checks: pd.DataFrame, warnings: Mapping[int | None, Sequence[str]]
    ) -> dict[str, pd.DataFrame]:
        """`warnings` are by design, and under None for the whole front."""
        front = self._front
        table = front.table.copy()
        names = [" ".join(n for n, at in front.named.items() if at == row) for row in table.index]
        table.insert(0, "name", names)
        if front.floor is not None:
            table["gap_to_floor"] = front.floor.gaps
        tables = {"Front": table}
        if self._costs:
            tables["Costs"] = pd.concat(self._costs, names=["design"]).fillna(0)
            tables["Assets"] = pd.concat(self._assets, names=["design"])
            tables["Indicators"] = pd.DataFrame(self._indicators).T.rename_axis("design")
        if len(checks):
            tables["MILP checks"] = checks
        tables["Assumptions"] = pd.DataFrame(
            [(title, *row) for title, rows in assumptions(front) for row in rows],
            columns=["section", "entry", "value"],
        )
        tables["Warnings"] = pd.DataFrame(
            [("all" if row is None else row, t) for row, texts in warnings.items() for t in texts],
            columns=["design", "warning"],
        )
        tables["Units"] = self._units(tables)
        return tables

    def _units(self, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        case = self._front.case
        rows = [
            ("Front", k, title)
            for k, title in figure_titles(self._front).items()
            if k in tables["Front"]
        ]
        rows += [("Front", size.name, size.unit or "share") for size in case.system.sizes]
        rows += [
            ("Front", "carbon_weight", f"{case.currency}/t; steers dispatch, and is never charged"),
            *[("Front", "gap_to_floor", "Share of the proven floor")] * bool(self._front.floor),
            ("Costs", "all", f"{case.currency}/year; sales are negative"),
            ("Assets", "all", "Per year, in the unit that ends the name"),
            ("MILP checks", "*_gap", "Share of the MILP's annual cost, so 0.01 is 1 per cent"),
        ]
        rows += [
            ("Indicators", str(name), indicator_title(case, str(name))[0])
            for name in tables.get("Indicators", ())
        ]
        return pd.DataFrame(
            [(*row[:2], row[2].replace("(%", "(share")) for row in rows if row[0] in tables],
            columns=["sheet", "column", "unit"],
        )
