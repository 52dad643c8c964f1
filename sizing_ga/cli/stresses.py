"""`stress`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from sizing_ga.case import Case, load_case
from sizing_ga.cli.arguments import Problems, check_plot_name, read_pairs, read_share
from sizing_ga.cli.single_runs import settings_of_run
from sizing_ga.cli.tables import number, percent, shortage_warnings
from sizing_ga.cli.terminal import Answer, Rows, progress_bar, say, warn
from sizing_ga.files import (
    Inputs,
    check_output,
    csv_text,
    read_designs,
    write_atomically,
)
from sizing_ga.runs.folder import inputs_of, load_front
from sizing_ga.runs.stressing import Stress, stress
from sizing_ga.simulation.ensemble import describe_foresight
from sizing_ga.system.allowed_sizes import resolve_sizes


def run_stress(
    path: Path,
    settings: Sequence[str] | None,
    *,
    designs: Path | None,
    target: str | None,
    plot: Path | None,
    table: Path | None,
    **options: Any,
) -> Answer:
    problems = Problems()
    given = read_pairs("--set", settings, problems)
    if bool(settings) + bool(designs) + path.is_dir() > 1:
        problems.found.append("give only one of --set, --designs and a result folder")
    with problems.gather():
        check_plot_name(plot)
    if plot is not None and table is not None and plot.resolve() == table.resolve():
        problems.found.append(f"--plot {plot}: is also the --table file; choose another name")
    with problems.gather():
        options["target"] = None if target is None else read_share("--target", target)
    inputs = Inputs((path, *filter(None, [designs])))
    sizes: Any
    with problems.gather():
        if path.is_dir():
            front = load_front(path)
            case, sizes, inputs = front.case, front.table, inputs_of(front)
            options["dispatch"] = options["dispatch"] or front.dispatch
        else:
            case = load_case(path)
            inputs += case._files
            if designs is None:
                sizes = resolve_sizes(case.system, given, complete=True)
            else:
                sizes = read_designs(designs)
                if options["dispatch"] is None and (run := settings_of_run(designs)):
                    options["dispatch"] = run.dispatch
    for output in filter(None, (plot, table)):
        with problems.gather():
            check_output(output, inputs)
    problems.raise_any()

    with progress_bar("Stressing") as advance:
        outcome: Stress | pd.DataFrame = stress(
            case,
            sizes,
            progress=lambda done, total: advance(done, total, f"{done:,} of {total:,} years"),
            **options,
        )
    answer = _one(case, outcome) if isinstance(outcome, Stress) else _many(case, outcome)
    warn(answer.content["warnings"])
    if table is not None:
        write_atomically(
            table, csv_text(outcome.by_year if isinstance(outcome, Stress) else outcome)
        )
        say(f"Wrote {table}")
    if plot is not None:
        from sizing_ga.report.figures import stress_image

        write_atomically(plot, stress_image(case, outcome, plot.suffix.lower()[1:]))
        say(f"Wrote {plot}")
    return answer


def _heading(case: Case, settings: dict[str, Any]) -> str:
    kind = "measured" if settings["method"] == "measured" else f"generated ({settings['method']})"
    return (
        f"{case.name}: {settings['years']:,} {kind} years, seed {settings['seed']}. "
        f"Foresight: {describe_foresight(settings['foresight'])}."
    )


def _one(case: Case, result: Stress) -> Answer:
    money, spread, more = case.currency, result.lcoh_spread, result.reinforcement
    rows: Rows = [
        ["", "Value"],
        ["LPSP", percent(result.lpsp)],
        ["  95 % interval", " to ".join(map(percent, result.lpsp_interval))],
        ["  worst year", percent(result.lpsp_worst_year)],
        *([f"LPSP of {name}", percent(x)] for name, x in result.lpsp_by_carrier.items()),
        ["Years short", f"{result.years_short:,}"],
        ["Hours short a year", number(result.hours_short)],
        ["Unmet heat (MWh/year)", number(result.unmet_mwh)],
        ["Largest shortfall (MW)", number(result.largest_shortfall_mw)],
        ["Longest shortfall (h)", number(result.longest_shortfall_hours)],
        [f"LCOH ({money}/MWh)", f"{result.lcoh:,.2f}"],
        ["  5 to 95 % of years", f"{spread['p5']:,.2f} to {spread['p95']:,.2f}"],
        ["Emissions (t/year)", number(result.emissions_t)],
    ]
    goal = f"an LPSP of {percent(more.target)}"
    advice = f"The design meets {goal}; for a stricter one, give --target."
    if not more.met:
        advice = f"No addition was found that meets {goal}."
    elif more.added:
        units = {size.name: size.unit for size in case.system.sizes}
        parts = (f"{number(mw)} {units[name]} to {name}" for name, mw in more.added.items())
        advice = (
            f"For {goal}, add {' and '.join(parts)}, at {number(more.added_cost)} {money} a year.\n"
            f"The same years then give {percent(more.lpsp)}."
        )
    content = result.to_dict()
    return Answer(content, [_heading(case, content), rows, advice])


def _many(case: Case, table: pd.DataFrame) -> Answer:
    titles = {
        "lpsp": ("LPSP", percent),
        "interval_low": ("from", percent),
        "interval_high": ("to", percent),
        "hours_short": ("Hours short", number),
        "largest_shortfall_mw": ("Largest (MW)", number),
        "longest_shortfall_hours": ("Longest (h)", number),
        "lcoh": ("LCOH", number),
        "lcoh_p5": ("5 %", number),
        "lcoh_p95": ("95 %", number),
        "target_met": ("Target met", lambda met: "yes" if met else "no"),
        "added_cost": (f"Addition ({case.currency}/year)", number),
    }
    shown = {key: each for key, each in titles.items() if key in table}
    rows = [["design", *(title for title, _ in shown.values())]]
    rows += [
        [str(name), *(write(row[key]) for key, (_, write) in shown.items())]
        for name, row in table.iterrows()
    ]
    content = {str(key): value for key, value in table.attrs.items()}
    content["designs"] = table.rename_axis("design").reset_index().to_dict("records")
    content["warnings"] = [*content["warnings"], *shortage_warnings(table)]
    return Answer(content, [_heading(case, content), rows])
