import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sizing_ga.errors import InputError
from sizing_ga.system import Choice
from sizing_ga.system.allowed_sizes import resolve_sizes
from tests.systems import build, random_sizes, random_system, size

SYSTEM = build(
    [1],
    size("old.heat", 5),
    size("pump.heat", (2, 10), optional=True),
    size("tank.energy", (0, 1), step=0.1),
    size("chp.electric", (1, 4), catalogue=(1, 4, 9)),
)


def test_units_are_converted_and_fixed_sizes_filled_in():
    sizes = {"chp.electric": np.int64(4), "pump.heat": "2500 kW", "tank.energy": 0.3}
    assert resolve_sizes(SYSTEM, sizes, complete=True) == pytest.approx(
        {"old.heat": 5, "pump.heat": 2.5, "tank.energy": 0.3, "chp.electric": 4}
    )


def test_an_incomplete_design_leaves_free_sizes_out():
    sizes = resolve_sizes(SYSTEM, pd.Series({"pump.heat": 0.0}), complete=False)
    assert sizes == {"old.heat": 5, "pump.heat": 0}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("pump.heat", v) for v in (1, 10.001, -1, np.nan, np.inf, None, "3 MWh", "many")),
        ("old.heat", 0),
        ("tank.energy", 0.25),
        ("tank.energy", True),
        ("chp.electric", 2),
        ("chp.electric", 9),
    ],
)
def test_a_value_that_the_case_does_not_allow_is_refused(name, value):
    with pytest.raises(InputError, match=f"size {name}: "):
        resolve_sizes(SYSTEM, {name: value}, complete=False)


def test_all_problems_come_at_once():
    with pytest.raises(InputError) as caught:
        resolve_sizes(SYSTEM, {"pump.haet": 3, "tank.energy": 2}, complete=True)
    unknown, beyond, *missing = caught.value.problems
    assert "Did you mean pump.heat?" in unknown
    assert "a multiple of 0.1 from 0 to 1 MWh" in beyond
    assert ["missing" in problem for problem in missing] == [True, True]


def test_exactly_one_alternative_is_built():
    choice = Choice("site", {"a": ("a.heat",), "b": ("b.heat",)})
    system = build([1], size("a.heat", 3), size("b.heat", (1, 2)), choice)
    assert resolve_sizes(system, {}, complete=False) == {}
    assert resolve_sizes(system, {"a.heat": 0, "b.heat": 2}, complete=True)["a.heat"] == 0
    for a, b in [(3, 2), (0, 0)]:
        with pytest.raises(InputError, match="choice site"):
            resolve_sizes(system, {"a.heat": a, "b.heat": b}, complete=True)


@given(st.integers(0, 10**6))
def test_an_allowed_design_passes_unchanged(seed):
    system = random_system(seed, 2, discrete=True)
    design = random_sizes(system, seed)
    assert resolve_sizes(system, design, complete=True) == pytest.approx(design, rel=1e-14)
