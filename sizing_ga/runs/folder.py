"""The result folder: a front, with all that is needed to reopen it on another machine."""

import dataclasses
import hashlib
import json
import os
import platform
import shutil
import tempfile
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from pydantic import BaseModel, Field, ValidationError

from sizing_ga.accounting.floor import Floor, Line
from sizing_ga.errors import InputError
from sizing_ga.files import (
    Inputs,
    check_expendable,
    check_writable_file,
    check_writable_folder,
    csv_text,
    json_text,
    read_designs,
    read_text,
    write_atomically,
)
from sizing_ga.files.guard import PROGRAM, RESULT_PARTS, is_ours

if TYPE_CHECKING:
    from sizing_ga.search import Front

FORMAT = 1
RUN, FRONT, PLOT, VERIFY, FLOOR, _ = RESULT_PARTS
CASE, SERIES = "snapshot/case.yaml", "snapshot/series.csv"
# Not the floor: a folder of 0.3.0 may hold a file of the user's by that name.
RESULT_FILES = (RUN, FRONT, PLOT, VERIFY, CASE, SERIES)
PAGE, PAGE_MARK = "report.html", b'<meta name="generator" content="sizing-ga">'
_LIBRARIES = (PROGRAM, "numpy", "numba", "pandas", "pymoo", "moocore", "highspy", "piqp")


class Settings(BaseModel):
    objectives: tuple[str, ...]
    caps: dict[str, float | None]  # JSON has no infinity, so a lifted cap is null
    dispatch: str
    foresight: float | str | None = None
    population: int
    max_evaluations: int
    known_designs: tuple[dict[str, float | str], ...]
    algorithm: str | None = None
    max_designs: int | None = None
    min_size_share: float | None = None
    time_limit: float | None = None


class Run(BaseModel):
    """What is read back from run.json."""

    inputs: dict[str, str]
    seed: int
    settings: Settings
    evaluations: int
    converged: bool
    seconds: float
    named: dict[str, int]
    warnings: tuple[str, ...]
    history: dict[str, list[int | float | None]]
    files: dict[str, str]


class SavedFloor(BaseModel):
    """floor.json. `front` is the digest of the front.csv that it was proved for."""

    program: str = PROGRAM
    front: str
    lines: tuple[dict[str, float], ...] = Field(min_length=1)
    gaps: dict[int, float] = Field(min_length=1)
    max_lpsp: dict[str, float]
    notes: tuple[str, ...]
    seconds: float


def write_result(
    front: "Front", folder: Path, image: Callable[[], bytes], *, overwrite: bool
) -> Path:
    """The plot's `image` is asked for last, so that another process may still be drawing it."""
    from sizing_ga.case.snapshot import write_snapshot

    check_destination(folder, overwrite=overwrite, inputs=front.case._files)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".sizing-ga-new-", dir=folder) as name:
        draft = Path(name)
        write_snapshot(front.case, (draft / CASE).parent)
        write_atomically(draft / FRONT, csv_text(front.table))
        write_atomically(draft / RUN, json_text(_record(front, draft)))
        if front.floor is not None:
            check_floor_destination(folder)
            _write_floor(front.floor, draft)
        write_atomically(draft / PLOT, image())
        check_destination(folder, overwrite=overwrite)  # another run may have finished meanwhile
        _swap(draft, folder)
    return folder


def save_floor(front: "Front", folder: Path, image: Callable[[], bytes]) -> None:
    """Add the floor of the front that `folder` holds, and its new plot."""
    assert front.floor is not None
    if not read_designs(folder / FRONT).equals(front.table):
        raise InputError(f"{folder}: got another front meanwhile; prove its floor again")
    _write_floor(front.floor, folder)
    write_atomically(folder / PLOT, image())


def _write_floor(floor: Floor, folder: Path) -> None:
    saved = SavedFloor(
        front=file_digest(folder / FRONT),
        lines=tuple(line._asdict() for line in floor.lines),
        gaps=dict(zip(floor.gaps.index, floor.gaps, strict=True)),
        max_lpsp=floor.max_lpsp,
        notes=floor.notes,
        seconds=floor.seconds,
    )
    write_atomically(folder / FLOOR, json_text(saved.model_dump(mode="json")))


