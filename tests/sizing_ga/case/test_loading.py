import hashlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga.case import load_case
from sizing_ga.errors import InputError
from tests.casefiles import CASE, problems_of, write_case


@pytest.mark.parametrize("name", ["gas", "hybrid", "electric"])
def test_reference_cases_load_without_a_warning(shared, name):
    case = load_case(shared / "cases" / f"{name}.yaml")
    assert (case.system.steps, case.system.years, case.warnings) == (8760, 1, ())
    assert case.series_units == {"load": "MW", "spot": "EUR/MWh"}
    assert {size.name: size.maximum for size in case.system.sizes}["aquifer.energy"] == 325_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("format: 1\n", "", 1, "format: is missing"),
        ("format: 1", "format: 2\nnovelty: 1", 1, "upgrade"),
        ("currency: EUR", "currency: euro", 2, "currency code"),
        ("0 %", "6", 3, "'6 %'"),
        ("file: data.csv", "file: none.csv", 5, "none.csv: no such file"),
        ("column: load", "column: lod", 5, "did you mean 'load'"),
        ("unit: MW", "unit: MW, timezone: Mars", 5, "unknown time zone"),
        ("unit: EUR/MWh", "unit: USD/MWh", 6, "currency is EUR"),
        ("unit: MW", "unit: t", 8, "series 'load': the unit 't'"),
        ("demand: load", "demand: laod", 8, "did you mean 'load'"),
        ("demand: load", "demand: {series: load, scal: 2}", 8, "did you mean 'scale'"),
        ("demand: load", "demand: {series: load, scale: -1}", 8, "-4 at data.csv:2"),
        ("demand: load", "demand: 0", 7, "no heat demand"),
        ("0.2 t/MWh", "200", 10, "at most 5 t/MWh"),
        ("10 EUR/MWh", "-1 EUR/MWh", 11, "at least 0"),
        ("type: boiler", "type: boyler", 14, "did you mean 'boiler'"),
        ("fuel: gas", "fuel: oil", 15, "use one of gas"),
        ("0.8", "80", 16, "'80 %'"),
        ("0.8", "0", 16, "above 0"),
        ("0.8", "!custom 0.8", 16, "tag"),
        (", capex: 100 EUR/kW", "", 17, "needs its cost"),
        ("100 EUR/kW", "100 EUR/kWh", 17, "does not fit"),
        ("max: 10 MW", "min: 11 MW, max: 10 MW", 17, "min 11 MW is above max 10 MW"),
        ("max: 10 MW", "size: 1, max: 10 MW", 17, "not both"),
        ("max: 10 MW", "min: 1, step: 2, max: 10", 17, "multiples"),
        ("max: 10 MW", "step: 20, max: 10", 17, "`step` is above"),
        ("max: 10 MW", "max: load", 17, "cannot vary"),
        ("    lifetime: 20\n", "", 13, "add `lifetime`"),
        ("lifetime: 20", "lifetime: 20\n    lifetime: 30", 19, "duplicate key, first on line 18"),
        ("lifetime: 20", "lifetime: 20\n    fixed_on: 2 %", 19, "did you mean 'fixed_om'"),
        ("lifetime: 20", "lifetime: 20\n  fixed_om: 2 %", 19, "check the indent"),
        ("    lifetime", "\tlifetime", 18, "not valid YAML"),
        ("pump:", "pump.big:", 19, "dot"),
        ("pump:", "grid:", 19, "grid's"),
        ("grid: {", "# {", 19, "add a `grid`"),
        ("cop: 4", "cop: {series: spot, scale: 0.1}", 21, "'EUR/MWh' does not fit"),
        ("cop: 4", "cop: 300", 21, "at most 20"),
        ("size: 2 MW", "size: 2 MW, capex: ", 22, "has no value"),
    ],
)
def test_one_fault_gives_one_problem_on_its_line(tmp_path, old, new, line, words):
    [problem] = problems_of(write_case(tmp_path, (old, new)))
    assert problem.startswith(f"case.yaml:{line}: ")
    assert words in problem


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("dispatch: priorty", "did you mean 'priority'"),
        ("dispatch: {order: [pump]}", "add `rule: priority`"),
        ("dispatch: {rule: priority, order: [pomp]}", "did you mean 'pump'"),
        ("dispatch: {rule: priority, order: [pump, pump]}", "twice"),
        ("search: {objectives: [emissions]}", "did you mean 'emissions_t'"),
        ("search: {objectives: []}", "empty"),
        ("search: {caps: {lpsp: 5}}", "'5 %'"),
        ("search: {known_designs: [{boiler.heat: 99}]}", "boiler.heat"),
        ("search: &self {caps: *self}", "contains itself"),
    ],
)
def test_bad_settings_are_refused(tmp_path, block, words):
    [problem] = problems_of(write_case(tmp_path, add=block))
    assert problem.startswith("case.yaml:23: ")
    assert words in problem


