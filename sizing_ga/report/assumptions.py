"""All that a front rests on, as rows of text."""

from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import TYPE_CHECKING, Any

from sizing_ga.case.preset_assets import presets_in
from sizing_ga.report.titles import figure_titles

if TYPE_CHECKING:
    from sizing_ga.search import Front

Rows = list[tuple[str, str]]


def foresight_note(front: "Front") -> str:
    if front.foresight == "perfect":
        return (
            "Perfect foresight: the plant is run knowing all demand and prices in advance, so "
            "real operation will cost more."
        )
    if front.foresight == "none":
        return "No foresight: the plant is run by a priority rule that never looks ahead."
    return f"Limited foresight: the operator sees {front.foresight:g} hours ahead."


def assumptions(front: "Front") -> list[tuple[str, Rows]]:
    """By heading: the method, the case's own entries, its presets, its series and its files."""
    case = front.case
    entries = {key: value for key, value in case._document.data.items() if key != "preset_table"}
    blocks = {k: v for k, v in entries.items() if isinstance(v, Mapping) and k != "series"}
    general = {k: v for k, v in entries.items() if k not in (*blocks, "series", "format")}
    series = [
        (
            str(name),
            f"mean {values.mean():,.6g}, from {values.min():,.6g} to {values.max():,.6g} "
            f"{case.series_units.get(str(name), '')}".rstrip(),
        )
        for name, values in case.series.items()
    ]
    # A report is handed on, so it names no folder. Windows paths take either separator.
    files = [(PureWindowsPath(name).name, digest) for name, digest in case.inputs.items()]
    sections = [
        ("Method", _method(front)),
        ("Case", list(_entries(general))),
        *((f"Case: {name}", list(_entries(block))) for name, block in blocks.items()),
        *(
            (f"Preset of {asset}: {each.name}", each.account())
            for asset, each in presets_in(case._document).items()
        ),
        ("Series", series),
        ("Input files (SHA-256)", files),
    ]
    return [(title, rows) for title, rows in sections if rows]


def _method(front: "Front") -> Rows:
    system, titles = front.case.system, figure_titles(front)
    caps = [
        f"{titles.get(name, name)} at most {cap * (100 if name.startswith('lpsp') else 1):,.10g}"
        for name, cap in front.caps.items()
        if cap < float("inf")
    ]
    ending = "converged" if front.converged else "not converged"
    plain = "Plain NSGA-II: " if front.algorithm == "nsga2" else ""
    return [
        ("Period", f"{system.steps:,} steps of {system.step_hours:g} h from {system.time[0]}"),
        ("Dispatch rule", front.dispatch.replace("_", " ")),
        ("Foresight", foresight_note(front)),
        ("Objectives", "; ".join(titles.get(name, name) for name in front.objectives)),
        ("Caps", "; ".join(caps) or "none"),
        ("Search", f"{plain}{front.evaluations:,} designs simulated, {ending}, seed {front.seed}"),
        ("Costs", "Annuities and running costs at the prices of the case, less sales, per year"),
        ("Optimality", "The search and the rule are heuristics; only a MILP check bounds the gap"),
    ]


def _entries(block: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    return ((str(key), _text(value)) for key, value in block.items())


def _text(value: Any, nested: bool = False) -> str:
    if isinstance(value, Mapping):
        text = "; ".join(f"{key}: {_text(item, True)}" for key, item in value.items())
    elif isinstance(value, list | tuple):
        text = ", ".join(_text(item, True) for item in value)
    else:
        return str(value)
    return f"({text})" if nested else text
