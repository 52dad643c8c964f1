"""`simulate` and `milp`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import sizing_ga
from sizing_ga.accounting.result import Result
from sizing_ga.case import Case, load_case
from sizing_ga.cli.arguments import (
    FIGURES,
    Problems,
    check_plot_name,
    read_max_lpsp,
    read_moment,
    read_pairs,
)
from sizing_ga.cli.tables import (
    asset_rows,
    design_rows,
    indicator_rows,
    number,
    percent,
    year_rows,
)
from sizing_ga.cli.terminal import Answer, Rows, progress_bar, say, warn
from sizing_ga.errors import InputError
from sizing_ga.files import Inputs, check_output, csv_text, read_designs, write_atomically
from sizing_ga.runs.folder import FRONT, RUN, Settings, read_run
from sizing_ga.simulation.ensemble import Foresight, describe_foresight
from sizing_ga.system.allowed_sizes import resolve_sizes


def run_simulate(
    path: Path,
    settings: Sequence[str] | None,
    *,
    carbon_weight: float | None,
    dispatch: str | None,
    foresight: str | None,
    hourly: Path | None,
    plot: Path | None,
) -> Answer:
    problems = Problems()
    with problems.gather():
        check_plot_name(plot)
    if plot is not None and hourly is not None and plot.resolve() == hourly.resolve():
        problems.found.append(f"--plot {plot}: is also the --hourly file; choose another name")
    case, sizes = _prepare(path, settings, (hourly, plot), problems, complete=True)
    result = sizing_ga.simulate(
        case, sizes, carbon_weight=carbon_weight, dispatch=dispatch, foresight=foresight
    )
    answer = _answer(case, result, hourly)
    if plot is not None:
        from sizing_ga.report.figures import dispatch_image

        write_atomically(plot, dispatch_image(case, result, plot.suffix.lower()[1:]))
        say(f"Wrote {plot}")
    return answer


def run_simulate_table(
    path: Path,
    table: Path,
    *,
    carbon_weight: float | None,
    dispatch: str | None,
    foresight: Foresight | None,
) -> Answer:
    problems = Problems()
    with problems.gather():
        case = load_case(path)
    with problems.gather():
        designs = read_designs(table)
        run = settings_of_run(table) if dispatch is None or foresight is None else None
        if run and foresight is None and dispatch in (None, run.dispatch):
            foresight = run.foresight
        if run and dispatch is None:
            dispatch = run.dispatch
            say(f"Dispatching by {dispatch}, as the run that wrote {table} did.")
    problems.raise_any()
    warn(case.warnings)
    try:
        results = sizing_ga.simulate(
            case, designs, carbon_weight=carbon_weight, dispatch=dispatch, foresight=foresight
        )
    except InputError as error:
        raise InputError(f"{table}: {problem}" for problem in error.problems) from error
    warn(results.attrs["warnings"])
    rows = [["design", *results.columns]]
    rows += [[str(label), *map(number, row)] for label, row in results.iterrows()]
    content = {
        "designs": results.rename_axis("design").reset_index().to_dict("records"),
        "foresight": results.attrs["foresight"],
        "warnings": [*case.warnings, *results.attrs["warnings"]],
    }
    return Answer(content, [rows, f"Foresight: {describe_foresight(results.attrs['foresight'])}."])


def settings_of_run(table: Path) -> Settings | None:
    """Those of the search that wrote a table, if one did."""
    written = table.name == FRONT and table.with_name(RUN).exists()
    return read_run(table.parent).settings if written else None


def run_milp(
    path: Path,
    settings: Sequence[str] | None,
    *,
    max_lpsp: Sequence[str] | None,
    start: str | None,
    end: str | None,
    hourly: Path | None,
    **options: Any,
) -> Answer:
    """`options` go to `solve_milp` as they are."""
    problems = Problems()
    lpsp = read_max_lpsp(max_lpsp, problems)
    case, sizes = _prepare(path, settings, (hourly,), problems, complete=False)
    case = _during(case, start, end)
    with progress_bar("Solving") as advance:
        advance(0, 1, f"{case.system.steps:,} steps")
        result = sizing_ga.solve_milp(case, sizes, max_lpsp=lpsp, **options)
    prices = result.marginal_costs
    if prices is not None:
        result = replace(result, hourly=result.hourly.join(prices.add_suffix(":marginal_cost")))
    answer = _answer(case, result, hourly)
    if result.reduction is not None:
        from sizing_ga.cli.reductions import reduction_blocks

        blocks = reduction_blocks(case, result, result.reduction)
        return Answer(answer.content, [*answer.blocks, *blocks])
    status = (
        f"Status {result.status} after {result.seconds:.1f} s, by {result.solver}. "
        f"Lower bound {number(result.bound)} {case.currency} a year; gap {percent(result.gap)}."
    )
    blocks = list(answer.blocks)
    if result.shadow_prices is not None and len(result.shadow_prices):
        rows = [[str(cap), number(price)] for cap, price in result.shadow_prices.items()]
        blocks.append([["Cap", f"Shadow price, {case.currency} per t or MWh"], *rows])
    return Answer(answer.content, [*blocks, status])


def run_elbow(
    path: Path, max_days: int, *, seed: int, start: str | None, end: str | None, plot: Path | None
) -> Answer:
    from sizing_ga.cli.reductions import elbow_answer

    problems = Problems()
    with problems.gather():
        check_plot_name(plot)
    case, _ = _prepare(path, None, (plot,), problems, complete=False)
    return elbow_answer(_during(case, start, end), max_days, seed, plot)


def _during(case: Case, start: str | None, end: str | None) -> Case:
    if start is None and end is None:
        return case
    return case.during(
        0 if start is None else read_moment(start),
        case.system.steps if end is None else read_moment(end),
    )


def _prepare(
    path: Path,
    settings: Sequence[str] | None,
    outputs: Sequence[Path | None],
    problems: Problems,
    *,
    complete: bool,
) -> tuple[Case, dict[str, float]]:
    """Load the case and its sizes, or report all that is wrong before any work is done."""
    given = read_pairs("--set", settings, problems)
    inputs = Inputs((path,))
    with problems.gather():
        case = load_case(path)
        inputs += case._files
        sizes = resolve_sizes(case.system, given, complete=complete)
    for output in filter(None, outputs):
        with problems.gather():
            check_output(output, inputs)
    problems.raise_any()
    return case, sizes


def _answer(case: Case, result: Result, hourly: Path | None) -> Answer:
    warn(result.warnings)
    if hourly is not None:
        write_atomically(hourly, csv_text(result.hourly))
        say(f"Wrote {hourly}")
    design = {key: getattr(result, key) for key in FIGURES} | result.sizes.to_dict()
    tables = [
        design_rows(case, {case.name: design}),
        indicator_rows(case, result),
        asset_rows(result),
        _costs(case, result),
    ]
    note = f"Foresight: {describe_foresight(result.foresight)}."
    if result.years is not None:
        tables.append(year_rows(result.years))
        note += " Totals are expected values; hourly values are of the run marked *."
    return Answer(result.to_dict(), [*tables, note])


def _costs(case: Case, result: Result) -> Rows:
    costs = result.costs.loc[:, (result.costs != 0).any()]
    lines = [*costs.iterrows(), ("total", costs.sum())]
    return [
        [f"{case.currency}/year", *costs.columns, "total"],
        *([str(name), *(f"{round(x):,}" for x in (*row, row.sum()))] for name, row in lines),
    ]
