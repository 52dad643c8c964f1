"""NSGA-II, with designs proposed along the edge joining each generation's offspring."""

from collections.abc import Iterator

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from sizing_ga.search.archive import Archive, Rows
from sizing_ga.search.edge import Edge
from sizing_ga.search.moves import Moves
from sizing_ga.system import Array

_NSGA_SHARE = 0.25  # of each generation's designs
_BROKEN = 1e30  # worse in every objective than any design that keeps the caps
_TRIM_ROUNDS = 6


def generations(
    moves: Moves, known: Array, population: int, budget: int, seed: int
) -> Iterator[None]:
    """Fill the archive, pausing after each generation, until the budget of designs is spent."""
    archive, space = moves.archive, moves.space
    edge = Edge(archive, moves)
    first = np.concatenate([known, moves.starters(population)])
    rows = archive.add(first[: max(budget, len(known))])
    yield
    if not len(space.free):
        return
    offspring = max(int(_NSGA_SHARE * population), 2)
    algorithm = NSGA2(
        pop_size=population,
        n_offsprings=offspring,
        sampling=space.to_genes(archive.points[rows]),
        eliminate_duplicates=False,
    )
    problem = Problem(n_var=len(space.free), n_obj=len(archive.goals.objectives), xl=0.0, xu=1.0)
    algorithm.setup(problem, termination=NoTermination(), seed=seed)
    algorithm.ask()
    while len(archive) < budget:
        algorithm.tell(infills=_individuals(archive, rows))
        bred = space.snap(space.from_genes(algorithm.ask().get("X")))
        points = np.concatenate([bred, edge.propose(population - offspring)])
        rows = archive.add(points[: budget - len(archive)])
        yield


def _individuals(archive: Archive, rows: Rows) -> Population:
    """Caps are folded into the objectives, which ranks designs as constraint domination would.

    pymoo's own handling of constraints breaks ties with an unseeded generator.
    """
    rows = np.unique(rows)
    scores, violation = archive.scores(rows), archive.violation[rows, None]
    if "lpsp" in archive.goals.objectives:  # crowd the designs towards no unmet heat
        scores[:, archive.goals.objectives.index("lpsp")] **= 0.5
    scores = np.where(violation > 0, _BROKEN * (1 + violation), scores)
    return Population.new(X=archive.space.to_genes(archive.trimmed[rows]), F=scores)


def trim_front(archive: Archive) -> Rows:
    """The front, with idle capacity taken out of its designs unless it buys reliability."""
    dropped, front = np.zeros(0, np.intp), archive.front
    tried = dropped
    for _ in range(_TRIM_ROUNDS):
        idle = front[(archive.trimmed[front] != archive.points[front]).any(axis=1)]
        idle = np.setdiff1d(idle, tried)
        if not len(idle):
            break
        lean = archive.add(archive.trimmed[idle])
        lpsp = archive.figures["lpsp"]
        as_good = (lpsp[lean] <= lpsp[idle] * (1 + 1e-3) + 1e-9) & (archive.violation[lean] == 0)
        dropped, tried = np.union1d(dropped, idle[as_good]), np.union1d(tried, idle)
        front = archive.best_of(np.setdiff1d(np.concatenate([front, lean]), dropped))
    return front
