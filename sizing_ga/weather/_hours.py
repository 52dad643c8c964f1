"""The clock hours and days under steps of any length."""

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.system import Array
from sizing_ga.system.axis import HOURS_PER_YEAR, Axis

HOUR = pd.Timedelta(hours=1)
# Series on different clocks, or without their leap day, miss a whole year by a little.
_YEAR_SLACK_HOURS = 72


def step_of(series: pd.Series) -> pd.Timedelta:
    """The length of the steps, which must all be the same."""
    index = getattr(series, "index", None)
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        raise InputError("give a pandas Series with a DatetimeIndex of at least two steps")
    steps = index[1:] - index[:-1]
    if len(odd := np.flatnonzero((steps != steps[0]) | (steps <= pd.Timedelta(0)))):
        raise InputError(
            f"the steps are uneven after {index[odd[0]]}; sort them and fill any gap, or give "
            "the time zone if the clock changes there"
        )
    return steps[0]


def refuse_long_steps(series: pd.Series, what: str) -> None:
    """For curves so bent that the yield of a long step's mean is far from its mean yield."""
    if (step := step_of(series)) > 3 * HOUR:
        raise InputError(
            f"means over {step / HOUR:g} h hide the best hours, and would understate {what}; "
            "use steps of at most 3 h, or build it from hourly weather in Python and average that"
        )


def means_between(values: Array, edges: Array, new_edges: Array) -> Array:
    """The means of a step function over other intervals, which keeps its integral."""
    if np.array_equal(edges, new_edges):
        return values
    integral = np.concatenate([[0.0], np.cumsum(values * np.diff(edges))])
    return np.diff(np.interp(new_edges, edges, integral)) / np.diff(new_edges)


class Hours:
    """The hours of the local clock that a series covers; the first and last may be cut short."""

    def __init__(self, series: pd.Series) -> None:
        self.step = step_of(series)
        self.index = pd.DatetimeIndex(series.index)
        start = self.index[0].tz_localize(None)
        lead = start - start.floor("h")
        count = -(-(lead + len(series) * self.step) // HOUR)
        self.clock = pd.date_range(self.index[0] - lead, periods=count, freq="h").tz_localize(None)
        # Edges are in hours since the first step began.
        self.step_edges = np.arange(len(series) + 1) * self.step.total_seconds() / 3600
        self.edges = np.clip(np.arange(count + 1) - lead / HOUR, 0, self.step_edges[-1])
        self.day = (self.clock.normalize() - start.normalize()).days.to_numpy()

    def hourly(self, series: pd.Series) -> Array:
        return means_between(series.to_numpy(float), self.step_edges, self.edges)

    def daily(self, series: pd.Series) -> Array:
        """The mean of each local day, which has 23 or 25 hours when the clock changes."""
        lengths = np.diff(self.edges)
        return np.bincount(self.day, self.hourly(series) * lengths) / np.bincount(self.day, lengths)

    def on_steps(self, hourly: Array) -> pd.Series:
        return pd.Series(means_between(hourly, self.edges, self.step_edges), self.index)

    def scaled(self, shape: Array, yearly: float, *, otherwise: str = "") -> Array:
        """The hourly shape in MW, such that the mean year has `yearly` MWh."""
        span = self.step_edges[-1]
        whole = max(1, round(span / HOURS_PER_YEAR))
        if abs(span - whole * (HOURS_PER_YEAR + 6)) > _YEAR_SLACK_HOURS:
            raise InputError(
                f"a `yearly` total needs whole years of weather, but this covers {span / 24:g} "
                f"days; give whole years{otherwise}"
            )
        years = Axis(self.index, self.index.tz_localize(None), self.step).years
        return shape * (yearly * years / (shape @ np.diff(self.edges)))
