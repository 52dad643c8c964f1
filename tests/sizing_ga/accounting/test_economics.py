import pytest
from hypothesis import given
from hypothesis import strategies as st

from sizing_ga.accounting.economics import capacity_cost
from sizing_ga.system import Investment
from sizing_ga.system.annuity import annuity
from tests.systems import build, size


def test_annuity_repays_a_two_year_loan():
    # 100 at 10 %: 110 - x, then (110 - x) 1.1 - x = 0, so x = 121 / 2.1.
    assert 100 * annuity(0.1, 2) == pytest.approx(121 / 2.1)


@pytest.mark.parametrize("rate", [0.0, 5e-324, 1e-17, -1e-15])
def test_annuity_without_interest_is_one_over_the_lifetime(rate):
    assert annuity(rate, 24.5) == pytest.approx(1 / 24.5)


@given(st.floats(-0.05, 0.3), st.integers(1, 80))
def test_discounted_payments_add_up_to_the_investment(rate, years):
    payments = [annuity(rate, years) / (1 + rate) ** year for year in range(1, years + 1)]
    assert sum(payments) == pytest.approx(1)


@pytest.mark.parametrize(("rate", "lifetime"), [(0.05, 0), (-1, 20), (float("nan"), 20)])
def test_annuity_refuses_what_has_no_meaning(rate, lifetime):
    with pytest.raises(ValueError, match="an annuity needs"):
        annuity(rate, lifetime)


def test_capacity_cost_is_per_design_and_nothing_for_what_is_not_built():
    system = build(
        [1],
        size("new.heat", (0, 9), Investment(100, 0.5, fixed=50), annuity=0.08, fixed_om=0.02),
        size("old.heat", (0, 9), 1000, annuity=0.0, fixed_om=0.03),
    )
    assert capacity_cost(system, [[0, 0], [4, 0], [9, 2]]) == pytest.approx([0, 25, 35 + 60])
