"""`report` and its figures. Expected values are the hand calculations of `tests.small_town`."""

import base64
import csv
import json
import re
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.text import Text

import sizing_ga
from sizing_ga.cli import main
from sizing_ga.report.packing import COARSE, FINE, Packet
from tests.small_town import hand_front, write_case


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return hand_front(write_case(tmp_path))


@pytest.fixture
def run(capfd):
    def run(line, status=0):
        assert main([*line.split(), "--json"]) == status
        return json.loads(capfd.readouterr().out)

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "kind", "start"),
    [("<script>", "svg", b"<?xml"), ("=1+1", "pdf", b"%PDF"), ("$x^$", "png", b"\x89PNG")],
)
def test_a_name_stays_text_in_figures_csv_and_workbook(town, tmp_path, run, name, kind, start):
    front = hand_front(write_case(tmp_path, name=name, boiler=name))
    sizing_ga.save_front(front, "out")
    answer = run(f"report out --xlsx t.xlsx --figures f --format {kind} --design 2")
    assert [Path(file).stem.removeprefix("design-2-") for file in answer["figures"]] == [
        *("front", "convergence", "sizes", "costs", "sankey", "duration", "dispatch")
    ]
    for content in (Path(file).read_bytes() for file in answer["figures"]):
        assert content.startswith(start)
        assert not re.search(b"<script", re.sub(b"<!--.*?-->", b"", content))
    header = next(csv.reader(Path("out/front.csv").read_text().splitlines()))
    assert ("'=1+1.heat" if name == "=1+1" else f"{name}.heat") in header
    book = openpyxl.load_workbook("t.xlsx")
    assert list(book["Costs"].values)[1][:5] == pytest.approx((0, name, 200_000, 0, 3_504_000))
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}

    result = sizing_ga.simulate(front.case, front.cheapest)
    for plot in (sizing_ga.plot_costs, sizing_ga.plot_sankey, sizing_ga.plot_duration):
        texts = plot(front.case, result).findobj(Text)
        named = [text for text in texts if text.get_text().split("\n")[0] == name]
        assert named
        assert not any(text.get_parse_math() for text in named)


def test_plots_draw_their_figures_on_the_given_axis(town):
    costs, duration, sizes, history = Figure().subplots(4)
    result = sizing_ga.simulate(town.case, town.table.loc[2])
    assert sizing_ga.plot_costs(town.case, result, ax=costs) is costs
    widths = sorted(bar.get_width() for bar in costs.patches if bar.get_width())
    assert widths == pytest.approx([49_000, 876_000, 1_716_960, 2_000_000])
    assert sizing_ga.plot_duration(town.case, result, ax=duration).get_xlim() == (0, 24)
    boiler, pump = sizing_ga.plot_sizes(town, ax=sizes).lines
    assert boiler.get_xydata().tolist() == [[0, 0], [17_520, 20]]
    assert pump.get_ydata().tolist() == [10, 0]
    (line,) = sizing_ga.plot_convergence(town, ax=history).lines
    assert line.get_xydata().tolist() == [[100, 0.5], [200, 0.75]]
    with pytest.raises(sizing_ga.InputError, match="give one of 'MW'"):
        sizing_ga.plot_sizes(town, unit="MWh")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ("--out out/front.csv", "ends in .html"),
        ("--xlsx out/run.json", "ends in .xlsx"),
        ("--design 3", "a row from 0 to 2"),
        ("--format svg", "add --figures"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(town, run, options, cure):
    sizing_ga.save_front(town, "out")
    assert cure in run(f"report out {options}", 2)["errors"][0]
    assert not Path("out/report.html").exists()


@pytest.mark.slow
def test_only_an_earlier_report_is_replaced_unasked(town, run):
    sizing_ga.save_front(town, "out")
    assert run("report out")["report"] == run("report out")["report"]
    Path("out/report.html").write_text("mine")
    assert "not replaced unasked" in run("report out", 2)["errors"][0]
    assert Path("out/report.html").read_text() == "mine"


def test_checks_of_another_front_or_damaged_ones_are_refused(town, run):
    checks = sizing_ga.verify(town, designs=0)
    with pytest.raises(sizing_ga.InputError, match="design 1 is of another front"):
        sizing_ga.write_report(town, "r.html", checks=checks.rename(index={0: 1}))
    sizing_ga.save_front(town, "out")
    Path("out/verify.csv").write_text("design,annual_cost\n0,x\n")
    assert "verify again" in run("report out", 2)["errors"][0]


def test_a_design_that_no_longer_gives_its_figures_is_reported(town, run):
    table = town.table.copy()
    table.loc[0, "annual_cost"] *= 1.01
    sizing_ga.save_front(replace(town, table=table), "out")
    assert run("report out")["warnings"][-1].startswith("1 of 3 designs did not give")


@given(
    st.lists(st.floats(-1e6, 1e6, width=32), min_size=1, max_size=50),
    st.sampled_from([COARSE, FINE]),
)
def test_packed_series_come_back_within_the_stated_rounding(values, levels):
    values, packet = np.array(values), Packet()
    _, length, level = packet.add(values, levels)
    planes = np.frombuffer(zlib.decompress(base64.b64decode(packet.seal(0)))[5:], np.uint8)
    folded = planes[:length] + 256 * planes[length:].astype(int)
    back = np.cumsum(np.where(folded % 2, -(folded + 1) // 2, folded // 2)) * level
    assert np.abs(back - values).max() <= 0.002001 * np.ptp(np.append(values, 0))
    assert not back[values == 0].any()
    assert levels == COARSE or back[values != 0].all()


def test_500_designs_of_a_full_year_fit_in_15_mb(town, shared):
    case = sizing_ga.load_case(shared / "cases" / "hybrid.yaml")
    shares = np.linspace(0.3, 0.7, 5)
    designs = pd.DataFrame({size.name: size.maximum * shares for size in case.system.sizes})
    front = replace(town, case=case, table=sizing_ga.simulate(case, designs))
    text = sizing_ga.write_report(front, "r.html").read_text(encoding="utf-8")
    each = max(map(len, re.findall('id="packet-design-.*', text)))
    assert len(text) + 495 * each < 15e6
