"""The Pareto front."""

from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from sizing_ga.accounting.shortages import UNSEEN_LPSP
from sizing_ga.report.floor_curves import FLOOR_TITLE, floor_curves
from sizing_ga.report.style import ALERT, LITERAL, label, legend, new_figure, plain_numbers
from sizing_ga.report.titles import figure_titles, front_axes

if TYPE_CHECKING:
    from sizing_ga.search import Front


def plot_front(front: "Front", *, ax: Axes | None = None) -> Axes:
    """Draw cost against emissions, with LPSP as colour, on `ax` or on a new figure.

    LPSP takes the place of emissions where only it is an objective. Money is the first of
    LCOH, annual cost and profit among the objectives. A proven floor is drawn as a dashed line.

    Args:
        front: What `size` or `load_front` returned.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.
    """
    ax = ax or new_figure(8, 5.2).add_subplot()
    (x, y), titles = front_axes(front), figure_titles(front)
    worse = -1 if y == "profit" else 1
    table = front.table.assign(lpsp=front.table["lpsp"] * 100)
    reliable = front.table["lpsp"] < UNSEEN_LPSP
    entries: list[tuple[Artist, str]] = []
    if reliable.any():
        edge = table[reliable].sort_values([x, y], ascending=[True, worse > 0])
        best = edge[worse * edge[y] <= (worse * edge[y]).cummin()]
        ax.plot(best[x], best[y], color=ALERT, linewidth=1.2, zorder=3)
        marks = ax.scatter(edge[x], edge[y], s=16, marker="D", color=ALERT, lw=0, zorder=4)
        entries.append((marks, "No unmet heat"))
    if not reliable.all():
        rest = table[~reliable]
        scale = Normalize(0, rest["lpsp"].max())
        dots = ax.scatter(rest[x], rest[y], c=rest["lpsp"], s=14, cmap="viridis", norm=scale, lw=0)
        ax.figure.colorbar(dots, ax=ax, label=titles["lpsp"], format=plain_numbers())
        entries.append((dots, "Some unmet heat"))
    if x == "emissions_t" and (curves := floor_curves(front)) and y in curves:
        (line,) = ax.plot(
            curves[x], curves[y], color="black", linestyle="--", linewidth=1, zorder=2
        )
        entries.append((line, FLOOR_TITLE))
    ax.margins(0.1, 0.12)
    _name_designs(ax, front, table[x], table[y])
    count = f"{len(table):,} design{'' if len(table) == 1 else 's'}"
    label(ax, title=f"{front.case.name}: Pareto front, {count}", x=titles[x], y=titles[y])
    ax.xaxis.set_major_formatter(plain_numbers())
    ax.locator_params(axis="x", nbins=6)
    legend(ax, entries, loc="upper right" if worse > 0 else "lower right")
    return ax


def _name_designs(ax: Axes, front: "Front", x: pd.Series, y: pd.Series) -> None:
    middle = (x.min() + x.max()) / 2
    # Labels climb from the lowest design up, so that those of close neighbours do not collide.
    for rank, row in enumerate(sorted(set(front.named.values()), key=lambda row: y[row])):
        names = ", ".join(name for name, at in front.named.items() if at == row)
        ax.scatter(x[row], y[row], s=110, facecolors="none", edgecolors="black", zorder=5)
        ax.annotate(
            f"{names} (row {row})",
            (x[row], y[row]),
            xytext=(16 if x[row] <= middle else 0, (28, 44, 12)[rank % 3]),
            textcoords="offset points",
            ha="left" if x[row] <= middle else "center",
            arrowprops={"arrowstyle": "-", "linewidth": 0.6, "shrinkB": 5},
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
            zorder=6,
            **LITERAL,
        )
