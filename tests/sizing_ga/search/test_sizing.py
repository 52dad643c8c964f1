import json
import re

import numpy as np
import pandas as pd
import pytest

from sizing_ga import InputError, SolveError, load_case, simulate, size
from sizing_ga.milp.optimum import optimise
from sizing_ga.search import effort
from tests.small_town import write_case
from tests.systems import build, plant, random_system, whole_case

# A MW of base plant costs 50 more and saves 20 in each hour that it runs, so it should run at
# least three of the four hours: 4 MW. The peaker takes the other 6. Only the peaker emits.
SCREENING = whole_case(
    build(
        [2, 4, 6, 10],
        plant("base", 10.0, (0, 20), 60.0),
        plant("peaker", 30.0, (0, 20), 10.0, co2=1.0),
        plant("folly", 99.0, (0, 20), 99.0, co2=2.0),
    )
)
LEAST_COST = 4 * 60 + 6 * 10 + 14 * 10 + 8 * 30


@pytest.fixture(scope="module")
def front():
    return size(SCREENING)


def test_the_named_designs_are_those_of_the_screening_curve(front):
    assert front.converged
    assert front.cheapest["annual_cost"] == pytest.approx(LEAST_COST, rel=2e-3)
    assert front.table["emissions_t"].min() == 0
    assert front.cleanest["emissions_t"] <= 0.005 * 8
    assert front.cleanest["annual_cost"] == pytest.approx(10 * 60 + 22 * 10, rel=2e-3)
    assert front.knee["base.heat"] == pytest.approx(6, abs=0.1)  # where the edge bends
    assert front.table.loc[list(front.named.values()), "lpsp"].max() == 0


def test_no_design_on_the_front_dominates_another_or_breaks_the_default_cap(front):
    scores = front.table[["lcoh", "emissions_t", "lpsp"]].to_numpy()
    assert ((scores[:, None] <= scores[None]).all(axis=2).sum(axis=0) == 1).all()
    assert 0 < front.table["lpsp"].max() <= 0.01
    assert (front.table["lpsp"] == 0).sum() > 50


def test_plant_that_never_runs_is_trimmed(front):
    for row in range(0, len(front.table), 10):
        result = simulate(SCREENING, front.table.iloc[row])
        for name, rate in result.operation.rates.items():
            assert rate.max() >= 0.98 * result.sizes[f"{name}.heat"]


def test_every_row_simulates_to_the_same_figures():
    case = whole_case(random_system(3, 100))
    table = size(case, max_evaluations=500).table
    pd.testing.assert_frame_equal(simulate(case, table), table, check_exact=True)


@pytest.mark.slow
def test_the_seed_decides_the_front_whatever_the_jobs():
    case = whole_case(random_system(5, 60))
    one, three, other = (
        size(case, seed=seed, jobs=jobs, max_evaluations=600).table
        for seed, jobs in [(1, 1), (1, 3), (2, 1)]
    )
    pd.testing.assert_frame_equal(one, three, check_exact=True)
    assert not one.equals(other)


def test_one_objective_under_caps_gives_one_design():
    front = size(SCREENING, objectives=["lcoh"], caps={"emissions_t": 4, "lpsp": 0})
    assert len(front.table) == 1
    assert front.cheapest["annual_cost"] == pytest.approx(360 + 40 + 180 + 120, rel=2e-3)


def test_least_emissions_alone_does_not_build_nothing():
    front = size(SCREENING, objectives=["emissions_t"])
    assert front.cleanest["emissions_t"] == 0
    assert front.cleanest["base.heat"] > 9.7


def test_the_whole_edge_follows_the_screening_curve(front):
    edge = front.table[front.table["lpsp"] == 0]
    # 4, 6 and 10 MW of base plant leave the peaker 8, 4 and 0 MWh.
    least = np.interp(edge["emissions_t"], [0, 4, 8], [820, 700, LEAST_COST])
    np.testing.assert_allclose(edge["annual_cost"], least, rtol=2e-3)
    assert np.diff(edge["annual_cost"]).max() < 3


