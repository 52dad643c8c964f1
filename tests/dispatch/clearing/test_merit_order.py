"""Clearing, with the simplex and on two buses without it. An LP solver says what it must cost."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.optimize import linprog

from dispatch import Bus, Engine, Flow, Store, memory

STEPS = 37
HEAT, POWER = 0, 1
SEEDS = st.integers(0, 2**32)


def generated(seed, units=8):
    """Demands, flows and sizes. Figures are often round, so that many offers tie."""
    rng = np.random.default_rng(seed)
    digits = rng.choice([0, 9])

    def figure(low, high):
        return np.round(rng.uniform(low, high, STEPS if rng.random() < 0.4 else None), digits)

    def ports():
        return [
            {HEAT: 1.0},
            {HEAT: -1.0},
            {POWER: 1.0},
            {HEAT: 1.0, POWER: -1 / figure(1, 4)},
            {HEAT: figure(0.6, 2), POWER: 1.0},
            {HEAT: -1.0, POWER: 0.25},
        ][rng.integers(6)]

    flows = [
        Flow(ports(), index, limit=figure(0, 1.4), cost=10 * figure(-1, 6))
        for index in range(rng.integers(1, units + 1))
    ]
    price, sizes = 10 * figure(-2, 8), np.round(rng.uniform(-1, 9, len(flows)), digits).clip(0)
    limits = rng.choice([0.0, 3.0, np.inf, np.inf], 2)
    flows += [
        Flow({POWER: 1.0}, limit=limits[0], cost=price + 10 * rng.integers(3)),
        Flow({POWER: -1.0}, limit=limits[1], cost=-price),
    ]
    return np.array([figure(0, top) + np.zeros(STEPS) for top in (12, 4)]), flows, sizes


def network(seed, steps):
    """Demands, flows, stores and sizes. Flows have one to three ports, on any of 3 to 7 buses."""
    rng = np.random.default_rng(seed)
    buses, digits = rng.integers(3, 8), rng.choice([0, 9])

    def figure(low, high):
        return np.round(rng.uniform(low, high, steps if rng.random() < 0.3 else None), digits)

    def ports():
        first, *others = rng.permutation(buses)[: rng.choice([1, 2, 2, 3])].tolist()
        own = [1.0, 1.0, -1.0, figure(0.6, 2)][rng.integers(4)]
        return {first: own} | {bus: rng.choice([-1, -1, 1]) / figure(1, 3) for bus in others}

    flows = [Flow({bus: 1.0}, bus, cost=10 * figure(4, 9)) for bus in range(buses)]
    flows += [
        Flow(ports(), index, limit=figure(0, 1.4), cost=10 * figure(-1, 4))
        for index in range(buses, 4 * buses)
    ]
    threshold = 45.0 if rng.random() < 0.25 else None
    stores = [
        Store(bus, len(flows) + place, c_rate=1 / rng.uniform(2, 30), threshold=threshold)
        for place, bus in enumerate(rng.integers(buses, size=rng.integers(9)).tolist())
    ]
    sizes = np.round([*rng.uniform(-1, 9, len(flows)), *rng.uniform(5, 50, len(stores))], digits)
    demands = np.array([figure(0, 6) + np.zeros(steps) for _ in range(buses)])
    return demands, flows, stores, sizes.clip(0)


def check_network(seed, steps, step_hours=1.0):
    demands, flows, stores, sizes = network(seed, steps)
    buses = [Bus(demand, carrier="heat") for demand in demands]
    engine = Engine(buses, flows, stores, steps=steps, step_hours=step_hours)
    trace, needs = engine.trace(sizes), demands.copy()
    np.add.at(needs, np.array([store.bus for store in stores], int), trace.net_charge)
    check_against_the_lp(trace, needs, flows, sizes, step_hours)
    assert engine.evaluate([sizes[::-1], sizes]).cost[1] == trace.totals.cost[0]


def least_cost(needs, unmet, flows, sizes):
    """Of meeting the needs, but for what was left unmet."""

    def hourly(values):
        return np.broadcast_to(values, needs.shape[1])

    matrix = sparse.bmat(
        [[sparse.diags(hourly(f.ports.get(bus, 0.0))) for f in flows] for bus in range(len(needs))]
    )
    upper = np.concatenate(
        [hourly(f.limit * (1 if f.size is None else sizes[f.size])) for f in flows]
    )
    costs = np.concatenate([hourly(flow.cost) for flow in flows])
    bounds = np.column_stack([0 * costs, upper])
    wanted = (needs - unmet).ravel()
    return linprog(costs, A_eq=matrix, b_eq=wanted, bounds=bounds, options={"presolve": False}).fun


def run(demands, flows, sizes, stores=(), *, spare_bus=False):
    buses = [Bus(demands[HEAT]), Bus(demands[POWER], critical=True), *[Bus()] * spare_bus]
    return Engine(buses, flows, stores, steps=STEPS).trace(sizes)


def check_against_the_lp(trace, needs, flows, sizes, step_hours=1.0):
    for bus in range(len(needs)):
        given = sum(
            rate * f.ports.get(bus, 0.0) for f, rate in zip(flows, trace.rates, strict=True)
        )
        assert_allclose(given + trace.unmet[bus], needs[bus], atol=1e-7)
    for flow, rate in zip(flows, trace.rates, strict=True):
        assert (rate <= flow.limit * (1 if flow.size is None else sizes[flow.size])).all()
    expected = least_cost(needs, trace.unmet, flows, sizes) * step_hours
    assert trace.totals.cost[0] == pytest.approx(expected, rel=1e-7, abs=1e-3)  # the tie-breaks


@given(SEEDS)
@settings(max_examples=60)
def test_two_buses_balance_at_the_least_cost_and_lack_what_the_simplex_lacks(seed):
    demands, flows, sizes = generated(seed)
    trace = run(demands, flows, sizes)
    check_against_the_lp(trace, demands, flows, sizes)
    # A third bus, even an empty one, leaves the system to the simplex.
    assert_allclose(trace.unmet, run(demands, flows, sizes, spare_bus=True).unmet[:2], atol=1e-7)


@pytest.mark.slow
@given(SEEDS, st.lists(st.sampled_from([HEAT, POWER]), min_size=1, max_size=3), st.booleans())
@settings(max_examples=60)
def test_plant_is_cleared_at_least_cost_around_the_stores_plans(seed, buses, by_priority):
    demands, flows, sizes = generated(seed)
    threshold = 25.0 if by_priority else None
    stores = [
        Store(bus, len(sizes) + place, c_rate=1 / (2 + 3 * place), threshold=threshold)
        for place, bus in enumerate(buses)
    ]
    trace = run(demands, flows, [*sizes, *[9.0] * len(stores)], stores)
    needs = demands.copy()
    np.add.at(needs, buses, trace.net_charge)
    check_against_the_lp(trace, needs, flows, sizes)
    assert_allclose(trace.level - np.roll(trace.level, 1, axis=1), trace.net_charge, atol=1e-8)


@pytest.mark.slow
@given(SEEDS, st.sampled_from([5, 150, 600]), st.sampled_from([0.25, 0.7, 1.0]))
@settings(max_examples=40)
def test_a_network_is_cleared_at_least_cost_whatever_was_cleared_before(seed, steps, step_hours):
    check_network(seed, steps, step_hours)


@pytest.mark.slow
@pytest.mark.parametrize("kept_bytes", [0, 30_000])
@pytest.mark.parametrize("seed", range(5))
def test_blocks_whose_basis_finds_no_room_are_cleared_as_well(monkeypatch, seed, kept_bytes):
    monkeypatch.setattr(memory, "_KEPT_BYTES", kept_bytes)
    memory._idle.cache_clear()
    check_network(seed, 601)
    memory._idle.cache_clear()


@pytest.mark.parametrize("units", [50, 51, 70])
def test_any_number_of_heat_pumps_runs_from_the_best_down(units):
    cops = np.linspace(2, 5, units)
    flows = [Flow({HEAT: 1.0, POWER: -1 / cop}, 0) for cop in cops]
    flows += [Flow({POWER: 1.0}, limit=np.inf, cost=60.0), Flow({POWER: -1.0}, limit=np.inf)]
    engine = Engine([Bus(np.array([units - 3.0])), Bus()], flows, steps=1)
    assert engine.evaluate([[1.0]]).cost == pytest.approx((60 / cops[3:]).sum())


def test_a_unit_whose_power_is_zero_in_some_steps_still_runs():
    flows = [
        Flow({HEAT: 1.0, POWER: np.array([-0.5, 0.0])}, 0),
        Flow({POWER: 1.0}, limit=np.inf, cost=60.0),
    ]
    trace = Engine([Bus(np.array([2.0, 3.0])), Bus()], flows, steps=2).trace([5])
    assert_allclose(trace.rates, [[2, 3], [1, 0]])


@pytest.mark.parametrize("bus", [HEAT, POWER])
def test_what_must_run_and_finds_no_taker_is_reported(bus):
    flows = [Flow({bus: 1.0}, 0, must_run=True)]
    engine = Engine([Bus(np.array([1.0, 5.0]))] * 2, flows, steps=2)
    assert engine.evaluate([[4.0]]).imbalance == pytest.approx(3)
