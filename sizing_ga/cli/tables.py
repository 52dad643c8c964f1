"""Figures as rows of text, with their units."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from sizing_ga.accounting.result import Result
from sizing_ga.case import Case
from sizing_ga.cli.terminal import Rows
from sizing_ga.report.titles import OTHER_LCOHS
from sizing_ga.system import HEAT, System
from sizing_ga.system.allowed_sizes import alternatives_taken


def number(value: float) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value + 0.0:,.5g}"


def percent(share: float) -> str:
    return "-" if math.isnan(share) else f"{100 * share + 0.0:.3g} %"


def design_rows(case: Case, designs: Mapping[str, Mapping[Any, Any]]) -> Rows:
    """A column per design, under its key: the figures, the sizes and the alternatives taken."""
    money = case.currency
    lines = [
        ("lcoh", f"LCOH ({money}/MWh)", "{:,.2f}".format),
        *((key, f"  {title}", "{:,.2f}".format) for key, title in OTHER_LCOHS.items()),
        ("emissions_t", "Emissions (t/year)", number),
        ("lpsp", "LPSP", percent),
        *((f"lpsp_{name}", f"LPSP of {name}", percent) for name in _other_demands(case.system)),
        ("annual_cost", f"Annual cost ({money})", number),
        ("profit", f"Profit ({money}/year)", number),
        *((s.name, f"{s.name} ({s.unit or 'share'})", number) for s in case.system.sizes),
        ("carbon_weight", f"Carbon weight ({money}/t)", number),
    ]
    taken = [alternatives_taken(case.system, design) for design in designs.values()]
    return [
        ["", *designs],
        *(
            [title, *(write(design[key]) for design in designs.values())]
            for key, title, write in lines
            if all(key in design for design in designs.values())
        ),
        *([f"Choice {c.name}", *(each[c.name] for each in taken)] for c in case.system.choices),
    ]


def indicator_rows(case: Case, result: Result) -> Rows:
    money, method = case.currency, case.system.accounting.chp_allocation
    lines = {
        "revenue": (f"Revenue ({money}/year)", number),
        "profit": (f"Profit ({money}/year)", number),
        **{
            key: (f"LCOH {title} ({money}/MWh)", "{:,.2f}".format)
            for key, title in OTHER_LCOHS.items()
        },
        "primary_energy_mwh": ("Primary energy (MWh/year)", number),
        "solar_fraction": ("Solar fraction", percent),
        "power_to_heat_share": ("Power-to-heat share", percent),
        "firm_capacity_mw": ("Firm heat capacity (MW)", number),
        "firm_capacity_n_minus_1_mw": ("  without the largest unit", number),
        "grid_peak_import_mw": ("Grid peak, import (MW)", number),
        "grid_peak_export_mw": ("Grid peak, export (MW)", number),
        "starts": ("Starts a year", number),
        "chp_emissions_t": ("CHP emissions (t/year)", number),
        "chp_emissions_heat_t": (f"  to heat, by the {method} method", number),
        "chp_emissions_power_t": ("  to power", number),
    }
    rows = [["Indicator", "Value"]]
    for key, value in result.indicators.items():
        title, write = lines[str(key)]
        rows.append([title, write(value)])
    if len(result.lpsp_by_node) > 1:
        rows += [[f"LPSP at {node}", percent(x)] for node, x in result.lpsp_by_node.items()]
    return rows + [[f"LPSP of {name}", percent(x)] for name, x in result.lpsp_by_carrier.items()]


def asset_rows(result: Result) -> Rows:
    titles = {
        "output_mwh": "Output (MWh)",
        "full_load_hours": "Full-load h",
        "running_hours": "Running h",
        "starts": "Starts",
    }
    columns = [(title, result.assets[key]) for key, title in titles.items() if key in result.assets]
    columns += [(f"{fuel} used (MWh)", mwh) for fuel, mwh in result.fuel_use.items()]
    return [
        ["Per year", *(title for title, _ in columns)],
        *(
            [asset, *(number(round(values[asset], 6)) for _, values in columns)]
            for asset in result.assets.index
        ),
    ]


def year_rows(years: pd.DataFrame) -> Rows:
    return [
        ["Run", "Weight", "LCOH", "Emissions (t)", "LPSP"],
        *(
            [
                run["year"] + " *" * run["shown"],
                percent(run["weight"]) if run["weight"] else "reliability only",
                f"{run['lcoh']:,.2f}",
                number(run["emissions_t"]),
                percent(run["lpsp"]),
            ]
            for run in years.to_dict("records")
        ),
    ]


def shortage_warnings(table: pd.DataFrame) -> Iterator[str]:
    """For a front or a stress test, where unmet heat is a headline and other demand is not."""
    for column in table.columns:
        is_share = column.startswith("lpsp_") and "." not in column  # a size's name has a dot
        if is_share and (count := int((table[column] > 1e-9).sum())):
            yield (
                f"{count} of {len(table)} designs leave {column.removeprefix('lpsp_')} demand "
                f"unmet, by up to {percent(table[column].max())}; see the column {column}"
            )


def _other_demands(system: System) -> list[str]:
    carriers = (bus.carrier for bus in system.buses if bus.demand is not None)
    return [carrier for carrier in dict.fromkeys(carriers) if carrier != HEAT]
