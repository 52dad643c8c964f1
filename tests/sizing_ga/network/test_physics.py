import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fluids.friction import Swamee_Jain_1976
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing_ga import InputError
from sizing_ga.network import design_network, kernel
from tests.maps import houses, lines

# pandapipes 0.16.0, from `experiments/benchmarks/network.py PYTHON --reference`.
PANDAPIPES = [
    {
        "flow_kg_s": [3.5841, 1.4934, 2.0907, 0.89602, 1.1947],
        "supply_c": [69.584, 69.167, 69.095, 68.612, 68.45],
        "return_c": [28.539, 29.166, 28.337, 28.61, 28.449],
        "supply_drop_bar": [0.33988, 0.69277, 0.60095, 0.91273, 0.88606],
        "return_drop_bar": [0.34627, 0.70556, 0.61332, 0.93152, 0.90549],
    },
    {
        "flow_kg_s": [0.85312, 1.4934, -0.64024, 0.59734, -1.2376],
        "supply_c": [68.065, 67.659, 69.369, 68.642, 70.0],
        "return_c": [27.533, 27.657, 27.716, 28.64, 27.529],
        "supply_drop_bar": [0.021364, 0.37425, -0.0053164, 0.13614, -0.31076],
        "return_drop_bar": [0.022984, 0.38228, -0.0055945, 0.14068, -0.31826],
    },
    {
        "flow_kg_s": [-1.1214, 0.35841, -1.4798, 0.23894, -1.7188],
        "supply_c": [68.856, 67.16, 69.545, 67.739, 70.0],
        "return_c": [28.857, 27.157, 28.438, 27.736, 28.298],
        "supply_drop_bar": [-0.035896, -0.013388, -0.1691, -0.14468, -0.75028],
        "return_drop_bar": [-0.038135, -0.013905, -0.17592, -0.14963, -0.7655],
    },
]


def one_pipe(*, length=1000, mm=50, **assumptions):
    layout = lines(("main", 0, 0, length, 0), diameter_mm=mm)
    return design_network(
        houses(("a", length, 0, 500)), plant=(0, 0), layout=layout, assumptions=assumptions
    )


def test_two_sources_agree_with_pandapipes_whichever_way_the_water_runs():
    layout = lines(
        ("n1", 0, 0, 400, 0),
        ("n2", 400, 0, 400, 200),
        ("n3", 400, 0, 700, 0),
        ("n4", 700, 0, 700, 150),
        ("n5", 700, 0, 950, 0),
        diameter_mm=[80, 50, 65, 40, 50],
    )
    buildings = houses(("a", 400, 200, 1), ("b", 700, 150, 1), ("c", 950, 0, 1))
    demand = pd.DataFrame({"a": [250, 250, 60], "b": [150, 100, 40], "c": [200, 0, 0]}) / 1000
    feed_in = pd.DataFrame({"c": [0, 0.22, 0.3]})
    network = design_network(buildings, plant=(0, 0), layout=layout, demand=demand, feed_in=feed_in)
    detail = network.simulate(detail=True).detail
    for step, expected in enumerate(PANDAPIPES):
        for key, values in expected.items():
            ours = detail[key].loc[step, layout["id"]].to_numpy()
            tolerance = {"abs": 0.02} if key.endswith("_c") else {"rel": 0.02}
            assert ours == pytest.approx(values, **tolerance), (step, key)


def test_water_has_the_properties_of_the_steam_tables():
    celsius = np.array([20, 60, 100])
    assert kernel.density(celsius) == pytest.approx([998.2, 983.2, 958.4], rel=5e-4)
    assert kernel.viscosity(celsius) == pytest.approx([1.002e-3, 0.466e-3, 0.282e-3], rel=0.012)


def test_one_pipe_follows_the_zurich_equations():
    network = one_pipe(substation_efficiency=0.95)
    run = network.simulate(pd.Series([0.95 * 0.16748]), detail=True)  # 1 kg/s
    at = {key: table.iloc[0, 0] for key, table in run.detail.items()}
    kept = math.exp(-(0.1495 + 0.0014 * 50) * 1000 / 4187)
    arrives = 10 + 60 * kept
    returns = 10 + (arrives - 40 - 10) * kept
    assert (at["flow_kg_s"], at["supply_c"]) == pytest.approx((1, arrives))
    assert at["heat_loss_mw"] * 1e6 == pytest.approx(4187 * (30 - returns))
    assert run.heat_loss_mwh / 8760 == pytest.approx(at["heat_loss_mw"] + 0.05 * 0.16748)
    drops = [
        Swamee_Jain_1976(4 / (math.pi * 0.05 * mu), 0.004) * 8000 / (rho * math.pi**2 * 0.05**5)
        for rho, mu in ((978.6, 0.412e-3), (996.6, 0.858e-3))  # at 68.5 and 26.6 °C
    ]
    assert 1e5 * at["supply_drop_bar"] == pytest.approx(drops[0], rel=2e-3)
    head = sum(drops) + 0.5e5
    assert run.pumping_mwh / 8760e-6 == pytest.approx(head / 996.7 / 0.85**2, rel=2e-3)
    ends = run.worst_path["supply_bar"] - run.worst_path["return_bar"]
    assert list(ends) == pytest.approx([head / 1e5, 0.5], rel=2e-3)


