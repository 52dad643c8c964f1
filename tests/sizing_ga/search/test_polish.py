import numpy as np
import pytest

from sizing_ga import size
from sizing_ga.search.archive import Archive
from sizing_ga.search.checkpoint import Checkpoint
from sizing_ga.search.convergence import Convergence
from sizing_ga.search.goals import choose_goals
from sizing_ga.search.moves import Moves
from sizing_ga.search.polish import Polish
from sizing_ga.search.space import Space
from sizing_ga.simulation.ensemble import Ensemble
from sizing_ga.system import Investment
from tests.systems import build, plant, store, whole_case

# Storing 5 MWh halves the boiler. Neither the store's energy nor its power is of use alone.
SHIFTING = build(
    [0, 10],
    plant("boiler", 1.0, (0, 20), 100.0),
    store("tank", (0, 20), 10.0, power=(0, 20), power_capex=10.0),
)
LEAST_COST = 5 * 100 + 5 * 10 + 5 * 10 + 10


def polished(system, start, budget=5000):
    """From an archive of one design and the largest: its verdict, cheapest cost and length."""
    case, space = whole_case(system), Space(system, weighs_carbon=False)
    goals = choose_goals(case, None, None)
    archive = Archive(Ensemble(case, None, None), space, goals, 1, Checkpoint())
    archive.add(np.array([[*start, 0.0], space.high]))
    settled = Polish(Moves(archive, np.random.default_rng(0)), budget).settle()
    met = archive.figures["lpsp"] < 1e-9
    return settled, archive.figures["annual_cost"][met].min(), len(archive)


def test_a_store_that_is_stuck_at_zero_is_built_and_the_search_must_go_on():
    settled, cost, _ = polished(SHIFTING, [10, 0, 0])
    assert cost == pytest.approx(LEAST_COST, rel=0.01)
    assert not settled


def test_plant_that_does_not_earn_its_fixed_cost_is_left_out():
    # Each MW of it saves 1, but building any of it costs 50.
    lumpy = plant("lumpy", 1.0, (0, 20), Investment(fixed=50.0, per_unit=9.0))
    system = build([10, 10], plant("boiler", 1.0, (0, 20), 10.0), lumpy)
    assert polished(system, [0, 10])[1] == pytest.approx(10 * 10 + 20, rel=1e-4)


def test_at_the_optimum_the_search_may_stop():
    settled, cost, _ = polished(SHIFTING, [5, 5, 5])
    assert settled
    assert cost == pytest.approx(LEAST_COST)


@pytest.mark.parametrize("budget", [2, 3, 17, 40])
def test_the_budget_cuts_it_short(budget):
    settled, _, simulated = polished(SHIFTING, [10, 0, 0], budget)
    assert (settled, simulated) == (False, budget)


def test_a_search_that_stalls_at_once_still_ends_at_the_cheapest_design(monkeypatch):
    monkeypatch.setattr(Convergence, "reached", lambda _: True)
    front = size(whole_case(SHIFTING), population=4)
    assert front.converged
    assert front.cheapest["annual_cost"] == pytest.approx(LEAST_COST, rel=0.01)
