import json
import re

import numpy as np
import pytest

from sizing_ga.cli import main
from tests.casefiles import write_case


@pytest.fixture(autouse=True)
def three_days(tmp_path, monkeypatch):
    write_case(tmp_path, load=np.repeat([3, 7, 8], 24))
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
def test_the_true_lpsp_stands_beside_the_reduced_models(capfd):
    assert main(["milp", "case.yaml", "--typical-days", "2", "--seed", "3"]) == 0
    out = capfd.readouterr().out
    assert re.search(r"LPSP +2\.78 % +0 %", out)  # 7.5 MW built: 0.5 of 18 is unmet
    assert "Lower bound" not in out


def test_both_numbers_of_the_mask_can_be_set(capfd):
    assert (
        main(
            ["milp", "case.yaml", "--masked", "--peak-days", "1", "--coarse-hours", "12", "--json"]
        )
        == 0
    )
    assert json.loads(capfd.readouterr().out)["reduction"]["steps"] == 24 + 2 * 2


def test_the_elbow_curve_is_a_table_and_a_plot(capfd, tmp_path):
    assert main(["milp", "case.yaml", "--elbow", "2", "--plot", "elbow.png", "--json"]) == 0
    rows = json.loads(capfd.readouterr().out)["elbow"]
    assert [row["wcss"] for row in rows] == pytest.approx([24 * 0.56, 24 * 0.02])
    assert (tmp_path / "elbow.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("flags", ["--elbow 2 --masked", "--plot a.png", "--elbow 2 --plot a.txt"])
def test_flags_that_would_do_nothing_are_refused(flags, capfd):
    assert main(["milp", "case.yaml", *flags.split()]) == 2
    assert re.search("--masked|--plot", capfd.readouterr().err)
