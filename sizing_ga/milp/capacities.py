"""The columns and rows of the sizes: their allowed values, their cost and the choices."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sizing_ga.accounting.economics import yearly_cost
from sizing_ga.errors import InputError
from sizing_ga.milp.program import Builder, Columns
from sizing_ga.system import Array, Size, System
from sizing_ga.system.allowed_sizes import allows_zero, catalogue_entries, members, step_range

CURVE_TOLERANCE = 5e-4
# No finite set of lines follows a power law to a relative tolerance all the way to zero.
CURVE_FLOOR = 1e-4  # of the largest size


@dataclass(frozen=True, eq=False)
class Capacity:
    """A size in the program, with the least and the most that it can be."""

    size: Size
    column: Columns
    low: float
    high: float

    @property
    def pinned(self) -> bool:
        return self.low == self.high

    def read(self, values: Array, speck: float) -> float:
        """The allowed value nearest to the solver's. A `speck` or less stands for zero."""
        size, value = self.size, float(values[self.column[0]])
        if self.pinned:
            return self.high
        if size.catalogue:
            nearest = min(catalogue_entries(size), key=lambda entry: abs(entry - value))
        else:
            nearest = size.step * round(value / size.step) if size.step else value
            nearest = min(max(nearest, size.minimum), size.maximum)
        if self.low == 0 and value <= max(abs(value - nearest), speck):
            return 0.0
        return float(nearest)


def add_capacities(
    builder: Builder, system: System, pinned: Mapping[str, float]
) -> dict[str, Capacity]:
    # For each size, and each choice that it is in, the alternatives that would build it.
    takers: dict[str, list[Columns]] = {size.name: [] for size in system.sizes}
    for choice in system.choices:
        if pinned.keys() >= set(members(choice)):
            continue
        taken = builder.binaries(len(choice.alternatives))
        builder.total([(taken, 1.0)], 1.0, 1.0)
        for name in members(choice):
            takers[name].append(taken[[name in names for names in choice.alternatives.values()]])

    capacities = {}
    for size in system.sizes:
        choices = takers[size.name]
        if size.name in pinned:
            value = pinned[size.name]
            capacity = Capacity(size, builder.columns(1, value, value), value, value)
            builder.offset += float(yearly_cost(size, value))
        else:
            add = _add_catalogue if size.catalogue else _add_range
            capacity = add(builder, size, may_be_zero=size.optional or bool(choices))
        capacities[size.name] = capacity
        for taken in choices:
            builder.total([(capacity.column, 1.0), (taken, -_finite(size, capacity.high))], upper=0)
        if choices and not allows_zero(size):
            least = min(catalogue_entries(size)) if size.catalogue else size.minimum
            terms = [(capacity.column, 1.0), *((taken, -least) for taken in choices)]
            builder.total(terms, lower=least * (1 - len(choices)))
    return capacities


def _add_catalogue(builder: Builder, size: Size, *, may_be_zero: bool) -> Capacity:
    entries = np.unique(catalogue_entries(size) + [0.0] * may_be_zero)
    if not len(entries):
        raise InputError(f"size {size.name}: no catalogue entry is within its bounds. Widen them")
    column = builder.columns(1, entries[0], entries[-1])
    picked = builder.binaries(len(entries), yearly_cost(size, entries))
    builder.total([(picked, 1.0)], 1.0, 1.0)
    builder.total([(column, -1.0), (picked, entries)], 0.0, 0.0)
    return Capacity(size, column, entries[0], entries[-1])


