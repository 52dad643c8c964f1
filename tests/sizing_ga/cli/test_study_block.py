import json
import re

import openpyxl
import pytest

from sizing_ga.cli import main
from tests.study_town import write_study

EVERYTHING = """\
search: {max_evaluations: 300}
study:
  scenarios:
    =1+1: {design: {boiler.heat: 10, pump.heat: 0}}
    $x^$: {fuels.gas.price: 100, design: {boiler.heat: 0, pump.heat: 10}}
    sized: {fuels.gas.price: 50}
    typo: {fuels.gas.prize: 50}
  regress: [{outcome: lcoh, on: fuels.gas.price}]
  regret: true
  sensitivity: {ranges: {fuels.gas.price: [30, 50]}}
  near_optimal: {within: 50 %}
  appraisal: {design: $x^$, against: =1+1, years: 10, break_even: {fuels.gas.price: [10, 200]}}
  stages: {first: {nodes.town.heat_demand.scale: 0.5}, second: {}}
"""


@pytest.mark.slow
def test_one_command_runs_every_analysis_and_reports_the_failed_scenario(tmp_path, capsys):
    out = tmp_path / "out"
    words = ["study", str(write_study(tmp_path, EVERYTHING)), "--out", str(out), "--jobs", "1"]
    assert main([*words, "--json"]) == 1
    answer = json.loads(capsys.readouterr().out)
    assert [row["status"] for row in answer["scenarios"]] == ["ok", "ok", "ok", "failed"]
    assert len(answer["errors"]) == 1 and "prize" in answer["errors"][0]
    assert answer["least_regret"] == "$x^$"
    figures = {row["figure"]: row["value"] for row in answer["tables"]["appraisal/figures"]}
    assert figures["npv"] == pytest.approx(-21_480e3)
    assert figures["break-even fuels.gas.price"] == pytest.approx(565_200 / 8_760, rel=1e-5)
    assert len(list(out.glob("*/*.png"))) == 4
    assert "\n'=1+1," in (out / "table.csv").read_text()
    book = openpyxl.load_workbook(out / "study.xlsx")
    assert (book["scenarios"]["A2"].value, book["scenarios"]["A2"].data_type) == ("=1+1", "s")
    assert {"near-optimal ranges", "stages added", "sensitivity indices"} < set(book.sheetnames)


def test_the_command_prints_its_tables(tmp_path, capsys):
    block = "study:\n  design: {boiler.heat: 10, pump.heat: 0}\n"
    block += "  appraisal: {investment: 100, saving: 30, years: 5}\n"
    assert main(["study", str(write_study(tmp_path, block)), "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    assert "3,604,000" in printed and re.search(r"npv +50\n", printed + "\n")


@pytest.mark.parametrize(
    "block", ["", "study: {regret: true}", "study: {stages: {a: {fuels.gas.prize: 1}}}"]
)
def test_a_study_that_cannot_work_is_bad_input(tmp_path, block):
    assert main(["study", str(write_study(tmp_path, block)), "--out", str(tmp_path / "out")]) == 2
    assert not (tmp_path / "out").exists()
