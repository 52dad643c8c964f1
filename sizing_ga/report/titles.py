"""What figures are called, with their units."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sizing_ga.case import Case
    from sizing_ga.search import Front

OTHER_LCOHS = {
    "lcoh_without_support": "without support",
    "lcoh_by_energy": "with costs shared by energy",
    "lcoh_after_credits": "after credits",
}
_CATEGORIES = {"fixed_om": "Fixed O&M", "variable_om": "Variable O&M"}


def front_axes(front: "Front") -> tuple[str, str]:
    """The columns that show a front best: emissions or LPSP across, and money up."""
    x = "lpsp" if set(front.objectives) & {"lpsp", "emissions_t"} == {"lpsp"} else "emissions_t"
    return x, next((n for n in front.objectives if n in ("lcoh", "annual_cost", "profit")), "lcoh")


def figure_titles(front: "Front") -> dict[str, str]:
    """By column of a front. An LPSP is titled in per cent."""
    case = front.case
    # A size's name has a dot.
    others = [n.removeprefix("lpsp_") for n in front.table.columns if re.fullmatch("lpsp_[^.]*", n)]
    return {
        "lcoh": f"LCOH ({case.currency}/MWh)",
        "annual_cost": f"Annual cost ({case.currency}/year)",
        "profit": f"Profit ({case.currency}/year)",
        "emissions_t": "Emissions (t CO₂/year)",
        "lpsp": "LPSP (% of heat demand unmet)",
        **{f"lpsp_{name}": f"LPSP (% of {name} demand unmet)" for name in others},
    }


def indicator_title(case: "Case", name: str) -> tuple[str, float]:
    """The title, and the factor that takes the indicator to the title's unit."""
    method = case.system.accounting.chp_allocation
    title = {
        "revenue": f"Revenue ({case.currency}/year)",
        "profit": f"Profit ({case.currency}/year)",
        **{key: f"LCOH {title} ({case.currency}/MWh)" for key, title in OTHER_LCOHS.items()},
        "primary_energy_mwh": "Primary energy (MWh/year)",
        "solar_fraction": "Solar fraction (%)",
        "power_to_heat_share": "Heat made from power (%)",
        "firm_capacity_mw": "Firm heat capacity (MW)",
        "firm_capacity_n_minus_1_mw": "Firm capacity without the largest unit (MW)",
        "grid_peak_import_mw": "Grid peak, import (MW)",
        "grid_peak_export_mw": "Grid peak, export (MW)",
        "starts": "Starts a year",
        "chp_emissions_t": "CHP emissions, unsplit (t/year)",
        "chp_emissions_heat_t": f"CHP emissions of heat, {method} method (t/year)",
        "chp_emissions_power_t": f"CHP emissions of power, {method} method (t/year)",
    }.get(name, name)
    return title, 100.0 if title.endswith("(%)") else 1.0


def category_title(name: str) -> str:
    return _CATEGORIES.get(name, name[:1].upper() + name[1:].replace("_", " "))
