import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from sizing_ga import InputError, SolveError, elbow_curve, load_case, solve_milp
from sizing_ga.milp.clustering import typical_timeline
from sizing_ga.milp.optimum import optimise
from sizing_ga.milp.timeline import Timeline, masked_timeline, with_series
from sizing_ga.system import Cap
from tests.casefiles import write_case
from tests.systems import array, as_case, build, plant, random_system, store

BOILER = plant("boiler", 10.0, (0, 100), 1000.0)
COARSE = {"masked": True, "peak_days": 0}


def solved(demand, *parts, step_hours=1.0, **options):
    return solve_milp(as_case(build(demand, *parts, step_hours=step_hours)), **options)


def repeated(system, order):
    """The system with its steps in this order."""
    longer = with_series(system, lambda values: values[order])
    years = system.years * len(order) / system.steps
    return replace(longer, time=build(order).time, years=years)


@pytest.mark.parametrize(("days", "hours", "steps"), [(365, 1, 1760), (366, 0.25, 2844)])
def test_masking_keeps_15_days_and_gives_the_others_four_steps(days, hours, steps):
    system = build(np.arange(days * 24 / hours), step_hours=hours)
    counts = masked_timeline(system, 15, 6).counts
    assert len(counts) == steps
    assert set(counts[: (days - 15) * 4]) == {6 / hours}


def test_long_steps_stop_at_a_peak_day_and_at_the_end():
    system = build([1] * 4 + [2] * 4 + [1] * 3, step_hours=6)
    assert list(masked_timeline(system, 1, 18).counts) == [3, 1, 1, 1, 1, 1, 1, 2]


def test_a_peak_outside_the_peak_days_shows_in_the_true_lpsp():
    # Day 1 has the most demand, at 4 MW. The 9 MW on day 2 is in a step with a mean of 1.5 MW.
    result = solved([4] * 24 + [9] + [0] * 23, BOILER, masked=True, peak_days=1)
    own = result.reduction
    assert result.sizes["boiler.heat"] == approx(4)
    assert (own.steps, own.lpsp, own.annual_cost) == (28, 0, approx(4000 + 10 * 105))
    assert (result.lpsp, result.annual_cost) == approx((5 / 105, 4000 + 10 * 100))
    assert len(result.hourly) == 48
    assert any("LPSP of heat is 0.0476" in warning for warning in result.warnings)


def test_a_reduced_result_claims_no_bound():
    content = solved([4] * 24, BOILER, typical_days=1).to_dict()
    assert (content["status"], content["bound"], content["gap"]) == ("reduced", None, None)
    assert content["reduction"]["settings"] == {"typical_days": 1, "seed": 0}


def test_a_typical_day_is_the_mean_of_its_days():
    result = solved(np.repeat([1, 9, 1.2, 11, 0.8], 24), BOILER, typical_days=2)
    assert result.sizes["boiler.heat"] == approx(10)
    assert result.reduction.annual_cost == approx(10_000 + 10 * 23 * 24)
    assert result.lpsp == approx(1 / 23)


def test_a_last_part_of_a_day_is_kept():
    result = solved([1] * 48 + [7], BOILER, typical_days=1)
    assert (result.reduction.steps, result.sizes["boiler.heat"]) == (25, approx(7))


@pytest.mark.parametrize("options", [{"typical_days": 2}, COARSE])
def test_a_store_carries_heat_from_one_season_to_the_next(options):
    # 1 MW all the time, of which 5 days' worth waits for the winter.
    result = solved([0] * 120 + [2] * 120, BOILER, store("pit", (0, 999), 1.0), **options)
    assert result.sizes.to_dict() == approx({"boiler.heat": 1, "pit.energy": 120})
    assert result.lpsp == approx(0, abs=1e-8)


def test_a_store_is_bounded_within_a_typical_day():
    # The level is the same at every midnight, and 12 MWh higher at noon.
    result = solved([0, 2] * 3, BOILER, store("pit", (0, 99), 1.0), step_hours=12, typical_days=1)
    assert result.sizes.to_dict() == approx({"boiler.heat": 1, "pit.energy": 12})


