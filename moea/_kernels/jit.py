"""How kernels are compiled, cached on disk and called.

Kernels run without Numba's reference counting, so they cannot allocate: callers own every buffer.
They use no fast-math either, so a seed gives the same bits whatever the width of the CPU's vectors.
"""

import functools
import os
import signal
import sys
import threading
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, event

from moea._kernels.pipeline import Compiled, Pipeline

_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_entry_points: dict[tuple[Any, ...], Callable[..., Any]] = {}
_compile_results: dict[Callable[..., Any], Any] = {}  # by entry point
_put_off: ContextVar[dict[Any, Any] | None] = ContextVar("kernels to compile", default=None)


class _Cache(caching.FunctionCache):
    """Loads machine code without first importing Numba's library, a third of a short process."""

    @property
    def empty(self) -> bool:
        """Whether nothing of the present source is on disk."""
        with suppress(Exception):  # a damaged index
            return not self._cache_file._load_index()
        return True

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return self._load_overload(sig, target_context)
        except AttributeError:  # a Numba with other internals
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged entry: compile afresh
            with suppress(OSError):
                self.flush()
            return None


def _compiled(function: Callable[..., Any], **options: bool) -> Any:
    return Compiled(function, targetoptions=_OPTIONS | options, pipeline_class=Pipeline)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep the machine code on disk."""
    # Numba checks its cache against the kernel's own file alone. The cache's name comes from the
    # function's, so this retires the entry when a routine compiled into the kernel changes.
    function.__qualname__ += f"_{_imports_checksum(function.__module__):08x}"
    compiled = _compiled(function)
    with suppress(RuntimeError):  # no folder can be written: each process compiles for itself
        compiled._cache = _Cache(function)
    return compiled


def routine(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. Python cannot."""
    return _compiled(function, no_cpython_wrapper=True)


def inline(function: Callable[..., Any]) -> Any:
    """A `routine` that is always merged into its caller, so that loops over it vectorise."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


def bind(compiled: Any, *arguments: Any, later: int = 0) -> Callable[..., Any]:
    """Fix a kernel's first arguments; the result takes ``later`` more, all integers.

    The call then skips Numba's dispatch on types, which costs more than many kernels do.
    """
    key = (compiled, later, _kind(arguments))
    if key not in _entry_points:
        signature = (*map(numba.typeof, arguments), *[numba.int64] * later)
        if (waiting := _put_off.get()) is not None:
            waiting[compiled] = signature
            return lambda *_: 0
        if not isinstance(compiled._cache, _Cache):
            _explain_slow_start()
        _entry_points[key] = compile_for(compiled, signature)
    return functools.partial(_entry_points[key], *arguments)


def compile_for(compiled: Any, signature: tuple[Any, ...]) -> Callable[..., Any]:
    """The entry point of a compiled function for these types of arguments."""
    entry_point = compiled.compile(signature)
    _compile_results[entry_point] = compiled.overloads[signature]
    return entry_point


def compile_result(entry_point: Callable[..., Any]) -> Any:
    """Numba's record of what `compile_for` has compiled."""
    return _compile_results[entry_point]


@contextmanager
def compiling_in_parallel() -> Iterator[None]:
    """Note the kernels that the block binds, without running any new one, and compile them after.

    Numba compiles on one core. So a fork of this process starts from the other end of the list,
    with the kernels that take the most buffers, and leaves its share on disk.
    """
    waiting: dict[Any, Any] = {}
    token = _put_off.set(waiting)
    try:
        yield
    finally:
        _put_off.reset(token)
    missing = [each for each in waiting if isinstance(each._cache, _Cache) and each._cache.empty]
    if len(missing) < 2 or sys.platform != "linux" or threading.active_count() > 1:
        return
    if len(os.sched_getaffinity(0)) < 2:
        return
    missing.sort(key=lambda compiled: len(str(waiting[compiled])))
    turns, supply = os.pipe()  # a byte a kernel, so that none is compiled by both
    os.write(supply, bytes(len(missing)))
    os.close(supply)

    def take_turns(kernels: Iterable[Any]) -> None:
        for compiled in kernels:
            if os.read(turns, 1):
                compiled.compile(waiting[compiled])

    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # BLAS's threads
        helper = os.fork()
    if not helper:
        try:
            take_turns(reversed(missing))
        finally:
            os._exit(0)
    try:
        take_turns(missing)
        os.waitid(os.P_PID, helper, os.WEXITED | os.WNOWAIT)
    finally:
        os.kill(helper, signal.SIGKILL)
        os.waitpid(helper, 0)
        os.close(turns)


@functools.cache
def _explain_slow_start() -> None:
    warnings.warn(
        "neither the package's folder nor your cache folder can be written, so every process "
        "compiles the kernels anew; set NUMBA_CACHE_DIR to a folder that can",
        stacklevel=1,
    )


@contextmanager
def on_compile(notify: Callable[[], object]) -> Iterator[None]:
    """Call ``notify`` once if a kernel has to be compiled, not just loaded, inside the block."""

    class Listener(event.Listener):
        told = False

        def on_start(self, _: event.Event) -> None:
            if not self.told:
                self.told = True
                notify()

        def on_end(self, _: event.Event) -> None:
            """Only the start matters."""

    with event.install_listener("numba:compile", Listener()):
        yield


def _kind(value: Any) -> Any:
    """What decides a value's Numba type, found much faster than the type itself."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous
    if isinstance(value, tuple):
        return type(value), *map(_kind, value)
    return type(value)


@functools.cache
def _imports_checksum(name: str) -> int:
    """A checksum of the sources of this package's modules that a module uses, at any depth."""
    used = {
        value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
        for value in vars(sys.modules[name]).values()
    }
    checksum = 0
    for other in sorted(n for n in used if isinstance(n, str) and n.startswith("moea.")):
        if other != name:
            source = Path(str(sys.modules[other].__file__)).read_bytes()
            checksum = zlib.crc32(source, checksum ^ _imports_checksum(other))
    return checksum
