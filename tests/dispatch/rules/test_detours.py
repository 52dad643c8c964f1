"""No demand goes unmet that plant or stores could have served."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga.milp.optimum import optimise
from tests.systems import CITY, build, dispatched, plant, random_sizes, random_system, store

seeds = st.integers(0, 10**6)


def test_a_boiler_runs_for_two_stores_that_only_together_carry_its_stop():
    boiler = plant("boiler", 40.0, 10, min_load=0.75)
    result = dispatched(build([8, 5, 6], boiler, store("tank", 10), store("pit", 20, power=4)))
    assert result.lpsp == 0
    assert result.annual_cost == pytest.approx(19 * 40)


def test_the_slow_store_gives_first_so_that_both_have_heat_at_the_peak():
    # The last two hours need 3 and 6 MW, and both stores together hold just that.
    parts = plant("boiler", 10.0, 5, limit=np.array([1.0, 1, 1, 0, 0]))
    stores = store("fast", 5, power=4), store("slow", 4, power=2)
    assert dispatched(build([0, 0, 0, 3, 6], parts, *stores)).lpsp == pytest.approx(0, abs=1e-9)


@pytest.mark.slow
@given(seeds, st.integers(2, 4), st.booleans())
@settings(max_examples=30)
def test_stores_cover_the_peaks_at_the_least_sizes_with_which_the_lp_does(seed, count, lossy):
    rng, hours = np.random.default_rng(seed), np.arange(72)
    demand = 10 + 3 * np.sin(hours / 11) + 4 * np.sin(hours * np.pi / 12) + rng.uniform(0, 3, 72)
    parts = [plant("pump", rng.uniform(10, 60, 72), (0.0, 30.0), 3e3)]
    for number in range(count):
        losses = {
            "discharge_efficiency": rng.uniform(0.8, 1),
            "loss_per_hour": rng.uniform(0, 5e-3),
        }
        fields = {"c_rate": 1 / rng.uniform(1, 30), **(losses if lossy else {})}
        parts.append(store(f"store{number}", rng.uniform(3, 30), **fields))
    system = build(demand, *parts)
    sizes = dict(optimise(system).operation.sizes)
    # Among unlike losses, detours may run out of time before they find the last saving.
    sizes["pump.heat"] *= 1 + (1e-3 if lossy else 1e-6)
    assert dispatched(system, sizes).lpsp < 1e-9


@pytest.mark.slow
@given(seeds, st.integers(2, 60), st.booleans())
@settings(max_examples=60)
def test_no_heat_is_unmet_while_a_store_charges_or_a_unit_that_fits_is_off(seed, steps, stores):
    system = random_system(seed, steps, commitment=True)
    system = replace(system, stores=system.stores if stores else ())
    operation = dispatched(system, random_sizes(system, seed)).operation
    unmet = operation.unmet[CITY]
    for flow in system.flows:
        if flow.committed and (size := operation.sizes[flow.size]):
            fits = unmet > flow.min_load * size * flow.ports[CITY] + 1e-6
            assert operation.running[flow.name][fits].all()
    for charge in operation.charge.values():
        assert np.minimum(charge, unmet).max() < 1e-4
