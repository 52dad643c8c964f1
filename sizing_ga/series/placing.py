"""A reading brought onto even steps: cut to a span, its gaps filled, and its energy kept."""

from dataclasses import dataclass

import numpy as np

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import first_few
from sizing_ga.series import dates, zones
from sizing_ga.series.dates import DAY, HOUR, Ticks
from sizing_ga.series.limits import MOST_STEPS
from sizing_ga.series.reader import Reading
from sizing_ga.system import Array

Span = tuple[int, int]
_FILLS = "`fill` to linear, previous, day_before, week_before or zero"


@dataclass(frozen=True, eq=False)
class Placed:
    """A value and a line for each step, with what was done to get them."""

    values: Array
    lines: Ticks
    notes: tuple[str, ...] = ()
    filled: str = ""


def extent(reading: Reading) -> Span:
    assert reading.start is not None
    return int(reading.start[0]), int(reading.start[-1] + reading.length[-1])


def rows_in(reading: Reading, span: Span) -> slice:
    assert reading.start is not None
    inside = np.flatnonzero((reading.start + reading.length > span[0]) & (reading.start < span[1]))
    if len(inside) == 0:
        raise InputError(
            f"{reading.source} runs {describe(extent(reading), reading)}, and has nothing "
            f"{describe(span, reading)}; change the `period`, or lay it onto the case's year "
            "with `align: date` or `align: weekday`"
        )
    return slice(int(inside[0]), int(inside[-1]) + 1)


def describe(span: Span, reading: Reading) -> str:
    return f"from {zones.show(span[0], reading.zone)} to {zones.show(span[1], reading.zone)}"


