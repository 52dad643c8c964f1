"""A scenario's case: its changes made, and its sizes pinned or held above what is built."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sizing_ga.case import Case
from sizing_ga.case.preset_assets import written_out
from sizing_ga.case.schema import CaseFile
from sizing_ga.errors import InfeasibleCase, InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.studies.parameters import as_number, entry_at, stated
from sizing_ga.studies.scenarios import Scenario
from sizing_ga.system import Choice, Size, System
from sizing_ga.system.allowed_sizes import allows_zero, in_choices
from sizing_ga.technologies import REGISTRY
from sizing_ga.technologies.sizes import as_block
from sizing_ga.units import parse_size

_RANGE_KEYS = ("size", "min", "max", "step", "catalogue", "optional")


def pins_in(case: Case, changes: Mapping[str, Any]) -> dict[str, str]:
    """The changes that name a size rather than an entry of the case."""
    names = {size.name for size in case.system.sizes}
    return {
        path: value
        for path, value in changes.items()
        if isinstance(value, str)
        and path.count(".") == 1
        and (path in names or path.split(".")[0] not in CaseFile.model_fields)
    }


def open_sizes(system: System) -> list[Size]:
    """Those that a design decides. The others belong to the site."""
    chosen = in_choices(system)
    return [
        size
        for size in system.sizes
        if size.minimum < size.maximum or (size.maximum and (size.optional or size.name in chosen))
    ]


def variant(case: Case, scenario: Scenario) -> Case:
    pins = pins_in(case, scenario.changes)
    changes = {path: value for path, value in scenario.changes.items() if path not in pins}
    changed = case.with_changes(changes) if changes else case
    layouts = _layouts(changed)
    laid = {name for choice in layouts for name in _sizes_of(choice)}
    held = {name: value for name, value in scenario._built.items() if name in laid}
    held |= {name: parse_size(text, "") for name, text in pins.items() if name in laid}
    narrowed = _narrowing(
        changed,
        {name: text for name, text in pins.items() if name not in laid},
        {name: value for name, value in scenario._built.items() if name not in laid},
    )
    if held and changed.search.known_designs:
        narrowed["search.known_designs"] = None
    changed = changed.with_changes(narrowed) if narrowed else changed
    return _with_layouts(changed, held) if held else changed


def fitted(
    design: Mapping[Any, Any], fixed: Mapping[str, float], case: Case
) -> dict[str, float | str]:
    """A design for another case, which has its own say on the sizes that were `fixed` at home."""
    decided = {size.name for size in open_sizes(case.system)}
    return {
        name: value
        for name, value in design.items()
        if name in decided or name not in fixed or as_number(value) != fixed[name]
    }


def fixed_sizes(system: System) -> dict[str, float]:
    decided = {size.name for size in open_sizes(system)}
    return {size.name: size.maximum for size in system.sizes if size.name not in decided}


def _narrowing(case: Case, pins: Mapping[str, str], built: Mapping[str, float]) -> dict[str, Any]:
    sizes = {size.name: size for size in case.system.sizes}
    if unknown := [name for name in (*pins, *built) if name not in sizes]:
        raise InputError(
            f"size {name}: was built in an earlier stage; keep its asset in this one"
            if name in built
            else f"'{name}' is no size and no entry of the case; {suggest(name, sizes)}"
            for name in unknown
        )
    exact = {name: parse_size(text, sizes[name].unit) for name, text in pins.items()}
    for name, least in built.items():
        if least > exact.get(name, sizes[name].maximum) * (1 + 1e-9):
            raise InputError(f"size {name}: {least:g} is built already; allow at least that")
    changes, barred = _choices(case, sizes, {**built, **exact})
    for name, least in built.items():
        settled = name in exact or name in fixed_sizes(case.system)
        if not settled and not _is_whole_asset(case, sizes[name]):
            path = _path(case, sizes[name])
            changes[path] = _at_least(as_block(stated(case, path)), sizes[name], least)
    for name, value in {**dict.fromkeys(barred, 0.0), **exact}.items():
        if _is_whole_asset(case, sizes[name]) and value in (0, 1):
            changes |= {} if value else {f"assets.{sizes[name].asset}": None}
            continue
        path = _path(case, sizes[name])
        block = as_block(stated(case, path))
        changes[path] = _exactly(block, sizes[name], value)
        if "step" in block and _is_whole_units(case, sizes[name], value):
            changes[path]["step"] = block["step"]
    if changes and case.search.known_designs:
        changes["search.known_designs"] = None  # they may lie outside the narrowed ranges
    return changes


def _choices(
    case: Case, sizes: Mapping[str, Size], held: Mapping[str, float]
) -> tuple[dict[str, Any], list[str]]:
    """The choices without the alternatives that the held sizes rule out, and the sizes lost."""
    choices, barred = dict(stated(case, "choices") or {}), []
    for choice in [each for each in case.system.choices if each.name in choices]:
        kept = _fitting(choice, sizes, held)
        barred += sorted(_sizes_of(choice).difference(*kept.values()))
        if len(kept) > 1:
            choices[choice.name] = {label: choices[choice.name][label] for label in kept}
        else:
            del choices[choice.name]
    same = choices == (stated(case, "choices") or {})
    return ({} if same else {"choices": choices or None}), barred


def _sizes_of(choice: Choice) -> set[str]:
    return {name for names in choice.alternatives.values() for name in names}


def _fitting(
    choice: Choice, sizes: Mapping[str, Size], held: Mapping[str, float]
) -> dict[str, tuple[str, ...]]:
    every = _sizes_of(choice)
    needed = {name for name in every if held.get(name, 0) > 0}
    absent = {name for name in every if held.get(name) == 0 and not allows_zero(sizes[name])}
    kept = {
        label: names
        for label, names in choice.alternatives.items()
        if needed <= set(names) and absent.isdisjoint(names)
    }
    if not kept:
        raise InfeasibleCase(f"choice {choice.name}: no alternative has these sizes; pin fewer")
    return kept


def _layouts(case: Case) -> list[Choice]:
    """The choices that a network's segments make, for which the case has no entry."""
    written = stated(case, "choices") or {}
    return [choice for choice in case.system.choices if choice.name not in written]


