"""Limits, and what is said when they or the time cannot be kept."""

import json
import signal
import threading
from dataclasses import replace

import highspy
import numpy as np
import pytest
from pytest import approx

from sizing_ga.case import load_case
from sizing_ga.errors import InputError, SolveError
from sizing_ga.milp import highs, solve_milp
from sizing_ga.milp.optimum import optimise
from sizing_ga.milp.solving import Effort
from sizing_ga.system import Bus, Cap
from tests.systems import array, as_case, build, grid, plant, random_system, store

SYSTEM = build([2, 4, 6], plant("gas", 1, (0, 6), co2=1.0), plant("clean", 5, (0, 3)))
CASE = as_case(SYSTEM)


def test_an_emission_limit_buys_cleaner_heat_and_nothing_is_printed(capfd):
    result = solve_milp(CASE, max_emissions=7)
    assert (result.annual_cost, result.emissions_t) == approx((7 + 25, 7))
    assert (result.status, result.bound, result.gap) == ("optimal", approx(32), approx(0))
    assert capfd.readouterr() == ("", "")


def test_unmet_demand_carries_no_penalty():
    result = solve_milp(CASE, max_lpsp=0.25)
    assert (result.annual_cost, result.lpsp, result.lcoh) == approx((9, 0.25, 1))


def test_each_carrier_has_its_own_lpsp_limit():
    system = build([4, 4], plant("gas", 1, 4), grid(100.0, demand=array(1, 1)))
    assert optimise(system, max_lpsp=0.5).annual_cost == approx(4 + 100)
    assert optimise(system, max_lpsp={"heat": 0.5}).annual_cost == approx(4 + 200)


def test_pinned_sizes_that_fall_short_give_the_least_unmet_then_the_least_cost():
    result = solve_milp(CASE, {"gas.heat": 3, "clean.heat": 2})
    assert (result.lpsp, result.annual_cost) == approx((1 / 12, 8 + 15))
    assert "1 MW on city.heat at step 2" in result.warnings[0]


def test_a_trace_of_unmet_heat_from_rounding_is_warned_of():
    result = solve_milp(CASE, {"gas.heat": 2.99995, "clean.heat": 3})
    assert result.lpsp == approx(5e-5 / 12, rel=0.01)
    assert "cannot meet the demand" in result.warnings[0]


@pytest.mark.parametrize(
    ("system", "options", "message"),
    [
        (SYSTEM, {"max_emissions": 3}, "max_emissions of 3 a year .* the least is (4|3.99999)"),
        (SYSTEM, {"max_emissions": 3, "sizes": {"gas.heat": 6}}, "max_emissions of 3"),
        (SYSTEM, {"max_lpsp": 0, "sizes": {"gas.heat": 2}}, "LPSP of heat .*LPSP 0.0833"),
        (build([1, 9], plant("gas", 1, (0, 6))), {}, "3 MW on city.heat at step 1"),
        (
            build([1], plant("gas", 1, (0, 6)), Bus("cold", "cooling", demand=array(1))),
            {"max_lpsp": 0.5},
            "^The limit of 0.5 on the LPSP of cooling",
        ),
        (replace(SYSTEM, caps=(Cap("fuel", 6, {"gas": 2.0}),)), {}, "limit fuel of 6"),
        (
            replace(SYSTEM, caps=(Cap("wood", 2, {"clean": 1.0}),)),
            {"max_emissions": 5},
            "max_emissions .* and the limit wood, the least is (10|9.99999)",
        ),
        (build([3, 1], plant("waste", 0, 3, must_run=True)), {}, "2 MW at step 1 has nowhere"),
        (build([1], plant("gas", 1, 1), grid(10.0, fee=-1.0)), {}, "no lower limit"),
    ],
)
def test_the_limit_that_cannot_be_met_is_named(system, options, message):
    with pytest.raises(SolveError, match=message):
        optimise(system, **options)


def test_a_system_with_no_plant_meets_nothing():
    assert list(optimise(build([1, 2])).operation.unmet["city.heat"]) == approx([1, 2])


def test_exclusive_bounds_a_store_that_could_waste_without_limit():
    tank = store("tank", 0, charge_efficiency=0.5)
    paid = replace(plant("paid", -1, 1)[1], size=None, limit=np.inf)
    assert optimise(build([1, 1], tank, paid), exclusive=True).annual_cost == approx(-2)


def test_bad_options_are_reported_together():
    with pytest.raises(InputError) as caught:
        solve_milp(CASE, {"gas.heat": 7}, max_emissions=np.nan, max_lpsp=5, time_limit=0)
    assert len(caught.value.problems) == 4


def test_a_time_limit_without_a_solution_is_an_error():
    with pytest.raises(SolveError, match="time limit passed before"):
        optimise(random_system(0, 200), time_limit=1e-9)


@pytest.mark.slow
def test_a_time_limit_with_a_solution_gives_its_gap_and_bound(monkeypatch):
    class OutOfTimeAtFirstSolution(highspy.Highs):
        def run(self):
            self.setOptionValue("mip_max_improving_sols", 1)
            return super().run()

        def getModelStatus(self):
            status, known = super().getModelStatus(), highspy.HighsModelStatus
            return known.kTimeLimit if status == known.kSolutionLimit else status

    case = as_case(random_system(4, 8, nodes=2, commitment=True, discrete=True))
    best = solve_milp(case)
    monkeypatch.setattr(highspy, "Highs", OutOfTimeAtFirstSolution)
    early = solve_milp(case, time_limit=1000)
    assert early.status == "time_limit"
    assert early.bound < best.annual_cost <= early.annual_cost + 1e-3
    assert early.gap == approx((early.annual_cost - early.bound) / abs(early.annual_cost))
    assert any("time limit" in warning for warning in early.warnings)
    assert json.loads(json.dumps(early.to_dict(), allow_nan=False))["status"] == "time_limit"


@pytest.mark.parametrize("method", ["simplex", "ipm"])
def test_ctrl_c_stops_the_solver(monkeypatch, method):
    solvers, started = [], threading.Event()

    class Watched(highspy.Highs):
        def run(self):
            solvers.append(self)
            self.setOptionValue("solver", method)
            started.set()
            return super().run()

    def press_ctrl_c(*_, **__):
        started.wait()
        signal.default_int_handler(signal.SIGINT, None)

    monkeypatch.setattr(highspy, "Highs", Watched)
    monkeypatch.setattr(highs, "wait", press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        optimise(random_system(1, 500, nodes=2, carriers=True), effort=Effort("highs"))
    assert solvers[0].getModelStatus() == highspy.HighsModelStatus.kInterrupt


def test_a_period_is_solved_alone_and_scaled_to_a_year(shared):
    case = load_case(shared / "cases" / "gas.yaml")
    result = solve_milp(case, period=(24, 72))
    assert len(result.hourly) == 48
    assert result.heat_delivered == approx(case.series["load"].iloc[24:72].mean() * 8760)
    assert result.warnings


@pytest.mark.slow
def test_a_year_at_the_stored_sizes_costs_what_pypsa_found(shared):
    stored = json.loads((shared / "cases" / "gas.optimum.json").read_text())[0]
    result = solve_milp(load_case(shared / "cases" / "gas.yaml"), stored["sizes"])
    assert result.annual_cost == approx(stored["annual_cost"], rel=1e-5)
    assert result.emissions_t == approx(stored["emissions_t"], rel=1e-4)
    assert result.lpsp < 1e-7
