"""Ending a worker together with everything that it started.

Run as a script, this is the guardian: it reads `+PID` and `-PID` lines from the coordinator, and
when the coordinator is gone it kills the workers still listed. A thread in the worker could not
do that while a target holds the interpreter's lock.
"""

import contextlib
import os
import signal
import subprocess
import sys
import time

CONSOLE_EXIT = 0xC000013A  # the status on Windows after Ctrl-C, Ctrl-Break or a closed window


def kill_tree(pid: int) -> None:
    """Kill a process, its descendants, and the orphans in the session that it leads."""
    import psutil

    victims = {pid}
    with contextlib.suppress(psutil.Error):
        leader = psutil.Process(pid)
        leader.suspend()  # so that it starts nothing more
        victims.update(child.pid for child in leader.children(recursive=True))
    if sys.platform != "win32":
        for other in psutil.pids():
            with contextlib.suppress(OSError):
                if other and os.getsid(other) == pid:
                    victims.add(other)
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    for victim in victims:
        with contextlib.suppress(psutil.Error):
            psutil.Process(victim).kill()


def describe_exit(code: int | None) -> str:
    """An exit status in words, such as `signal SIGSEGV`."""
    if code is not None and code < 0:
        with contextlib.suppress(ValueError):
            return f"signal {signal.Signals(-code).name}"
    return f"exit status {code}"


def pause_if_killed(code: int | None) -> None:
    """Wait a moment before blaming a run for a signal that came from outside.

    Batch systems end a job by signalling all its processes in no fixed order. If that is
    happening, this process goes too, and the run is made again on resuming.
    """
    if code in (-1, -2, -9, -15, CONSOLE_EXIT):  # HUP, INT, KILL, TERM
        time.sleep(0.2)


class Guardian:
    """A small process that kills the workers if the coordinator dies."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),  # the same on Windows
        )
        assert self._process.stdin is not None
        self.pipe = self._process.stdin

    def watch(self, pid: int) -> None:
        """Add a worker."""
        self._send(f"+{pid}\n")

    def release(self, pid: int) -> None:
        """Drop a worker that has ended."""
        self._send(f"-{pid}\n")

    def close(self) -> None:
        """End the guardian, once all workers have ended."""
        self._process.kill()
        self._process.wait()
        self.pipe.close()

    def _send(self, line: str) -> None:
        with contextlib.suppress(OSError):
            self.pipe.write(line.encode())


def _guard() -> None:
    workers: set[int] = set()
    for line in sys.stdin:
        (workers.add if line[0] == "+" else workers.discard)(int(line[1:]))
    for pid in workers:
        kill_tree(pid)


if __name__ == "__main__":
    _guard()
