import numpy as np
import pandas as pd
import pytest

from sizing_ga import InputError, weather


def generated(year):
    """Air, and a load of 5 MW plus 2 MW a kelvin below 15 °C plus 3 MW at 07:00."""
    time = pd.date_range(str(year), str(year + 1), freq="h", tz="CET", inclusive="left")
    noise = np.convolve(np.random.default_rng(year).normal(size=len(time)), np.ones(30), "same")
    air = pd.Series(9 - 9 * np.cos(time.day_of_year.to_numpy() / 58) + noise / 2, time)
    return 5 + 2 * (15 - air).clip(lower=0) + 3 * (time.hour == 7), air


@pytest.mark.slow
def test_a_known_response_is_carried_to_a_leap_year_on_another_clock_and_step():
    response = weather.fit_load(*generated(2019))
    load, air = generated(2020)
    assert response.predict(air).to_numpy() == pytest.approx(load.to_numpy(), abs=0.3)
    coarse = response.predict(air.tz_convert("UTC").resample("2h", origin="start").mean())
    assert coarse.to_numpy() == pytest.approx(load.to_numpy().reshape(-1, 2).mean(1), abs=1)


@pytest.mark.parametrize("step", ["30min", "24h"])
def test_the_load_may_have_other_steps_than_its_air(step):
    load, air = generated(2019)
    response = weather.fit_load(load.resample(step).mean().ffill(), air)
    load, air = generated(2020)
    assert response.predict(air).sum() == pytest.approx(load.sum(), rel=0.005)


def test_too_little_data_is_refused():
    load, air = generated(2019)
    with pytest.raises(InputError, match="a whole year"):
        weather.fit_load(load[:4000], air)
    with pytest.raises(InputError, match="air for all of that time"):
        weather.fit_load(load, generated(2020)[1])


@pytest.mark.slow
def test_three_years_of_sonderborg_predict_the_fourth(shared):
    data = pd.read_csv(shared / "data/hourly/sonderborg-2016-2019.csv", index_col=0)
    data.index = pd.to_datetime(data.index, utc=True).tz_convert("Etc/GMT-1")
    known, held = data.loc[:"2018"], data.loc["2019"]
    predicted = weather.fit_load(known.heat_mw, known.air_c).predict(held.air_c)
    daily, errors = (s.resample("D").mean() for s in (held.heat_mw, predicted - held.heat_mw))
    assert 1 - (errors**2).mean() / daily.var(ddof=0) > 0.9
    assert predicted.sum() == pytest.approx(held.heat_mw.sum(), rel=0.05)


def test_a_fit_without_its_optional_terms_gives_one_weekday_load_for_one_temperature():
    load, air = generated(2019)
    weekdays = air.index.day_of_week < 5
    mild = air * 0 + 5
    plain = weather.fit_load(load, air, without=["inertia", "seasons", "hours"])
    assert np.ptp(plain.predict(mild)[weekdays].to_numpy()) < 1e-9
    assert np.ptp(weather.fit_load(load, air).predict(mild)[weekdays].to_numpy()) > 1e-6
    with pytest.raises(InputError, match="list any of inertia"):
        weather.fit_load(load, air, without="hours")
