"""The outcome of a stress test."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from sizing_ga.report.style import ALERT, COLOURS, label, new_figure

if TYPE_CHECKING:
    from sizing_ga.case import Case
    from sizing_ga.runs.stressing import Stress


def plot_stress(case: "Case", stress: "Stress | pd.DataFrame", *, ax: Axes | None = None) -> Axes:
    """Unmet heat against LCOH: a point for each year of one design, or each design of a table.

    Args:
        case: The case that was tested, for its name and currency.
        stress: What `stress` returned: a `Stress`, or a table of designs.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.
    """
    ax = ax or new_figure(8, 5.2).add_subplot()
    if isinstance(stress, pd.DataFrame):
        lpsp = 100 * stress["lpsp"].to_numpy()
        ends = 100 * stress[["interval_low", "interval_high"]].to_numpy().T
        reach = np.nan_to_num(np.abs(ends - lpsp))
        ax.errorbar(stress["lcoh"], lpsp, reach, fmt="o", ms=4, lw=0.8, color=COLOURS[0])
        title = f"{case.name}: {len(stress):,} designs, with 95 % intervals"
    else:
        years = stress.by_year
        ax.scatter(years["lcoh"], 100 * years["lpsp"], s=14, alpha=0.6, color=COLOURS[0], lw=0)
        ax.axhline(100 * stress.lpsp, color=ALERT, lw=1, label="mean")
        if stress.years > 1:
            low, high = (100 * end for end in stress.lpsp_interval)
            ax.axhspan(low, high, color=ALERT, alpha=0.15, lw=0, label="95 % interval of the mean")
        ax.legend()
        title = f"{case.name}: {stress.years_short:,} of {stress.years:,} years fall short"
    label(ax, title=title, x=f"LCOH ({case.currency}/MWh)", y="LPSP (%)")
    return ax
