"""A cap is a price: slack it changes nothing, and binding it is spent where it saves most."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog

from dispatch.rules.caps.blends import cheapest_blend
from sizing_ga import SolveError
from sizing_ga.accounting import audit
from sizing_ga.milp.optimum import optimise
from sizing_ga.simulation.simulator import Simulator
from sizing_ga.system import Cap
from tests.systems import array, build, dispatched, plant, random_sizes, random_system, store

seeds = st.integers(0, 10**6)


def co2_cap(system, tonnes):
    cap = Cap("co2", tonnes, {flow.name: flow.co2 for flow in system.flows})
    return replace(system, caps=(*system.caps, cap))


def test_a_cap_that_cannot_bind_leaves_the_wood_boiler_on():
    wood = plant("wood", 30.0, 10, co2=0.02, min_load=0.5, start_cost=20.0)
    system = build([2, 8], wood, plant("gas", 40.0, 10, co2=0.2), store("tank", 10))
    assert dispatched(co2_cap(system, 5.0)).lcoh == pytest.approx(30)


@pytest.mark.slow
@given(seeds, st.integers(1, 60), st.integers(1, 3), st.booleans(), st.sampled_from([None, 12]))
@settings(max_examples=40)
def test_a_slack_cap_changes_nothing(seed, steps, nodes, commitment, horizon):
    system = random_system(seed, steps, nodes=nodes, commitment=commitment)
    sizes = np.array([*random_sizes(system, seed).values()])

    def rates(system):
        simulator = Simulator(system)
        outlook = horizon and simulator.outlook(sizes[None], np.zeros(1), horizon)
        return np.array([*simulator.operate(sizes, 0.0, outlook).rates.values()])

    assert_allclose(rates(co2_cap(system, 1e12)), rates(system), atol=1e-9)


def test_a_binding_cap_is_spent_where_it_saves_most():
    parts = plant("wood", 10.0, 4), plant("pump", array(20, 90, 50), 4)
    result = dispatched(build([4, 4, 4], *parts, Cap("wood", 6.0, {"wood": 1.0})))
    assert_allclose(result.operation.rates["wood"], [0, 4, 2], atol=1e-8)


def test_a_cap_keeps_back_what_the_peak_needs():
    parts = plant("wood", 10.0, 4), plant("pump", array(90, 90, 20), 4)
    result = dispatched(build([4, 4, 7], *parts, Cap("wood", 5.0, {"wood": 1.0})))
    assert result.lpsp == 0
    assert result.annual_cost == pytest.approx(5 * 10 + 6 * 90 + 4 * 20)


def test_a_unit_starts_for_the_heat_that_a_cap_leaves_over():
    parts = plant("wood", 30.0, 10), plant("gas", 40.0, 10, min_load=0.4), store("tank", 6)
    result = dispatched(build([8, 5, 6], *parts, Cap("wood", 15.0, {"wood": 1.0})))
    assert result.lpsp == 0
    assert result.annual_cost == pytest.approx(15 * 30 + 4 * 40)


@pytest.mark.parametrize("lean", [0.5, 1e-4])
def test_a_cap_that_is_too_low_goes_to_the_plant_that_gives_most_heat_for_it(lean):
    parts = plant("coal", 10.0, 4, co2=1.0), plant("gas", 50.0, 3, co2=lean)
    result = dispatched(co2_cap(build([4, 4], *parts), 5 * lean))
    assert result.emissions_t == pytest.approx(5 * lean)
    assert result.lpsp == pytest.approx(3 / 8)


def test_plant_that_must_run_beyond_a_cap_is_refused():
    system = build([4, 4], plant("waste", 5.0, 3, co2=1.0, must_run=True), plant("pump", 9.0, 4))
    with pytest.raises(SolveError, match="yearly caps allow"):
        dispatched(co2_cap(system, 5.0))


@pytest.mark.slow
@given(seeds, st.integers(1, 3), st.floats(0.05, 0.95))
@settings(max_examples=25)
def test_two_caps_without_stores_cost_what_the_lp_does(seed, nodes, tightness):
    system = replace(random_system(seed, 30, nodes=nodes, caps=True), stores=())
    sizes = random_sizes(system, seed, adequate=True)
    simulator, design = Simulator(system), np.array([*sizes.values()])
    free, least = simulator.evaluate(np.array([design] * 2), array(0, 1e4)).figures["emissions_t"]
    system = co2_cap(system, least + tightness * (free - least) + 1e-3)
    result = dispatched(system, sizes)
    assert not audit.cautions(system, result.operation)
    assert result.lpsp < 1e-9
    exact = optimise(system, sizes, exclusive=True).annual_cost
    assert result.annual_cost == pytest.approx(exact, rel=3e-4)


@pytest.mark.slow
def test_capped_designs_do_not_depend_on_threads_or_on_each_other():
    system = random_system(3, 40, commitment=True, caps=True)
    designs = np.array([[*random_sizes(system, seed).values()] for seed in range(12)])
    simulator, weights = Simulator(system), np.zeros(len(designs))
    together, back = (
        simulator.evaluate(designs, weights, 3),
        simulator.evaluate(designs[::-1], weights),
    )
    for one, other in zip(together.totals, back.totals, strict=True):
        assert_array_equal(one, other[::-1])


@given(seeds, st.integers(1, 12), st.integers(1, 4))
def test_the_cheapest_blend_is_that_of_an_lp_solver(seed, runs, caps):
    rng = np.random.default_rng(seed)
    costs, excess = rng.integers(0, 9, runs) * 1.0, rng.integers(-3, 4, (runs, caps)) * 1.0
    highest = rng.uniform(0.1, 20, caps)
    exact = linprog(
        [*costs, *highest],
        np.hstack([excess.T, -np.eye(caps)]),
        np.zeros(caps),
        [[1] * runs + [0] * caps],
        [1],
    )
    found = cheapest_blend(costs, excess, highest)
    assert found.cost == pytest.approx(exact.fun, abs=1e-8)
    assert (found.shares @ excess <= found.over + 1e-9).all()
    assert (costs + excess @ found.prices).min() == pytest.approx(exact.fun, abs=1e-8)
