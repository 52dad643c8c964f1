"""A study's results: one tidy table, and each scenario's case, design and front."""

import json
import math
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sizing_ga.case import Case, load_case
from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.runs.folder import CASE, load_front
from sizing_ga.search import Front
from sizing_ga.studies.parameters import as_number
from sizing_ga.studies.store import Checkpoint, Record, Store, read_record
from sizing_ga.studies.variants import variant

OK, FAILED, PENDING = "ok", "failed", "pending"


class Study:
    """What `run_study` and `load_study` return.

    Attributes:
        table: A row per scenario: its labels, its inputs in base units, `status`, the figures and
            sizes of its design (of a front, the cheapest), its indicators, and `error`.
        failed: Why each scenario failed, by name.
        warnings: Each names its scenario, unless it holds for all.
    """

    def __init__(self, store: Store, scratch: object = None) -> None:
        self._store, self._scratch = store, scratch  # a temporary folder lives as long as this
        record = store.record
        self._numbers = {entry.name: number for number, entry in enumerate(record.scenarios)}
        self._ended = [store.checkpoint(number) for number in self._numbers.values()]
        ended = {n: c for n, c in zip(self._numbers, self._ended, strict=True) if c}
        self.table = _table(record, self._ended)
        self.failed: Mapping[str, str] = {n: c.error for n, c in ended.items() if c.error}
        self._infeasible = {n for n, c in ended.items() if c.infeasible}
        self.warnings = _warnings({n: c.warnings for n, c in ended.items() if not c.error})
        if others := [names for c in ended.values() if (names := store.other_versions(c))]:
            libraries = ", ".join(dict.fromkeys(name for names in others for name in names))
            self.warnings += (
                f"{len(others)} of {len(self._numbers)} scenarios ran with another version of "
                f"{libraries}, whose figures may differ; to run them all with this one, give "
                "--overwrite (overwrite=True in Python)",
            )
        if left := len(self._numbers) - len(ended):
            self.warnings += (f"{left} scenarios have not run; run the study again to resume",)

    def __repr__(self) -> str:
        return f"<Study of {self._store.record.case!r}: {len(self.table)} scenarios>"

    def design(self, scenario: str) -> dict[str, float]:
        """The design that a scenario found or ran; of a front, the cheapest.

        Args:
            scenario: The scenario's name, as in the index of `table`.

        Returns:
            Its sizes in base units and its `carbon_weight` in money per tonne, for `simulate`.

        Raises:
            InputError: The scenario is unknown, failed, or has not run.
        """
        return dict(self._finished(scenario)[1].design)

    def case(self, scenario: str) -> Case:
        """The case as the scenario ran it, from the study's own files.

        Args:
            scenario: The scenario's name, as in the index of `table`.

        Returns:
            The case with the scenario's changes made.

        Raises:
            InputError: The scenario is unknown or has no result, or its files were changed.
        """
        number, checkpoint = self._finished(scenario)
        path, own = self._store.checked_case(number, checkpoint.files)
        if own:
            return load_case(path)
        return variant(self._base, self._store.record.scenarios[number].scenario())

    def front(self, scenario: str) -> Front:
        """The front of a scenario, in a study that was run with `find="front"`.

        Args:
            scenario: The scenario's name, as in the index of `table`.

        Returns:
            The front, read from the scenario's result folder.

        Raises:
            InputError: The scenario is unknown or has no front, or its files were changed.
        """
        number, record = self._finished(scenario)[0], self._store.record
        if record.find != "front" or record.scenarios[number].design is not None:
            raise InputError(f"scenario '{scenario}': has no front; run it with `find: front`")
        return load_front(self._store.home(number))

    def regress(self, outcome: str, *, on: str) -> pd.Series:
        """Fit a least-squares line through two columns of `table`.

        Args:
            outcome: The column to explain, such as "lcoh".
            on: The column to explain it by, such as "fuels.gas.price".

        Returns:
            `slope` and `slope_error` in the outcome's unit per base unit of `on`, `intercept`,
            `r_squared`, `p_value`, the number of `scenarios` used, and the number `left_out`
            because they lack either value.

        Raises:
            InputError: A name is no column of numbers, fewer than three rows have both values, or
                `on` does not vary.
        """
        from scipy.stats import linregress

        x, y = (numeric_column(self.table, name).to_numpy() for name in (on, outcome))
        known = np.isfinite(x) & np.isfinite(y)
        if known.sum() < 3 or not np.ptp(x[known]):
            raise InputError(
                f"regression of {outcome} on {on}: needs three results or more, in which {on} "
                "varies; add scenarios"
            )
        fit = linregress(x[known], y[known])
        figures = {
            "slope": fit.slope,
            "intercept": fit.intercept,
            "r_squared": fit.rvalue**2,
            "slope_error": fit.stderr,
            "p_value": fit.pvalue,
            "scenarios": known.sum(),
            "left_out": (~known).sum(),
        }
        return pd.Series(figures, dtype=float, name=f"{outcome} on {on}")

    @cached_property
    def _base(self) -> Case:
        return load_case(self._store.folder / CASE)

    def _finished(self, scenario: str) -> tuple[int, Checkpoint]:
        if scenario not in self._numbers:
            cure = suggest(str(scenario), self._numbers)
            raise InputError(f"scenario '{scenario}': is not in the study; {cure}")
        checkpoint = self._ended[number := self._numbers[scenario]]
        if checkpoint is None or checkpoint.error:
            why = f"it failed: {checkpoint.error}" if checkpoint else "run the study again"
            raise InputError(f"scenario '{scenario}': has no result; {why}")
        return number, checkpoint


