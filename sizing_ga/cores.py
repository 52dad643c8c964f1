"""How many cores to use."""

import os
from numbers import Integral

from sizing_ga.errors import InputError


def count_jobs(jobs: int | None) -> int:
    """The threads to use: by default, one for each core that this process may run on."""
    if jobs is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or jobs < 1:
        raise InputError(f"jobs: {jobs!r} is not a number of cores; give 1 or more")
    return int(jobs)
