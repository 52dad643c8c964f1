"""Keep a search's simulations on disk, so that running it again takes up where it stopped.

Only what each design gave is kept. A search is a function of its seed and of those results, so
it resumes by starting over and finding them here, and ends exactly as it would have.
"""

import hashlib
import io
import time
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from sizing_ga.case import Case
from sizing_ga.errors import InputError
from sizing_ga.files import check_writable_file, write_atomically
from sizing_ga.system import Array

FORMAT = 2
_SECONDS_BETWEEN_SAVES = 2.0


def fingerprint(case: Case, *settings: object) -> str:
    """Changes with anything that could change a result; not with the case's comments or folder."""
    digest = hashlib.sha256(repr((version("sizing-ga"), settings)).encode())
    series = case.series.to_numpy(dtype=float)
    for piece in _pieces((case.system, series, case.dispatch, case.years, case.failures)):
        digest.update(piece)
    return digest.hexdigest()


def _pieces(part: Any) -> Iterator[bytes]:
    if isinstance(part, np.ndarray):
        yield part.tobytes()
    elif is_dataclass(part):
        yield from _pieces(tuple(getattr(part, field.name) for field in fields(part)))
    elif isinstance(part, tuple | Mapping):
        for item in part.items() if isinstance(part, Mapping) else part:
            yield from _pieces(item)
    elif hasattr(part, "__array__"):  # the time axis
        yield repr((len(part), str(part[0]), str(part[-1]))).encode()
    else:
        yield repr(part).encode()


class Checkpoint:
    """Rows of results by point. Without a path, it keeps nothing."""

    def __init__(self, path: Path | None = None, identity: str = "") -> None:
        self.path, self._identity = path, identity
        self._kept: dict[bytes, Array] = {}
        self._saved, self._saved_at = 0, -np.inf
        if path is not None:
            check_writable_file(path)
            if path.exists():
                self._load(path)

    def results(self, points: Array, simulate: Callable[[Array], Array]) -> Array:
        """A row for each point; `simulate` is asked for those that are not kept."""
        if self.path is None:
            return simulate(points)
        new = points[[point.tobytes() not in self._kept for point in points]]
        if len(new):
            self._kept.update(zip(map(np.ndarray.tobytes, new), simulate(new), strict=True))
            if time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
                self.save()
        return np.array([self._kept[point.tobytes()] for point in points])

    def save(self) -> None:
        if self.path is None or len(self._kept) == self._saved:
            return
        points, content = np.frombuffer(b"".join(self._kept)), io.BytesIO()
        np.savez(
            content,
            format=FORMAT,
            identity=self._identity,
            points=points.reshape(len(self._kept), -1),
            results=np.array(list(self._kept.values())),
        )
        write_atomically(self.path, content.getvalue())
        self._saved, self._saved_at = len(self._kept), time.monotonic()

    def _load(self, path: Path) -> None:
        cure = "delete it to start anew, or keep it and choose another place"
        try:
            with np.load(path, allow_pickle=False) as file:
                same = (int(file["format"]), str(file["identity"])) == (FORMAT, self._identity)
                points, results = file["points"], file["results"].astype(np.float64)
            self._kept = dict(zip(map(np.ndarray.tobytes, points), results, strict=True))
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            raise InputError(f"{path}: is not a readable checkpoint of a search; {cure}") from None
        if not same:
            raise InputError(
                f"{path}: is the checkpoint of a search with another case, other settings or "
                f"another version; run that search again to finish it, or {cure}"
            )
        self._saved = len(self._kept)
