"""PIQP against HiGHS and against hand calculations, and what happens when it fails."""

import signal
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from sizing_ga import InputError, SolveError, solve_milp
from sizing_ga.accounting import audit
from sizing_ga.milp import interior, piqp_process
from sizing_ga.milp.model import Model
from sizing_ga.milp.optimum import optimise
from sizing_ga.milp.request import Request
from sizing_ga.milp.solving import Effort
from sizing_ga.system import Cap
from tests.systems import array, as_case, build, grid, plant, random_system, store

SYSTEM = build([2, 4, 6], plant("gas", 1, (0, 6), 1, co2=1.0), plant("clean", 5, (0, 3), 1))
SOLVERS = ("highs", "piqp")


def rescaled(system, energy, money, rng):
    """In other units, with some sizes free of cost, some with a max of 1e9, and some too small."""
    tops = [1e9, *(energy * share for share in (0.2, 1, 1, 1))]
    sizes = [
        replace(
            s, maximum=min(s.maximum * rng.choice(tops), 1e9), annuity=money * rng.choice([0, 1, 1])
        )
        if "boiler" in s.name or "store" in s.name
        else replace(s, maximum=s.maximum * energy, annuity=money)
        for s in system.sizes
    ]
    flows = [
        replace(f, ceiling=f.ceiling * energy, costs={k: c * money for k, c in f.costs.items()})
        for f in system.flows
    ]
    buses = [b if b.demand is None else replace(b, demand=b.demand * energy) for b in system.buses]
    caps = [replace(cap, per_year=cap.per_year * energy) for cap in system.caps]
    parts = {"sizes": sizes, "flows": flows, "buses": buses, "caps": caps}
    return replace(system, **{name: tuple(part) for name, part in parts.items()})


@pytest.mark.slow
@pytest.mark.parametrize("block", range(4))
def test_the_solvers_agree_on_200_systems_and_no_bound_is_above_a_cost(block):
    refused = by_piqp = 0
    for seed in range(50 * block, 50 * block + 50):
        rng = np.random.default_rng(seed)
        system = random_system(seed, 12, nodes=1 + seed % 2, carriers=seed % 5 == 0, caps=True)
        energy, money = 10.0 ** rng.choice([-4, 0, 3]), 10.0 ** rng.choice([-3, 0, 4])
        system, outcomes = rescaled(system, energy, money, rng), []
        options = {"max_emissions": rng.uniform(0, 6e4) * energy} if seed % 3 else {}
        for solver in SOLVERS:
            try:
                outcomes.append(optimise(system, **options, effort=Effort(solver)))
            except SolveError as error:
                outcomes.append(str(error))
        exact, ours = outcomes
        if isinstance(exact, str):
            assert ours == exact
            refused += 1
            continue
        assert (ours.status, ours.annual_cost) == ("optimal", approx(exact.annual_cost, rel=1e-4))
        assert ours.bound <= exact.annual_cost + 1e-7 * abs(exact.annual_cost)
        by_piqp += ours.solver == "piqp"
    assert refused > 3 and by_piqp > 20


@settings(max_examples=30)
@given(st.lists(st.floats(-20, 20), min_size=10, max_size=10))
def test_any_duals_give_a_true_bound(duals):
    program = Model(Request((SYSTEM,))).program
    assert interior.dual_bound(program, np.array(duals), 100.0) <= 12 + 6 + 1e-9


def test_sizes_and_flows_come_back_clean():
    spare = plant("spare", 9, (0, 1000))  # costs nothing to build, and never pays to run
    tank = store("tank", (0, 50), 100, charge_efficiency=0.9)
    pump = plant("pump", 0, (0, 1000), ports={"city.heat": 1.0, "power": -0.5})
    system = build([2, 4, 6], plant("gas", 3, (0, 6), 1), spare, tank, pump, grid(array(2, 2, 2)))
    optimum = optimise(system, effort=Effort("piqp"))
    sizes, rates = optimum.operation.sizes, optimum.operation.rates
    assert (optimum.solver, optimum.annual_cost) == ("piqp", approx(12))
    assert [sizes[name] for name in ("gas.heat", "spare.heat", "tank.energy")] == [0, 0, 0]
    assert sizes["pump.heat"] == approx(6)
    assert not rates["grid.export"].any()


