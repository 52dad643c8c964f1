"""Which model a search explores on. That depends on the system alone, never on the clock."""

from collections.abc import Callable
from functools import partial

from sizing_ga.simulation import rough
from sizing_ga.simulation.ensemble import Ensemble
from sizing_ga.system import System

# In `rough.work`, of which a year of hours at one node has about 100,000, for two milliseconds.
_QUICK = 40_000  # below it, running a design takes no longer than choosing it
_SLOW = 250_000
_COARSE_HOURS = 3  # longer steps blur the daily swing of prices, which tanks live on
_NEGLIGIBLE = 0.03  # of the full model's work: exploring then takes a tenth of the search
_LEAST_STEPS = 1000  # in a shorter series, each peak and price spike counts too much to blur


def is_quick(simulator: Ensemble) -> bool:
    return _work(simulator, simulator.planner.system) < _QUICK


def is_slow(simulator: Ensemble) -> bool:
    return _work(simulator, simulator.planner.system) > _SLOW


def _work(simulator: Ensemble, system: System) -> float:
    return rough.work(system) * max(len(simulator.years), 1)


def rough_model(simulator: Ensemble) -> Ensemble | None:
    """None if the full model is quick, or no rougher one is twice as quick."""
    if is_quick(simulator):
        return None
    system = simulator.planner.system
    changes: list[Callable[[System], System]] = [rough.relaxed]

    def simplify(system: System) -> System:
        for change in changes:
            system = change(system)
        return system

    if rough.can_merge(system) and not simulator.case.dispatch.order:  # an order may name pipes
        changes.append(rough.merged)
    if isinstance(simulator.foresight, str):  # surprises and horizons need their own steps
        quick_enough = rough.work(simplify(system)) < _NEGLIGIBLE * rough.work(system)
        hours = 1 if quick_enough else _COARSE_HOURS
        steps = int(hours / system.step_hours + 1e-9)
        if steps > 1 and system.steps >= _LEAST_STEPS * steps:
            changes.append(partial(rough.coarsened, steps=steps))
    if 2 * rough.work(simplify(system)) > rough.work(system):
        return None
    return simulator.simplified(simplify)
