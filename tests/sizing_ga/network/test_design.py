import json
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

from sizing_ga import InputError
from sizing_ga.cli import main
from sizing_ga.network import design_network, estimate_network, transmission_pipe
from sizing_ga.network.assumptions import Assumptions
from tests.maps import houses, lines, write_geojson

TWO = houses(("a", 50, 10, 290), ("b", 110, 80, 290))
BLOCK = lines(
    ("south", 0, 0, 100, 0), ("east", 100, 0, 100, 100), ("north", 100, 100, 0, 100),
    ("west", 0, 100, 0, 0),
)  # fmt: skip


def refusal(*given, **options):
    with pytest.raises(InputError) as raised:
        design_network(*given, **{"plant": (0, 0)} | options)
    return str(raised.value)


@pytest.mark.slow
@settings(max_examples=30)
@given(st.sets(st.tuples(st.integers(1, 6), st.integers(-3, 3)), min_size=1, max_size=15))
def test_without_streets_the_layout_is_the_minimum_spanning_tree(spots):
    points = 30.0 * np.array([(0, 0), *spots])
    buildings = pd.DataFrame(points[1:], columns=["x", "y"]).assign(annual_mwh=20)
    shortest = minimum_spanning_tree(distance_matrix(points, points)).sum()
    assert design_network(buildings, plant=(0, 0)).length_m == pytest.approx(shortest)


def test_pipes_follow_the_streets_the_short_way_and_cost_by_their_ground():
    streets = BLOCK.assign(ground=["Inner city", "park", None, None])
    network = design_network(TWO, plant=(-5, 0), streets=streets)
    pipes = network.pipes.set_index("along")
    assert network.length_m == pytest.approx(5 + 100 + 80 + 10 + 10)
    # 100 kW are 0.6 kg/s, which run at about 460 Pa/m in DN 25 and 130 Pa/m in DN 32.
    assert pipes.loc["east", "dn"] == 32
    assert pipes.loc["east", "investment"] == pytest.approx(80 * (151 + 1378 * 0.032))
    kw = network.pump_kw
    assert network.costs["pumps"] == pytest.approx(0.34 * (kw**2 + 203.38 * kw + 3390.1))
    assert network.investment == pytest.approx(pipes["investment"].sum() + network.costs["pumps"])


def test_streets_meet_where_they_cross_or_nearly_touch():
    streets = lines(("a", 0, 0, 100, 0), ("b", 50, -50, 50, 50), ("c", 50.4, 30, 150, 30))
    network = design_network(houses(("h", 150, 30, 9)), plant=(0, 0), streets=streets)
    assert network.length_m == pytest.approx(50 + 30 + 100)


def test_buildings_behind_each_other_share_a_trench():
    row = houses(("back", 50, -30, 9), ("front", 50, -10, 9), ("across", 50, 10, 9))
    assert design_network(row, plant=(0, 0), streets=BLOCK).length_m == 50 + 30 + 10


def test_the_velocity_limit_gives_the_zurich_diameter_and_price():
    assumed = {"diameters_mm": range(5, 99), "max_velocity_m_s": 1, "max_gradient_pa_m": 1e9}
    assumed |= {"cost_per_m": 139.15, "cost_per_m_per_mm": 5.36}
    buildings = houses(("a", 100, 0, 100)).assign(peak_kw=167.48)
    network = design_network(buildings, plant=(0, 0), assumptions=assumed)
    assert list(network.pipes["dn"]) == [37]  # 1 kg/s at 978 kg/m3 needs 36.1 mm
    assert network.costs["pipes"] == pytest.approx(100 * (5.36 * 37 + 139.15))


def test_a_feeder_sizes_its_pipe_and_has_a_pump():
    demand, sun = pd.DataFrame({"a": [0.01, 0.01]}), pd.DataFrame({"a": [0, 0.17748]})
    network = design_network(houses(("a", 9, 0, 0)), plant=(0, 0), demand=demand, feed_in=sun)
    assert network.pipes["design_kg_s"].item() == pytest.approx(1)
    assert network.costs["pumps"] == pytest.approx(295 + 0.34 * 3390.1, abs=1)


