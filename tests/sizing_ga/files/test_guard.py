"""No command replaces a file of the user's."""

from pathlib import Path

import pytest

import sizing_ga
from sizing_ga.cli import main
from sizing_ga.network import design_network
from sizing_ga.studies import run_study, sweep
from tests.small_town import hand_front, write_case

SET = "--set boiler.heat=10 pump.heat=0"
STRESS = "stress out --method measured --years 1 --jobs 1 --table"
SCENARIOS = sweep("fuels.gas.price", [40])
DESIGN = {"boiler.heat": 10, "pump.heat": 0}


@pytest.fixture
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    front = hand_front(write_case(Path("town")))
    sizing_ga.save_front(front, "out")
    run_study(front.case, SCENARIOS, design=DESIGN, folder="study", jobs=1)
    Path("renamed.csv").write_bytes(Path("town/load.csv").read_bytes())
    Path("other.yaml").write_text("format: 1")
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "why"),
    [
        (f"{STRESS} town/case.yaml", "is an input"),
        (f"{STRESS} town/load.csv", "is an input"),
        (f"{STRESS} renamed.csv", "is an input"),
        (f"{STRESS} study/table.csv", "saved study"),
        (f"{STRESS} out/front.csv", "saved front"),
        (f"simulate town/case.yaml {SET} --hourly town/../town/load.csv", "is an input"),
        (f"simulate town/case.yaml {SET} --hourly other.yaml", "may be a case"),
        ("milp town/case.yaml --hourly study/snapshot/series.csv", "saved study"),
        ("check town/case.yaml --plot out/front.png", "saved front"),
        ("report out --xlsx study/study.xlsx", "saved study"),
    ],
)
def test_inputs_and_saved_results_are_refused_as_outputs(work, capsys, line, why):
    Path("study/study.xlsx").write_text("an earlier workbook")
    before = contents(work)
    assert main(line.split()) == 2
    assert why in capsys.readouterr().err
    assert contents(work) == before


def test_a_series_that_was_edited_since_the_run_is_still_safe(work):
    Path("town/load.csv").write_text("time,heat\n")
    assert main([*STRESS.split(), "town/load.csv"]) == 2


def test_an_earlier_output_is_replaced(work):
    for _ in range(2):
        assert main([*STRESS.split(), "out/stress.csv"]) == 0


def test_a_study_is_not_deleted_with_its_own_case_in_it(work):
    case = sizing_ga.load_case(write_case(Path("study/scenarios/mine")))
    with pytest.raises(sizing_ga.InputError, match="is an input"):
        run_study(case, SCENARIOS, design=DESIGN, folder="study", overwrite=True)
    assert case.path.exists()


@pytest.mark.slow
def test_a_network_never_replaces_its_map(tmp_path):
    buildings = tmp_path / "connections.csv"
    buildings.write_text("id,x,y,annual_mwh\na,50,0,100\nb,90,0,100\n")
    run = design_network(buildings, plant=(0, 0), coordinates="metres").simulate()
    with pytest.raises(sizing_ga.InputError, match="is an input"):
        run.save(tmp_path, overwrite=True)
    assert list(tmp_path.iterdir()) == [buildings]
