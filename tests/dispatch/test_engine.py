import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dispatch import Bus, Engine, Flow, Store
from experiments.benchmarks import microgrids_peer


def engine(demand, flows, stores=(), *, buses=1, step_hours=1.0):
    heat = Bus(np.array(demand, dtype=float))
    others = [Bus()] * (buses - 1)
    return Engine([heat, *others], flows, stores, steps=len(demand), step_hours=step_hours)


def plants(*costs):
    return [Flow({0: 1.0}, size=index, cost=np.array(cost)) for index, cost in enumerate(costs)]


def market(price, fee):
    price = np.array(price, dtype=float)
    return [
        Flow({1: 1.0}, limit=np.inf, cost=price + fee),
        Flow({1: -1.0}, limit=np.inf, cost=-price),
    ]


def test_plant_runs_in_merit_order_and_the_rest_is_unmet():
    trace = engine([1, 5, 9], plants(50, 10)).trace([3, 4])
    assert_allclose(trace.rates, [[0, 1, 3], [1, 4, 4]])
    assert_allclose(trace.unmet, [[0, 0, 2]])
    assert trace.totals.cost == pytest.approx(4 * 50 + 9 * 10)
    assert trace.totals.peak_unmet[0] == pytest.approx(2)


def test_cogeneration_feeds_the_heat_pump_when_that_saves_the_fee():
    # Heat from imports costs 90 / 3 and from exporting 100 - 60; together they give 4 for 100.
    chp, pump = Flow({0: 1.0, 1: 1.0}, 0, cost=100.0), Flow({0: 1.0, 1: -1 / 3}, 1)
    trace = engine([8, 8, 8], [chp, pump, *market([60, 10, 200], 30)], buses=2).trace([10, 10])
    assert_allclose(trace.rates, [[2, 0, 8], [6, 8, 0], [0, 8 / 3, 0], [0, 0, 8]], atol=1e-9)


def test_negative_prices_dump_no_heat():
    heater = Flow({0: 1.0, 1: -1.0}, 0)
    trace = engine([2, 3], [heater, *market([-50, -50], 0)], buses=2).trace([10])
    assert_allclose(trace.rates[0], [2, 3])
    assert trace.totals.cost == pytest.approx(-250)


def test_a_varying_cop_is_followed_from_block_to_block():
    cop = np.random.default_rng(0).uniform(1, 5, 200)
    flows = [*plants(30), Flow({0: 1.0, 1: -1 / cop}, 1), *market([90] * 200, 0)]
    totals = engine([1] * 200, flows, buses=2).evaluate([[2, 2]])
    assert totals.cost == pytest.approx(np.minimum(30, 90 / cop).sum())


def test_the_carbon_weight_steers_and_is_not_charged():
    flows = [Flow({0: 1.0}, 0, cost=20.0, co2=0.4), Flow({0: 1.0}, 1, cost=40.0)]
    totals = engine([1], flows).evaluate([[1, 1]] * 2, np.array([49.0, 51.0]))
    assert_allclose(totals.cost, [20, 40])
    assert_allclose(totals.co2, [0.4, 0])


def test_guide_curves_keep_the_reserve_that_the_priority_rule_spends():
    flows, demand, sizes = plants(10, 50), [0, 4, 8], [2, 4, 2]
    guided = engine(demand, flows, [Store(0, 2)]).trace(sizes)
    assert_allclose(guided.level, [[2, 2, 0]], atol=1e-6)
    assert guided.totals.unmet[0] == 0
    textbook = engine(demand, flows, [Store(0, 2, threshold=49.0)]).trace(sizes)
    assert_allclose(textbook.level, [[2, 0, 0]])
    assert textbook.totals.unmet[0] == pytest.approx(2)


def test_a_store_empties_in_the_dearest_step():
    totals = engine([1, 1, 1], plants([10, 60, 90]), [Store(0, 1)]).evaluate([[5, 1]])
    assert totals.cost == pytest.approx(2 * 10 + 60)


@pytest.mark.parametrize(("dear", "cost"), [(20, 20), (40, 10 / 0.4)])
def test_a_store_runs_only_if_the_spread_pays_for_its_losses(dear, cost):
    store = Store(0, 1, charge_efficiency=0.8, discharge_efficiency=0.5)
    totals = engine([0, 1], plants([10, dear]), [store]).evaluate([[5, 10]])
    assert totals.cost == pytest.approx(cost, rel=1e-6)


