"""From a Python function to object code. Only a process that compiles imports this module, and Numba."""

from __future__ import annotations

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock

from prins.kernels.arguments import UnsupportedError
from prins.kernels.entry import entry_module
from prins.kernels.fallback import OPTIONS


def part(function: Any, may_reorder: bool) -> Any:
    """A version of the function for `object_code` and for other parts. Python cannot call it."""
    options = OPTIONS | {"fastmath": {"reassoc", "contract"} if may_reorder else False}
    return numba.njit(function, no_cpython_wrapper=True, pipeline_class=_PartCompiler, **options)


def object_code(kernel: Any, arguments: tuple[Any, ...], name: str) -> bytes:
    """A part, all that it calls, and an entry of this name for arguments like these."""
    kinds = tuple(map(numba.typeof, arguments))
    with global_compiler_lock:
        kernel.compile(kinds)
        compiled = kernel.overloads[kinds]
        library = compiled.target_context.codegen().create_library(name)
        library.enable_object_caching()
        library.add_ir_module(entry_module(compiled, name))
        library.add_linking_library(compiled.library)
        library.finalize()
        if library.has_dynamic_globals:
            raise UnsupportedError("code that holds addresses of this process")
        return bytes(library._get_compiled_object())


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Leaves optimizing to `object_code`. Numba would do it for each function, and again in each caller."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        _set_linkage(self._shared_module, "linkonce_odr")  # what callers link in
        _set_linkage(self._final_module, "available_externally")  # what becomes machine code: nothing


def _set_linkage(module: Any, linkage: str) -> None:
    for function in module.functions:
        if not function.is_declaration:
            function.linkage = linkage


class _PartCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
