"""A case's whole `study` block: its scenarios, then each analysis, all saved in one folder."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from sizing_ga.case import Case
from sizing_ga.errors import InputError, SolveError
from sizing_ga.errors.wording import suggest
from sizing_ga.files import csv_text, write_atomically
from sizing_ga.report import study_plots as plots
from sizing_ga.report.workbook import write_workbook
from sizing_ga.simulation.simulating import read_design
from sizing_ga.studies import appraisal
from sizing_ga.studies.alternatives import near_optimal
from sizing_ga.studies.parameters import read_span
from sizing_ga.studies.regrets import regret
from sizing_ga.studies.running import Options, run_study, within_folder
from sizing_ga.studies.scenarios import Scenario, block_of, scenarios_of
from sizing_ga.studies.sensitivities import checked_ranges, sensitivity
from sizing_ga.studies.stages import checked_stages, expand
from sizing_ga.studies.store import WORKBOOK
from sizing_ga.studies.study import Study
from sizing_ga.studies.variants import fixed_sizes, variant

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass
class Findings:
    """`tables` are by their path in the folder, without the suffix."""

    study: Study
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    least_regret: str | None = None
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def run_plan(case: Case, folder: Path, options: Options) -> Findings:
    """An analysis that fails is noted in `errors`, and the others still run."""
    _check(case)
    options = {**options, "folder": folder}
    study = run_study(case, **options)
    found = Findings(study, warnings=list(study.warnings))
    found.errors += [f"scenario '{name}': {why}" for name, why in study.failed.items()]
    plan = _Plan(case, folder, {**options, "overwrite": False}, found)
    steps: dict[str, Callable[[], None]] = {
        "regress": plan.regress,
        "regret": plan.regret,
        "sensitivity": plan.sensitivity,
        "near_optimal": plan.near_optimal,
        "appraisal": plan.appraisal,
        "stages": plan.stages,
    }
    for key, step in steps.items():
        if getattr(plan.block, key):
            with _noting(found.errors, lambda problem, key=key: f"{key}: {problem}"):
                step()
    write_workbook(
        folder / WORKBOOK,
        {"scenarios": study.table} | {k.replace("/", " "): t for k, t in found.tables.items()},
    )
    return found


@contextmanager
def _noting(problems: list[str], place: Callable[..., str]) -> Iterator[None]:
    try:
        yield
    except (InputError, SolveError) as error:
        problems += map(place, getattr(error, "problems", [str(error)]))


def _check(case: Case) -> None:
    """What can be refused before hours are spent on the scenarios."""
    block, names = block_of(case), [scenario.name for scenario in scenarios_of(case)]
    problems: list[str] = []

    def at(*keys: str) -> Any:
        return _noting(problems, lambda problem: case._document.at(("study", *keys), problem))

    for key, least in (("regret", 2), ("regress", 3)):
        with at(key):
            if getattr(block, key) and len(names) < least:
                raise InputError(f"needs {least} scenarios or more; add some")
    with at("sensitivity"):
        if given := block.sensitivity:
            checked_ranges(case, given.ranges, given.method, given.samples)
    with at("stages"):
        if block.stages:
            checked_stages(case, block.stages)
    if (money := block.appraisal) and money.design is not None:
        for key in ("design", "against"):
            with at("appraisal", key):
                if not isinstance(design := getattr(money, key), str):
                    read_design(case.system, design)
                elif design not in names:
                    raise InputError(f"'{design}' is no scenario; {suggest(design, names)}")
        for path, ends in money.break_even.items():
            with at("appraisal", "break_even", path):
                span = read_span(path, ends)
                variant(case, Scenario(path, {path: span.text(span.high)}))
    if problems:
        raise InputError(problems)


class _Plan:
    def __init__(self, case: Case, folder: Path, options: Options, found: Findings) -> None:
        self.case, self.folder, self.options, self.found = case, folder, options, found
        self.block, self.study = block_of(case), found.study

    def _keep(self, name: str, table: pd.DataFrame) -> None:
        self.found.tables[name] = table
        write_atomically(self.folder / f"{name}.csv", csv_text(table))

    def _draw(self, name: str, ax: "Axes") -> None:
        image = io.BytesIO()
        cast("Figure", ax.figure).savefig(image, format="png")
        write_atomically(self.folder / f"{name}.png", image.getvalue())

    def regress(self) -> None:
        fits = []
        for number, each in enumerate(self.block.regress, 1):
            with _noting(self.found.errors, lambda problem: f"regress: {problem}"):
                fits.append(self.study.regress(each.outcome, on=each.on))
                self._draw(
                    f"regression/{number}", plots.plot_sweep(self.study, each.outcome, on=each.on)
                )
        if fits:
            self._keep("regression/fits", pd.DataFrame(fits).rename_axis("regression"))

    def regret(self) -> None:
        assert self.block.regret
        result = regret(
            self.study,
            unmet_price=self.block.regret.unmet_price,
            jobs=self.options.get("jobs"),
            scheduler=self.options.get("scheduler"),
        )
        self.found.least_regret = result.least_regret
        self.found.warnings += result.warnings
        self._keep("regret/regret", result.table)
        self._keep("regret/runs", result.runs)
        self._draw("regret/regret", plots.plot_regret(result))

    def sensitivity(self) -> None:
        given = self.block.sensitivity
        assert given
        result = sensitivity(
            self.case,
            given.ranges,
            method=given.method,
            outcome=given.outcome,
            design=self.block.design,
            samples=given.samples,
            **within_folder(self.options, "sensitivity"),
        )
        news = [warning for warning in result.warnings if warning not in self.case.warnings]
        self.found.warnings += [f"sensitivity: {warning}" for warning in news]
        self.found.errors += [f"sensitivity, {n}: {why}" for n, why in result.runs.failed.items()]
        self._keep("sensitivity/indices", result.table)
        self._draw("sensitivity/indices", plots.plot_sensitivity(result))

    def near_optimal(self) -> None:
        given = self.block.near_optimal
        assert given
        options = within_folder(self.options, "near-optimal")
        result = near_optimal(self.case, within=given.within, designs=given.designs, **options)
        self.found.warnings += result.warnings
        self._keep("near-optimal/ranges", result.ranges)
        self._keep("near-optimal/designs", result.designs)

    def appraisal(self) -> None:
        given, case = self.block.appraisal, self.case
        assert given
        if given.investment is not None and given.saving is not None:
            rate = appraisal.discount_rate(case)
            result = appraisal.appraise_saving(
                given.investment, given.saving, rate=rate, years=given.years
            )
        else:
            design, against = self._design(given.design), self._design(given.against)
            result = appraisal.appraise(
                case,
                design,
                against=against,
                years=given.years,
                unmet_price=given.unmet_price,
                foresight=self.options.get("foresight"),
            )
        figures = {name: getattr(result, name) for name in ("npv", "irr", "payback_years")}
        for path, ends in given.break_even.items():
            with _noting(self.found.errors, lambda problem: f"appraisal: {problem}"):
                figures[f"break-even {path}"] = appraisal.break_even(
                    case,
                    design,
                    against=against,
                    parameter=path,
                    between=ends,
                    unmet_price=given.unmet_price,
                    foresight=self.options.get("foresight"),
                )
        self.found.warnings += result.warnings
        self._keep("appraisal/figures", pd.Series(figures).rename_axis("figure").to_frame("value"))
        self._keep("appraisal/cash-flow", result.cash_flow)
        self._draw("appraisal/cash-flow", plots.plot_cash_flow(result, currency=case.currency))

    def _design(self, given: Any) -> dict[str, Any]:
        """A scenario's design is appraised in the case itself, without the scenario's changes."""
        if not isinstance(given, str):
            return given
        names = [size.name for size in self.case.system.sizes]
        unbuilt = dict.fromkeys(set(names) - set(fixed_sizes(self.case.system)), 0.0)
        return unbuilt | {k: v for k, v in self.study.design(given).items() if v or k in names}

    def stages(self) -> None:
        result = expand(self.case, self.block.stages, **within_folder(self.options, "stages"))
        self.found.warnings += result.warnings
        self.found.errors += [f"stage '{name}': {why}" for name, why in result.failed.items()]
        self._keep("stages/table", result.table)
        self._keep("stages/added", result.added)
