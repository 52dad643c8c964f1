"""The study folder: a record of what is to run, and a file for each scenario that has."""

import hashlib
import json
import math
import os
import shutil
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from sizing_ga.case import Case
from sizing_ga.case.networks import map_hashes
from sizing_ga.case.preset_assets import table_in_use
from sizing_ga.case.snapshot import write_snapshot
from sizing_ga.errors import InputError
from sizing_ga.files import (
    check_expendable,
    check_writable_folder,
    json_text,
    read_text,
    write_atomically,
)
from sizing_ga.files.guard import PROGRAM, STUDY_PARTS
from sizing_ga.runs.folder import CASE, file_digest, snapshot_files
from sizing_ga.studies.scenarios import Scenario
from sizing_ga.studies.tasks import Outcome
from sizing_ga.studies.workers import Failure

FORMAT = 1
RECORD, TABLE, WORKBOOK, *_, _SCENARIOS, _SNAPSHOT = STUDY_PARTS


class Entry(BaseModel):
    """A scenario. `inputs` has its value at each path that any scenario changes."""

    name: str
    changes: dict[str, Any]
    design: dict[str, float | str] | None
    labels: dict[str, str]
    built: dict[str, float]
    inputs: dict[str, Any]

    def scenario(self) -> Scenario:
        return Scenario(self.name, self.changes, design=self.design, _built=self.built)


class Record(BaseModel):
    """study.json."""

    program: str = PROGRAM
    format: int = FORMAT
    fingerprint: str
    versions: dict[str, str]
    case: str
    currency: str
    inputs: dict[str, str]
    find: str
    seed: int
    foresight: float | None = None  # hours; None where it is not limited
    scenarios: list[Entry]


class Checkpoint(BaseModel):
    """A scenario that has ended. Numbers that JSON cannot hold are text, such as "inf"."""

    fingerprint: str
    error: str = ""
    infeasible: bool = False
    figures: dict[str, float] = {}
    design: dict[str, float] = {}
    indicators: dict[str, float] = {}
    choices: dict[str, str] = {}
    warnings: tuple[str, ...] = ()
    files: dict[str, str] = {}  # SHA-256 by path in the study folder
    versions: dict[str, str] = {}  # only if it ran with others than those in study.json


