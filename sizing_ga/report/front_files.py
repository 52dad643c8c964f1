"""Save a front or its floor in a result folder, with the plot that belongs to it."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from sizing_ga.accounting.floor import Floor
from sizing_ga.report.painter import paint_here
from sizing_ga.runs.folder import check_floor_destination, read_front, save_floor, write_result
from sizing_ga.runs.proof import find_floor

if TYPE_CHECKING:
    from sizing_ga.search import Front


def save_front(front: "Front", folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
    """Write a front, its plot, the record of its run and a snapshot of its case to `folder`.

    Args:
        front: What `size` or `load_front` returned.
        folder: The result folder, which is made if need be. Other files in it are never touched.
        overwrite: Replace an earlier result there, and remove its checks, floor and report.

    Returns:
        The path of the folder.

    Raises:
        InputError: The folder cannot be written, holds an earlier result and `overwrite` is false,
            or holds a file of yours under a result's name.
    """
    return write_result(front, Path(folder), paint_here(front), overwrite=overwrite)


def prove_floor(
    front: "Front | str | os.PathLike[str]",
    *,
    time_limit: float | None = None,
    solver: str = "auto",
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Floor:
    """Prove a lower bound on the annual cost at every level of emissions, in up to ten solves.

    Args:
        front: A Front, or a result folder, which gets the floor as floor.json and in its plot.
        time_limit: Seconds for each solve. On a long series they go into branching on what is
            built, which raises the floor of a case with fixed costs, steps or choices.
        solver: "auto", "piqp" or "highs".
        jobs: Cores to use; by default all.
        progress: Called with the solves done and the most that there will be.

    Returns:
        The floor, with the gap of each design that leaves no heat unmet.

    Raises:
        InputError: An option or the folder is not valid.
        SolveError: No solve gave a bound, or a design lies below it.
    """
    if not isinstance(front, str | os.PathLike):
        return find_floor(front, time_limit=time_limit, solver=solver, jobs=jobs, progress=progress)
    folder, saved = Path(front), read_front(Path(front))
    check_floor_destination(folder)
    floor = find_floor(saved, time_limit=time_limit, solver=solver, jobs=jobs, progress=progress)
    saved = replace(saved, floor=floor)
    save_floor(saved, folder, paint_here(saved))
    return floor
