import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from sizing_ga import InputError
from sizing_ga.case.derived import MODELS

TIME = pd.date_range("2019", periods=2920, freq="3h", tz="UTC")
AIR = pd.Series(10 - 12 * np.cos(np.arange(2920) / 465), TIME)
SUN = pd.Series(np.tile([0, 0, 0, 4e-4, 3e-4, 0, 0, 0], 365), TIME)
INPUTS = {"t": AIR, "t2": AIR + 3, "g": SUN, "g2": SUN / 2, "v": AIR * 0 + 5, "mw": 30 - AIR}
UNITS = {"t": "°C", "g": "MW/m2", "g2": "MW/m2", "v": "m/s", "mw": "MW"}
SITE = {"irradiance": "g", "air": "t", "latitude": "52", "longitude": "5", "tilt": "30"}
MOVED = {"irradiance": "g2", "latitude": "45", "longitude": "9", "tilt": "5", "azimuth": "90"}
DAYS = {"air": "t", "per_degree_day": "1 GJ", "base": "15 °C"}
CURVE = [{"air": "0", "supply": "80"}, {"air": "10", "supply": "60 °C"}]
# A model, an entry, and changes that must each give other values.
CHANGES = [
    (
        "standard_heat",
        {"air": "t", "yearly": "1 GWh", "profile": "GHD"},
        {"yearly": "5", "windy": True, "with_hot_water": False, "holidays": ["2019-01-02"]},
    ),
    ("standard_heat", {"air": "t", "yearly": "1", "profile": "EFH"}, {"building_class": "2"}),
    ("degree_day_heat", DAYS, {"base": "12", "persons": "3", "hot_water": "9", "air": "t2"}),
    (
        "degree_day_heat",
        DAYS | {"persons": "9", "at_home": "80 %"},
        {"at_home": "0.5", "day_shift": "20"},
    ),
    ("degree_day_cooling", {"air": "t", "base": "18", "yearly": "5"}, {"yearly": "6", "base": "9"}),
    ("fitted_load", {"air": "t", "measured": "mw", "measured_air": "t"}, {"air": "t2"}),
    ("heating_curve", {"air": "t", "points": CURVE}, {"air": "t2"}),
    (
        "cop",
        {"source": "t", "supply": "40 °C", "carnot_share": "50 %"},
        {"supply": "t2", "carnot_share": "0.4", "min_lift": "30 K", "max_cop": "5"},
    ),
    ("cut_off", {"air": "t", "below": "-1"}, {"below": "2"}),
    (
        "collector_yield",
        SITE | {"fluid": "30"},
        MOVED | {"fluid": "t2", "supply": "90", "c0": "0.7", "c1": "2", "c2": "0", "diffuse": "g2"},
    ),
    (
        "pv",
        SITE,
        {"speed": "v", "temperature_coefficient": "-0.3 %", "losses": "0", "dc_ac_ratio": "2"},
    ),
    (
        "wind",
        {"speed": "v", "turbine": "E-82/2300", "hub_height_m": "80"},
        {"hub_height_m": "99", "measured_at_m": "50 m", "shear": "0.2", "losses": "5 %"},
    ),
]


def build(model, entry, units=UNITS):
    return MODELS[model].model_validate(entry).build(INPUTS, units, 3.0)


@pytest.mark.slow
@pytest.mark.parametrize(("model", "entry", "changes"), CHANGES, ids=[c[0] for c in CHANGES])
def test_each_key_changes_the_series(model, entry, changes):
    before, _ = build(model, entry)
    assert before.shape == (2920,)
    for key, other in changes.items():
        assert not np.allclose(build(model, entry | {key: other})[0], before, atol=0), key


def test_values_come_in_base_units():
    lossless = {"fluid": "30", "c0": "50 %", "c1": "0", "c2": "0", "tilt": "0"}
    values, unit = build("collector_yield", SITE | lossless)
    assert (values[3], unit) == (pytest.approx(2e-4, rel=1e-3), "MW/m2")
    values, unit = build("degree_day_heat", {"air": "t", "yearly": "36 GJ"})
    assert (values.sum() * 3, unit) == (pytest.approx(10), "MW")


def test_only_series_that_the_year_does_not_need_keep_their_own_time():
    entry = {"air": "t", "measured": "mw", "measured_air": "t2"}
    model = MODELS["fitted_load"].model_validate(entry)
    assert (model.inputs(), model.fitted_on()) == (entry, ("mw", "t2"))
    assert MODELS["fitted_load"].model_validate(entry | {"air": "t2"}).fitted_on() == ("mw",)


def test_a_series_in_the_wrong_unit_or_in_none_is_refused():
    with pytest.raises(InputError) as raised:
        build("pv", SITE | {"air": "mw"}, {"mw": "MW"})
    assert raised.value.problems == (
        "`irradiance`: series 'g' has no `unit`; add one, as W/m2",
        "`air`: series 'mw' is in MW; name one in °C",
    )


def test_all_bad_keys_are_found_at_once():
    with pytest.raises(ValidationError) as raised:
        build("pv", SITE | {"air": "12", "tilt": "120", "losses": "14", "tilted": "1"})
    assert {e["loc"][0] for e in raised.value.errors()} == {"air", "tilt", "losses", "tilted"}
