"""Changes to a case's entries, each addressed by a dotted path."""

import os
from collections.abc import Mapping
from datetime import date
from numbers import Integral, Real
from typing import Any

import numpy as np

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.technologies.sizes import SizeBlock

_DEEPEST = 20
_SHORT_FOR = {"dispatch": "rule", "chp_allocation": "method", "subsidy": "rate"}


def override(data: dict[str, Any], path: str, value: Any) -> tuple[str | int, ...]:
    """Set, or with None remove, the entry at a path, and give its keys. Lists count from 1.

    Blocks along the path are replaced by copies, so other cases that share them stay as they are.
    """
    parts = str(path).split(".")
    if not all(parts):
        raise InputError("write keys joined by dots, as in fuels.gas.price")
    block: Any = data
    place: list[str | int] = []
    while True:
        key, parts = _next_key(block, parts)
        place.append(key)
        known = isinstance(block, list) or key in block
        if value is None and not known:
            raise InputError(f"there is no '{key}' to remove; {suggest(str(key), block)}")
        if not parts:
            break
        inner = block[key] if known else {}
        if isinstance(inner, str):
            short = "series" if parts in (["scale"], ["offset"]) else _SHORT_FOR.get(str(key))
            if short is None and len(parts) == 1 and parts[0] in SizeBlock.model_fields:
                short = "size"
            if short is None:
                raise InputError(f"'{key}' holds one value, not a block; set it as a whole")
            inner = {short: inner}
        block[key] = inner.copy()
        block = block[key]
    if value is None:
        del block[key]
    else:
        block[key] = as_text(value)
    return tuple(place)


def _next_key(block: dict[str, Any] | list[Any], parts: list[str]) -> tuple[str | int, list[str]]:
    if isinstance(block, list):
        if not parts[0].isdecimal() or not 1 <= int(parts[0]) <= len(block):
            raise InputError(f"'{parts[0]}' is no item of the list; use 1 to {len(block)}")
        return int(parts[0]) - 1, parts[1:]
    # The name of a size holds a dot itself.
    taken = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in block), 1)
    return ".".join(parts[:taken]), parts[taken:]


def as_text(value: Any, depth: int = 0) -> Any:
    """A value as a case file would hold it."""
    if depth > _DEEPEST:
        raise InputError(f"is nested more than {_DEEPEST} deep; flatten it")
    if isinstance(value, Mapping):
        return {str(k): as_text(v, depth + 1) for k, v in value.items() if v is not None}
    if isinstance(value, list | tuple):
        return [as_text(item, depth + 1) for item in value]
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, str | Integral | date | os.PathLike):
        return str(value)
    if isinstance(value, Real):
        return repr(float(value))
    raise InputError(
        f"cannot take a {type(value).__name__}; give a number, text, a mapping or a list"
    )
