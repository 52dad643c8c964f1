"""On generated systems, dispatch keeps every rule and never beats the LP."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga.accounting import audit
from sizing_ga.accounting.result import summarise
from sizing_ga.milp.optimum import optimise
from sizing_ga.simulation.simulator import RULES, Simulator
from tests.systems import as_case, build, plant, random_sizes, random_system, store

seeds = st.integers(0, 10**6)

kinds = st.fixed_dictionaries(
    {"nodes": st.integers(1, 3)}
    | dict.fromkeys(["carriers", "commitment", "caps", "discrete"], st.booleans())
)


def draw(seed, steps, kind, rule):
    """Priority dispatch refuses what needs a look ahead."""
    refused = {"commitment": False, "caps": False} if rule == "priority" else {}
    return random_system(seed, steps, **kind | refused)


def run(system, sizes, rule, weight=0.0):
    simulator, design = Simulator(system, rule), np.array(list(sizes.values()))
    operation = simulator.operate(design, weight)
    return operation, simulator.evaluate(design[None], np.array([weight])).figures


@pytest.mark.slow
@settings(max_examples=400)
@given(seeds, st.integers(1, 120), kinds, st.sampled_from(RULES), st.sampled_from([0.0, 300.0]))
def test_energy_balances_limits_hold_and_totals_match_the_hours(seed, steps, kind, rule, weight):
    system = draw(seed, steps, kind, rule)
    operation, figures = run(system, random_sizes(system, seed), rule, weight)
    assert not audit.faults(system, operation)
    assert not audit.cautions(system, operation)  # no energy is wasted in a store or a pipe
    result = summarise(as_case(system), operation)
    for name, values in figures.items():
        found = result.lpsp_by_carrier[name[5:]] if "lpsp_" in name else getattr(result, name)
        assert found == pytest.approx(values[0], rel=1e-9, abs=1e-9)
    assert result.costs.to_numpy().sum() == pytest.approx(result.annual_cost)


@pytest.mark.slow
@settings(max_examples=80)
@given(seeds, st.integers(2, 24), kinds, st.sampled_from(RULES), st.booleans())
def test_the_rule_never_beats_the_lp(seed, steps, kind, rule, adequate):
    system = draw(seed, steps, kind, rule)
    sizes = random_sizes(system, seed, adequate=adequate)
    result = summarise(as_case(system), run(system, sizes, rule)[0])
    unmet = {"heat": result.lpsp, **result.lpsp_by_carrier}
    best = optimise(system, sizes, max_lpsp={k: min(v * (1 + 1e-5), 1) for k, v in unmet.items()})
    assert result.annual_cost >= best.bound - 1e-6 * abs(best.bound) - 1e-3
    assert result.lpsp == 0 or not adequate


@pytest.mark.slow
@settings(max_examples=150)
@given(seeds)
def test_stores_never_charge_into_a_shortage(seed):
    rng = np.random.default_rng(seed)
    demand = 10 + 3 * np.sin(np.arange(240) / 38) + 4 * np.sin(np.arange(240) * np.pi / 12)
    system = build(
        demand,
        plant("pump", rng.uniform(10, 60, 240), rng.uniform(10, 10.6)),
        store("tank", rng.uniform(10, 40), c_rate=0.2),
        store("pit", rng.uniform(100, 300), power=rng.uniform(2, 4), discharge_efficiency=0.9),
    )
    operation, _ = run(system, {size.name: size.maximum for size in system.sizes}, RULES[0])
    net_charge = sum(operation.charge[s] - operation.discharge[s] for s in ("tank", "pit"))
    assert not ((operation.unmet["city.heat"] > 1e-4) & (net_charge > 1e-4)).any()
