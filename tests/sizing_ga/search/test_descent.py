import numpy as np
import pytest

from sizing_ga import load_case, size, solve_milp
from sizing_ga.milp.optimum import optimise
from sizing_ga.search.aims import Aim
from sizing_ga.search.archive import Archive
from sizing_ga.search.checkpoint import Checkpoint
from sizing_ga.search.descent import Descent, Patience
from sizing_ga.search.effort import Effort
from sizing_ga.search.firm import FirmCapacity
from sizing_ga.search.goals import choose_goals
from sizing_ga.search.jumps import improve
from sizing_ga.search.reserves import Reserves
from sizing_ga.search.space import Space
from sizing_ga.simulation.ensemble import Ensemble
from sizing_ga.system import Choice, Investment
from tests.random_cases import random_case
from tests.systems import build, plant, random_system, store, whole_case

# Storing 5 MWh halves the boiler. Neither the store's energy nor its power is of use alone.
SHIFTING = build(
    [0, 10],
    plant("boiler", 1.0, (0, 20), 100.0),
    store("tank", (0, 20), 10.0, power=(0, 20), power_capex=10.0),
)
LEAST_COST = 5 * 100 + 5 * 10 + 5 * 10 + 10


def settled(system, start):
    """The annual cost that a descent from these sizes ends on, with no unmet heat."""
    case, space = whole_case(system), Space(system, weighs_carbon=False)
    goals = choose_goals(case, None, {"lpsp": 0})
    archive = Archive(Ensemble(case, None, None), space, goals, 1, Checkpoint(), Effort(5000))
    reserves = Reserves(FirmCapacity(space), goals.caps)
    found = [Descent(archive, Aim(reserves), np.random.default_rng(0), reserves.first, 0.3)]
    archive.run(found[0].start(space.point(np.array(start, float), 0.0)[None]))
    archive.run(improve(found, Patience(1e-5, 3, 0.01), 2))
    assert archive.figures["lpsp"][found[0].row] < 1e-9
    return archive.figures["annual_cost"][found[0].row]


@pytest.mark.parametrize("start", [[10, 0, 0], [20, 20, 20], [5, 5, 5], [0, 0, 0]])
def test_a_store_gets_its_energy_and_its_power_from_any_start(start):
    assert settled(SHIFTING, start) == pytest.approx(LEAST_COST, rel=1e-3)


@pytest.mark.parametrize(("fixed", "start", "cost"), [(50, [0, 10], 120), (5, [10, 0], 115)])
def test_plant_is_built_only_if_it_earns_its_fixed_cost(fixed, start, cost):
    # Each of its 10 MW saves 1.
    lumpy = plant("lumpy", 1.0, (0, 20), Investment(fixed=fixed, per_unit=9.0))
    system = build([10, 10], plant("boiler", 1.0, (0, 20), 10.0), lumpy)
    assert settled(system, start) == pytest.approx(cost, rel=1e-4)


def test_the_better_alternative_of_a_choice_is_taken():
    site = Choice("site", {"gas": ("gas.heat",), "wood": ("wood.heat",)})
    system = build([4, 10], plant("gas", 9.0, (0, 20), 5.0), plant("wood", 2.0, (0, 20), 9.0), site)
    assert settled(system, [10, 0]) == pytest.approx(10 * 9 + 14 * 2, rel=1e-4)


def test_a_store_that_cannot_refill_between_peaks_is_found_out():
    # Each peak alone would need only 6 MW and the tank's 4. Between them it can take in just 1.
    tank = store("tank", 4)
    system = build([0, 10, 5, 10], plant("boiler", 1.0, (0, 20), 100.0), tank)
    assert settled(system, [10, 4]) == pytest.approx(7 * 100 + 25, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("options", [{"nodes": 3}, {"carriers": True}, {"discrete": True}])
def test_the_cheapest_design_is_near_the_milp_on_generated_systems(seed, options):
    system = random_system(seed, 48, **options)
    best = optimise(system).annual_cost
    found = size(whole_case(system), objectives=["annual_cost"], caps={"lpsp": 0}).cheapest
    assert -1e-4 <= (found["annual_cost"] - best) / abs(best) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_plant_grows_together_with_the_connection_that_limits_it(tmp_path, seed):
    case = load_case(random_case(tmp_path, 27, 504, terms=True))
    assert "gas.power" in {each.name for each in case.system.sizes}
    front = size(case, objectives=["annual_cost"], caps={"lpsp": 0}, seed=seed, jobs=1)
    assert front.cheapest["annual_cost"] < 1.05 * solve_milp(case).bound
