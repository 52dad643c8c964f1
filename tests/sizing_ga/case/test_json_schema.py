"""The JSON Schema takes the cases that load, as an editor reads them, and refuses slips."""

import json
import runpy
from typing import Annotated

import pytest
from jsonschema import Draft7Validator
from pydantic import Field
from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor

from sizing_ga import InputError, load_case
from sizing_ga.case.json_schema import case_schema
from sizing_ga.case.snapshot import write_snapshot
from sizing_ga.technologies import REGISTRY, PowerSize, Technology, Varying
from tests import manual
from tests.casefiles import CASE, write_case

ROOT = manual.ROOT
EXAMPLE = ROOT / "sizing_ga/example/case.yaml"


class CoreSchema(SafeConstructor):
    """YAML 1.2 has no dates."""


CoreSchema.add_constructor("tag:yaml.org,2002:timestamp", SafeConstructor.construct_yaml_str)


def as_an_editor_reads(text):
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = CoreSchema
    return json.loads(json.dumps(yaml.load(text)))


@pytest.fixture(scope="module")
def faults():
    validator = Draft7Validator(case_schema())

    def of(case):
        case = as_an_editor_reads(case) if isinstance(case, str) else case
        return [f"{error.json_path}: {error.message}" for error in validator.iter_errors(case)]

    return of


def edited(old, new):
    assert old in CASE
    return CASE.replace(old, new, 1)


def with_asset(asset):
    return f"{CASE}  other: {{{asset}}}\n"


def with_series(entry):
    return edited("nodes:", f"  other: {{{entry}}}\nnodes:")


def test_the_published_schema_is_current():
    generated = runpy.run_path(str(ROOT / "docs/case_schema.py"))["text"]()
    committed = (ROOT / "docs/case.schema.json").read_text(encoding="utf-8")
    assert committed == generated, "run `python docs/case_schema.py`"


def test_it_is_a_schema_of_draft_7():
    Draft7Validator.check_schema(case_schema())


def test_the_keys_of_the_case_its_series_and_its_assets_are_described():
    schema = case_schema()
    blocks = {"case": schema} | {
        name: form
        for name, form in schema["definitions"].items()
        if name.startswith(("type.", "model.", "SeriesEntry", "Band", "Grid", "Fuel"))
    }
    assert len(blocks) > len(REGISTRY) + 10
    keys = [(name, *each) for name, form in blocks.items() for each in form["properties"].items()]
    assert [(name, key) for name, key, form in keys if not form.get("description")] == []


def test_the_example_and_released_cases_are_valid(faults):
    paths = [EXAMPLE, *(ROOT / "tests/released").rglob("*.yaml")]
    assert len(paths) > 5
    assert {path: found for path in paths if (found := faults(path.read_text("utf-8")))} == {}


def test_a_snapshot_is_valid_though_its_numbers_are_text(faults, tmp_path):
    more = "  tank: {type: heat_store, energy: {size: 4}, existing: true}\nsearch: {population: 8}"
    path = write_snapshot(load_case(write_case(tmp_path, add=more)), tmp_path / "copy")
    assert faults(path.read_text("utf-8")) == []


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in manual.PAGES if "yaml" in dict(manual.blocks(p))])
def test_the_cases_in_the_docs_are_valid(faults, page):
    for text in (text for language, text in manual.blocks(page) if language == "yaml"):
        keys = [line.partition(":")[0] for line in text.splitlines() if line[:1].isalpha()]
        for part in text.splitlines() if len(set(keys)) < len(keys) else [text]:
            given, start = as_an_editor_reads(part), " ".join(part.split())
            place = manual._look_up(manual.PLACES, start)
            for key in reversed(place.split(".") if place else ()):
                given = {key: given}
            if "format" not in given or "assets" not in given:  # a fragment, or a draft
                case = as_an_editor_reads(EXAMPLE.read_text("utf-8"))
                context = as_an_editor_reads(manual._look_up(manual.CONTEXTS, start))
                given = manual._merge(manual._merge(case, context or {}, 2), given, 2 + bool(place))
            # A page may register a type of its own, which the published schema cannot know.
            given["assets"] = {
                name: asset
                for name, asset in given["assets"].items()
                if page != "extending.md" or asset.get("type") in REGISTRY
            }
            assert faults(given) == [], part


@pytest.mark.slow
def test_reference_cases_are_valid_unless_loading_refuses_a_key_too(faults, shared):
    paths = [*(shared / "cases").rglob("*.yaml"), *(shared / "trials").rglob("*.yaml")]
    assert paths
    for path in paths:
        if found := faults(path.read_text("utf-8")):
            assert any("Additional properties" in fault for fault in found), (path, found)
            with pytest.raises(InputError, match="unknown key"):
                load_case(path)


