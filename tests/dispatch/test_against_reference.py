"""The compiled engine, held to the plain reference on generated plants of one node."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatch import reference
from sizing_ga import simulate
from tests.dispatch.one_node import as_system, random_node
from tests.systems import CITY, whole_case


def compiled(node):
    return simulate(whole_case(as_system(node)))


def excesses(nodes):
    """The shares by which the engine costs more than the reference, for the same unmet demand."""
    shares = []
    for node in nodes:
        plain, tuned = reference.dispatch(node), compiled(node)
        unmet = tuned.operation.unmet[CITY].sum()
        assert unmet == approx(plain.unmet.sum(), abs=1e-4 * sum(node.demand))
        shares.append(tuned.annual_cost / plain.cost - 1)
    return np.array(shares)


@pytest.mark.parametrize("short", [False, True])
def test_merit_order(short):
    for seed in range(20):
        node = random_node(seed, short=short)
        plain, tuned = reference.dispatch(node), compiled(node).operation
        rates = np.column_stack([tuned.rates[plant.name] for plant in node.plants])
        assert rates == approx(plain.output, abs=1e-9)
        assert tuned.unmet[CITY] == approx(plain.unmet, abs=1e-9)


@pytest.mark.parametrize("short", [False, True])
def test_guide_curves(short):
    # The engine draws curves for 32 prices, and the reference for all.
    shares = excesses(random_node(seed, store=True, short=short) for seed in range(20))
    assert shares.min() > -1e-5 and np.median(shares) < 1e-5 and shares.max() < 2e-3


def test_commitment():
    # Without a store there is no grid of levels to round to.
    assert excesses(random_node(seed, 24, units=2) for seed in range(10)) == approx(0, abs=1e-6)


@pytest.mark.slow
def test_commitment_with_a_store():
    shares = excesses(random_node(seed, 24, units=2, store=True) for seed in range(12))
    assert np.median(shares) < 1e-4 and shares.mean() < 1e-3 and shares.max() < 7e-3


@pytest.mark.slow
@pytest.mark.parametrize("store", [False, True])
def test_caps(store):
    shares = excesses(random_node(seed, store=store, cap=True) for seed in range(20))
    assert shares.min() > -1e-5 and np.median(shares) < 1e-5 and shares.max() < 4e-3


@pytest.mark.slow
def test_caps_with_commitment():
    shares = excesses(random_node(seed, 24, units=1, store=True, cap=True) for seed in range(8))
    assert shares.mean() < 1e-3 and shares.max() < 5e-3


@pytest.mark.parametrize("seed", range(4))
def test_a_slack_cap_changes_nothing(seed):
    node = random_node(seed, 24, units=1, store=True)
    free = compiled(node)
    used = sum(p.cap_use * free.operation.rates[p.name].sum() for p in node.plants)
    capped = compiled(replace(node, cap=1.001 * used * node.step_hours + 1e-3))
    assert capped.annual_cost == approx(free.annual_cost, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_units_that_switch_one_by_one_cost_what_separate_ones_do(seed):
    node = random_node(seed, 24, units=1)
    *others, unit = node.plants
    system = as_system(replace(node, plants=[*others, replace(unit, capacity=2 * unit.capacity)]))
    *flows, both = system.flows
    system = replace(system, flows=(*flows, replace(both, unit_size=unit.capacity[0])))
    plain = reference.dispatch(replace(node, plants=[*others, unit, unit]))
    assert simulate(whole_case(system)).annual_cost == approx(plain.cost, rel=1e-6)
