"""`init` and `check`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from sizing_ga.case.loading import load_case, load_draft
from sizing_ga.case.preset_assets import presets_in
from sizing_ga.case.series_set import SeriesSet
from sizing_ga.cli.arguments import check_plot_name
from sizing_ga.cli.presets import provenance
from sizing_ga.cli.tables import number
from sizing_ga.cli.terminal import Answer, Rows, say, warn
from sizing_ga.files import (
    Inputs,
    check_output,
    check_writable_folder,
    write_atomically,
)
from sizing_ga.system.allowed_sizes import allowed_values

_TOTALS = {"MW": ("MWh", 1.0), "W/m2": ("kWh/m2", 0.001)}
GENERATED_PRICE = "The example's power price is generated, not market data."
_GENERATED_SERIES = "The template's series are generated, not measured or market data."


def run_init(folder: Path, template: str) -> Answer:
    from sizing_ga.example import write_example

    check_writable_folder(folder)
    path = write_example(folder, template)
    note = GENERATED_PRICE if template == "town" else _GENERATED_SERIES
    advice = f"Wrote {path} and its series. Edit them, then run `sizing-ga check` on the case."
    return Answer({"case": path, "note": note}, [f"{advice}\n{note}"])


def run_check(path: Path, plot: Path | None = None) -> Answer:
    if plot is not None:
        check_plot_name(plot)
        check_output(plot, Inputs((path,)))
    if draft := load_draft(path):
        return _check_draft(path, *draft, plot)
    case = load_case(path)
    warn(case.warnings)
    system = case.system
    series, about_series = _series(case._sources, case.series_units, plot)
    presets, about_presets = provenance(presets_in(case._document))
    content = {
        "name": case.name,
        "currency": case.currency,
        "steps": system.steps,
        "step_hours": system.step_hours,
        "years": system.years,
        "series": series,
        "missing": [],
        "sizes": {
            s.name: {"min": s.minimum, "max": s.maximum, "unit": s.unit} for s in system.sizes
        },
        "choices": {choice.name: dict(choice.alternatives) for choice in system.choices},
        "caps": {cap.name: cap.per_year for cap in system.caps},
        "presets": presets,
        "warnings": case.warnings,
    }
    return Answer(
        content,
        [
            f"{case.name} is valid: {system.steps:,} steps of {system.step_hours:g} h, "
            f"which count as {system.years:.4g} year{'' if system.years == 1 else 's'}.",
            *about_series,
            [
                ["Size", "Unit", "Min", "Max", "Allowed"],
                *(
                    [
                        s.name,
                        s.unit,
                        number(s.minimum),
                        number(s.maximum),
                        allowed_values(system, s),
                    ]
                    for s in system.sizes
                ),
            ],
            *(f"Choice {c.name}: {' or '.join(c.alternatives)}" for c in system.choices),
            *(f"Cap {cap.name}: {number(cap.per_year)} a year" for cap in system.caps),
            *about_presets,
        ],
    )


def _check_draft(path: Path, found: SeriesSet, missing: list[str], plot: Path | None) -> Answer:
    axis = found.axis
    assert axis is not None
    warnings = (*found.doubts, *axis.warnings)
    warn(warnings)
    series, about_series = _series(found, found.units, plot)
    content = {
        "steps": len(axis.time),
        "step_hours": axis.step_hours,
        "years": axis.years,
        "series": series,
        "missing": missing,
        "warnings": warnings,
    }
    lacks = f"To size it, {path.name} still needs: {', '.join(missing)}."
    return Answer(content, [f"The series are valid: {axis.describe()}.", *about_series, lacks])


def _series(
    found: SeriesSet, units: Mapping[str, str], plot: Path | None
) -> tuple[dict[str, dict[str, Any]], list[str | Rows]]:
    """The figures of each series and how it was read, for --json and for the terminal."""
    assert found.axis is not None
    units = {**found.units, **units}
    values = {n: pd.Series(column.values, found.axis.time) for n, column in found.columns.items()}
    values |= {name: each for name, each in found.apart.items() if name not in values}
    series: dict[str, dict[str, Any]] = {
        name: {
            "mean": each.mean(),
            "min": each.min(),
            "max": each.max(),
            "unit": units.get(name, ""),
            "read": found.notes[name],
        }
        for name, each in values.items()
    }
    table = [["Series", "Unit", "Mean", "Min", "Max", "In a year"]]
    for name, of in series.items():
        total = ""
        if of["unit"] in _TOTALS and name in found.columns:
            unit, factor = _TOTALS[of["unit"]]
            of["yearly_total"] = of["mean"] * found.axis.hours / found.axis.years * factor
            total = f"{number(of['yearly_total'])} {unit}"
        table.append(
            [name, of["unit"], *(number(of[key]) for key in ("mean", "min", "max")), total]
        )
    if plot is not None:
        from sizing_ga.report.series_plot import MOST_PANELS, series_image

        write_atomically(plot, series_image(values, units, plot.suffix.lower()[1:]))
        say(
            f"Wrote {plot}" + f", with the first {MOST_PANELS} series" * (len(values) > MOST_PANELS)
        )
    return series, [table, "\n".join(f"{n}: {'; '.join(of['read'])}" for n, of in series.items())]