@pytest.mark.parametrize(
    "text",
    [
        edited("{size: 2 MW}", "15 MW"),
        edited("{size: 2 MW}", "15"),
        edited("{size: 2 MW}", "{catalogue: [1, 2 MW], capex: 1e3, optional: yes}"),
        edited("{size: 2 MW}", "{catalogue: [{size: 2, cost: 0}]}"),
        edited("price: spot", "price: {series: spot, scale: 1.1, offset: -20 EUR/MWh}"),
        edited("column: load", "column: [2, load], decimal: comma, offset: 1, step: 15 min"),
        edited("heat_demand: load", "heat_demand: load, steam_demand: 2"),
        with_asset("preset: air_heat_pump"),
        with_asset("preset: air_heat_pump, heat: 15 MW, cop: 3"),
        with_asset("preset: gas_boiler, type: boiler"),
        with_asset("type: battery, energy: 4 MWh, start: cyclic"),
        with_asset("type: pipe, from: 1, to: 2, heat: {max: 5}, route: {length_m: 900}"),
        with_series("model: calendar, bands: {1: {value: 4, months: [1, 2]}}, otherwise: 0"),
        with_series("model: cop, source: 10, supply: hot, carnot_share: 50 %, scale: 0.9"),
        CASE + "name: 2030\nperiod: 2019\ndispatch: priority\nchp_allocation: efficiency",
        CASE + "period: {start: 2019-01-01, end: 2019-02-01}\nsearch: {caps: {lpsp_power: 1 %}}",
        CASE + "years: {measured: [2018, 2019]}",
        CASE + "years: {measured: {2018: 2, cold: {series: {load: other}}}}",
        CASE
        + "failures: {maintenance: {a: {start: 07-01, days: 1}, b: [{start: 07-01, days: 1}]}}",
        CASE + "study: {regret: true, scenarios: {bare: {assets.pump: null}}}",
    ],
    ids=range(20),
)
def test_short_and_typed_forms_are_valid(faults, text):
    assert faults(text) == []


SLIPS = {
    "discount_rte": edited("discount_rate", "discount_rte"),
    "colum": edited("column: load", "colum: load"),
    "heat_demnd": edited("heat_demand", "heat_demnd"),
    "import_fe": edited("import_fee", "import_fe"),
    "'boyler'": edited("type: boiler", "type: boyler"),
    "efficency": edited("efficiency", "efficency"),
    "capx": edited("capex", "capx"),
    "'cop'": edited("efficiency: 0.8", "efficiency: 0.8\n    cop: 3"),
    "'fuel' is a required": edited("    fuel: gas\n", ""),
    "'type' is a required": edited("    type: boiler\n", ""),
    "ofset": edited("price: spot", "price: {series: spot, ofset: 2}"),
    "'long'": edited("lifetime: 20", "lifetime: long"),
    "format": edited("format: 1", "format: 2"),
    "haet": with_asset("preset: air_heat_pump, haet: 15 MW"),
    "'c_rate'": with_asset("preset: gas_boiler, type: boiler, c_rate: 1"),
    "suply_c": with_asset("type: heat_network, assumptions: {suply_c: 80}"),
    "'calender'": with_series("model: calender"),
    "'hour'": with_series("model: calendar, bands: {peak: {value: 1, hour: 7-23}}"),
    "'file'": with_series("model: cut_off, air: air, below: 2, file: data.csv"),
    "priorty": CASE + "dispatch: priorty",
    "lcho": CASE + "search: {caps: {lcho: 50}}",
}


@pytest.mark.parametrize("word", SLIPS)
def test_a_slip_is_refused_and_named(faults, word):
    assert any(word in fault for fault in faults(SLIPS[word]))


def test_a_registered_type_appears_with_its_keys(monkeypatch):
    class Sauna(Technology):
        """Takes heat."""

        heat: PowerSize = Field(description="The stove.")
        guests: Annotated[float, Varying("MW")] = Field(default=0.0, description="Their warmth.")

    monkeypatch.setitem(REGISTRY, "wood/sauna", Sauna)
    validator = Draft7Validator(case_schema())
    for keys, valid in {
        "heat: 1, guests: load": True,
        "heat: 1, gests: 1": False,
        "": False,
    }.items():
        case = as_an_editor_reads(with_asset(f"type: wood/sauna, {keys}"))
        assert validator.is_valid(case) == valid
