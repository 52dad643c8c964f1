"""With limited foresight, the operator knows the seasons and the next hours, and nothing else."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sizing_ga import load_case, simulate
from sizing_ga.accounting import audit
from sizing_ga.accounting.result import summarise
from sizing_ga.simulation.simulator import Simulator
from sizing_ga.system import Cap, Surprise
from tests.casefiles import town, write_system
from tests.systems import array, as_case, build, plant, random_sizes, random_system, store

kinds = st.fixed_dictionaries(
    {"nodes": st.integers(1, 3)} | dict.fromkeys(["carriers", "commitment", "caps"], st.booleans())
)


def run(design_year, year, sizes, horizon_hours):
    outlook = Simulator(design_year).outlook(sizes[None], np.zeros(1), horizon_hours)
    simulator = Simulator(year)
    figures = simulator.evaluate(sizes[None], np.zeros(1), outlook=outlook).figures
    return simulator.operate(sizes, outlook=outlook), figures


def with_demand(system, factor):
    buses = [b if b.demand is None else replace(b, demand=b.demand * factor) for b in system.buses]
    return replace(system, buses=tuple(buses))


def failing(system, name, share):
    change = {"limit": share, "surprise": Surprise(1.0, share)}
    return replace(
        system, flows=tuple(replace(f, **change) if f.name == name else f for f in system.flows)
    )


def assert_same_before(step, one, other):
    for kind in ("rates", "level", "unmet"):
        for name, values in getattr(one, kind).items():
            assert_allclose(getattr(other, kind)[name][:step], values[:step], atol=1e-3)


@pytest.mark.slow
@settings(max_examples=150)
@given(st.integers(0, 10**6), st.integers(1, 150), kinds, st.sampled_from([1, 7, 48]))
def test_every_rule_of_the_system_holds_in_another_year_with_outages(seed, steps, kind, horizon):
    system, rng = random_system(seed, steps, **kind), np.random.default_rng(seed)
    sizes = np.array(list(random_sizes(system, seed).values()))
    year = failing(
        with_demand(system, rng.uniform(0.5, 1.5, steps)),
        "boiler0",
        1.0 * (rng.random(steps) < 0.9),
    )
    operation, figures = run(system, year, sizes, horizon)
    assert not audit.faults(year, operation)
    result = summarise(as_case(year), operation)
    for name in ("annual_cost", "emissions_t", "lpsp"):
        assert getattr(result, name) == pytest.approx(figures[name][0], rel=1e-9, abs=1e-9)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.integers(0, 10**6), kinds)
def test_data_beyond_the_horizon_changes_no_earlier_decision(seed, kind):
    system = random_system(seed, 160, **kind)
    sizes = np.array(list(random_sizes(system, seed).values()))
    colder = with_demand(system, np.where(np.arange(160) < 100, 1.0, 1.6))
    horizon = 24 * system.step_hours
    one, other = (run(system, year, sizes, horizon)[0] for year in (system, colder))
    assert_same_before(100 - 24, one, other)


TOWN = build([2] * 12, plant("boiler", 10.0, 3), store("tank", 6, loss_per_hour=0.01))
SIZES = array(3, 6)


def test_a_peak_within_the_horizon_is_prepared_for_and_one_beyond_it_is_not():
    peak = with_demand(TOWN, np.where(np.arange(12) == 8, 3.0, 1.0))
    assert run(TOWN, peak, SIZES, 12)[0].unmet["city.heat"].sum() == pytest.approx(0, abs=1e-5)
    assert run(TOWN, peak, SIZES, 1)[0].unmet["city.heat"].sum() == pytest.approx(3)


def test_an_outage_comes_unannounced_where_perfect_foresight_fills_the_tank():
    year = failing(TOWN, "boiler", np.where(np.arange(12) == 8, 0.0, 1.0))
    assert Simulator(year).operate(SIZES).unmet["city.heat"].sum() == pytest.approx(0, abs=1e-5)
    surprised = run(TOWN, year, SIZES, 12)[0]
    assert surprised.unmet["city.heat"][8] == pytest.approx(2)
    assert_same_before(8, run(TOWN, TOWN, SIZES, 12)[0], surprised)


def test_a_store_that_ends_lower_than_it_began_pays_for_the_refill():
    boiler = plant("boiler", 10.0, 3, role="backup", co2=0.2)
    design_year = build([5, 1], boiler, store("tank", 2))  # must start full
    year = with_demand(design_year, array(1, 3))
    result = summarise(as_case(year), run(design_year, year, array(3, 2), 2)[0])
    assert result.costs.loc["tank", "refill"] == pytest.approx(2 * 10)
    assert (result.annual_cost, result.emissions_t) == pytest.approx((8 * 10, 8 * 0.2))
    assert result.assets["emissions_t"].sum() == pytest.approx(result.emissions_t)


def test_a_yearly_cap_under_limited_foresight_is_warned_of(tmp_path):
    case = load_case(write_system(tmp_path, town(gas="max_per_year: 20 GWh"), load=[1] * 48))
    for foresight, warned in (("perfect", False), (24, True)):
        warnings = simulate(case, foresight=foresight).warnings
        assert any("max_per_year can be used up" in each for each in warnings) == warned


def test_a_yearly_cap_keeps_what_the_design_years_last_peak_needs():
    # Gas is cheaper all along, but the pump alone falls 3 MW short on the last day but one.
    demand = np.where(np.arange(60 * 24) // 24 == 58, 8.0, 4.0)
    parts = plant("gas", 10.0, 9), plant("pump", 30.0, 5), Cap("gas", 200.0, {"gas": 1.0})
    system = build(demand, *parts)
    operation = run(system, system, array(9, 5), 48)[0]
    assert operation.unmet["city.heat"].sum() == pytest.approx(0, abs=1e-3)
    assert 200 - 4 <= operation.rates["gas"].sum() <= 200  # all but an hour's use