def check_floor_destination(folder: Path) -> None:
    check_writable_file(folder / FLOOR)
    if os.path.lexists(folder / FLOOR) and not is_ours(folder / FLOOR):
        raise InputError(f"{folder / FLOOR}: is not a floor of sizing-ga, and is kept; move it")


def _read_floor(folder: Path) -> Floor | None:
    if not is_ours(path := folder / FLOOR):
        return None
    cure = "delete it, or run `verify --floor` again"
    try:
        saved = SavedFloor.model_validate_json(read_text(path))
        lines = tuple(Line(**line) for line in saved.lines)
    except (ValidationError, TypeError):
        raise InputError(f"{path}: is damaged; {cure}") from None
    if saved.front != file_digest(folder / FRONT):
        raise InputError(f"{path}: is of another front; {cure}")
    gaps = pd.Series(saved.gaps, name="gap").rename_axis("design")
    return Floor(lines, gaps, saved.max_lpsp, saved.notes, saved.seconds)


def load_front(folder: str | os.PathLike[str]) -> "Front":
    """Reopen a result folder. It needs nothing outside the folder, and runs no code from it.

    Args:
        folder: A folder that `save_front` or `sizing-ga size` wrote.

    Returns:
        The front, with its case, and with its floor if one was proved.

    Raises:
        InputError: The folder holds no result, was edited or damaged, or has a newer format.
    """
    return dataclasses.replace(read_front(Path(folder)), floor=_read_floor(Path(folder)))


def read_front(folder: Path) -> "Front":
    """Without its floor."""
    run = read_run(folder)
    if problems := list(_changes(folder, run)):
        raise InputError(problems)
    table = read_designs(folder / FRONT)
    if lost := [name for name, row in run.named.items() if row not in table.index]:
        raise _damaged(folder / RUN, f"{', '.join(lost)} is not a row of {FRONT}")
    if len({len(column) for column in run.history.values()}) > 1:
        raise _damaged(folder / RUN, "the columns of history differ in length")

    from sizing_ga.case import load_case
    from sizing_ga.search import Front

    return Front(
        table=table,
        named=run.named,
        case=dataclasses.replace(load_case(folder / CASE), inputs=run.inputs),
        objectives=run.settings.objectives,
        caps={k: float("inf") if cap is None else cap for k, cap in run.settings.caps.items()},
        seed=run.seed,
        dispatch=run.settings.dispatch,
        foresight=run.settings.foresight
        or ("none" if run.settings.dispatch == "priority" else "perfect"),
        population=run.settings.population,
        max_evaluations=run.settings.max_evaluations,
        known_designs=run.settings.known_designs,
        algorithm=run.settings.algorithm,
        max_designs=run.settings.max_designs,
        min_size_share=run.settings.min_size_share,
        time_limit=run.settings.time_limit,
        evaluations=run.evaluations,
        converged=run.converged,
        seconds=run.seconds,
        history=pd.DataFrame(run.history),
        warnings=run.warnings,
    )


def inputs_of(front: "Front") -> Inputs:
    """The files that a saved front was made from, which now lie anywhere."""
    return Inputs(recorded=front.case.inputs)


def result_files_in(folder: Path) -> list[str]:
    """The names that a result would take, and that are taken already."""
    taken = [name for name in RESULT_FILES if os.path.lexists(folder / name)]
    return taken + _maps_in(folder) + [FLOOR] * is_ours(folder / FLOOR)


def snapshot_files(folder: Path) -> list[str]:
    return [CASE, SERIES, *_maps_in(folder)]


def _maps_in(folder: Path) -> list[str]:
    return sorted(f"snapshot/{path.name}" for path in folder.glob("snapshot/map-*.geojson"))


