"""Run a search from a case to its front."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from sizing_ga.case import Case
from sizing_ga.errors import InputError, NoFeasibleDesign
from sizing_ga.search.archive import Archive
from sizing_ga.search.checkpoint import Checkpoint, fingerprint
from sizing_ga.search.convergence import Convergence
from sizing_ga.search.front import Front, bound_warnings, name_designs
from sizing_ga.search.goals import choose_goals, score
from sizing_ga.search.moves import Moves
from sizing_ga.search.polish import Polish
from sizing_ga.search.space import Space
from sizing_ga.simulation.designs import Sizes, read_design
from sizing_ga.simulation.ensemble import Ensemble, Foresight
from sizing_ga.simulation.simulator import CARBON_WEIGHT, count_jobs
from sizing_ga.system import Array

_POPULATION = 96
_DESIGNS_PER_GENE = 2000  # the default budget; most searches converge well before it
_PATIENCE_PER_GENE = 100  # designs without gain


def size(
    case: Case,
    *,
    seed: int = 0,
    jobs: int | None = None,
    objectives: Sequence[str] | None = None,
    caps: Mapping[str, float] | None = None,
    dispatch: str | None = None,
    foresight: Foresight | None = None,
    population: int | None = None,
    max_evaluations: int | None = None,
    known_designs: Iterable[Sizes] | pd.DataFrame = (),
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int, int], None] | None = None,
) -> Front:
    """Find the Pareto front. Arguments that are left out come from the case's `search` block.

    Args:
        seed: The same seed gives the same front, whatever the number of `jobs`.
        jobs: Cores to use; by default all.
        objectives: Any of "lcoh", "emissions_t", "lpsp", "annual_cost" and "profit", which is
            maximised. The default is the first three; with demand-side measures, "annual_cost"
            takes the place of "lcoh".
        caps: Ceilings on any of those but profit, and on "lpsp_<carrier>". Unless given, heat's
            LPSP is capped at 0.01 and that of other carriers at 0.
        dispatch: "guide_curves" or "priority", instead of the case's rule.
        foresight: The hours that the operator sees ahead; by default "perfect".
        population: Designs per generation.
        max_evaluations: Designs after which to stop, converged or not. Trimming the front's idle
            capacity takes a few more.
        known_designs: Designs to start from, such as today's system or an earlier front's table.
        checkpoint: A file that keeps what has been simulated. The same call with the same file
            resumes, and ends on the same front. The file is yours to delete afterwards.
        progress: Called after each generation with the designs simulated, the most that will be,
            and the size of the front.

    Raises:
        SolveError: No design keeps the caps. The message gives the nearest.
    """
    from sizing_ga.search.evolution import generations, trim_front  # pymoo is slow to import

    started = time.perf_counter()
    counts = {
        "seed": (seed, 0),
        "population": (population, 4),
        "max_evaluations": (max_evaluations, 1),
    }
    if problems := list(_count_problems(counts)):
        raise InputError(problems)
    goals, simulator = choose_goals(case, objectives, caps), Ensemble(case, dispatch, foresight)
    space = Space(
        simulator.hardest_system(), weighs_carbon=simulator.weighs_carbon and goals.minds_emissions
    )
    population = population or case.search.population or _POPULATION
    genes = max(len(space.free), 4)
    budget = max_evaluations or case.search.max_evaluations or _DESIGNS_PER_GENE * genes
    known, kept = _known_points(case, space, known_designs), Checkpoint()
    if checkpoint is not None:
        settings = (seed, goals, simulator.rule, simulator.foresight, population, known.tolist())
        kept = Checkpoint(Path(checkpoint), fingerprint(case, *settings))
    archive = Archive(simulator, space, goals, count_jobs(jobs), kept)
    convergence = Convergence(archive, max(_PATIENCE_PER_GENE * genes // population, 5))
    moves = Moves(archive, np.random.default_rng(seed))
    polish, converged = Polish(moves, budget), not len(space.free)
    with threadpool_limits(1):  # BLAS threads would only spin on the cores that dispatch needs
        for _ in generations(moves, known, population, budget, seed):
            converged = converged or (convergence.reached() and polish.settle())
            convergence.note()
            if progress:
                progress(len(archive), budget, len(archive.front))
            if converged:
                break
    if not len(archive.front):
        raise NoFeasibleDesign(_nearest_miss(archive))

    rows = trim_front(archive)
    kept.save()
    figures = {name: values[rows] for name, values in archive.figures.items()}
    points = archive.points[rows]
    table = simulator.table(points[:, : space.sizes], points[:, space.sizes], figures)
    order = np.lexsort(
        [score(name, figures[name]) for name in ("lpsp", "emissions_t", goals.money)]
    )
    table = table.iloc[order].reset_index(drop=True)
    named = name_designs(table, goals)
    warnings = [*case.warnings, *simulator.warnings, *bound_warnings(case.system, table, named)]
    if table["lpsp"].min() > goals.edge_lpsp:
        warnings.append("every design found leaves heat unmet; raise a `max`, or ease a cap")
    if not converged:
        warnings.append(
            f"the front was still improving after {budget} designs; raise max_evaluations"
        )
    names = [each.name for each in case.system.sizes] + [CARBON_WEIGHT]
    return Front(
        table=table.rename_axis("design"),
        named=named,
        case=case,
        objectives=goals.objectives,
        caps=goals.caps,
        seed=int(seed),
        dispatch=simulator.rule,
        foresight=simulator.foresight,
        population=int(population),
        max_evaluations=int(budget),
        known_designs=tuple(dict(zip(names, point.tolist(), strict=False)) for point in known),
        evaluations=len(archive),
        converged=bool(converged),
        history=convergence.history(),
        seconds=time.perf_counter() - started,
        warnings=tuple(warnings),
    )


def _count_problems(counts: Mapping[str, tuple[int | None, int]]) -> Iterator[str]:
    for name, (value, least) in counts.items():
        whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
        if (value is not None or name == "seed") and not (whole and (value or 0) >= least):
            yield f"{name}: {value!r} is not allowed; give a whole number of {least} or more"


def _known_points(case: Case, space: Space, given: Iterable[Sizes] | pd.DataFrame) -> Array:
    designs = [row for _, row in given.iterrows()] if isinstance(given, pd.DataFrame) else given
    points = []
    for number, design in enumerate([*designs, *case.search.known_designs], start=1):
        try:
            points.append(space.point(*read_design(case.system, design)))
        except InputError as error:
            raise InputError(f"known design {number}: {line}" for line in error.problems) from None
    return np.reshape(points, (len(points), len(space.low)))


def _nearest_miss(archive: Archive) -> str:
    row, goals = int(archive.violation.argmin()), archive.goals
    figures = {name: values[row : row + 1] for name, values in archive.figures.items()}
    broken = [
        f"{name} is {figures[name][0]:.6g}, above its cap of {goals.caps[name]:.6g}"
        for name, excess in goals.excess(figures).items()
        if excess[0] > 0
    ]
    sizes = zip(archive.space.system.sizes, archive.points[row], strict=False)
    return (
        f"None of {len(archive)} designs keeps every limit. In the nearest, "
        f"{' and '.join(broken) or 'flows that must run find no taker'}. "
        f"Its sizes: {' '.join(f'{each.name}={value:.6g}' for each, value in sizes)}. "
        "Ease that limit, or widen the sizes' ranges"
    )
