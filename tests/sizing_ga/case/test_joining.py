import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga.errors import InputError
from tests.seriesfiles import read_all, read_one, table


def hourly(values, start="2019-01-01", step="h", tz=None):
    return table(pd.date_range(start, periods=len(values), freq=step, tz=tz), values)


def daily(year):
    time = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    return table(time, time.day_of_year)


@pytest.mark.parametrize(
    ("rule", "filled"),
    [("linear", [2, 3]), ("previous", [1, 1]), ("zero", [0, 0]), ("day_before", [1, 1])],
)
def test_gaps_are_filled_as_asked_and_reported(tmp_path, rule, filled):
    content = hourly([1, "", "n/e", 4, 5], step="D")
    found = read_all(tmp_path, {"x": f"file: s.csv, fill: {rule}"}, s=content)
    assert found.columns["x"].values.tolist() == [1, *filled, 4, 5]
    assert "2 step(s) from 2019-01-02 00:00 to 2019-01-04 00:00" in found.doubts[0]


def test_faults_outside_the_period_do_not_count(tmp_path):
    content = hourly(["", "oops", 3, 4, 5]) + "2019-01-01 04:00:00,6\n"
    period = "period: {start: 2019-01-01 02:00, end: 2019-01-01 04:00}"
    assert read_one(tmp_path, content, top=period)[0] == [3, 4]


def test_a_step_that_changes_within_a_file_keeps_the_energy(tmp_path):
    content = hourly([4] * 48) + hourly([1] * 96, "2019-01-03", "15min").removeprefix("time,x\n")
    values, axis = read_one(tmp_path, content, "unit: MWh")
    assert (values, axis.step_hours) == ([4] * 288, 0.25)


@pytest.mark.slow
@settings(max_examples=25)
@given(st.lists(st.integers(0, 999), min_size=12, max_size=12), st.sampled_from([5, 20, 45, 60]))
def test_resampling_keeps_the_energy(tmp_path, energies, minutes):
    content = hourly(energies, step="15min")
    values, _ = read_one(tmp_path, content, "unit: MWh", f"step: {minutes} min")
    assert sum(values) * minutes / 60 == pytest.approx(sum(energies))


def test_other_years_join_only_by_a_stated_rule(tmp_path):
    def joined(rule):
        entries = {"a": "file: a.csv", "b": f"file: b.csv, {rule}"}
        return read_all(tmp_path, entries, a=daily(2020), b=daily(2019)).columns["b"].values

    with pytest.raises(InputError, match="`align: date`"):
        joined("")
    with pytest.raises(InputError, match="has 365 steps, and the case 366"):
        joined("align: row")
    assert joined("align: date")[57:61].tolist() == [58, 59, 59, 60]
    # 2020 began on a Wednesday, which in 2019 was 2 January.
    weekdays = joined("align: weekday")
    assert weekdays[0] == 2
    assert set(np.diff(weekdays) % 7) == {1}


def test_a_long_file_in_utc_is_cut_to_a_local_year(tmp_path):
    entries = {"air": "file: a.csv", "load": "file: b.csv"}
    air = hourly(range(9000), "2018-12-31", tz="UTC")
    found = read_all(tmp_path, entries, a=air, b=hourly([1] * 8760, tz="Europe/Berlin"))
    assert (found.columns["air"].values[0], found.axis.calendar_years) == (23, 1)


@pytest.mark.parametrize(
    ("target", "first"),
    [("peak: 6000 kW", 2), ("mean: 1", 0.5), ("yearly_total: 87.6 GWh", 5), ("scale: 50 %", 0.5)],
)
def test_a_series_is_scaled_to_a_target(tmp_path, target, first):
    values, _ = read_one(tmp_path, hourly([1, 3]), f"unit: MW, {target}")
    assert values == pytest.approx([first, 3 * first])


def test_a_likely_slip_of_the_unit_is_flagged(tmp_path):
    found = read_all(tmp_path, {"x": "file: s.csv, unit: °C"}, s=hourly([280, 281]))
    assert "is its `unit` K" in found.doubts[0]


def test_a_doubt_about_a_built_series_points_to_its_model(tmp_path):
    entries = {
        "air": "file: s.csv, unit: °C",
        "load": "model: degree_day_heat, air: air, per_degree_day: 1 MJ",
    }
    (doubt,) = read_all(tmp_path, entries, s=hourly([4] * 24)).doubts
    assert "peaks at only 0.1157" in doubt  # 10 MJ a day, in kW
    assert doubt.endswith("that its `model` takes")
