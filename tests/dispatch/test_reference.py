"""The plain reference rule, against hand calculation and the MILP."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from dispatch import reference
from dispatch.reference import Node, Plant, Store, dispatch
from sizing_ga.accounting import audit
from sizing_ga.milp.optimum import optimise
from sizing_ga.system import Operation
from tests.dispatch.one_node import as_system, random_node, sizes_of
from tests.systems import CITY

SEEDS = st.integers(0, 10**6)


def run(demand, *plants, boiler=20, **keys):
    """Plant is (capacity, cost, keys), and stands beside a boiler at 50 a MWh, in column 0."""

    def each_step(value):
        return np.broadcast_to(value, len(demand)).tolist()

    listed = [
        Plant(str(column), each_step(mw), each_step(cost), **own)
        for column, (mw, cost, own) in enumerate([(boiler, 50, {}), *plants])
    ]
    return dispatch(Node(demand, listed, **keys))


def test_the_example_of_the_module_runs_without_numba():
    example = [line.strip() for line in reference.__doc__.splitlines() if line.startswith("    ")]
    lines = ["import sys", "sys.modules['numba'] = None", "from dispatch.reference import *"]
    lines += [*example[:-1], f"print({example[-1].partition('#')[0]})"]
    root = Path(reference.__file__).parents[1]
    printed = subprocess.check_output([sys.executable, "-c", "\n".join(lines)], cwd=root)
    # The pump makes 5 MWh at 10, of which the store keeps 3. The boiler adds 2 at 50.
    assert float(printed) == approx(150) == float(example[-1].partition("#")[2])


def test_the_cheapest_plant_runs_first_and_demand_goes_unmet_last():
    result = run([3, 6, 12], (4, [10, 60, 10], {}), (1, 90, {"must_run": True}), boiler=4)
    assert result.output.tolist() == [[0, 2, 1], [4, 1, 1], [4, 4, 1]]
    assert result.unmet.tolist() == [0, 0, 3]
    assert result.cost == 8 * 50 + 120 + 270


def test_heat_that_must_be_made_is_stored_and_the_rest_is_a_surplus():
    result = run([1, 6], (4, 10, {"must_run": True}), store=Store(2))
    assert (result.surplus.sum(), result.cost) == approx((1, 80))


def test_a_guide_curve_is_the_level_from_which_cheaper_offers_suffice():
    # The last step needs 5 MWh. Under 50, there are only the pump's 2.
    plants = [Plant("pump", [9, 2], [10, 20]), Plant("boiler", [9, 9], [50, 50])]
    node = Node([0, 5], plants, Store(8))
    steps = [reference.offers_to_store(node, step, (True, True), 0.0) for step in range(2)]
    layers = reference.guide_curves(node, steps)[0]
    assert [reference.curve(layers, price) for price in (15, 30, 60)] == approx([5, 3, 0])


def test_a_store_carries_heat_round_the_end_and_bears_its_losses():
    # 2 MW for 2 h store 3.6 MWh, of which 0.81 are left a step later, and 0.8 of that come out.
    store = Store(10, 2, charge_efficiency=0.9, discharge_efficiency=0.8, loss_per_hour=0.1)
    result = run([5, 0], ([0, 9], 10, {}), store=store, step_hours=2)
    assert result.level == approx([0, 3.6])
    assert result.cost == approx(4 * 10 + (10 - 3.6 * 0.81 * 0.8) * 50)


def test_a_store_is_not_used_where_it_loses_more_than_it_saves():
    assert run([0, 5], ([9, 0], 46, {}), store=Store(9, loss_per_hour=0.1)).cost == approx(250)


def test_a_store_keeps_what_the_peak_needs():
    result = run([0, 4, 7], ([3, 0, 0], 10, {}), boiler=4, store=Store(3))
    assert (*result.level, result.unmet.sum()) == approx((3, 3, 0, 0))


@pytest.mark.parametrize(("start_cost", "cost"), [(30, 40 + 30 + 50), (200, 250)])
def test_a_unit_starts_only_if_that_pays(start_cost, cost):
    assert run([4, 1], (4, 10, {"min_load": 0.5, "start_cost": start_cost})).cost == approx(cost)


@pytest.mark.parametrize(
    ("keys", "demand", "on"),
    [
        ({"min_up": 3}, [4, 4, 0, 4, 4, 0, 4], [1, 1, 0, 0, 0, 0, 1]),
        ({"min_down": 3}, [0, 4, 4, 4, 3, 2], [0, 1, 1, 1, 0, 0]),
        ({"min_up": 99, "min_down": 99}, [4, 3, 2], [1, 1, 1]),
        ({"min_up": 99}, [4, 4, 0], [0, 0, 0]),
    ],
)
def test_runs_and_stops_keep_their_least_times_round_the_end(keys, demand, on):
    assert [step[1] for step in run(demand, (4, 10, {"min_load": 0.5} | keys)).running] == on


def test_a_store_lets_a_unit_serve_less_than_its_minimum_load():
    result = run([1, 1, 1, 1], (4, 10, {"min_load": 1, "start_cost": 7}), store=Store(4))
    assert (result.cost, result.surplus.sum()) == approx((47, 0))


def test_units_swap_places():
    large, small = (6, 10, {"min_load": 0.8}), (3, 20, {"min_load": 0.8})
    assert run([6, 3], large, small).output.tolist() == [[0, 6, 0], [0, 0, 3]]


def test_a_cap_is_spent_where_it_saves_most():
    result = run([4, 4, 4], (4, [30, 10, 20], {"cap_use": 2}), cap=12)
    assert result.output[:, 1] == approx([0, 4, 2])


def test_a_cap_keeps_back_what_the_peak_needs():
    result = run([4, 4, 7], (4, [10, 10, 40], {"cap_use": 1}), boiler=4, cap=5)
    assert (result.output[2, 1], result.unmet.sum(), result.cap_used) == approx((3, 0, 5))


def test_a_cap_that_allows_one_of_two_alike_runs_takes_one():
    engine = (4, 10, {"min_load": 1, "start_cost": 5, "cap_use": 1})
    assert run([4, 0, 4, 0], engine, cap=5).cost == approx(45 + 200)


def test_a_cap_below_what_must_run_is_refused():
    with pytest.raises(ValueError, match="raise the cap"):
        run([4], (4, 10, {"must_run": True, "cap_use": 1}), cap=3)


def test_a_slack_cap_changes_nothing():
    node = random_node(0, 24, store=True, units=1)
    free = dispatch(node)
    assert free.cap_used > 0
    assert np.array_equal(dispatch(replace(node, cap=free.cap_used)).output, free.output)


def audited_excess(node):
    """The share by which the reference costs more than the MILP, for the same unmet demand."""
    system, result = as_system(node), dispatch(node)
    net = result.output.sum(axis=1) + result.unmet - node.demand
    names, on = [plant.name for plant in node.plants], np.array(result.running)
    operation = Operation(
        sizes_of(system),
        rates=dict(zip(names, result.output.T, strict=True)),
        running=dict(zip(names, on.T, strict=True)),
        unmet={CITY: result.unmet},
        charge={"tank": net.clip(min=0)},
        discharge={"tank": (-net).clip(min=0)},
        level={"tank": result.level},
    )
    assert audit.faults(system, operation) == []
    best = optimise(system, sizes_of(system))
    assert result.unmet.sum() == approx(best.operation.unmet[CITY].sum(), abs=1e-4)
    return result.cost / best.annual_cost - 1


@pytest.mark.slow
@settings(max_examples=30)
@given(SEEDS, st.booleans(), st.booleans())
def test_with_no_minimum_load_it_finds_the_optimum(seed, store, short):
    assert audited_excess(random_node(seed, store=store, short=short)) == approx(0, abs=1e-6)


@pytest.mark.slow
@settings(max_examples=10)
@given(SEEDS, st.booleans())
def test_under_a_cap_it_finds_the_optimum(seed, store):
    assert audited_excess(random_node(seed, store=store, cap=True)) == approx(0, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", [{"units": 2}, {"units": 1, "cap": True}], ids=["free", "capped"])
def test_commitment_comes_within_a_thousandth_of_the_optimum(seed, kind):
    assert abs(audited_excess(random_node(seed, 24, store=True, **kind))) < 1e-3
