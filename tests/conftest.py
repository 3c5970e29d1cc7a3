import signal

import pytest


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A shell's background job ignores Ctrl-C, and so would the processes that tests stop."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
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