def test_standing_loss_compounds_within_a_long_step():
    # Giving 1 MW for two hours takes 6 MWh at half lost an hour: 6 -> 2 -> 0. 4 MW fills it.
    source = plant("sun", 0.0, (0, 99), 1.0, limit=array(1, 1, 0, 0))
    pit = store("pit", (0, 99), 1.0, loss_per_hour=0.5)
    result = solved([0, 0, 1, 1], source, pit, **COARSE, coarse_hours=2)
    assert result.sizes.to_dict() == approx({"sun.heat": 4, "pit.energy": 6})


def test_starts_follow_the_real_order_of_days():
    # Four days on, in two runs: two starts.
    engine = plant("engine", 1.0, 2, min_load=0.5, start_cost=100.0)
    system = build([2, 2, 0, 2, 2, 0], engine, step_hours=24)
    assert optimise(system, timeline=typical_timeline(system, 2, 0)).bound == approx(192 + 200)


def test_unmet_demand_and_caps_count_each_day_that_a_step_stands_for():
    # Of 144 MWh, 36 may go unmet and 48 may be cheap.
    parts = plant("cheap", 1.0, 9), plant("dear", 10.0, 9), Cap("fuel", 48.0, {"cheap": 1.0})
    result = solved([1, 1, 1, 3], *parts, step_hours=24, typical_days=2, max_lpsp=0.25)
    assert (result.reduction.lpsp, result.reduction.annual_cost) == approx((0.25, 48 + 600))
    assert (result.lpsp, result.annual_cost) == approx((0.25, 48 + 600))


@pytest.mark.slow
@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 10_000))
def test_identical_days_lose_nothing(seed):
    day = replace(random_system(seed, 6, nodes=2, carriers=True, caps=True), step_hours=4.0)
    case = as_case(repeated(day, np.tile(np.arange(6), 4)))
    full, reduced = solve_milp(case), solve_milp(case, typical_days=1)
    assert reduced.reduction.steps == 6
    assert reduced.reduction.annual_cost == approx(full.annual_cost, rel=1e-6)
    assert reduced.annual_cost == approx(full.annual_cost, rel=1e-6)


