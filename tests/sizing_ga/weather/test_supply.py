import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sizing_ga import InputError, weather

SITE = {"latitude": 52.1, "longitude": 5.2, "tilt": 35}


def hourly(*values):
    return pd.Series(values, pd.date_range("2019", periods=len(values), freq="h"), dtype=float)


@pytest.fixture(scope="module")
def minutes():
    """70 % of pvlib's clear sky, minute by minute, over a leap year's spring clock change."""
    from pvlib.location import Location

    time = pd.date_range("2020-03-27 23:00", periods=3 * 1440, freq="min", tz="UTC")
    sky = Location(52.1, 5.2).get_clearsky(time + pd.Timedelta("30s"), model="haurwitz")
    return pd.Series(0.7 * sky["ghi"].to_numpy(), time.tz_convert("Europe/Amsterdam"))


def test_cop_follows_the_heating_curve():
    air = hourly(-20, 0, 20)
    supply = weather.heating_curve(air, points=[(10, 70), (-10, 90)])
    assert list(supply) == [90, 80, 70]
    expected = [0.5 * 363.15 / 110, 0.5 * 353.15 / 80, 0.5 * 343.15 / 50]
    assert list(weather.cop(air, supply, carnot_share=0.5)) == pytest.approx(expected)


def test_cop_has_a_minimum_lift_and_a_ceiling():
    source = hourly(35, 50)
    assert list(weather.cop(source, 35, carnot_share=0.3)) == pytest.approx([6.163] * 2)
    assert list(weather.cop(source, 35, carnot_share=0.3, min_lift=5, max_cop=7)) == [7, 7]


@pytest.mark.slow
@given(st.floats(-90, 250), st.floats(0, 250), st.floats(0.01, 1))
def test_cop_is_always_one_that_a_machine_could_have(source, supply, share):
    assert 1 <= weather.cop(hourly(source), supply, carnot_share=share).iloc[0] <= 10


def test_a_hybrid_stops_below_its_cut_off():
    assert list(weather.cut_off(hourly(1.9, 2, 5), below=2)) == [0, 1, 1]


def test_series_on_different_steps_are_refused():
    with pytest.raises(InputError, match="different steps"):
        weather.cop(hourly(1, 2), hourly(70, 70, 70), carnot_share=0.5)


def test_zurichs_collector_by_hand():
    heat = weather.collector_yield(hourly(800, 50, 0), hourly(10, 10, 35), fluid=30)
    assert list(heat) == pytest.approx([683.2 - 81.2 - 3.6, 0, 0])


def test_a_collector_stands_still_until_it_can_reach_the_supply_temperature():
    # At 70 °C it loses 243.6 + 32.4 W/m2, which takes 323.2 W/m2 of light.
    sun, air = hourly(323, 324), hourly(10, 10)
    heat = weather.collector_yield(sun, air, fluid=30, supply=70)
    assert list(heat) == pytest.approx([0, 0.854 * 324 - 81.2 - 3.6])
    with pytest.raises(InputError, match="`supply` is below `fluid`"):
        weather.collector_yield(sun, air, fluid=30, supply=hourly(70, 20))


def test_a_level_lossless_collector_gets_the_horizontal_light(minutes):
    sun = minutes.resample("h").mean()
    keys = SITE | {"tilt": 0, "c0": 1, "c1": 0, "c2": 0, "fluid": 30}
    heat = weather.collector_yield(sun, sun * 0, **keys)
    assert heat.to_numpy() == pytest.approx(sun.to_numpy(), abs=0.01)


def test_diffuse_light_on_a_wall_is_half_the_sky_and_half_the_ground(minutes):
    sun = minutes.resample("h").mean()
    keys = SITE | {"tilt": 90, "c0": 1, "c1": 0, "c2": 0, "fluid": 30}
    heat = weather.collector_yield(sun, sun * 0, diffuse=sun, **keys)
    assert heat.to_numpy() == pytest.approx(sun.to_numpy() * (0.5 + 0.25 / 2))


def test_pv_is_pvlibs_model_chain_with_the_sun_in_mid_step(minutes):
    from pvlib import irradiance, location, modelchain, pvsystem

    sun = minutes.resample("h").mean()
    keys = {"azimuth": 120, "speed": 3, "temperature_coefficient": -0.003, "dc_ac_ratio": 2.5}
    ours = weather.pv(sun, sun * 0 + 8, losses=0.14076, **SITE, **keys)
    site, ghi = location.Location(52.1, 5.2, altitude=0), sun.shift(freq="30min")
    split = irradiance.erbs(ghi, site.get_solarposition(ghi.index).apparent_zenith, ghi.index)
    system = pvsystem.PVSystem(
        surface_tilt=35,
        surface_azimuth=120,
        module_parameters={"pdc0": 1, "gamma_pdc": -0.003},
        inverter_parameters={"pdc0": 0.4 / 0.96},
        temperature_model_parameters={"u0": 25.0, "u1": 6.84},
    )
    models = {"aoi_model": "physical", "spectral_model": "no_loss", "losses_model": "pvwatts"}
    chain = modelchain.ModelChain(system, site, temperature_model="faiman", **models)
    chain.run_model(split.assign(ghi=ghi, temp_air=8, wind_speed=3))
    assert ours.to_numpy() == pytest.approx(chain.results.ac.to_numpy(), abs=1e-3)
    assert ours.max() == pytest.approx(0.4)


