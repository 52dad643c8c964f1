import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga import load_case, simulate, solve_milp
from sizing_ga.accounting import audit
from sizing_ga.technologies import REGISTRY
from tests.random_cases import largest_design, random_case

SEEDS = st.integers(0, 10**6)


@pytest.mark.slow
def test_the_generator_draws_every_technology_and_choice(tmp_path):
    text = "".join(random_case(tmp_path, seed, 2, terms=seed % 2).read_text() for seed in range(60))
    keys = "step catalogue optional fixed_cost exponent points existing individual site min_load"
    keys += " min_up min_down must_run one_by_one"
    wanted = [f"type: {kind}\n" for kind in REGISTRY] + [f" {key}:" for key in keys.split()]
    assert [word for word in [*wanted, "max_per_year", "max_emissions"] if word not in text] == []


@pytest.mark.slow
@settings(max_examples=50)
@given(SEEDS, st.booleans())
def test_the_rule_passes_the_audit_and_never_beats_the_milp(tmp_path, seed, terms):
    case = load_case(random_case(tmp_path, seed, 12, terms=terms))
    sizes = largest_design(case.system, seed)
    exact, rule = solve_milp(case, sizes), simulate(case, sizes)
    assert audit.faults(case.system, exact.operation) == []
    assert audit.faults(case.system, rule.operation) == []
    assert max([rule.lpsp, *rule.lpsp_by_carrier]) == pytest.approx(0, abs=1e-6)
    assert rule.annual_cost >= exact.annual_cost - 2e-4 * abs(exact.annual_cost)
    # The search goes by the engine's totals, and a result by the hours.
    totals = simulate(case, pd.DataFrame([sizes])).iloc[0]
    assert totals["annual_cost"] == pytest.approx(rule.annual_cost, rel=1e-7)
    assert totals["emissions_t"] == pytest.approx(rule.emissions_t, rel=1e-7)


@pytest.mark.slow
@settings(max_examples=10)
@given(SEEDS)
def test_free_sizes_are_never_dearer_than_given_ones(tmp_path, seed):
    case = load_case(random_case(tmp_path, seed, 6, terms=seed % 2))
    given_cost = solve_milp(case, largest_design(case.system, seed)).annual_cost
    assert solve_milp(case).annual_cost <= given_cost + 1e-3 * abs(given_cost)
