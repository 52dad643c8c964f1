"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts, whose atomic updates would
# otherwise dominate the small functions.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": {"contract"},
}


class _Unbuilt(JITCodeLibrary):
    """Code that is only linked into an entry point, and optimised and built there, once.

    `numba.njit` would build every kernel with all that it calls, again at each level of calls,
    which takes six times as long.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _callable_from_kernels(function: Function, *, inline: bool) -> Function:
    compiled: dict[tuple[Any, ...], Any] = {}

    class Template(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, args: Any, keywords: Any) -> Any:
            kinds = tuple(numba.types.unliteral(kind) for kind in args)
            if kinds not in compiled:
                flags = compiler.Flags()
                cpu_target.options.parse_as_flags(flags, {**_OPTIONS, "forceinline": inline})
                flags.no_compile = flags.no_cpython_wrapper = True
                flags.enable_pyobject = False
                contexts = cpu_target.typing_context, cpu_target.target_context
                library = _Unbuilt(contexts[1].codegen(), function.__name__)
                compiled[kinds] = compiler.compile_extra(
                    *contexts, function, kinds, None, flags, {}, library
                )
            return compiled[kinds].signature

    def call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        callee = compiled[signature.args]
        context.add_linking_libs([callee.library])
        declared = context.declare_function(builder.module, callee.fndesc)
        kinds, attributes = callee.signature, () if inline else ("noinline",)
        status, result = context.call_conv.call_function(
            builder, declared, kinds.return_type, kinds.args, args, attrs=attributes
        )
        with builder.if_then(status.is_error, likely=False):
            context.call_conv.return_status_propagate(builder, status)
        return result

    infer_global(function, numba.types.Function(Template))
    lower_builtin(function, numba.types.VarArg(numba.types.Any))(call)
    return function


def kernel(function: Function) -> Function:
    """Let kernels and entry points call this function, which is compiled once and stays whole."""
    return _callable_from_kernels(function, inline=False)


def inlined(function: Function) -> Function:
    """The same for a small rule, which is compiled into each of its callers."""
    return _callable_from_kernels(function, inline=True)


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
            compiled.append(dispatcher.compile(tuple(numba.typeof(arg) for arg in args)))
        return compiled[0](*args)

    call.dispatcher = dispatcher  # type: ignore[attr-defined]
    return cast(Function, call)


def source_digest() -> int:
    """A hash of every file of the engine.

    Numba's cache watches only the entry point's own file, but its key includes closure
    variables. An entry point that closes over this number is never stale.
    """
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.glob("*.py")):
        if path.name != "reference.py":  # it is there to be changed, and no kernel uses it
            digest.update(path.read_bytes())
    return int.from_bytes(digest.digest()[:7])
