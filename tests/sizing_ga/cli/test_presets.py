import json
import re
from pathlib import Path

import pytest

from sizing_ga import load_case, size
from sizing_ga.cli import main
from sizing_ga.example import TEMPLATES, write_example

ON_PRESETS = [name for name in TEMPLATES if name != "town"]


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        code = main(line.split())
        out, err = capfd.readouterr()
        assert code == status, err
        return json.loads(out) if "--json" in line else out + err

    return run


def test_presets_lists_each_with_its_figures_and_source(run):
    listed = {each["name"]: each for each in run("presets --json")["presets"]}
    pump = listed["heat_pump_air_10mw"]
    assert pump["figures"]["heat.capex"] == {"value": 994_500, "unit": "EUR/MW"}
    assert (pump["type"], pump["price_year"], pump["licence"]) == ("heat_pump", 2025, "CC BY 4.0")
    text = run("presets")
    assert all(name in text for name in listed)
    assert "Danish Energy Agency, CC BY 4.0" in text


def test_one_preset_is_shown_for_a_year_and_an_estimate(run):
    assert re.search(r"energy.capex +8177", run("presets tank --year 2050 --estimate high"))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("presets tnak", "did you mean 'tank'?"),
        ("presets --year 2020", "from 2025 to 2050"),
        ("presets --estimate dear", "central"),
        ("init new --template vilage", "did you mean 'village'?"),
    ],
)
def test_bad_input_gets_its_cure(run, line, words):
    assert words in run(line, 2)
    assert not Path("new").exists()


def test_the_help_names_every_template(run):
    assert all(name in run("init --help") for name in TEMPLATES)


@pytest.mark.slow
def test_check_says_which_figures_came_from_where(run):
    assert "generated" in run("init new --template works")
    boilers = run("check new/case.yaml --json")["presets"]["boilers"]
    assert (boilers["sheet"], boilers["price_year"]) == ("44 Natural Gas DH Only", 2020)
    assert boilers["money_factor"] == pytest.approx(1.04**5)
    assert set(boilers["from_preset"]) == {"heat.per_year", "variable_om"}
    assert boilers["from_case"]["efficiency"] == "94 %"
    assert "in EUR of 2020 times 1.21665 (4 % a year to 2025)" in run("check new/case.yaml")


@pytest.mark.slow
@pytest.mark.parametrize("template", ON_PRESETS)
def test_each_template_gives_a_front_without_a_warning(template, tmp_path):
    path = write_example(tmp_path, template)
    entries = re.sub(r"#.*", "", path.read_text("utf-8"))
    assert not re.search(r"capex|_om|per_year", entries)
    assert template != "short" or len(path.read_text("utf-8").splitlines()) < 25
    case = load_case(path)
    assert "generated" in case.name
    assert case.warnings == ()
    front = size(case, jobs=1, max_evaluations=300)
    assert front.cleanest["emissions_t"] < front.cheapest["emissions_t"]