def count_steps(span: Span, step: int) -> int:
    steps = -((span[0] - span[1]) // step)
    if steps > MOST_STEPS:
        raise InputError(
            f"{steps:,} steps of {step / HOUR:g} h are over the limit of {MOST_STEPS:,}; "
            "check the first and last stamps, or set a shorter `period` or a longer `step`"
        )
    return steps


def place(reading: Reading, span: Span, step: int, fill: str | None) -> Placed:
    assert reading.start is not None
    rows = rows_in(reading, span)
    faults = [text for k, text in sorted(reading.faults.items()) if rows.start <= k < rows.stop]
    if faults:
        raise InputError(first_few(faults))
    start, length = reading.start[rows], reading.length[rows]
    fine = int(np.gcd.reduce(np.concatenate([length, start - start[0]])))
    if fine < length.min() and fine < HOUR // 12:
        row = rows.start + int(np.argmax((start - start[0]) % length.min() != 0))
        raise InputError(
            f"{reading.source}:{reading.lines[row]}: {zones.show(reading.start[row], reading.zone)}"
            " is out of step with the rows before; use steps of one length"
        )
    begin = span[0] - (span[0] - int(start[0])) % fine
    edges = begin + np.arange(count_steps((begin, span[1]), fine)) * fine
    row_of = np.maximum(np.searchsorted(start, edges, side="right") - 1, 0)
    covered = (edges >= start[0]) & (edges < (start + length)[row_of])
    values = np.where(covered, reading.values[rows][row_of], np.nan)
    lines = reading.lines[rows][row_of]
    filled = ""
    if np.isnan(values).any():
        values, filled = _fill(reading, values, edges, fine, lines, covered, fill)
    steps = count_steps(span, step)
    notes = []
    if np.any(length != step) or begin != span[0]:
        own = " and ".join(f"{each / HOUR:g}" for each in np.unique(length))
        notes.append(f"steps of {own} h resampled to {step / HOUR:g} h, keeping the mean")
    if rows.stop - rows.start < len(reading.values):
        notes.append(
            f"{rows.stop - rows.start:,} of {len(reading.values):,} rows are in the period"
        )
    wanted = span[0] - begin + np.arange(steps + 1) * step
    return Placed(_resample(values, fine, wanted), lines[wanted[:-1] // fine], tuple(notes), filled)


def _resample(values: Array, fine: int, edges: Ticks) -> Array:
    """The mean between each two edges, of values that each hold for `fine` from 0 on."""
    if np.array_equal(edges[:-1] // fine, (edges[1:] - 1) // fine):
        return values[edges[:-1] // fine]
    cuts = np.union1d(edges, np.arange(1, len(values)) * fine)
    cuts = cuts[(cuts >= edges[0]) & (cuts <= edges[-1])]
    shares = np.diff(cuts) / (edges[1] - edges[0])
    return np.add.reduceat(values[cuts[:-1] // fine] * shares, np.searchsorted(cuts, edges[:-1]))


def _fill(
    reading: Reading,
    values: Array,
    edges: Ticks,
    step: int,
    lines: Ticks,
    covered: np.ndarray,
    rule: str | None,
) -> tuple[Array, str]:
    missing = np.isnan(values)
    runs = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2).tolist()

    def gap(first: int, end: int) -> str:
        return f"{end - first} step(s) {describe((edges[first], edges[end - 1] + step), reading)}"

    most = missing.mean() > 0.5
    if rule is None or most:
        problems = []
        for first, end in runs[:5]:
            line, cure = lines[first], f"add the values, or set {_FILLS}"
            if covered[first]:
                kind = f"'{reading.header}' has no value" if reading.header else "no value"
            else:
                kind = "the rows end" if end == len(values) else "the rows are missing"
                line = lines[min(end, len(lines) - 1)]
                if reading.zone is None and (end - first) * step == HOUR and end < len(values):
                    cure += ". If this is a clock change, give the series a `timezone`"
            if most and rule:
                cure = "over half of the values are missing, too many to fill; check the `period`"
            problems.append(
                f"{reading.source}:{line}: gap of {gap(first, end)}, where {kind}; {cure}"
            )
        problems[-1] += f" (and {len(runs) - 5} more like it)" * (len(runs) > 5)
        raise InputError(problems)
    known, values = np.flatnonzero(~missing), values.copy()
    holes = np.flatnonzero(missing)
    if rule == "linear":
        values[holes] = np.interp(holes, known, values[known])
    elif rule == "previous":
        values[holes] = values[known[np.maximum(np.searchsorted(known, holes) - 1, 0)]]
    elif rule == "zero":
        values[holes] = 0.0
    else:
        lag = max((7 * DAY if rule == "week_before" else DAY) // step, 1)
        for hole in holes[holes >= lag].tolist():
            values[hole] = values[hole - lag]
        # A gap at the very start has nothing before it, and takes what follows.
        for hole in holes[holes < len(values) - lag][::-1].tolist():
            if np.isnan(values[hole]):
                values[hole] = values[hole + lag]
        if np.isnan(values).any():
            raise InputError(f"{reading.source}: is too short for `fill: {rule}`; use linear")
    shown = "; ".join(gap(*run) for run in runs[:5]) + "; ..." * (len(runs) > 5)
    return values, f"{len(holes)} step(s) in {len(runs)} gap(s) filled by `{rule}`: {shown}"


def lay(placed: Placed, own: Ticks, onto: Ticks, rule: str) -> Placed:
    """Values of one year laid onto another. Both sets of times are on one standard clock."""
    notes = [f"laid onto the case's time by {rule}"]
    if rule == "row":
        if len(own) != len(onto):
            raise InputError(
                f"has {len(own):,} steps, and the case {len(onto):,}; make them equal, or use "
                "`align: date`"
            )
        chosen = np.arange(len(own))
    elif own[-1] - own[0] >= 366 * DAY:
        raise InputError("covers more than a year; choose one, as in `period: 2019` in this entry")
    else:
        ours, theirs = _in_a_leap_year(own), _in_a_leap_year(onto)
        leap_day = theirs // DAY == 59
        if leap_day.any() and not np.any(ours // DAY == 59):
            theirs = theirs - leap_day * DAY
            notes.append("29 February repeats the 28th")
        elif np.any(ours // DAY == 59) and np.any(theirs // DAY == 60) and not leap_day.any():
            notes += ["29 February left out"] * (rule == "date")
        order = np.argsort(ours, kind="stable")
        chosen = order[np.minimum(np.searchsorted(ours[order], theirs), len(own) - 1)]
        if np.any(ours[chosen] != theirs):
            when = zones.show(onto[np.argmax(ours[chosen] != theirs)], None)
            raise InputError(f"has no step for the date and time of {when}; give a whole year")
        if rule == "weekday":
            chosen = _same_weekday(own, onto, own[chosen])
    return Placed(
        placed.values[chosen], placed.lines[chosen], (*placed.notes, *notes), placed.filled
    )


def _in_a_leap_year(ticks: Ticks) -> Ticks:
    _, months, within = dates.calendar(ticks)
    return dates.month_start(1972, months) - dates.month_start(1972, np.array([1])) + within


def _same_weekday(own: Ticks, onto: Ticks, same_date: Ticks) -> Ticks:
    """The nearest step on the same day of the week, up to three days away or a week at the ends."""
    wanted = same_date + ((onto // DAY - same_date // DAY + 3) % 7 - 3) * DAY
    wanted = wanted + 7 * DAY * ((wanted < own[0]).astype(int) - (wanted > own[-1]))
    chosen = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
    if np.any(own[chosen] != wanted):
        raise InputError("`align: weekday` needs a week or more, in steps that divide a day")
    return chosen
