"""A study's foresight holds for all that it runs."""

import json

import pytest

from sizing_ga import InputError
from sizing_ga.cli import main
from sizing_ga.studies import load_study, regret, run_study
from tests.study_town import GAS, town, write_study

SCENARIOS = {"low": {}, "high": {GAS: 50}}


@pytest.fixture
def seen(monkeypatch):
    """The foresight of everything that is searched or simulated."""
    from sizing_ga.simulation.ensemble import Ensemble

    found, start = [], Ensemble.__init__

    def noting(self, *given, **options):
        start(self, *given, **options)
        found.append(self.foresight)

    monkeypatch.setattr(Ensemble, "__init__", noting)
    return found


@pytest.mark.slow
def test_the_flag_reaches_every_search_and_analysis(tmp_path, seen):
    block = """search: {max_evaluations: 200}
study:
  scenarios: {low: {}, high: {fuels.gas.price: 100}}
  regret: true
  sensitivity: {ranges: {fuels.gas.price: [30, 50]}}
  appraisal: {design: high, against: low, years: 10, break_even: {fuels.gas.price: [10, 200]}}
  stages: {first: {}}
"""
    out = tmp_path / "out"
    words = ["study", str(write_study(tmp_path, block)), "--out", str(out), "--jobs", "1"]
    assert main([*words, "--foresight", "6"]) == 0
    assert set(seen) == {6}
    assert json.loads((out / "study.json").read_text())["foresight"] == 6
    seen.clear()
    regret(load_study(out), jobs=1)
    assert set(seen) == {6}


def test_a_folder_resumes_only_with_its_own_foresight(tmp_path):
    case = town(tmp_path)
    options = {"design": {"boiler.heat": 10, "pump.heat": 0}, "folder": tmp_path / "out", "jobs": 1}
    run_study(case, SCENARIOS, foresight=6, **options)
    assert not run_study(case, SCENARIOS, foresight="6 h", **options).failed
    with pytest.raises(InputError, match="other settings"):
        run_study(case, SCENARIOS, **options)
    with pytest.raises(InputError, match="foresight: 'soon'"):
        run_study(case, SCENARIOS, foresight="soon", **options)
