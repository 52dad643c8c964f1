"""Unmet demand is said once, with its amount and its worst step."""

import numpy as np
import pandas as pd
import pytest

from sizing_ga import load_case, simulate, solve_milp
from sizing_ga.accounting.shortages import find_shortages, table_warnings
from sizing_ga.system import Operation
from tests.casefiles import town, write_system
from tests.systems import CITY, array, build

BOILER = "boiler: {type: boiler, fuel: gas, efficiency: 0.8, heat: {max: 20, per_year: 1}}"
CHILLER = "cold: {type: chiller, cop: 4, cooling: {max: 9, per_year: 1}}"


def case(folder, *assets, **parts):
    text = town(BOILER, *assets, boiler=False, **parts)
    return load_case(write_system(folder, text, load=(4, 8, 6, 2)))


def unmet(warnings):
    return [warning for warning in warnings if "unmet" in warning]


def test_unmet_heat_is_said_with_its_worst_step(tmp_path):
    # 3 and 1 MW of 20 MWh are missing, in four hours that recur 2,190 times a year.
    [warning] = unmet(simulate(case(tmp_path), {"boiler.heat": 5}).warnings)
    assert warning.startswith(
        "20 % of the heat demand is unmet, 8760 MWh a year. "
        "The worst step lacks 3 MW, at 2019-01-01 01:00."
    )
    assert unmet(simulate(case(tmp_path), {"boiler.heat": 8}).warnings) == []


def test_the_milp_says_it_once_too(tmp_path):
    assert len(unmet(solve_milp(case(tmp_path), {"boiler.heat": 5}).warnings)) == 1


def test_each_carrier_has_one_warning(tmp_path):
    both = case(tmp_path, CHILLER, node="cooling_demand: 2", top="grid: {price: 9, co2: 0}")
    heat, cooling = unmet(simulate(both, {"boiler.heat": 5, "cold.cooling": 1.5}).warnings)
    assert "heat demand" in heat
    assert "25 % of the cooling" in cooling and "0.5 MW, at 2019-01-01 00:00" in cooling


def test_several_runs_share_one_warning(tmp_path):
    years = (
        "years: {measured: {mild: {period: {start: '2019-01-01 02:00', end: '2019-01-01 04:00'}},"
        " cold: {period: {start: '2019-01-01 00:00', end: '2019-01-01 02:00'}}}}"
    )
    [warning] = unmet(simulate(case(tmp_path, top=years), {"boiler.heat": 5}).warnings)
    assert warning.startswith(
        "Demand for heat is unmet in 2 of 2 runs, by up to 25 % or 13140 MWh a year, in run "
        "'cold'. The worst step lacks 3 MW, at 2019-01-01 01:00 in run 'cold'."
    )


def test_a_table_names_the_rows_that_fall_short(tmp_path):
    designs = pd.DataFrame({"boiler.heat": [5, 8, 7]}, index=["small", "enough", "tight"])
    [warning] = unmet(simulate(case(tmp_path), designs).attrs["warnings"])
    assert warning.startswith(
        "2 of 3 designs leave heat demand unmet, by up to 20 %: small, tight."
    )


def test_a_long_table_names_its_first_rows_and_no_size_as_a_carrier():
    [warning] = table_warnings(pd.DataFrame({"lpsp_gas": [0.5] * 12, "lpsp_x.heat": 1.0}))
    assert "gas demand" in warning and "8, 9 and 2 more" in warning


@pytest.mark.parametrize(("mw", "found"), [(5e-5, []), (2e-4, ["heat"])])
def test_rounding_is_no_shortage(mw, found):
    operation = Operation({}, {}, {}, {CITY: array(0, mw)}, {}, {}, {})
    assert list(find_shortages(build(np.full(2, 100.0)), operation)) == found
