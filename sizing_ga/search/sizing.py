"""Run a search from a case to its front."""

import inspect
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from sizing_ga.case import Case
from sizing_ga.cores import count_jobs
from sizing_ga.errors import InputError, NoFeasibleDesign
from sizing_ga.search import toys
from sizing_ga.search.archive import Archive
from sizing_ga.search.cautions import bound_warnings, unmet_heat_warnings
from sizing_ga.search.checkpoint import Checkpoint, fingerprint
from sizing_ga.search.effort import Effort
from sizing_ga.search.front import Front, name_designs
from sizing_ga.search.goals import choose_goals, score
from sizing_ga.search.history import history
from sizing_ga.search.models import is_slow
from sizing_ga.search.selection import select
from sizing_ga.search.settings import DESCENT, NSGA2, Settings
from sizing_ga.search.space import Space
from sizing_ga.search.stages import Stages
from sizing_ga.search.tasks import Rows
from sizing_ga.simulation.ensemble import Ensemble, Foresight
from sizing_ga.simulation.simulating import Sizes, read_design
from sizing_ga.simulation.simulator import CARBON_WEIGHT
from sizing_ga.system import Array

# A descent needs only a fair start. NSGA-II's is near pymoo's 100, and divides among cores.
_POPULATION = {DESCENT: 24, NSGA2: 96}
_DESIGNS_PER_GENE = 2000  # the default budget, of which a descent needs a tenth or two
_MAX_DESIGNS = 300  # about 0.3 % apart in cost along the edge; half as many of a slow model
_OVERTIME = 1.1  # times a time limit: until when idle capacity is still trimmed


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
    progress: Callable[..., None] | None = None,
    algorithm: str | None = None,
    max_designs: int | None = None,
    min_size_share: float | None = None,
    time_limit: float | None = None,
) -> Front:
    """Find the Pareto front. Arguments that are left out come from the case's `search` block.

    Args:
        case: The case, from `load_case`.
        seed: The same seed gives the same front, whatever the number of `jobs`.
        jobs: Cores to use; by default all.
        objectives: Any of "lcoh", "emissions_t", "lpsp", "annual_cost" and "profit", which is
            maximised. The default is the first three; with demand-side measures, "annual_cost"
            takes the place of "lcoh".
        caps: Ceilings on any of those but profit, and on "lpsp_<carrier>". They are in money per
            MWh, money or tonnes a year, or shares of demand. Unless given, heat's LPSP is capped at
            0.01 and that of other carriers at 0.
        dispatch: "guide_curves" or "priority", instead of the case's rule.
        foresight: The hours that the operator sees ahead; by default "perfect".
        population: Random designs to start from, by default 24; for NSGA-II, designs per
            generation, by default 96.
        max_evaluations: Designs after which to stop, converged or not. By default 2,000 for each
            free variable, and at least 8,000. Trimming the front's idle capacity takes a few more.
        known_designs: Designs to start from, such as today's system or an earlier front's table.
        checkpoint: A file that keeps what has been simulated. The same call with the same file
            resumes, and ends on the same front. The file is yours to delete afterwards.
        progress: Called after each batch with the designs simulated, the most that will be, and
            the size of the front. If it has a parameter `seconds_left`, that gets an estimate.
        algorithm: "descent", the default, or "nsga2" for pymoo's plain NSGA-II.
        max_designs: The most designs on the front; by default 300, or 150 if each is slow to run.
        min_size_share: No size is searched between zero and this share of the peak that it
            serves; by default 0.005.
        time_limit: Seconds after which to return the best front so far, as not converged.

    Returns:
        The designs that no other beats, with their figures and sizes in `table`.

    Raises:
        InputError: An option or a known design is not valid, or `checkpoint` is of another search.
        SolveError: No design keeps the caps. The message gives the nearest.
    """
    given = Settings(
        seed, algorithm, population, max_evaluations, max_designs, min_size_share, time_limit
    ).within(case)
    effort = Effort(0, given.time_limit or math.inf)
    goals, simulator = choose_goals(case, objectives, caps), Ensemble(case, dispatch, foresight)
    share = toys.DEFAULT_SHARE if given.min_size_share is None else float(given.min_size_share)
    space = Space(
        simulator.hardest_system(),
        weighs_carbon=simulator.weighs_carbon and goals.minds_emissions,
        toy_share=share,
    )
    algorithm = given.algorithm or DESCENT
    population = int(given.population or _POPULATION[algorithm])
    designs = int(given.max_designs or _MAX_DESIGNS // (2 if is_slow(simulator) else 1))
    effort.most = int(given.max_evaluations or _DESIGNS_PER_GENE * max(len(space.free), 4))
    known, kept = _known_points(case, space, known_designs), Checkpoint()
    if checkpoint is not None:
        settings = (seed, goals, simulator.rule, simulator.foresight, population, known.tolist())
        kept = Checkpoint(Path(checkpoint), fingerprint(case, *settings, algorithm, designs, share))
    archive = Archive(simulator, space, goals, count_jobs(jobs), kept, effort)
    if progress:
        effort.report = _reporter(progress, archive)
    with threadpool_limits(1):  # BLAS threads would only spin on the cores that dispatch needs
        seeded, barred = archive.add(known), np.zeros(0, np.intp)
        if algorithm == DESCENT:
            barred = Stages(archive, designs, seed).run(population)
        else:
            from sizing_ga.search.nsga2 import evolve  # pymoo is slow to import

            evolve(archive, seeded, population, seed)
        if not len(archive.front):
            raise NoFeasibleDesign(_nearest_miss(archive))
        converged, effort.report = not effort.cut_short, lambda: None
        growth = history(archive)
        rows = select(archive, designs, seeded, barred, _OVERTIME)
    kept.save()

    table = _table(archive, rows)
    named = name_designs(table, goals)
    warnings = [
        *case.warnings,
        *simulator.warnings,
        *bound_warnings(case.system, table, named),
        *unmet_heat_warnings(simulator, goals, table, named),
        *(() if converged else _why_stopped(effort)),
    ]
    names = [each.name for each in case.system.sizes] + [CARBON_WEIGHT]
    return Front(
        table=table,
        named=named,
        case=case,
        objectives=goals.objectives,
        caps=goals.caps,
        seed=int(seed),
        dispatch=simulator.rule,
        foresight=simulator.foresight,
        algorithm=algorithm,
        population=population,
        max_evaluations=effort.most,
        max_designs=designs,
        min_size_share=share,
        time_limit=effort.seconds if math.isfinite(effort.seconds) else None,
        known_designs=tuple(dict(zip(names, point.tolist(), strict=False)) for point in known),
        evaluations=effort.done,
        converged=converged,
        history=growth,
        seconds=effort.elapsed,
        warnings=tuple(warnings),
    )


def _reporter(progress: Callable[..., None], archive: Archive) -> Callable[[], None]:
    effort = archive.effort
    try:
        asks = "seconds_left" in inspect.signature(progress).parameters
    except (TypeError, ValueError):  # some built-in functions have no signature
        asks = False

    def report() -> None:
        more = {"seconds_left": effort.seconds_left()} if asks else {}
        progress(effort.done, max(effort.most, effort.done), len(archive.front), **more)

    return report


def _table(archive: Archive, rows: Rows) -> pd.DataFrame:
    """The cheapest first."""
    keys = ("lpsp", "emissions_t", archive.goals.money)
    rows = rows[np.lexsort([score(name, archive.figures[name][rows]) for name in keys])]
    figures = {name: values[rows] for name, values in archive.figures.items()}
    points, sizes = archive.points[rows], archive.space.sizes
    return archive.simulator.table(points[:, :sizes], points[:, sizes], figures).rename_axis(
        "design"
    )


def _why_stopped(effort: Effort) -> Iterator[str]:
    if effort.out_of_time:
        yield (
            f"the search has not converged: it was cut short to keep the time limit of "
            f"{effort.seconds:g} s; raise the limit for a better front"
        )
    if effort.out_of_designs:
        yield f"the front was still improving after {effort.most} designs; raise max_evaluations"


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
        f"Ease that limit, or widen the sizes' ranges{_more_effort(archive.effort)}"
    )


def _more_effort(effort: Effort) -> str:
    if effort.out_of_time:
        return "; or raise the time limit, which cut the search short"
    return "; or raise max_evaluations, which cut the search short" if effort.cut_short else ""
