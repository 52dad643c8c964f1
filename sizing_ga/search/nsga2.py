"""Plain NSGA-II, as pymoo has it: random designs, its own crossover and mutation, nothing else."""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from sizing_ga.search.archive import Archive
from sizing_ga.search.history import volume
from sizing_ga.search.tasks import Rows

_BROKEN = 1e30  # worse in every objective than any design that keeps the caps
# It has converged once so many designs per gene add less than this share of the hypervolume.
# Its gains come in fits, and with fewer it stops in a lull.
_PATIENCE_PER_GENE, _GAIN = 200, 1e-3
_LEAST_PATIENCE = 10  # generations


def evolve(archive: Archive, known: Rows, population: int, seed: int) -> None:
    """Fill the archive until the front stops growing, or the effort is spent."""
    space = archive.space
    genes = np.random.default_rng(seed).random((population, len(space.free)))
    first = space.snap(space.from_genes(genes))
    archive.add(first[:1])  # whatever the effort
    with archive.effort.stage(1.0):
        rows = np.append(known, archive.add(first))
        if len(space.free):
            _breed(archive, rows, population, seed)


def _breed(archive: Archive, rows: Rows, population: int, seed: int) -> None:
    space, effort = archive.space, archive.effort
    algorithm = NSGA2(pop_size=population, sampling=space.to_genes(archive.points[rows]))
    problem = Problem(n_var=len(space.free), n_obj=len(archive.goals.objectives), xl=0.0, xu=1.0)
    algorithm.setup(problem, termination=NoTermination(), seed=seed)
    algorithm.ask()
    patience = max(_PATIENCE_PER_GENE * len(space.free) // population, _LEAST_PATIENCE)
    genes, past = space.to_genes(archive.points[rows]), []
    effort.expect((archive.pace, effort.most - effort.done))
    while True:
        past.append((archive.front, float(archive.violation.min())))
        if len(past) > patience and _stalled(archive, *past[-1 - patience]):
            return
        algorithm.tell(infills=Population.new(X=genes, F=_fitness(archive, rows)))
        genes = algorithm.ask().get("X")
        rows = archive.add(space.snap(space.from_genes(genes)))


def _stalled(archive: Archive, front: Rows, violation: float) -> bool:
    now = archive.front
    if not len(now):
        return bool(archive.violation.min() > (1 - _GAIN) * violation)
    return volume(archive, front, now) >= (1 - _GAIN) * volume(archive, now, now)


def _fitness(archive: Archive, rows: Rows) -> np.ndarray:
    """Caps are folded into the objectives, which ranks designs as constraint domination would.

    pymoo's own handling of constraints breaks ties with an unseeded generator.
    """
    violation = archive.violation[rows, None]
    return np.where(violation > 0, _BROKEN * (1 + violation), archive.scores(rows))
