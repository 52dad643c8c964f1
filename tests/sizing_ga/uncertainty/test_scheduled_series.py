"""Calendars keep their dates in every year that a design is run through."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import sizing_ga
from sizing_ga.case.snapshot import write_snapshot
from sizing_ga.uncertainty.years import declared_years, stress_years

METHODS = pytest.mark.parametrize("method", ["daily", "bootstrap"])
CASE = """\
format: 1
currency: EUR
discount_rate: 0
series:
  load: {file: data.csv, column: load, unit: MW}
  spot: {file: data.csv, column: spot, unit: EUR/MWh}
  share: {file: data.csv, column: share}
  fee: {model: calendar, bands: {peak: {value: 40, days: mon-fri, hours: 6-18}}, otherwise: 10}
  shifts: {model: calendar, bands: {work: {value: 3 MW, days: mon-fri}}, otherwise: 1 MW}
nodes: {town: {heat_demand: load}, works: {heat_demand: {series: shifts, scale: 2}}}
fuels: {gas: {price: {series: fee, offset: 5}, co2: 0}}
grid: {price: {series: spot, offset: 7}, import_fee: fee, co2: 0}
assets:
  boiler: {type: boiler, node: town, fuel: gas, efficiency: share, heat: {size: 20}}
  rod: {type: electric_boiler, node: works, efficiency: 1, heat: {size: 20}}
"""


def write(folder, add=""):
    """2018 and 2019, in steps of 6 h."""
    time = pd.date_range("2018", "2020", freq="6h", inclusive="left", name="time")
    load = np.repeat(np.random.default_rng(0).uniform(4, 8, 730), 4)
    columns = {"load": load, "spot": 100 / load, "share": load / 10, "fee": fee_at(time)}
    pd.DataFrame(columns, index=time).to_csv(folder / "data.csv")
    (folder / "case.yaml").write_text(CASE + add)
    return folder / "case.yaml"


def fee_at(time):
    return np.where((time.dayofweek < 5) & np.isin(time.hour, (6, 12)), 40, 10)


def costs(system, flow):
    return next(each for each in system.flows if each.name == flow).costs


def demand(system, node):
    return next(bus for bus in system.buses if bus.name == f"{node}.heat").demand


@METHODS
def test_a_generated_year_keeps_calendars_on_their_days(tmp_path, method):
    case = sizing_ga.load_case(write(tmp_path))
    for year in map(stress_years(case, method, 0), range(4)):
        system, axis = year.make()
        assert (system.steps, system.years) == (365 * 4, 1)
        assert costs(system, "grid.import")["fees"].tolist() == fee_at(axis.clock).tolist()
        assert demand(system, "works").tolist() == np.where(axis.clock.dayofweek < 5, 6, 2).tolist()
        assert not np.allclose(demand(system, "town"), case.series["load"][axis.time])


def test_the_bootstrap_moves_the_weather_under_a_tariff(tmp_path):
    system, axis = stress_years(sizing_ga.load_case(write(tmp_path)), "bootstrap", 0)(0).make()
    load = demand(system, "town")
    assert costs(system, "grid.import")["imports"] == approx(100 / load + 7)
    assert costs(system, "boiler")["fuel"] == approx((fee_at(axis.clock) + 5) / (load / 10))


@METHODS
def test_a_demand_that_is_only_a_calendar_stays_as_it_is(tmp_path, method):
    case = sizing_ga.load_case(write(tmp_path), overrides={"nodes.town.heat_demand": "shifts"})
    (year,) = sizing_ga.synthetic_years(case, years=1, method=method)
    assert year["town.heat:demand"].sum() == 4 * (261 * 3 + 104)


@pytest.mark.parametrize("scheduled", [True, False])
def test_a_series_from_a_file_keeps_its_dates_if_it_is_scheduled(tmp_path, scheduled):
    entry = {"file": "data.csv", "column": "fee", "scheduled": scheduled}
    case = sizing_ga.load_case(write(tmp_path), overrides={"series.fee": entry})
    system, axis = stress_years(case, "bootstrap", 0)(0).make()
    assert np.array_equal(costs(system, "grid.import")["fees"], fee_at(axis.clock)) == scheduled


def test_declared_years_each_have_their_own_weekdays(tmp_path):
    years = "years: {measured: [2018, 2019], synthetic: {count: 2, method: bootstrap}}"
    made = [year.make() for year in declared_years(sizing_ga.load_case(write(tmp_path, years)))]
    assert [axis.clock[0].year for _, axis in made] == [2018, 2019, 2018, 2018]
    for system, axis in made:
        assert costs(system, "grid.import")["fees"].tolist() == fee_at(axis.clock).tolist()


@pytest.mark.slow
@METHODS
def test_a_stress_test_bills_the_tariff_by_hand(tmp_path, method):
    """1 MW all year. 2018 and 2019 each have 261 weekdays, with 12 hours at 40."""
    changes = {"nodes.town": None, "assets.boiler": None, "nodes.works.heat_demand": 1}
    case = sizing_ga.load_case(write(tmp_path), overrides=changes | {"grid.price": 0})
    years = sizing_ga.stress(case, years=3, method=method, jobs=2).by_year
    assert years["annual_cost"].to_numpy() == approx(8760 * 10 + 261 * 12 * 30)


def test_a_clash_that_only_the_bootstrap_makes_is_explained(tmp_path):
    """Gas sells at the weekday's tariff of the file, and costs that of the calendar."""
    sold = {"series.sold": {"file": "data.csv", "column": "fee"}, "fuels.gas.export_price": "sold"}
    case = sizing_ga.load_case(write(tmp_path), overrides=sold)
    with pytest.raises(sizing_ga.InputError, match=r"buying to resell.*the method `daily`"):
        stress_years(case, "bootstrap", 0)(0).make()


@METHODS
def test_a_snapshot_generates_the_years_of_its_case(tmp_path, method):
    case = sizing_ga.load_case(write(tmp_path))
    copy = sizing_ga.load_case(write_snapshot(case, tmp_path / "copy"))
    (ours, _), (theirs, axis) = (stress_years(each, method, 0)(0).make() for each in (case, copy))
    assert costs(theirs, "grid.import")["fees"].tolist() == fee_at(axis.clock).tolist()
    for node in ("town", "works"):
        assert demand(theirs, node).tolist() == demand(ours, node).tolist()
