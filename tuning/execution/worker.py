"""A worker process: it gets the target once, then answers one run after another."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, Self

from tuning.errors import InputError
from tuning.execution import windows
from tuning.execution.failures import Abort, attempt
from tuning.execution.files import worker_watch
from tuning.storage.records import Reply, Target, Task

READY = "ready"

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)


@dataclass(eq=False, slots=True)
class Ticket:
    """A task on its way through the workers. They hand it back with its reply."""

    task: Task


@dataclass(frozen=True)
class Work:
    """A target, its instances, and what a fresh interpreter calls before its first run."""

    target: Target
    instances: Mapping[str, Any]
    warm_up: Callable[[], object] | None = None
    clean_up: Callable[[], object] | None = None  # each worker of a cluster calls it at the end
    watched: tuple[str, ...] = ()  # folders; with any, a reply names the files that are reused
    grace: float = 0.0  # seconds for an idle local worker to end by itself, before it is killed
    costs: tuple[str, ...] = ()  # the names of the costs, if the target returns a dict of them

    def run(self, task: Task) -> Reply:
        """Make one run in this process."""
        config = task.config | task.unstored if task.unstored else task.config
        cutoff = () if task.cutoff is None else (task.cutoff,)
        watch = worker_watch(self.watched, os.getpid()) if self.watched else None
        instance = self.instances[task.instance]
        reply = attempt(self.target, config, instance, task.seed, *cutoff, costs=self.costs)
        return reply._replace(reused=watch.news()) if watch else reply

    def pack(self) -> bytes:
        """Pickle for another process.

        Lambdas and notebook functions go by value. So does, as a spare, a target from a file of
        the user's, which a worker on another machine may be unable to import.
        """
        import cloudpickle

        try:
            target = cloudpickle.dumps(self.target)
            rest = cloudpickle.dumps(
                (self.instances, self.warm_up, None, self.watched, 0.0, self.costs)
            )
        except Exception as error:
            raise InputError(
                f"the target or its instances cannot be sent to a worker process: {error}. "
                "Create such objects inside the target, or use one job and no timeout."
            ) from error
        return pickle.dumps((target, _by_value(self.target), rest))

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        """The work that `pack` made these bytes from."""
        target, spare, rest = pickle.loads(packed)
        try:
            loaded = pickle.loads(target)
        except ImportError:
            if spare is None:
                raise
            loaded = pickle.loads(spare)
        return cls(loaded, *pickle.loads(rest))


def _by_value(target: Any) -> bytes | None:
    import cloudpickle

    name = getattr(getattr(target, "func", target), "__module__", "")  # a partial has `func`
    file = getattr(module := sys.modules.get(name), "__file__", None)
    travels = ("__main__", *cloudpickle.list_registry_pickle_by_value())
    if not file or "-packages" in file or name in travels:
        return None
    cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(target))
    except Exception:  # a spare is optional
        return None
    finally:
        cloudpickle.unregister_pickle_by_value(module)


@dataclass(frozen=True)
class Stop:
    """An exception on its way from a worker to the coordinator, which raises it."""

    error: BaseException
    cause: BaseException | None = None  # pickling an exception drops its __cause__


def single_thread_environment() -> dict[str, str]:
    """Variables that keep numerical libraries to one thread, where the user has set none."""
    return {name: os.environ.get(name, "1") for name in _THREAD_VARIABLES}


def serve(connection: Connection, work: Work | None, inherited: Iterable[Any] = ()) -> None:
    """The main function of a worker. A forked one has `work`; any other is sent it."""
    _detach(connection, inherited)
    with contextlib.suppress(EOFError, OSError):  # the coordinator has gone
        if work is None:
            # Otherwise a pool that the target starts would inherit loky's way of starting.
            multiprocessing.set_start_method(None, force=True)
            packed = connection.recv_bytes()
            try:
                work = Work.unpack(packed)
                if work.warm_up:
                    work.warm_up()
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
                connection.send(Stop(InputError(f"a worker could not load the target: {cause}")))
                return
        connection.send(READY)
        while True:
            task = connection.recv()
            try:
                message: Reply | Stop = work.run(task)
            except (Abort, KeyboardInterrupt) as error:
                message = _portable(error)
            sys.stderr.flush()
            connection.send(message)


def _detach(connection: Connection, inherited: Iterable[Any]) -> None:
    """Leave the terminal's Ctrl-C, and standard output, to the coordinator."""
    for pipe in inherited:
        pipe.close()
    encoding = None
    if sys.platform == "win32":
        windows.detach()
        encoding = "utf-8"  # as a console needs, and as the command writes to files
    else:
        os.setsid()
        os.set_inheritable(connection.fileno(), False)
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # drops a Ctrl-C that came while starting
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for number in signal.SIGTERM, signal.SIGHUP:
            if callable(signal.getsignal(number)):  # a fork has the coordinator's handler
                signal.signal(number, signal.SIG_DFL)
    os.dup2(2, 1)
    stream = open(2, "w", buffering=1, encoding=encoding, errors="replace", closefd=False)  # noqa: SIM115
    sys.stdout = sys.stderr = stream
    os.environ.update(single_thread_environment())
    if random := sys.modules.get("numpy.random"):
        random.seed()  # forked workers would otherwise all draw the same "noise"


def _portable(error: BaseException) -> Stop:
    """The exception as far as it survives pickling, with its traceback as a note."""
    cause = error.__cause__
    origin = cause or error
    origin.add_note("In the worker:\n" + "".join(traceback.format_tb(origin.__traceback__)))
    for stop in (Stop(error, cause), Stop(error)):
        with contextlib.suppress(Exception):
            pickle.loads(pickle.dumps(stop))
            return stop
    return Stop(Abort(str(error)))
