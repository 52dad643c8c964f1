"""Programs with integers in stages, as a long series gets them, against HiGHS and by hand."""

import pytest
from pytest import approx

from sizing_ga import load_case, solve_milp
from sizing_ga.milp import switching
from sizing_ga.milp.optimum import optimise
from sizing_ga.milp.solving import Effort
from sizing_ga.system import Investment
from tests.systems import build, plant, random_sizes, random_system, store

STAGED = Effort("piqp", jobs=2)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_branching_on_investments_finds_the_optimum(seed):
    system = random_system(seed, 8, discrete=True)
    exact, staged = optimise(system), optimise(system, effort=STAGED)
    assert (staged.status, staged.annual_cost) == ("optimal", approx(exact.annual_cost, rel=6e-4))
    assert staged.bound <= exact.annual_cost * (1 + 1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("by_the_rule", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_windows_settle_minimum_loads_near_the_optimum(seed, by_the_rule, monkeypatch):
    monkeypatch.setattr(switching, "_WINDOW", 8)
    if not by_the_rule:
        monkeypatch.setattr(switching, "_by_the_rule", lambda *_: None)
    system = random_system(seed, 24, commitment=True, caps=True)
    sizes = random_sizes(system, seed, adequate=True)
    exact, staged = optimise(system, sizes), optimise(system, sizes, effort=STAGED)
    assert staged.solver == "piqp"
    assert staged.bound <= exact.annual_cost * (1 + 1e-7)
    assert staged.annual_cost == approx(exact.annual_cost, rel=0.01)


def test_a_gap_that_stays_open_is_not_called_optimal():
    # The bound runs the cheap boiler at 1 MW, which it cannot do.
    system = build([1, 8], plant("wood", 1, 8, min_load=0.5), plant("gas", 5, 8))
    staged = optimise(system, effort=STAGED)
    assert (staged.status, staged.annual_cost, staged.bound) == ("feasible", approx(13), approx(9))
    assert "below its minimum load" in staged.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["auto", "piqp"])
@pytest.mark.parametrize("tank", [(), store("tank", (0, 1e9), 1e6)], ids=["alone", "with a store"])
@pytest.mark.parametrize(
    ("wood", "cost"),
    [
        (plant("wood", 20, (0, 1e9), Investment(5, fixed=50)), 8 * 5 + 50 + 10 * 20),
        (plant("wood", 20, (10, 1e9), 30, sizing={"optional": True}), 10 * 40),
        (plant("wood", 20, (0, 1e9), Investment(20, 0.5)), 20 * 8**0.5 + 10 * 20),
        (plant("wood", 20, (0, 1e9), 2, min_load=0.6), 8 * 2 + 8 * 20 + 2 * 40),
        (plant("wood", 20, (3, 1e9), 2, min_load=0.6, sizing={"optional": True}), 256),
    ],
    ids=["fixed cost", "optional", "power law", "minimum load", "both"],
)
def test_a_max_of_1e9_does_no_harm(wood, cost, tank, solver):
    optimum = optimise(build([2, 8], wood, plant("gas", 40, 10), tank), effort=Effort(solver))
    assert optimum.bound <= cost * (1 + 1e-7)
    if solver == "auto" or not wood[1].min_load:
        assert (optimum.status, optimum.annual_cost) == ("optimal", approx(cost))


def test_a_design_far_beyond_the_demand_is_still_found():
    # Each MW earns 10 and costs 1, until the dump is full at 5,000 MW.
    dump = plant("dump", 0, 4999, ports={"city.heat": -1.0})
    paid = plant("paid", -10, (0, 1e9), Investment(1, fixed=7))
    optimum = optimise(build([1], paid, dump, store("tank", (0, 1e9), 1)))
    assert (optimum.status, optimum.annual_cost) == ("optimal", approx(7 - 9 * 5000))


@pytest.mark.parametrize(
    ("name", "cost"),
    [("huge-max", 1_126_000), ("huge-max-min-load", 1_131_200), ("huge-max-optional", 1_752_000)],
)
def test_the_trials_with_a_huge_max(shared, name, cost):
    result = solve_milp(load_case(shared / "trials" / "plants" / f"{name}.yaml"))
    assert (result.status, result.annual_cost) == ("optimal", approx(cost))
