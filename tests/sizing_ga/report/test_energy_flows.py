import tempfile
from collections import defaultdict
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sizing_ga
from sizing_ga.report.balances import balance_of, panels_of
from sizing_ga.report.energy_flows import Place, energy_flows
from sizing_ga.report.sankey import lay_out
from tests.casefiles import town, write_system
from tests.random_cases import largest_design, random_case
from tests.small_town import write_case


def test_flows_of_a_boiler_and_a_heat_pump_that_fall_short(tmp_path):
    case = sizing_ga.load_case(write_case(tmp_path), overrides={"assets.boiler.efficiency": 0.8})
    result = sizing_ga.simulate(case, {"boiler.heat": 4, "pump.heat": 3})
    flows = energy_flows(case.system, result.operation)
    assert {(a.name, b.name): mwh / 8760 for (a, b), mwh in flows.items()} == pytest.approx(
        {
            ("gas, bought", "boiler"): 5,
            ("boiler", "heat"): 4,
            ("boiler", "Conversion losses"): 1,
            ("grid, bought", "power"): 1,
            ("power", "pump"): 1,
            ("Ambient or waste heat", "pump"): 2,
            ("pump", "heat"): 3,
            ("Unmet heat", "heat"): 3,
            ("heat", "heat demand at town"): 10,
        }
    )


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(0, 1000))
def test_carriers_balance_in_the_sankey_and_the_duration_curve(seed):
    with tempfile.TemporaryDirectory() as folder:
        case = sizing_ga.load_case(random_case(folder, seed, 120, terms=seed % 2))
    operation = sizing_ga.simulate(case, largest_design(case.system)).operation
    flows, net = energy_flows(case.system, operation), defaultdict(float)
    for (source, target), mwh in flows.items():
        net[source] -= mwh
        net[target] += mwh
    for place, mwh in net.items():
        if place.kind == "carrier":
            assert abs(mwh) < 1e-4 * max(flows.values()), place
    sankey = lay_out(flows)
    boxes = sorted(sankey.boxes, key=lambda box: (box.column, box.top))
    assert all(a.top + a.height < b.top for a, b in pairwise(boxes) if a.column == b.column)
    for panel in panels_of(case.system):
        balance = balance_of(case.system, operation, *panel)
        if balance.demand.any():
            _, load, layers = balance.by_duration()
            assert load[0] == balance.demand.max()
            assert sum(mw for _, mw, _ in layers) == pytest.approx(load, abs=1e-3 * load[0])


def test_a_loop_is_cut_open_at_its_smallest_flow():
    wind, power, cell = Place("plant", "wind"), Place("carrier", "power"), Place("plant", "cell")
    sankey = lay_out({(wind, power): 9.0, (power, cell): 5.0, (cell, power): 2.0})
    assert {(band.source, band.target): band.mwh for band in sankey.bands} == {
        ("wind", "power"): 9,
        ("power", "cell"): 5,
        ("cell", "cell to power (loops back)"): 2,
        ("cell to power (looped back)", "power"): 2,
    }


def test_a_store_s_heat_pump_lifts_stored_heat_and_no_ambient_heat(tmp_path):
    free = "waste: {type: boiler, fuel: gas, efficiency: 1, heat: 20 MW, availability: x}"
    pit = "pit: {type: heat_store, energy: 3 MWh, discharge: 6 MW, discharge_cop: 4}"
    text = town(free, pit, top="grid: {price: 60, co2: 0}")
    case = sizing_ga.load_case(write_system(tmp_path, text, load=(4, 8), x=(1, 0)))
    flows = energy_flows(case.system, sizing_ga.simulate(case, {}).operation)
    into = {a.name: mwh / 4380 for (a, b), mwh in flows.items() if b.name == "pit, heat pump"}
    assert into == pytest.approx({"pit, discharge": 3, "power": 1})
