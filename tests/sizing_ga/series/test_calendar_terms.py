from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga.errors import InputError
from sizing_ga.series.calendar_terms import read_days, read_holidays, read_hours, read_months

READERS = (read_days, read_holidays, read_hours, read_months)


@pytest.mark.parametrize(
    ("read", "text", "meant"),
    [
        (read_months, "nov-feb", {10, 11, 0, 1}),
        (read_months, ["1", "June to July", "12"], {0, 5, 6, 11}),
        (read_days, "Mon - Fri", {0, 1, 2, 3, 4}),
        (read_days, "fri-mon", {4, 5, 6, 0}),
        (read_days, "sat, sunday, holiday", {5, 6, 7}),
        (read_hours, "7-23", ((420, 1380),)),
        (read_hours, "0-24", ((0, 1440),)),
        (read_hours, "22-0", ((1320, 1440),)),
        (read_hours, ["22:30-06:15", "12-13"], ((1350, 1440), (0, 375), (720, 780))),
    ],
)
def test_terms_are_read(read, text, meant):
    assert read(text) == meant


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (read_months, "13", "no month"),
        (read_months, "ma", "no month"),
        (read_months, "jan-mar-may", "over two ends"),
        (read_months, [], "one entry"),
        (read_days, "1-5", "no day of the week"),
        (read_days, "sat-holiday", "holiday on its own"),
        (read_hours, "7", "no span"),
        (read_hours, "7-7", "ends where it starts"),
        (read_hours, "7-25", "no time of day"),
        (read_hours, "7.30-9", "no time of day"),
        (read_hours, "07:00-22:59", "write 23:00"),
        (read_holidays, "25-12", "month and day"),
        (read_holidays, "2019-02-29", "cannot read"),
        (read_holidays, "easter+300", "cannot read"),
    ],
)
def test_other_terms_are_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_holidays_recur_move_with_easter_or_fall_once():
    """Easter Sunday fell on 21 April 2019 and on 12 April 2020."""
    holidays = read_holidays(["02-29", "easter-2", "Easter + 1", "2019-05-06"])
    assert holidays.of_year(2019) == {date(2019, 4, 19), date(2019, 4, 22), date(2019, 5, 6)}
    assert holidays.of_year(2020) == {date(2020, 2, 29), date(2020, 4, 10), date(2020, 4, 13)}


WORDS = ["mon", "dec", "easter", "holiday", "12", "24", "00", "2019", "²", "٣", *"07-+:, \u2013"]
TEXTS = st.lists(st.sampled_from(WORDS), max_size=6).map("".join)


@settings(max_examples=150)
@given(TEXTS | st.lists(TEXTS | st.just({}), max_size=2))
def test_any_text_is_read_or_refused_in_words(text):
    for read in READERS:
        with suppress(InputError):
            assert read(text)


@given(st.lists(st.integers(0, 287), min_size=2, max_size=2, unique=True))
def test_a_span_and_its_reverse_share_out_the_day(ends):
    a, b = (f"{end // 12}:{5 * (end % 12):02}" for end in ends)
    there, back = ([m for s in read_hours(t) for m in range(*s)] for t in (f"{a}-{b}", f"{b}-{a}"))
    assert sorted(there + back) == list(range(1440))
    assert there[0] == 5 * ends[0]
