"""What was saved gives the same figures after the shipped table has changed."""

import pytest

from sizing_ga import load_case, load_front, save_front, simulate, size
from sizing_ga.case.loading import assets_of
from sizing_ga.case.snapshot import write_snapshot
from sizing_ga.errors import InputError
from sizing_ga.presets.table import Figure, shipped
from sizing_ga.report.assumptions import assumptions
from sizing_ga.studies import Scenario, load_study, run_study
from sizing_ga.studies.variants import variant
from tests.casefiles import write_case

PUMP = (
    "type: heat_pump\n    cop: 4\n    heat: {size: 2 MW}",
    "preset: heat_pump_air_10mw\n    min_load: 0\n    heat: {max: 8 MW}",
)
DESIGN = {"boiler.heat": 0, "pump.heat": 8}


@pytest.fixture
def case(tmp_path):
    return load_case(write_case(tmp_path, PUMP))


@pytest.fixture
def new_release(monkeypatch):
    def ship():
        dear = {"heat.capex": Figure(unit="EUR/MW", central={2025: 9e6, 2050: 9e6})}
        table = {
            name: each.model_copy(update={"edition": "99", "figures": each.figures | dear})
            for name, each in shipped().items()
        }
        monkeypatch.setattr("sizing_ga.presets.table.shipped", lambda: table)

    return ship


def capex(case):
    return assets_of(case)["pump"].heat.capex


def test_a_snapshot_keeps_every_year_of_its_presets(case, tmp_path, new_release):
    path = write_snapshot(case, tmp_path / "first")
    new_release()
    assert capex(load_case(case.path)) == 9e6
    saved = load_case(path)
    assert capex(saved) == 994_500
    assert capex(saved.with_changes({"presets": {"year": 2035}})) == 969_000
    assert write_snapshot(saved, tmp_path / "second").read_text() == path.read_text()


def test_a_damaged_preset_in_a_snapshot_is_refused(case, tmp_path):
    path = write_snapshot(case, tmp_path / "saved")
    path.write_text(path.read_text("utf-8").replace("heat.capex", "heat.cost"), "utf-8")
    with pytest.raises(InputError, match="restore or remove it"):
        load_case(path)


@pytest.mark.slow
def test_the_annual_cost_on_a_preset_is_the_one_worked_out_by_hand(case):
    heat = 6 * 8760  # the mean of 4, 6 and 8 MW, on power at 50 + 10 EUR/MWh
    expected = 8 * (994_500 / 25 + 2073.58) + heat * (60 / 2.8 + 0.8385)
    assert simulate(case, DESIGN).annual_cost == pytest.approx(expected)


@pytest.mark.slow
def test_the_report_of_a_saved_front_names_the_edition_it_used(case, tmp_path, new_release):
    save_front(size(case, jobs=1, max_evaluations=50), tmp_path / "front")
    new_release()
    sections = dict(assumptions(load_front(tmp_path / "front")))
    lines = dict(sections["Preset of pump: heat_pump_air_10mw"])
    assert "heat.capex 994500 EUR/MW" in lines["From the preset"]
    assert lines["From the case"] == "min_load 0"
    assert "edition 18, sheet '40 Comp. hp, airsource 10 MW' (CC BY 4.0)" in lines["Source"]
    assert "Case: preset_table" not in sections


@pytest.mark.slow
def test_a_study_keeps_the_presets_of_every_scenario(case, tmp_path, new_release):
    changes = {
        "base": {},
        "later": {"presets.year": 2035},
        "quoted": {"assets.pump.heat.capex": "800 EUR/kW"},
        "smaller": {"assets.pump.preset": "heat_pump_air_3mw"},
    }
    scenarios = [Scenario(name, each, design=DESIGN) for name, each in changes.items()]
    table = run_study(case, scenarios, folder=tmp_path / "study", jobs=1).table
    expected = [994_500, 969_000, 800_000, 1_072_500]
    assert list(table["assets.pump.heat.capex"]) == expected
    assert list(table["presets.year"]) == [2030, 2035, 2030, 2030]
    new_release()
    study = load_study(tmp_path / "study")
    assert [capex(study.case(name)) for name in changes] == expected
    with pytest.raises(InputError):  # it must not resume on other figures
        run_study(load_case(case.path), scenarios, folder=tmp_path / "study", jobs=1)


def test_a_pinned_size_keeps_the_units_of_plant_whose_type_is_its_preset(case):
    units = case.with_changes(
        {"assets.pump.heat.step": 2, "assets.pump.min_load": 0.5, "assets.pump.one_by_one": True}
    )
    pinned = variant(units, Scenario("two", {"pump.heat": "4 MW"}))
    assert assets_of(pinned)["pump"].heat.step == 2
