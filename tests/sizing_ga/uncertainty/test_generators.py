import numpy as np
import pandas as pd
import pytest
from pytest import approx

import sizing_ga
from tests.casefiles import town, write_system

HOURS = np.arange(8760)


def persistence(daily, means):
    """The chances that a high day follows a high one, and a low day a low one."""
    high = daily > means
    today, tomorrow = high[..., :-1], high[..., 1:]
    return tomorrow[today].mean(), 1 - tomorrow[~today].mean()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["daily", "bootstrap"])
def test_200_years_keep_monthly_means_and_persistence(shared, method):
    case = sizing_ga.load_case(shared / "cases/hybrid.yaml")
    source = case.series["load"].to_numpy().reshape(365, 24).mean(axis=1)
    months = pd.date_range("2019-01-01", periods=365).month.to_numpy()
    years = sizing_ga.synthetic_years(case, years=200, seed=3, method=method)
    daily = np.array([y["city.heat:demand"].to_numpy().reshape(365, 24).mean(1) for y in years])
    means = pd.Series(source).groupby(months).transform("mean").to_numpy()
    for month in range(1, 13):
        assert daily[:, months == month].mean() == approx(means[months == month][0], rel=0.02)
    assert persistence(daily, means) == approx(persistence(source, means), abs=0.05)
    assert len(np.unique(daily.sum(axis=1))) == 200


@pytest.fixture
def noisy(tmp_path):
    load = np.repeat(np.random.default_rng(0).uniform(4, 8, 365), 24) * (1 + HOURS % 24 / 23)
    return sizing_ga.load_case(write_system(tmp_path, town(), load=load))


@pytest.mark.parametrize("method", ["daily", "bootstrap"])
def test_a_year_depends_only_on_the_seed_and_its_number(noisy, method):
    def third(years, seed):
        return list(sizing_ga.synthetic_years(noisy, years=years, seed=seed, method=method))[2]

    assert third(3, 1).equals(third(25, 1))
    assert not third(3, 1).equals(third(3, 2))


def test_days_keep_their_shape(noisy):
    (year,) = sizing_ga.synthetic_years(noisy, years=1)
    days = year["town.heat:demand"].to_numpy().reshape(365, 24)
    assert days[:, 23] == approx(2 * days[:, 0])


def test_the_bootstrap_keeps_load_and_price_together(tmp_path):
    load = np.repeat(np.random.default_rng(0).uniform(4, 8, 365), 24)
    heater = "heater: {type: electric_boiler, efficiency: 1, heat: {size: 20}}"
    text = town(heater, boiler=False, top="grid: {price: spot, co2: 0}\n")
    case = sizing_ga.load_case(write_system(tmp_path, text, load=load, spot=100 / load))
    years = sizing_ga.stress(case, years=3, method="bootstrap").by_year
    assert years["annual_cost"].to_numpy() == approx(100 * 8760)
    assert years["heat_delivered"].nunique() == 3


def test_a_saving_stays_its_share_of_a_generated_demand(tmp_path):
    load = np.repeat(np.random.default_rng(0).uniform(4, 8, 365), 24)
    walls = "walls: {type: demand_saving, saves: 25 %, share: {size: 1}}"
    case = sizing_ga.load_case(write_system(tmp_path, town(walls), load=load))
    (year,) = sizing_ga.synthetic_years(case, years=1)
    delivered = sizing_ga.stress(case, years=1).by_year["heat_delivered"][0]
    assert delivered == approx(0.75 * year["town.heat:demand"].sum())


def test_too_little_data_is_refused(tmp_path):
    case = sizing_ga.load_case(write_system(tmp_path, town(), load=[5] * 240))
    with pytest.raises(sizing_ga.InputError, match="10 days, too few"):
        sizing_ga.stress(case)