def load_study(folder: str | os.PathLike[str]) -> Study:
    """Reopen a study folder, finished or not. It needs nothing outside the folder.

    Args:
        folder: A folder that `run_study` or `sizing-ga study` wrote.

    Returns:
        The study. Scenarios that have not run have the status "pending".

    Raises:
        InputError: The folder holds no study, is damaged, or has a newer format.
    """
    return Study(Store(Path(folder), read_record(Path(folder))))


def numeric_column(table: pd.DataFrame, name: str) -> pd.Series:
    numeric = [str(column) for column in table.select_dtypes("number")]
    if name not in numeric:
        raise InputError(f"'{name}' is no column of numbers in the table; {suggest(name, numeric)}")
    return table[name]


def _table(record: Record, ended: list[Checkpoint | None]) -> pd.DataFrame:
    def frame(key: str) -> pd.DataFrame:
        return pd.DataFrame([getattr(each, key, {}) for each in ended], index=range(len(ended)))

    results = pd.concat(
        [
            pd.Series(
                [(FAILED if c.error else OK) if c else PENDING for c in ended], name="status"
            ),
            *map(frame, ("figures", "design", "indicators")),
            frame("choices").add_prefix("choice "),
            pd.Series([each.error if each else "" for each in ended], name="error"),
        ],
        axis=1,
    )
    inputs = pd.DataFrame(index=results.index)
    for path in record.scenarios[0].inputs:
        values = _inputs([entry.inputs.get(path) for entry in record.scenarios])
        if path not in results:
            inputs[path] = values
        elif values.dtype.kind == "f":  # a pinned size is an input and a result
            inputs[path] = results.pop(path).fillna(values)
    labels = pd.DataFrame([entry.labels for entry in record.scenarios], index=results.index)
    taken = {"scenario", *inputs, *results}
    labels = labels.rename(columns=lambda axis: f"{axis} (label)" if axis in taken else axis)
    names = pd.Index([entry.name for entry in record.scenarios], name="scenario")
    return pd.concat([labels, inputs, results], axis=1).set_axis(names)


def _inputs(values: list[Any]) -> pd.Series:
    numbers = [math.nan if value is None else as_number(value) for value in values]
    if None not in numbers:
        return pd.Series(numbers, dtype=float)
    return pd.Series([v if isinstance(v, str | None) else json.dumps(v) for v in values])


def _warnings(by_scenario: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
    names: dict[str, list[str]] = {}
    for name, warnings in by_scenario.items():
        for warning in warnings:
            names.setdefault(warning, []).append(name)
    return tuple(
        warning
        if len(where) == len(by_scenario)
        else f"scenario '{where[0]}'{f' and {len(where) - 1} more' if where[1:] else ''}: {warning}"
        for warning, where in names.items()
    )
