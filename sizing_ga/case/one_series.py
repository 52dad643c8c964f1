"""One series, read as an entry of a case would be."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from sizing_ga.case import columns
from sizing_ga.case.document import Document, Place
from sizing_ga.case.overrides import as_text
from sizing_ga.case.series_set import SeriesSet
from sizing_ga.errors import InputError
from sizing_ga.technologies.parameters import Scope

_NAME = "read_series"


class _Call(Document):
    """Arguments in place of a case file, so a problem names its argument and no line."""

    def __init__(self, data: dict[str, Any]) -> None:
        self._start(Path(_NAME))  # its parent is the working folder, where files are looked for
        self.data = data

    def at(self, place: Place, message: str) -> str:
        keys = ".".join(map(str, place[2:] if place[:1] == ("series",) else place))
        return ": ".join(filter(None, (_NAME, keys, message)))


def read_series(
    file: str | os.PathLike[str],
    *,
    column: str | int | list[str | int] | None = None,
    period: str | int | Mapping[str, Any] | None = None,
    **keys: Any,
) -> pd.Series:
    """Read one series from a data file, as an entry under a case's `series` would.

    Args:
        file: A text, xlsx or Parquet file, relative to the working folder.
        column: A header, a position from 1, or a list of them to add up. Not needed if only one
            column holds numbers.
        period: The time to keep, as a case's: 2019, "2016-2018", or a mapping of `start` and `end`.
        **keys: Other keys of a series entry, such as `unit`, `timezone` and `fill`; see
            docs/series.md.

    Returns:
        The values in their base unit, such as MW or °C, by the start of each step. Its `attrs` hold
        that `unit`, which is "" if none is stated, and its `warnings`.

    Raises:
        InputError: The file cannot be read as one series, or a key is not valid.
    """
    if "model" in keys:
        raise InputError(f"{_NAME}: model: only files are read; use sizing_ga.weather for a model")
    if keys.get("align") is not None and period is None:
        raise InputError(f"{_NAME}: align: needs a `period` to lay the series onto; add one")
    entry = {"file": file, "column": column, **keys}
    call = _Call(as_text({"series": {_NAME: entry}, "period": period}))
    found = columns.read_series(call, Scope(), SeriesSet())
    call.raise_problems()
    assert found.axis is not None
    name = column if isinstance(column, str) else None
    series = pd.Series(found.columns[_NAME].values, found.axis.time, name=name)
    series.attrs = {"unit": found.units.get(_NAME, ""), "warnings": found.doubts}
    return series
