"""The plant of the test case gives at most 12 MW."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga.case import load_case
from tests.casefiles import problems_of, write_case


def tank(energy, more=""):
    return f"  tank: {{type: heat_store, energy: {{size: {energy}}}, {more}}}\n"


@pytest.mark.parametrize(
    ("load", "store", "words"),
    [
        ((4, 15, 13), "", "3 MW at 2019-01-01 01:00 (step 1)"),
        ((0, 0, 15), tank(100, "power: {size: 1}"), "2 MW at 2019-01-01 02:00"),
        ((0, 0, 15), tank(10, "c_rate: 0.1"), "2 MW at 2019-01-01 02:00"),
        ((0, 15, 15), tank(4), "2 MW at 2019-01-01 02:00"),
        ((15, 0, 0), tank(10, "start: 10 %"), "2 MW at 2019-01-01 00:00"),
        ((11, 14, 14), tank(100), "cannot refill the stores. At least 3 MWh"),
    ],
)
def test_impossible_demand_is_named_with_hour_and_shortfall(tmp_path, load, store, words):
    [problem] = problems_of(write_case(tmp_path, load=load, add=store))
    assert problem.startswith("case.yaml:8: nodes.town.heat_demand: ")
    assert words in problem


def test_only_whole_steps_can_be_built(tmp_path):
    [problem] = problems_of(write_case(tmp_path, ("max: 10", "step: 4, max: 10"), load=(4, 11)))
    assert "at most 10 MW" in problem


def test_a_given_start_level_need_not_be_put_back(tmp_path):
    path = write_case(tmp_path, load=(14, 14), add=tank(8, "start: 50 %"))
    assert load_case(path).system.stores[0].start_share == 0.5


def test_a_shortfall_within_the_cases_lpsp_cap_is_a_warning(tmp_path):
    path = write_case(tmp_path, load=(5, 15), add="search: {caps: {lpsp: 15 %}}")
    assert "3 MWh (15 %)" in load_case(path).warnings[0]
    path = write_case(tmp_path, load=(5, 15), add="search: {caps: {lpsp: 14 %}}")
    assert "3 MWh (15 %)" in problems_of(path)[0]


@pytest.mark.slow
@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=2, max_size=8),
    st.sampled_from([0.25, 1, 2]),
)
def test_demand_built_from_a_valid_schedule_is_never_refused(tmp_path, levels, hours):
    levels = np.array(levels) * hours
    charge = (levels - np.roll(levels, 1, axis=0)) / hours
    stores = "".join(
        tank(level.max(), f"power: {{size: {abs(net).max()}}}").replace("tank", name)
        for name, level, net in zip("ab", levels.T, charge.T, strict=True)
    )
    load = 12 - charge.sum(axis=1)
    path = write_case(tmp_path, load=load, step=f"{int(60 * hours)}min", add=stores)
    assert load_case(path).system.buses[0].demand.tolist() == load.tolist()
