"""A linear program, put together from whole arrays of columns and rows at a time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sizing_ga.system import Array, Hourly

Columns = NDArray[np.intp]
Mask = NDArray[np.bool_]
Terms = Sequence[tuple[Columns, Hourly]]
"""Columns and their coefficients. A single column or coefficient stands for all rows."""


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `cost @ x + offset`, with bounds on x and on `matrix @ x`.

    `step` gives each column's step, counted on through all runs, or -1 if it is part of the design.
    """

    cost: Array
    offset: float
    lower: Array
    upper: Array
    integer: Mask
    step: Columns
    matrix: Any  # scipy.sparse.csc_array
    row_lower: Array
    row_upper: Array

    @property
    def investments(self) -> Mask:
        """The integers that say what is built."""
        return self.integer & (self.step < 0)

    @property
    def switches(self) -> Mask:
        """The integers that say what runs in a step."""
        return self.integer & (self.step >= 0)

    def value(self, values: Array) -> float:
        return float(self.cost @ values + self.offset)

    def charging(self, terms: Terms, price: float = 1.0) -> "Program":
        """The same program with `price` times the terms added to its cost."""
        cost = self.cost.copy()
        for columns, coefficients in terms:
            cost[columns] += price * coefficients
        return replace(self, cost=cost)

    def minimising(self, terms: Terms) -> "Program":
        return replace(self, cost=np.zeros_like(self.cost), offset=0.0).charging(terms)

    def with_ceilings(self, ceilings: dict[int, float]) -> "Program":
        """The same program with other upper bounds on some rows."""
        row_upper = self.row_upper.copy()
        row_upper[list(ceilings)] = list(ceilings.values())
        return replace(self, row_upper=row_upper)

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def holding(self, held: Mask, values: Array) -> "Program":
        """The same program with some columns fixed at their `values`."""
        return replace(
            self,
            lower=np.where(held, values, self.lower),
            upper=np.where(held, values, self.upper),
            integer=self.integer & ~held,
        )

    def with_integers_at(self, values: Array) -> "Program":
        """The LP that is left when the integers are fixed at the nearest to `values`."""
        return self.holding(self.integer, np.round(values))

    def part(self, columns: Mask, values: Array) -> tuple["Program", Mask]:
        """The program in some columns, the others being at `values`; and the rows that it keeps."""
        others = np.where(columns, 0.0, values)
        taken, matrix = self.matrix @ others, self.matrix[:, columns]
        rows = np.bincount(matrix.indices, minlength=len(taken)) > 0
        rows &= np.isfinite(self.row_lower) | np.isfinite(self.row_upper)
        smaller = Program(
            self.cost[columns],
            self.value(others),
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
            self.step[columns],
            matrix.tocsr()[rows].tocsc(),
            (self.row_lower - taken)[rows],
            (self.row_upper - taken)[rows],
        )
        return smaller, rows

    def tightened(self) -> "Program":
        """The same program, with each row that has one free column left turned into its bounds.

        That is how plant which is not built leaves the program, and speeds up its solve.
        """
        lower, upper = self.lower.copy(), self.upper.copy()
        row_lower, row_upper = self.row_lower.copy(), self.row_upper.copy()
        entries = self.matrix.tocoo()
        while True:
            free = lower < upper
            taken = self.matrix @ np.where(free, 0.0, lower)
            counts = np.bincount(entries.row, free[entries.col], len(taken))
            lone = (counts == 1) & (np.isfinite(row_lower) | np.isfinite(row_upper))
            picked = lone[entries.row] & free[entries.col]
            if not picked.any():
                return replace(
                    self, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper
                )
            rows, columns = entries.row[picked], entries.col[picked]
            ends = (np.array([row_lower[rows], row_upper[rows]]) - taken[rows]) / entries.data[
                picked
            ]
            np.maximum.at(lower, columns, ends.min(axis=0))
            np.minimum.at(upper, columns, ends.max(axis=0))
            # Bounds that cross are left as a broken row, for the solver to judge.
            crossed = lower > upper
            lower[crossed] = upper[crossed] = np.clip(upper, self.lower, self.upper)[crossed]
            done = rows[~crossed[columns]]
            row_lower[done], row_upper[done] = -np.inf, np.inf


class Builder:
    def __init__(self) -> None:
        self.offset = 0.0
        self._width = self._height = 0
        self._columns: list[Array] = [np.empty((5, 0))]
        self._rows: list[Array] = [np.empty((2, 0))]
        self._entries: list[Array] = [np.empty((3, 0))]
        self._steps, self._steps_before, self._weight = 0, 0, 1.0

    @contextmanager
    def run(self, steps: int, weight: float) -> Iterator[None]:
        """Within it, costs count `weight` times, and blocks of `steps` columns run over time."""
        self._steps, self._weight = steps, weight
        yield
        self._steps, self._steps_before, self._weight = 0, self._steps_before + steps, 1.0

    def columns(
        self,
        count: int,
        lower: Hourly = 0.0,
        upper: Hourly = np.inf,
        cost: Hourly = 0.0,
        *,
        integer: bool = False,
    ) -> Columns:
        step = self._steps_before + np.arange(count) if count == self._steps else -1
        self._columns.append(_block(count, self._weight * cost, lower, upper, integer, step))
        self._width += count
        return np.arange(self._width - count, self._width)

    def binaries(self, count: int, cost: Hourly = 0.0) -> Columns:
        return self.columns(count, 0.0, 1.0, cost, integer=True)

    def rows(self, terms: Terms, lower: Hourly = -np.inf, upper: Hourly = np.inf) -> Columns:
        """One row for each element of the arrays given. Returns their numbers."""
        shapes = [np.shape(part) for term in terms for part in term]
        (count,) = np.broadcast_shapes((1,), np.shape(lower), np.shape(upper), *shapes)
        rows = np.arange(self._height, self._height + count)
        self._entries += [_block(count, rows, *term) for term in terms]
        self._rows.append(_block(count, lower, upper))
        self._height += count
        return rows

    def total(self, terms: Terms, lower: float = -np.inf, upper: float = np.inf) -> int:
        """One row that sums all the terms. Returns its number."""
        self._entries += [_block(len(term[0]), self._height, *term) for term in terms]
        self._rows.append(_block(1, lower, upper))
        self._height += 1
        return self._height - 1

    def finish(self) -> Program:
        from scipy.sparse import csc_array

        if not self._width:
            self.columns(1, upper=0.0)  # HiGHS does not look at the rows of an empty model
        cost, lower, upper, integer, step = np.hstack(self._columns)
        row_lower, row_upper = np.hstack(self._rows)
        rows, columns, values = np.hstack(self._entries)
        places = rows.astype(np.int32), columns.astype(np.int32)
        matrix = csc_array((values, places), shape=(self._height, self._width))
        matrix.eliminate_zeros()
        kinds = integer > 0, step.astype(np.intp)
        return Program(cost, self.offset, lower, upper, *kinds, matrix, row_lower, row_upper)


def total(terms: Terms, values: Array) -> float:
    return sum(float(np.sum(values[columns] * coefficients)) for columns, coefficients in terms)


def scaled(terms: Terms, factor: float) -> Terms:
    return [(columns, factor * coefficients) for columns, coefficients in terms]


def _block(count: int, *parts: Hourly | Columns) -> Array:
    return np.array([np.broadcast_to(part, count) for part in parts], dtype=float)
