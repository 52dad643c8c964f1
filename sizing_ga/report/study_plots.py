"""The plots of studies. Matplotlib is imported when one is drawn, so workers need not."""

from typing import TYPE_CHECKING

import numpy as np

from sizing_ga.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from sizing_ga.studies import Appraisal, Regret, Sensitivity, Study

_MOST_NAMED = 25  # rows of a regret table; more cannot be read


def _titled(name: str, currency: str) -> str:
    known = {
        "lcoh": f"LCOH ({currency}/MWh)",
        "annual_cost": f"Annual cost ({currency}/year)",
        "profit": f"Profit ({currency}/year)",
        "emissions_t": "Emissions (t CO2/year)",
        "lpsp": "LPSP (share of demand)",
    }
    return known.get(name, f"{name} (base units)")


def plot_sweep(study: "Study", outcome: str, *, on: str, ax: "Axes | None" = None) -> "Axes":
    """One column of a study's table against another, with the regression line if there is one.

    Args:
        study: What `run_study` or `load_study` returned.
        outcome: The column on the vertical axis, such as "lcoh".
        on: The column on the horizontal axis, such as "fuels.gas.price".
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.

    Raises:
        InputError: `outcome` or `on` is no column of numbers in the table.
    """
    from sizing_ga.report.style import ALERT, COLOURS, label, legend, new_figure, plain_numbers
    from sizing_ga.studies.study import numeric_column

    x, y = (numeric_column(study.table, name) for name in (on, outcome))
    ax, record = ax or new_figure(8, 5.2).add_subplot(), study._store.record
    ax.scatter(x, y, s=24, color=COLOURS[0], zorder=3)
    try:
        fit = study.regress(outcome, on=on)
    except InputError:
        pass  # too few points for a line
    else:
        ends = np.array([x.min(), x.max()])
        (line,) = ax.plot(ends, fit["intercept"] + fit["slope"] * ends, color=ALERT, lw=1.2)
        legend(ax, [(line, f"slope {fit['slope']:.4g}, R² {fit['r_squared']:.3f}")])
    label(
        ax,
        title=f"{record.case}: {y.notna().sum():,} of {len(y):,} scenarios",
        x=_titled(on, record.currency),
        y=_titled(outcome, record.currency),
    )
    ax.xaxis.set_major_formatter(plain_numbers())
    return ax


def plot_sensitivity(result: "Sensitivity", *, ax: "Axes | None" = None) -> "Axes":
    """The tornado, or Morris's or Sobol's indices with their 95 % intervals.

    Args:
        result: What `sensitivity` returned.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.
    """
    from sizing_ga.report.style import COLOURS, LITERAL, label, legend, new_figure, plain_numbers

    table = result.table.iloc[::-1].replace([np.inf, -np.inf], np.nan)
    ax = ax or new_figure(9, min(2 + 0.5 * len(table), 40)).add_subplot()
    rows = np.arange(len(table))
    measure = _titled(result.outcome, result.runs._store.record.currency)
    series = {
        "tornado": {"at_low": "low end", "at_high": "high end"},
        "morris": {"mu_star": "mean size of the effect"},
        "sobol": {"total": "with interactions", "first": "alone"},
    }[result.method]
    entries, height = [], 0.76 / len(series)
    for place, (column, name) in enumerate(series.items()):
        start = table.get("at_base", 0.0)
        bars = ax.barh(
            rows + 0.38 - height * (place + 0.5),
            table[column] - start,
            height,
            left=start,
            xerr=table.get(f"{column}_95"),
            color=COLOURS[place],
        )
        entries.append((bars[0], name))
    if result.method == "tornado":
        ax.axvline(table["at_base"].iloc[0], color="0.2", lw=1)
        ax.use_sticky_edges = False
    title, x = {
        "tornado": ("One parameter at a time", measure),
        "morris": ("Morris screening", f"Change over the whole range, {measure}"),
        "sobol": ("Sobol indices", f"Share of the variance of {result.outcome}"),
    }[result.method]
    label(ax, title=title, x=x, y="")
    ax.xaxis.set_major_formatter(plain_numbers())
    ax.set_yticks(rows, list(table.index), **LITERAL)
    legend(ax, entries, loc="lower right")
    return ax


def plot_regret(result: "Regret", *, ax: "Axes | None" = None) -> "Axes":
    """The regret table, blank where a design does not serve.

    Args:
        result: What `regret` returned.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.
    """
    from sizing_ga.report.style import LITERAL, label, new_figure, plain_numbers

    table, count = result.table, len(result.table)
    ax = ax or new_figure(10, 8).add_subplot()
    image = ax.imshow(np.ma.masked_invalid(table.to_numpy()), cmap="cividis", aspect="auto", vmin=0)
    bar = ax.figure.colorbar(image, ax=ax, format=plain_numbers())
    bar.set_label(f"Regret ({result.currency}/year)", **LITERAL)
    title = f"Least regret: {result.least_regret or 'none'}. Blank: does not serve"
    label(ax, title=title, x="Run in scenario", y="Design of scenario")
    ax.grid(False)
    if count <= _MOST_NAMED:
        ax.set_xticks(range(count), list(table.columns), rotation=40, ha="right", **LITERAL)
        ax.set_yticks(range(count), list(table.index), **LITERAL)
    return ax


def plot_cash_flow(result: "Appraisal", *, currency: str = "", ax: "Axes | None" = None) -> "Axes":
    """Each year's net cash flow, and the discounted sum so far.

    Args:
        result: What `appraise` or `appraise_saving` returned.
        currency: The currency to name in the labels, such as "EUR". Nothing is converted.
        ax: The matplotlib axis to draw on; by default that of a new figure.

    Returns:
        The axis. Its `figure` can be saved.
    """
    from sizing_ga.report.style import COLOURS, label, legend, new_figure

    ax, flow = ax or new_figure(8, 5.2).add_subplot(), result.cash_flow
    bars = ax.bar(flow.index, flow["net"], color=COLOURS[0])
    (line,) = ax.plot(flow.index, flow["cumulative"], color=COLOURS[1], lw=2)
    ax.axhline(0, color="0.2", lw=0.8)
    legend(ax, [(bars[0], "net cash flow"), (line, f"sum, discounted at {100 * result.rate:g} %")])
    title = f"NPV {result.npv:,.{2 if abs(result.npv) < 1000 else 0}f}"
    label(ax, title=f"{title} {currency}".rstrip(), x="Year", y=currency or "Money")
    return ax
