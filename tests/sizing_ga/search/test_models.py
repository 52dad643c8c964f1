import pandas as pd
import pytest

from sizing_ga import simulate, size
from sizing_ga.milp.optimum import optimise
from sizing_ga.search import models
from sizing_ga.simulation.ensemble import Ensemble
from sizing_ga.system import HEAT, Bus
from tests.systems import CITY, array, build, pipe, plant, store, whole_case

# Merged, the village could draw on the cheap plant without limit. Relaxed, that could run at 1 MW.
NETWORK = build(
    [1, 6, 9, 4] * 3,
    Bus("village", HEAT, "village", array(0, 5, 6, 2, 0, 5, 7, 2, 0, 4, 6, 1)),
    plant("base", 10.0, (0, 30), 60.0, min_load=0.3),
    plant("peak", 30.0, (0, 30), 10.0, co2=1.0),
    plant("local", 35.0, (0, 30), 12.0, ports={"village": 1.0}, co2=1.0),
    store("tank", (0, 30), 30.0),
    pipe("pipe", CITY, "village", 4, loss=0.05),
)


@pytest.fixture
def slow(monkeypatch):
    monkeypatch.setattr(models, "_QUICK", 0)


def test_a_model_that_is_quick_anyway_is_explored_in_full():
    assert models.rough_model(Ensemble(whole_case(NETWORK), None, None)) is None


def test_a_search_on_a_rough_model_reports_and_settles_on_the_full_one(slow):
    case = whole_case(NETWORK)
    system = models.rough_model(Ensemble(case, None, None)).planner.system
    assert (len(system.buses), any(flow.committed for flow in system.flows)) == (1, False)
    front = size(case, max_designs=30)
    pd.testing.assert_frame_equal(simulate(case, front.table), front.table, check_exact=True)
    assert front.cheapest["annual_cost"] == pytest.approx(optimise(NETWORK).annual_cost, rel=0.01)


@pytest.mark.slow
def test_it_resumes_to_the_same_front_on_other_cores(slow, tmp_path):
    case, file = whole_case(NETWORK, series=pd.DataFrame()), tmp_path / "kept.npz"
    size(case, max_evaluations=300, checkpoint=file, jobs=1)
    resumed = size(case, checkpoint=file, jobs=3)
    pd.testing.assert_frame_equal(resumed.table, size(case, jobs=1).table, check_exact=True)


@pytest.mark.parametrize("most", [1, 4, 10, 50, 200])
def test_it_gives_a_front_on_any_budget(slow, most):
    front = size(whole_case(NETWORK), max_evaluations=most)
    assert front.history["evaluations"].iloc[-1] <= most
    assert front.cheapest["lpsp"] == 0
