"""The values of a case's parameters, as numbers that can be tabled and varied."""

import math
from dataclasses import dataclass
from typing import Any

from sizing_ga import units
from sizing_ga.case import Case
from sizing_ga.errors import InputError

_NEUTRAL = {"scale": "1", "offset": "0"}  # what a series has where the case states nothing


def as_number(value: Any) -> float | None:
    """A quantity in base units; None for a name, a block or anything else."""
    try:
        unit = units.parse_unit(units.split_quantity(str(value))[1])
        return units.parse_quantity(str(value), unit.dimension)
    except InputError:
        return None


def stated(case: Case, path: str) -> Any:
    """What the case holds at a dotted path; None if it states nothing there."""
    return entry_at(case._document.data, path)


def entry_at(entry: Any, path: str) -> Any:
    for key in path.split("."):
        if isinstance(entry, list):
            entry = {str(number): item for number, item in enumerate(entry, 1)}
        if key in _NEUTRAL and entry and (isinstance(entry, str) or key not in entry):
            return _NEUTRAL[key]
        entry = entry.get(key) if isinstance(entry, dict) else None
    return entry


@dataclass(frozen=True)
class Span:
    """A range of one parameter, in the unit that the user wrote."""

    path: str
    low: float
    high: float
    unit: str

    def text(self, value: float) -> str:
        return f"{value:.15g} {self.unit}".rstrip()


def read_span(path: str, ends: Any) -> Span:
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"{path}: give the range as (low, high)")
    try:
        (low, unit), (high, other) = (units.split_quantity(str(end)) for end in ends)
        units.parse_unit(unit)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if unit != other:
        raise InputError(f"{path}: write both ends of the range in the same unit")
    if not -math.inf < low < high < math.inf:
        raise InputError(f"{path}: {ends[0]} is not below {ends[1]}; give the low end first")
    return Span(path, low, high, unit)


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise InputError(f"{name}: {value!r} is not allowed; give a whole number from {least} up")
    return int(value)


def unmet_price_of(case: Case, given: float | str | None) -> float | None:
    if given is None:
        return None
    try:
        price = units.parse_quantity(given, "money/MWh", case.currency)
    except InputError as error:
        raise InputError(f"unmet_price: {error}") from None
    if price <= 0:
        raise InputError("unmet_price: give a price above 0, or leave it out")
    return price
