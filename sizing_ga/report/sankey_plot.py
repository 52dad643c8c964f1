"""One design's yearly energy flows."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from sizing_ga.report.balances import system_of
from sizing_ga.report.energy_flows import energy_flows
from sizing_ga.report.sankey import lay_out
from sizing_ga.report.style import LITERAL, new_figure

if TYPE_CHECKING:
    from sizing_ga.accounting.result import Result
    from sizing_ga.case import Case

_HALF_BOX = 0.03  # of the distance between columns
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1}


def plot_sankey(case: "Case", result: "Result", *, ax: Axes | None = None) -> Axes:
    """Draw the MWh a year that flow from sources through plant and carriers to uses.

    With several years or failures, they are of the run that `result.hourly` shows.

    Args:
        case: The case that was run; for the result of a period, `case.during(start, end)`.
        result: What `simulate` or `solve_milp` returned for one design.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.

    Raises:
        ValueError: The result covers other steps than the case.
    """
    sankey = lay_out(energy_flows(system_of(case, result), result.operation))
    ax = ax or new_figure(max(12, 1.9 * sankey.columns), 0.8 + sankey.height / 85).add_subplot()
    along = np.linspace(0, 1, 30)
    eased, last = along**2 * (3 - 2 * along), sankey.columns - 1
    for band in sankey.bands:
        legs = range(len(band.tops) - 1)
        x = np.concatenate([band.column + leg + along for leg in legs])
        y = np.concatenate([np.interp(eased, (0, 1), band.tops[leg : leg + 2]) for leg in legs])
        ax.fill_between(x, y, y + band.height, color=band.colour, alpha=0.45, linewidth=0.3)
    for box in sankey.boxes:
        ax.bar(box.column, max(box.height, 1), 2 * _HALF_BOX, box.top, color=box.colour, zorder=3)
        side = -1 if box.column == 0 else 1
        ax.text(
            box.column + side * 2 * _HALF_BOX,
            box.top + box.height / 2,
            f"{box.name}\n{box.mwh:,.{0 if box.mwh >= 100 else 2}f}",
            ha="right" if side < 0 else "left",
            va="center",
            fontsize=9,
            bbox=_BACKING,
            zorder=4,
            **LITERAL,
        )
    ax.set(xlim=(-0.1, last + 0.1), ylim=(sankey.height, 0))
    ax.set_axis_off()
    run = "" if result.years is None else ", in the run with the most unmet heat"
    ax.set_title(f"{case.name}: energy flows (MWh/year){run}", loc="left", **LITERAL)
    return ax
