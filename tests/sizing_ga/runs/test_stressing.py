import json
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from pytest import approx

import sizing_ga
from tests import small_town
from tests.casefiles import town, write_system

DESIGN = {"cheap.heat": 4, "dear.heat": 2}


def case_of(folder, load, most=30):
    plant = (
        f"{name}: {{type: boiler, fuel: gas, efficiency: 0.8, lifetime: 10, "
        f"heat: {{max: {mw}, capex: {capex}}}}}"
        for name, mw, capex in (("dear", 30, 5000), ("cheap", most, 1000))
    )
    return sizing_ga.load_case(write_system(folder, town(*plant, boiler=False), load=load))


@pytest.fixture
def noisy(tmp_path):
    return case_of(tmp_path, np.repeat(np.random.default_rng(0).uniform(4, 8, 365), 24))


def test_shortfalls_are_those_of_the_generated_years(noisy):
    result = sizing_ga.stress(noisy, DESIGN, years=6, seed=2, target=0.5, jobs=2)
    years = sizing_ga.synthetic_years(noisy, years=6, seed=2)
    demand = np.array([year["town.heat:demand"] for year in years])
    short = (demand - 6).clip(min=0)
    shares = short.sum(axis=1) / demand.sum(axis=1)
    assert result.lpsp == approx(shares.mean())
    # Student's t for 5 degrees of freedom, from tables.
    assert result.lpsp_interval[1] == approx(shares.mean() + 2.5706 * shares.std(ddof=1) / 6**0.5)
    assert result.hours_short == approx((short > 0).sum() / 6)
    assert result.largest_shortfall_mw == approx(short.max())
    alone = sizing_ga.stress(noisy, DESIGN, years=6, seed=2, target=0.5, jobs=1)
    assert alone.to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("most", "added"), [(30, {"cheap.heat": 4}), (7, {"cheap.heat": 3, "dear.heat": 1})]
)
def test_the_cheapest_plant_is_added_as_far_as_it_goes(tmp_path, most, added):
    case = case_of(tmp_path, [5, 10, 5, 5], most)
    more = sizing_ga.stress(case, DESIGN, method="measured", target=0).reinforcement
    assert (more.met, more.lpsp) == (True, 0)
    assert more.added == approx(added, rel=0.03)
    assert more.added_cost == approx(
        100 * added["cheap.heat"] + 500 * added.get("dear.heat", 0), rel=0.03
    )


def test_an_addition_meets_its_target_when_stressed_itself(noisy):
    more = sizing_ga.stress(noisy, DESIGN, years=20, target=1e-3).reinforcement
    larger = {name: mw + more.added.get(name, 0) for name, mw in DESIGN.items()}
    assert 0.7e-3 < sizing_ga.stress(noisy, larger, years=20).lpsp == approx(more.lpsp)
    assert more.lpsp <= 1e-3


def test_a_target_out_of_reach_is_said(tmp_path):
    text = town(top="failures: {largest_unit: true}\n")
    case = sizing_ga.load_case(write_system(tmp_path, text, load=[5] * 400))
    result = sizing_ga.stress(case, method="measured")
    assert not result.reinforcement.met and "no addition" in result.warnings[-1]


@pytest.mark.slow
def test_memory_does_not_grow_with_the_years(noisy):
    def peak(years):
        tracemalloc.start()
        sizing_ga.stress(noisy, DESIGN, years=years, target=0.5, jobs=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2)
    assert peak(80) - peak(20) < 8 * 8760 * 3  # less than three hourly series


@pytest.mark.slow
def test_the_command_stresses_a_saved_front(tmp_path):
    folder = sizing_ga.save_front(
        small_town.hand_front(small_town.write_case(tmp_path)), tmp_path / "out"
    )
    words = ["stress", folder, "--method", "measured", "--target", "0", "--json"]
    words += ["--plot", tmp_path / "plot.png", "--table", tmp_path / "table.csv"]
    run = subprocess.run(
        [sys.executable, "-m", "sizing_ga", *words], capture_output=True, check=True
    )
    answer = json.loads(run.stdout)
    assert answer["foresight"] == 48
    assert [row["lpsp"] for row in answer["designs"]] == approx([0, 0, 0.01])
    assert answer["designs"][2]["added:boiler.heat"] == approx(0.1, rel=0.03)
    assert (tmp_path / "plot.png").stat().st_size and (tmp_path / "table.csv").stat().st_size
