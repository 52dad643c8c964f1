import pickle

import pandas as pd
import pytest

from sizing_ga.case import load_case
from sizing_ga.case.snapshot import write_snapshot
from sizing_ga.cli.cases import run_check
from sizing_ga.errors import InputError
from tests.casefiles import problems_of, write_case

TIME = pd.date_range("2019-01-01", periods=3, freq="h")
BUILT = (
    (
        "series:\n",
        "series:\n  cop: {model: cop, source: air, supply: 76.85, carnot_share: 0.5}\n"
        "  air: {unit: K}\n",
    ),
    ("cop: 4", "cop: cop"),
)


def demand(case):
    return case.system.buses[0].demand.tolist()


def test_a_case_changes_without_its_files_and_its_snapshot_follows(tmp_path):
    original = load_case(write_case(tmp_path))
    for path in tmp_path.iterdir():
        path.unlink()
    case = pickle.loads(pickle.dumps(original)).with_changes(
        {
            "assets.pump": None,
            "assets.boiler.heat": {"size": 20.5},
            "series.load.scale": 2,
            "period": {"start": "2019-01-01 01:00", "end": "2019-01-01 03:00"},
        }
    )
    for each in (case, load_case(write_snapshot(case, tmp_path))):
        assert (demand(each), [size.maximum for size in each.system.sizes]) == ([12, 16], [20.5])
    assert demand(original.with_changes({"nodes.town.heat_demand.scale": 0.5})) == [2, 3, 4]
    assert demand(original.with_changes({})) == [4, 6, 8]


def test_a_cut_case_stays_cut(tmp_path):
    case = load_case(write_case(tmp_path)).during(1, 3)
    assert demand(case.with_changes({"fuels.gas.price": 1})) == [6, 8]
    assert demand(case.with_changes({"series.load.scale": 0.5})) == [3, 4]


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("fuels.gas.prise", 1, "did you mean 'price'"),
        ("fuels.gas.price", "5 MW", "does not fit"),
        ("fuels.oil", None, "no 'oil' to remove"),
        ("currency.code", "EUR", "one value"),
        ("name", object(), "cannot take"),
    ],
)
def test_errors_name_the_override(tmp_path, path, value, words):
    with pytest.raises(InputError, match=f"override '{path}': .*{words}"):
        load_case(write_case(tmp_path), overrides={path: value})


def test_a_pandas_series_stands_in_for_a_file(tmp_path):
    path = write_case(tmp_path, ("unit: MW", "unit: kW"))
    for index in (TIME, None):
        assert demand(load_case(path, series={"load": pd.Series([1e3, 2e3, 3e3], index)})) == [
            1,
            2,
            3,
        ]
    with pytest.raises(InputError, match=r"series\['load'\]:2: gap"):
        load_case(path, series={"load": pd.Series([1, None, 3], TIME)})


def test_a_model_is_built_from_a_supplied_series(tmp_path):
    # Half of 350 K over a lift of 70 K.
    case = load_case(write_case(tmp_path, *BUILT), series={"air": pd.Series(280.0, TIME)})
    assert case.series["cop"].tolist() == pytest.approx([2.5] * 3)


@pytest.mark.parametrize(("source", "words"), [("cop", "built from itself"), ("sea", "not under")])
def test_a_model_needs_inputs_that_exist_before_it(tmp_path, source, words):
    edits = *BUILT, ("  air: {unit: K}\n", ""), ("source: air", f"source: {source}")
    [problem] = problems_of(write_case(tmp_path, *edits))
    assert problem.startswith("case.yaml:5: series.cop")
    assert words in problem


def test_check_takes_a_case_that_has_only_series_and_plots_them(tmp_path):
    path = write_case(tmp_path)
    path.write_text("format: 1\nseries: {load: {file: data.csv, column: load}}\n")
    content = run_check(path, tmp_path / "series.png").content
    assert content["series"]["load"]["mean"] == 6
    assert content["missing"] == ["currency", "discount_rate", "nodes", "assets"]
    assert (tmp_path / "series.png").read_bytes().startswith(b"\x89PNG")
    assert len(problems_of(path)) == 4


@pytest.mark.slow
def test_aliases_that_multiply_are_refused(tmp_path):
    add = "a0: &a0 [x]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(9))
    [problem] = problems_of(write_case(tmp_path, add=add))
    assert "over 200,000 values" in problem
