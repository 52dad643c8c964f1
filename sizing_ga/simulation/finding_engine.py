"""Make sure that the name `dispatch` leads to the engine, and not to a file of the user's."""

import sys
from importlib.machinery import PathFinder
from pathlib import Path

from sizing_ga.errors import InputError


def check_engine_is_visible() -> None:
    """Python looks in the script's folder first. Nothing of what it finds there is run."""
    spec = PathFinder.find_spec("dispatch")
    found = getattr(sys.modules.get("dispatch"), "__file__", None) or (spec and spec.origin)
    if found and not (Path(found).parent / "rules" / "commitment").is_dir():
        path = Path(found).parent if Path(found).name == "__init__.py" else Path(found)
        raise InputError(
            f"{path}: hides sizing-ga's own package `dispatch`, since Python finds it first; "
            "rename it"
        )