def test_a_store_wastes_nothing_merely_because_heat_is_free():
    system = build([1, 1, 5], plant("sun", 0, 4), store("tank", 9, charge_efficiency=0.5, c_rate=1))
    optimum = optimise(system, effort=Effort("piqp"))
    assert (optimum.solver, audit.cautions(system, optimum.operation)) == ("piqp", [])


@pytest.mark.parametrize("solver", SOLVERS)
def test_prices_are_what_one_more_mwh_and_one_more_tonne_are_worth(solver):
    # Under the cap, clean heat at 5 is marginal in every step, and a tonne swaps it for gas at 1.
    parts = plant("gas", 1, 6, co2=2.0), plant("clean", 5, 9), Cap("slack", 99, {"clean": 1.0})
    case = as_case(build([2, 4, 6], *parts, step_hours=0.5, years=0.25))
    capped = solve_milp(case, max_emissions=20, solver=solver)
    assert list(capped.marginal_costs["city.heat"]) == approx([5, 5, 5])
    assert capped.shadow_prices.to_dict() == {"slack": 0, "max_emissions": approx(2)}
    # The peak also bears the capacity that it needs.
    sized = solve_milp(as_case(build([2, 4, 6], plant("gas", 1, (0, 9), 7))), solver=solver)
    assert list(sized.marginal_costs["city.heat"]) == approx([1, 1, 8])


def test_a_program_with_integers_has_no_prices():
    result = solve_milp(as_case(build([2, 4], plant("gas", 1, 6, min_load=0.2))))
    assert (result.marginal_costs, result.to_dict()["shadow_prices"]) == (None, None)


@pytest.mark.parametrize("spoilt", ["values", "duals"])
def test_a_wrong_answer_is_not_believed(monkeypatch, spoilt):
    def solve(given, solve=piqp_process.solve):
        found = solve(given)
        return found | {spoilt: 0.9 * found[spoilt]}

    monkeypatch.setattr(piqp_process, "solve", solve)
    result = solve_milp(as_case(SYSTEM), solver="piqp")
    assert (result.solver, result.annual_cost) == ("highs", approx(18))
    assert "so HiGHS solved" in result.warnings[0]


def test_the_duals_prove_that_a_program_is_infeasible():
    assert interior.solve(Model(Request((SYSTEM,), max_emissions=3)).program, Effort()) is None


@pytest.fixture
def processes(monkeypatch):
    started = []

    class Watched(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)

    monkeypatch.setattr(interior, "LARGE", 0)
    monkeypatch.setattr(subprocess, "Popen", Watched)
    return started


@pytest.mark.slow
def test_a_large_program_goes_to_piqp_in_a_process(processes):
    result = solve_milp(as_case(SYSTEM))
    assert (result.solver, result.annual_cost, len(processes)) == ("piqp", approx(18), 1)


@pytest.mark.parametrize("stop", [KeyboardInterrupt, SolveError])
def test_ctrl_c_and_the_time_limit_end_that_process(processes, monkeypatch, stop):
    def press_ctrl_c(*_):
        signal.default_int_handler(signal.SIGINT, None)

    if stop is KeyboardInterrupt:
        monkeypatch.setattr(Effort, "check_cancelled", press_ctrl_c)
    else:
        monkeypatch.setattr(Effort, "seconds_left", property(lambda _: 0.0 if processes else 1.0))
    with pytest.raises(stop):
        optimise(random_system(1, 2000, nodes=2, carriers=True))
    assert processes[0].returncode not in (None, 0)


def test_an_unknown_solver_is_refused():
    with pytest.raises(InputError, match="one of: auto, highs, piqp"):
        solve_milp(as_case(SYSTEM), solver="gurobi")
