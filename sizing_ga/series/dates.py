"""Dates and times as people write them. Times are microseconds since 1970 on the file's clock."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import first_few

Ticks = NDArray[np.int64]
SECOND = 1_000_000
MINUTE, HOUR, DAY = 60 * SECOND, 3600 * SECOND, 86_400 * SECOND
NONE = -(2**63)  # numpy's "not a time"

_WORD = r"[^\W\d_]{3,10}"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)"
    rf"|\d\d?[-./ ]*{_WORD}[-./, ]*(?:\d{{4}}|\d\d)|{_WORD}\.? \d\d?,? \d{{4}}"
    r"|(?:19|20)\d\d[01]\d[0-3]\d"
)
_TIME = r"(?:\d\d?(?:[:.h]\d\d(?:[:.]\d\d(?:[.,]\d+)?)?)?|\d{4}|\d{6})(?:\s?[ap]\.?m\.?)?"
_ZONE = r"Z|(?:UTC|GMT)? ?[+-]\d\d?(?::?\d\d)?|UTC|GMT|[CEW]ES?T|MES?Z|BST"
STAMP = re.compile(
    rf"'?(?:[^\W\d_]{{2,10}}\.?,? (?=\w+[-./ ]))??({_DATE})"
    rf"(?:(?:[T_:]|,?\s+|(?<=\d{{8}}))({_TIME})(?: ?Uhr)?(?: ?\(?({_ZONE})\)?)?)?"
    r"(?:(?:\s+(?:[-\u2013]|to|bis)\s+|/(?=\d{4}-))(\w.*))?",
    re.IGNORECASE,
)
_ISO = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?)(?:Z|[+-]\d\d:\d\d)?")
TIME_OF_DAY = re.compile(r"\d\d?:\d\d(?::\d\d)?(?:\s?[ap]m)?(?:\s*[-\u2013]\s*\d\d?:\d\d)?", re.I)
# English, German, Dutch, Danish and French.
_MONTHS = (
    "jan|jän", "feb|fév|fev", "mar|mär|mrz|mrt|maa", "apr|avr", "ma[yij]|mei", "jun|juin",
    "jul|juil", "aug|ao[uû]", "sep", "o[ck]t", "nov", "de[cz]|déc",
)  # fmt: skip
_NAMED = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1}
_NAMED |= {"CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3}
_EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True, eq=False)
class Stamps:
    """What a column of stamps says. An offset is NONE where the stamp has none."""

    clock: Ticks
    offsets: Ticks
    until: Ticks | None = None  # the end of each interval, on the same clock
    to_24: bool = False  # days end at 24:00, and none starts at 00:00
    note: str = ""


def parse_stamps(cells: Sequence[str], order: str | None, place: Callable[[int], str]) -> Stamps:
    """Read stamps or interval labels. `place` names the file and line of a row."""
    if quick := _uniform_iso(cells):
        return quick
    parts = [found.groups() if (found := STAMP.fullmatch(cell)) else (None,) * 4 for cell in cells]
    days, times, zones, rests = zip(*parts, strict=True)
    order, note = _order(days, any(times), order, place)
    day, time = _each(days, lambda text: _day(text, order)), _each(times, _time)
    offsets = _each(zones, _offset)
    unread = np.flatnonzero((day == NONE) | (time == NONE)).tolist()
    if unread:
        cure = "is not a time stamp; write it like the others, or as 2019-01-31 13:00"
        raise InputError(first_few([f"{place(row)}: '{cells[row][:60]}' {cure}" for row in unread]))
    until = None
    if len(set(zones)) > 5 and all(zone and zone[0] == "-" for zone in zones):
        # 00:00-01:00 is an interval when the part after the dash keeps changing.
        until, offsets = day - offsets, np.full_like(offsets, NONE)
    elif all(rests):
        ends = [
            rest if STAMP.fullmatch(rest) else f"{first} {rest}"
            for first, rest in zip(days, rests, strict=True)
        ]
        until = parse_stamps(ends, order, place).clock
    to_24 = bool(time.max() == DAY and time.min() > 0)
    return Stamps(day + time, offsets, until, to_24, note)


def _uniform_iso(cells: Sequence[str]) -> Stamps | None:
    """The quick way, for ISO stamps that all have the digits and marks of the first."""
    found = _ISO.fullmatch(cells[0])
    text = "".join(cells)
    if not found or not text.isascii() or set(map(len, cells)) != {len(cells[0])}:
        return None
    codes = np.frombuffer(text.encode(), np.uint8).reshape(len(cells), -1)
    digit = (codes >= ord("0")) & (codes <= ord("9"))
    if not np.where(digit[0], digit, codes == codes[0]).all():
        return None
    width = len(found[1])
    try:
        clock = np.array([cell[:width] for cell in cells], "datetime64[us]").astype(np.int64)
    except ValueError:
        return None
    marks = [cell[width:] or None for cell in cells]
    if len(set(marks)) > 5 or clock.min() < -170 * 365 * DAY or clock.max() > 230 * 365 * DAY:
        return None
    return Stamps(clock, _each(marks, _offset))


def _each(texts: Sequence[str | None], read: Callable[[str | None], int]) -> Ticks:
    known = {text: read(text) for text in set(texts)}
    return np.fromiter(map(known.__getitem__, texts), np.int64, len(texts))


def _order(
    days: Sequence[str | None], timed: bool, given: str | None, place: Callable[[int], str]
) -> tuple[str, str]:
    """The order of day, month and year: the only one that gives dates, or days in a row."""
    open_ = {day for day in set(days) if day and re.match(r"\d\d?[-/.] ?\d", day)}
    if given or not open_:
        return given or "dmy", ""
    read = {o: {text: _day(text, o) for text in open_} for o in ("dmy", "mdy", "ymd")}
    if all("." in text for text in open_) and NONE not in read["dmy"].values():
        del read["mdy"]  # no country writes the month first with dots
    faults = {order: list(of.values()).count(NONE) for order, of in read.items()}
    orders = [order for order in read if faults[order] == min(faults.values())]
    in_a_row = [
        o for o in orders if max(read[o].values()) - min(read[o].values()) < len(open_) * DAY
    ]
    if in_a_row and (timed or len(open_) > 12):
        orders = in_a_row
    orders = [order for order in orders if order != "ymd"] or orders
    if len(orders) > 1 and read["dmy"] != read["mdy"] and not faults["dmy"]:
        row = next(k for k, d in enumerate(days) if d in open_ and read["dmy"][d] != read["mdy"][d])
        raise InputError(
            f"{place(row)}: '{days[row]}' is ambiguous, with the day or the month first; "
            "set `date_order` to dmy or mdy"
        )
    return orders[0], {"d": "day", "m": "month", "y": "year"}[orders[0][0]] + " first"


def _day(text: str | None, order: str) -> int:
    if text is None:
        return NONE
    parts = re.findall(r"\d+", text)
    if word := re.search(_WORD, text):
        named = [k for k, names in enumerate(_MONTHS, 1) if re.match(names, word[0].lower())]
        parts, order = [parts[0], str(named[0] if named else 0), parts[-1]], "dmy"
    elif len(parts) == 1:
        parts, order = [text[:4], text[4:6], text[6:]], "ymd"
    elif len(parts[0]) == 4:
        order = "ymd"
    year, month, day = (int(parts[order.index(key)]) for key in "ymd")
    if len(parts[order.index("y")]) == 2:
        year += 2000 if year < 69 else 1900  # as POSIX has it
    try:
        return (date(year, month, day).toordinal() - _EPOCH) * DAY if 1800 <= year < 2200 else NONE
    except ValueError:
        return NONE


def _time(text: str | None) -> int:
    if text is None:
        return 0
    parts = re.findall(r"\d+", text)
    if len(parts[0]) > 2:
        parts = re.findall(r"\d\d", parts[0])
    hour, minute, second = (*map(int, parts[:3]), 0, 0)[:3]
    if half := re.search("[ap]", text.lower()):
        if hour > 12:
            return NONE
        hour = hour % 12 + 12 * (half[0] == "p")
    second += round(float(f"0.{parts[3]}")) if len(parts) > 3 else 0
    ticks = hour * HOUR + minute * MINUTE + second * SECOND
    return ticks if minute < 60 and second <= 60 and ticks <= DAY else NONE


def _offset(text: str | None) -> int:
    if text is None:
        return NONE
    if text.upper() in _NAMED:
        return _NAMED[text.upper()] * HOUR
    found = re.search(r"([+-])(\d\d?):?(\d\d)?$", text)
    assert found is not None
    return (int(found[2]) * HOUR + int(found[3] or 0) * MINUTE) * (-1 if found[1] == "-" else 1)


def calendar(ticks: Ticks) -> tuple[Ticks, Ticks, Ticks]:
    """The year, the month from 1, and the time since the month began."""
    months = ticks.astype("datetime64[us]").astype("datetime64[M]")
    count = months.astype(np.int64)
    return (
        count // 12 + 1970,
        count % 12 + 1,
        ticks - months.astype("datetime64[us]").astype(np.int64),
    )


def month_start(year: Ticks | int, month: Ticks) -> Ticks:
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    return months.astype("datetime64[us]").astype(np.int64)
