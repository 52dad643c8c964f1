"""Stores that are valued as a pool, or stand on many nodes, against the exact LP."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from sizing_ga.accounting.result import summarise
from sizing_ga.milp.optimum import optimise
from sizing_ga.simulation.simulator import Simulator
from sizing_ga.system import HEAT, Bus
from tests.systems import CITY, as_case, build, grid, pipe, plant, store


def generated(seed, count, steps, *, lossy=False, leak=3e-4):
    """One node whose peak needs its stores, which last from 3 to 100 hours; and its sizes."""
    rng, hours = np.random.default_rng(seed), np.arange(steps)
    day, season = np.cos(2 * np.pi * hours / 24), np.cos(2 * np.pi * hours / steps)
    demand = 60 + 25 * season - 8 * day + rng.uniform(-10, 10, steps)
    price = (80 - 25 * day + rng.normal(0, 25, steps)).clip(1)
    parts = [
        grid(price, 15.0),
        plant("boiler", 70.0, (0.0, 30.0)),
        plant("pump", 0.0, (0.0, 35.0), ports={CITY: 1.0, "power": -1 / 3}),
        plant("chp", 120.0, (0.0, 30.0), ports={CITY: 1.0, "power": 1.0}),
    ]
    for number, lasts in enumerate(rng.permutation(np.geomspace(3, 100, count))):
        fields = {"c_rate": 1 / lasts, "loss_per_hour": leak * rng.uniform(0.5, 1)}
        if lossy:
            fields |= {"charge_efficiency": rng.uniform(0.8, 0.87), "variable_om": 3.0}
        parts.append(store(f"store{number}", (0.0, 40 * lasts / count), **fields))
    system = build(demand, *parts)
    return system, np.array([size.maximum for size in system.sizes])


def in_a_row(nodes, each, steps):
    """Nodes with a boiler and `each` stores, to which pipes take the heat of `generated`'s node."""
    first, _ = generated(1, each, steps)
    rng, demand, before, parts = np.random.default_rng(2), first.buses[0].demand / 6, CITY, []
    for node in range(1, nodes):
        bus = f"node{node}.heat"
        parts += [
            Bus(bus, HEAT, f"node{node}", np.roll(demand, 3 * node)),
            plant(f"boiler{node}", rng.uniform(60, 110), (0.0, 25.0), ports={bus: 1.0}),
            pipe(f"to{node}", before, bus, (0.0, 20.0), loss=0.02),
            pipe(f"from{node}", bus, before, (0.0, 20.0), loss=0.02),
        ]
        for number, lasts in enumerate(10 ** rng.uniform(0.5, 2, each)):
            parts.append(store(f"tank{node}_{number}", (0.0, 6 * lasts), bus=bus, c_rate=1 / lasts))
        before = bus
    own = (first.buses[1:], first.sizes, first.flows, first.stores)
    system = build(first.buses[0].demand, *own, *parts)
    return system, np.array([size.maximum for size in system.sizes])


def audited(system, sizes):
    return summarise(as_case(system), Simulator(system).operate(sizes))


def check_against_the_lp(system, sizes):
    result, exact = audited(system, sizes), optimise(system).annual_cost
    assert result.lpsp < 1e-9
    assert exact * (1 - 1e-7) <= result.annual_cost <= exact * 1.005


@pytest.mark.slow
@pytest.mark.parametrize(
    ("count", "lossy", "leak"),
    [(2, False, 3e-4), (7, False, 3e-4), (7, False, 0.0), (6, True, 3e-4), (2, False, 0.03)],
)
def test_the_cost_is_within_half_a_per_cent_of_the_lps(count, lossy, leak):
    check_against_the_lp(*generated(1, count, 600, lossy=lossy, leak=leak))


@pytest.mark.slow
@pytest.mark.parametrize(("nodes", "each"), [(3, 1), (7, 1), (6, 2)])
def test_stores_on_many_nodes_cost_within_half_a_per_cent_of_the_lp(nodes, each):
    check_against_the_lp(*in_a_row(nodes, each, 400))


@pytest.mark.slow
@given(
    st.integers(0, 2**32),
    st.integers(1, 6),
    st.sampled_from([1, 17, 100, 513, 1100]),
    st.booleans(),
    st.sampled_from([0.0, 1e-6, 3e-4, 0.004, 0.05, 0.9]),
)
@settings(max_examples=60)
def test_any_stores_pass_the_audit_whatever_was_dispatched_before(seed, count, steps, lossy, leak):
    system, largest = generated(seed, count, steps, lossy=lossy, leak=leak)
    designs = largest * np.random.default_rng(seed).uniform(-0.3, 1.3, (4, len(largest))).clip(0, 1)
    designs[:, 0] = largest[0]
    simulator, weights = Simulator(system), np.zeros(len(designs))
    onwards, back = (simulator.evaluate(rows, weights).totals for rows in (designs, designs[::-1]))
    assert_array_equal(onwards.cost, back.cost[::-1])
    result = audited(system, designs[0])
    assert result.annual_cost == pytest.approx(onwards.cost[0])


def test_stores_that_differ_in_size_alone_run_as_one_of_their_joint_size():
    whole, sizes = generated(4, 1, 200)
    tank, boiler = whole.stores[0], replace(whole.flows[2], min_load=0.6, start_cost=300.0)
    whole = replace(whole, flows=(*whole.flows[:2], boiler, *whole.flows[3:]))
    twins = [
        store(name, 1e4, c_rate=tank.c_rate, loss_per_hour=tank.loss_per_hour) for name in "ab"
    ]
    parts = (whole.buses[1:], whole.sizes[:-1], whole.flows)
    twins = [(replace(energy, minimum=0.0), twin) for energy, twin in twins]
    split = build(whole.buses[0].demand, *parts, *twins)
    one, two = (
        audited(whole, sizes),
        audited(split, np.append(sizes[:-1], sizes[-1] * np.array([0.3, 0.7]))),
    )
    assert two.annual_cost == pytest.approx(one.annual_cost, rel=1e-6)
    assert two.operation.level["a"] == pytest.approx(0.3 * one.operation.level["store0"], abs=1e-3)