CHANGES = {
    "supply_c": 90, "return_c": 45, "ground_c": 5, "full_load_hours": 1000,
    "max_velocity_m_s": 0.2, "max_gradient_pa_m": 20, "diameters_mm": "70,90", "roughness_mm": 1,
    "loss_w_m_k": 0.3, "loss_w_m_k_per_mm": 0, "substation_bar": 1, "substation_efficiency": 0.9,
    "pump_efficiency": 0.5, "ground": "park", "cost_per_building": 9, "cost_factor": 2,
}  # fmt: skip


@pytest.mark.slow
def test_every_assumption_changes_a_result():
    def figures(assumed):
        run = design_network(TWO, plant=(0, 0), assumptions=assumed).simulate(pd.Series([0.1]))
        return run.network.investment, run.heat_loss_mwh, run.pumping_mwh

    assert {each.name for each in fields(Assumptions)} - set(CHANGES) == {
        "cost_per_m",
        "cost_per_m_per_mm",
    }
    assert [key for key in CHANGES if figures({key: CHANGES[key]}) == figures({})] == []


@pytest.mark.slow
def test_degrees_and_web_mercator_give_true_lengths(tmp_path):
    # On WGS 84 a degree of longitude at 60° north is 55,800 m.
    path = write_geojson(tmp_path / "a.geojson", ("Point", [10.01, 60], {"annual_mwh": 90}))
    network = design_network(path, plant=(10, 60))
    assert network.length_m == pytest.approx(558.0, rel=1e-4)
    again = design_network(
        path, plant=(10, 60), layout=network.simulate().save(tmp_path / "out") / "pipes.geojson"
    )
    assert again.investment == pytest.approx(network.investment)
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    write_geojson(path, ("Point", [1113.195, 8399737.9], {"annual_mwh": 90}), crs=crs)
    assert design_network(path, plant=(0, 8399737.9)).length_m == pytest.approx(558.0, rel=1e-4)


def test_streets_in_pieces_name_the_street_and_the_building():
    said = refusal(TWO, streets=lines(("south", 0, 0, 100, 0), ("far", 100, 30, 100, 100)))
    assert "('far'): is cut off from the plant's streets by about 30 m" in said
    assert "('b')" in said


def test_a_loop_in_a_layout_names_its_pipes():
    assert "('west'): closes a loop with 'south', 'east', 'north'" in refusal(TWO, layout=BLOCK)
    twice = lines(("one", 0, 0, 100, 0), ("two", 100, 0, 0, 0))
    assert "('two'): forms a loop" in refusal(TWO, layout=twice)
    partly = lines(("one", 0, 0, 100, 0), ("two", 20, 0, 60, 0))
    assert "loop" in refusal(TWO, layout=partly)


def test_a_building_with_no_demand_is_named():
    assert "('b'): has no demand" in refusal(TWO.assign(annual_mwh=[5, None]))
    network = design_network(TWO.assign(annual_mwh=[5, 0]), plant=(50, 0))
    assert network.length_m == 10
    assert "('b'): has no demand, so it is not connected" in network.warnings[0]


@pytest.mark.parametrize(
    ("columns", "last", "plant", "said"),
    [
        ("lon,lat", "52.001,5.001", (5, 52), r"b.csv:4: lies .* swapped"),
        ("lon,lat", "5.001,52.001", (52, 5), r"plant: lies .* swapped"),
        ("lon,lat", "0,0", (5, 52), r"b.csv:4: lies 5,\d+ km from"),
        ("lon,lat", "5,520", (5, 52), r"b.csv:4: lies off the globe"),
        ("x,y", "5.001,52.001", (5, 52), r"b.csv:2: .* if these are degrees"),
        ("lon,lat", ",", (5, 52), r"b.csv:4: lon is ''"),
    ],
)
def test_implausible_coordinates_are_named(tmp_path, columns, last, plant, said):
    path = tmp_path / "b.csv"
    path.write_text(f"{columns},annual_mwh\n5.002,52,9\n5.003,52,9\n{last},9\n")
    with pytest.raises(InputError, match=said):
        design_network(path, plant=plant)