def is_report(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return PAGE_MARK in file.read(1000)


def check_destination(folder: Path, *, overwrite: bool, inputs: Inputs | None = None) -> None:
    """Raise InputError unless a front can be saved in `folder`. Creates nothing.

    A snapshot may be sized again in its own folder, since it is written back as it was read.
    """
    check_writable_folder(folder)
    check_writable_folder((folder / CASE).parent)
    taken = result_files_in(folder)
    if not taken:
        return
    try:
        record = _read_record(folder)
    except InputError:
        foreign = taken
    else:
        _check_format(folder, record)
        foreign = [name for name in taken if (folder / name).is_dir()]
    if foreign:
        raise InputError(
            f"{folder / name}: is in the way, and no readable {RUN} shows it to be a result of "
            "sizing-ga, so it is never overwritten; move it, or choose another folder"
            for name in foreign
        )
    if not overwrite:
        raise InputError(
            f"{folder}: holds an earlier result; choose another folder, or replace the result "
            "with --overwrite (overwrite=True in Python)"
        )
    check_expendable((folder / name for name in (FRONT, VERIFY)), inputs or Inputs())


def read_run(folder: Path) -> Run:
    record = _read_record(folder)
    _check_format(folder, record)
    try:
        return Run.model_validate(record)
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
        raise _damaged(folder / RUN, ", ".join(faults)) from error


def _read_record(folder: Path) -> dict[str, Any]:
    path = folder / RUN
    if not os.path.lexists(path) and (folder / "study.json").is_file():
        raise InputError(
            f"{folder}: is a study, not a front; run it with `find: front`, and give a scenario's "
            f"folder, such as {folder / 'scenarios' / '00000'}"
        )
    if not os.path.lexists(path):
        raise InputError(f"{folder}: has no {RUN}; give a folder that `sizing-ga size` wrote")
    try:
        record = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise _damaged(path, f"line {error.lineno} is not JSON") from error
    if not isinstance(record, dict) or record.get("program") != PROGRAM:
        raise InputError(f"{path}: is not ours; give a folder that `sizing-ga size` wrote")
    return record


def _check_format(folder: Path, record: dict[str, Any]) -> None:
    found = record.get("format")
    if type(found) is not int or found < 1:
        raise _damaged(folder / RUN, "it states no format")
    if found > FORMAT:
        raise InputError(
            f"{folder / RUN}: has result format {found}, and this version knows up to {FORMAT}; "
            "upgrade sizing-ga"
        )


def _damaged(path: Path, fault: str) -> InputError:
    return InputError(f"{path}: is damaged ({fault}); restore it, or size the case again")


def _changes(folder: Path, run: Run) -> Iterable[str]:
    for name in (FRONT, *snapshot_files(folder)):
        path = folder / name
        if not path.is_file():
            yield f"{path}: is missing; restore it, or size the case again"
        elif file_digest(path) != run.files.get(name):
            yield f"{path}: was edited or damaged after the run; restore it, or size the case again"


def file_digest(path: Path) -> str:
    # Git on Windows rewrites line ends, which changes no figure.
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _record(front: "Front", draft: Path) -> dict[str, Any]:
    return {
        "program": PROGRAM,
        "format": FORMAT,
        "saved": datetime.now(UTC).isoformat(timespec="seconds"),
        "case": front.case.name,
        "currency": front.case.currency,
        "inputs": front.case.inputs,
        "seed": front.seed,
        "settings": {
            "objectives": front.objectives,
            "caps": front.caps,
            "dispatch": front.dispatch,
            "foresight": front.foresight,
            "population": front.population,
            "max_evaluations": front.max_evaluations,
            "known_designs": front.known_designs,
            "algorithm": front.algorithm,
            "max_designs": front.max_designs,
            "min_size_share": front.min_size_share,
            "time_limit": front.time_limit,
        },
        "versions": {"python": platform.python_version()} | {n: version(n) for n in _LIBRARIES},
        "evaluations": front.evaluations,
        "converged": front.converged,
        "seconds": front.seconds,
        "named": front.named,
        "warnings": front.warnings,
        "files": {name: file_digest(draft / name) for name in (FRONT, *snapshot_files(draft))},
        "history": front.history.to_dict("list"),
    }


def _swap(draft: Path, folder: Path) -> None:
    """Move the draft's files in, or on any failure put everything back.

    run.json leaves first and arrives last, so a mix of two results never passes for one. The
    earlier files are deleted only at the end, so they outlive even a killed process.
    """
    earlier = Path(tempfile.mkdtemp(prefix=".sizing-ga-earlier-", dir=folder))
    moves = [(folder / name, earlier / name) for name in result_files_in(folder)]
    if is_report(folder / PAGE):  # it shows the earlier front
        moves.append((folder / PAGE, earlier / PAGE))
    moves += [(draft / name, folder / name) for name in reversed(result_files_in(draft))]
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(exist_ok=True)
            begun.append((source, target))
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                os.replace(target, source)
        shutil.rmtree(earlier)
        raise
    shutil.rmtree(earlier)