@pytest.mark.slow
@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 10_000))
def test_constant_blocks_lose_nothing_without_standing_losses(seed):
    blocks = random_system(seed, 8, nodes=2, carriers=True, caps=True)
    stores = tuple(replace(each, loss_per_hour=0.0) for each in blocks.stores)
    case = as_case(repeated(replace(blocks, step_hours=1.0, stores=stores), np.arange(48) // 6))
    full, reduced = solve_milp(case), solve_milp(case, **COARSE)
    assert reduced.reduction.steps == 8
    assert reduced.reduction.annual_cost == approx(full.annual_cost, rel=1e-6)
    assert reduced.annual_cost == approx(full.annual_cost, rel=1e-6)


@pytest.mark.slow
@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.sampled_from([None, 3]), st.sampled_from([None, 0.4]))
def test_a_reduction_that_keeps_every_step_is_the_full_model(seed, day_steps, start_share):
    system = random_system(seed, 7, commitment=True, caps=True, discrete=True)
    stores = tuple(replace(each, start_share=start_share) for each in system.stores)
    system = replace(system, stores=stores)
    reduced = optimise(system, timeline=Timeline(np.arange(7), day_steps), exclusive=True)
    assert reduced.annual_cost == approx(optimise(system, exclusive=True).annual_cost, rel=1e-4)


def test_an_lpsp_ceiling_that_the_full_series_breaks_is_reported():
    result = solved([12, 0, 0, 0, 0, 0], BOILER, **COARSE, max_lpsp=0.5)
    assert (result.reduction.lpsp, result.lpsp) == approx((0.5, 11 / 12))
    assert any("On the full series the LPSP" in warning for warning in result.warnings)


def test_an_emission_ceiling_that_the_full_series_breaks_is_reported():
    parts = plant("clean", 1.0, (0, 9), 1.0), plant("dirty", 50.0, 9, co2=1.0)
    result = solved([6, 0, 0, 0, 0, 0], *parts, **COARSE, max_emissions=0)
    assert (result.reduction.emissions_t, result.emissions_t) == approx((0, 5))
    assert any("emits 5 t a year, above max_emissions" in warning for warning in result.warnings)


def test_a_failure_says_that_it_is_the_reduced_models():
    waste = plant("waste", 0.0, 5, must_run=True)
    with pytest.raises(SolveError, match=r"In the reduced model.* 4 MW at step 6 "):
        solved([5] * 6 + [1] * 6, waste, **COARSE)


def test_minimum_loads_are_run_on_the_full_series_by_the_dispatch_rules(tmp_path):
    edit = ("efficiency: 0.8", "efficiency: 0.8\n    min_load: 0.1")
    result = solve_milp(load_case(write_case(tmp_path, edit)), **COARSE)
    assert result.reduction.rerun == "dispatch"
    assert result.lpsp == approx(2 / 18)  # 6 MW built, for 4, 6 and 8


def test_a_cap_that_the_full_series_breaks_is_held_at_the_price_of_unmet_heat(tmp_path):
    # The pump covers the mean of 2 MW. The peak needs 4 MWh from the boiler, which has no gas.
    edits = (
        ("co2: 0.2 t/MWh", "co2: 0.2 t/MWh, max_per_year: 0 MWh"),
        ("{max: 10 MW, capex: 100 EUR/kW}", "{size: 10 MW}"),
        ("    lifetime: 20\n", ""),
    )
    result = solve_milp(load_case(write_case(tmp_path, *edits, load=(6, 0, 0))), **COARSE)
    assert (result.reduction.rerun, result.reduction.lpsp) == ("dispatch", 0)
    assert result.lpsp == approx(4 / 6)


def test_the_elbow_curve_is_the_within_cluster_sum_of_squares():
    # Scaled, the days are 0, 0.2 and 1, in two steps each.
    curve = elbow_curve(as_case(build(np.repeat([5, 7, 15], 2), step_hours=12)), max_days=3)
    assert curve["wcss"].to_dict() == approx({1: 1.12, 2: 0.04, 3: 0})
    assert list(curve["explained"]) == approx([0, 27 / 28, 1])


def test_days_that_differ_only_in_price_or_in_having_a_limit_are_told_apart():
    source = plant("boiler", array(1, 9, 1, 1), 5, ceiling=array(2, 2, np.inf, 2))
    timeline = typical_timeline(build([1] * 4, source, step_hours=24), 3, 0)
    assert list(timeline.stand_in) == [0, 1, 2, 0]


def test_the_seed_decides_the_typical_days():
    system = build(np.random.default_rng(0).random(24 * 60))
    one, same, other = (list(typical_timeline(system, 8, seed).stand_in) for seed in (1, 1, 2))
    assert one == same != other


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"typical_days": 0}, "typical_days: 0 is not valid"),
        ({"typical_days": 3}, "more than the 2 whole days"),
        ({"typical_days": 1, "masked": True}, "Choose one"),
        ({"typical_days": 1, "seed": 2**32}, "seed: .* too large"),
        ({"typical_days": 1, "step_hours": 5}, "typical_days: a day is not a whole number"),
        ({"seed": 1, "peak_days": 1}, "seed: only .*\npeak_days: belongs"),
        ({"masked": 3}, "not True or False"),
        ({"masked": True}, "peak_days: 15 is more than"),
        ({"masked": True, "step_hours": 5}, "coarse_hours: 6 .*\npeak_days: a day is not"),
        ({**COARSE, "coarse_hours": float("nan")}, "coarse_hours: nan"),
    ],
)
def test_options_that_cannot_be_honoured_are_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        solved([1] * 48, BOILER, **options)


def test_without_tsam_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "tsam", None)
    with pytest.raises(InputError, match=r"sizing-ga\[typical-days\]"):
        solved(np.arange(48), BOILER, typical_days=1)
