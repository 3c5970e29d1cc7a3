"""The CPU time of a program together with its children, and a limit on it."""

import contextlib
import os
import subprocess
import threading

from tuning.execution.processes import kill_tree

IS_MEASURABLE = hasattr(os, "wait4")  # not on Windows
_SHORTEST_PAUSE = 0.01  # seconds; the system counts in ticks of this length
_LONGEST_PAUSE = 1.0  # a program with several threads reaches its limit early


def wait(process: "subprocess.Popen[bytes]", limit: float | None) -> float:
    """Wait for a program, and return its CPU time and that of the children that it waited for.

    It is killed when that time reaches `limit`, and the result is then no less than the limit.
    """
    ended = threading.Event()
    at_kill = 0.0

    def guard(seconds: float) -> None:
        nonlocal at_kill
        used = 0.0
        while not ended.wait(min(max(seconds - used, _SHORTEST_PAUSE), _LONGEST_PAUSE)):
            if (used := _used_so_far(process.pid)) >= seconds:
                at_kill = used
                kill_tree(process.pid)
                return

    guardian = threading.Thread(target=guard, args=[limit])
    try:
        if limit is not None:
            guardian.start()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    finally:
        ended.set()
        if guardian.is_alive():
            guardian.join()
    return max(usage.ru_utime + usage.ru_stime, at_kill)


def _used_so_far(pid: int) -> float:
    import psutil

    seconds = 0.0
    with contextlib.suppress(psutil.Error):
        leader = psutil.Process(pid)
        for process in [leader, *leader.children(recursive=True)]:
            with contextlib.suppress(psutil.Error):  # it has just ended
                times = process.cpu_times()
                seconds += times.user + times.system + times.children_user + times.children_system
    return seconds
