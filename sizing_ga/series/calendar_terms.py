"""Months, days, hours and holidays as a tariff sheet writes them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from sizing_ga.errors import InputError

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
HOLIDAY = len(WEEKDAYS)  # an eighth kind of day
MINUTES = 24 * 60
_DASH = re.compile(r"\s*[-\u2013]\s*|\s+to\s+")
_FROM_EASTER = range(-80, 251)  # such days always fall in Easter's own year


def read_months(given: object) -> frozenset[int]:
    """Months from 0, of `nov-feb`, `[1, 2, 12]` and the like."""

    def month(word: str) -> int:
        if re.fullmatch(r"0?[1-9]|1[0-2]", word):
            return int(word) - 1
        return _named(word, MONTHS, "month; write jan to dec, or 1 to 12")

    return frozenset(m for term in _terms(given, "nov-feb") for m in _run(term, month, 12))


def read_days(given: object) -> frozenset[int]:
    """Days from Monday as 0, of `mon-fri`, `[sat, sun, holiday]` and the like."""

    def day(word: str) -> int:
        # No numbers, since some count from Sunday and some from Monday.
        return _named(word, WEEKDAYS, "day of the week; write mon to sun, or holiday on its own")

    days: set[int] = set()
    for term in _terms(given, "mon-fri"):
        days.update([HOLIDAY] if term in ("holiday", "holidays") else _run(term, day, 7))
    return frozenset(days)


def read_hours(given: object) -> tuple[tuple[int, int], ...]:
    """Spans in minutes of the day, each without its end. One that wraps midnight becomes two."""
    spans = []
    for term in _terms(given, "07:00-23:00"):
        ends = _DASH.split(term)
        if len(ends) != 2:
            raise InputError(f"'{term}' is no span of hours; write one such as 7-23 or 22:30-06:00")
        start, end = map(_minute, ends)
        if end % 60 == 59:
            cure = f"write {clock_text(end + 1)}, which is itself left out"
            raise InputError(f"'{term}' would leave out its last minute; {cure}")
        if start % MINUTES == end % MINUTES and (start, end) != (0, MINUTES):
            raise InputError(f"'{term}' ends where it starts; for the whole day, leave `hours` out")
        spans += [(start, end)] if start < end else [(start, MINUTES), (0, end)]
    return tuple(span for span in spans if span[0] < span[1])


def clock_text(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


@dataclass(frozen=True)
class Holidays:
    """Days that count as holidays, and as no day of the week."""

    dated: frozenset[date] = frozenset()
    yearly: frozenset[tuple[int, int]] = frozenset()  # month and day
    from_easter: frozenset[int] = frozenset()  # days after Western Easter Sunday

    def __bool__(self) -> bool:
        return bool(self.dated or self.yearly or self.from_easter)

    def of_year(self, year: int) -> set[date]:
        days = {day for day in self.dated if day.year == year}
        leap = pd.Timestamp(year, 1, 1).is_leap_year
        days |= {date(year, *day) for day in self.yearly if leap or day != (2, 29)}
        easter = (pd.Timestamp(year, 1, 1) + pd.offsets.Easter()).date()
        return days | {easter + timedelta(after) for after in self.from_easter}

    def months(self) -> set[int]:
        """The months, from 0, in which one can fall. Easter lies from 22 March to 25 April."""
        moving = (
            date(year, 3, 22) + timedelta(later + after)
            for after in self.from_easter
            for year in (2019, 2020)
            for later in range(35)
        )
        return {day.month - 1 for day in (*self.dated, *moving)} | {m - 1 for m, _ in self.yearly}


def read_holidays(given: object) -> Holidays:
    """A list such as `[01-01, easter+1, 2019-05-06]`."""
    dated, yearly, from_easter = set(), set(), set()
    for term in _terms(given, "12-25"):
        moving = re.fullmatch(r"easter(?: ?([+-]) ?([0-9]{1,3}))?", term)
        try:
            if moving and (after := int("".join(moving.groups("0")))) in _FROM_EASTER:
                from_easter.add(after)
            elif re.fullmatch(r"\d{4}-\d\d-\d\d", term):
                dated.add(date.fromisoformat(term))
            elif re.fullmatch(r"\d\d-\d\d", term):
                day = date.fromisoformat(f"2004-{term}")
                yearly.add((day.month, day.day))
            else:
                raise ValueError(term)
        except ValueError:
            raise InputError(
                f"cannot read '{term}'; write month and day for every year, as in 12-25, one date, "
                "as in 2019-05-06, or the days from Easter Sunday, as in easter+1"
            ) from None
    return Holidays(frozenset(dated), frozenset(yearly), frozenset(from_easter))


def _terms(given: object, example: str) -> list[str]:
    items = given if isinstance(given, list) else [given]
    if not items or not all(isinstance(item, str) for item in items):
        raise InputError(f"write one entry such as {example}, or a list of them")
    return [term.strip().lower() for item in items for term in str(item).split(",")]


def _named(word: str, names: tuple[str, ...], fault: str) -> int:
    for number, name in enumerate(names):
        if len(word) >= 3 and name.lower().startswith(word):
            return number
    raise InputError(f"'{word}' is no {fault}")


def _run(term: str, read: Callable[[str], int], count: int) -> Iterator[int]:
    """One name, or all from the first to the last, round the end of the year or the week."""
    ends = [read(word) for word in _DASH.split(term)]
    if len(ends) > 2:
        raise InputError(f"'{term}' has over two ends; write first-last, or a list")
    return ((ends[0] + later) % count for later in range((ends[-1] - ends[0]) % count + 1))


def _minute(text: str) -> int:
    found = re.fullmatch(r"([0-9]{1,2})(?::([0-5][0-9]))?", text)
    if found is None or (minute := 60 * int(found[1]) + int(found[2] or 0)) > MINUTES:
        raise InputError(f"'{text}' is no time of day; write one from 0 to 24, or as in 06:45")
    return minute
