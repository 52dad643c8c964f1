"""Branch and bound on the investments alone. What runs in each step stays relaxed.

Each node is one LP of the whole series, which PIQP solves in seconds and HiGHS in minutes.
"""

import heapq
import itertools
import math
from dataclasses import replace

import numpy as np

from sizing_ga.milp import highs
from sizing_ga.milp.linear import solve_linear
from sizing_ga.milp.model import Model
from sizing_ga.milp.program import Program
from sizing_ga.milp.solving import Effort, OutOfTime, Point
from sizing_ga.system import Array

_WHOLE = 1e-6  # nearer than this to a whole number is no reason to branch
# How many times worse it is to round a size down than up: first a little, since a size too small
# may leave demand unmet; and if it does, so much that all go up.
_DREAD_OF_LESS = (2.0, 1e3)


class Branching:
    """`best` is the cheapest point so far with whole investments; none lies below `bound`."""

    def __init__(self, model: Model, program: Program, effort: Effort) -> None:
        self._model, self._program = model, program
        self._open: list[tuple[float, int, Program, Point]] = []
        self._numbers = itertools.count()
        self._tried: set[bytes] = set()
        self._closed = math.inf  # the lowest bound of the nodes that need no branching
        self.best: Point | None = None
        self.timed_out = False
        root = program.relaxed()
        self._add(root, self._solve(root, effort), -math.inf)

    @property
    def bound(self) -> float:
        return min(self._closed, self._open[0][0]) if self._open else self._closed

    @property
    def lowest(self) -> Point | None:
        """The point that sets the bound, whole or not."""
        point = self._open[0][3] if self._open and self._open[0][0] < self._closed else self.best
        return point and replace(point, bound=self.bound)

    def close(self, gap: float, effort: Effort) -> None:
        """Branch until `best` is within `gap` of the bound, or the time is up."""
        try:
            while self._open and not self._within(gap):
                bound, _, node, point = self._open[0]
                self._round(node, point.values, effort)
                if self._within(gap):
                    break
                children = self._children(node, point.values)
                points = list(effort.map(lambda child: self._solve(child, effort), children))
                heapq.heappop(self._open)
                for child, its_point in zip(children, points, strict=True):
                    self._add(child, its_point, bound)
        except OutOfTime:
            self.timed_out = True

    def _within(self, gap: float) -> bool:
        if self.best is None:
            return False
        return math.isinf(gap) or replace(self.best, bound=self.bound).within(gap)

    def _solve(self, node: Program, effort: Effort) -> Point | None:
        point = solve_linear(self._model, node.tightened(), effort)
        if point is not None and point.timed_out:
            raise OutOfTime
        return point

    def _add(self, node: Program, point: Point | None, parent_bound: float) -> None:
        if point is None:
            return
        bound = max(point.bound, parent_bound)
        if self._fractions(node, point.values).any():
            heapq.heappush(self._open, (bound, next(self._numbers), node, point))
        else:
            self._closed = min(self._closed, bound)
            self._offer(point)

    def _offer(self, point: Point) -> None:
        if self.best is None or point.objective < self.best.objective:
            self.best = point

    def _fractions(self, node: Program, values: Array) -> Array:
        """How far each investment is from a whole number, as far as that matters.

        A binary of a millionth matters if it builds a millionth of something very large.
        """
        open_ = self._program.investments & (node.lower < node.upper)
        off = np.where(open_, np.abs(values - np.round(values)), 0.0)
        reach = np.maximum(abs(node.matrix[:, open_]).sum(axis=0), 1.0)
        off[open_] *= off[open_] * reach > _WHOLE
        return off

    def _children(self, node: Program, values: Array) -> list[Program]:
        """Split on the investment that hides the most cost, or else on the least whole."""
        costs = np.abs(node.cost)
        weights = costs + 1e-3 * (costs[self._program.investments].max() or 1.0)
        column = int(np.argmax(self._fractions(node, values) * weights))
        upper, lower = node.upper.copy(), node.lower.copy()
        upper[column], lower[column] = math.floor(values[column]), math.ceil(values[column])
        return [replace(node, upper=upper), replace(node, lower=lower)]

    def _round(self, node: Program, values: Array, effort: Effort) -> None:
        """Try the allowed design that is nearest to a node's sizes."""
        held = self._program.investments
        for dread in _DREAD_OF_LESS:
            whole = self._nearest(node, values, dread, effort)
            if whole is None or (key := whole[held].astype(int).tobytes()) in self._tried:
                continue
            self._tried.add(key)
            if point := self._solve(node.holding(held, whole), effort):
                self._offer(point)
            if self.best is not None:
                return

    def _nearest(self, node: Program, values: Array, dread: float, effort: Effort) -> Array | None:
        """Values for all columns, with whole investments that keep the rows among the sizes."""
        from scipy import sparse

        design = node.step < 0
        alone = abs(node.matrix) @ (~design).astype(float) == 0
        sizes = np.array([each.column[0] for each in self._model.capacities.values()])
        count, places = len(sizes), np.cumsum(design)[sizes] - 1
        # size - more + less = the node's size
        picks = sparse.eye_array(design.sum(), format="csr")[places]
        same = sparse.eye_array(count)
        blocks = [[node.matrix[:, design].tocsr()[alone], None, None], [picks, -same, same]]
        share = 1 / np.maximum(values[sizes], 1e-3 * node.upper[sizes].clip(1e-9, 1e6))
        money = 1e-3 * node.cost[design] / (np.abs(node.cost[design]).max() or 1.0)  # for ties
        rest = np.zeros(2 * count)
        small = Program(
            np.concatenate([money * self._program.integer[design], share, dread * share]),
            0.0,
            np.append(node.lower[design], rest),
            np.append(node.upper[design], rest + np.inf),
            np.append(self._program.integer[design], rest > 0),
            np.full(design.sum() + 2 * count, -1),
            sparse.block_array(blocks, format="csc"),
            np.append(node.row_lower[alone], values[sizes]),
            np.append(node.row_upper[alone], values[sizes]),
        )
        if (point := highs.solve(small, effort)) is None:
            return None
        whole = values.copy()
        whole[design] = np.round(point.values[: design.sum()])
        return whole
