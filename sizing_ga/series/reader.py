"""One series as its file or its pandas Series gives it, with each file read once."""

import hashlib
import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import first_few
from sizing_ga.series import dates, zones
from sizing_ga.series.dates import DAY, NONE, Stamps, Ticks
from sizing_ga.series.formats import Format, recognise
from sizing_ga.series.header_units import split_unit
from sizing_ga.series.numbers import AmbiguousMark, evident_mark, is_figure, parse_numbers
from sizing_ga.series.request import Request
from sizing_ga.series.rows import read_rows
from sizing_ga.series.stamps import NOMINAL_YEAR, Times, find_times
from sizing_ga.series.table import Table, find_table
from sizing_ga.series.timeline import Timeline, build_timeline
from sizing_ga.system import Array

_T = TypeVar("_T")
_SENTINELS = (-999.0, -999.9, -9999.0, -99999.0)


@dataclass(frozen=True, eq=False)
class Origin:
    """Where the values of a column came from: a file, and a line for each step."""

    path: str
    lines: Ticks


@dataclass(frozen=True, eq=False)
class Column:
    """One series on the case's axis."""

    values: Array
    table: Origin


@dataclass(frozen=True, eq=False)
class Reading:
    """Values over intervals, oldest first, NaN where missing.

    `faults` are by position, and count only if the case uses that time. A reading without
    stamps has no `start`.
    """

    source: str
    sha256: str
    header: str
    values: Array
    lines: Ticks
    start: Ticks | None = None
    length: Ticks = field(default_factory=lambda: np.zeros(0, np.int64))
    zone: tzinfo | None = None
    typical: bool = False
    unit: str | None = None  # as the file states it
    documented: bool = False  # the unit is the format's, and so holds whatever the case says
    faults: dict[int, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


class Reader:
    """Reads columns, and shares the work on a file among them."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Any] = {}

    def _once(self, key: Hashable, read: Callable[[], _T]) -> _T:
        if key not in self._known:
            try:
                self._known[key] = read()
            except InputError as error:
                self._known[key] = error
        if isinstance(self._known[key], InputError):
            raise self._known[key]
        return self._known[key]

    def read(self, path: Path, ask: Request) -> Reading:
        file = {"member": ask.member, "sheet": ask.sheet, "encoding": ask.encoding}
        key = (path, *file.values())
        whole, form = self._once(key, lambda: recognise(find_table(read_rows(path, **file))))
        table = self._once((key, ask.where), lambda: whole.where(dict(ask.where)))
        timing = (key, replace(ask, columns=(), decimal=None))
        times = self._once(timing, lambda: find_times(table, form, ask.time_column, ask.date_order))
        positions = [table.position(form.column(name)) for name in ask.columns]
        positions = positions or [_only_figures(table, times)]
        parts = [_column(table, form, position, ask) for position in positions]
        reading = _sum(parts)
        if times is None:
            _check_unbroken(whole, ask)
            return _without_stamps(reading, ask)
        line = self._once((timing, "line"), lambda: _timeline(times, ask, table.place))
        reading = _on_timeline(reading, line, times, ask, _telling_apart(table, line))
        if form.preceding and re.match(form.preceding, reading.header) and not ask.stamps:
            return _moved_back(reading)
        return reading


def from_pandas(name: str, series: Any, ask: Request) -> Reading:
    """A Series with a time index, or without one as a bare column. Its lines count from 1."""
    source = f"series['{name}']"
    try:
        if not isinstance(series, pd.Series) or series.dtype.kind in "mMc" or series.empty:
            raise TypeError
        values = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        raise InputError(f"{source}: give a pandas Series that holds numbers") from None
    index = (
        series.index.to_timestamp() if isinstance(series.index, pd.PeriodIndex) else series.index
    )
    lines = np.arange(1, len(values) + 1)
    infinite = np.flatnonzero(np.isinf(values)).tolist()
    faults = {row: f"{source}:{row + 1}: is infinite; give a finite number" for row in infinite}
    digest = hashlib.sha256(values.tobytes())
    reading = Reading(
        source, digest.hexdigest(), name, values, lines, faults=faults, notes=("from Python",)
    )

    def place(row: int) -> str:
        return f"{source}:{row + 1}"

    if isinstance(index, pd.DatetimeIndex):
        if index.hasnans:
            raise InputError(f"{place(int(index.isna().argmax()))}: has no time; drop the row")
        clock = zones.ticks_of(index.tz_localize(None))
        offsets = np.full_like(clock, NONE) if index.tz is None else clock - zones.ticks_of(index)
        times = Times(Stamps(clock, offsets))
    elif index.dtype.kind in "iu":
        return _without_stamps(reading, ask)
    else:
        times = Times(dates.parse_stamps([str(each) for each in index], ask.date_order, place))
    digest.update(times.stamps.clock.tobytes() + times.stamps.offsets.tobytes())
    line = _timeline(times, ask, place)
    if ask.timezone is None and getattr(getattr(index, "tz", None), "key", None):
        line = replace(line, zone=getattr(index, "tz", None))
    return _on_timeline(replace(reading, sha256=digest.hexdigest()), line, times, ask, "")


def _timeline(times: Times, ask: Request, place: Callable[[int], str]) -> Timeline:
    if ask.start or ask.step:
        raise InputError(f"{place(0)}: has time stamps; remove the series' `start` and `step`")
    zone = None if ask.timezone is None else zones.parse_timezone(ask.timezone)
    if times.settled and ask.stamps == "start":
        raise InputError(
            f"{place(0)}: its hours count from 1, and so end each step; remove `stamps`"
        )
    ending = ask.stamps == "end" and not times.settled if ask.stamps else times.ending
    return build_timeline(times, zone, ending, place)


def _only_figures(table: Table, times: Times | None) -> int:
    sample = table.rows[:: len(table.rows) // 50 + 1]
    found = [
        k
        for k in range(len(table.header))
        if k not in (times.columns if times else ()) and any(is_figure(row[k]) for row in sample)
    ]
    if len(found) != 1:
        raise InputError(
            f"{table.source}:{table.header_line}: name the `column`; {table.listing()}"
        )
    return found[0]


def _column(table: Table, form: Format, position: int, ask: Request) -> Reading:
    name, cells = table.header[position], table.cells(position)
    label = f"column '{name}'" if name else f"column {position + 1}"

    def elsewhere(cell: str) -> str | None:
        sample = table.rows[:: len(table.rows) // 500 + 1]
        mark = evident_mark(each for row in sample for each in row)
        by_commas = table.separator == "," and len(table.header) > 1
        return mark or ("." if by_commas and "." in cell else None)

    try:
        values, mark = parse_numbers(cells, ask.decimal, elsewhere)
    except AmbiguousMark as doubt:
        raise InputError(
            f"{table.place(doubt.row)}: '{cells[doubt.row]}' in {label} is ambiguous, with a "
            "decimal or a thousands mark; set `decimal` to '.' or ','"
        ) from None
    faults = {
        row: f"{table.place(row)}: {label} holds '{cells[row][:60]}', not a finite number; "
        f"write one such as 1200{mark}5, or leave the cell empty"
        for row in np.flatnonzero(np.isinf(values)).tolist()
    }
    notes = [form.name, *table.notes, label, "decimal comma" * (mark == ",")]
    coded = np.isin(values, _SENTINELS)
    if np.any(values[~coded] < -600):
        coded[:] = False  # among such values it may be a true one
    coded |= np.isfinite(values) & (values >= form.missing_from.get(name, np.inf))
    if coded.any():
        notes.append(f"{values[coded][0]:g} marks a missing value")
        values[coded] = np.nan
    return Reading(
        table.source,
        table.sha256,
        name,
        values,
        np.array(table.lines),
        unit=form.units.get(name) or split_unit(name)[1],
        documented=name in form.units and bool(form.name),
        faults=faults,
        notes=tuple(filter(None, notes)),
    )


def _sum(parts: list[Reading]) -> Reading:
    total = parts[0]
    for part in parts[1:]:
        if part.unit != total.unit:
            fault = (
                f"'{total.header}' and '{part.header}' are in different units; add only like ones"
            )
            raise InputError(f"{total.source}: {fault}")
        with np.errstate(all="ignore"):
            values = total.values + part.values
        notes = (*total.notes, f"plus column '{part.header}'")
        total = replace(total, values=values, faults=total.faults | part.faults, notes=notes)
    return total


def _check_unbroken(table: Table, ask: Request) -> None:
    """Without stamps, an empty line may be a missing value, and would move all that follow."""
    spans = np.diff(table.lines)
    if ask.start and len(spans) and np.ptp(spans):
        raise InputError(
            f"{table.place(int(spans.argmax()) + 1)}: follows an empty line, in a file without "
            "time stamps; remove that line, or write NaN in it"
        )


def _without_stamps(reading: Reading, ask: Request) -> Reading:
    if ask.start is None and ask.step is None:
        return reading
    if ask.start is None or ask.step is None:
        raise InputError(f"{reading.source}: has no time stamps; give both `start` and `step`")
    first = dates.parse_stamps([ask.start], None, lambda _: "start")
    zone = None if ask.timezone is None else zones.parse_timezone(ask.timezone)
    if first.offsets[0] != NONE:
        begin, zone = int(first.clock[0] - first.offsets[0]), zone or zones.fixed(first.offsets[0])
    else:
        begin = zones.instant(int(first.clock[0]), zone)
    return evenly(reading, begin, ask.step, zone)


def evenly(reading: Reading, begin: int, step: int, zone: tzinfo | None) -> Reading:
    """A reading without stamps, given some."""
    steps = len(reading.values)
    if begin + steps * step > 230 * 365 * DAY:
        raise InputError(f"{reading.source}: would run past the year 2200; check `step`")
    start, length = begin + np.arange(steps) * step, np.full(steps, step)
    notes = (*reading.notes, "no time stamps")
    return replace(reading, start=start, length=length, zone=zone, notes=notes)


def as_a_year(reading: Reading) -> Reading | None:
    """A bare column as a typical year, if it has a year's hours, half-hours or quarter-hours."""
    for days, year in ((365, NOMINAL_YEAR), (366, NOMINAL_YEAR + 3)):
        if len(reading.values) in (days * 24, days * 48, days * 96):
            begin = int(dates.month_start(year, np.array([1]))[0])
            step = days * DAY // len(reading.values)
            return replace(evenly(reading, begin, step, None), typical=True)
    return None


def _telling_apart(table: Table, line: Timeline) -> str:
    """The `where` that would separate rows of the same time."""
    if len(line.twice):
        one, other = (table.rows[line.rows[line.twice[0] - k]] for k in (0, 1))
        for k, name in enumerate(table.header):
            kinds = sorted(set(table.cells(k))) if one[k] != other[k] else []
            if 1 < len(kinds) <= min(len(line.rows) / 2, 5 if is_figure(one[k]) else 60):
                setting = f"`where: {{{name or k + 1}: ...}}`"
                return f"choose rows with {setting}, among {', '.join(kinds)}"
    return ""


def _on_timeline(
    reading: Reading, line: Timeline, times: Times, ask: Request, apart: str
) -> Reading:
    def place(row: int) -> str:
        return f"{reading.source}:{reading.lines[row]}"

    # Portals keep an empty row for the hour that the clock skips.
    skipped = [
        f"{place(row)}: the clock in {line.zone} skips "
        f"{zones.show(times.stamps.clock[row], None)}; "
        "remove the row, or give `timezone` as a fixed offset such as +01:00 if the stamps ignore "
        "summer time"
        for row in line.skipped.tolist()
        if not np.isnan(reading.values[row])
    ]
    if skipped:
        raise InputError(first_few(skipped))
    position = np.empty(len(reading.values), np.int64)
    position[line.rows] = np.arange(len(line.rows))
    faults = {int(position[row]): text for row, text in reading.faults.items()}
    cure = apart or "remove one row, or choose rows with `where`"
    if line.zone is None and not apart:
        cure += ". If this is a clock change, give the series a `timezone`"

    def twice(k: int) -> str:
        when, first = zones.show(line.start[k], line.zone), reading.lines[line.rows[k - 1]]
        return f"{place(line.rows[k])}: duplicate time {when}, also on line {first}; {cure}"

    def uneven(k: int) -> str:
        return (
            f"{place(line.rows[k])}: {zones.show(line.start[k], line.zone)} is not "
            f"{line.length[k - 1] / dates.HOUR:g} h after the row before; use steps of one length"
        )

    for positions, describe in ((line.twice, twice), (line.uneven, uneven)):
        if len(positions) > 2000:
            raise InputError(f"{describe(positions[0])} (and {len(positions) - 1} more like it)")
        faults |= {k: describe(k) for k in positions.tolist()}
    notes = [*reading.notes, *line.notes]
    notes += ["hour 1 runs from 00:00 to 01:00"] * times.settled
    notes += ["a typical year"] * times.typical
    return replace(
        reading,
        values=reading.values[line.rows],
        lines=reading.lines[line.rows],
        start=line.start,
        length=line.length,
        zone=line.zone,
        typical=times.typical,
        faults=faults,
        notes=tuple(notes),
    )


def _moved_back(reading: Reading) -> Reading:
    """Means of the preceding step, each moved to the row that starts that step."""
    assert reading.start is not None
    per_day = int(DAY // reading.length[-1])
    if not 1 < per_day <= len(reading.values):
        return replace(reading, start=reading.start - reading.length * (per_day > 1))
    joined = np.diff(reading.start) == reading.length[:-1]
    values = np.append(np.where(joined, reading.values[1:], np.nan), reading.values[-per_day])
    note = "each value is the mean of the step before its stamp; the last repeats the day before"
    faults = {max(k - 1, 0): text for k, text in reading.faults.items()}
    return replace(reading, values=values, faults=faults, notes=(*reading.notes, note))
