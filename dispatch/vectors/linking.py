"""Build and load kernels quickly, by private parts of Numba. Importing fails where any is gone."""

from collections.abc import Callable, Mapping
from inspect import signature
from typing import Any

import numba
from numba.core import compiler
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

_NEEDED = (
    (JITCodeLibrary, "_optimize_final_module _finalize_final_module"),
    (compiler.Flags, "no_compile no_cpython_wrapper enable_pyobject"),
    (cpu_target, "options typing_context target_context"),
    (compiler, "compile_extra"),
    (FunctionCache, "_load_overload"),
    (rtsys, "initialize"),
)
if not all(hasattr(owner, name) for owner, names in _NEEDED for name in names.split()):
    raise ImportError("this Numba lacks a private part that the quick build needs")
if list(signature(compiler.compile_extra).parameters)[7:8] != ["library"]:
    raise ImportError("this Numba compiles a function in another way")


class _Unbuilt(JITCodeLibrary):
    """Code that is only linked into an entry point, and optimised and built there, once.

    `numba.njit` would build every kernel with all that it calls, again at each level of calls,
    which takes six times as long.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def register(function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    compiled: dict[tuple[Any, ...], Any] = {}

    class Template(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, args: Any, keywords: Any) -> Any:
            kinds = tuple(numba.types.unliteral(kind) for kind in args)
            if kinds not in compiled:
                flags = compiler.Flags()
                cpu_target.options.parse_as_flags(flags, dict(options))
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
        kinds, attributes = callee.signature, () if options["forceinline"] else ("noinline",)
        status, result = context.call_conv.call_function(
            builder, declared, kinds.return_type, kinds.args, args, attrs=attributes
        )
        with builder.if_then(status.is_error, likely=False):
            context.call_conv.return_status_propagate(builder, status)
        return result

    infer_global(function, numba.types.Function(Template))
    lower_builtin(function, numba.types.VarArg(numba.types.Any))(call)


def load(dispatcher: Any, kinds: tuple[Any, ...]) -> Any:
    """The cached code, or None. Numba would first import all that it can compile, for 0.4 s."""
    if not isinstance(cache := getattr(dispatcher, "_cache", None), FunctionCache):
        return None
    with global_compiler_lock:
        rtsys.initialize(dispatcher.targetctx)
        if (found := cache._load_overload(kinds, dispatcher.targetctx)) is None:
            return None
        dispatcher.add_overload(found)
        dispatcher.stats.cache_hits[kinds] += 1
        return found.entry_point
