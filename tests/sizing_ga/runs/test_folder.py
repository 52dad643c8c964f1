import dataclasses
import hashlib
import json
import os
import shutil

import pandas as pd
import pytest

from sizing_ga import InputError, load_front, save_front
from tests.small_town import hand_front, write_case


@pytest.fixture(autouse=True)
def quick_plot(monkeypatch):
    monkeypatch.setattr("sizing_ga.report.figures.front_image", lambda front: b"plot")


@pytest.fixture
def front(tmp_path):
    return hand_front(write_case(tmp_path / "case"))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["boiler", "=1+1", "<script>", "$x^$"])
def test_a_moved_folder_reopens_without_the_original_case(tmp_path, name):
    front = hand_front(write_case(tmp_path / "case", name=name, boiler=name))
    save_front(front, tmp_path / "out").rename(tmp_path / "moved")
    shutil.rmtree(tmp_path / "case")
    again = load_front(tmp_path / "moved")
    pd.testing.assert_frame_equal(again.table, front.table, check_exact=True)
    pd.testing.assert_frame_equal(again.history, front.history)
    for key in ("named", "objectives", "caps", "seed", "dispatch", "converged", "warnings"):
        assert getattr(again, key) == getattr(front, key)
    for key in ("population", "max_evaluations", "known_designs"):
        assert getattr(again, key) == getattr(front, key)
    assert (again.case.name, again.case.inputs) == (name, front.case.inputs)
    assert ",=" not in (tmp_path / "moved/front.csv").read_text()


def test_a_record_without_the_optional_settings_still_opens(tmp_path, front):
    optional = {"algorithm": "nsga2", "max_designs": 9, "min_size_share": 0.01, "time_limit": 5.0}
    folder = save_front(dataclasses.replace(front, **optional), tmp_path / "out")
    assert {key: getattr(load_front(folder), key) for key in optional} == optional
    record = json.loads((folder / "run.json").read_text())
    record["settings"] = {k: v for k, v in record["settings"].items() if k not in optional}
    (folder / "run.json").write_text(json.dumps(record))
    assert {getattr(load_front(folder), key) for key in optional} == {None}


def test_the_record_has_hashes_seed_and_versions(tmp_path, front):
    record = json.loads((save_front(front, tmp_path / "out") / "run.json").read_text())
    load = hashlib.sha256((tmp_path / "case/load.csv").read_bytes()).hexdigest()
    assert (record["format"], record["seed"], record["inputs"]["load.csv"]) == (1, 7, load)
    assert record["versions"]["pandas"] == pd.__version__


def test_an_earlier_result_is_refused(tmp_path, front):
    before = contents(save_front(front, tmp_path / "out"))
    with pytest.raises(InputError, match="--overwrite"):
        save_front(front, tmp_path / "out")
    assert contents(tmp_path / "out") == before


def test_overwriting_keeps_other_files_and_drops_the_earlier_verification(tmp_path, front):
    out = save_front(front, tmp_path / "case")
    for name in ("snapshot/notes.txt", "verify.csv"):
        (out / name).write_text("earlier")
    case = (out / "case.yaml").read_bytes()
    save_front(hand_front(out / "case.yaml", seed=8), out, overwrite=True)
    assert load_front(out).seed == 8
    assert (out / "snapshot/notes.txt").read_text() == "earlier"
    assert (out / "case.yaml").read_bytes() == case
    assert not (out / "verify.csv").exists()
    assert not list(out.glob(".*"))


@pytest.mark.parametrize("name", ["front.csv", "run.json", "snapshot/case.yaml", "snapshot"])
def test_a_users_own_file_is_never_overwritten(tmp_path, front, name):
    path = tmp_path / "out" / name
    path.parent.mkdir(parents=True)
    path.write_text("{}")
    with pytest.raises(InputError):
        save_front(front, tmp_path / "out", overwrite=True)
    assert contents(tmp_path / "out") == {path: b"{}"}


@pytest.mark.slow
@pytest.mark.parametrize("move", range(10))
def test_ctrl_c_at_any_move_keeps_the_earlier_result(tmp_path, front, monkeypatch, move):
    out = save_front(front, tmp_path / "out")
    before, replace, count = contents(out), os.replace, iter(range(99))

    def interrupted(source, target):
        replace(source, target)
        final = ".sizing-ga-new" not in str(target)
        if final and next(count) == move:
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        save_front(hand_front(front.case.path, seed=8), out, overwrite=True)
    assert contents(out) == before


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("run.json", '"format": 1', '"format": 2', "upgrade"),
        ("run.json", '"seed": 7', '"seed": 7,', "run.json: is damaged"),
        ("run.json", '"seed": 7', '"seed": "x"', "damaged .seed"),
        ("run.json", '"knee": 1', '"knee": 9', "knee is not a row"),
        ("front.csv", "17520.0", "1752.0", "front.csv: was edited"),
        ("snapshot/series.csv", "10", "11", "series.csv: was edited"),
    ],
)
def test_a_damaged_or_newer_folder_says_so(tmp_path, front, name, old, new, message):
    path = save_front(front, tmp_path / "out") / name
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_front(tmp_path / "out")


def test_windows_line_ends_are_no_damage(tmp_path, front):
    for path, content in contents(save_front(front, tmp_path / "out")).items():
        path.write_bytes(content.replace(b"\n", b"\r\n"))
    assert load_front(tmp_path / "out").table.equals(front.table)


@pytest.mark.parametrize("ours", [True, False])
def test_overwriting_drops_the_earlier_fronts_report_but_no_other_page(tmp_path, front, ours):
    page = save_front(front, tmp_path / "out") / "report.html"
    page.write_text('<meta name="generator" content="sizing-ga">' if ours else "<p>mine</p>")
    save_front(front, page.parent, overwrite=True)
    assert page.exists() != ours


def test_a_study_folder_points_to_its_scenarios(tmp_path):
    (tmp_path / "study.json").write_text("{}")
    with pytest.raises(InputError, match=r"is a study.*scenarios.00000"):
        load_front(tmp_path)
