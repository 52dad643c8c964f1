"""The page in a real browser. Figures are the hand calculations of `tests.small_town`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

import sizing_ga
from sizing_ga.report import writing
from tests.browser import open_chromium
from tests.random_cases import largest_design, random_case
from tests.small_town import hand_front, write_case

pytestmark = pytest.mark.slow


class Page:
    def __init__(self, driver):
        self.driver = driver

    def open(self, path, design):
        self.driver.get(path.as_uri())
        self.expect(design)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def text(self, selector):
        return " ".join(self.find(selector).text.split())

    def expect(self, design):
        ready = f'#details[data-design="{design}"][aria-busy="false"]'
        WebDriverWait(self.driver, 30, 0.02).until(lambda _: self.find(ready))

    def click(self, design):
        mark = self.find(f'#front [data-design="{design}"]')
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", mark)
        ActionChains(self.driver, duration=0).click(mark).perform()
        self.expect(design)

    def pointer_at(self, selector, across):
        chart = self.find(f"{selector} .chart")
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", chart)
        return ActionChains(self.driver, duration=0).move_to_element_with_offset(chart, across, 0)


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    with open_chromium(tmp_path_factory.mktemp("profile")) as driver:
        yield driver


@pytest.fixture
def page(chromium):
    yield Page(chromium)
    assert chromium.get_log("browser") == []
    assert chromium.execute_script("return performance.getEntriesByType('resource')") == []


def report_of(front, tmp_path, **options):
    return sizing_ga.write_report(front, tmp_path / "report.html", **options)


def front_of(case, designs, **changes):
    table = sizing_ga.simulate(case, pd.DataFrame(designs))
    named = dict.fromkeys(["cheapest", "cleanest", "knee"], 0)
    return {"case": case, "table": table.rename_axis("design"), "named": named, **changes}


@pytest.fixture
def town(tmp_path):
    return hand_front(write_case(tmp_path))


def test_a_click_shows_that_design_and_its_gap_only(page, town, tmp_path):
    folder = sizing_ga.save_front(town, tmp_path / "front")
    sizing_ga.verify(folder, designs=0)
    page.open(sizing_ga.write_report(folder), 1)
    assert "pump.heat 10 MW" in page.text("#sizes")
    assert "pump 87,600" in page.text("#sankey")
    assert "has not been verified" in page.text("#gap")

    page.click(0)
    assert page.text("#design-title") == "Design 0 (cheapest)"
    assert page.text("#sizes") == "boiler.heat 20 MW pump.heat not built"
    assert "Annual cost 200,000 3,504,000 3,704,000" in page.text("#costs")
    assert "pump" not in page.text("#sankey") + page.text("#dispatch") + page.text("#duration")
    assert "3,604,000 2.77 %" in page.text("#gap")  # 10 MW of idle boiler cost 100,000
    assert page.text("#design-warnings") == ""

    page.click(2)
    assert "Unmet heat 876" in page.text("#sankey")
    page.pointer_at("#dispatch", 0).perform()
    assert "Demand 10 · boiler 4.9 · pump 5 · Unmet heat 0.1" in page.text("#dispatch .readout")


def test_assumptions_warnings_and_foresight_are_listed(page, town, tmp_path):
    page.open(report_of(town, tmp_path), 1)
    assert "gas price: 40 EUR/MWh; co2: 0.2 t/MWh" in page.text("#assumptions")
    assert "on its bound" in page.text("#warnings")
    assert page.text("#foresight").startswith("Perfect foresight")
    assert not page.find("#fault").is_displayed()


def test_the_keyboard_walks_along_the_front(page, town, tmp_path):
    page.open(report_of(town, tmp_path), 1)
    for key, design in ((Keys.RIGHT, 2), (Keys.RIGHT, 0), (Keys.HOME, 1), (Keys.DOWN, 2)):
        page.find("#front").send_keys(key)
        page.expect(design)


def test_limits_leave_the_designs_that_keep_them(page, town, tmp_path):
    page.open(report_of(town, tmp_path), 1)
    page.find("#limit-lcoh").send_keys("60")
    page.expect(0)
    assert page.text("#pick") == "Design 0 (cheapest) Design 2"
    page.find("#limit-emissions_t").send_keys("9000")
    page.expect(2)
    assert page.text("#count").startswith("1 of 3")
    page.find("#limit-lpsp").send_keys("0.5")
    assert page.text("#count").startswith("0 of 3")
    assert page.find("#outside").is_displayed()


@pytest.mark.parametrize("name", ["<script>", "=1+1", "$x^$", "</title></script><b>$style"])
def test_a_name_stays_text(page, tmp_path, name):
    page.open(report_of(hand_front(write_case(tmp_path, name=name, boiler=name)), tmp_path), 1)
    page.click(0)
    assert page.driver.title == f"{name}: sizing report"
    for part in ("h1", "#sizes", "#costs", "#sankey", "#dispatch", "#duration", "#assumptions"):
        assert name in page.text(part), part


def test_a_page_too_small_for_all_steps_says_which_it_holds(page, town, tmp_path, monkeypatch):
    time = pd.date_range("2023-01-01", periods=24 * 80, freq="h", tz="UTC", name="time")
    load = np.where(time == "2023-02-10T12:00Z", 18, 10)
    pd.Series(load, time, name="heat").to_csv(tmp_path / "load.csv")
    designs = {"boiler.heat": [20.0, 15.0], "pump.heat": [0.0, 5.0]}
    front = replace(town, **front_of(sizing_ga.load_case(town.case.path), designs))
    monkeypatch.setattr(writing, "_BUDGET", 0)
    page.open(report_of(front, tmp_path), 0)
    assert "every step only of designs 0." in page.text("#coverage")
    assert page.text("#resolution").startswith("Daily means")
    page.pointer_at("#dispatch", -400).click_and_hold().move_by_offset(60, 0).release().perform()
    assert page.text("#resolution").startswith("Steps of 1 h")

    page.click(1)
    assert page.text("#resolution") == (
        "Daily means. For this design the page holds single steps only from "
        "2023-02-07 00:00 to 2023-02-14 00:00."
    )
    page.find("#week").click()
    page.pointer_at("#dispatch", 21).perform()  # the 85th of 168 steps
    readout = page.text("#dispatch .readout")
    assert readout.startswith("2023-02-10 12:00")
    assert "Demand 18 · boiler 13 · pump 5" in readout


def test_the_clock_follows_summer_time(page, town, tmp_path):
    time = pd.date_range("2023-03-26", periods=24, freq="h", tz="Europe/Berlin", name="time")
    pd.Series(10, time, name="heat").to_csv(tmp_path / "load.csv")
    case = sizing_ga.load_case(town.case.path, overrides={"series.load.timezone": "Europe/Berlin"})
    page.open(report_of(replace(town, case=case), tmp_path), 1)
    assert "2023-03-26 00:00 to 2023-03-27 01:00 (Europe/Berlin)" in page.text("#dispatch")


def test_charts_of_one_run_among_many_say_so(page, town, tmp_path):
    case = town.case.with_changes({"failures": {"largest_unit": True}})
    designs = {"boiler.heat": [8.0], "pump.heat": [6.0]}
    page.open(report_of(replace(town, **front_of(case, designs, foresight="perfect")), tmp_path), 0)
    assert "show one run" in page.text("#run")
    assert "Unmet heat 35,040" in page.text("#sankey")  # 4 MW, without the boiler


@pytest.mark.parametrize("seed", [1, 2])
def test_a_single_design_with_many_nodes_and_carriers_draws_each(page, town, tmp_path, seed):
    case = sizing_ga.load_case(random_case(tmp_path / "random", seed, 48))
    fields = front_of(case, [largest_design(case.system)], objectives=("annual_cost",))
    page.open(report_of(replace(town, **fields), tmp_path), 0)
    assert page.text("#lead").startswith("A front of 1 design.")
    options = page.driver.find_elements("css selector", "#panel option")
    assert len(options) > 2
    for option in options:
        option.click()
        assert f": {option.text}, peak" in page.text("#duration")
    assert "NaN" not in page.find("main").get_attribute("innerHTML")


def test_a_floor_is_drawn_and_summed_up(page, tmp_path):
    front = hand_front(write_case(tmp_path / "case"))
    front = replace(front, floor=sizing_ga.prove_floor(front))
    page.open(sizing_ga.write_report(front, tmp_path / "page.html"), 1)
    assert page.text("#floor").startswith("No design is more than 2.78 % above")
    assert len(page.find("#floor-line").get_attribute("points").split()) > 100
    page.click(0)
    assert "at most 2.78 % above the best possible" in page.text("#gap")
