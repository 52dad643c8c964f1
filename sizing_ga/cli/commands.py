"""The commands and their options. Each imports its work when it runs, to keep --help quick."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import sizing_ga
from sizing_ga.cli import case_commands
from sizing_ga.cli.options import (
    Algorithm,
    CaseFile,
    Designs,
    Dispatch,
    Foresight,
    Hourly,
    Image,
    Jobs,
    Json,
    Method,
    Plot,
    ResultFolder,
    Seed,
    Sizes,
    Solver,
    SolverName,
    TimeLimit,
)
from sizing_ga.cli.terminal import Answer
from sizing_ga.errors import InputError
from sizing_ga.report.painter import painter

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.callback(invoke_without_command=True)
def overview(
    context: typer.Context,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
    as_json: Json = False,
) -> Answer | None:
    """Size a heat system: the best trades between cost, emissions and unmet heat.

    Start with `sizing-ga demo`. Exit status: 0, 2 for bad input, 1 for any other failure.
    """
    if version == (context.invoked_subcommand is not None):
        raise InputError("give either a command or --version (see --help)")
    if version:
        return Answer({"version": sizing_ga.__version__}, [f"sizing-ga {sizing_ga.__version__}"])
    return None


@app.command()
def demo(
    out: Annotated[
        Path, Option(metavar="DIR", help="Where to write; later runs go to run-2, ... in it.")
    ] = Path("sizing-ga-demo"),
    seed: Seed = 0,
    jobs: Jobs = None,
    as_json: Json = False,
) -> Answer:
    """Size the built-in example, whose power price is generated."""
    with painter(jobs) as paint:
        from sizing_ga.cli.fronts import run_demo

        return run_demo(out, paint, seed=seed, jobs=jobs)


for _command in (
    case_commands.init,
    case_commands.presets,
    case_commands.check,
    case_commands.schema,
):
    app.command()(_command)


@app.command()
def simulate(
    case: CaseFile,
    sizes: Sizes = None,
    designs: Designs = None,
    carbon_weight: Annotated[
        float | None,
        Option(metavar="PER_TONNE", help="Steers dispatch to cleaner plant; never enters a cost."),
    ] = None,
    dispatch: Dispatch = None,
    foresight: Foresight = None,
    hourly: Hourly = None,
    plot: Plot = None,
    as_json: Json = False,
) -> Answer:
    """Dispatch one design, or a table of designs."""
    from sizing_ga.cli.single_runs import run_simulate, run_simulate_table

    rule = dispatch.value if dispatch else None
    if designs is None:
        return run_simulate(
            case,
            sizes,
            carbon_weight=carbon_weight,
            dispatch=rule,
            foresight=foresight,
            hourly=hourly,
            plot=plot,
        )
    if clashes := [f for f, v in (("--set", sizes), ("--hourly", hourly), ("--plot", plot)) if v]:
        raise InputError(f"{flag}: is for one design; drop it or --designs" for flag in clashes)
    return run_simulate_table(
        case, designs, carbon_weight=carbon_weight, dispatch=rule, foresight=foresight
    )


@app.command()
def size(
    case: CaseFile,
    out: Annotated[Path, Option(metavar="DIR", help="The result folder.")],
    seed: Seed = 0,
    jobs: Jobs = None,
    objectives: Annotated[
        list[str] | None,
        Option(metavar="NAME,...", help="Any of lcoh, emissions_t, lpsp, annual_cost, profit."),
    ] = None,
    cap: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE...", help="Ceilings, such as lpsp=0.1% emissions_t=50000"),
    ] = None,
    dispatch: Dispatch = None,
    foresight: Foresight = None,
    max_evaluations: Annotated[
        int | None, Option(min=1, metavar="N", help="Stop here, even if not converged.")
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Then return the best front so far.")
    ] = None,
    algorithm: Annotated[
        Algorithm | None, Option(metavar="NAME", help="descent, or nsga2 for plain NSGA-II.")
    ] = None,
    max_designs: Annotated[
        int | None, Option(min=3, metavar="N", help="The most designs on the front.")
    ] = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace an earlier result in DIR; other files stay.")
    ] = False,
    as_json: Json = False,
) -> Answer:
    """Find the Pareto front, and write it to a result folder."""
    with painter(jobs) as paint:
        from sizing_ga.cli.fronts import run_size

        return run_size(
            case,
            out,
            paint,
            seed=seed,
            jobs=jobs,
            objectives=objectives,
            caps=cap,
            dispatch=dispatch.value if dispatch else None,
            foresight=foresight,
            max_evaluations=max_evaluations,
            time_limit=time_limit,
            algorithm=algorithm.value if algorithm else None,
            max_designs=max_designs,
            overwrite=overwrite,
        )


@app.command()
def study(
    case: CaseFile,
    out: Annotated[Path, Option(metavar="DIR", help="The study folder; running again resumes.")],
    seed: Seed = 0,
    foresight: Foresight = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A running Dask scheduler, as tcp://HOST:8786.")
    ] = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Delete an earlier study in DIR; other files stay.")
    ] = False,
    as_json: Json = False,
) -> Answer:
    """Run the scenarios and analyses of the case's `study` block."""
    from sizing_ga.cli.studies import run_study

    return run_study(
        case,
        out,
        seed=seed,
        foresight=foresight,
        jobs=jobs,
        scheduler=scheduler,
        overwrite=overwrite,
    )


