"""Phrases that the messages about bad input share."""

import difflib
from collections.abc import Iterable, Sequence

_SHOWN = 5


def suggest(word: str, known: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest known one, or else all of them."""
    names = {name.lower(): name for name in known}
    if near := difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.7):
        return f"did you mean '{names[near[0]]}'?"
    if not names:
        return "none is defined, so add it"
    more = ", ..." if len(names) > 30 else ""
    return f"use one of {', '.join(list(names.values())[:30])}{more}"


def first_few(problems: Sequence[str]) -> list[str]:
    """Problems of one kind, cut short so that they do not bury the others."""
    shown = list(problems[:_SHOWN])
    if len(problems) > _SHOWN:
        shown[-1] += f" (and {len(problems) - _SHOWN} more like it)"
    return shown
