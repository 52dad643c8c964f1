"""The settings of a search: arguments come before the case's, and those before the defaults."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from sizing_ga.case import Case
from sizing_ga.errors import InputError

DESCENT, NSGA2 = "descent", "nsga2"
_LEAST = {"seed": 0, "population": 4, "max_evaluations": 1, "max_designs": 3}


@dataclass(frozen=True)
class Settings:
    """None leaves the choice to the search."""

    seed: int
    algorithm: str | None
    population: int | None
    max_evaluations: int | None
    max_designs: int | None
    min_size_share: float | None
    time_limit: float | None

    def within(self, case: Case) -> "Settings":
        """With the case's for those that are not given. Raises InputError if any is bad."""
        if problems := list(self._problems()):
            raise InputError(problems)
        missing = [name for name, value in vars(self).items() if value is None]
        theirs = vars(case.search)
        return replace(self, **{name: theirs[name] for name in missing if name in theirs})

    def _problems(self) -> Iterator[str]:
        for name, least in _LEAST.items():
            value = getattr(self, name)
            whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
            if (value is not None or name == "seed") and not (whole and value >= least):
                yield f"{name}: {value!r} is not allowed; give a whole number of {least} or more"
        if self.algorithm not in (None, DESCENT, NSGA2):
            yield f"algorithm: {self.algorithm!r} is unknown; choose {DESCENT} or {NSGA2}"
        if self.min_size_share is not None and not 0 <= _number(self.min_size_share) < 1:
            yield (
                f"min_size_share: {self.min_size_share!r} is not allowed; give a share of the "
                "peak from 0 to below 1, such as 0.005 for 0.5 %"
            )
        if self.time_limit is not None and not _number(self.time_limit) > 0:
            yield f"time_limit: {self.time_limit!r} is not allowed; give seconds above 0"


def _number(value: object) -> float:
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
