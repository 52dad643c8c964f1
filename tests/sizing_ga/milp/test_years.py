"""Years and failures in the exact reference. Heat costs 50 EUR per MWh, unless said otherwise."""

import itertools

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import sizing_ga
from tests.casefiles import town, write_system

HOURS = 8760
TWO = "{measured: {mild: 3, cold: {weight: 1, series: {load: other}}}, lpsp: %s}"


def boiler(name, size, efficiency=0.8):
    return (
        f"{name}: {{type: boiler, fuel: gas, efficiency: {efficiency}, lifetime: 1, heat: {size}}}"
    )


def case_of(folder, top, *assets, load=(4,) * 24, gas=""):
    assets = assets or [boiler("b", "{max: 30, capex: 100}")]
    text = town(*assets, boiler=False, top=f"{top}\n", gas=gas)
    columns = {"load": load} | ({"other": 2 * np.array(load)} if "other" in top else {})
    return sizing_ga.load_case(write_system(folder, text, **columns))


@pytest.mark.parametrize("solver", ["highs", "piqp"])
def test_one_design_serves_all_years_at_the_expected_cost(tmp_path, solver):
    result = sizing_ga.solve_milp(case_of(tmp_path, "years: " + TWO % "mean"), solver=solver)
    assert (result.status, result.sizes["b.heat"]) == ("optimal", approx(8))
    assert (result.annual_cost, result.bound) == approx((800 + 50 * 5 * HOURS,) * 2)
    assert list(result.years["emissions_t"]) == approx([HOURS, 2 * HOURS])
    assert result.marginal_costs["town.heat"].mean() == approx(50)


@pytest.mark.parametrize(("rule", "heat"), [("worst", 0.9 * 5), ("mean", 5 - 0.1 * 8)])
def test_the_limit_on_lpsp_is_on_the_mean_or_on_each_year(tmp_path, rule, heat):
    # Under the mean, a share of the cold year spares twice the fuel that one of the mild does.
    result = sizing_ga.solve_milp(case_of(tmp_path, "years: " + TWO % rule), max_lpsp=0.1)
    assert (result.lpsp, result.heat_delivered) == approx((0.1, heat * HOURS))


def test_a_year_for_reliability_sets_the_size_and_is_still_run_cheaply(tmp_path):
    years = "years: {measured: {normal: {}, cold: {series: {load: other}, reliability_only: true}}}"
    plant = boiler("b", "{max: 30, capex: 100}"), boiler("old", "{size: 3}", 0.4)
    result = sizing_ga.solve_milp(case_of(tmp_path, years, *plant))
    assert (result.status, result.annual_cost) == ("optimal", approx(500 + 50 * 4 * HOURS))
    assert result.years["annual_cost"][1] == approx(500 + (50 * 5 + 100 * 3) * HOURS)


def test_a_cap_holds_in_each_year_and_the_message_names_it(tmp_path):
    case = case_of(tmp_path, "years: " + TWO % "mean", gas=f"max_per_year: {9 * HOURS}")
    with pytest.raises(sizing_ga.SolveError, match=r"in the year 'cold'.* the least is 8(76|7599)"):
        sizing_ga.solve_milp(case)


def test_the_largest_unit_is_that_of_the_design_found(tmp_path):
    # Each of three must be spared, so two together carry the 4 MW.
    plant = [boiler(name, "{max: 30, capex: 100}") for name in "abc"]
    result = sizing_ga.solve_milp(case_of(tmp_path, "failures: {largest_unit: true}", *plant))
    assert (result.status, result.lpsp) == ("optimal", 0)
    assert list(result.sizes) == approx([2, 2, 2], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("lost", ["true", "false"])
def test_units_in_steps_match_the_best_of_all_simulated_designs(tmp_path, lost):
    out = "{per_year: 200, repair: 6 h}"
    failures = f"failures: {{outages: {{a: {out}, b: {out}}}, draws: 2, largest_unit: {lost}}}"
    plant = (
        boiler("a", "{max: 12, step: 2, capex: 9e4}"),
        boiler("b", "{max: 12, step: 3, capex: 2e4}", 0.6),
    )
    case = case_of(tmp_path, failures, *plant, load=[3, 5] * 24)
    every = itertools.product(range(0, 13, 2), range(0, 13, 3))
    table = sizing_ga.simulate(case, pd.DataFrame(every, columns=["a.heat", "b.heat"]))
    best = table["annual_cost"][table["lpsp"] < 1e-9].min()
    result = sizing_ga.solve_milp(case)
    assert (result.status, result.annual_cost) == ("optimal", approx(best, rel=1e-6))


def test_a_front_with_failures_is_verified_and_gets_a_floor(tmp_path):
    failures = "failures: {outages: {a: {per_year: 100, repair: 6 h}}, draws: 3}"
    plant = boiler("a", "{max: 9, capex: 100}"), boiler("b", "{max: 9, capex: 100}", 0.6)
    front = sizing_ga.size(case_of(tmp_path, failures, *plant), max_designs=5)
    row = sizing_ga.verify(front, designs="cheapest").iloc[0]
    assert (row["pinned_gap"], row["free_gap"]) == approx((0, 0), abs=1e-3)
    assert sizing_ga.prove_floor(front).worst_gap < 1e-3


@pytest.mark.parametrize("option", [{"masked": True}, {"period": (0, 12)}])
def test_fewer_steps_are_refused_for_several_years(tmp_path, option):
    with pytest.raises(sizing_ga.InputError, match="cannot honour `years`"):
        sizing_ga.solve_milp(case_of(tmp_path, "years: " + TWO % "mean"), **option)
