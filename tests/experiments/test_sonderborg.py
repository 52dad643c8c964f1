"""The Sønderborg study's quick run, on generated series."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.slow

SCRIPT = Path(__file__).parents[2] / "experiments/sonderborg/run.py"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sonderborg")
    command = [sys.executable, SCRIPT, "--quick", "--jobs", "1", "--out", folder]
    environment = os.environ | {"SIZING_GA_SHARED": str(folder / "absent")}
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert run.stdout.startswith("Generated")
    return folder


def test_the_nine_cases_make_the_published_heat_and_little_more(out):
    cases = pd.read_csv(out / "cases.csv", index_col=0)
    made = cases.filter(like="_gwh").drop(columns="primary_gwh").sum(axis=1)
    demand = pd.Series([487.5] * 5 + [535.6] * 4, cases.index)
    assert (made >= demand).all()
    assert (made < 1.1 * demand).all()
    assert cases["lpsp"].max() < 1e-9
    assert list(cases.index[cases["tiles_gwh"] > 0]) == ["VIII", "IX"]
    assert cases["tiles_gwh"].max() <= 33.89


def test_each_pipe_is_appraised_at_its_published_cost_against_the_case_before(out):
    cost = pd.read_csv(out / "cases.csv", index_col=0)["cost_meur"]
    found = pd.read_csv(out / "appraisal.csv", index_col=0)
    investment = [4.2, 15.4, 7.782, 9.711, 37.093, 37.093]
    saving = cost[["I", "II", "III", "IV", "VI", "VIII"]].to_numpy() - cost[found.index].to_numpy()
    assert list(found["investment_meur"]) == pytest.approx(investment)
    # 19.7928 is the present value of 1 a year for 40 years at 4 %.
    assert list(found["npv_meur"]) == pytest.approx(19.7928 * saving - investment, abs=1e-3)
    assert found.loc["VII", "saving_meur"] > 0