@app.command()
def stress(
    case: Annotated[
        Path, Argument(metavar="CASE|DIR", help="A case file, or a result folder for its front.")
    ],
    sizes: Sizes = None,
    designs: Designs = None,
    years: Annotated[int, Option(min=1, metavar="N", help="Years to run.")] = 100,
    seed: Annotated[int, Option(min=0, metavar="N", help="The same seed, the same years.")] = 0,
    method: Annotated[
        Method | None, Option(metavar="NAME", help="daily, bootstrap or measured.")
    ] = None,
    foresight: Annotated[
        str | None, Option(metavar="HOURS", help="How far the operator sees: 48, or perfect.")
    ] = None,
    target: Annotated[
        str | None, Option(metavar="LPSP", help="Find the cheapest addition for it, as 0.001%.")
    ] = None,
    carbon_weight: Annotated[
        float | None, Option(metavar="PER_TONNE", help="Steers dispatch to cleaner plant.")
    ] = None,
    dispatch: Dispatch = None,
    jobs: Jobs = None,
    table: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Write a row per year, or per design.")
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> Answer:
    """Run one design, or a whole front, through many years and failures."""
    from sizing_ga.cli.stresses import run_stress

    return run_stress(
        case,
        sizes,
        designs=designs,
        target=target,
        plot=plot,
        table=table,
        years=years,
        seed=seed,
        method=method.value if method else None,
        foresight=foresight,
        carbon_weight=carbon_weight,
        dispatch=dispatch.value if dispatch else None,
        jobs=jobs,
    )


@app.command()
def milp(
    case: CaseFile,
    sizes: Sizes = None,
    max_emissions: Annotated[
        float | None, Option(metavar="TONNES", help="A ceiling on CO2 per year.")
    ] = None,
    max_lpsp: Annotated[
        list[str] | None,
        Option(
            metavar="[CARRIER=]SHARE...",
            help="Unmet heat allowed, such as 0.001 or 0.1%; power=1% for another carrier.",
        ),
    ] = None,
    time_limit: TimeLimit = None,
    start: Annotated[
        str | None, Option(metavar="WHEN", help="Solve from this date or step number.")
    ] = None,
    end: Annotated[
        str | None, Option(metavar="WHEN", help="Solve up to, but without, this date or step.")
    ] = None,
    exclusive: Annotated[
        bool, Option("--exclusive", help="Forbid a store or pipe to run both ways at once.")
    ] = False,
    typical_days: Annotated[
        int | None, Option(min=1, metavar="N", help="Size on N k-means days; then run all days.")
    ] = None,
    seed: Annotated[
        int | None, Option(min=0, metavar="N", help="Of the k-means; 0 by default.")
    ] = None,
    masked: Annotated[
        bool, Option("--masked", help="Size on long steps outside peak days; then run all steps.")
    ] = False,
    peak_days: Annotated[
        int | None, Option(min=0, metavar="N", help="Days that --masked keeps; 15 by default.")
    ] = None,
    coarse_hours: Annotated[
        float | None, Option(metavar="HOURS", help="The long steps of --masked; 6 by default.")
    ] = None,
    elbow: Annotated[
        int | None, Option(min=1, metavar="N", help="Only compare 1 to N typical days.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Plot the --elbow, as .png, .svg or .pdf.")
    ] = None,
    hourly: Hourly = None,
    solver: Solver = SolverName.auto,
    jobs: Jobs = None,
    as_json: Json = False,
) -> Answer:
    """Solve for the least annual cost exactly. Sizes that are not set are free."""
    from sizing_ga.cli.single_runs import run_elbow, run_milp

    if elbow is not None:
        solving = {
            "--set": sizes or None,
            "--max-emissions": max_emissions,
            "--max-lpsp": max_lpsp or None,
            "--time-limit": time_limit,
            "--exclusive": exclusive or None,
            "--typical-days": typical_days,
            "--masked": masked or None,
            "--peak-days": peak_days,
            "--coarse-hours": coarse_hours,
            "--hourly": hourly,
            "--solver": None if solver == SolverName.auto else solver,
            "--jobs": jobs,
        }
        if clashes := [flag for flag, value in solving.items() if value is not None]:
            raise InputError(f"{flag}: is for a solve; drop it or --elbow" for flag in clashes)
        return run_elbow(case, elbow, seed=seed or 0, start=start, end=end, plot=plot)
    if plot is not None:
        raise InputError("--plot: draws the elbow curve; add --elbow N, or drop it")
    return run_milp(
        case,
        sizes,
        max_emissions=max_emissions,
        max_lpsp=max_lpsp,
        time_limit=time_limit,
        start=start,
        end=end,
        exclusive=exclusive,
        typical_days=typical_days,
        seed=seed,
        masked=masked,
        peak_days=peak_days,
        coarse_hours=coarse_hours,
        solver=solver.value,
        jobs=jobs,
        hourly=hourly,
    )


@app.command()
def verify(
    folder: ResultFolder,
    design: Annotated[
        list[str] | None,
        Option(
            metavar="NAME_OR_ROW...",
            help="cheapest, cleanest, knee or rows; without --floor, by default those three.",
        ),
    ] = None,
    floor: Annotated[
        bool, Option("--floor", help="Prove how near the whole front is to the best possible.")
    ] = False,
    time_limit: TimeLimit = None,
    solver: Solver = SolverName.auto,
    jobs: Jobs = None,
    as_json: Json = False,
) -> Answer:
    """Measure designs of a front against the MILP, or prove a floor under all of them."""
    from sizing_ga.cli.verifications import run_verify

    return run_verify(
        folder, designs=design, floor=floor, time_limit=time_limit, solver=solver.value, jobs=jobs
    )


@app.command()
def network(
    buildings: Annotated[
        Path, Argument(metavar="BUILDINGS", help="GeoJSON or CSV, with x, y and annual_mwh.")
    ],
    plant: Annotated[str, Option(metavar="X,Y", help="Where the heat enters; longitude first.")],
    streets: Annotated[
        Path | None, Option(metavar="FILE", help="Lines to lay pipes along.")
    ] = None,
    layout: Annotated[Path | None, Option(metavar="FILE", help="The pipes, as planned.")] = None,
    coordinates: Annotated[
        str | None, Option(metavar="UNIT", help="degrees or metres, where the files do not tell.")
    ] = None,
    assumptions: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE...", help="Assumptions: supply_c=80 ground=park"),
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write tables, map and plots.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace an earlier result.")] = False,
    as_json: Json = False,
) -> Answer:
    """Lay out, size and simulate the pipes that join buildings to a plant."""
    from sizing_ga.cli.networks import run_network

    return run_network(
        buildings,
        plant=plant,
        streets=streets,
        layout=layout,
        coordinates=coordinates,
        assumptions=assumptions,
        out=out,
        overwrite=overwrite,
    )


@app.command()
def report(
    folder: ResultFolder,
    out: Annotated[
        Path | None, Option(metavar="FILE.html", help="The page; by default DIR/report.html.")
    ] = None,
    design: Annotated[
        list[str] | None,
        Option(metavar="NAME_OR_ROW...", help="Designs to draw, and to keep every step of."),
    ] = None,
    xlsx: Annotated[Path | None, Option(metavar="FILE.xlsx", help="Write the tables too.")] = None,
    figures: Annotated[
        Path | None, Option(metavar="DIR", help="Write the figures as files too.")
    ] = None,
    kind: Annotated[
        Image | None, Option("--format", metavar="KIND", help="Of the figures: png, svg or pdf.")
    ] = None,
    as_json: Json = False,
) -> Answer:
    """Write a front as one HTML page that works offline."""
    from sizing_ga.cli.reports import run_report

    return run_report(
        folder, out=out, designs=design, xlsx=xlsx, figures=figures, kind=kind and kind.value
    )
