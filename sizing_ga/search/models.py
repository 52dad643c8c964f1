"""Which model a search explores on. That depends on the system alone, never on the clock."""

from collections.abc import Callable
from functools import partial

from sizing_ga.simulation import rough
from sizing_ga.simulation.ensemble import Ensemble
from sizing_ga.system import System

# In `rough.work`, of which a year of hours at one node has about 80,000, for a millisecond or two.
_QUICK = 40_000  # below it, running a design takes no longer than choosing it
_SLOW = 400_000
_COARSE_HOURS = 3  # longer steps blur the daily swing of prices, which tanks live on
_LEAST_STEPS = 100  # a shorter series has too few to average


def is_quick(simulator: Ensemble) -> bool:
    return _work(simulator, simulator.planner.system) < _QUICK


def is_slow(simulator: Ensemble) -> bool:
    return _work(simulator, simulator.planner.system) > _SLOW


def _work(simulator: Ensemble, system: System) -> float:
    return rough.work(system) * max(len(simulator.years), 1)


def rough_model(simulator: Ensemble) -> Ensemble | None:
    """None unless the full model is slow, and a rougher one at least twice as quick."""
    if not is_slow(simulator):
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
        hours = _COARSE_HOURS if _work(simulator, simplify(system)) > _SLOW else 1
        steps = int(hours / system.step_hours + 1e-9)
        if steps > 1 and system.steps >= _LEAST_STEPS * steps:
            changes.append(partial(rough.coarsened, steps=steps))
    if 2 * rough.work(simplify(system)) > rough.work(system):
        return None
    return simulator.simplified(simplify)
