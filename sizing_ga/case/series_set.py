"""The series of a loaded case, with all that it takes to change them without their files."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import pandas as pd

from sizing_ga import units
from sizing_ga.series.reader import Column, Origin, Reading
from sizing_ga.system.axis import Axis
from sizing_ga.technologies.parameters import Scope


@dataclass(frozen=True, eq=False)
class SeriesSet:
    """Everything is by series name, except `readings` and `hashes`."""

    supplied: dict[str, pd.Series] = field(default_factory=dict)
    readings: dict[Hashable, Reading] = field(default_factory=dict)
    axis: Axis | None = None
    columns: dict[str, Column] = field(default_factory=dict)
    apart: dict[str, pd.Series] = field(default_factory=dict)  # fitted on, on their own times
    units: dict[str, str] = field(default_factory=dict)  # base units, where they are known
    factors: dict[str, float] = field(default_factory=dict)  # by which built series were scaled
    model_inputs: frozenset[str] = frozenset()
    scheduled: frozenset[str] = frozenset()  # these keep their dates in generated years
    dated: bool = True  # false if the axis has only the nominal dates of a typical year
    notes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    hashes: dict[str, str] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()
    was_cut: bool = False
    replaced: bool = False  # the values are no longer those that were read

    def enter(self, scope: Scope) -> None:
        """Offer the series to the rest of the case, which takes irradiance in MW/m2."""
        scope.aligned = self.axis is not None
        scope.used |= {("series", name) for name in self.model_inputs}
        scope.units |= {name: units.parse_unit(unit) for name, unit in self.units.items()}
        for name, column in self.columns.items():
            if name in self.units and scope.units[name].factor != 1:
                column = replace(column, values=scope.units[name].to_base(column.values))
            scope.columns[name] = column

    def cut(self, steps: slice) -> "SeriesSet":
        assert self.axis is not None
        columns = {
            name: Column(each.values[steps], Origin(each.table.path, each.table.lines[steps]))
            for name, each in self.columns.items()
        }
        return replace(self, axis=self.axis.cut(steps), columns=columns, was_cut=True)
