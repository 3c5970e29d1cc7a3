"""Starting worker processes, by the quickest way that is safe."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from tuning.execution.processes import Guardian, kill_tree
from tuning.execution.worker import Work, serve, single_thread_environment

_starting = threading.Lock()


class Launcher:
    """Starts and ends the workers of one job.

    A Linux process with a single thread is forked, which takes milliseconds and keeps imports and
    compiled code. Any other starts fresh interpreters through joblib's loky, which, unlike
    multiprocessing's spawn, does not run the user's script again.
    """

    def __init__(self, work: Work | bytes) -> None:
        self._work = work if isinstance(work, Work) else None
        self._packed = work if isinstance(work, bytes) else None
        self._guardian: Guardian | None = None
        self._pipes: list[Any] = []
        self._closing = contextlib.ExitStack()

    def start(self) -> tuple[Any, Any, bytes | None]:
        """Return a new process, its connection, and the bytes that it must be sent first."""
        if self._guardian is None:
            self._prepare()
        assert self._guardian is not None
        fork = self._work is not None and _can_fork()
        if not fork and self._packed is None and self._work is not None:
            self._packed = self._work.pack()
        ours, theirs = multiprocessing.Pipe()
        self._pipes.append(ours)
        if fork:
            arguments = (theirs, self._work, [*self._pipes, self._guardian.pipe])
            process = multiprocessing.get_context("fork").Process(target=serve, args=arguments)
        else:
            process = _fresh_process(theirs)
        with _starting, _may_have_children(), _interrupts_held():
            process.start()
            assert process.pid is not None
            self._guardian.watch(process.pid)
        theirs.close()
        return process, ours, None if fork else self._packed

    def retire(self, idle: Sequence[tuple[Any, Any]]) -> None:
        """Give idle workers, each a process and its connection, the work's time to end."""
        if self._work is None or not self._work.grace:
            return
        deadline = time.monotonic() + self._work.grace
        for _, connection in idle:
            connection.close()
        for process, _ in idle:
            process.join(max(deadline - time.monotonic(), 0))

    def end(self, process: Any, connection: Any) -> None:
        """Kill a worker with its children."""
        kill_tree(process.pid)
        process.join()
        if self._guardian:
            self._guardian.release(process.pid)
        self._pipes.remove(connection)
        connection.close()

    def close(self) -> None:
        """Undo the preparations; all workers must have been ended."""
        self._closing.close()
        self._guardian = None

    def _prepare(self) -> None:
        self._guardian = Guardian()
        self._closing.callback(self._guardian.close)
        if self._work is not None and _may_fork() and "OMP_NUM_THREADS" not in os.environ:
            from threadpoolctl import threadpool_limits

            # Forked workers inherit this. Setting it in them would start the pool that it limits.
            self._closing.enter_context(threadpool_limits(1))


def _may_fork() -> bool:
    return sys.platform == "linux" and threading.active_count() == 1


def _can_fork() -> bool:
    """Whether no thread, not even a library's own, could leave a lock held in a forked child."""
    if not _may_fork():
        return False
    import psutil

    # OpenBLAS ends its idle threads on a fork, so count after a trial one.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        if (pid := os.fork()) == 0:
            os._exit(0)
    os.waitpid(pid, 0)
    return bool(psutil.Process().num_threads() == 1)


def _fresh_process(connection: Any) -> Any:
    from multiprocessing import resource_tracker as standard_tracker

    from joblib.externals.loky.backend import get_context, resource_tracker

    if sys.platform != "win32":  # started on demand, they would undo _interrupts_held
        resource_tracker.ensure_running()
        standard_tracker.ensure_running()
    return get_context("loky").Process(
        target=serve, args=(connection, None), env=single_thread_environment()
    )


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block Ctrl-C here, and in a new worker until it has left the terminal's process group."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def _may_have_children() -> Iterator[None]:
    """Lift the ban on children of daemons, such as Dask workers; the guardian leaves no orphan."""
    current = multiprocessing.current_process()
    daemon, current.daemon = current.daemon, False
    try:
        yield
    finally:
        current.daemon = daemon