@pytest.mark.parametrize("step", ["15min", "h", "3h"])
def test_solar_yield_hardly_depends_on_the_step(minutes, step):
    sun = minutes.resample(step).mean()
    for model, keys in ((weather.pv, {"azimuth": 90}), (weather.collector_yield, {"fluid": 50})):
        fine = model(minutes, minutes * 0, **SITE, **keys).mean()
        assert model(sun, sun * 0, **SITE, **keys).mean() == pytest.approx(fine, rel=0.03)


def test_daily_means_serve_for_pv_but_not_for_collectors_or_wind(minutes):
    sun = minutes.resample("24h").mean()
    fine = weather.pv(minutes, minutes * 0, **SITE).mean()
    assert weather.pv(sun, sun * 0, **SITE).mean() == pytest.approx(fine, rel=0.03)
    with pytest.raises(InputError, match="at most 3 h"):
        weather.collector_yield(sun, sun * 0, fluid=50, **SITE)
    with pytest.raises(InputError, match="at most 3 h"):
        weather.wind(sun * 0, turbine="V90/2000", hub_height_m=80)


def test_the_sun_needs_the_right_clock_and_place(minutes):
    sun = minutes.resample("h").mean()
    naive = sun.tz_convert(None)
    with pytest.raises(InputError, match="time zone"):
        weather.pv(naive, naive * 0, **SITE)
    with pytest.raises(InputError, match="falls at night"):
        weather.pv(sun, sun * 0, latitude=5.2, longitude=52.1, tilt=35)
    with pytest.raises(InputError, match="all three"):
        weather.collector_yield(sun, sun * 0, fluid=30, tilt=35)


def test_wind_follows_the_shipped_curve_at_hub_height():
    # (160 / 10) ** 0.25 doubles the speed. The curve has 815 kW at 8 m/s, and ends at 25 m/s.
    keys = {"turbine": "E-82/2000", "hub_height_m": 160, "shear": 0.25, "losses": 0.1}
    output = weather.wind(hourly(0, 4, 13), **keys)
    assert list(output) == pytest.approx([0, 0.9 * 815 / 2000, 0])


def test_a_curve_that_ends_early_is_no_shutdown():
    output = weather.wind(hourly(20, 20), turbine="V90/2000", hub_height_m=80, measured_at_m=80)
    assert output.iloc[0] == pytest.approx(2006.5 / 2000)


def test_a_turbine_must_exist_and_clear_the_ground():
    with pytest.raises(InputError, match="did you mean 'E-82/2000'"):
        weather.wind(hourly(5, 5), turbine="E82/2000", hub_height_m=80)
    with pytest.raises(InputError, match="reach the ground"):
        weather.wind(hourly(5, 5), turbine="E-82/2000", hub_height_m=20)


def test_zurichs_tank_by_hand():
    # 10 m wide and high: 785.4 m3, a lid of 78.54 m2, a wall of 314.16 m2, and U = 0.28863 W/m2K.
    layers = [(0.5, 1.63), (0.3, 0.095)]
    tank = weather.tank(volume_m3=250 * math.pi, hot=70, cold=30, ambient=10, insulation=layers)
    assert tank.capacity == pytest.approx(36.565, rel=1e-4)
    assert tank.time_constant == pytest.approx(10081, rel=1e-4)
    assert tank.constant_loss == pytest.approx(0.28863 * (78.54 * 80 + 314.16 * 20) / 1e6, rel=1e-4)
    assert tank.loss_per_hour == pytest.approx(1 / 10081, rel=1e-3)
    level = 20.0
    for _ in range(5000):
        level += 0.005 - 0.003627 - level / 10081
    assert tank.level_after(20, hours=5000, charge=0.005) == pytest.approx(level, rel=1e-4)


def test_a_tall_tank_has_more_wall():
    keys = {"hot": 70, "cold": 10, "ambient": 10, "insulation": [(1, 1)], "aspect_ratio": 4}
    tank = weather.tank(volume_m3=8 * np.pi, **keys)  # 2 m wide and 8 m high
    assert tank.constant_loss == pytest.approx(np.pi * 60 / 1e6)
    assert tank.time_constant == pytest.approx(8 * 4.19e6 / 16 / 3600)
