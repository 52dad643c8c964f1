"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.errors import NumbaError
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts, whose atomic updates would
# otherwise dominate the small functions.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": {"contract"},
}


try:
    from .linking import load, register
except ImportError:

    def load(dispatcher: Any, kinds: tuple[Any, ...]) -> Any:
        return None

    def register(function: Callable[..., Any], options: Mapping[str, Any]) -> None:
        """The public way, to the same code in several times the time."""
        register_jitable(**options)(function)


def kernel(function: Function) -> Function:
    """Let kernels and entry points call this function, which is compiled once and stays whole."""
    register(function, {**_OPTIONS, "forceinline": False})
    return function


def inlined(function: Function) -> Function:
    """The same for a small rule, which is compiled into each of its callers."""
    register(function, {**_OPTIONS, "forceinline": True})
    return function


def entry_point(function: Function) -> Function:
    """Compile a function that threads call, and cache it wherever a cache can be written.

    Every call must pass the types of the first: working them out takes as long as a design.
    """
    try:
        dispatcher = numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    except RuntimeError:
        dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    compiled: list[Callable[..., Any]] = []

    def call(*args: Any) -> Any:
        if not compiled:
            compiled.append(_compile(dispatcher, tuple(numba.typeof(arg) for arg in args)))
        return compiled[0](*args)

    call.dispatcher = dispatcher  # type: ignore[attr-defined]
    return cast(Function, call)


def _compile(dispatcher: Any, kinds: tuple[Any, ...]) -> Any:
    try:
        return load(dispatcher, kinds) or dispatcher.compile(kinds)
    except NumbaError:
        raise
    except Exception:  # reading a damaged cache can fail in any way
        dispatcher.recompile()  # which empties it
        return dispatcher.compile(kinds)


def source_digest() -> int:
    """A hash of every file of the engine.

    Numba's cache watches only the entry point's own file, but its key includes closure
    variables. An entry point that closes over this number is never stale.
    """
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        if path.name != "reference.py":  # it is there to be changed, and no kernel uses it
            digest.update(path.read_bytes())
    return int.from_bytes(digest.digest()[:7])