@pytest.mark.parametrize("threshold", [None, 20.0])
def test_a_cyclic_store_carries_heat_round_the_end_of_the_series(threshold):
    store = Store(0, 1, threshold=threshold)
    trace = engine([3, 0, 0], plants([90, 90, 10]), [store]).trace([5, 3])
    assert_allclose(trace.level, [[0, 0, 3]], atol=1e-6)
    assert trace.totals.cost == pytest.approx(30, rel=1e-6)


def test_a_store_that_is_never_full_still_closes_its_cycle():
    trace = engine([3, 3, 0, 0], plants([90, 80, 10, 20]), [Store(0, 1, 2)]).trace([4, 1e5, 9])
    assert trace.totals.cost == pytest.approx(4 * 10 + 2 * 20, rel=1e-6)


def test_retention_follows_the_step_length():
    # Two hours at 10 % an hour leave 81 %.
    store = Store(0, 1, loss_per_hour=0.1)
    totals = engine([0, 0.81], plants([10, 90]), [store], step_hours=2).evaluate([[5, 10]])
    assert totals.energy[0, 0] == pytest.approx(2, rel=1e-6)


@pytest.mark.parametrize("threshold", [None, 20.0])
def test_a_store_that_keeps_nothing_for_a_step_gives_nothing(threshold):
    store = Store(0, 1, loss_per_hour=0.99, threshold=threshold)
    system = engine([1] * 40, plants([10, 90] * 20), [store], step_hours=168)
    trace = system.trace([5, 1000])
    assert_allclose(trace.rates[0, 1::2], 1)
    assert trace.net_charge.min() > -1e-9


def test_a_given_start_level_is_spent_and_not_put_back():
    totals = engine([2, 2], plants([10, 30]), [Store(0, 1, start_share=0.5)]).evaluate([[5, 4]])
    assert totals.cost == pytest.approx(20, rel=1e-6)


def test_four_equal_quarter_hours_give_the_totals_of_an_hour():
    demand, price = np.array([1.0, 4, 2]), np.array([10.0, 70, 30])
    store = [Store(0, 1, c_rate=0.5)]
    quarters = engine(demand.repeat(4), plants(price.repeat(4)), store, step_hours=0.25)
    # The store moves 1 MWh from the first hour to the second.
    assert quarters.evaluate([[5, 2]]).cost == pytest.approx(2 * 10 + 3 * 70 + 2 * 30, rel=1e-6)


def test_used_sizes_are_the_least_that_the_operation_needs():
    totals = engine([1, 3], plants([10, 50], 90), [Store(0, 2, 3)]).evaluate([[3, 7, 2, 9]])
    assert_allclose(totals.used, [[3, 0, 2, 2]], atol=1e-5)


@pytest.mark.parametrize("steps", [1, 15, 16, 17, 600])
def test_results_do_not_depend_on_threads_or_on_other_designs(steps):
    rng = np.random.default_rng(steps)
    stores = [Store(0, 2, c_rate=0.3, loss_per_hour=0.01), Store(0, 3, c_rate=0.05)]
    system = engine(rng.uniform(0, 9, steps), plants(rng.uniform(0, 90, steps), 60), stores)
    designs = rng.uniform(-2, 10, (40, 4)).clip(0)
    together, backwards = system.evaluate(designs, jobs=3), system.evaluate(designs[::-1])
    alone = system.trace(designs[7]).totals
    for whole, reverse, one in zip(together, backwards, alone, strict=True):
        assert_array_equal(whole, reverse[::-1])
        assert_array_equal(whole[7], one[0])


def test_endless_profit_is_an_error():
    with pytest.raises(ArithmeticError, match="without limit"):
        engine([1], [*plants(5), *market([10], -1)], buses=2).evaluate([[1]])


@pytest.mark.parametrize("sizes", [[[1]], [[1, -1]], [[1, np.nan]], [1, 1]])
def test_bad_sizes_never_reach_the_kernel(sizes):
    with pytest.raises(ValueError, match="sizes"):
        engine([1], plants(1, 2)).evaluate(sizes)


def test_a_bus_that_does_not_exist_never_reaches_the_kernel():
    with pytest.raises(ValueError, match="does not exist"):
        engine([1], [Flow({1: 1.0})])


def test_the_priority_rule_gives_the_totals_of_microgrids_py():
    # From Microgrids.py 0.3.1, by `theirs()` in the same module.
    expected = {
        "pv": 3998401.643,
        "generator": 3961768.113,
        "charged": 941252.710,
        "discharged": 853990.547,
        "unmet": 4681.9146,
    }
    assert microgrids_peer.ours(repeats=1)[0] == pytest.approx(expected, rel=1e-8)
