"""How the search converged, and how sizes change along its front."""

from typing import TYPE_CHECKING

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from sizing_ga.accounting.shortages import UNSEEN_LPSP
from sizing_ga.errors import InputError
from sizing_ga.report.balances import asset_looks
from sizing_ga.report.style import BESIDE, COLOURS, label, legend, new_figure, plain_numbers
from sizing_ga.report.titles import figure_titles, front_axes

if TYPE_CHECKING:
    from sizing_ga.search import Front

_MARKERS = "os^Dv<>PX*h"
_LOG_RATIO = 50  # between the largest sizes, as of a pit and a tank, that hides the smaller one


def plot_convergence(front: "Front", *, ax: Axes | None = None) -> Axes:
    """Draw the front's hypervolume against the designs simulated.

    Args:
        front: What `size` or `load_front` returned.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.
    """
    ax = ax or new_figure(8, 4.2).add_subplot()
    history = front.history
    ax.plot(history["evaluations"], history["hypervolume"], color=COLOURS[0], marker="o", ms=3)
    ending = "converged" if front.converged else "stopped, not converged,"
    title = f"{front.case.name}: {ending} after {front.evaluations:,} designs"
    label(ax, title=title, x="Designs simulated", y="Hypervolume (share of the reference box)")
    ax.xaxis.set_major_formatter(plain_numbers())
    ax.set_xlim(left=0)
    return ax


def plot_sizes(front: "Front", *, unit: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw each size that is measured in `unit` against emissions, or else against LPSP.

    Against emissions, lines join the designs with the least unmet heat, and the others are faint.

    Args:
        front: What `size` or `load_front` returned.
        unit: Such as "MW" or "MWh". By default "MW", or the first size's if none is in MW.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.

    Raises:
        InputError: No size is in that unit.
    """
    system = front.case.system
    units = list(dict.fromkeys(size.unit for size in system.sizes))
    if unit is None:
        unit = "MW" if "MW" in units or not units else units[0]
    if unit not in units:
        raise InputError(f"unit: no size is in {unit!r}; give one of {', '.join(map(repr, units))}")
    ax = ax or new_figure(10, 4.5).add_subplot()
    x, _ = front_axes(front)
    table = front.table.sort_values(x)
    across = table[x] * (100 if x == "lpsp" else 1)
    joined = (table["lpsp"] < table["lpsp"].min() + UNSEEN_LPSP) | (x == "lpsp")
    sizes, looks = [size for size in system.sizes if size.unit == unit], asset_looks(system)
    entries: list[tuple[Artist, str]] = []
    for number, size in enumerate(sizes):
        values, colour = table[size.name], looks[size.asset]["facecolor"]
        marker = _MARKERS[number % len(_MARKERS)]
        ax.scatter(across[~joined], values[~joined], 8, colour, marker=marker, alpha=0.2, lw=0)
        (line,) = ax.plot(across[joined], values[joined], color=colour, marker=marker, ms=4, lw=1)
        entries.append((line, size.name))
    peaks = [peak for size in sizes if (peak := table[size.name].max()) > 0]
    y = f"Size ({unit or 'share'})"
    if peaks and unit == "MWh" and max(peaks) > _LOG_RATIO * min(peaks):
        ax.set_yscale("symlog", linthresh=10 ** (len(str(int(min(peaks)))) - 2))
        ax.set_ylim(0, 2 * max(peaks))
        y += ", log scale"
    faint = "" if joined.all() else "; faint with more unmet heat"
    title = f"{front.case.name}: sizes along the front{faint}"
    label(ax, title=title, x=figure_titles(front)[x], y=y)
    ax.xaxis.set_major_formatter(plain_numbers())
    legend(ax, entries, ncols=1 + len(entries) // 14, **BESIDE)
    return ax
