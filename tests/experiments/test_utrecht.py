import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import sizing_ga

pytestmark = pytest.mark.slow

STUDY = Path(__file__).parents[2] / "experiments/utrecht"


@pytest.fixture
def series(monkeypatch, tmp_path):
    monkeypatch.setenv("SIZING_GA_SHARED", str(tmp_path))
    spec = importlib.util.spec_from_file_location("utrecht_inputs", STUDY / "inputs.py")
    inputs = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(inputs)
    return inputs.stand_ins()[0]


def test_stand_ins_have_the_published_statistics(series):
    seasons = series["load"].groupby(series.index.month.isin(range(5, 11)))
    winter, summer = seasons.agg(["min", "mean", "max"]).to_numpy()
    assert summer == pytest.approx([33.188, 57.511, 130.0])
    assert winter == pytest.approx([51.158, 147.617, 346.33])
    assert series[["LI", "GT", "SP"]].mean().tolist() == pytest.approx([85, 81, 54])
    assert series["SP"].min() >= 0


@pytest.mark.parametrize(
    ("sizes", "flex_mw"),
    [
        ({"ccgt.electric": 177, "plant_boiler.heat": 99.7}, 236.0),  # LI vol, table 5.5
        ({"heat_pump.heat": 161.7, "plant_boiler.heat": 61.8}, 223.5),  # GT hyd, table 5.10
        ({"ccgt.electric": 177, "heat_pump.heat": 49.9, "plant_boiler.heat": 40}, 226.2),  # LI rem
    ],
)
def test_published_plant_has_its_published_flex_capacity(series, sizes, flex_mw):
    given = {"load": series["load"], "spot": series["GT"]}
    case = sizing_ga.load_case(STUDY / "case.yaml", series=given).during(0, 24)
    unbuilt = {size.name: size.minimum for size in case.system.sizes}
    result = sizing_ga.simulate(case, unbuilt | sizes, jobs=1)
    assert result.indicators["firm_capacity_mw"] == pytest.approx(flex_mw, abs=0.05)


def test_quick_run_turns_to_power_as_fuel_gets_dearer_and_never_beats_the_lp(tmp_path):
    run = subprocess.run(
        [sys.executable, STUDY / "run.py", "--quick", "--milp", "--jobs", "1", "--out", tmp_path],
        env=os.environ | {"SIZING_GA_SHARED": str(tmp_path / "absent")},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    assert "Generated data" in run.stdout
    table = pd.read_csv(tmp_path / "scenarios.csv", index_col=0)
    assert table.loc["LI_vol", "p2h_share"] < 0.5 < table.loc["GT_hyd", "p2h_share"]
    assert table["lpsp"].max() < 1e-6
    # 184 summer days at 57.511 MW and 181 winter days at 147.617 MW.
    assert (table["annual_cost"] / table["lcoh"]).tolist() == pytest.approx([895_216.8] * 3)
    gaps = pd.read_csv(tmp_path / "gaps.csv", index_col=[0, 1]).loc["network, sizes pinned"]
    assert gaps["eur_mwh"].between(-1e-4, 1).all()
    assert (tmp_path / "utrecht.png").stat().st_size
