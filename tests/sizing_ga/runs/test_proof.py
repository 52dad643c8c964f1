"""The floor of `tests.small_town`: a straight line from 3,604,000 at 17,520 t to 5,752,000 at 0."""

import json
from dataclasses import replace

import pytest
from pytest import approx

import sizing_ga
from sizing_ga import InputError, SolveError, load_front, prove_floor, save_front
from sizing_ga.cli import main
from tests.random_cases import random_case
from tests.small_town import hand_front, write_case


@pytest.fixture
def front(tmp_path):
    return hand_front(write_case(tmp_path / "case"))


def test_the_floor_is_the_true_front_and_shows_the_oversized_boiler(front):
    floor = prove_floor(front)
    assert floor.at([0, 8760, 17_520, 1e6]) == approx([5_752_000, 4_678_000, 3_604_000, 3_604_000])
    assert floor.gaps.to_dict() == approx({0: 100 / 3604, 1: 0}, abs=1e-7)
    assert floor.summary.startswith("No design is more than 2.78 % above the best possible")
    assert floor.notes == ()


@pytest.mark.slow
def test_it_is_saved_drawn_copied_and_dropped_with_its_front(front, tmp_path):
    out = save_front(front, tmp_path / "out")
    before = (out / "front.png").read_bytes()
    floor, again = prove_floor(out), load_front(out)
    assert (again.floor.lines, again.floor.worst_gap) == (floor.lines, floor.worst_gap)
    assert (out / "front.png").read_bytes() != before
    drawn = sizing_ga.plot_front(again).lines[-1].get_ydata()
    assert (drawn[0], drawn[-1]) == approx((5_752 / 87.6, 3_604 / 87.6))
    assert load_front(save_front(again, tmp_path / "copy")).floor.lines == floor.lines
    assert load_front(save_front(front, out, overwrite=True)).floor is None


@pytest.mark.slow
def test_a_users_own_floor_json_is_left_alone(front, tmp_path):
    out = save_front(front, tmp_path / "out")
    (out / "floor.json").write_text("{}")
    with pytest.raises(InputError, match="is not a floor of sizing-ga"):
        prove_floor(out)
    assert load_front(save_front(front, out, overwrite=True)).floor is None
    assert (out / "floor.json").read_text() == "{}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [('"least"', '"lest"', "damaged"), ('"front": "', '"front": "0', "another")],
)
def test_a_damaged_floor_is_named_and_can_be_proved_again(front, tmp_path, old, new, fault):
    out = save_front(front, tmp_path / "out")
    prove_floor(out)
    (out / "floor.json").write_text((out / "floor.json").read_text().replace(old, new))
    with pytest.raises(InputError, match=fault):
        load_front(out)
    assert prove_floor(out).lines == load_front(out).floor.lines


def test_a_design_below_the_floor_is_an_error(front):
    front.table.loc[0, "annual_cost"] *= 0.9
    with pytest.raises(SolveError, match=r"Design 0 costs .* less than the proven floor"):
        prove_floor(front)


def test_a_front_that_always_leaves_heat_unmet_gets_the_floor_for_that(front):
    floor = prove_floor(replace(front, table=front.table.loc[[2]]))
    assert "leave the least: 1 %" in floor.notes[0]
    assert floor.at(17_520) == approx(0.99 * 3_604_000, rel=1e-5)


def test_a_relaxation_is_owned_up_to(front):
    case = front.case.with_changes({"assets.pump.min_load": "50 %"})
    (note,) = prove_floor(replace(front, case=case, foresight=24.0)).notes
    assert "minimum load" in note and "whole series" in note and "relaxation's" in note


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_design_lies_below_the_floor_on_any_number_of_cores(tmp_path, seed):
    case = sizing_ga.load_case(random_case(tmp_path, seed, 24))
    front = sizing_ga.size(case, max_evaluations=300)
    floor, edge = prove_floor(front, jobs=1), front.table[front.table["lpsp"] < 1e-6]
    assert floor.lines == prove_floor(front, jobs=2).lines
    assert (floor.at(edge["emissions_t"]) <= edge["annual_cost"] * (1 + 1e-5)).all()


@pytest.mark.slow
def test_the_command_gives_the_worst_gap(front, tmp_path, capsys):
    out = str(save_front(front, tmp_path / "out"))
    assert main(["verify", out, "--floor", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["worst_gap"], answer["designs"]) == (approx(100 / 3604), [])
    assert main(["verify", out, "--floor", "--design", "1"]) == 0
    printed = capsys.readouterr().out
    assert "No design is more than 2.78 %" in printed and "sizes pinned" in printed
