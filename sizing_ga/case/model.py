"""A validated case, and its cut to a period."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sizing_ga.case.document import Document
from sizing_ga.case.risks import Failures, Years
from sizing_ga.case.schema import Dispatch
from sizing_ga.case.series_set import SeriesSet
from sizing_ga.errors import InputError
from sizing_ga.files import Inputs
from sizing_ga.system import HEAT, System
from sizing_ga.system.axis import Axis, Moment


@dataclass(frozen=True)
class SearchSettings:
    """The case's `search` block in base units. None leaves the choice to the search."""

    objectives: tuple[str, ...] | None = None
    caps: dict[str, float] = field(default_factory=dict)
    population: int | None = None
    max_evaluations: int | None = None
    known_designs: tuple[dict[str, float], ...] = ()
    algorithm: str | None = None
    max_designs: int | None = None
    min_size_share: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A case file, validated and lowered to a system. `load_case` makes one.

    Attributes:
        name: The case's `name`, or else that of its file without the ending.
        currency: The code of the currency that all money is in, such as "EUR".
        series: A column for each series in its base unit, indexed by the start of each step.
        series_units: The base unit of each series, such as "MW", by name.
        warnings: Doubts about entries that are valid. They are never raised or printed.
        inputs: The SHA-256 of the case file and of each file that it names.
    """

    name: str
    currency: str
    path: Path
    system: System
    series: pd.DataFrame
    series_units: Mapping[str, str]
    warnings: tuple[str, ...]
    inputs: Mapping[str, str]
    dispatch: Dispatch
    search: SearchSettings
    _axis: Axis
    _document: Document  # the file's entries as text, with the overrides made
    _sources: SeriesSet  # all that was read, so that a change needs no file
    years: Years | None = None
    failures: Failures | None = None

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {len(self.system.sizes)} sizes, {self._axis.describe()}>"

    def with_changes(self, overrides: Mapping[str, Any]) -> "Case":
        """A variant of the case. Only series that it lacks are read from files.

        Args:
            overrides: New values by dotted path, as in `{"fuels.gas.price": "50 EUR/MWh"}`. A bare
                number is in the entry's base unit, and None removes the entry.

        Returns:
            A new, validated case. This one stays as it is.

        Raises:
            InputError: A path cannot be followed, or the changed case is not valid.
        """
        from sizing_ga.case.loading import change_case

        return change_case(self, overrides)

    @property
    def _files(self) -> Inputs:
        return Inputs((self.path, *(self.path.parent / name for name in self.inputs)))

    def refuse_risks(self, engine: str) -> None:
        """Internal: raise InputError for the blocks that a method for one year would miss."""
        if declared := [key for key in ("years", "failures") if getattr(self, key)]:
            raise InputError(
                self._document.at(
                    (key,),
                    f"{engine} solves the series as they are, and cannot honour `{key}`; "
                    "remove the block, or solve all steps",
                )
                for key in declared
            )

    def during(self, start: Moment, end: Moment) -> "Case":
        """The case cut to a period. Its figures are still per year.

        Args:
            start: The first step, as an ISO date or a step number from 0. A date without a UTC
                offset is on the series' local clock.
            end: The first step that is left out, given in the same way.

        Returns:
            A new case with only those steps.

        Raises:
            InputError: The period cannot be read, is empty, lies outside the series, or has no heat
                demand.
        """
        try:
            steps = self._axis.between(start, end)
        except InputError as error:
            raise InputError(f"{self.path}: period: {error}") from None
        axis = self._axis.cut(steps)
        system = cut_to(self.system, steps).on(axis)
        heat = [bus.demand for bus in system.buses if bus.carrier == HEAT]
        if not any(demand is not None and demand.any() for demand in heat):
            raise InputError(f"{self.path}: period: no demand from {start} to {end}; widen it")
        kept = [warning for warning in self.warnings if warning not in self._axis.warnings]
        return replace(
            self,
            system=system,
            series=self.series.iloc[steps],
            warnings=(*kept, *axis.warnings),
            _axis=axis,
            _sources=self._sources.cut(steps),
        )


def cut_to(part: Any, steps: slice | NDArray[np.intp]) -> Any:
    """A part of a system with every array in it, all of which run over time, cut to the steps."""
    if part is None or isinstance(part, str | float):
        return part
    if isinstance(part, np.ndarray):
        return part[steps].copy()
    if isinstance(part, tuple):
        return tuple(cut_to(item, steps) for item in part)
    if isinstance(part, Mapping):
        return {key: cut_to(item, steps) for key, item in part.items()}
    if is_dataclass(part) and not isinstance(part, type):
        return replace(part, **{f.name: cut_to(getattr(part, f.name), steps) for f in fields(part)})
    return part
