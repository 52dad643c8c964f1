"""The one guard against replacing a file of the user's, for every command that writes."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from sizing_ga.errors import InputError
from sizing_ga.files.writing import check_writable_file

PROGRAM = "sizing-ga"
# What belongs to a saved result and a saved study. Each is marked by its first file.
RESULT_PARTS = ("run.json", "front.csv", "front.png", "verify.csv", "floor.json", "snapshot")
ANALYSES = ("regression", "regret", "sensitivity", "near-optimal", "appraisal", "stages")
STUDY_PARTS = ("study.json", "table.csv", "study.xlsx", *ANALYSES, "scenarios", "snapshot")


@dataclass(frozen=True)
class Inputs:
    """What a command reads. `recorded` has the name and SHA-256 of files whose place is unknown."""

    paths: tuple[Path, ...] = ()
    recorded: Mapping[str, str] = field(default_factory=dict)

    def __add__(self, other: "Inputs") -> "Inputs":
        return Inputs(self.paths + other.paths, {**self.recorded, **other.recorded})

    def include(self, file: Path) -> bool:
        if any(path.exists() and file.samefile(path) for path in self.paths):
            return True
        if file.name in (Path(name).name for name in self.recorded):
            return True  # perhaps edited since
        digests = self.recorded.values()
        return bool(digests) and hashlib.sha256(file.read_bytes()).hexdigest() in digests


def check_output(path: Path, inputs: Inputs) -> None:
    """Raise InputError unless `path` can be written, and nothing but an earlier output is lost."""
    check_writable_file(path)
    if not os.path.exists(path):
        return
    check_expendable([path], inputs)
    if path.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{path}: may be a case, which is never replaced; choose another name")
    path = path.resolve()
    for folder in path.parents:
        for kind, parts in (("front", RESULT_PARTS), ("study", STUDY_PARTS)):
            if path.relative_to(folder).parts[0] in parts and is_ours(folder / parts[0]):
                raise InputError(f"{path}: is part of a saved {kind}; choose another name")


def check_expendable(doomed: Iterable[Path], inputs: Inputs) -> None:
    """Raise InputError if a file that is about to go, or one in such a folder, is an input."""
    files = [each for path in doomed for each in (path, *path.rglob("*")) if each.is_file()]
    if lost := [file for file in files if inputs.include(file)]:
        raise InputError(
            f"{file}: is an input, which is never replaced; write somewhere else" for file in lost
        )


def is_ours(record: Path) -> bool:
    """Whether a JSON file begins by naming this program."""
    if not record.is_file():
        return False
    with record.open("rb") as file:
        return f'"program": "{PROGRAM}"'.encode() in file.read(100)
