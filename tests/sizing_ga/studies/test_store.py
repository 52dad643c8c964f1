import errno
import json
import shutil

import pandas as pd
import pytest

import sizing_ga
from sizing_ga import InputError
from sizing_ga.cli import main
from sizing_ga.studies import load_study, run_study, store, sweep
from tests.study_town import BOILER, GAS, start, town, wait_for, write_study

PRICES = sweep(GAS, [20, 30, 40, 50])


def run(case, folder, scenarios=PRICES, **options):
    return run_study(case, scenarios, design=BOILER, folder=folder, jobs=1, **options)


@pytest.mark.slow
def test_a_killed_study_resumes_to_the_uninterrupted_result(tmp_path):
    block = "search: {max_evaluations: 300}\n"
    block += f"study: {{sweep: {{{GAS}: {{from: 30, to: 90, points: 13}}}}}}\n"
    path, out = write_study(tmp_path, block), tmp_path / "killed"
    process = start("sizing_ga", "study", path, "--out", out, "--jobs", 1)
    try:
        wait_for((out / "scenarios/00001.json").exists, process)
    finally:
        process.kill()
        process.wait()
    assert set(load_study(out).table["status"]) == {"ok", "pending"}
    saved = (out / "scenarios/00000.json").stat().st_ino
    for folder in (out, tmp_path / "whole"):
        assert main(["study", str(path), "--out", str(folder), "--jobs", "1"]) == 0
    assert (out / "table.csv").read_bytes() == (tmp_path / "whole/table.csv").read_bytes()
    assert (out / "scenarios/00000.json").stat().st_ino == saved


@pytest.mark.slow
@pytest.mark.parametrize("stop", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
@pytest.mark.parametrize("writes", [0, 1, 3])
def test_ctrl_c_or_a_full_disk_loses_no_finished_scenario(tmp_path, monkeypatch, stop, writes):
    case, write, left = town(tmp_path), store.write_atomically, iter(range(writes))

    def failing(path, content):
        if next(left, None) is None:
            raise stop
        write(path, content)

    with monkeypatch.context() as patch, pytest.raises(type(stop)):
        patch.setattr(store, "write_atomically", failing)
        run(case, tmp_path / "out")
    counts = []
    resumed = run(case, tmp_path / "out", progress=lambda done, *_: counts.append(done))
    assert counts == list(range(max(writes, 1), 5))
    pd.testing.assert_frame_equal(resumed.table, run(case, None).table, check_exact=True)


def test_another_case_or_study_neither_resumes_nor_overwrites(tmp_path):
    case, out = town(tmp_path), tmp_path / "out"
    run(case, out)
    before = (out / "table.csv").read_bytes()
    data = tmp_path / "load.csv"
    data.write_text(data.read_text().replace(",10\n", ",9\n", 1))
    for other, scenarios, options in [
        (sizing_ga.load_case(case.path), PRICES, {}),
        (case.with_changes({"discount_rate": "1 %"}), PRICES, {}),
        (case, PRICES[:2], {}),
        (case, PRICES, {"seed": 1}),
    ]:
        with pytest.raises(InputError, match="--overwrite"):
            run(other, out, scenarios, **options)
    assert (out / "table.csv").read_bytes() == before
    (out / "notes.txt").write_text("mine")
    run(case, out, PRICES[:2], overwrite=True)
    assert len(load_study(out).table) == 2 and (out / "notes.txt").exists()


def test_files_that_are_not_a_studys_and_newer_formats_are_left_alone(tmp_path):
    case, out = town(tmp_path), tmp_path / "out"
    (tmp_path / "table.csv").write_text("mine")
    with pytest.raises(InputError, match="never overwritten"):
        run(case, tmp_path, overwrite=True)
    run(case, out)
    record = json.loads((out / "study.json").read_text())
    (out / "study.json").write_text(json.dumps(record | {"format": 2}))
    with pytest.raises(InputError, match="upgrade"):
        run(case, out, overwrite=True)


def test_a_damaged_checkpoint_is_run_again_and_infinity_survives(tmp_path):
    case, out = town(tmp_path), tmp_path / "out"
    scenarios = {"nothing": {"design": {"boiler.heat": 0, "pump.heat": 0}}, "boiler": {}}
    first = run(case, out, scenarios).table
    (out / "scenarios/00001.json").write_text("{")
    assert list(load_study(out).table["status"]) == ["ok", "pending"]
    assert first["lcoh"]["nothing"] == float("inf")
    pd.testing.assert_frame_equal(run(case, out, scenarios).table, first)


@pytest.mark.slow
def test_a_moved_folder_gives_back_tables_fronts_and_cases(tmp_path):
    case = town(tmp_path / "inputs", "search: {max_evaluations: 200}\n")
    scenarios = {
        "../=dear": {GAS: 80},
        "half": {"series.load.scale": 0.5, "design": BOILER},
        "cheap": {GAS: 20, "design": BOILER},
    }
    table = run_study(case, scenarios, find="front", folder=tmp_path / "a", jobs=1).table
    shutil.rmtree(tmp_path / "inputs")
    study = load_study(shutil.move(tmp_path / "a", tmp_path / "b"))
    pd.testing.assert_frame_equal(study.table, table, check_exact=True)
    assert study.front("../=dear").cheapest["pump.heat"] == table["pump.heat"].iloc[0]
    for name in ("half", "cheap"):
        assert sizing_ga.simulate(study.case(name), BOILER).annual_cost == pytest.approx(1_852e3)
    snapshot = tmp_path / "b/snapshot/case.yaml"
    snapshot.write_text(snapshot.read_text().replace("100 EUR", "1 EUR"))
    with pytest.raises(InputError, match="edited"):
        study.case("cheap")