def test_a_spreadsheets_export_reads_alike(tmp_path):
    path = tmp_path / "b.csv"
    path.write_text("Survey\n\nName;X;Y;Annual [MWh]\nÅs;30,0;40;1.200,5\n", encoding="utf-16")
    network = design_network(path, plant=(0, 0))
    assert (network.length_m, network.buildings["annual_mwh"].to_dict()) == (50, {"Ås": 1200.5})


def test_a_total_row_is_refused_and_a_code_page_is_mentioned(tmp_path):
    path, text = tmp_path / "b.csv", "id,x,y,annual_mwh\nÅs,30,40,5\nb,60,80,7\n"
    path.write_text(text, encoding="cp1252")
    assert "Windows-1252" in design_network(path, plant=(0, 0)).warnings[0]
    path.write_text(text + "Total,90,120,12\n", encoding="utf-8")
    assert "b.csv:4 ('Total'): is the total" in refusal(path)


@pytest.mark.slow
def test_the_simplest_command_writes_its_files_and_keeps_an_earlier_result(tmp_path, capsys):
    (tmp_path / "b.csv").write_text("x,y,annual_mwh\n200,350,500\n")
    command = ["network", str(tmp_path / "b.csv"), "--plant", "-100,-50", "--json"]
    command += ["--out", str(tmp_path / "out")]
    assert main(command) == 0
    figures = json.loads(capsys.readouterr().out)
    assert (figures["length_m"], figures["delivered_mwh"]) == pytest.approx((500, 500))
    assert figures["investment"] == pytest.approx(500 * (214 + 1.725 * 40), rel=0.01)
    warm = 500 * (0.1495 + 0.0014 * 42.7) * (60 + 20) * 8760 / 1e6
    assert 0.8 * warm < figures["heat_loss_mwh"] < warm
    assert 0 < figures["pumping_mwh"] < 2
    assert (tmp_path / "out" / "map.png").read_bytes().startswith(b"\x89PNG")
    assert main([*command, "--set", "supply_c=90"]) == 2
    assert json.loads((tmp_path / "out" / "network.json").read_text())["length_m"] == 500
    assert main([*command, "--set", "supply_c=90", "--overwrite"]) == 0


@pytest.mark.parametrize(
    ("mw", "speed", "kg_s", "m3_s", "mm"),
    [
        (142.26, 3, 849.39, 0.85, 600.56),
        (122.9, 3, 733.93, 0.73, 558.26),
        (18, 2, 107.57, 0.11, 261.76),
    ],
)
def test_sonderborgs_table_12(mw, speed, kg_s, m3_s, mm):
    pipe = transmission_pipe(heat_mw=mw, length_m=1, velocity_m_s=speed)
    assert [pipe["flow_kg_s"], pipe["diameter_mm"]] == pytest.approx([kg_s, mm], rel=1e-3)
    assert round(pipe["flow_m3_s"], 2) == m3_s


@pytest.mark.parametrize(
    ("ground", "c1", "c2"),
    [("inner_city", 286, 2022), ("outer_city", 214, 1725), ("park", 151, 1378)],
)
def test_the_estimate_of_the_four_neighbourhoods(ground, c1, c2):
    found = estimate_network(length_m=1000, annual_mwh=10_000 / 3.6, ground=ground)
    metres = 0.0486 * 2.302585 + 0.0007  # 10 GJ/m
    assert found["investment"] == pytest.approx(1000 * (c1 + c2 * metres))
    assert found["heat_loss_mwh"] == pytest.approx(178.704)  # 20.4 kW


def test_an_estimate_outside_its_fit_is_refused():
    with pytest.raises(InputError, match="too sparse"):
        estimate_network(length_m=1000, annual_mwh=100)