def test_laminar_flow_follows_hagen_and_poiseuille():
    network = one_pipe(supply_c=60, return_c=20, loss_w_m_k=0, loss_w_m_k_per_mm=0)
    detail = network.simulate(pd.Series([0.0016748]), detail=True).detail  # 0.01 kg/s
    expected = 128 * 1.002e-3 * 1000 * 0.01 / 998.2 / (math.pi * 0.05**4)
    assert 1e5 * detail["return_drop_bar"].iloc[0, 0] == pytest.approx(expected, rel=1e-3)


def test_a_feeder_pumps_its_surplus_to_the_plant():
    network = one_pipe(length=10, mm=500, loss_w_m_k=0, loss_w_m_k_per_mm=0)
    run = network.simulate(pd.DataFrame({"a": [0.1]}), feed_in=pd.DataFrame({"a": [0.26748]}))
    assert run.hourly.loc[0, "plant_mw"] == pytest.approx(-0.16748)
    assert run.hourly.loc[0, "pumping_mw"] == pytest.approx(0.05 / 995.7 / 0.7225, rel=1e-3)


def test_zero_flow_gives_zeros_and_the_grounds_temperature():
    run = one_pipe().simulate(pd.Series([0.0, 1e-30]), detail=True)
    assert (run.hourly == 0).all(axis=None)
    assert (run.detail["supply_c"] == 10).all(axis=None)
    assert np.isfinite(run.worst_path).all(axis=None)
    assert "keep the pipes warm" in run.warnings[-1]


@pytest.mark.slow
@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([0.9, 1.0]), st.sampled_from([1e-3, 0.1]))
def test_heat_fed_in_is_delivered_or_lost_in_every_step(seed, efficiency, scale):
    rng = np.random.default_rng(seed)
    buildings = pd.DataFrame(rng.uniform(-300, 300, (12, 2)), columns=["x", "y"])
    demand, feed_in = (
        pd.DataFrame(scale * rng.uniform(-1, 1, (40, 12)).clip(0), columns=range(1, 13))
        for _ in range(2)
    )
    assumed = {"substation_efficiency": efficiency}
    run = design_network(
        buildings, plant=(0, 0), demand=demand, feed_in=feed_in, assumptions=assumed
    ).simulate(detail=True)
    hourly, net = run.hourly, demand - feed_in
    assert np.allclose(hourly["delivered_mw"], net.clip(lower=0).sum(axis=1), rtol=1e-12)
    assert np.allclose(hourly["feed_in_mw"], -net.clip(upper=0).sum(axis=1), rtol=1e-5, atol=0)
    taken = hourly["delivered_mw"] + hourly["heat_loss_mw"]
    assert np.allclose(hourly["plant_mw"] + hourly["feed_in_mw"], taken, rtol=0, atol=1e-12)
    assert (hourly["pumping_mw"] >= 0).all()
    assert run.detail["supply_c"].stack().between(10, 70 + 1e-9).all()


def test_a_leap_year_of_quarter_hours_counts_whole():
    time = pd.date_range("2020", "2021", freq="15min", inclusive="left")
    run = one_pipe().simulate(pd.Series(0.1, time))
    assert run.delivered_mwh == pytest.approx(878.4)
    assert run.detail == {}


@pytest.mark.parametrize(
    ("demand", "said"),
    [
        (pd.DataFrame({"b": [1.0]}), "lacks building 'a'"),
        (pd.DataFrame({"a": [1.0, np.nan]}), "'a' is nan at 1"),
        (pd.Series([-1.0]), "0 MW or more"),
        (pd.Series(1.0, pd.to_datetime(["2020-01-01", "2020-01-02", "2020-01-04"])), "uneven"),
    ],
)
def test_a_faulty_demand_is_named(demand, said):
    with pytest.raises(InputError, match=said):
        one_pipe().simulate(demand)


@pytest.mark.slow
def test_the_kernel_loads_where_no_cache_can_be_written():
    script = (
        "import numba.core.caching as c; c.CacheImpl._locator_classes = []\n"
        "from sizing_ga.network.kernel import _compiled, density\n"
        "print(round(_compiled(density)(4.0)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=os.environ)
    assert done.stdout.strip() == b"1000"


@pytest.mark.slow
def test_a_damaged_cache_of_the_kernel_is_rebuilt(tmp_path):
    script = (
        "from tests.sizing_ga.network.test_physics import one_pipe, pd\n"
        "hours = pd.date_range('2020', periods=2, freq='h')\n"
        "print(one_pipe().simulate(pd.Series(1.0, hours)).hourly['delivered_mw'].round(6).sum())"
    )
    told = {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(Path(__file__).parents[3])}

    def delivered():
        command = [sys.executable, "-c", script]
        return float(subprocess.check_output(command, env=os.environ | told))

    assert delivered() == 2
    (file,) = tmp_path.rglob("*.nbc")
    file.write_bytes(file.read_bytes()[:100])
    assert delivered() == 2
    assert file.stat().st_size > 100
