"""Scenarios: named changes to a case, sweeps, and their cross products."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from sizing_ga.case import Case
from sizing_ga.case.overrides import as_text
from sizing_ga.case.study_block import StudyBlock
from sizing_ga.errors import InputError
from sizing_ga.simulation.simulating import Sizes
from sizing_ga.studies.parameters import read_span
from sizing_ga.technologies.parameters import Scope

MOST_SCENARIOS = 1_000_000


@dataclass(frozen=True)
class Scenario:
    """A variant of a case.

    Attributes:
        name: Its row in the study's table; no two scenarios may share one.
        changes: Values by dotted path, as for `Case.with_changes`. The name of a size, such as
            "tank.energy", pins that size.
        design: Sizes in MW and MWh to run in this scenario, in place of a search.
        labels: Text for the table, by column; `cross` gives each axis one.
    """

    name: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    design: Sizes | None = field(default=None, kw_only=True)
    labels: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    _built: Mapping[str, float] = field(default_factory=dict, kw_only=True, repr=False)


Scenarios = Mapping[str, Mapping[str, Any]] | Iterable[Scenario]


def sweep(path: str, values: Iterable[Any]) -> list[Scenario]:
    """A scenario for each value of a parameter or size.

    Args:
        path: A dotted path such as "fuels.gas.price", or the name of a size to pin.
        values: Numbers in the entry's base unit, or text with a unit such as "50 EUR/MWh".

    Returns:
        The scenarios in order, each named `PATH=VALUE`, for `run_study` or `cross`.

    Raises:
        InputError: `values` is no list, is empty, or repeats a value.
    """
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"sweep of {path}: give a list of values")
    return listed(Scenario(f"{path}={value}", {path: value}) for value in values)


def cross(axes: Mapping[str, Scenarios]) -> list[Scenario]:
    """Every combination of one scenario from each axis. The last axis changes fastest.

    Args:
        axes: By the name of each axis, its scenarios: changes by name, or a list as from `sweep`.

    Returns:
        The combined scenarios, each named after its parts and labelled with them by axis.

    Raises:
        InputError: An axis is empty or not valid, two axes change the same entry or both give a
            design, or there are over a million combinations.
    """
    if not isinstance(axes, Mapping) or not axes:
        raise InputError("cross: give scenarios by axis, as in {'fuel': {...}, 'power': {...}}")
    labelled = []
    for axis, scenarios in axes.items():
        labelled.append(
            [replace(s, labels={str(axis): s.name, **s.labels}) for s in listed(scenarios)]
        )
    return _product(labelled)


def _product(axes: list[list[Scenario]]) -> list[Scenario]:
    if (count := math.prod(map(len, axes))) > MOST_SCENARIOS:
        raise InputError(f"the study has {count:,} scenarios; give at most {MOST_SCENARIOS:,}")
    paths = [{path for each in axis for path in each.changes} for axis in axes]
    clashes = [
        f"two axes change the same entry, as {one} and {other}; keep it on one axis"
        for first, second in itertools.combinations(paths, 2)
        for one, other in itertools.product(sorted(first), sorted(second))
        if f"{one}.".startswith(f"{other}.") or f"{other}.".startswith(f"{one}.")
    ]
    if sum(any(each.design is not None for each in axis) for axis in axes) > 1:
        clashes.append("two axes give a design; keep the designs on one axis")
    if clashes:
        raise InputError(clashes)
    return listed(
        Scenario(
            ", ".join(part.name for part in parts),
            {path: value for part in parts for path, value in part.changes.items()},
            design=next((part.design for part in parts if part.design is not None), None),
            labels={axis: name for part in parts for axis, name in part.labels.items()},
        )
        for parts in itertools.product(*axes)
    )


def listed(given: Scenarios) -> list[Scenario]:
    """Checked scenarios, with every value as the text that a case file would hold."""
    if isinstance(given, Mapping):
        given = [_named(str(name), changes) for name, changes in given.items()]
    scenarios = list(given) if isinstance(given, Iterable) else []
    if not scenarios or not all(isinstance(each, Scenario) for each in scenarios):
        raise InputError(
            "scenarios: give at least one, as in {'dear gas': {'fuels.gas.price': 80}}, "
            "or what sweep or cross returns"
        )
    problems = [
        f"scenario '{name}': is named {count} times; rename or remove all but one"
        for name, count in Counter(str(each.name) for each in scenarios).items()
        if count > 1
    ]
    checked = []
    for each in scenarios:
        try:
            checked.append(_as_stated(each))
        except InputError as error:
            problems.append(f"scenario '{each.name}': {error}")
    if problems:
        raise InputError(problems)
    return checked


def _named(name: str, changes: Any) -> Scenario:
    if not isinstance(changes, Mapping):
        return Scenario(name, changes)
    rest = {path: value for path, value in changes.items() if path != "design"}
    return Scenario(name, rest, design=changes.get("design"))


def _as_stated(scenario: Scenario) -> Scenario:
    name = str(scenario.name)
    if not name.strip() or not name.isprintable():
        raise InputError("give it a name of printable characters")
    if not isinstance(scenario.changes, Mapping):
        raise InputError("give its changes by path, as in {'fuels.gas.price': 80}")
    if any(str(path).split(".")[0] == "study" for path in scenario.changes):
        raise InputError("cannot change the study itself; remove that entry")
    design = scenario.design
    if design is not None and not isinstance(design, Mapping | pd.Series):
        raise InputError("give its design as sizes by name, as in {'boiler.heat': 20}")
    return replace(
        scenario,
        name=name,
        changes={str(k): None if v is None else as_text(v) for k, v in scenario.changes.items()},
        design=None if design is None else {str(k): _size(v) for k, v in design.items()},
        labels={str(axis): str(label) for axis, label in scenario.labels.items()},
    )


def _size(value: Any) -> float | str:
    finite = isinstance(value, float | np.floating) and math.isfinite(value)
    return float(value) if finite else str(value)


def block_of(case: Case) -> StudyBlock:
    if "study" not in case._document.data:
        raise InputError(f"{case.path}: has no `study` block; add one, as docs/studies.md shows")
    given = _with_removals(case._document.data["study"])
    return StudyBlock.model_validate(given, context=Scope(currency=case.currency))


def _with_removals(entry: Any) -> Any:
    if isinstance(entry, dict):
        return {key: _with_removals(item) for key, item in entry.items()}
    if isinstance(entry, list):
        return [_with_removals(item) for item in entry]
    return None if entry == "null" else entry


def scenarios_of(case: Case) -> list[Scenario]:
    """Those of the case's `study` block: its scenarios, axes and sweeps, all crossed."""
    block = block_of(case)
    try:
        axes = [cross(block.cross)] if block.cross else []
        axes += [sweep(path, _values(path, values)) for path, values in block.sweep.items()]
        if block.scenarios:
            named = cross({"variant": block.scenarios}) if axes else listed(block.scenarios)
            axes.insert(0, named)
        return _product(axes) if axes else [Scenario("base")]
    except InputError as error:
        raise InputError(case._document.at(("study",), p) for p in error.problems) from None


def _values(path: str, given: Any) -> list[Any]:
    if isinstance(given, list):
        return given
    span, points = read_span(path, (given["from"], given["to"])), int(given["points"])
    if points > MOST_SCENARIOS:
        raise InputError(f"{path}: give at most {MOST_SCENARIOS:,} points")
    return [span.text(value) for value in np.linspace(span.low, span.high, points)]
