import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga import InputError, SolveError, simulate
from sizing_ga.studies import appraise, appraise_saving, break_even
from tests.study_town import BOILER, GAS, PUMP, town


@pytest.mark.parametrize(
    ("saving", "investment", "npv", "irr", "payback"),
    [  # the Sønderborg study, tables 13 and 14: 4 %, 40 years, millions
        (0.219, 4.2, 0.13, 4.21, 37.16),
        (0.418, 15.4, -7.13, 0.41, math.inf),
        (0.292, 7.782, -2.00, 2.15, math.inf),
        (0.608, 9.711, 2.32, 5.54, 25.97),
        (5.167, 37.093, 65.18, 13.85, 8.63),
    ],
)
def test_the_pipes_of_sonderborg(saving, investment, npv, irr, payback):
    found = appraise_saving(investment, saving, rate=0.04, years=40)
    figures = (found.npv, 100 * found.irr, found.payback_years)
    assert tuple(round(figure, 2) for figure in figures) == (npv, irr, payback)


def test_plant_is_bought_again_and_what_is_left_is_credited(tmp_path):
    found = appraise(town(tmp_path, **{GAS: 80}), PUMP, against=BOILER, years=15)
    flow = found.cash_flow
    assert flow["investment"][flow["investment"] != 0].to_dict() == {0: -39e6, 10: -39e6}
    assert flow["saving"][1] == pytest.approx(60 * 87_600)
    assert flow["residual"][15] == pytest.approx(19.5e6)
    assert found.npv == pytest.approx(15 * 5_256_000 - 58.5e6)
    # 39 million is back after 7.4 years, but the second purchase is only made good in year 15.
    assert found.payback_years == pytest.approx(14 + 4.416 / 24.756)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return town(tmp_path_factory.mktemp("town"))


@pytest.mark.slow
@settings(max_examples=20)
@given(st.floats(0, 0.2), st.floats(0.5, 60), st.integers(1, 60))
def test_the_npv_is_the_present_value_of_the_annual_cost_saved(case, rate, lifetime, years):
    case = case.with_changes({"discount_rate": rate, "assets.pump.lifetime": lifetime})
    saved = simulate(case, BOILER).annual_cost - simulate(case, PUMP).annual_cost
    worth = sum(saved / (1 + rate) ** year for year in range(1, years + 1))
    assert appraise(case, PUMP, against=BOILER, years=years).npv == pytest.approx(worth, rel=1e-5)


def test_break_even_of_a_price_and_of_an_investment(case):
    def solve(parameter, *ends):
        return break_even(case, PUMP, against=BOILER, parameter=parameter, between=ends)

    assert solve(GAS, 10, 200) == pytest.approx(565_200 / 8_760, rel=1e-5)
    capex = solve("assets.pump.heat.capex", "100 EUR/kW", "5000 EUR/kW")
    assert capex == pytest.approx(10 * (360_400 - 175_200), rel=1e-5)
    with pytest.raises(SolveError, match="No break-even"):
        solve(GAS, 10, 20)


def test_unmet_demand_is_no_saving(case):
    half = BOILER | {"boiler.heat": 5}
    with pytest.raises(InputError, match="unmet_price"):
        appraise(case, BOILER, against=half, years=10)
    found = appraise(case, BOILER, against=half, years=10, unmet_price="100 EUR/MWh")
    assert found.npv == pytest.approx(10 * 43_800 * (100 - 40) - 500_000)


def test_a_loss_has_no_irr_and_a_percentage_is_no_rate():
    assert math.isnan(appraise_saving(10, -1, rate=0.04, years=5).irr)
    with pytest.raises(InputError, match=r"0\.04 for 4 %"):
        appraise_saving(10, 1, rate=4, years=5)


@pytest.mark.parametrize(("gas", "warned"), [(20.5, True), (19.5, True), (21, False), (19, False)])
def test_a_saving_under_a_hundredth_of_the_annual_cost_points_to_the_milp(case, gas, warned):
    # The pump costs 5,752,000 a year, and saves 87,600 for each EUR/MWh of gas above 20.
    found = appraise(case.with_changes({GAS: gas}), PUMP, against=BOILER, years=10)
    assert any("MILP" in warning for warning in found.warnings) == warned
