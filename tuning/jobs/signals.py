"""Signals that end a job. Each becomes an exception, at a moment when no result can be lost."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class Terminated(KeyboardInterrupt):
    """The signal `number` asked this process to end, as batch systems and closed terminals do."""

    number: int = signal.SIGTERM


class _Deferral(threading.local):
    """Inside `with deferred:`, the first signal's exception waits for the end of the block."""

    depth = 0
    pending: KeyboardInterrupt | None = None

    def __enter__(self) -> None:
        self.depth += 1

    def __exit__(self, *exception: object) -> None:
        self.depth -= 1
        if self.pending is not None and not self.depth:
            pending, self.pending = self.pending, None
            raise pending


deferred = _Deferral()


@contextmanager
def signals_as_interrupts(*, die_afterwards: bool = True) -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into `Terminated`, unless the program handles them itself.

    If that exception leaves the block, the signal then has its usual effect. Blocks may be nested,
    and only the outermost one acts.
    """
    owner = os.getpid()
    usual: dict[int, Any] = {signal.SIGINT: signal.default_int_handler}
    for name in "SIGTERM", "SIGHUP":
        if hasattr(signal, name):
            usual[getattr(signal, name)] = signal.SIG_DFL

    def interrupt(number: int, _frame: object) -> None:
        if os.getpid() != owner:  # a process that the target has forked
            signal.signal(number, usual[number])
            signal.raise_signal(number)
            return
        stop = KeyboardInterrupt()
        if number != signal.SIGINT:
            signal.signal(number, signal.SIG_IGN)  # a second must not cut the writing short
            stop = Terminated()
            stop.number = number
        if not deferred.depth or deferred.pending is not None:
            deferred.pending = None
            raise stop
        deferred.pending = stop

    is_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in usual if is_main and signal.getsignal(number) == usual[number]]
    for number in ours:
        signal.signal(number, interrupt)
    try:
        try:
            yield
        finally:
            for number in ours:
                signal.signal(number, usual[number])
    except Terminated as stop:
        if die_afterwards and stop.number in ours:
            signal.raise_signal(stop.number)
        raise
