"""Boiler heat costs 50 EUR per MWh, and a MW of boiler 100 EUR a year."""

import numpy as np
import pytest
from pytest import approx

import sizing_ga
from tests.casefiles import problems_of, town, write_system

BOILER = "b: {type: boiler, fuel: gas, efficiency: 0.8, lifetime: 10, heat: {max: 30, capex: 1000}}"
COLD = "{measured: {normal: {}, cold: {series: {load: other}, reliability_only: true}}}"


def write(folder, years, *assets, load=(4,) * 8760 + (8,) * 8784, top=""):
    text = town(BOILER, *assets, boiler=False, top=f"{top}years: {years}\n")
    return write_system(folder, text, load=load, other=2 * np.array(load))


@pytest.mark.parametrize(("rule", "lpsp"), [("mean", 0.25 / 4), ("worst", 0.25)])
def test_cost_is_expected_and_lpsp_the_mean_or_the_worst(tmp_path, rule, lpsp):
    path = write(tmp_path, f"{{lpsp: {rule}, measured: {{2019: 3, 2020: 1}}}}")
    result = sizing_ga.simulate(sizing_ga.load_case(path), {"b.heat": 6})
    heat = 0.75 * 4 * 8760 + 0.25 * 6 * 8784
    assert result.annual_cost == approx(600 + 50 * heat)
    assert result.costs.to_numpy().sum() == approx(result.annual_cost)
    assert (result.lpsp, result.emissions_t) == approx((lpsp, 0.25 * heat))
    assert result.lcoh == approx(50 + 600 / heat)
    assert len(result.hourly) == 8784


def test_a_cold_year_sets_the_size_and_not_the_running_cost(tmp_path):
    case = sizing_ga.load_case(write(tmp_path, COLD, load=(4,) * 48))
    best = sizing_ga.size(case, objectives=["lcoh"], caps={"lpsp": 0}).cheapest
    assert best["b.heat"] == approx(8, rel=0.01)
    assert best["annual_cost"] == approx(100 * best["b.heat"] + 50 * 4 * 8760)


@pytest.mark.slow
def test_a_front_gives_its_figures_again_from_its_folder(tmp_path):
    load = np.repeat(np.random.default_rng(0).uniform(4, 8, 365), 24)
    tank = "tank: {type: heat_store, lifetime: 10, energy: {max: 100, capex: 50}}"
    years = COLD[:-1] + ", synthetic: {count: 2}}"
    top = "failures: {outages: {b: {per_year: 2, repair: 5 h}}, units: {b: 2}, draws: 1}\n"
    case = sizing_ga.load_case(write(tmp_path, years, tank, load=load, top=top))
    options = {"foresight": 24, "max_evaluations": 16, "population": 8}
    front = sizing_ga.size(case, jobs=2, **options)
    assert front.table.equals(sizing_ga.size(case, jobs=1, **options).table)
    again = sizing_ga.load_front(sizing_ga.save_front(front, tmp_path / "out"))
    assert again.foresight == 24
    table = sizing_ga.simulate(again.case, again.table, foresight=24)
    assert table.to_numpy() == approx(front.table.to_numpy(), rel=1e-12)
    result = sizing_ga.simulate(again.case, again.cheapest, foresight=24)
    assert (result.lcoh, result.lpsp) == approx(tuple(front.cheapest[["lcoh", "lpsp"]]), abs=1e-6)


@pytest.mark.parametrize(
    ("years", "fault"),
    [
        ("{measured: {a: -1}}", "out of range"),
        ("{measured: {a: 0}}", "reliability_only"),
        ("{measured: {a: {reliability_only: true}}}", "no year counts for cost"),
        ("{measured: [2031]}", "no step starts at 2031"),
        ("{measured: {a: {series: {lod: other}}}}", "no series that the case uses"),
        ("{synthetic: {count: 5}}", "too few to fit"),
    ],
)
def test_senseless_years_are_refused(tmp_path, years, fault):
    (problem,) = problems_of(write(tmp_path, years, load=(4, 4)))
    assert fault in problem and problem.startswith("case.yaml:")


@pytest.mark.parametrize("foresight", [0, -1, float("nan"), "soon", True, "none"])
def test_senseless_foresight_is_refused(tmp_path, foresight):
    case = sizing_ga.load_case(write_system(tmp_path, town(), load=(4, 4)))
    with pytest.raises(sizing_ga.InputError, match="foresight"):
        sizing_ga.simulate(case, foresight=foresight)
