"""The cheapest capacity to add to a design, so that it meets a target for LPSP.

Candidates are tried on a few years that stand for those with a shortfall. What is returned has
been run through all the years.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from sizing_ga.accounting.economics import capacity_cost
from sizing_ga.runs.trial import Trial
from sizing_ga.search.firm import FirmCapacity
from sizing_ga.search.space import Space
from sizing_ga.system import Array

_STRATA = 12
_ROUNDS = 5
_MARGIN = 0.95  # of the target: aiming a little lower spares most second rounds
_RANGE = 1e-4  # the least addition tried, as a share of the most
_HALVINGS = 9  # of that range on a log scale, which leaves 2 %


@dataclass(frozen=True, eq=False)
class Reinforcement:
    """Capacity to add, and the design's figures with it over the same years.

    Attributes:
        met: Whether `lpsp` is within `target`. If no addition was found, nothing is added.
        added: MW or MWh by size; empty if nothing is.
        added_cost: Their capital and fixed O&M a year, which is what was minimised.
        annual_cost: The mean, with the addition and its effect on operation.
    """

    target: float
    met: bool
    added: dict[str, float] = field(default_factory=dict)
    added_cost: float = 0.0
    lpsp: float = 0.0
    annual_cost: float = 0.0


def reinforce(
    trial: Trial,
    sizes: Array,
    weight: float,
    years: pd.DataFrame,
    target: float,
    progress: Callable[[int, int], None] | None,
) -> Reinforcement:
    system = trial.ensemble.case.system
    space = Space(system, weighs_carbon=False)
    design, outcome = sizes, years
    for _ in range(_ROUNDS):
        if outcome["lpsp"].mean() <= target:
            break
        passes = _screen(trial, weight, outcome["lpsp"].to_numpy(), _MARGIN * target)
        found = _Search(space, design, passes).cheapest()
        if found is None:
            break
        design, outcome = found, trial.run(found, weight, progress=progress)
    met = bool(outcome["lpsp"].mean() <= target)
    if not met:
        design, outcome = sizes, years
    added = zip(system.sizes, (design - sizes).tolist(), strict=True)
    return Reinforcement(
        target=target,
        met=met,
        added={size.name: more for size, more in added if more > 0},
        added_cost=float(capacity_cost(system, design) - capacity_cost(system, sizes)),
        lpsp=float(outcome["lpsp"].mean()),
        annual_cost=float(outcome["annual_cost"].mean()),
    )


def _screen(trial: Trial, weight: float, lpsp: Array, aim: float) -> Callable[[Array], bool]:
    """A quick test of a design. The worst years stand for themselves, milder ones for many."""
    ranked = np.argsort(-lpsp, kind="stable")[: np.count_nonzero(lpsp)]
    edges = np.unique(np.rint(np.geomspace(1, len(ranked) + 1, _STRATA + 1)).astype(int)) - 1
    if len(ranked) <= _STRATA:
        edges = np.arange(len(ranked) + 1)
    strata = [ranked[first:end] for first, end in pairwise(edges)]
    numbers = [int(members[(len(members) - 1) // 2]) for members in strata]
    stands_for = np.array([lpsp[members].sum() for members in strata]) / lpsp[numbers] / len(lpsp)
    known: dict[bytes, bool] = {}

    def passes(design: Array) -> bool:
        if (key := design.tobytes()) not in known:
            shares = trial.run(design, weight, numbers)["lpsp"].to_numpy()
            known[key] = bool(shares @ stands_for <= aim)
        return known[key]

    return passes


class _Search:
    """Enlarges sizes within the case's ranges, and within the alternatives that are taken."""

    def __init__(self, space: Space, base: Array, passes: Callable[[Array], bool]) -> None:
        self._space, self._base, self._passes = space, base, passes
        self._point = space.point(base, 0.0)
        self._most = np.maximum(self._snap(space.bounds(self._point[None])[1][0]), base)

    def _snap(self, sizes: Array) -> Array:
        point = np.concatenate([sizes, self._point[len(sizes) :]])
        snapped = self._space.snap(point[None], up=True)[0, : len(sizes)]
        return np.where(sizes > self._base, np.maximum(snapped, self._base), self._base)

    def _cost(self, sizes: Array) -> float:
        return float(capacity_cost(self._space.system, sizes))

    def _least(self, start: Array, end: Array, test: Callable[[Array], bool]) -> Array:
        """The first design on the way from `start` to `end` for which `test` holds."""
        low, high, found = _RANGE, 1.0, end
        for _ in range(_HALVINGS):
            middle = (low * high) ** 0.5
            design = self._snap(start + middle * (end - start))
            if test(design):
                high, found = middle, design
            else:
                low = middle
        return found

    def cheapest(self) -> Array | None:
        """Each size alone and each asset's sizes together; a mix if a `max` holds those back."""
        base, sizes = self._base, self._space.system.sizes
        plant = FirmCapacity(self._space).plant
        order = [i for i in dict.fromkeys([*plant, *range(len(sizes))]) if self._most[i] > base[i]]
        groups: list[tuple[int, ...]] = [(i,) for i in order]
        groups += [tuple(j for j in order if sizes[j].asset == sizes[i].asset) for i in order]
        best, held_back = None, False
        for group in dict.fromkeys(groups):
            end = np.where(np.isin(np.arange(len(base)), group), self._most, base)
            limit = np.inf if best is None else self._cost(best)
            at_max = self._cost(end) < limit
            if not at_max:
                end = self._least(base, end, lambda design: self._cost(design) >= limit)  # noqa: B023
            if self._passes(end):
                found = self._least(base, end, self._passes)
                best = found if self._cost(found) < limit else best
            else:
                held_back |= at_max and group[0] in plant
        if len(order) > 1 and (best is None or held_back):
            mix = self._mix(order, plant)
            if mix is not None and (best is None or self._cost(mix) < self._cost(best)):
                return mix
        return best

    def _mix(self, order: list[int], plant: list[int]) -> Array | None:
        """From the largest design, take back what can be, with stores before plant and after it."""
        design = self._most
        if not self._passes(design):
            return None
        best = None
        dearest_first = [i for i in reversed(order) if i in plant]
        others = [i for i in order if i not in plant]
        for sequence in dict.fromkeys([(*others, *dearest_first), (*dearest_first, *others)]):
            design = self._most
            for index in sequence:
                without = design.copy()
                without[index] = self._base[index]
                needed = not self._passes(without)
                design = self._least(without, design, self._passes) if needed else without
            if best is None or self._cost(design) < self._cost(best):
                best = design
        return best
