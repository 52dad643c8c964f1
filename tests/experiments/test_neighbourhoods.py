"""The four-neighbourhoods study. Its section 9.1 is tested in network/test_design.py."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from sizing_ga import load_case, simulate
from sizing_ga.studies import break_even

pytestmark = pytest.mark.slow

STUDY = Path(__file__).parents[2] / "experiments/neighbourhoods"


def dwelling(folder, kwh, assets):
    path = folder / "case.yaml"
    path.write_text(
        "format: 1\ncurrency: EUR\ndiscount_rate: 3 %\nseries: {load: {unit: kW}}\n"
        "nodes: {home: {heat_demand: load}}\nfuels: {gas: {price: 0, co2: 0}}\n"
    )
    load = pd.Series(kwh / 8760, pd.date_range("2015", periods=365, freq="D"))
    return load_case(path, series={"load": load}, overrides={"assets": assets})


def boiler(heat, **keys):
    return {"type": "boiler", "fuel": "gas", "efficiency": 1, "heat": heat, **keys}


# All rows but the cables', whose 0.44 and 0.88 take a factor of 0.04 where the grid's takes 0.0389.
@pytest.mark.parametrize(
    ("capex", "lifetime", "published", "digits"),
    [
        (750, 25, 43.1, 1),
        (1781, 30, 90.9, 1),
        (2000, 50, 77.7, 1),
        (1200, 9, 154, 0),
        (11.8, 25, 0.68, 2),
        (1500, 9, 193, 0),
        (2000, 20, 134, 0),
        (250, 10, 29.3, 1),
        (15, 30, 0.77, 2),
        (610, 20, 41.0, 1),
        (2500, 18, 182, 0),
        (1500, 18, 109, 0),
        (8240, 10, 966, 0),
        (5000, 12.5, 486, 0),
        (5000, 25, 287, 0),
        (8500, 20, 571, 0),
        (746, 25, 42.8, 1),
    ],
)
def test_the_annuities_of_section_9_3(tmp_path, capex, lifetime, published, digits):
    unit = boiler({"max": "1 kW", "capex": f"{capex} EUR/kW"}, lifetime=lifetime)
    result = simulate(dwelling(tmp_path, 1000, {"unit": unit}), {"unit.heat": "1 kW"})
    assert round(result.costs.loc["unit", "capital"], digits) == published


@pytest.mark.parametrize(
    ("best", "fixed", "kwh", "published"),
    [
        (1978, 675, 21346, 0.061),
        (2307, 684, 30688, 0.053),
        (1018, 647, 13792, 0.027),
        (752, 615, 11930, 0.011),
    ],
)
def test_the_break_even_gas_prices_of_table_10(tmp_path, best, fixed, kwh, published):
    assets = {
        "burner": boiler({"max": 1, "per_year": fixed}),
        "best": {"type": "geothermal", "heat": {"max": 1, "per_year": best}},
    }
    price = break_even(
        dwelling(tmp_path, kwh, assets),
        {"burner.heat": 1, "best.heat": 0},
        against={"burner.heat": 0, "best.heat": 1},
        parameter="fuels.gas.price",
        between=(0, 200),
    )
    assert round(price / 1000, 3) == published


def test_the_quick_run_on_generated_data(tmp_path):
    done = subprocess.run(
        [sys.executable, STUDY / "run.py", "--quick", "--milp", "--jobs", "1", "--out", tmp_path],
        env=os.environ | {"SIZING_GA_SHARED": str(tmp_path / "absent")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "generated data" in done.stdout
    table = pd.read_csv(tmp_path / "quick/systems.csv", index_col="system")
    assert list(table["insulation"]) == pytest.approx([815] * 4)  # table 7
    assert table.loc["piped_gas", "plant"] == pytest.approx(182, abs=0.5)  # section 9.3
    # 20 m of trench with 12.804 MWh is 2.305 GJ/m, so 41.3 mm at 207.9 EUR/m, over 50 years.
    assert table.loc["network", "pipes"] == pytest.approx(20 * 207.9 * 0.038865, abs=0.1)
    assert (table["cold"] > table["normal"]).all()
    assert table["lpsp"].max() < 1e-6
    gaps = pd.read_csv(tmp_path / "quick/milp.csv", index_col="sizes")["gap_percent"]
    assert gaps["free"] + 0.01 > gaps["pinned"] > -0.01
    assert (tmp_path / "quick/costs.png").read_bytes().startswith(b"\x89PNG")