def digest_of(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def data_digest(case: Case) -> str:
    """Of what the case has read from other files: its series, maps and presets."""
    time, maps = case.system.time, map_hashes(case._document)
    values = hashlib.sha256(case.series.to_numpy(dtype=float).tobytes()).hexdigest()
    read = [values, list(case.series), str(time[0]), str(time[-1]), len(time), maps]
    presets = table_in_use(case._document)
    return digest_of([*read, presets] if presets else read)


def read_record(folder: Path) -> Record:
    path = folder / RECORD
    if not os.path.lexists(path):
        raise InputError(f"{folder}: has no {RECORD}; give a folder that `sizing-ga study` wrote")
    try:
        content = json.loads(read_text(path))
        if not isinstance(content, dict) or content.get("program") != PROGRAM:
            raise InputError(f"{path}: is not ours, so it is left alone; choose another folder")
        if content["format"] > FORMAT:
            raise InputError(
                f"{path}: has study format {content['format']}, and this version knows up to "
                f"{FORMAT}; upgrade sizing-ga"
            )
        return Record.model_validate(content)
    except (json.JSONDecodeError, ValidationError, KeyError, TypeError) as error:
        raise InputError(f"{path}: is damaged; restore it, or choose another folder") from error


class Store:
    def __init__(self, folder: Path, record: Record) -> None:
        self.folder, self.record = folder, record
        self._snapshot_hashes: dict[str, str] = {}
        self._first_versions = record.versions  # those in study.json, which a resumed study keeps

    def open(self, case: Case, *, overwrite: bool) -> None:
        """Start the study here, or accept the folder as an earlier run of the very same one."""
        folder = self.folder
        check_writable_folder(folder)
        taken = [name for name in STUDY_PARTS[1:] if os.path.lexists(folder / name)]
        if not os.path.lexists(folder / RECORD):
            if taken:
                raise InputError(
                    f"{folder / name}: is in the way, and no {RECORD} shows it to be a study's, "
                    "so it is never overwritten; move it, or choose another folder"
                    for name in taken
                )
        elif (earlier := read_record(folder)) and overwrite:
            # A snapshot that serves as the case is written back as it was read.
            check_expendable((folder / name for name in taken if name != _SNAPSHOT), case._files)
            for name in taken:
                _remove(folder / name)
        elif earlier.fingerprint != self.record.fingerprint:
            raise InputError(
                f"{folder}: holds a study of another case, other scenarios or other settings; "
                "choose another folder, or replace it with --overwrite (overwrite=True in Python)"
            )
        else:
            self._first_versions = earlier.versions
        # The record comes first: it marks whatever follows as ours, however the run ends.
        if overwrite or not (folder / RECORD).exists():
            write_atomically(folder / RECORD, json_text(self.record.model_dump()))
        self._snapshot_hashes = self._snapshot(case, folder)

    def other_versions(self, checkpoint: Checkpoint) -> list[str]:
        """The libraries that a scenario ran with in another version than the record's."""
        used = checkpoint.versions or self._first_versions
        return [name for name, version in self.record.versions.items() if used.get(name) != version]

    def _snapshot(self, case: Case, home: Path) -> dict[str, str]:
        write_snapshot(case, home / _SNAPSHOT)
        return self._hashes(home)

    def _hashes(self, home: Path) -> dict[str, str]:
        paths = (home / name for name in snapshot_files(home))
        return {path.relative_to(self.folder).as_posix(): file_digest(path) for path in paths}

    def home(self, number: int) -> Path:
        """The folder of a scenario's front or snapshot. Numbers keep users' text out of paths."""
        return self.folder / _SCENARIOS / f"{number:05}"

    def save(self, number: int, result: Outcome | Failure, own_case: Case | None) -> None:
        """The checkpoint is written last, so a scenario that has one is whole."""
        content: dict[str, Any] = {"fingerprint": self.record.fingerprint}
        if self.record.versions != self._first_versions:
            content["versions"] = self.record.versions
        home = self.home(number)
        _remove(home)
        if isinstance(result, Failure):
            content |= {"error": result.reason, "infeasible": result.infeasible}
        else:
            for name, data in result.files.items():
                write_atomically(home / name, data)
            if result.files:
                files = self._hashes(home)
            else:
                files = self._snapshot(own_case, home) if own_case else self._snapshot_hashes
            for key in ("figures", "design", "indicators"):
                numbers = getattr(result, key).items()
                content[key] = {k: v if math.isfinite(v) else str(v) for k, v in numbers}
            content |= {"choices": result.choices, "warnings": result.warnings, "files": files}
        write_atomically(home.with_suffix(".json"), json_text(content))

    def checkpoint(self, number: int) -> Checkpoint | None:
        """None if the scenario has not ended, or if its file is damaged or another study's."""
        try:
            text = self.home(number).with_suffix(".json").read_bytes()
            found = Checkpoint.model_validate_json(text)
        except (FileNotFoundError, ValidationError):
            return None
        return found if found.fingerprint == self.record.fingerprint else None

    def checked_case(self, number: int, files: dict[str, str]) -> tuple[Path, bool]:
        """The snapshot that a scenario ran on, and whether its changes are made in it already."""
        own = (self.home(number) / CASE).relative_to(self.folder).as_posix() in files
        home = self.home(number) if own else self.folder
        for path in (home / name for name in snapshot_files(home)):
            name = path.relative_to(self.folder).as_posix()
            if not path.is_file() or file_digest(path) != files.get(name):
                raise InputError(f"{path}: is missing or was edited after the run; restore it")
        return home / CASE, own


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
