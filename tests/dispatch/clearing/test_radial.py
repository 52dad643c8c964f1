"""Radial networks are cleared without the simplex, to the same least cost."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from dispatch import Bus, Engine, Flow, Store
from dispatch.arrays.trees import radial_network
from sizing_ga.milp.optimum import optimise
from sizing_ga.system import HEAT
from sizing_ga.system import Bus as NamedBus
from tests.dispatch.clearing.test_merit_order import check_against_the_lp
from tests.systems import CITY, build, dispatched, grid, pipe, plant, store

STEPS, POWER = 37, 0


def generated(seed):
    """Power and 2 to 8 nodes. Pipes point either way, and some are lossless and two-way."""
    rng = np.random.default_rng(seed)
    nodes, digits = rng.integers(2, 9), rng.choice([0, 9])

    def figure(low, high):
        return np.round(rng.uniform(low, high, STEPS if rng.random() < 0.3 else None), digits)

    def ports(node):
        return [
            {node: 1.0},
            {node: -1.0},
            {POWER: 1.0},
            {node: 1.0, POWER: -1 / figure(1, 4)},
            {node: figure(0.6, 2), POWER: 1.0},
        ][rng.integers(5)]

    flows = [
        Flow(ports(1 + rng.integers(nodes)), index, limit=figure(0, 1.4), cost=10 * figure(-1, 9))
        for index in range(4 * nodes)
    ]
    sizes = np.round(rng.uniform(-1, 9, len(flows)), digits).clip(0)
    for node in range(2, nodes + 1):
        (one, other), limit = rng.permutation([node, rng.integers(1, node)]).tolist(), figure(0, 9)
        if (kind := rng.random()) < 0.7:
            mw = {one: -1.0, other: rng.uniform(0.8, 1)}
            flows.append(Flow(mw, limit=limit, cost=float(rng.choice([0, 3]))))
        elif kind < 0.9:
            flows += [Flow({one: s, other: -s}, limit=limit) for s in (1.0, -1.0)]
    price = 10 * figure(-2, 8)
    flows += [
        Flow({POWER: 1.0}, limit=np.inf, cost=price + 20 * rng.integers(4)),
        Flow({POWER: -1.0}, limit=rng.choice([2.0, np.inf], p=[0.1, 0.9]), cost=-price),
    ]
    demands = np.array([figure(0, rng.choice([1, 5])) + np.zeros(STEPS) for _ in range(nodes + 1)])
    stores = [
        Store(bus, len(sizes) + place, c_rate=1 / rng.uniform(2, 30))
        for place, bus in enumerate(rng.integers(nodes + 1, size=rng.integers(9)).tolist())
    ]
    return demands, flows, stores, np.array([*sizes, *rng.uniform(5, 50, len(stores))])


def buses(demands, carrier):
    return [
        Bus(demands[POWER], critical=True),
        *(Bus(each, carrier=carrier) for each in demands[1:]),
    ]


@pytest.mark.slow
@given(st.integers(0, 2**32))
@settings(max_examples=80)
def test_a_radial_network_balances_at_the_least_cost_and_lacks_what_the_simplex_lacks(seed):
    demands, flows, stores, sizes = generated(seed)
    assert len(radial_network(buses(demands, HEAT), flows, set())[1]) == len(demands) - 1
    trace, needs = (
        Engine(buses(demands, HEAT), flows, stores, steps=STEPS).trace(sizes),
        demands.copy(),
    )
    np.add.at(needs, np.array([each.bus for each in stores], int), trace.net_charge)
    check_against_the_lp(trace, needs, flows, sizes)
    # Buses that name no carrier are no network, which leaves them to the simplex.
    unmet = [Engine(buses(demands, c), flows, steps=STEPS).trace(sizes).unmet for c in (HEAT, None)]
    assert_allclose(*(each.sum(axis=0) for each in unmet), atol=1e-6)


@pytest.mark.parametrize("must_run", [True, False])
def test_a_flow_on_no_bus_counts_in_a_radial_network_too(must_run):
    flows = [Flow({1: 1.0}, limit=9.0, cost=10.0), Flow({1: -1.0, 2: 1.0}, limit=9.0)]
    flows.append(Flow({}, limit=3.0, cost=-7.0, co2=0.5, must_run=must_run))
    engine = Engine(buses(np.array([[0.0], [1.0], [2.0]]), HEAT), flows, steps=1)
    totals = engine.evaluate(np.zeros((1, 0)))
    assert (totals.cost[0], totals.co2[0]) == pytest.approx((3 * 10 - 3 * 7, 1.5))


@pytest.mark.parametrize(
    "last",
    [
        Flow({1: -1.0, 3: 0.9}),  # a ring
        Flow({3: -1.0, 2: 0.9}),  # there and back, with a loss
        Flow({2: -1.0, 3: 0.8}),  # a twin
        Flow({3: -1.0, 4: np.array([0.9, 0.8])}),
        Flow({3: -1.0, 4: 0.9, POWER: -0.01}),
    ],
)
def test_other_networks_are_left_to_the_simplex(last):
    nodes, row = buses(np.ones((5, 2)), HEAT), [Flow({1: -1.0, 2: 0.9}), Flow({2: -1.0, 3: 0.9})]
    assert len(radial_network(nodes, row, set())[1]) == 4
    assert len(radial_network(nodes, [*row, last], set())[1]) == 0


@pytest.mark.slow
@pytest.mark.parametrize("fee", [0.0, 5.0, 20.0])  # at 20, a fixed price of power would lose 1 %
@pytest.mark.parametrize(("seed", "nodes", "central"), [(0, 5, False), (1, 8, False), (5, 5, True)])
def test_stores_on_many_nodes_cost_within_half_a_per_cent_of_the_lp(seed, nodes, central, fee):
    rng, hours = np.random.default_rng(seed), np.arange(240)
    day = np.cos(2 * np.pi * hours / 24)
    demand = 8 + 2 * np.cos(2 * np.pi * hours / 240) - day + rng.uniform(-1, 1, 240)
    names = [CITY, *(f"node{node}.heat" for node in range(1, nodes))]
    parts = [grid((80 - 25 * day + rng.normal(0, 25, 240)).clip(1), fee)]
    for node, bus in enumerate(names):
        mw, lasts = 5.0 * (nodes * (node == 0) if central else 1), 10 ** rng.uniform(0.5, 2)
        parts += [
            plant(f"boiler{node}", rng.uniform(60, 90), 12, ports={bus: 1.0}),
            plant(f"pump{node}", 0.0, mw, ports={bus: 1.0, "power": -1 / rng.uniform(2, 4)}),
            plant(f"chp{node}", rng.uniform(110, 140), mw, ports={bus: 1.0, "power": 1.0}),
            store(f"tank{node}", 3 * lasts, bus=bus, c_rate=1 / lasts, loss_per_hour=2e-4),
        ]
        if node:
            parts.append(NamedBus(bus, HEAT, f"node{node}", np.roll(demand, node)))
            parts.append(pipe(f"pipe{node}", names[rng.integers(node)], bus, 20, loss=0.02))
    system = build(demand, *parts)
    result, exact = dispatched(system), optimise(system).annual_cost
    assert result.lpsp == 0
    assert exact * (1 - 1e-7) <= result.annual_cost <= exact * 1.005
