"""Work that asks for designs to be simulated, so that several pieces can share each batch."""

from collections.abc import Generator, Iterable
from contextlib import suppress
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from sizing_ga.system import Array

Rows = NDArray[np.intp]
Outcome = TypeVar("Outcome")
Task = Generator[Array, Rows, Outcome]
"""Work that yields the points that it wants simulated, and is sent their rows."""


def together(tasks: Iterable[Task[object]]) -> Task[None]:
    """Tasks side by side, so that their designs fill all cores."""
    answers: list[tuple[Task[object], Rows | None]] = [(task, None) for task in tasks]
    while True:
        asked = []
        for task, rows in answers:
            with suppress(StopIteration):
                asked.append((task, next(task) if rows is None else task.send(rows)))
        if not asked:
            return
        rows = yield np.concatenate([points for _, points in asked])
        parts = np.split(rows, np.cumsum([len(points) for _, points in asked]))
        answers = [(task, part) for (task, _), part in zip(asked, parts, strict=False)]