def _add_range(builder: Builder, size: Size, *, may_be_zero: bool) -> Capacity:
    first, last = size.minimum, size.maximum
    may_be_zero = may_be_zero or first == 0
    if size.step:
        least, most = step_range(size)
        if least > most and not may_be_zero:
            raise InputError(f"size {size.name}: no whole step is within its bounds. Widen them")
        first, last = (least * size.step, most * size.step) if least <= most else (0.0, 0.0)
    low = 0.0 if may_be_zero else first
    investment, share = size.investment, size.yearly_share

    if low == first and (size.is_linear or not (share or size.fixed_per_year)):
        column = builder.columns(1, low, last, share * investment.per_unit)
    else:
        column = builder.columns(1, low, last)
        sizes, money = cost_curve(size, first, _finite(size, last))
        _add_curve(builder, column, sizes, share * money + size.fixed_per_year, may_be_zero)
    if size.step:
        steps = builder.columns(1, 0.0, round(last / size.step), integer=True)
        builder.total([(column, 1.0), (steps, -size.step)], 0.0, 0.0)
    return Capacity(size, column, low, last)


def cost_curve(size: Size, first: float, last: float) -> tuple[Array, Array]:
    """Corners of the investment in a size that is built. The lines never lie above the true cost,
    so the solver's bound is a true bound."""
    investment = size.investment
    exponent = investment.exponent
    if investment.points:
        given, money = zip(*investment.points, strict=True)
        sizes = np.unique(np.clip([first, *given, last], first, last))
        return sizes, investment.fixed + np.interp(sizes, given, money)

    sizes = np.unique([first, last])
    if exponent != 1 and exponent > 0 and first < last:
        start = max(first, CURVE_FLOOR * last)
        # Over a ratio r, a line misses x^e by about |e (e - 1)| ln(r)^2 / 8 of its value.
        spacing = 0.95 * math.sqrt(8 * CURVE_TOLERANCE / abs(exponent * (exponent - 1)))
        count = math.ceil(math.log(last / start) / min(spacing, 0.5))
        sizes = np.unique([first, *np.geomspace(start, last, count + 1)])
        if size.step and (last - first) / size.step <= len(sizes):
            sizes = np.linspace(first, last, round((last - first) / size.step) + 1)
        elif exponent > 1:
            sizes, growth = _tangents(sizes, exponent)
            return sizes, investment.fixed + investment.per_unit * growth
    return sizes, investment.fixed + investment.per_unit * sizes**exponent


def _tangents(sizes: Array, exponent: float) -> tuple[Array, Array]:
    """The corners where the tangents to a convex power law at `sizes` meet."""
    slopes, intercepts = exponent * sizes ** (exponent - 1), (1 - exponent) * sizes**exponent
    meet = -np.diff(intercepts) / np.diff(slopes)
    heights = intercepts[:-1] + slopes[:-1] * meet
    return (
        np.array([sizes[0], *meet, sizes[-1]]),
        np.array([sizes[0] ** exponent, *heights, sizes[-1] ** exponent]),
    )


def _add_curve(
    builder: Builder, column: Columns, sizes: Array, money: Array, may_be_zero: bool
) -> None:
    """Tie a size to the filled shares of a curve's segments.

    Segments that get dearer fill in order by themselves. So a binary is needed only before a
    cheaper one, and for the jump from nothing to the first corner.
    """
    widths, rises = np.diff(sizes), np.diff(money)
    if may_be_zero and (sizes[0] or money[0]):
        gate = builder.binaries(1, money[0])
    else:
        gate = builder.columns(1, 1.0, 1.0, money[0])
    filled = builder.columns(len(widths), 0.0, 1.0, rises)
    builder.total([(column, -1.0), (gate, sizes[0]), (filled, widths)], 0.0, 0.0)

    slopes = rises / widths
    falls = np.flatnonzero(np.diff(slopes) < -1e-12 * np.abs(slopes[1:])) + 1
    runs = np.split(filled, falls)
    for number, run in enumerate(runs):
        if number:
            gate = builder.binaries(1)
            builder.rows([(runs[number - 1], 1.0), (gate, -1.0)], lower=0.0)
        builder.rows([(run, 1.0), (gate, -1.0)], upper=0.0)


def _finite(size: Size, value: float) -> float:
    if math.isinf(value):
        raise InputError(f"size {size.name}: the MILP needs its largest value. Give it a max")
    return value