def _with_layouts(case: Case, held: Mapping[str, float]) -> Case:
    """The case with only the layouts that have the held sizes. No key of a case can say that."""
    if odd := [name for name, value in held.items() if value not in (0, 1)]:
        raise InputError(f"size {name}: a layout is built or not; give 1 or 0" for name in odd)
    sizes = {size.name: size for size in case.system.sizes}
    choices = {choice.name: choice for choice in case.system.choices}
    for choice in _layouts(case):
        kept = _fitting(choice, sizes, held)
        for name in _sizes_of(choice).difference(*kept.values()):
            sizes[name] = replace(sizes[name], minimum=0.0, maximum=0.0)
        if len(kept) > 1:
            choices[choice.name] = Choice(choice.name, kept)
        else:
            del choices[choice.name]
    system = replace(case.system, sizes=tuple(sizes.values()), choices=tuple(choices.values()))
    return replace(case, system=system)


def _is_whole_asset(case: Case, size: Size) -> bool:
    """An asset's only size, which has no block: a heat network or an outside demand, 1 or 0."""
    alone = sum(other.asset == size.asset for other in case.system.sizes) == 1
    is_asset = stated(case, f"assets.{size.asset}") is not None
    return alone and is_asset and stated(case, f"assets.{size.name}") is None


def _path(case: Case, size: Size) -> str:
    for path in (f"assets.{size.name}", f"fuels.{size.name}", size.name):
        if isinstance(stated(case, path), dict | str):
            return path
    raise InputError(f"size {size.name}: has no block of its own; change its asset's keys instead")


def _entry_size(entry: Any, size: Size) -> float:
    return parse_size(entry["size"] if isinstance(entry, dict) else entry, size.unit)


def _is_whole_units(case: Case, size: Size, value: float) -> bool:
    """Whether the size is a number of units, which may switch or fail one by one."""
    kind = REGISTRY.get(entry_at(written_out(case._document), f"assets.{size.asset}.type"))
    if not (kind and kind.comes_in_units and size.step):
        return False
    return abs(math.remainder(value / size.step, 1)) < 1e-9


def _exactly(block: dict[str, Any], size: Size, value: float) -> dict[str, Any]:
    rest = {key: item for key, item in block.items() if key not in _RANGE_KEYS}
    if value == 0:
        rest.pop("points", None)  # nothing costs nothing, wherever the curve starts
    if value == 0 or "catalogue" not in block:
        return rest | {"size": value}
    entries = [e for e in block["catalogue"] if math.isclose(_entry_size(e, size), value)]
    if not entries:
        raise InputError(f"size {size.name}: {value:g} is not in its catalogue; give one that is")
    return rest | {"catalogue": entries}


def _at_least(block: dict[str, Any], size: Size, least: float) -> dict[str, Any]:
    rest = {key: item for key, item in block.items() if key != "optional"}
    if "catalogue" in block:
        larger = [e for e in block["catalogue"] if _entry_size(e, size) >= least * (1 - 1e-9)]
        return rest | {"catalogue": larger}
    if "size" in block:
        return rest
    return rest | {"min": min(max(least, size.minimum), size.maximum)}