def test_settings_arrive_in_base_units(tmp_path):
    add = (
        "dispatch: {rule: priority, order: [pump, boiler]}\n"
        "search: {objectives: [lcoh], caps: {lpsp: 2 %, emissions_t: 3 kt}, population: 20,\n"
        "  max_evaluations: 500, known_designs: [{boiler.heat: 7000 kW}]}\n"
    )
    case = load_case(write_case(tmp_path, add=add))
    search = case.search
    assert (case.dispatch.rule, case.dispatch.order) == ("priority", ("pump", "boiler"))
    assert (search.objectives, search.population, search.max_evaluations) == (("lcoh",), 20, 500)
    assert search.caps == {"lpsp": 0.02, "emissions_t": 3000}
    assert search.known_designs == ({"boiler.heat": 7, "pump.heat": 2},)


def test_series_and_schema_problems_come_together_in_line_order(tmp_path):
    edits = ("cop: 4", "cop: 0"), ("fuel: gas", "fuel: gaz"), ("0 %", "x")
    problems = problems_of(write_case(tmp_path, *edits, load=(4, -1, 8), spot=(1, None, 3)))
    assert [problem.split(":")[1] for problem in problems] == ["3", "6", "8", "15", "21"]
    assert "data.csv:3" in problems[1]


def test_series_of_different_lengths_are_refused(tmp_path):
    (tmp_path / "b.csv").write_text("t,spot\n2019-01-01T00:00,1\n2019-01-01T01:00,2\n")
    [problem] = problems_of(write_case(tmp_path, ("data.csv, column: spot", "b.csv, column: spot")))
    assert "b.csv (lines 2 to 3) has 2 steps" in problem
    assert "data.csv (lines 2 to 4) has 3 steps" in problem


def test_no_is_a_name_and_1e3_a_number(tmp_path):
    case = load_case(write_case(tmp_path, ("town:", "NO:"), ("10 MW", "1e3")))
    assert (case.system.buses[0].name, case.system.sizes[0].maximum) == ("NO.heat", 1000)


def test_merged_blocks_keep_their_own_keys(tmp_path):
    add = "  twin: {<<: *first, lifetime: 10}\n"
    case = load_case(write_case(tmp_path, ("  boiler:", "  boiler: &first"), add=add))
    assert (case.system.sizes[2].maximum, case.system.sizes[2].annuity) == (10, 0.1)


def test_series_are_converted_and_scaled(tmp_path):
    edits = ("unit: MW", "unit: kW"), ("demand: load", "demand: {series: load, scale: 50 %}")
    case = load_case(write_case(tmp_path, *edits, load=(2000, 3000)))
    assert case.series["load"].tolist() == [2, 3]
    assert case.system.buses[0].demand.tolist() == [1, 1.5]


def test_a_series_without_a_unit_cannot_serve_two_dimensions(tmp_path):
    [problem] = problems_of(write_case(tmp_path, (", unit: MW", ""), ("cop: 4", "cop: load")))
    assert "series 'load'" in problem


@pytest.mark.parametrize(("step", "steps"), [("h", 2), ("15min", 8)])
def test_four_quarter_hours_give_the_totals_of_one_hour(tmp_path, step, steps):
    case = load_case(write_case(tmp_path, load=[5] * steps, step=step))
    assert case.system.per_year(case.system.buses[0].demand) == pytest.approx(5 * 8760)
    assert "part year" in case.warnings[0]


def test_entries_without_effect_are_pointed_out(tmp_path):
    path = write_case(tmp_path, ("price: spot", "price: 50"), add="    fixed_om: 2 %\n")
    first, second, _ = load_case(path).warnings
    assert first.endswith(":6: series.spot: nothing uses it")
    assert second.endswith(":23: assets.pump.fixed_om: has no effect without a `capex`")


def test_inputs_are_hashed(tmp_path):
    assert load_case(write_case(tmp_path)).inputs == {
        name: hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()
        for name in ("case.yaml", "data.csv")
    }


@pytest.mark.slow
@settings(max_examples=150)
@given(st.integers(0, len(CASE)), st.integers(0, 12), st.text(" \n:-[]{},#&*0a.%", max_size=3))
def test_a_damaged_case_loads_or_is_refused_by_line(tmp_path, start, length, junk):
    path = write_case(tmp_path, (CASE, CASE[:start] + junk + CASE[start + length :]))
    try:
        assert load_case(path).system.steps == 3
    except InputError as error:
        assert error.problems
        assert all(p.removeprefix(f"{path}:")[0].isdigit() for p in error.problems)


def test_a_case_is_read_in_any_unicode_and_never_in_a_guessed_code_page(tmp_path):
    path = write_case(tmp_path)
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_bytes(f"{CASE}name: Süd".replace("\n", "\r\n").encode(encoding))
        assert load_case(path).name == "Süd"
    path.write_bytes(f"{CASE}name: Süd".encode("cp1252"))
    assert problems_of(path) == ["case.yaml:23: not UTF-8 text; save the file as UTF-8 text"]
