import os
import signal
import subprocess
import sys

import pytest

# Windows sends Ctrl-C to every process of a console, and only from inside that console.
PRESS_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""


class Job(subprocess.Popen):
    """A process with a terminal of its own, which can be stopped as a user would stop it."""

    def __init__(self, command, **options):
        flags = subprocess.CREATE_NO_WINDOW if sys.platform == "win32" else 0
        super().__init__(command, start_new_session=True, creationflags=flags, **options)

    def stop(self, how):
        """Press Ctrl-C for "SIGINT", and kill without warning for "SIGKILL"."""
        if sys.platform != "win32":
            os.killpg(self.pid, getattr(signal, how))
        elif how == "SIGINT":
            subprocess.run([sys.executable, "-c", PRESS_CTRL_C, str(self.pid)], check=True)
        else:
            self.kill()


@pytest.fixture
def start_job():
    return Job


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A shell's background job ignores Ctrl-C, and so would the processes that tests stop."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="session")
def platypus_keeps():
    """The rows of F that Platypus's `EpsilonBoxArchive` keeps, in rising order."""
    platypus = pytest.importorskip("platypus")

    def keeps(F, epsilon, maximize):
        problem = platypus.Problem(1, len(maximize))
        problem.directions[:] = ["maximize" if up else "minimize" for up in maximize]
        archive = platypus.EpsilonBoxArchive([float(value) for value in epsilon])
        for row, point in enumerate(F):
            solution = platypus.Solution(problem)
            solution.variables[0], solution.objectives[:] = row, [float(v) for v in point]
            archive.add(solution)
        return sorted(solution.variables[0] for solution in archive)

    return keeps
