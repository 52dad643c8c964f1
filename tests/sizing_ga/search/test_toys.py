import numpy as np
import pytest

from sizing_ga import load_case, size
from sizing_ga.example import write_example
from sizing_ga.search.toys import peak_sizes
from sizing_ga.system import HEAT, Bus
from tests.systems import CITY, array, build, grid, pipe, plant, store, whole_case

CHEAPEST = {"objectives": ["annual_cost"], "caps": {"lpsp": 0}}


def topped(capex, bounds=(0, 50), **sizing):
    """The existing boiler lacks 0.1 MW of a peak of 100 MW, and the fuel costs 1,000."""
    top = plant("top", 10.0, bounds, capex, sizing=sizing)
    return whole_case(build([100], plant("old", 10.0, 99.9), top))


def test_each_size_is_measured_against_the_peak_that_it_can_reach():
    system = build(
        [10, 4],
        Bus("village", HEAT, "village", array(1, 3)),
        grid(50.0),
        plant("main", 1.0, (0, 20)),
        plant("chp", 1.0, (0, 20), ports={CITY: 0.5, "power": 1.0}),
        plant("wind", 0.0, (0, 20), ports={"power": 1.0}),
        plant("pump", 0.0, (0, 20), ports={"village": 1.0, "power": -0.3}),
        store("tank", (0, 20), bus="village"),
        pipe("pipe", CITY, "village", (0, 20)),
    )
    assert peak_sizes(system) == pytest.approx([11, 22, 3, 3, 3, 3])


@pytest.mark.parametrize(
    ("case", "options", "built"),
    [
        (topped(1.0), {}, 0.5),
        (topped(0.1), {"min_size_share": 0.02}, 2),
        (topped(1.0), {"min_size_share": 0}, 0.1),
        (topped(1.0, (0, 0.4)), {}, 0.1),  # the case's own range is that small
        (topped(1.0, step=0.2), {}, 0.2),
        (topped(1.0, catalogue=(0.3, 5)), {}, 0.3),
        (topped(100.0), {}, 0.15),  # 0.5 MW would cost 3 % more
    ],
)
def test_no_size_is_a_toy_unless_the_case_asks_for_it_or_it_is_worth_it(case, options, built):
    front = size(case, **CHEAPEST, **options)
    assert front.cheapest["top.heat"] == pytest.approx(built, rel=5e-3)


def test_a_known_design_keeps_its_small_plant():
    front = size(topped(1.0), known_designs=[{"top.heat": 0.11}], **CHEAPEST)
    assert front.cheapest["top.heat"] == 0.11


@pytest.mark.slow
def test_the_demo_s_front_holds_no_toy_plant(tmp_path):
    case = load_case(write_example(tmp_path))
    sizes = size(case).table[[each.name for each in case.system.sizes]].to_numpy()
    assert 100 < len(sizes) <= 300
    assert np.min(sizes[sizes > 0]) >= 0.005 * case.series["load"].max()
