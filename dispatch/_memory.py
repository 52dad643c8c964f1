"""Lend working memory, so that engines of one shape, such as a system's many years, share it."""

import queue
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from dispatch._layout import Plant, Work, allocate


@lru_cache(maxsize=6)
def _idle(*shape: object) -> queue.SimpleQueue[Work]:
    return queue.SimpleQueue()


@contextmanager
def borrowed(plant: Plant, *, records: bool = False, window: bool = False) -> Iterator[Work]:
    """Kernels overwrite all that they read, but for the matrix's zeros and a window's flag."""
    counts = (
        plant.steps,
        plant.step_hours,
        len(plant.demand),
        len(plant.stores),
        len(plant.distances),
    )
    pattern = (plant.ports["entry"].tobytes(), plant.columns["committed"].tobytes())
    idle = _idle(*counts, *pattern, records, window)
    try:
        work = idle.get_nowait()
    except queue.Empty:
        work = allocate(plant, records=records)
    yield work
    idle.put(work)
