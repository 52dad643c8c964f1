"""How one design ran: supply against demand, and the levels of its stores."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num

from sizing_ga.accounting.assets import held
from sizing_ga.report.balances import asset_looks, balance_of, system_of
from sizing_ga.report.style import ALERT, BESIDE, label, legend, new_figure, plain_numbers
from sizing_ga.system import HEAT, Array, System

if TYPE_CHECKING:
    from sizing_ga.accounting.result import Result
    from sizing_ga.case import Case

_DETAIL_DAYS = 31  # single steps blur into a band over any longer span


class _Timeline:
    """The steps of a system, grouped into days where there are too many to draw."""

    def __init__(self, system: System) -> None:
        self.time = system.time
        self.daily = system.step_hours < 24 < system.steps * system.step_hours / _DETAIL_DAYS
        group = round(24 / system.step_hours) if self.daily else 1
        bounds = np.append(np.arange(0, system.steps, group), system.steps)
        self.starts, self.lengths = bounds[:-1], np.diff(bounds)
        if isinstance(self.time, pd.DatetimeIndex):
            self.edges = date2num(self.time[0]) + bounds * system.step_hours / 24
        else:
            self.edges = self.time[0] + bounds.astype(float)
        self.middles = (self.edges[:-1] + self.edges[1:]) / 2

    def mean(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts) / self.lengths

    def stairs(self, means: Array) -> Array:
        return np.append(means, means[-1])

    def label(self, ax: Axes, *, title: str, y: str) -> None:
        x = "Step"
        if isinstance(self.time, pd.DatetimeIndex):
            zone = self.time.tz
            locator = AutoDateLocator(tz=zone)
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(ConciseDateFormatter(locator, zone, show_offset=False))
            x = f"Time from {self.time[0]:%Y-%m-%d}" + (f" ({zone})" if zone else "")
        ax.set_xlim(self.edges[0], self.edges[-1])
        label(ax, title=title, x=x, y=y)


def plot_dispatch(
    case: "Case",
    result: "Result",
    *,
    carrier: str = HEAT,
    node: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Stack the MW that each asset gives to a carrier against its demand, over time.

    What is taken up, as by a charging store, lies below zero. Spans over 31 days show daily means.

    Args:
        case: The case that was run; for the result of a period, `case.during(start, end)`.
        result: What `simulate` or `solve_milp` returned for one design.
        carrier: The carrier to show, such as "heat" or "power".
        node: One node, with what each pipe brings and takes; by default all, with the pipes'
            losses.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.

    Raises:
        InputError: The case has no such carrier, or the node has none of its own.
        ValueError: The result covers other steps than the case.
    """
    system, operation = system_of(case, result), result.operation
    balance = balance_of(system, operation, carrier, node)
    ax = ax or new_figure(11, 4.5).add_subplot()
    timeline = _Timeline(system)
    demand, unmet, noise = balance.demand, balance.unmet, balance.noise
    entries: list[tuple[Artist, str]] = []
    above, below = np.zeros(len(timeline.edges)), np.zeros(len(timeline.edges))
    for name, mw, look in balance.layers:
        mean = timeline.stairs(timeline.mean(mw))
        for base, part in ((above, mean.clip(min=0)), (below, mean.clip(max=0))):
            area = ax.fill_between(timeline.edges, base, base + part, step="post", lw=0, **look)
            base += part
        entries.insert(0, (area, name))
    if demand.any():
        wanted = timeline.stairs(timeline.mean(demand))
        (line,) = ax.step(timeline.edges, wanted, where="post", color="black", linewidth=0.9)
        entries.insert(0, (line, "Demand"))
    # A short failure vanishes in a daily mean, so each one is marked.
    if (short := np.maximum.reduceat(unmet, timeline.starts) > noise).any():
        top = np.full(short.sum(), above.max() * 1.05)
        marks = ax.scatter(timeline.middles[short], top, marker="v", s=18, color=ALERT)
        entries.insert(0, (marks, f"Shortfall, up to {unmet.max():,.4g} MW"))
    ax.axhline(0, color="0.3", linewidth=0.6)
    unit = "MW, daily mean" if timeline.daily else "MW"
    title = f"{case.name}: {carrier} supply{f' at {node}' if node else ''}, uptake below zero"
    timeline.label(ax, title=title, y=f"{carrier[:1].upper()}{carrier[1:]} ({unit})")
    if entries:
        legend(ax, entries, ncols=1 + len(entries) // 14, **BESIDE)
    return ax


def plot_stores(case: "Case", result: "Result", *, ax: Axes | None = None) -> Axes:
    """Draw each store's level over time, in % of its size.

    Spans over 31 days show each day's mean, and its range as a band.

    Args:
        case: The case that was run; for the result of a period, `case.during(start, end)`.
        result: What `simulate` or `solve_milp` returned for one design.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.

    Raises:
        ValueError: The result covers other steps than the case.
    """
    ax = ax or new_figure(11, 3).add_subplot()
    system, operation = system_of(case, result), result.operation
    timeline, looks = _Timeline(system), asset_looks(system)
    entries: list[tuple[Artist, str]] = []
    for store in system.stores:
        mwh, energy = held(store, operation)
        if energy <= 0:
            continue
        level = 100 * mwh / energy
        colour = looks[store.asset]["facecolor"]
        x = timeline.middles if timeline.daily else timeline.edges[1:]
        dashes = "--" if looks[store.asset]["hatch"] else "-"
        # The largest store moves slowest, and would drown under the swings of the small ones.
        largest = energy == max(held(other, operation)[1] for other in system.stores)
        weight = {"linewidth": 2, "zorder": 3} if largest else {"linewidth": 0.8}
        (line,) = ax.plot(x, timeline.mean(level), color=colour, linestyle=dashes, **weight)
        if timeline.daily:
            low, high = (pick.reduceat(level, timeline.starts) for pick in (np.minimum, np.maximum))
            ax.fill_between(x, low, high, color=colour, alpha=0.25, linewidth=0)
        entries.append((line, f"{store.name}, {energy:,.{0 if energy >= 100 else 2}f} MWh"))
    ax.set_ylim(-3, 103)
    title = "Store levels, daily mean and range" if timeline.daily else "Store levels"
    timeline.label(ax, title=title if entries else "No store is built", y="Level (% of size)")
    if entries:
        legend(ax, entries, **BESIDE)
    return ax


def plot_duration(
    case: "Case",
    result: "Result",
    *,
    carrier: str = HEAT,
    node: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the load duration curve of `carrier`, over what supplies it at each level of load.

    Args:
        case: The case that was run; for the result of a period, `case.during(start, end)`.
        result: What `simulate` or `solve_milp` returned for one design.
        carrier: The carrier to show, such as "heat" or "power".
        node: One node; by default all together.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.

    Raises:
        InputError: The case has no such carrier, or the node has none of its own.
        ValueError: The result covers other steps than the case.
    """
    system = system_of(case, result)
    balance = balance_of(system, result.operation, carrier, node)
    ax = ax or new_figure(10, 4.5).add_subplot()
    edges, load, layers = balance.by_duration()
    hours = edges * system.step_hours
    entries: list[tuple[Artist, str]] = []
    above, below = np.zeros((2, len(edges)))
    for name, mw, look in layers:
        mean = np.append(mw, mw[-1])
        for base, part in ((above, mean.clip(min=0)), (below, mean.clip(max=0))):
            area = ax.fill_between(hours, base, base + part, step="post", lw=0, **look)
            base += part
        entries.insert(0, (area, name))
    (line,) = ax.step(hours, np.append(load, load[-1]), where="post", color="black", lw=1.2)
    entries.insert(0, (line, "Demand" if balance.demand.any() else "All supply"))
    ax.axhline(0, color="0.3", linewidth=0.6)
    ax.set_xlim(0, hours[-1])
    title = f"{case.name}: {carrier} load duration{f' at {node}' if node else ''}"
    y = f"{carrier[:1].upper()}{carrier[1:]} (MW), uptake below zero"
    label(ax, title=title, x="Time at or above this load (h)", y=y)
    ax.xaxis.set_major_formatter(plain_numbers())
    legend(ax, entries, ncols=1 + len(entries) // 14, **BESIDE)
    return ax
