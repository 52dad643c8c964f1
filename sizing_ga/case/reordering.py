"""A case with its steps in another order, in which scheduled series keep their dates."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sizing_ga.case.loading import change_case, swap_series
from sizing_ga.case.model import Case
from sizing_ga.errors import InputError
from sizing_ga.series.reader import Column, Origin
from sizing_ga.system import HEAT, System


def reordered(case: Case, steps: NDArray[np.intp]) -> System:
    """The system over the case's first steps, with the weather, loads and prices of `steps`.

    It is lowered anew, since one array may mix both kinds, as a fuel's tariff times its use does.
    """
    known, first = case._sources, slice(0, len(steps))
    columns = {}
    for name, each in known.columns.items():
        taken = first if name in known.scheduled else steps
        columns[name] = Column(each.values[taken], Origin(each.table.path, each.table.lines[taken]))
    sources = replace(known, axis=case._axis.cut(first), columns=columns, replaced=True)
    moved = replace(case, _sources=sources)
    try:
        return (swap_series(moved, {}) if case.years else change_case(moved, {})).system
    except InputError as error:
        raise InputError(
            f"{problem}. This arises in a year of the `bootstrap`, where a calendar meets the "
            "series of other days; the method `daily` keeps them together"
            for problem in error.problems
        ) from None


def scheduled_heat(case: Case) -> frozenset[str]:
    """The heat buses whose demand is a scheduled series."""
    nodes, buses = case._document.section("nodes"), set()
    for bus in case.system.buses:
        given = nodes.get(str(bus.node), {}).get("heat_demand") if bus.carrier == HEAT else None
        if (given.get("series") if isinstance(given, dict) else given) in case._sources.scheduled:
            buses.add(bus.name)
    return frozenset(buses)
