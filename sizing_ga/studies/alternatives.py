"""Near-optimal designs: how far each size can go, the others being sized again around it."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Unpack

import numpy as np
import pandas as pd

from sizing_ga.case import Case
from sizing_ga.errors import InputError, SolveError
from sizing_ga.studies.parameters import whole_number
from sizing_ga.studies.running import Options, run_listed, within_folder
from sizing_ga.studies.scenarios import Scenario, listed
from sizing_ga.studies.study import OK
from sizing_ga.studies.variants import open_sizes
from sizing_ga.system import Size
from sizing_ga.system.allowed_sizes import catalogue_entries, in_choices, step_range

_ROUNDS = 10
_AIM = 0.99  # of the extra cost allowed, so that a good guess lands inside
_ENOUGH = 0.97
_CLOSE = 0.01  # of the way from the cheapest design to the end of the range
_FINEST = 5e-4  # of a size's span


@dataclass(frozen=True, eq=False)
class NearOptimal:
    """Every end of a range is a design that was run, so the true ranges are at least this wide.

    Attributes:
        least_cost: The annual cost of the cheapest design, in money a year.
        ranges: The `low`, `cheapest` and `high` value of each size, in its base unit such as MW.
        designs: The cheapest, then those that differ most from it and from each other. `extra_cost`
            is each one's annual cost above `least_cost`, as a share of that.
        warnings: Doubts, such as a range that may be wider than was found.
    """

    least_cost: float
    ranges: pd.DataFrame = field(repr=False)
    designs: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...]


@dataclass
class _Reach:
    """One end of one size's range, bracketed. Extra cost is a share of what is allowed."""

    size: Size
    start: float
    bound: float
    probes: dict[float, float] = field(default_factory=dict)  # extra cost, by value of the size

    def next_value(self) -> float | None:
        if not self.probes:
            return None if self.bound == self.start else self.bound
        away = {abs(value - self.start): extra for value, extra in self.probes.items()}
        inside = max((d for d, extra in away.items() if extra <= 1), default=0.0)
        outside = min((d for d in away if d > inside), default=inside)
        used, over = away.get(inside, 0.0), away[outside]
        finest = max(_CLOSE * inside, _FINEST * (self.size.maximum - self.size.minimum))
        discrete = self.size.step or self.size.catalogue
        if outside == inside or (not discrete and (used >= _ENOUGH or outside - inside <= finest)):
            return None
        share = 0.5
        if math.isfinite(over) and not inside:
            share = _AIM / over
        elif math.isfinite(over) and used > 0.01:  # extra cost grows about as a power of distance
            guess = inside * (outside / inside) ** (math.log(_AIM / used) / math.log(over / used))
            share = (guess - inside) / (outside - inside)
        distance = inside + min(max(share, 0.02), 0.98) * (outside - inside)
        sign = math.copysign(1, self.bound - self.start)
        ends = sorted(self.start + sign * d for d in (inside, outside))
        return _allowed_between(self.size, self.start + sign * distance, *ends)


def _allowed_between(size: Size, value: float, low: float, high: float) -> float | None:
    if size.catalogue:
        options = catalogue_entries(size)
    elif size.step:
        steps = round(value / size.step) + np.arange(-1, 2)
        options = list(np.clip(steps, *step_range(size)) * size.step)
    else:
        options = [max(value, size.minimum)]
    margin = 1e-9 * size.maximum
    options = [float(each) for each in options if low + margin < each < high - margin]
    return min(options, key=lambda each: abs(each - value), default=None)


def near_optimal(
    case: Case, *, within: float, designs: int = 3, **options: Unpack[Options]
) -> NearOptimal:
    """The range of each size among the designs that cost little more a year than the cheapest.

    Args:
        case: The case, from `load_case`.
        within: The extra annual cost allowed, as a share between 0 and 1; 0.02 is 2 %.
        designs: The most alternatives to give besides the cheapest.
        **options: `folder`, `overwrite`, `seed`, `foresight`, `jobs`, `scheduler` and `progress`,
            as for `run_study`.

    Returns:
        The `ranges` of the sizes, and the `designs` that differ most.

    Raises:
        InputError: An argument is not valid, or `folder` holds another study.
        SolveError: The search for the cheapest design failed.
    """
    if not isinstance(within, Real) or not 0 < float(within) < 1:
        raise InputError(f"within: {within!r} is not allowed; give a share, such as 0.02 for 2 %")
    count = whole_number("designs", designs, 1)
    case = case.with_changes({"search.objectives": ["annual_cost"]})
    first = run_listed(case, [Scenario("cheapest")], "cheapest", within_folder(options, "round-0"))
    if first.failed:
        raise SolveError(first.failed["cheapest"])
    best = first.table.iloc[0]
    least, sizes, chosen = best["annual_cost"], open_sizes(case.system), in_choices(case.system)
    slack = max(within * abs(least), 1e-300)
    reaches = [
        _Reach(size, float(best[size.name]), float(bound))
        for size in sizes
        for bound in (0.0 if size.optional or size.name in chosen else size.minimum, size.maximum)
    ]
    tables, warnings = [first.table], list(first.warnings)
    for number in range(1, _ROUNDS + 1):
        due = {
            f"{reach.size.name}={value!r}": (reach, value)
            for reach in reaches
            if (value := reach.next_value()) is not None
        }
        if not due:
            break
        scenarios = listed({name: {r.size.name: value} for name, (r, value) in due.items()})
        folder = within_folder(options, f"round-{number}")
        study = run_listed(case, scenarios, "cheapest", folder, strict=False)
        for name, (reach, value) in due.items():
            reason = study.failed.get(name)
            if reason and name not in study._infeasible:
                warnings.append(f"{name} could not be tried, so its range may be wider: {reason}")
            cost = math.inf if reason else study.table["annual_cost"][name]
            reach.probes[value] = (cost - least) / slack
        tables.append(study.table[study.table["status"] == OK])
    unsettled = dict.fromkeys(r.size.name for r in reaches if r.next_value() is not None)
    warnings += [f"the range of {name} was still widening, and may be wider" for name in unsettled]

    found = pd.concat([table for table in tables if len(table)])[first.table.columns]
    found = found[found["annual_cost"] <= least + slack].drop(columns=["status", "error"])
    if found["annual_cost"].min() < least - 0.1 * slack:
        warnings.append(
            f"{found['annual_cost'].idxmin()} costs less than the cheapest design that the search "
            "found, so the ranges are those of a somewhat larger share"
        )
    values = found[[size.name for size in sizes]].astype(float)
    ranges = pd.DataFrame({"low": values.min(), "cheapest": values.iloc[0], "high": values.max()})
    picked = found.iloc[_most_different(values, count)].rename_axis("design")
    picked.insert(0, "extra_cost", (picked["annual_cost"] - least) / (abs(least) or 1.0))
    return NearOptimal(float(least), ranges.rename_axis("size"), picked, tuple(warnings))


def _most_different(values: pd.DataFrame, count: int) -> list[int]:
    """From the first row on, each time the one farthest from all that are picked."""
    points = values.to_numpy()
    widths = np.ptp(points, axis=0)
    points = points / np.where(widths > 0, widths, 1.0)
    picked, distance = [0], np.full(len(points), np.inf)
    while len(picked) <= count:
        distance = np.minimum(distance, np.linalg.norm(points - points[picked[-1]], axis=1))
        if distance.max() < 1e-6:
            break
        picked.append(int(distance.argmax()))
    return picked
