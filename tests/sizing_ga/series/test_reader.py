import gzip
import io
import zipfile
from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga.errors import InputError
from sizing_ga.series import rows, text
from tests.seriesfiles import read_one, table

PLAIN = "time,x\n2019-01-31T12:00,1.5\n2019-01-31T13:00,-2\n2019-01-31T14:00,1200\n"
VALUES = [1.5, -2, 1200]
GERMAN = "Zeit;x\n31.01.2019 12:00;1,5\n31.01.2019 13:00;-2\n31.01.2019 14:00;1.200\n"


def hours(*clock):
    return table([f"2019-01-01T{time}" for time in clock])


def spelt(form):
    return table([datetime(2019, 1, 31, hour).strftime(form) for hour in (12, 13, 14)], VALUES)


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def saved(method, **options):
    frame, file = pd.read_csv(io.StringIO(PLAIN), parse_dates=["time"]), io.BytesIO()
    getattr(frame, method)(file, index=False, **options)
    return file.getvalue()


FORMS = {
    **{code: PLAIN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")},
    "cp1252": PLAIN.replace("time", "Zeit ä").encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "padded": PLAIN.replace(",", " , ").replace("\n", "\n\n") + ",\n",
    **{f"separator {mark!r}": PLAIN.replace(",", mark) for mark in "\t;| "},
    "capitals": PLAIN.upper(),
    "german": GERMAN,
    "quoted commas": PLAIN.replace("1.5", '"1,5"').replace("1200", "1\u00a0200"),
    "thousands": PLAIN.replace("1200", '"1,200"').replace("-2", "\u22122"),
    "title and footer": f"Load of the town\nExported,2020-05-01\n\n{PLAIN}Total,1199.5\n",
    "row of units": PLAIN.replace("x\n", "x\n,MW\n"),
    "newest first": "time,x\n" + "\n".join(PLAIN.splitlines()[:0:-1]),
    "date and time": spelt("%d.%m.%Y,%H:%M").replace("time", "date,time"),
    "parts": spelt("%Y,%m,%d,%H").replace("time", "year,month,day,hour"),
    "day numbers": table([43496.5, 43496.541667, 43496.583333], VALUES),
    "intervals": table([f"2019-01-31 {h}:00 - {h + 1}:00" for h in (12, 13, 14)], VALUES),
    "ends": table([f"2019-01-31 {h}:00" for h in (13, 14, 15)], VALUES, "hour ending,x"),
    **{
        form: spelt(form)
        for form in ("%d/%m/%y %H:%M", "%m/%d/%Y %I:%M %p", "%d-%b-%Y %H:%M", "%Y%m%d%H%M")
    },
    "weekday": spelt('"%A, %d %B %Y %H:%M"'),
    "zip": zipped(a=GERMAN),
    "gzip": gzip.compress(PLAIN.encode()),
    "xlsx": saved("to_excel", startrow=2, startcol=1),
    "zipped xlsx": zipped(a=saved("to_excel")),
    "parquet": saved("to_parquet"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_way_of_saving_gives_the_same_series(tmp_path, form):
    values, axis = read_one(tmp_path, FORMS[form])
    assert (values, axis.stamp(0), axis.step_hours) == (VALUES, "2019-01-31 12:00", 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("-2", ""), ":3: gap of 1 step.* from 2019-01-31 13:00 .* `fill`"),
        (PLAIN.replace("-2", "-999"), ":3: gap of 1 step"),
        (PLAIN.replace("-2", "inf"), ":3: column 'x' holds 'inf'"),
        (PLAIN.replace("-2", '"2,5"'), ":3: column 'x' holds '2,5'"),
        (PLAIN.replace("1.5", "1,5"), ":2: 3 cells under a header of 2"),
        (PLAIN.replace("-2", '"2'), ":3: not valid CSV"),
        (PLAIN.replace("x", "y"), ":1: no column 'x'; the columns are 'time', 'y'"),
        (PLAIN.replace("time", "x"), ":1: several columns"),
        (PLAIN.replace("2019-01-31T13", "noon"), ":3: .* not a time stamp"),
        (PLAIN.replace("T12:00", "T12:0o"), ":2: .* not a time stamp"),
        (PLAIN.replace("T14:00", "T14:0o"), ":4: .* not a time stamp"),
        (PLAIN.replace("13:00", "13:00Z"), ":3: .* on every stamp or on none"),
        (GERMAN.replace("1,5", "1"), ":4: '1.200' .* ambiguous.* `decimal`"),
        (spelt("01/02/2019 %H:%M"), ":2: .* ambiguous.* `date_order`"),
        (hours("00:00", "01:00", "04:00", "05:00"), ":4: gap of 2 step"),
        (hours("00:00", "01:00", "01:00", "02:00"), ":4: duplicate"),
        (hours("00:00", "01:00", "02:00", "02:30", "03:00", "04:00"), ":5: .* of one length"),
        (hours("00:00"), ":2: one row"),
        (zipped(a=PLAIN, b=PLAIN), ": holds 2 files; as `member`, use one of a, b"),
        (zipped(a=PLAIN)[:40], ": cannot be unpacked"),
        ("", ":1: no data"),
    ],
    ids=lambda value: str(value)[-25:] if isinstance(value, str) else "zip",
)
def test_faults_are_named_by_line(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"s\.csv{message}"):
        read_one(tmp_path, content)


def test_settings_resolve_what_is_ambiguous(tmp_path):
    either = GERMAN.replace("1,5", "1")
    assert read_one(tmp_path, either, "decimal: ','")[0] == [1, -2, 1200]
    assert read_one(tmp_path, either, "decimal: '.'")[0] == [1, -2, 1.2]
    axis = read_one(tmp_path, spelt("01/02/2019 %H:%M"), "date_order: mdy")[1]
    assert axis.stamp(0) == "2019-01-02 12:00"
    assert read_one(tmp_path, PLAIN, "stamps: end")[1].stamp(0) == "2019-01-31 11:00"
    assert read_one(tmp_path, zipped(a="", b=PLAIN), "member: b")[0] == VALUES
    polish = PLAIN.replace("x", "ciepło").encode("cp1250")
    assert read_one(tmp_path, polish, "column: ciepło, encoding: cp1250")[0] == VALUES


def test_a_bare_column_is_a_year_or_says_when_it_starts(tmp_path):
    values, axis = read_one(tmp_path, "1,5\n2\n" * 4380, "unit: MW")
    assert (values[:2], len(values), axis.years) == ([1.5, 2], 8760, 1)
    values, axis = read_one(tmp_path, "x\n1\n2\n", "start: 2019-05-01, step: 15 min, unit: MWh")
    assert (values, axis.stamp(1)) == ([4, 8], "2019-05-01 00:15")
    with pytest.raises(InputError, match="give `start` and `step`"):
        read_one(tmp_path, "x\n1\n2\n")


def test_where_picks_one_of_interleaved_areas(tmp_path):
    content = "area,t,x\nNO,2019-01-01,1\nDK,2019-01-01,2\nNO,2019-01-02,3\nDK,2019-01-02,4\n"
    values, axis = read_one(tmp_path, content, "where: {area: NO}")
    assert (values, axis.step_hours) == ([1, 3], 24)
    with pytest.raises(InputError, match=r"`where: \{area: \.\.\.\}`, among DK, NO"):
        read_one(tmp_path, content)


@pytest.mark.parametrize(
    ("header", "unit", "first"),
    [
        ("X [kW]", "", 0.0015),
        ("x in kW", "kW", 0.0015),
        ("x (MWh)", "MW", 1.5),
        ("x", "K", -271.65),
    ],
)
def test_units_come_from_the_header_or_the_entry(tmp_path, header, unit, first):
    values, _ = read_one(
        tmp_path, PLAIN.replace("x", header), f"column: x, {unit and 'unit: '}{unit}"
    )
    assert values[0] == pytest.approx(first)


@pytest.mark.parametrize(
    ("header", "unit"),
    [("x [kW]", "MW"), ("x_kw", "MW"), ("PriceDKK", "EUR/MWh"), ("x (km/h)", "m/s")],
)
def test_a_unit_never_contradicts_the_header_silently(tmp_path, header, unit):
    with pytest.raises(InputError, match=f"but `unit` is {unit}"):
        read_one(tmp_path, PLAIN.replace("x", header), f"unit: {unit}")


def test_knmi_hours_end_in_ut_and_its_units_are_applied(tmp_path):
    content = "# STN,YYYYMMDD,HH,T,Q\n260,20190601,12,215,180\n260,20190601,13,220,90\n"
    values, axis = read_one(tmp_path, content, "column: T, unit: °C")
    assert (values, axis.stamp(0)) == ([21.5, 22], "2019-06-01 11:00+00:00")
    assert read_one(tmp_path, content, "column: Q, unit: W/m2")[0] == pytest.approx([500, 250])


def test_epw_columns_are_named_and_its_missing_codes_are_gaps(tmp_path):
    content = "LOCATION,Town,-,DEU,-,1,52,13,1.0,40\nDATA PERIODS,1,1,Data,Sunday,1/1,1/1\n"
    content += "".join(
        f"1999,1,1,{h},60,?,{t},0,80,1,0,0,0,7\n" for h, t in [(1, 2), (2, 99.9), (3, 4)]
    )
    values, axis = read_one(tmp_path, content, "column: Dry Bulb, fill: linear")
    assert (values, axis.stamp(0)) == ([2, 3, 4], "1999-01-01 00:00+01:00")


def test_open_meteo_radiation_is_of_the_preceding_hour(tmp_path):
    time = pd.date_range("2019-06-01", periods=48, freq="h")
    body = table(time, range(48), "time,shortwave_radiation (W/m²)")
    values, axis = read_one(tmp_path, f"latitude,utc_offset_seconds\n52,7200\n\n{body}", "")
    assert (values[:2], axis.stamp(0)) == ([1, 2], "2019-06-01 00:00+02:00")


@pytest.mark.slow
@pytest.mark.parametrize("form", ["offsets", "clock", "newest first", "ends"])
def test_clock_changes_give_one_even_axis(tmp_path, form):
    time = pd.date_range("2019-01-01", periods=8761, freq="h", tz="Europe/Berlin")
    stamps = time[1:] if form == "ends" else time[:-1]
    stamps = stamps if form == "offsets" else stamps.tz_localize(None)
    order = slice(None, None, -1 if form == "newest first" else 1)
    content = table(stamps[order], range(8760)[order])
    values, axis = read_one(tmp_path, content, "stamps: end" * (form == "ends"))
    assert values == list(range(8760))
    assert (axis.time == time[:-1]).all()
    assert axis.between("2019-03-31", "2019-04-01") == slice(2136, 2136 + 23)
    assert axis.between("2019-10-27", "2019-10-28") == slice(7175, 7175 + 25)


def test_an_hour_that_the_clock_skips_must_be_empty(tmp_path):
    stamps = [f"2019-03-31T0{hour}:00" for hour in (1, 2, 3)]
    assert read_one(tmp_path, table(stamps, [1, "", 3]), "timezone: Europe/Berlin")[0] == [1, 3]
    with pytest.raises(InputError, match=":3: the clock in Europe/Berlin skips"):
        read_one(tmp_path, table(stamps), "timezone: Europe/Berlin")


@pytest.mark.parametrize(
    ("start", "days", "years", "warns"),
    [
        ("2016-01-01", 366, 1, False),
        ("2014-01-01", 2191, 6, False),
        ("2016-01-01", 365, 1, False),
        ("2015-07-01", 366, 8784 / 8760, False),
        ("2019-01-01", 73, 0.2, True),
        ("2019-01-01", 438, 1.2, True),
    ],
)
def test_calendar_years_count_as_such_and_other_spans_by_hours(tmp_path, start, days, years, warns):
    _, axis = read_one(tmp_path, table(pd.date_range(start, periods=days, tz="+01:00")))
    assert (len(axis.time), axis.years, bool(axis.warnings)) == (days, years, warns)


def test_inputs_past_a_limit_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="over the limit of 4,000,000"):
        read_one(tmp_path, PLAIN, top="period: 2019\nstep: 1 s")
    monkeypatch.setattr(text, "MOST_BYTES", 1000)
    for packed in (zipped(a=PLAIN * 99), gzip.compress(PLAIN.encode() * 99)):
        with pytest.raises(InputError, match="unpacks to over the limit"):
            read_one(tmp_path, packed)
    monkeypatch.setattr(rows, "MOST_ROWS", 3)
    with pytest.raises(InputError, match="limit of 3 rows"):
        read_one(tmp_path, PLAIN)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.sampled_from([PLAIN, GERMAN]),
    st.integers(0, 80),
    st.integers(0, 30),
    st.text('\n,;:.-"#019 xZ', max_size=3),
)
def test_a_damaged_file_is_read_or_refused_without_a_crash(tmp_path, content, at, length, junk):
    try:
        values, axis = read_one(tmp_path, content[:at] + junk + content[at + length :])
    except InputError as error:
        assert all("draft.yaml:" in problem for problem in error.problems)
    else:
        assert len(values) == len(axis.time)
