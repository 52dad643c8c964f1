"""Let a package offer a name of another module, which is imported when the name is first used."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def gathered(package: str, names: Mapping[str, str]) -> Callable[[str], Any]:
    """A `__getattr__` for a package. `names` gives, by module of sizing_ga, those that it holds.

    Hide it from type checkers, for which it would let any typo pass.
    """
    homes = {name: module for module, listed in names.items() for name in listed.split()}

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"sizing_ga.{homes[name]}"), name)

    return find
