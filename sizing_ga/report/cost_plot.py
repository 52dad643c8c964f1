"""Where one design's annual cost goes."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FixedFormatter

from sizing_ga.report.balances import nth_look
from sizing_ga.report.style import BESIDE, LITERAL, label, legend, new_figure, plain_numbers
from sizing_ga.report.titles import category_title

if TYPE_CHECKING:
    from sizing_ga.accounting.result import Result
    from sizing_ga.case import Case


def plot_costs(case: "Case", result: "Result", *, ax: Axes | None = None) -> Axes:
    """Draw a bar of annual cost per asset, split by category. Sales lie left of zero.

    Args:
        case: The case that was run, for its name and currency.
        result: What `simulate` or `solve_milp` returned for one design.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.
    """
    costs = result.costs[result.costs.ne(0).any(axis=1)]
    ax = ax or new_figure(10, 2.2 + 0.4 * len(costs)).add_subplot()
    places = np.arange(len(costs))
    right, left = np.zeros((2, len(costs)))
    entries: list[tuple[Artist, str]] = []
    for number, category in enumerate(costs.columns):
        money = costs[category].fillna(0).to_numpy()
        if money.any():
            bars = ax.barh(places, money, left=np.where(money < 0, left, right), **nth_look(number))
            right, left = right + money.clip(min=0), left + money.clip(max=0)
            entries.append((bars[0], category_title(category)))
    for place, end, net in zip(places, right, right + left, strict=True):
        ax.annotate(f"{net:,.0f}", (end, place), (4, 0), textcoords="offset points", va="center")
    title = f"{case.name}: annual cost of {result.annual_cost:,.0f} {case.currency}"
    label(ax, title=title, x=f"Cost ({case.currency}/year), with each asset's net sum", y="")
    ax.set_yticks(places, list(costs.index), **LITERAL)
    ax.yaxis.set_major_formatter(FixedFormatter(list(costs.index)))
    ax.yaxis.set_inverted(True)
    ax.xaxis.set_major_formatter(plain_numbers())
    ax.locator_params(axis="x", nbins=5)
    low, high = left.min(initial=0), right.max(initial=0)
    ax.set_xlim(1.05 * low, high + 0.2 * (high - low or 1))
    ax.axvline(0, color="0.3", linewidth=0.6)
    ax.grid(False, axis="y")
    if entries:
        legend(ax, entries, **BESIDE)
    return ax
