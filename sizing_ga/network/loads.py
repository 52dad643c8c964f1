"""What each building takes or feeds in, step by step."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import first_few, suggest
from sizing_ga.system import Array

Demand = pd.Series | pd.DataFrame | None


@dataclass(frozen=True, eq=False)
class Load:
    """Building b takes `weights[b] * table[:, columns[b]]` MW. Buildings can share a column."""

    time: pd.Index
    table: Array
    columns: NDArray[np.int64]
    weights: Array

    @classmethod
    def shared(cls, total: Array, weights: Array, time: pd.Index | None = None) -> "Load":
        index = pd.RangeIndex(len(total)) if time is None else time
        table = np.array(total, dtype=float).reshape(-1, 1)
        return cls(index, table, np.zeros(len(weights), dtype=np.int64), weights)

    def at(self, steps: slice) -> "Load":
        return replace(self, time=self.time[steps], table=self.table[steps])

    def of(self, buildings: NDArray[np.bool_]) -> "Load":
        return replace(self, columns=self.columns[buildings], weights=self.weights[buildings])

    def by_building(self) -> Array:
        return self.table[:, self.columns] * self.weights

    def per_year(self, mean_mw: float) -> float:
        """MWh. Whole calendar years count as such, and any other span as hours / 8,760."""
        if isinstance(self.time, pd.DatetimeIndex) and len(self.time) > 1:
            start, end = self.time[0], self.time[-1] + (self.time[1] - self.time[0])
            if all(t.is_year_start and t == t.normalize() for t in (start, end)):
                return mean_mw * ((end - start) / pd.Timedelta("1h")) / (end.year - start.year)
        return mean_mw * 8760


@functools.cache
def standard_profile() -> pd.Series:
    """MW per MWh a year: BDEW's profile of flats, on the test reference year of Potsdam."""
    from sizing_ga.weather import potsdam, standard_heat

    air = pd.Series(potsdam.potsdam_weather()[0], potsdam.TIME)
    return standard_heat(air, yearly=1.0, profile="MFH")


def make_load(
    names: Sequence[str],
    annual_mwh: Array,
    demand: Demand,
    feed_in: pd.DataFrame | None,
    spare: Sequence[str] = (),
) -> Load:
    """A building's own feed-in meets its own demand first. `spare` ones are not connected."""
    if demand is None:
        if feed_in is not None:
            raise InputError("feed_in: needs a `demand` on the same steps; give one")
        profile = standard_profile()
        return Load.shared(profile.to_numpy(), annual_mwh, profile.index)
    if not isinstance(demand, pd.Series | pd.DataFrame):
        raise InputError("demand: give a Series of the total MW, or a column of MW per building")
    _check_steps(demand.index)
    if isinstance(demand, pd.DataFrame):
        table = _columns("demand", demand, names, spare, complete=True)
    else:
        if not annual_mwh.sum() > 0:
            raise InputError("demand: a total is shared by annual_mwh; give a column per building")
        total = _values("demand", demand.to_frame("total"))[:, 0]
        load = Load.shared(total, annual_mwh / annual_mwh.sum(), demand.index)
        if feed_in is None:
            return load
        table = np.ascontiguousarray(load.by_building())
    if feed_in is not None:
        if not isinstance(feed_in, pd.DataFrame) or not feed_in.index.equals(demand.index):
            raise InputError("feed_in: give a DataFrame with the index of `demand`")
        table -= _columns("feed_in", feed_in, names, spare, complete=False)
    return Load(demand.index, table, np.arange(len(names), dtype=np.int64), np.ones(len(names)))


def _check_steps(time: pd.Index) -> None:
    if not len(time):
        raise InputError("demand: has no steps; give at least one")
    if isinstance(time, pd.DatetimeIndex) and len(time) > 1:
        gaps = time[1:] - time[:-1]
        if len(odd := np.flatnonzero((gaps != gaps[0]) | (gaps <= pd.Timedelta(0)))):
            raise InputError(f"demand: the step to {time[odd[0] + 1]} is uneven; give even steps")


def _values(title: str, frame: pd.DataFrame) -> Array:
    try:
        values = frame.to_numpy(dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{title}: holds text; give numbers, in MW") from None
    good = np.isfinite(values) & (values >= 0)
    problems = [
        f"{title}: '{frame.columns[at]}' is {values[row, at]:g} at {frame.index[row]}; "
        "give 0 MW or more in every step"
        for at in np.flatnonzero(~good.all(axis=0)).tolist()
        for row in [int(good[:, at].argmin())]
    ]
    if problems:
        raise InputError(first_few(problems))
    return values


def _columns(
    title: str, frame: pd.DataFrame, names: Sequence[str], spare: Sequence[str], *, complete: bool
) -> Array:
    values, place = _values(title, frame), {name: at for at, name in enumerate(names)}
    table, seen, problems = np.zeros((len(frame), len(names))), set(), []
    for at, name in enumerate(map(str, frame.columns)):
        if name in seen:
            problems.append(f"{title}: has two columns '{name}'; keep one")
        elif name in place:
            table[:, place[name]] = values[:, at]
        elif name not in spare:
            problems.append(f"{title}: '{name}' is no building; {suggest(name, names)}")
        elif values[:, at].any():
            problems.append(f"{title}: '{name}' is not connected; design the network with it")
        seen.add(name)
    if complete:
        problems += [f"{title}: lacks building '{n}'; add a column" for n in names if n not in seen]
    if problems:
        raise InputError(first_few(problems))
    return table
