"""Numba's compiler, without the work that kernels do not need. That shortens the first start.

Numba optimises every function twice and makes machine code of it, then does both again in each
caller. Here a routine stays LLVM's intermediate code, and only the kernel around it is finished.
"""

import gc
from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core import codegen, compiler, registry


class _KernelLibrary(codegen.JITCodeLibrary):
    """Is optimised once. Numba's earlier passes serve reference counts, of which there are none."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes = self._codegen._module_pass_manager()
        manager, *builder = passes if isinstance(passes, tuple) else (passes,)  # a pair from 0.62
        manager.run(self._final_module, *builder)


class _RoutineLibrary(_KernelLibrary):
    """Is only ever linked into another library."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class Pipeline(compiler.Compiler):
    """Compiles into one of the two libraries."""

    def compile_extra(self, func: Any) -> Any:
        state = self.state
        kind = _RoutineLibrary if state.flags.no_cpython_wrapper else _KernelLibrary
        state.library = kind(state.targetctx.codegen(), func.__qualname__)
        state.library.enable_object_caching()
        collects = gc.isenabled()
        gc.disable()  # it would walk Numba's many objects again and again
        try:
            return super().compile_extra(func)
        finally:
            if collects:
                gc.enable()


class Compiled(registry.CPUDispatcher):
    """A function that is not compiled anew for each constant that a caller passes."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)
