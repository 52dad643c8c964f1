"""Designs: which values a system's sizes may take, and checking the ones that a user gives."""

import difflib
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from numbers import Real

import numpy as np

from sizing_ga.errors import InputError
from sizing_ga.system import Array, Choice, Size, System
from sizing_ga.units import parse_size

# Forgives the last digits that decimal text and unit conversion lose, and no more.
_ROUNDING = 1e-9


def resolve_sizes(
    system: System, given: Mapping[str, float | str], *, complete: bool
) -> dict[str, float]:
    """The `given` sizes in MW and MWh, with the fixed ones, in the order of `system.sizes`.

    With `complete`, every size that has more than one possible value must be given.
    """
    known = {size.name: size for size in system.sizes}
    chosen = in_choices(system)
    problems: list[str] = []
    values: dict[str, float] = {}
    for name, value in given.items():
        if name not in known:
            close = difflib.get_close_matches(str(name), known, n=1)
            hint = f"Did you mean {close[0]}? " if close else ""
            problems.append(f"size {name}: unknown. {hint}The sizes are: {', '.join(known)}")
            continue
        try:
            number = _number(known[name], value)
            values[name] = _allowed(known[name], number, may_be_zero=name in chosen)
        except ValueError as error:
            problems.append(f"size {name}: {error}")
    for name, size in known.items():
        if name in given:
            continue
        may_be_zero = size.optional or name in chosen
        if size.minimum == size.maximum and (size.maximum == 0 or not may_be_zero):
            values[name] = float(size.maximum)
        elif complete:
            problems.append(f"size {name}: missing. Give {_domain(size, may_be_zero)}")
    problems.extend(_choice_problems(system, values))
    if problems:
        raise InputError(problems)
    return {name: values[name] for name in known if name in values}


def resolve_column(size: Size, values: Array, *, may_be_zero: bool) -> Array:
    """Many values of one size as `resolve_sizes` takes them, and NaN for those that it refuses."""
    continuous = not (size.catalogue or size.step)
    plain = continuous & (size.minimum <= values) & (values <= size.maximum)
    distinct, places = np.unique(values[~plain], return_inverse=True)
    allowed = np.full(len(distinct), np.nan)
    for place, value in enumerate(distinct.tolist()):
        with suppress(ValueError):
            allowed[place] = _allowed(size, _number(size, value), may_be_zero=may_be_zero)
    resolved = values.copy()
    resolved[~plain] = allowed[places]
    return resolved + 0.0  # no negative zero


def in_choices(system: System) -> set[str]:
    """The sizes that are zero unless an alternative is taken."""
    return {name for choice in system.choices for name in members(choice)}


def allowed_values(system: System, size: Size) -> str:
    """In words."""
    return _domain(size, size.optional or size.name in in_choices(system))


def members(choice: Choice) -> list[str]:
    return list(dict.fromkeys(name for names in choice.alternatives.values() for name in names))


def step_range(size: Size) -> tuple[int, int]:
    """The least and the most whole steps that lie within a stepped size's bounds."""
    assert size.step
    return (
        math.ceil(size.minimum / size.step * (1 - _ROUNDING)),
        math.floor(min(size.maximum / size.step * (1 + _ROUNDING), 2.0**53)),
    )


def catalogue_entries(size: Size) -> list[float]:
    """The entries of a size's catalogue that lie within its bounds, ascending."""
    return sorted({float(entry) for entry in size.catalogue if _within(size, entry)})


def allows_zero(size: Size) -> bool:
    """Whether the size may be zero even in an alternative that is taken."""
    if size.optional:
        return True
    return 0.0 in catalogue_entries(size) if size.catalogue else size.minimum == 0


def _within(size: Size, value: float) -> bool:
    return size.minimum * (1 - _ROUNDING) <= value <= size.maximum * (1 + _ROUNDING)


def _number(size: Size, value: object) -> float:
    if isinstance(value, str):
        value = parse_size(value, size.unit)
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number. Give one in {size.unit}")
    return float(value)


def _allowed(size: Size, value: float, *, may_be_zero: bool) -> float:
    may_be_zero = may_be_zero or size.optional
    if value == 0 and may_be_zero:
        return 0.0
    nearest = value
    if size.catalogue:
        nearest = min(size.catalogue, key=lambda entry: abs(entry - value))
    elif size.step:
        nearest = value - math.remainder(value, size.step)
    if not (_within(size, value) and math.isclose(value, nearest, rel_tol=_ROUNDING)):
        raise ValueError(
            f"{value:.10g} {size.unit} is not allowed. "
            f"Give {_domain(size, may_be_zero)}, or change the size in the case"
        )
    return float(min(max(value, size.minimum), size.maximum)) + 0.0  # no negative zero


def _domain(size: Size, may_be_zero: bool) -> str:
    if size.catalogue:
        text = "one of " + ", ".join(f"{entry:.10g}" for entry in catalogue_entries(size))
    elif size.minimum == size.maximum:
        text = f"{size.maximum:.10g}"
    else:
        kind = f"a multiple of {size.step:.10g}" if size.step else "a value"
        text = f"{kind} from {size.minimum:.10g} to {size.maximum:.10g}"
    zero = "0, or " if may_be_zero and (size.minimum > 0 or size.catalogue) else ""
    return f"{zero}{text} {size.unit}".rstrip()


def alternatives_taken(system: System, sizes: Mapping[str, float]) -> dict[str, str]:
    """By choice. Where nothing built tells alternatives apart, all that fit are named."""
    taken = {}
    for choice in system.choices:
        fitting = _fitting(system, choice, sizes)
        whole = [a for a in fitting if all(sizes[name] > 0 for name in choice.alternatives[a])]
        taken[choice.name] = " or ".join(whole or fitting)
    return taken


def _fitting(system: System, choice: Choice, values: Mapping[str, float]) -> list[str]:
    elsewhere = {n for other in system.choices if other is not choice for n in members(other)}
    built = {name for name in members(choice) if values.get(name, 0) > 0}
    barred = {
        size.name
        for size in system.sizes
        if values.get(size.name) == 0 and not allows_zero(size) and size.name not in elsewhere
    }
    return [
        label
        for label, names in choice.alternatives.items()
        if built <= set(names) and barred.isdisjoint(names)
    ]


def _choice_problems(system: System, values: Mapping[str, float]) -> Iterator[str]:
    for choice in system.choices:
        if not _fitting(system, choice, values):
            listed = "; ".join(
                f"{label} ({', '.join(names) or 'nothing'})"
                for label, names in choice.alternatives.items()
            )
            yield (
                f"choice {choice.name}: the sizes fit no alternative. "
                f"Build exactly one and set the others to 0: {listed}"
            )
