"""The arguments and options that commands share, and the values that some choose from."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class Rule(StrEnum):
    guide_curves = "guide_curves"
    priority = "priority"


class Algorithm(StrEnum):
    descent = "descent"
    nsga2 = "nsga2"


class Method(StrEnum):
    daily = "daily"
    bootstrap = "bootstrap"
    measured = "measured"


class SolverName(StrEnum):
    auto = "auto"
    highs = "highs"
    piqp = "piqp"


class Estimate(StrEnum):
    low = "low"
    central = "central"
    high = "high"


class Image(StrEnum):
    png = "png"
    svg = "svg"
    pdf = "pdf"


CaseFile = Annotated[Path, Argument(metavar="CASE", help="The case file (YAML).")]
# Declared for the parser and the help. `main` acts on it, since it also covers usage errors.
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Sizes = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="SIZE=VALUE...",
        help="Set sizes, in MW and MWh or with a unit: heat_pump.heat=34.4 tank.energy=2GWh",
    ),
]
Dispatch = Annotated[
    Rule | None, Option(metavar="RULE", help="guide_curves or priority, in place of the case's.")
]
Foresight = Annotated[
    str | None,
    Option(metavar="HOURS", help="How far the operator sees ahead; by default perfect."),
]
Hourly = Annotated[Path | None, Option(metavar="FILE.csv", help="Write the flows of every step.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Plot it, as .png, .svg or .pdf.")]
Seed = Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same front.")]
Jobs = Annotated[int | None, Option(min=1, metavar="N", help="Cores to use; by default all.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="The limit for each solve.")]
Solver = Annotated[
    SolverName, Option(metavar="NAME", help="piqp or highs; auto takes PIQP for long series.")
]
Designs = Annotated[
    Path | None, Option(metavar="TABLE.csv", help="A design per row, such as a front.csv.")
]
ResultFolder = Annotated[Path, Argument(metavar="DIR", help="A result folder.")]
