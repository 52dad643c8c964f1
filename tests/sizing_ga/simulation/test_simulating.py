import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga import InputError, load_case, simulate
from sizing_ga.simulation import simulating as reading
from sizing_ga.system import Choice
from tests.systems import build, plant, whole_case

CASE = whole_case(build([2, 4], plant("gas", 10.0, (0, 5), 7.0, co2=1.0), plant("wood", 20.0, 1)))


def test_one_design_gives_its_figures():
    result = simulate(CASE, {"gas.heat": "2000 kW"})
    assert (result.annual_cost, result.lpsp) == pytest.approx((14 + 40 + 20, 1 / 6))
    assert result.lcoh == pytest.approx(74 / 5)


def test_a_table_gives_a_row_for_each_design_with_its_own_weight():
    designs = pd.DataFrame({"gas.heat": [4, 4], "carbon_weight": [0, 11]}, index=["a", "b"])
    table = simulate(CASE, designs)
    assert table["annual_cost"].to_dict() == pytest.approx({"a": 28 + 60, "b": 28 + 40 + 40})
    assert table["emissions_t"].to_list() == pytest.approx([6, 4])


@pytest.mark.parametrize(
    ("sizes", "options", "message"),
    [
        ({}, {}, "gas.heat: missing"),
        ({"gas.heat": 1, "gas.hat": 1}, {}, "gas.hat: unknown"),
        ({"gas.heat": 1}, {"carbon_weight": -1}, "carbon_weight"),
        ({"gas.heat": 1}, {"dispatch": "best"}, "not a rule"),
        ({"gas.heat": 1}, {"jobs": 0}, "jobs"),
        ([1, 2], {}, "give a mapping"),
        (pd.DataFrame({"gas.heat": [1, 9, 9]}), {}, "design 1 and 1 more: size gas.heat"),
    ],
)
def test_bad_designs_are_named(sizes, options, message):
    with pytest.raises(InputError, match=message):
        simulate(CASE, sizes, **options)


@pytest.mark.parametrize("name", ["gas", "hybrid", "electric"])
def test_dispatch_comes_close_to_pypsa_at_its_sizes(shared, name):
    optimum = json.loads((shared / "cases" / f"{name}.optimum.json").read_text())[0]
    result = simulate(load_case(shared / "cases" / f"{name}.yaml"), optimum["sizes"])
    assert -1e-3 < result.lcoh - optimum["lcoh"] < 0.15
    assert result.lpsp < 1e-5


EVERY_KIND = replace(
    build(
        [2, 4],
        plant("free", 1.0, (0, 5)),
        plant("optional", 1.0, (2, 5), sizing={"optional": True}),
        plant("stepped", 1.0, (0, 5), sizing={"step": 0.1}),
        plant("listed", 1.0, (1, 4), sizing={"catalogue": (1.0, 3.0, 9.0)}),
        plant("fixed", 1.0, 3),
        plant("this", 1.0, (1, 5)),
        plant("that", 1.0, (0, 5)),
    ),
    choices=(Choice("site", {"one": ("this.heat",), "other": ("that.heat",)}),),
)
VALID = {
    "free.heat": [0, -0.0, 1.25, 5, 5 + 1e-12],
    "optional.heat": [0, 2 - 1e-12, 3],
    "stepped.heat": [0, 0.3, 0.1 * 3, 5],
    "listed.heat": [1, 3, 3 + 1e-12],
    "fixed.heat": [3],
    "this.heat": [0, 0, 2],
    "that.heat": [0, 0, 4],
    "carbon_weight": [0, -0.0, 40],
    "lcoh": [np.nan, "dear"],
}
ODD = st.sampled_from([0, 0.25, 1, 9, -1e-30, np.nan, np.inf, True, None, "3 MW"]) | st.floats()


@st.composite
def tables(draw):
    rows = draw(st.integers(0, 6))
    cells = {name: [draw(st.sampled_from(VALID[name])) for _ in range(rows)] for name in VALID}
    names = st.sampled_from(list(VALID))
    for name in draw(st.lists(names, max_size=3 if rows else 0)):
        cells[name][draw(st.integers(0, rows - 1))] = draw(ODD)
    table = pd.DataFrame(cells, index=[f"row {number % 5}" for number in range(rows)])
    name, kind = draw(names), draw(st.sampled_from([None, "float32", "Float64", bool, object]))
    if kind and table[name].dtype.kind in "if":
        with np.errstate(over="ignore"):
            table = table.astype({name: kind})
    if draw(st.integers(0, 9)) == 9:
        table["fre.heat"] = 1.0
    return table[draw(st.permutations(list(table)))].drop(columns=draw(st.lists(names, max_size=1)))


@pytest.mark.slow
@settings(max_examples=300, deadline=None)
@given(tables(), st.sampled_from([None, None, None, 7, -1, True]))
def test_a_table_reads_exactly_as_its_rows_do_one_by_one(table, weight):
    read, labels = [], {}
    for label, *values in table.itertuples(name=None):
        try:
            row = dict(zip(table, values, strict=True))
            read.append(reading.read_design(EVERY_KIND, row, weight))
        except InputError as error:
            for problem in error.problems:
                labels.setdefault(problem, []).append(label)
    if labels:
        with pytest.raises(InputError) as caught:
            reading.read_designs(EVERY_KIND, table, weight)
        assert list(caught.value.problems) == [
            f"design {first}{f' and {len(more)} more' if more else ''}: {problem}"
            for problem, (first, *more) in labels.items()
        ]
    else:
        sizes, weights = reading.read_designs(EVERY_KIND, table, weight)
        assert sizes.tobytes() == np.array([each for each, _ in read]).tobytes()
        assert weights.tobytes() == np.array([each for _, each in read]).tobytes()


def test_plain_rows_are_not_read_one_by_one(monkeypatch):
    read_design, calls = reading.read_design, []
    monkeypatch.setattr(reading, "read_design", lambda *a: calls.append(a) or read_design(*a))
    values = np.linspace(0, 5, 100)
    sizes, _ = reading.read_designs(CASE.system, pd.DataFrame({"gas.heat": values}))
    assert sizes.tolist() == [[value, 1] for value in values]
    assert len(calls) == 1
