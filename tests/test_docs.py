import re
from importlib import import_module
from pathlib import Path

import pytest

from sizing_ga import load_case, load_front
from sizing_ga.studies import load_study
from tests import manual

PUBLIC = ("studies", "weather", "network", "technologies")


def after_python(names):
    assert Path("knee.png").is_file()
    assert load_front("results").seed == 1


def after_studies(names):
    script = next(text for language, text in manual.blocks("studies.md") if language == "python")
    assert len(script.splitlines()) < 20
    assert list(load_study("study").table["status"]) == ["ok"] * 6
    assert Path("regret.png").stat().st_size


def after_weather(names):
    case, front = load_case("case.yaml"), load_front("results")
    assert (case.system.steps, case.warnings) == (8760, ())
    assert case.series["load"].sum() == pytest.approx(60_000)
    assert front.cleanest["emissions_t"] < front.cheapest["emissions_t"]
    assert front.cleanest["emissions_t"] < 0.5 * 1.12 * 60_000 / 0.93 * 0.2  # the boiler alone


def after_map(names):
    front = load_front("town/front")
    assert ["heated individually: farm" in each for each in front.case.warnings] == [True]
    assert front.cheapest["pipes.without_farm"] == 1
    assert front.cleanest["emissions_t"] < front.cheapest["emissions_t"]
    assert list(names["table"]["heat_delivered"]) == pytest.approx([9000, 9000], rel=1e-3)


OUTCOMES = {
    "python.md": after_python,
    "studies.md": after_studies,
    "from-weather.md": after_weather,
    "from-a-map.md": after_map,
}


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in manual.PAGES if manual.blocks(page)])
def test_every_example_runs(page, tmp_path, monkeypatch):
    names = manual.run(page, tmp_path, monkeypatch)
    if page in OUTCOMES:
        OUTCOMES[page](names)


def prose(path):
    return re.sub(r"```.*?```", "", path.read_text(encoding="utf-8"), flags=re.S)


def anchors(path):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(path), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", manual.PAGES)
def test_every_link_leads_somewhere(page):
    path = manual.PAGES[page]
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(path)):
        target = path.parent / file if file else path
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", prose(manual.PAGES["README.md"]), re.M)
    assert {page.name for page in manual.ROOT.glob("docs/*.md")} <= set(listed)


def test_the_manual_names_exactly_what_is_public():
    text = prose(manual.PAGES["python.md"])
    rows = re.findall(r"^\| \[`sizing_ga\.(\w+)`\]\S* \| (.*)", text, re.M)
    assert {module: set(re.findall(r"`(\w+)`", names)) for module, names in rows} == {
        module: set(import_module(f"sizing_ga.{module}").__all__) for module in PUBLIC
    }
    assert set(import_module("sizing_ga").__all__) <= set(re.findall(r"`(\w+)[`(]", text))