@pytest.mark.slow
@pytest.mark.parametrize("most", [3, 40])
def test_a_front_holds_no_more_designs_than_asked_for_and_keeps_its_ends(most):
    table = size(SCREENING, max_designs=most).table
    assert most - 1 <= len(table) <= most
    edge = table[table["lpsp"] == 0]
    assert edge["annual_cost"].min() == pytest.approx(LEAST_COST, rel=2e-3)
    assert edge["emissions_t"].min() <= 0.005 * 8


def test_a_small_front_is_still_as_good_as_every_known_design(front):
    known, columns = front.table.iloc[::7], list(front.objectives)
    table = size(SCREENING, known_designs=known, max_designs=10, seed=4).table
    covered = (table[columns].to_numpy()[:, None] <= known[columns].to_numpy()).all(axis=2)
    assert covered.any(axis=0).all()


@pytest.mark.slow
def test_plain_nsga2_finds_the_screening_curve_whatever_the_jobs():
    one, two = (size(SCREENING, algorithm="nsga2", caps={"lpsp": 0}, jobs=n) for n in (1, 2))
    pd.testing.assert_frame_equal(one.table, two.table, check_exact=True)
    assert (one.algorithm, one.converged) == ("nsga2", True)
    assert one.cheapest["annual_cost"] == pytest.approx(LEAST_COST, rel=0.01)


@pytest.mark.parametrize("algorithm", ["descent", "nsga2"])
def test_a_time_limit_returns_the_front_so_far_and_says_so(algorithm, monkeypatch):
    seconds = [0.0]
    monkeypatch.setattr(effort, "perf_counter", lambda: seconds[0])

    def a_second_a_design(done, most, found):
        seconds[0] = float(done)

    options = {"algorithm": algorithm, "jobs": 1, "progress": a_second_a_design}
    front = size(SCREENING, time_limit=200, **options)
    assert not front.converged
    assert "time limit of 200 s" in front.warnings[-1]
    assert 100 < front.history["evaluations"].iloc[-1] <= 206
    pd.testing.assert_frame_equal(simulate(SCREENING, front.table), front.table)


def test_a_time_limit_that_is_not_reached_changes_nothing(front):
    pd.testing.assert_frame_equal(size(SCREENING, time_limit=1e6).table, front.table)


@pytest.mark.parametrize("most", [1, 2, 5, 30, 60])
def test_any_budget_is_kept_and_gives_a_front(most):
    front = size(SCREENING, max_evaluations=most)
    assert front.history["evaluations"].iloc[-1] <= most
    assert (front.converged, front.cheapest["lpsp"]) == (False, 0)


def test_progress_gets_the_seconds_left_if_it_asks_for_them():
    calls = []
    size(SCREENING, progress=lambda done, most, found, seconds_left: calls.append(seconds_left))
    assert len(calls) > 10
    assert all(0 < seconds < np.inf for seconds in calls[1:])


def test_a_named_design_that_uses_the_cap_on_lpsp_is_warned_of_with_its_worst_step(front):
    lean = size(SCREENING, objectives=["lcoh"])
    # 1 % of 22 MWh is 0.22 MW off the peak, in the last step.
    assert lean.cheapest["lpsp"] == pytest.approx(0.01, rel=0.01)
    [warning] = lean.warnings
    assert re.search(r"cheapest design .* lacks 0\.2[12]\d* MW, at step 3; .*--cap lpsp=0", warning)
    assert not front.warnings


def test_where_no_design_meets_all_heat_the_warning_names_the_max():
    front = size(whole_case(build([100, 100, 101], plant("boiler", 10.0, (0, 100), 1.0))))
    assert front.table["lpsp"].min() == pytest.approx(1 / 301)
    assert re.search(r"lacks 1 MW, at step 2; .* raise a `max`", front.warnings[-1])


