"""A program's process: its pipes, and the promise that nothing it starts outlives us."""

import contextlib
import os
import select
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import Any

_CHUNK = 2**16  # bytes
_CHECK_EVERY = 50  # milliseconds between looks at whether a silent program has died
# It leads the program's process group, and kills the group when our end of its input closes.
_WATCHER = "import os; os.read(0, 1); os.killpg(0, 9)"
_KILL_ON_JOB_CLOSE = 0x2000
_EXTENDED_LIMITS = 9  # JobObjectExtendedLimitInformation


class Family:
    """A program and all that it starts. They end with this process, even if that is killed."""

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        self.process: Any
        if sys.platform == "win32":
            self.process = subprocess.Popen(command, **options)
            self._job = _Job(self.process)
            return
        self._watcher = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _WATCHER],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            process_group=0,
        )
        try:
            self.process = subprocess.Popen(command, process_group=self._watcher.pid, **options)
        except BaseException:
            self._kill_group()
            raise

    def read(self, seconds: float) -> bytes | None:
        """The program's next output; empty if it has ended, and None if `seconds` have passed.

        On Windows it waits for as long as it takes, unless `seconds` is 0.
        """
        pipe = self.process.stdout.fileno()
        if sys.platform == "win32":
            return os.read(pipe, _CHUNK) if seconds or _waiting_bytes(pipe) else None
        poller = select.poll()
        poller.register(pipe, select.POLLIN)
        left = 1000 * seconds
        while not poller.poll(min(left, _CHECK_EVERY)):
            left -= _CHECK_EVERY
            if left <= 0:
                return None
            if self.process.poll() is not None and not poller.poll(0):
                return b""  # a child in the background holds the pipe open
        return os.read(pipe, _CHUNK)

    def unread(self) -> int:
        """How many of the bytes sent the program has yet to take, where the system tells."""
        if sys.platform != "linux":
            return 0
        import fcntl
        import termios

        count = fcntl.ioctl(self.process.stdin, termios.FIONREAD, bytes(4))
        return int.from_bytes(count, sys.byteorder)

    def end(self, last_words: bytes, seconds: float) -> int | None:
        """Close the program's input, and kill what is left after `seconds`.

        Returns the exit status, or None if the program had to be killed.
        """
        process = self.process
        # What it prints meanwhile is read and dropped, since a full pipe would block it.
        drain = threading.Thread(target=self._drain, args=(seconds,), daemon=True)
        try:
            with contextlib.suppress(RuntimeError):  # Python starts no thread while it exits
                drain.start()
            with contextlib.suppress(OSError), process.stdin:
                process.stdin.write(last_words)
            return int(process.wait(seconds))
        except subprocess.TimeoutExpired:
            return None
        finally:
            self.kill()
            if drain.is_alive():
                drain.join()
            process.stdout.close()

    def kill(self) -> None:
        """End the program and its descendants at once."""
        if sys.platform == "win32":
            self._job.terminate()
        else:
            self._kill_group()
        self.process.kill()
        self.process.wait()

    def _drain(self, seconds: float) -> None:
        while self.read(seconds) and self.process.returncode is None:
            pass

    def _kill_group(self) -> None:
        if sys.platform != "win32" and self._watcher.returncode is None:
            with contextlib.suppress(OSError):
                os.killpg(self._watcher.pid, signal.SIGKILL)
            self._watcher.communicate()


if sys.platform == "win32":
    import _winapi
    import ctypes
    import msvcrt
    import weakref

    def _waiting_bytes(pipe: int) -> int:
        try:
            return int(_winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe))[0])
        except OSError:  # the program has closed it
            return 0

    class _Limits(ctypes.Structure):
        """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags are set."""

        _fields_ = (
            ("times", ctypes.c_int64 * 2),
            ("flags", ctypes.c_uint32),
            ("working_set", ctypes.c_size_t * 2),
            ("processes", ctypes.c_uint32),
            ("affinity", ctypes.c_size_t),
            ("classes", ctypes.c_uint32 * 2),
            ("counters", ctypes.c_uint64 * 6),
            ("memory", ctypes.c_size_t * 4),
        )

    class _Job:
        """A job object. Windows kills its processes when the one that holds it ends."""

        def __init__(self, process: Any) -> None:
            self._kernel = kernel = ctypes.WinDLL("kernel32")
            kernel.CreateJobObjectW.restype = ctypes.c_void_p
            self._handle = job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
            weakref.finalize(self, kernel.CloseHandle, job).atexit = False
            limits = _Limits(flags=_KILL_ON_JOB_CLOSE)
            size = ctypes.sizeof(limits)
            kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), size)
            kernel.AssignProcessToJobObject(job, ctypes.c_void_p(int(process._handle)))
            threading.Thread(target=self._end_with, args=(process,), daemon=True).start()

        def terminate(self) -> None:
            self._kernel.TerminateJobObject(self._handle, 1)

        def _end_with(self, process: Any) -> None:
            """A child in the background would hold the pipe open, and hide the program's end."""
            process.wait()
            self.terminate()
