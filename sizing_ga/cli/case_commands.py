"""The commands with which a case is written. Each imports its work when it runs."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sizing_ga.cli.options import CaseFile, Estimate, Json, Plot
from sizing_ga.cli.terminal import Answer


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write the case.")],
    template: Annotated[
        str, Option(metavar="NAME", help="town, short, village, works or two-networks.")
    ] = "town",
    as_json: Json = False,
) -> Answer:
    """Write a commented case and its series, to edit."""
    from sizing_ga.cli.cases import run_init

    return run_init(folder, template)


def presets(
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="Show all figures of this preset.")
    ] = None,
    year: Annotated[
        int | None, Option("--year", metavar="YEAR", help="Of the investment; 2030 by default.")
    ] = None,
    estimate: Annotated[
        Estimate, Option(metavar="NAME", help="Of costs: low, central or high.")
    ] = Estimate.central,
    as_json: Json = False,
) -> Answer:
    """List the published costs and efficiencies that an asset can start from."""
    from sizing_ga.cli.presets import run_presets
    from sizing_ga.presets.table import DEFAULT_YEAR

    return run_presets(name, DEFAULT_YEAR if year is None else year, estimate.value)


def schema(as_json: Json = False) -> Answer:
    """Print the JSON Schema of a case, with which editors complete and check keys."""
    from sizing_ga.case.json_schema import case_schema

    content = case_schema()
    return Answer(content, [json.dumps(content, indent=1)])


def check(
    case: CaseFile,
    plot: Plot = None,
    as_json: Json = False,
) -> Answer:
    """Validate a case, and summarise its series, sizes and presets."""
    from sizing_ga.cli.cases import run_check

    return run_check(case, plot)
