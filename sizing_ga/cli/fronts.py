"""`size` and `demo`."""

import itertools
import math
import os
import shlex
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import sizing_ga
from sizing_ga.case import load_case
from sizing_ga.cli.arguments import Problems, read_caps, read_objectives
from sizing_ga.cli.cases import GENERATED_PRICE
from sizing_ga.cli.tables import design_rows, shortage_warnings
from sizing_ga.cli.terminal import Answer, progress_bar, warn
from sizing_ga.errors import SolveError
from sizing_ga.report.painter import Painter
from sizing_ga.report.titles import OTHER_LCOHS
from sizing_ga.runs.folder import (
    FRONT,
    PLOT,
    check_destination,
    result_files_in,
    write_result,
)
from sizing_ga.simulation.ensemble import describe_foresight
from sizing_ga.simulation.simulator import other_carriers

_EXAMPLE = "example"
_CHECKPOINT = "checkpoint.npz"


@contextmanager
def _resumable(checkpoint: Path) -> Iterator[None]:
    """A search that found nothing feasible is over, and must not block one with other caps."""
    try:
        yield
    except SolveError:
        checkpoint.unlink(missing_ok=True)
        raise


def _quoted(path: Path) -> str:
    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(str(path))


def _duration(seconds: float) -> str:
    return f"{math.ceil(seconds)} s" if seconds < 100 else f"{seconds / 60:.0f} min"


def _other_lcohs(front: "sizing_ga.Front", row: int) -> dict[str, float]:
    """A design's LCOH without support, and with its costs allocated, where the case has either."""
    system = front.case.system
    supported = any(size.grant for size in system.sizes) or any(
        "subsidy" in f.costs for f in system.flows
    )
    if not (supported or other_carriers(system)):
        return {}
    foresight = None if front.foresight == "none" else front.foresight
    design = front.table.iloc[row]
    found = sizing_ga.simulate(
        front.case, design, dispatch=front.dispatch, foresight=foresight
    ).indicators
    return {key: float(found[key]) for key in OTHER_LCOHS if key in found}


def run_size(
    path: Path,
    out: Path,
    paint: Painter,
    *,
    seed: int,
    jobs: int | None,
    objectives: Sequence[str] | None = None,
    caps: Sequence[str] | None = None,
    dispatch: str | None = None,
    foresight: str | None = None,
    max_evaluations: int | None = None,
    time_limit: float | None = None,
    algorithm: str | None = None,
    max_designs: int | None = None,
    overwrite: bool = False,
) -> Answer:
    problems = Problems()
    chosen, ceilings = read_objectives(objectives, problems), read_caps(caps, problems)
    inputs = None
    with problems.gather():
        case = load_case(path)
        inputs = case._files
    with problems.gather():
        check_destination(out, overwrite=overwrite, inputs=inputs)
    problems.raise_any()
    warn(case.warnings)
    checkpoint, started = out / _CHECKPOINT, time.monotonic()
    with _resumable(checkpoint), progress_bar("Searching") as advance:

        def progress(done: int, most: int, found: int, seconds_left: float) -> None:
            if seconds_left:
                share = 1 - seconds_left / (time.monotonic() - started + seconds_left)
                remark = f"{done:,} designs tried, about {_duration(seconds_left)} left"
                advance(round(100 * share), 100, remark)

        front = sizing_ga.size(
            case,
            seed=seed,
            jobs=jobs,
            objectives=chosen,
            caps={**case.search.caps, **ceilings},
            dispatch=dispatch,
            foresight=foresight,
            max_evaluations=max_evaluations,
            checkpoint=checkpoint,
            progress=progress,
            time_limit=time_limit,
            algorithm=algorithm,
            max_designs=max_designs,
        )
    write_result(front, out, paint(front), overwrite=overwrite)
    checkpoint.unlink(missing_ok=True)
    warnings = [*front.warnings, *shortage_warnings(front.table)]
    warn(warning for warning in warnings if warning not in case.warnings)

    rows = front.table.to_dict("index")
    named = {name: rows[at] | _other_lcohs(front, at) for name, at in front.named.items()}
    content = {
        "folder": out,
        "designs": len(rows),
        "named": {name: {"design": at} | named[name] for name, at in front.named.items()},
        "seed": front.seed,
        "foresight": front.foresight,
        "evaluations": front.evaluations,
        "converged": front.converged,
        "seconds": front.seconds,
        "warnings": list(dict.fromkeys((*case.warnings, *warnings))),
    }
    return Answer(
        content,
        [
            f"{case.name}: a front of {len(rows):,} from {front.evaluations:,} designs tried in "
            f"{front.seconds:.1f} s ({'converged' if front.converged else 'not converged'}). "
            f"Foresight: {describe_foresight(front.foresight)}.",
            design_rows(
                case, {f"{name} (row {at})": named[name] for name, at in front.named.items()}
            ),
            f"Front: {out / FRONT}\nPlot:  {out / PLOT}\n"
            f"To prove how good it is, run: sizing-ga verify {_quoted(out)} --floor",
        ],
    )


def run_demo(out: Path, paint: Painter, *, seed: int, jobs: int | None) -> Answer:
    from sizing_ga.example import write_example

    folders = itertools.chain([out], (out / f"run-{n}" for n in itertools.count(2)))
    folder = next(f for f in folders if not (result_files_in(f) or os.path.lexists(f / _EXAMPLE)))
    check_destination(folder, overwrite=False)
    path = write_example(folder / _EXAMPLE)
    answer = run_size(path, folder, paint, seed=seed, jobs=jobs)
    return Answer(
        {**answer.content, "case": path, "note": GENERATED_PRICE},
        [*answer.blocks, f"{GENERATED_PRICE}\nTo make it your own, edit {path}"],
    )
