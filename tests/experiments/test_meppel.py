"""The Meppel study's quick run, on generated weather."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.slow

SCRIPT = Path(__file__).parents[2] / "experiments/meppel/run.py"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("meppel")
    command = [sys.executable, SCRIPT, "--quick", "--jobs", "1", "--out", folder]
    environment = os.environ | {"SIZING_GA_SHARED": str(folder / "absent")}
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert run.stdout.startswith("Generated")
    return folder


def test_without_a_chp_the_boiler_burns_what_the_houses_of_table_3_need(out):
    gas = pd.read_csv(out / "phases.csv", index_col=0)["gas_gj"]
    house, pump_house = (16.3 + 7.88) / 0.85, (21.1 + 7.88) * 2 / 3
    assert gas["phase 1, no CHP"] == pytest.approx(40 * house, rel=1e-4)
    assert gas["phase 2, no CHP"] == pytest.approx(160 * house + 16 * pump_house, rel=1e-4)


def test_the_search_earns_at_least_as_much_as_the_published_sizes(out):
    table = pd.read_csv(out / "phases.csv", index_col=0)
    assert table["lpsp"].max() < 1e-9
    for phase in ("phase 1", "phase 2"):
        profit = table["profit_eur"].filter(like=phase)
        assert profit[f"{phase}, best"] >= profit.max() - 10


def test_the_options_rank_by_co2_as_published(out):
    co2 = pd.read_csv(out / "emissions.csv", index_col=0)["co2_t"]
    assert [name[0] for name in co2.sort_values().index] == ["1", "4", "1", "3", "2"]
    assert co2.iloc[-1] == pytest.approx(0.052 * (160 * 24.18 + 16 * 28.98), rel=1e-4)