def test_two_figures_of_money_each_get_their_best_design():
    # Each MW of insulation costs 15 and saves 20, but LCOH divides the boiler's 100 by less heat.
    walls = plant("walls", 0.0, (0, 5), 15.0, role="saving", must_run=True)
    case = whole_case(build([10], plant("boiler", 20.0, 10, 10.0), walls))
    table = size(case, objectives=["lcoh", "annual_cost"], caps={"lpsp": 0}).table
    assert table[["lcoh", "annual_cost"]].min().to_list() == pytest.approx([30, 275])
    assert len(table) > 20


def test_arguments_come_before_the_case_s_search_block(tmp_path):
    path = write_case(tmp_path)
    block = "search: {algorithm: nsga2, max_designs: 7, min_size_share: 30 %}\n"
    path.write_text(path.read_text() + block)
    front = size(load_case(path), algorithm="descent", caps={"lpsp": 0})
    sizes = front.table[["boiler.heat", "pump.heat"]].to_numpy()
    assert (front.algorithm, len(sizes)) == ("descent", 7)
    assert sizes[sizes > 0].min() >= 3


def test_a_known_design_is_never_lost():
    today = {"base.heat": 4, "peaker.heat": 6, "folly.heat": 0}
    front = size(SCREENING, known_designs=[today], max_evaluations=10)
    assert front.cheapest["annual_cost"] == pytest.approx(LEAST_COST)
    assert "still improving" in front.warnings[-1]


def test_steps_are_kept_and_a_binding_bound_is_warned_of():
    base = plant("base", 10.0, (0, 3), 60.0, sizing={"step": 1.5})
    peaker = plant("peaker", 30.0, (0, 20), 10.0, sizing={"step": 4})
    front = size(whole_case(build([2, 4, 6, 10], base, peaker)))
    assert front.cheapest[["base.heat", "peaker.heat"]].to_list() == [3, 8]
    assert any("base.heat sits on its max of 3 MW" in warning for warning in front.warnings)


def test_a_case_with_nothing_to_size_gives_its_one_design():
    front = size(whole_case(build([1, 2], plant("boiler", 10.0, 2))))
    assert front.table["annual_cost"].to_list() == [30]
    assert front.converged


def test_when_nothing_is_feasible_the_nearest_design_and_its_limit_are_named():
    with pytest.raises(SolveError, match=r"annual_cost is 6\d\d.*cap of 500.*base.heat="):
        size(SCREENING, caps={"annual_cost": 500, "lpsp": 0})


@pytest.mark.parametrize(
    "options",
    [
        {"objectives": ["cost"]},
        {"objectives": []},
        {"objectives": ["lcoh", "lcoh"]},
        {"caps": {"lpsp": 5}},
        {"caps": {"lcoh": np.nan}},
        {"seed": -1},
        {"population": 2},
        {"max_evaluations": 0},
        {"max_designs": 2},
        {"algorithm": "nsga3"},
        {"min_size_share": 1},
        {"min_size_share": "1 %"},
        {"time_limit": 0},
        {"time_limit": np.nan},
    ],
)
def test_bad_settings_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        size(SCREENING, **options)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_cheapest_design_is_near_the_lp_on_generated_systems(seed):
    system = random_system(seed, 96)
    best = optimise(system).annual_cost
    found = size(whole_case(system), objectives=["lcoh", "lpsp"]).cheapest["annual_cost"]
    assert -1e-6 <= (found - best) / abs(best) < 0.02


@pytest.mark.slow
def test_the_hybrid_front_is_near_pypsa_under_each_co2_cap(shared):
    table = size(load_case(shared / "cases" / "hybrid.yaml")).table
    edge = table[table["lpsp"] < 1e-6]
    for optimum in json.loads((shared / "cases" / "hybrid.optimum.json").read_text()):
        allowed = edge[edge["emissions_t"] <= (optimum["co2_cap_t"] or np.inf)]
        assert 0.9999 < allowed["lcoh"].min() / optimum["lcoh"] < 1.007
