"""The case, the result folder and the study folder that a release wrote open whole."""

import json
import shutil

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import sizing_ga
from sizing_ga.cli import main
from sizing_ga.studies import load_study, run_study
from tests.released.record import FIGURES

CLOSE = 1e-4  # the MILP's own gap


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def read_table(path):
    return pd.read_csv(path, index_col=0, float_precision="round_trip")


def assert_holds(table, written):
    """A later version may add columns."""
    assert_frame_equal(table[written.columns], written, check_dtype=False, check_exact=True)


def assert_whole(front, folder):
    run = read_json(folder / "run.json")
    assert_holds(front.table, read_table(folder / "front.csv"))
    assert_holds(front.history, pd.DataFrame(run["history"]))
    saved = {key: run[key] for key in ("seed", "named", "evaluations", "converged", "seconds")}
    for key, value in (saved | run["settings"] | {"warnings": run["warnings"]}).items():
        assert json.loads(json.dumps(getattr(front, key))) == value, key
    case = front.case
    assert (case.name, case.currency, case.inputs) == (run["case"], run["currency"], run["inputs"])


def assert_no_dearer(case, table):
    again = sizing_ga.simulate(case, table, jobs=1)
    assert (again["lpsp"] <= table["lpsp"] + 1e-6).all()
    # A design is dispatched for its cost and its weighted emissions together.
    now, then = (
        t["annual_cost"] + table["carbon_weight"] * t["emissions_t"] for t in (again, table)
    )
    assert (now <= then * (1 + 1e-6)).all()


@pytest.fixture
def command(capsys):
    def run(*words):
        status = main([*map(str, words), "--json"])
        printed = capsys.readouterr()
        assert status == 0, printed.err
        return json.loads(printed.out)

    return run


@pytest.mark.parametrize("path", ["case", "result/snapshot", "study/snapshot"])
def test_a_design_has_the_same_optimum_and_the_rule_is_no_dearer(release, path):
    case, then = (
        sizing_ga.load_case(release / path / "case.yaml"),
        read_json(release / "figures.json"),
    )
    milp, rule = (
        sizing_ga.solve_milp(case, then["design"]),
        sizing_ga.simulate(case, then["design"]),
    )
    for key in FIGURES:
        assert getattr(milp, key) == pytest.approx(then["milp"][key], rel=CLOSE, abs=1e-6)
    assert milp.bound * (1 - 1e-6) <= rule.annual_cost <= then["rule"]["annual_cost"] * (1 + 1e-6)
    assert rule.lpsp <= then["rule"]["lpsp"] + 1e-9
    assert set(then["rule"]["keys"]) <= set(rule.to_dict())
    assert set(then["milp"]["keys"]) <= set(milp.to_dict())


def test_free_sizes_have_the_same_optimum(release):
    then = read_json(release / "figures.json")["free_milp"]
    now = sizing_ga.solve_milp(sizing_ga.load_case(release / "case/case.yaml"))
    assert now.annual_cost == pytest.approx(then["annual_cost"], rel=CLOSE)


def test_a_result_opens_whole_and_its_designs_are_no_dearer(release):
    series = sizing_ga.load_case(release / "case/case.yaml").series
    shutil.rmtree(release / "case")
    front = sizing_ga.load_front(release / "result")
    assert_whole(front, release / "result")
    assert_frame_equal(front.case.series, series)
    assert_no_dearer(front.case, front.table)


def test_a_result_is_reported_with_its_verification(release, command):
    folder, workbook = release / "result", release / "report.xlsx"
    command("report", folder, "--design", "knee", "--xlsx", workbook)
    assert (folder / "report.html").stat().st_size
    sheets = pd.read_excel(workbook, sheet_name=None, header=None, engine="calamine")
    cells = [cell for sheet in sheets.values() for cell in sheet.to_numpy().flat]
    for cost in read_table(folder / "verify.csv")["free_annual_cost"]:
        assert any(isinstance(cell, float) and cell == pytest.approx(cost) for cell in cells)


def test_a_result_is_verified_again_and_keeps_its_better_designs(release, command):
    path = release / "result/verify.csv"
    before = read_table(path)
    command("verify", path.parent, "--design", before.index[0], "--jobs", 1)
    after = read_table(path)
    assert_holds(after.iloc[:-1], before)
    for key in ("pinned_annual_cost", "free_annual_cost", "best_annual_cost"):
        assert after[key].iloc[-1] == pytest.approx(before[key].iloc[0], rel=CLOSE)


def test_a_result_is_stressed(release, command):
    answer = command("stress", release / "result", "--method", "measured", "--jobs", 1)
    table = read_table(release / "result/front.csv")
    assert [row["lcoh"] for row in answer["designs"]] == pytest.approx(
        list(table["lcoh"]), rel=0.02
    )


def test_a_study_opens_whole(release):
    shutil.rmtree(release / "case")
    folder = release / "study"
    study, written = load_study(folder), read_table(folder / "table.csv")
    assert_holds(study.table, written.drop(columns="error"))
    assert not study.failed
    for number, name in enumerate(written.index):
        assert_whole(study.front(name), folder / f"scenarios/{number:05}")
        assert study.design(name).items() <= written.loc[name].to_dict().items()
        assert_no_dearer(study.case(name), written.loc[[name], [*study.design(name), *FIGURES]])


def test_a_finished_study_runs_nothing_again(release, command):
    files = [path for path in (release / "study/scenarios").rglob("*") if path.is_file()]
    before = [path.read_bytes() for path in files]
    command("study", release / "case/case.yaml", "--out", release / "study", "--jobs", 1)
    assert [path.read_bytes() for path in files] == before


def test_an_interrupted_study_resumes_and_warns_of_mixed_versions(release):
    folder, ended = release / "study", []
    written = read_table(folder / "table.csv").drop(columns="error")
    record = read_json(folder / "study.json")
    record["versions"]["numpy"] = "1.0"  # so that the release in hand differs as well
    (folder / "study.json").write_text(json.dumps(record))
    (folder / "table.csv").unlink()
    (folder / "scenarios/00001.json").unlink()
    assert list(load_study(folder).table["status"]) == ["ok", "pending"]

    case = sizing_ga.load_case(release / "case/case.yaml")
    resumed = run_study(case, folder=folder, jobs=1, progress=lambda *counts: ended.append(counts))
    assert ended == [(2, 2, 0)]
    for study in (resumed, load_study(folder)):
        assert list(study.table["status"]) == ["ok", "ok"]
        assert_holds(study.table.iloc[:1], written.iloc[:1])
        assert any("1 of 2 scenarios ran with another version" in w for w in study.warnings)
