"""The time axis of a case: its clock, span and step, from the series that it reads."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from sizing_ga.case.entries import SeriesEntry, Timing
from sizing_ga.errors import InputError
from sizing_ga.series import dates, placing, zones
from sizing_ga.series.dates import DAY, HOUR
from sizing_ga.series.placing import Placed, Span
from sizing_ga.series.reader import Reading
from sizing_ga.system.axis import Axis


@dataclass(frozen=True, eq=False)
class Source:
    """A reading with stamps, and the entry that asked for it."""

    reading: Reading
    entry: SeriesEntry

    @property
    def rule(self) -> str | None:
        """How it is laid onto the axis; None if it keeps its own dates."""
        return self.entry.align or ("date" if self.reading.typical else None)

    @property
    def span(self) -> Span:
        """Its own period, or all of it, with the last hours of a year that it nearly covers."""
        reading = self.reading
        if self.entry.period and not reading.typical:
            return self.entry.period.span(reading.zone)
        first, end = placing.extent(reading)
        close = _new_year(end + DAY, reading.zone)
        starts_year = first == _new_year(first, reading.zone)
        if starts_year and end - first > 300 * DAY and 0 < close - end < DAY:
            return first, close
        return first, end

    def step(self, span: Span) -> int:
        return int(self.reading.length[placing.rows_in(self.reading, span)].min())


def _new_year(tick: int, zone: tzinfo | None) -> int:
    year = dates.calendar(zones.clock_of(np.array([tick]), zone))[0]
    return zones.instant(int(dates.month_start(year, np.array([1]))[0]), zone)


def _is_whole_years(span: Span, zone: tzinfo | None) -> bool:
    return all(tick == _new_year(tick, zone) for tick in span)


def local_zone(sources: Mapping[str, Source], timing: Timing) -> tzinfo | None:
    """The case's clock: one that shows whole years, else one that was asked for, else not UTC."""

    def rank(source: Source) -> tuple[bool, ...]:
        zone, (first, end) = source.reading.zone, placing.extent(source.reading)
        whole = not timing.period and _is_whole_years((first, end), zone)
        local = zones.standard_offset(zone, first) != 0 or str(zone) != "UTC"
        asked = source.entry.timezone is not None
        return source.rule is None, local, whole, asked, hasattr(zone, "key")

    zoned = [source for source in sources.values() if source.reading.zone is not None]
    return max(zoned, key=rank).reading.zone if zoned else None


def on_clock(source: Source, zone: tzinfo | None) -> Source:
    """Stamps without a zone run evenly, so they keep one offset: standard time across a change."""
    reading = source.reading
    if reading.zone is not None or zone is None:
        return source
    assert reading.start is not None
    offsets = zones.clock_of(reading.start, zone) - reading.start
    offset = int(offsets.min())
    return replace(
        source, reading=replace(reading, start=reading.start - offset, zone=zones.fixed(offset))
    )


def common_span(sources: Mapping[str, Source], timing: Timing, zone: tzinfo | None) -> Span:
    if timing.period:
        return timing.period.span(zone)
    dated = {name: source for name, source in sources.items() if source.rule is None}
    if not dated:
        # The series that was asked to move is the last to set the dates.
        first = min(sources.values(), key=lambda s: (s.reading.typical, s.reading.zone is not zone))
        return first.span
    spans = {name: source.span for name, source in dated.items()}
    # A series that says how to fill it need not cover the others.
    firm = {name: span for name, span in spans.items() if not dated[name].entry.fill}
    if not firm:
        firm = dict([max(spans.items(), key=lambda item: _is_whole_years(item[1], zone))])
    name, span = min(firm.items(), key=lambda item: item[1][1] - item[1][0])
    years = [n for n, each in spans.items() if _is_whole_years(each, dated[n].reading.zone)]
    for shortest in sorted(years, key=lambda n: spans[n][1] - spans[n][0])[:1]:
        if all(a <= spans[shortest][0] and spans[shortest][1] <= b for a, b in firm.values()):
            return spans[shortest]
    for other, theirs in firm.items():
        if theirs != span:
            raise InputError(_mismatch({name: dated[name], other: dated[other]}))
    return span


def _mismatch(pair: Mapping[str, Source]) -> str:
    told = [
        f"'{name}' in {s.reading.source} (lines {s.reading.lines.min()} to {s.reading.lines.max()})"
        f" has {len(s.reading.values)} steps {placing.describe(s.span, s.reading)}"
        for name, s in pair.items()
    ]
    (a, b), (c, d) = (source.span for source in pair.values())
    cure = "choose a `period` that both cover, or give the one that falls short a `fill`"
    if min(b, d) - max(a, c) <= DAY < b - a:
        cure = "lay one onto the other's year with `align: date` or `align: weekday`"
    elif b - a == d - c:
        cure = "check each `timezone` and `stamps`, or give one `align: date` or a `fill`"
    return f"series cover different times: {told[0]}, but {told[1]}; {cure}"


def make_axis(span: Span, step: int, zone: tzinfo | None) -> Axis:
    if (span[1] - span[0]) % step:
        raise InputError(
            f"{(span[1] - span[0]) / HOUR:g} hours are no whole number of steps of "
            f"{step / HOUR:g} h; change the `period` or the `step`"
        )
    time = zones.index(span[0] + np.arange(placing.count_steps(span, step)) * step, zone)
    return Axis(time, time.tz_localize(None), pd.Timedelta(microseconds=step))


def place_on(source: Source, axis: Axis) -> Placed:
    ticks, step = zones.ticks_of(axis.time), round(axis.step_hours * HOUR)
    span, fill = (int(ticks[0]), int(ticks[-1]) + step), source.entry.fill
    own = source.span
    if source.reading.typical and source.entry.period:
        raise InputError(
            "is a typical year, with no dates to choose; move `period` to the top level"
        )
    if source.rule is None:
        if source.entry.period and not (own[0] <= span[0] and span[1] <= own[1]):
            raise InputError(
                f"its `period` does not cover the case's {axis.describe()}; lay it onto them "
                "with `align: date` or `align: weekday`"
            )
        return placing.place(source.reading, span, step, fill)
    if (own[1] - own[0]) % step or (source.rule != "row" and (span[0] - own[0]) % min(step, DAY)):
        raise InputError("its steps start between the case's; set a shorter top-level `step`")
    placed = placing.place(source.reading, own, step, fill)
    offset = zones.standard_offset(axis.time.tz, span[0])
    times = own[0] + np.arange(len(placed.values)) * step
    return placing.lay(placed, times + offset, ticks + offset, source.rule)
